// Brock-Mirman growth: log utility and full depreciation.
// The exact rule is k = alpha*beta*A*k(-1)^alpha, so with --log the linear rule has no error.
var c (long_name='consumption') k (long_name='capital') A (long_name='productivity');
varexo e;
parameters alpha beta rho;
alpha = 0.36;
beta = 0.96;
rho = 0.9;

model;
[name='Euler']        1/c = beta*alpha*A(+1)*k^(alpha - 1)/c(+1);
[name='resources']    c + k = A*k(-1)^alpha;
[name='productivity'] log(A) = rho*log(A(-1)) + e;
end;

initval; c = 0.4; k = 0.2; A = 1; end;

shocks; var e; stderr 0.02; end;
