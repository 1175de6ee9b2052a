%% mean
r = {mean([1 2;3 5]), mean([1 2;3 5],2), mean([1 NaN]), mean([true false]), mean([1 2;3 5],'all'), mean([1 NaN 3],'omitnan'), mean([1i 3])};
%% mean reshape
r = mean(reshape(1:12,2,3,2),[1 3]);
%% median
r = {median([3 1 2 9]), median([1 2;5 9;3 4]), median([1 NaN 2]), median([1 2;5 9],2), median([1 Inf Inf])};
%% var std
r = {var([1 2 4]), var([1 2 4],1), var([1 2;4 9],0,2), var(3), std([1 2;4 9]), std([1 2;4 9],[],2), var([1i 2]), std([1 NaN])};
%% var
r = var([1 2 4],[0.2 0.3 0.5]);
%% nanmax nanmin
r = {nanmax([1 NaN 3]), nanmin([NaN 2]), geomean([1 4]), harmmean([1 4]), meansq([1 2]), range([1 5;3 2])};
%% skewness kurtosis
r = {skewness([1 2 9 4]), skewness([1 2 9 4],0), kurtosis([1 2 9 4 4]), kurtosis([1 2 9 4 4],0), skewness([1 2;5 3;2 9])};
%% quantile prctile
r = {quantile([1 5 2 9],[0.1 0.5 0.8]), quantile([1 2;5 3;2 9],[0.25 0.5]), prctile([1 5 NaN 9],40), prctile([1 2;5 3;2 9],[0 100],2)};
%% iqr
r = iqr([1 5 2 9 11]);
%% mode
[m,f]=mode([3 1 3 1 2]); r={m,f,mode([1 2;1 3;2 3])};
%% zscore
[z,m,s]=zscore([1 2;3 2;8 2]); r={z,m,s};
%% mad
r = {mad([1 2 9]), mad([1 2 9],1)};
%% movmean movsum
r = {movmean([1 2 4 8 9]',3), movsum([1 2 4 8 9]',3)(2:4)};
%% cov
r = {cov([1 2 4]), cov([1 2;3 1;7 9]), cov([1 2;3 1;7 9],1)};
%% corr corrcoef
r = {corr([1 2;3 1;7 9]), corr([1;3;7],[2 1;1 1;9 0]), corrcoef([1 3 7],[2 1 9])};
%% corrcoef
[c,p]=corrcoef([1 2;3 1;7 9;4 4]); r={c,p(1,2)};
%% corrcoef 2
r = corrcoef([1 2;3 1;NaN 0;7 9],'rows','complete');
%% tiedrank
r = tiedrank([10 20 10 5]);
%% ones regress
x=[ones(6,1) (1:6)']; [b,c,e,f,s]=regress([1;3;2;5;4;8],x); r={b,c,e,s};
%% lscov
[b,s,m]=lscov([1 1;1 2;1 3;1 5],[1;3;2;6],[1;2;1;3]); r={b,s,m};
%% detrend
r = {detrend([1;3;2;7]), detrend([1 2;3 3;2 9],'constant')};
%% erf erfc
r = {erf([0.5 Inf]), erfc(3), erfinv([0.5 1 2]), erfcinv(0.1), erfcx(2)};
%% gamma gammaln
r = {gamma([0.5 5 0 172]), gamma(-1.5), gammaln([0 0.5 100]), gammaln(3), beta(2,[3 4]), betaln(2,3), psi(2), psi(1,2)};
%% gammainc betainc
r = {gammainc(2,3), gammainc(2,3,'upper'), betainc(0.3,2,3), betaincinv(0.3,2,3), gammaincinv(0.3,2), expint(1)};
%% besselj bessely
r = [besselj(0,1) bessely(1,2) besseli(1,2) besselk(0,1)];
%% factorial nchoosek
r = {factorial([0 5]), nchoosek(10,3), nchoosek([1 2 3],2), perms([1 2 3]), primes(20), isprime([1 2 9 97])};
%% factorial
r = factorial(-1);
%% normcdf normpdf
r = {normcdf(0.3), normpdf(0.3), normcdf([-Inf 1 NaN],1,2), normpdf([0;1],1,2), norminv([0 0.025 1 2]), norminv(0.3,1,2), normcdf(1,0,-1)};
%% normcdf
r = normcdf(-10)*1e23;
%% logncdf lognpdf
r = {logncdf([-1 0 0.5],0.1,0.3), lognpdf([-1 0 0.5],0.1,0.3), logninv([0 0.4],0.1,0.3)};
%% unifcdf unifpdf
r = {unifcdf([0 2 5],1,3), unifpdf([0 2],1,3), unifinv(0.2,1,3), expcdf([-1 1],2), exppdf([-1 1],2), expinv(0.3,2)};
%% gamcdf gampdf
r = {gamcdf([-1 1],2,3), gampdf([-1 0 1],2,3), gaminv(0.3,2,3), chi2cdf(2,3), chi2pdf(2,3), chi2inv(0.95,3)};
%% betacdf betapdf
r = {betacdf([-1 0.3 2],2,3), betapdf([-1 0.3 2],2,3), betainv(0.3,2,3), betapdf(0.5,-1,1)};
%% tcdf tpdf
r = {tcdf([-1 2],5), tpdf(1,5), tinv([0 0.975],5), fcdf(2,3,7), fpdf(2,3,7), finv(0.9,3,7)};
%% wblcdf wblpdf
r = {wblcdf(1,2,3), wblpdf(1,2,3), wblinv(0.3,2,3)};
%% poisspdf poisscdf
r = {poisspdf([-1 0 2 2.5],3), poisscdf([-1 2.5],3), poissinv([0.01 0.5 0.99],3)};
%% binopdf binocdf
r = {binopdf([0 2 6],5,0.3), binocdf([-1 2 6],5,0.3), binoinv([0.1 0.6 1],5,0.3)};
%% mvnpdf
r = mvnpdf([1 0;0 2],[0 1],[2 0.5;0.5 1]);
%% size rand
r = {size(rand), size(rand(2)), size(randn(2,3)), size(randi(5,[1 4])), sort(randperm(4)), size(normrnd(0,1,2,3)), size(gamrnd([1 2],1)), size(mvnrnd([0 0],eye(2),5))};
%% randn isequal
randn('state',3); a=randn(1,3); randn('state',3); r=isequal(a,randn(1,3));
