%% inv
r = inv([2 1;1 3]);
%% inv 2
r = inv([1 2 3]);
%% inv 3
r = inv([1 2;2 4]);
%% inv 4
r = {inv([]), inv(4), inv([1i 0;0 2])};
%% det trace
r = {det([1 2;3 4]), det([]), trace([1 2;3 4]), rank(magic(4)), rank([]), rank(diag([1 1e-5]),1e-3)};
%% rcond cond
r = [rcond([2 1;1 3]) rcond([1 2;2 4]) cond([1 2;3 4]) cond([1 2;3 4],1)];
%% pinv
r = {pinv([1 2;2 4;3 6]), pinv(0)};
%% null orth
n=null([1 2;2 4]); o=orth([1 2;2 4]); r={n*n', o*o', size(null(eye(2)))};
%% norm
r = [norm([3 4]) norm([1 -2],1) norm([1 -2],Inf) norm([1 -2],-Inf) norm([1 2],3) norm([]) norm([1e200 1e200])/1e200];
%% norm magic
r = [norm(magic(3)) norm([1 2;3 4],1) norm([1 2;3 4],'inf') norm([1 2;3 4],'fro') norm([1 NaN]) norm(3i)];
%% vecnorm
r = {vecnorm([3 1;4 1]), vecnorm([3 1;4 1],1,2)};
%% expm sqrtm
r = {expm([0 1;-1 0]), sqrtm([4 1;1 3]), logm([2 1;0 3]), sqrtm([-4 0;0 1])};
%% sylvester eye
r = sylvester([1 2;3 4],[5 6;7 8],eye(2));
%% rref
[a,p]=rref([1 2 3;2 4 7]); r={a,p};
%% issymmetric isdiag
r = [issymmetric([1 2;2 1]) isdiag([1 1;0 1]) istriu([1 1;0 1]) istril([1 1;0 1])];
%% linsolve
r = linsolve([2 1;1 3],[1;2]);
%% eig
r = {eig([2 1;1 3]), eig([1 2;3 4]), eig([0 1;-1 0]), eig([]), eig(3)};
%% eig 2
[v,d]=eig([1 2;3 4]); r={v,d};
%% eig 3
[v,d]=eig([2 1;1 3]); r={v,d};
%% eig 4
[v,d]=eig([0.5 1;-1 0.2]); r={v,d};
%% eig abs
r = {eig([1 2;3 4],[2 1;0 1]), eig([2 1;1 3],[2 0;0 1]), abs(eig([1 2;3 4],[1 0;0 0]))};
%% eig abs 2
[v,d]=eig([1 2;3 4],[2 1;0 1]); r={abs(v),d};
%% eig 5
r = eig([1 NaN;0 1]);
%% chol
r = {chol([4 2;2 3]), chol([4 2;2 3],'lower'), chol([4 2;99 3])};
%% chol 2
r = chol([1 2;2 1]);
%% chol 3
[c,p]=chol([1 2;2 1]); r={c,p};
%% lu
[l,u,p]=lu([1 2 0;3 4 1;0 5 7]); r={l,u,p};
%% lu 2
[l,u]=lu([1 2;3 4;5 7]); r={l,u,lu([1 2;3 4])};
%% lu 3
[l,u,p]=lu([1 2 0;3 4 1;0 5 7],'vector'); r=p(:);
%% qr
[q,t]=qr([1 2;3 4;5 7]); r={q,t};
%% qr 2
[q,t]=qr([1 2;3 4;5 7],0); r={q,t};
%% qr 3
[q,t,p]=qr([1 2;3 4;5 7]); r={q,t,p};
%% svd
r = svd([1 2;3 4;5 7]);
%% svd abs
[u,s,v]=svd([1 2;3 4;5 7]); r={abs(u),s,abs(v),u*s*v'};
%% svd size
[u,s,v]=svd([1 2 3;4 5 7],'econ'); r={size(u),s,size(v)};
%% schur
[u,t]=schur([1 2;3 4]); r={u,t};
%% schur abs
[u,t]=schur([1 2;-3 1],'complex'); r={u*t*u', abs(diag(t))};
%% schur ordschur
[u,t]=schur([3 1 0;0.2 0.5 1;0 0.1 2]); [u,t]=ordschur(u,t,abs(diag(t))<1); r={u*t*u',t(1,1)};
%% qz sort
a=[3 1 0;0.2 0.5 1;0 0.1 2]; b=[1 0.1 0;0 1 0;0.2 0 1]; [s,t,q,z]=qz(a,b); r={q'*s*z',q'*t*z',sort(ordeig(s,t))};
%% qz ordqz
a=[3 1 0;0.2 0.5 1;0 0.1 2]; b=[1 0.1 0;0 1 0;0.2 0 1]; [s,t,q,z]=qz(a,b); [s,t,q,z]=ordqz(s,t,q,z,'udi'); r={q'*s*z',s(1,1)/t(1,1)};
%% roots
r = {roots([1 -3 2]), roots([0 1 0 1]), roots([1 1 0])};
%% poly polyval
r = {poly([1 2]), poly([1 2;3 4]), poly([1i -1i]), polyval([1 2 3],[0 1;2 3]), polyval([],2)};
%% polyfit
r = polyfit([1 2 3 4],[1 4 9 17],2);
%% polyfit polyval
[p,s,m]=polyfit([1 2 3 4],[1 4 9 17],1); r={p,s.normr,s.df,m(:),polyval(p,5,[],m)};
%% polyder polyint
r = {polyder([1 2 3]), polyder(5), polyint([2 2]), conv([1 2],[1 3 1]), conv([1;2],[1;3]), conv(1:4,[1 1],'same'), conv(1:4,[1 1],'valid')};
%% deconv
[q,m]=deconv([1 5 7],[1 2]); r={q,m};
%% conv2 magic
r = {conv2([1 2;3 4],[1 1]), conv2(magic(3),ones(2),'same')};
%% filter
r = {filter(1,[1 -0.9],[1 0 0]), filter([1 1]/2,1,[1 2;3 4;5 6]), filter(1,[2 -1],[1 2;3 4],[],2), filter(2,1,[1 2])};
%% filter 2
[y,z]=filter([1 0.5],[1 -0.5 0.1],[1;2;3],[1;2]); r={y,z};
%% fft ifft
r = {fft([1 2 3 5]), fft([1 2;3 4]), fft([1 2 3],4), ifft(fft([1 2 3 5 9])), ifft([1 2i]), fftshift(1:5)};
%% interp1
r = {interp1([1 2 4],[10 20 0],[0 1 3 4 NaN]), interp1([4 2 1],[0 20 10],[1.5;3]), interp1([1 2],[1 3],5,'linear','extrap'), interp1([1 2],[1 3],5,'linear',0)};
%% interp1 2
r = {interp1(1:3,[5 7 1],[1.5 2.2],'nearest'), interp1(1:3,[5 7 1],[1.5 3],'previous'), interp1(1:3,[5 7 1],[1 1.5],'next'), interp1([5 7 1],2.5)};
%% interp1 3
r = {interp1(1:4,[1 8 27 60],2.5,'spline'), interp1(1:4,[1 8 27 60],[1.5 3.5],'pchip'), interp1([1;2],[1 2;3 6],[1.5 2])};
%% spline pchip
r = {spline(1:5,[1 4 2 8 3],[0 2.5]), spline(1:3,[0 1 4 2 0],1.5), pchip(1:4,[1 4 2 8],2.5), ppval(spline(1:4,[1 4 2 8]),[1.5;3.5])};
%% interp2 magic
r = {interp2(1:3,1:3,magic(3),[1.5 4],[2.5 1]), interp2(magic(3),[1.5 2],[1;2.5]), interp2(1:3,1:3,magic(3),1.2,2.7,'nearest')};
%% interp2 magic 2
r = interp2(1:4,1:4,magic(4),1.5,2.5,'spline');
