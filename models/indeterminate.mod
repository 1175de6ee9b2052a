// Passive monetary policy, which leaves room for sunspots.
// `lede solve` says why and exits 4. Try `lede irf --sunspot pi` and `lede msv --stable --states-only`.
var pi (long_name='inflation') y (long_name='output gap') i (long_name='interest rate');
varexo e (long_name='monetary shock');
parameters beta kappa phi_pi rho;
beta = 0.99;
kappa = 0.15;
phi_pi = 0.8;
rho = 0.5;

model(linear);
[name='Phillips curve'] pi = beta*pi(+1) + kappa*y;
[name='IS curve']       y = y(+1) - (i - pi(+1));
[name='policy rule']    i = rho*i(-1) + (1 - rho)*phi_pi*pi + e;
end;

shocks; var e; stderr 0.25; end;
