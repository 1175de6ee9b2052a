// A real business cycle model with labour.
// The steady state is found by search. Try `lede irf rbc.mod --log` and `lede moments rbc.mod --log`.
var y (long_name='output')
    c (long_name='consumption')
    i (long_name='investment')
    k (long_name='capital')
    n (long_name='hours')
    w (long_name='wage')
    a (long_name='productivity');
varexo e (long_name='productivity shock');
parameters alpha beta delta psi rho;
alpha = 0.33;
beta = 0.99;
delta = 0.025;
psi = 1.75;
rho = 0.95;

model;
# gross_return = alpha*y(+1)/k + 1 - delta;
[name='Euler']         1/c = beta*gross_return/c(+1);
[name='labour supply'] psi*c/(1 - n) = w;
[name='labour demand'] w = (1 - alpha)*y/n;
[name='production']    y = a*k(-1)^alpha*n^(1 - alpha);
[name='resources']     y = c + i;
[name='capital']       k = (1 - delta)*k(-1) + i;
[name='productivity']  log(a) = rho*log(a(-1)) + e;
end;

initval; y = 1; c = 0.8; i = 0.2; k = 10; n = 0.3; w = 2; a = 1; end;

shocks; var e; stderr 0.007; end;

stoch_simul(order=1, irf=40);
