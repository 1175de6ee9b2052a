%% end after a space in a list of subscripts
v = 11:15; A = magic(4); r = {v([1 end]), v([end end-1]), A([1 end], [2 end]), v([1 end -1+3])};
%% a mask stays a mask
m = false(1, 3); m(2) = 1; n = true(3, 1); n([1 3]) = 0; v = 4:6; r = {m, v(m), v(n)};
%% NaN is not put in a mask
m = false(1, 3); m(2) = NaN; r = m;
%% dates from text
r = {datenum('2001-03-04', 'yyyy-mm-dd'), datenum('01-Mar-2001'), datenum({'03/31/1999'; '12/01/2004'}, 'mm/dd/yyyy')};
%% parts of dates
[y, m] = datevec([730486 730600]); r = {datevec([730486.75; 693962]), y, m, weekday(738000:738007), eomday(1900:1904, 2)};
%% interpn
x = [1 2 4]; y = [0 1 3 4]; [X, Y] = ndgrid(x, y); V = X.^2 + X .* Y.^3;
r = {interpn(x, y, V, [1.5 3 9], [0.5 2 1]), interpn(X, Y, V, 1.5, 3.5), interpn(V, 1.5, 2.5), ...
     interpn(x, y, V, [1.5; 3], [0.5 2 1]), interpn(x, y, V, 9, 1, 'linear', -1), interpn(x, y, V, 3, 2, 'spline')};
%% interp3
[X, Y, Z] = meshgrid(1:3, 1:4, 1:2); V = X.^2 + Y .* Z.^2 .* X;
r = {interp3(X, Y, Z, V, 1.5, 3.25, 1.1), interp3(1:3, 1:4, 1:2, V, [1.5 2], [3.25 1], [1.1 2])};
%% the largest eigenvalues
P = [0.9 0.1 0; 0.2 0.7 0.1; 0 0.5 0.5]; [v, d] = eigs(P', 1); r = {v / sum(v), d, eigs(P, 2), eigs(P, 1, 'sm')};
%% least squares with no negative weight
[x, s] = lsqnonneg([1 2; 3 4; 5 7], [1; -1; 2]); r = {x, s};
%% gaps
x = [NaN 1 NaN 4 NaN]; r = {ismissing(x), rmmissing(x), rmmissing([1 2; NaN 3; 4 5]), rescale([1 3 5], -1, 1)};
%% attributes that hold
validateattributes([1 2], {'numeric'}, {'row', 'positive', '<=', 2, 'size', [1 NaN], 'increasing'}); r = 1;
%% an attribute that fails
validateattributes(1.5, {'numeric'}, {'integer'}); r = 1;
