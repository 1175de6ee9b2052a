@#include "mixed.mod"
shocks; var e; periods 2; values 0.1; end;
perfect_foresight_setup(periods=5);
perfect_foresight_solver(tolf=1e-12, tolx=1e-12);
// All but the helper variable's terminal value, which no equation reads. Dynare leaves it at the steady state.
declared = oo_.endo_simul(1:4, :);
before_the_end = oo_.endo_simul(:, 1:end - 1);
