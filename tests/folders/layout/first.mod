@#include "mixed.mod"
stoch_simul(order=1, irf=4, ar=2, nograph, noprint) z s q;
path_of_shocks = simult_(M_, options_, oo_.dr.ys, oo_.dr, [0.1 0; 0 -0.2; 0 0], 1);
