// Precautionary saving under CRRA utility and risky income.
// Risk lowers consumption at any given wealth: see `lede solve --order 2`, and `lede global --plot`.
var c (long_name='consumption') k (long_name='capital') z (long_name='log income');
varexo e;
parameters alpha beta delta gamma rho;
alpha = 0.3;
beta = 0.95;
delta = 0.1;
gamma = 4;
rho = 0.7;

model;
[name='Euler']  c^(-gamma) = beta*(alpha*k^(alpha - 1) + 1 - delta)*c(+1)^(-gamma);
[name='budget'] c + k = k(-1)^alpha + (1 - delta)*k(-1) + exp(z);
[name='income'] z = rho*z(-1) + e;
end;

initval; c = 2; k = 2.5; end;

shocks; var e; stderr 0.05; end;
