// A perfect-foresight transition to higher productivity.
// The rise comes in period 6 and is known from period 1. Try `lede path transition.mod --plot`.
var c (long_name='consumption') k (long_name='capital') y (long_name='output');
varexo A (long_name='productivity');
parameters alpha beta delta;
alpha = 0.33;
beta = 0.96;
delta = 0.1;

model;
[name='Euler']      1/c = beta*(alpha*y(+1)/k + 1 - delta)/c(+1);
[name='production'] y = A*k(-1)^alpha;
[name='resources']  c + k = y + (1 - delta)*k(-1);
end;

initval; A = 1; c = 1; k = 3; y = 1.5; end;
steady;
endval; A = 1.1; end;
steady;
shocks; var A; periods 1:5; values 1; end;

perfect_foresight_setup(periods=80);
perfect_foresight_solver;
