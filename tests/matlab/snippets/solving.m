%% fsolve (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) x^2-2,1,o);
%% fsolve 2 (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) x^2-2,-5,o);
%% fsolve exp (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) [x(1)^2+x(2)^2-4; exp(x(1))+x(2)-1],[1 -1],o);
%% fsolve exp 2 (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) [x(1)^2+x(2)^2-4; exp(x(1))+x(2)-1],[-1;1],o);
%% fsolve reshape (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) reshape(x,2,2)^2-[7 10;15 22],[1;2.5;1.5;4],o);
%% fsolve 3 (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) [10*(x(2)-x(1)^2); 1-x(1)],[-1.2;1],o);
%% fsolve 4 (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(k) 0.36*k^(-0.64)-0.035,1,o);
%% fsolve 5 (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) [x(1)-1; x(2)-2; x(1)*x(2)-2],[0;0],o);
%% fsolve 6 (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve(@(x) x(1)+2*x(2)-5,[0;0],o);
%% fsolve 7 (tolerance 1e-6)
o=optimset('TolX',1e-13,'TolFun',1e-13); r=fsolve('cos',1,o);
%% fsolve abs (tolerance 1e-6)
[x,f,flag]=fsolve(@(x) x^2+1,1); r=flag>0 && abs(f)<0.5;
%% fsolve error (tolerance 1e-6)
r = fsolve(@(x) error('mine'),1);
%% fzero (tolerance 1e-6)
r = fzero(@(x) x^3-2*x-5,2);
%% fzero 2 (tolerance 1e-6)
r = fzero(@cos,[0 3]);
%% fzero 3 (tolerance 1e-6)
r = fzero(@(x) x^2-4,[3 5]);
%% fzero exp (tolerance 1e-6)
r = fzero(@(x) exp(x)-2,0);
%% fzero 4 (tolerance 1e-6)
[x,f,flag]=fzero(@(x) 1/(x-1),[0 3]); r=flag;
%% fzero 5 (tolerance 1e-6)
[x,f,flag]=fzero(@(x) x-1,[1 3]); r=[x f flag];
%% fminbnd sin (tolerance 1e-6)
[x,f]=fminbnd(@(x) (x-1)^2+sin(x),-3,3); r=[x f];
%% fminbnd (tolerance 1e-6)
r = fminbnd(@(x) x,1,2,optimset('TolX',1e-12));
%% fminsearch (tolerance 1e-6)
o=optimset('TolX',1e-10,'TolFun',1e-14,'MaxIter',5000,'MaxFunEvals',5000); r=fminsearch(@(x) 100*(x(2)-x(1)^2)^2+(1-x(1))^2,[-1.2 1],o);
%% fminunc exp (tolerance 1e-6)
o=optimset('TolX',1e-12,'TolFun',1e-14); [x,f]=fminunc(@(x) exp(x(1))-2*x(1)+(x(2)-x(1))^2,[0;0],o); r=[x;f];
%% optimget (tolerance 1e-6)
o=optimset('tolx',1e-3); o=optimset(o,'MaxIter',7); r={o.TolX, optimget(o,'MaxIter'), optimget(o,'TolFun',5)};
%% integral exp (tolerance 1e-6)
r = [integral(@(x) x.^2,0,3) integral(@(x) exp(-x.^2),-Inf,Inf) integral(@(x) 1./x.^2,1,Inf) integral(@sin,pi,0)];
%% quadgk sqrt (tolerance 1e-6)
r = [quadgk(@(x) 1./sqrt(x),0,1) quadgk(@(x) log(x),0,1) quad(@(x) abs(x-0.3),0,1) quadl(@(x) exp(x),0,1)];
%% integral (tolerance 1e-6)
r = integral(@(x) [1 x;x^2 x^3],0,1,'ArrayValued',true);
%% integral2 (tolerance 1e-6)
r = integral2(@(x,y) x.*y,0,1,0,@(x) x);
