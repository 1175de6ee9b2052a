%% eye
r = eye(2,3);
%% eye 2
r = eye([2 2]);
%% eye 3
r = eye(0);
%% linspace
r = linspace(0,1,7);
%% linspace 2
r = linspace(1,2,1);
%% linspace 3
r = linspace(0,1i,3);
%% logspace
r = logspace(0,2,3);
%% meshgrid
[x,y]=meshgrid(1:3,[5 6]); r={x,y};
%% meshgrid 2
[x,y]=meshgrid(1:2); r={x,y};
%% ndgrid
[x,y,z]=ndgrid(1:2,3:5,6:7); r={x,y,z};
%% diag magic
r = {diag([1 2]), diag([1 2;3 4]), diag([1 2],-1), diag(magic(3),1), diag([]), diag(3)};
%% tril magic
r = {tril(magic(3)), triu(magic(3),1), tril(ones(2,3),-1)};
%% magic
r = {magic(4), magic(5), magic(6), magic(10)};
%% kron
r = kron([1 2],[1;1],[1 -1]);
%% blkdiag
r = blkdiag([1 2],3,[],[4;5]);
%% toeplitz hankel
r = {toeplitz([1 2 3]), toeplitz([1 2],[1 5 6]), toeplitz([1 2i]), hankel([1 2 3]), hankel([1 2],[2 5 6]), vander([1 2 3]), hilb(2)};
%% vec vech
r = {vec([1 2;3 4]), vech([1 2;3 4])};
%% full sparse
r = full(sparse([1 2 1],[1 2 1],[3 4 5],2,3));
%% full sparse 2
r = full(sparse([1 3],2,1));
%% full sparse 3
r = {full(sparse(2,1)), full(speye(2))};
%% full spdiags
r = full(spdiags([1 2 3;4 5 6;7 8 9],-1:1,3,3));
%% sub2ind
r = sub2ind([3 4],[1 3],[2 4]);
%% sub2ind 2
r = sub2ind([3 4],4,1);
%% ind2sub
[a,b,c]=ind2sub([2 3 2],[5;12]); r=[a b c];
%% reshape
r = reshape(1:6,2,[]);
%% reshape 2
r = reshape(1:8,[2 2 2]);
%% reshape 3
r = reshape('abcd',2,2);
%% reshape 4
r = reshape({1,2,3,4},[],2);
%% reshape 5
r = reshape(1:5,2,[]);
%% repmat
r = {repmat([1 2],2), repmat('ab',1,2), repmat({1},2,1), repmat(true,1,2), repmat([1;2],[1 2 2]), repmat(1,0,3)};
%% repmat 2
s.a=1; t=repmat(s,1,3); t(2).a=5; r=[t.a];
%% size repmat
r = size(repmat(ones(2,2,2),2,1));
%% repelem
r = {repelem([1 2],2), repelem([1;2],[2 1]), repelem([1 2;3 4],1,2)};
%% permute reshape
r = permute(reshape(1:12,2,3,2),[3 1 2]);
%% permute
r = permute([1 2],[3 1 2]);
%% ipermute reshape
r = ipermute(reshape(1:12,2,3,2),[3 1 2]);
%% squeeze ones
r = {squeeze(ones(1,1,3)), squeeze(ones(1,2,3)), squeeze([1 2])};
%% shiftdim ones
r = {shiftdim(ones(1,1,3)), shiftdim(reshape(1:12,2,3,2),1), shiftdim([1 2],-1)};
%% flip flipud
r = {flip([1 2 3]), flipud([1 2;3 4]), fliplr('abc'), fliplr({1,'a'}), rot90([1 2;3 4])};
%% circshift magic
r = {circshift(1:4,1), circshift([1 2;3 4;5 6],-1), circshift(magic(3),[1 1]), circshift(magic(3),1,2)};
%% cat horzcat
r = {cat(3,[1 2],[3 4]), horzcat('a','b'), vertcat([1 2],[3 4]), cat(1,{1},{2}), horzcat()};
%% sum zeros
r = {sum([1 2;3 4]), sum([1 2;3 4],2), sum([]), sum(zeros(0,3)), sum([1 2],3), sum([true true]), sum(zeros(1,0))};
%% sum reshape
r = sum(reshape(1:12,2,3,2),3);
%% prod sumsq
r = {prod([1 2;3 4]), prod([]), sumsq([1 2i]), nansum([1 NaN 2])};
%% cumsum cumprod
r = {cumsum([1 2;3 4]), cumsum([1 2;3 4],2), cumprod([1 2 3]), cumsum([]), cummax([1 NaN 3 2]), cummin([3 1 2])};
%% any all
r = {any([0 0;1 0]), all([1 1;0 1],2), any([]), all([]), any(zeros(0,2)), all('ab'), any([0 0.1])};
%% find zeros
r = {find([0 1 1]), find([0;1]), find([0 1;1 1]), find([]), find(0), find([0 0]), find([0;0]), find(zeros(2))};
%% find
r = {find([0 1 1 1],2), find([0 1 1 1],1,'last')};
%% find 2
[a,b,c]=find([0 5;7 0]); r={a,b,c};
%% find 3
[a,b]=find([0 5 3]); r={a,b};
%% nnz nonzeros
r = {nnz([1 0 NaN]), nonzeros([1 0;0 2])};
%% diff
r = {diff([1 4 9]), diff([1 4 9],2), diff([1 2;4 8]), diff([1 2;4 8],1,2), diff(1), diff([])};
%% dot cross
r = {dot([1 2],[3;4]), dot([1 2;3 4],[1 2;3 4]), dot([1i 1],[1i 1]), cross([1 0 0],[0 1 0])};
%% trapz cumtrapz
r = {trapz([1 2 4]), trapz([0 1 3],[1 2 4]), trapz([0;2],[1 2;3 4]), cumtrapz([0 1 3],[1 2 4]), trapz([0 2],[1 2;3 4],2)};
%% gradient
r = {gradient([1 4 9 16]), gradient([1;4;9],2), gradient([1 4 9],[0 1 3])};
%% gradient magic
[a,b]=gradient(magic(3)); r={a,b};
%% accumarray
r = {accumarray([1;3;1],[1;2;3]), accumarray([1 1;2 2;1 1],1), accumarray([1;3;1],[1;2;3],[4 1],@mean,-1)};
%% accumarray 2
r = accumarray([1;2;1],[1;2;3],[],@(x){x});
%% histc
[n,b]=histc([1 2 2 5 7 NaN],[1 2 5]); r={n,b};
%% histc 2
r = histc([1 2;2 2;3 0],1:3);
%% max
[m,k]=max([1 NaN 5 5]); r=[m k];
%% min
[m,k]=min([NaN NaN]); r=[m k];
%% max 2
[m,k]=max([1 7;4 2],[],2); r={m,k};
%% max 3
[m,k]=max([NaN -Inf]); r=[m k];
%% max zeros
r = {max([]), max(zeros(0,3)), max(1,NaN), min(NaN,2), max([1 5],3), max([1;5],[2 3]), max([],1)};
%% max min
r = {max([1 -3 2i]), min([3 -2 5i]), max(1i,-2), max(int8([1 5])), max(int8(3),7.6)};
%% max reshape
r = max(reshape(1:12,2,3,2),[],3);
%% max 4
r = max([true false]);
%% sort
[s,k]=sort([3 NaN 1 3]); r={s,k};
%% sort 2
[s,k]=sort([3 NaN 1 3],'descend'); r={s,k};
%% sort 3
r = {sort([3 1;2 4]), sort([3 1;2 4],2,'descend'), sort('hello'), sort([]), sort([true false]), sort([-2 1i 1 -1])};
%% sort 4
[s,k]=sort({'b','A','ab','a'}); r={s,k};
%% sortrows
[s,k]=sortrows([2 1;1 5;2 0]); r={s,k};
%% sortrows 2
r = {sortrows([2 1;1 5;2 3],[-1 2]), sortrows(['ba';'ab']), sortrows({'b','x';'a','y'})};
%% issorted
r = [issorted([1 2 2]) issorted([2 1])];
