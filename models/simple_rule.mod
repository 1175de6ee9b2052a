// A best interest-rate rule, and a forecast that holds a rate.
var y (long_name='output gap') pi (long_name='inflation') i (long_name='interest rate') change demand cost;
varexo e_demand e_cost e_policy;
parameters beta kappa rho phi_pi phi_y;
beta = 0.99;
kappa = 0.1;
rho = 0.7;
phi_pi = 1.5;
phi_y = 0.5;

model(linear);
[name='IS curve']       y = 0.5*y(-1) + 0.5*y(+1) - 0.2*(i - pi(+1)) + demand;
[name='Phillips curve'] pi = 0.4*pi(-1) + 0.6*beta*pi(+1) + kappa*y + cost;
[name='policy rule']    i = rho*i(-1) + (1 - rho)*(phi_pi*pi + phi_y*y) + e_policy;
change = i - i(-1);
demand = 0.6*demand(-1) + e_demand;
cost = 0.3*cost(-1) + e_cost;
end;

shocks;
var e_demand; stderr 0.2;
var e_cost; stderr 0.15;
var e_policy; stderr 0.2;
end;

// The loss: the variances of inflation, of the output gap, and of changes in the rate.
optim_weights;
pi 1;
y 0.25;
change 1;
end;

osr_params phi_pi phi_y;
osr_params_bounds;
phi_pi, 0, 5;
phi_y, 0, 5;
end;

osr(irf=20) y pi i;

// Surprises in policy hold the rate a quarter point up for a year.
conditional_forecast_paths;
var i; periods 1:4; values 0.25;
end;
conditional_forecast(parameter_set=calibration, controlled_varexo=(e_policy), periods=12);
plot_conditional_forecast y pi i;
