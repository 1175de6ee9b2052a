// A risk premium that moves with uncertainty.
// In this endowment economy u changes only the volatility of growth, so it has no effect below third order.
var g (long_name='consumption growth') v (long_name='log volatility') pd (long_name='price-dividend ratio')
    rf (long_name='safe rate') re (long_name='expected return on equity') premium (long_name='equity premium');
varexo e u;
parameters beta gamma mu rho sigma rho_v;
beta = 0.98;
gamma = 5;
mu = 0.005;
rho = -0.2;
sigma = 0.02;
rho_v = 0.9;

model;
[name='growth']     g = (1 - rho)*mu + rho*g(-1) + sigma*exp(v(-1))*e;
[name='volatility'] v = rho_v*v(-1) + u;
[name='bond']       1 = beta*exp(-gamma*g(+1))*(1 + rf);
[name='equity']     pd = beta*exp((1 - gamma)*g(+1))*(1 + pd(+1));
[name='return']     1 + re = exp(g(+1))*(1 + pd(+1))/pd;
[name='premium']    premium = re - rf;
end;

steady_state_model;
g = mu;
v = 0;
rf = exp(gamma*mu)/beta - 1;
re = rf;
pd = 1/(exp((gamma - 1)*mu)/beta - 1);
premium = 0;
end;

shocks;
var e; stderr 1;
var u; stderr 0.1;
end;
