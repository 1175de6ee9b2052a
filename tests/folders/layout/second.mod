@#include "mixed.mod"
stoch_simul(order=2, irf=0, nograph, noprint) s k;
path_of_shocks = simult_(M_, options_, oo_.dr.ys, oo_.dr, [0.1 0; 0 -0.2; 0 0], 2);
