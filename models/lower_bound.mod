// A slump at the zero lower bound, by an mcp tag.
// While the rate is at zero its rule need not hold. Compare `lede path` with `lede path --linear`.
var pi (long_name='inflation') y (long_name='output gap') i (long_name='interest rate');
varexo r (long_name='natural rate');
parameters beta kappa phi_pi rate;
beta = 0.99;
kappa = 0.1;
phi_pi = 1.5;
rate = 1;

model;
[name='Phillips curve']          pi = beta*pi(+1) + kappa*y;
[name='IS curve']                y = y(+1) - (i - pi(+1) - r);
[name='Taylor rule', mcp='i > 0'] i = rate + phi_pi*pi;
end;

initval; r = rate; i = rate; end;
steady;
shocks; var r; periods 1:6; values -0.5; end;

perfect_foresight_setup(periods=20);
perfect_foresight_solver(lmmcp);
