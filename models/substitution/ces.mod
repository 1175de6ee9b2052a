// Yearly growth model in which capital and labour substitute with elasticity sigma, which must not be 1.
// ces_steadystate.m sets alpha so that capital earns the given share of output. Try `lede run main.m --plot`.
var y (long_name='output')
    c (long_name='consumption')
    k (long_name='capital')
    a (long_name='productivity');
varexo e (long_name='productivity shock');
parameters alpha beta delta rho sigma share;
beta = 0.96;
delta = 0.1;
rho = 0.8;
sigma = 0.8;
share = 0.36;

model;
# p = 1 - 1/sigma;
[name='Euler']        1/c = beta*(alpha*a(+1)^p*(y(+1)/k)^(1 - p) + 1 - delta)/c(+1);
[name='production']   y = a*(alpha*k(-1)^p + 1 - alpha)^(1/p);
[name='resources']    k = (1 - delta)*k(-1) + y - c;
[name='productivity'] log(a) = rho*log(a(-1)) + e;
end;

shocks; var e; stderr 0.01; end;

stoch_simul(order=1, irf=20, noprint, nograph);
