// Two surprise slumps take the interest rate to zero.
// Try `lede occbin occbin_floor.mod --plot`. Rates are in percent a quarter.
var y (long_name='output gap') pi (long_name='inflation') i (long_name='interest rate')
    wanted (long_name='wanted rate') d (long_name='demand');
varexo e;
parameters beta kappa phi_pi phi_y rho rate;
beta = 0.99;
kappa = 0.05;
phi_pi = 1.5;
phi_y = 0.25;
rho = 0.8;
rate = 1;

model;
[name='IS curve']            y = y(+1) - (i - rate - pi(+1)) + d;
[name='Phillips curve']      pi = beta*pi(+1) + kappa*y;
[name='Taylor rule']         wanted = rate + phi_pi*pi + phi_y*y;
[name='policy', relax='zlb'] i = wanted;
[name='policy', bind='zlb']  i = 0;
[name='demand']              d = rho*d(-1) + e;
end;

occbin_constraints;
name 'zlb'; bind wanted < 0;
end;

steady_state_model; y = 0; pi = 0; i = rate; wanted = rate; d = 0; end;
shocks; var e; stderr 0.5; end;

shocks(surprise);
var e; periods 1, 12; values -2, -1.2;
end;

occbin_setup;
occbin_solver(simul_periods=30);
occbin_graph y pi i wanted;
