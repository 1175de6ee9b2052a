%% power then transpose
s = [1 2 3]; r = s.^2';
%% power groups leftwards
r = [2^3^2, -2^2, 2^-1, -2^-2, ~0 + 1];
%% spaces in a matrix
a = 1; r = [a -1, a - 1, a (2), a' a', +a];
%% rows on lines
r = [1 2 % one
 3 ...
 4
];
%% block comment
r = 1;
%{
r = 2;
%{
%}
r = 3;
%}
%% numbers
r = [1e3 1d2 .5 1. 1.e1 1./2 2i];
%% quotes
r = ['it''s' ' %a' '...'];
%% range end
g = 0:0.1:0.7; r = [numel(g), sum(g <= 0.7)];
%% falling range
r = {5:-2:0, 1:0, 0:0.3:1};
%% range precedence
n = 2; r = 1:n+1 == 2;
%% negative base
r = {(-8)^(1/3), [-4 4].^0.5, 0^-1, (-2)^3};
%% division by zero
r = [1/0, -1/0, 0/0, 1/-0];
%% complex
z = 1+2i; r = [z*z', z.', z/2j, i*j];
%% left division
r = [2 1;1 3] \ [1;2];
%% right division
r = [1 2] / [2 1;1 3];
%% least squares
r = [1 1;1 2;1 4] \ [1;2;2];
%% matrix powers
A = [2 1;1 3]; r = {A^3, A^-1, A^0.5, 2^A};
%% saturation
r = {int8(100) + int8(100), uint8(3) - 5, int32(7)/2, -int8(-128), [int8(1) 300.7]};
%% mixed integers
r = int8(1) + int16(1);
%% single
r = single(1)/3 + 1;
%% broadcast
r = [1;2] + [10 20 30] + ones(1,1,2);
%% sizes that differ
r = [1 2] + [1 2 3];
%% short circuit
r = [true || nothing_here, false && nothing_here];
%% early or
r = 0; if 1 | nothing_here, r = 1; end
%% empty is false
r = 0; if [], r = 1; elseif [1 0], r = 2; else r = 3; end
%% statement after a test
r = []; for k = 1:3 if (k > 1) r(end+1) = k; end; end
%% columns of a loop
r = {}; for c = [1 2;3 4], r{end+1} = c; end; for c = {1,'a'}, r{end+1} = c; end
%% break and continue
r = []; for k = 1:9, if k == 2, continue, end; if k > 4, break, end; r = [r k]; end
%% do until
r = 0; do r += 2; until r > 5
%% while
r = 1; while r < 100, r = r*3; end
%% parfor
r = zeros(1,3); parfor k = 1:3, r(k) = k^2; end
%% switch
r = []; for v = {1, 'b', 7}, switch v{1}, case {1,2}, r(end+1) = 1; case 'b', r(end+1) = 2; otherwise, r(end+1) = 3; end; end
%% caught
try, error('my:id', 'n is %d', 3); catch e, r = {e.identifier, e.message}; end
%% rethrown
try, try, error('a:b', 'c'); catch e, rethrow(e); end; catch f, r = f.identifier; end
%% grown containers stay
c = {}; for k = 1:200, c{k} = k; s(k).a = k; v(k,1) = k; end; d = c; t = s; c{201} = 0; s(201).a = 0;
r = [numel(d), numel(t), sum([c{:}]), sum([s.a]), size(v)];
%% cleanup
r = 0; try, unwind_protect, error('x'); unwind_protect_cleanup, r = 1; end_unwind_protect; end
%% failed assignment changes nothing
r.a = 1; try, r.b.c(0) = 1; end
%% nested fields
r.a.b(3).c{2} = 5;
%% dynamic field
n = 'k'; r.(n) = 1; r.([n '2'])(2) = 4;
%% struct array
r(2).a = 1; r(3).b = 'x'; r(1) = [];
%% comma lists
s = struct('a', {1,2,3}); c = {4,5}; r = [s.a, c{:}, s(2:3).a];
%% dealt out
s = struct('a', {1,2}); [s.a] = deal(7, 8); [c{1:2}] = s.a; r = {s, c};
%% ignored output
[~, r] = max([3 9 4]);
%% end in a call
x = 1:5; r = [x(min(end, 9)), x(end/5), x(x(end) - 1)];
%% end along a path
s.c = {1, [1 2 3]}; s.c{end}(end+1) = 9; r = s.c{end}(end-1:end);
%% masks
x = magic(4); x(x > 10) = 0; r = {x(x > 5), x(:, [true false true])};
%% grown from nothing
r(:, 2) = [1;2]; r(3, :) = 5;
%% character matrix
m = ['ab ';'cde']; r = {m(2,:), m(:,1)', m', ['a' 66]};
%% joined cells
r = [{1}, 2, {}, {'a', 'b'}];
%% copies stay
a = [1 2 3]; b = a; b(2) = 9; c = a'; c(1) = 7; a(3) = 0; r = {a, b, c};
%% copies of parts stay
s.v = [1 2]; t = s; t.v(1) = 5; c = {s}; d = c; d{1}.v(2) = 8; r = {s, t, c, d};
%% grown copies stay
a = []; for k = 1:5, a(k) = k; end; b = a; a(6) = 6; b(6) = 0; c = b(:); b(1) = 9; r = {a, b, c};
%% loop keeps its values
x = [1 2 3]; r = 0; for v = x, x(3) = 100; r = r + v; end
%% assigned to itself
r = {1, 2}; r{1} = r; r{2} = 5;
%% closure keeps its values
a = [1 2]; f = @(x) a(1) + x; a(1) = 50; r = f(1);
%% closures of closures
add = @(a) @(b) a + b; g = add(2); r = g(3);
%% outputs through a handle
f = @(x) max(x); [a, b] = f([1 5 2]); r = [a b];
%% handles in a cell
c = {@(x) x + 1, @sin}; r = [c{1}(1), c{2}(0)];
%% text to function
f = str2func('@(x) 2*x'); g = inline('a + 2*b'); r = [f(2), feval('abs', -1), g(1, 2)];
%% varying arguments
[a, b] = vary(1, 2, 3); r = [a b];
function varargout = vary(x, varargin)
varargout = {nargin + nargout, numel(varargin)};
end
%% recursion
r = fact(10);
function y = fact(n)
if n < 2, y = 1; return; end
y = n*fact(n-1);
end
%% arguments are copies
x = [1 2]; y = change(x); r = [x y];
function x = change(x)
x(1) = 9;
end
%% persistent
counter(); counter(); r = counter();
function y = counter()
persistent n
if isempty(n), n = 0; end
n = n + 1; y = n;
end
%% global
global g; g = [1 2]; bump(); r = g;
function bump()
global g
g(2) = 7;
end
%% output not set
r = unset();
function y = unset()
end
%% caller
v = 3; reach(); r = w;
function reach()
assignin('caller', 'w', evalin('caller', 'v') + 1);
end
%% eval
for k = 1:2, eval(['v' num2str(k) ' = k^2;']); end; eval('[1 2]*[1 2];', 'z = 1;'); r = [v1 v2 eval('v2 -1') z];
%% ans
3 + 4; x = 1; x; r = ans;
%% clear
g1 = 1; g2 = 2; h = 3; clear g*
r = [exist('g1', 'var'), exist('h', 'var')];
%% clearvars
a = 1; b = 2; clearvars -except b
r = [exist('a', 'var'), exist('b', 'var')];
%% command syntax
strcat a-1 'b c' -D=2
r = ans;
%% dates
r = {datenum(2020, 14, 3), datestr(736330.5, 31), etime([2020 1 1 0 0 0], [2019 12 31 23 0 0])};
%% undefined
r = not_defined + 1;
