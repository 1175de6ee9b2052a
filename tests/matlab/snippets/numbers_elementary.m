%% zeros
r = zeros(2,3);
%% zeros 2
r = zeros(2,-1);
%% zeros 3
r = zeros([2 1 2]);
%% zeros 4
r = zeros(2,2,1);
%% ones
r = ones(2,'int8');
%% ones 2
r = ones(1,2,'int64');
%% NaN
r = NaN(1,3);
%% Inf
r = Inf(2);
%% true
r = true(2,1);
%% false
r = false(0,3);
%% zeros 5
r = zeros(1.5);
%% pi eps
r = [pi eps realmax realmin flintmax];
%% eps
r = eps([1 1000 0 -2]);
%% eps 2 (tolerance 1e-6)
r = eps('single');
%% intmin intmax
r = {intmax, intmin('int8'), intmax('uint8')};
%% i j
r = 2*i+j;
%% sqrt
r = sqrt([4 -4 0]);
%% sqrt 2
r = sqrt(-1);
%% log
r = log([1 0 -1 NaN]);
%% log 2
r = log(0);
%% exp
r = exp([710 -Inf 1i]);
%% exp 2
r = exp(1000);
%% log10
r = log10([1000 1e-5 1e22])==[3 -5 22];
%% log2
r = log2([8 0.5 -2]);
%% log2 2
[f,e]=log2([10 0.3]); r={f,e};
%% log1p expm1
r = [log1p(1e-20) expm1(1e-20) log1p(-2)];
%% abs
r = abs([-1 3+4i]);
%% abs int8
r = abs(int8(-128));
%% abs 2
r = abs(true);
%% sign
r = sign([-2 0 3 NaN 3+4i]);
%% round
r = round([0.5 1.5 -0.5 2.5 0.49999999999999994 Inf]);
%% round 2
r = round(1.5-2.5i);
%% floor ceil
r = [floor(-0.5) ceil(-1.5) fix(-1.7) floor(Inf) fix(NaN)];
%% mod
r = mod([5 -5 5 -5 5],[3 3 -3 -3 0]);
%% mod 2
r = [mod(-7,3) mod(5.5,2) mod(0.3,0.1) mod(1,0.1) mod(Inf,2)];
%% rem
r = rem([5 -5 5 0.3],[3 3 0 0.1]);
%% mod 3
r = mod([1;2;3],[2 3]);
%% mod int8
r = mod(int8(-7),3);
%% mod 4
r = mod([1 2],[1 2 3]);
%% sin cos
r = [sin(1) cos(1) tan(1) asin(0.3) acos(0.3) atan(3) sinh(1) cosh(1) tanh(1) asinh(2) acosh(2) atanh(0.2)];
%% acosh atanh
r = [acosh(0.5) atanh(2) real(acos(2)) abs(asin(2))];
%% sec csc
r = [sec(1) csc(1) cot(1) acot(2) sech(1) coth(1)];
%% sind cosd
r = [sind(180) cosd(90) sind(30) tand(45) asind(1) atand(1) deg2rad(90) rad2deg(1)];
%% atan2
r = atan2([1 -1],[-1;2]);
%% hypot nthroot
r = [hypot(3,4) nthroot(27,3) nthroot(-8,3) cbrt(64) pow2(3) nextpow2(100)];
%% nthroot
r = nthroot(-8,2);
%% real imag
r = {real(1+2i), imag([1 2i]), conj([1i 2]), angle(-1), complex(1,2)};
%% isnan isinf
r = {isnan([1 NaN]), isinf(-Inf), isfinite([1 Inf NaN]), isnan('a'), isnan([])};
%% isnan
r = isnan({1});
%% gcd lcm
r = [gcd(12,18) lcm(4,6) bitand(12,10) bitor(12,10) bitxor(12,10) bitshift(3,2) bitshift(9,-1)];
%% exp single (tolerance 1e-6)
r = exp(single(1));
%% realsqrt
r = realsqrt(-1);
%% size ones
r = size(ones(2,3,4));
%% size ones 2
[a,b]=size(ones(2,3,4)); r=[a b];
%% size
[a,b,c]=size([1 2]); r=[a b c];
%% size 2
r = [size('abc',2) size({},1) size(1,5) size('')];
%% size ones 3
r = size(ones(2,3,4),[1 3]);
%% length ones
r = [length([]) length(ones(3,7)) length(zeros(0,4)) numel({1,2}) ndims(1) rows([1;2]) columns('abc')];
%% isempty isscalar
r = [isempty('') isempty({}) isempty(0) isscalar(1) isvector([1 2]) isrow('ab') iscolumn([1;2]) ismatrix(ones(2,2,2))];
%% class struct (tolerance 1e-6)
r = {class(1), class('a'), class(true), class({}), class(@sin), class(struct()), class(int8(1)), class(single(1))};
%% isa int8
r = [isa(1,'numeric') isa(int8(1),'float') isa(true,'numeric') isa('a','char') isa(int8(1),'integer')];
%% isnumeric isreal
r = [isnumeric('a') isnumeric([]) isreal(1i) isreal('a') isreal({}) islogical(1>0) isfloat(1) isinteger(1)];
%% double
r = double('ab');
%% double 2
r = double([true false]);
%% logical
r = logical([2 0]);
%% logical 2
r = logical(NaN);
%% int32
r = int32([1.5 -1.5 1e20 -1e20 NaN]);
%% uint8
r = uint8([-3 255.5 2.5]);
%% int64
r = int64([1e19 -5]);
%% cast single (tolerance 1e-6)
r = {cast(3.7,'int16'), single(0.1), double(int8(3))};
%% isequal isequaln
r = [isequal([1 2],[1 2],[1 2]) isequal('a',97) isequal([1 2],[1;2]) isequal(NaN,NaN) isequaln(NaN,NaN) isequal({1,'a'},{1,'a'})];
%% isequal
a.x=1; a.y=2; b.y=2; b.x=1; r=[isequal(a,b) isequal(a,1) isequal([],'') isequal(true,1)];
%% plus minus
r = {plus(1,2), minus([1 2],1), times([1 2],[3 4]), mtimes([1 2],[3;4]), rdivide(1,4), ldivide(4,1), power(2,[1 2]), mpower([1 1;0 1],3)};
%% mldivide mrdivide
r = {mldivide([2 0;0 4],[1;1]), mrdivide([1 1],[2 0;0 4]), uminus(1), not([1 0]), transpose([1i 2]), ctranspose([1i 2])};
%% eq ne
r = {eq(1,1), ne(1,1), lt(1,2), ge([1 2],2), and(1,0), or(1,0), xor([1 0 2],[1 1 0]), colon(1,2,6)};
%% bsxfun
r = bsxfun(@minus,[1 2;3 4],[1 2]);
%% bsxfun 2
r = bsxfun(@max,[1;5],[2 3]);
%% bsxfun ones
r = bsxfun(@gt,ones(2,1,2),[0 2]);
