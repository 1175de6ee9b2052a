// Optimal monetary policy after a cost-push shock.
// The file asks for commitment. `lede compare optimal_policy.mod` sets discretion beside it.
var pi (long_name='inflation') y (long_name='output gap') u (long_name='cost push');
varexo e (long_name='cost-push shock');
parameters beta kappa omega rho;
beta = 0.99;
kappa = 0.15;
omega = 0.25;
rho = 0.6;

model(linear);
[name='Phillips curve'] pi = beta*pi(+1) + kappa*y + u;
[name='cost push']      u = rho*u(-1) + e;
end;

planner_objective pi^2 + omega*y^2;
ramsey_model(planner_discount=beta, instruments=(y));

shocks; var e; stderr 0.1; end;

stoch_simul(irf=12) pi y;
