// The three-equation New Keynesian model, with two shocks.
// It is determinate when kappa*(phi_pi - 1) + (1 - beta)*phi_y > 0: the Taylor principle.
var pi $\pi$ (long_name='inflation')
    y  $y$   (long_name='output gap')
    i  $i$   (long_name='interest rate')
    u  $u$   (long_name='cost push')
    v  $v$   (long_name='policy stance');
varexo e_u (long_name='cost-push shock') e_v (long_name='monetary shock');
parameters beta sigma kappa phi_pi phi_y rho_u rho_v;
beta = 0.99;
sigma = 1;
kappa = 0.15;
phi_pi = 1.5;
phi_y = 0.125;
rho_u = 0.7;
rho_v = 0.5;

model(linear);
[name='Phillips curve'] pi = beta*pi(+1) + kappa*y + u;
[name='IS curve']       y = y(+1) - (i - pi(+1))/sigma;
[name='Taylor rule']    i = phi_pi*pi + phi_y*y + v;
[name='cost push']      u = rho_u*u(-1) + e_u;
[name='policy stance']  v = rho_v*v(-1) + e_v;
end;

shocks;
var e_u; stderr 0.1;
var e_v; stderr 0.25;
end;

stoch_simul(irf=12);
