// Capital accumulation, dated in two equivalent ways.
// k is the stock at the end of the period. kb is declared predetermined, and written at its beginning.
var k kb i;
varexo e;
predetermined_variables kb;
parameters delta rho;
delta = 0.1;
rho = 0.5;

model(linear);
k = (1 - delta)*k(-1) + i;
kb(+1) = (1 - delta)*kb + i;
i = rho*i(-1) + e;
end;

shocks; var e; stderr 1; end;
