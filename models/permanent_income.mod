// Permanent income: consumption is a fixed share of wealth.
// The rule is c = (1 - 1/(beta*R))*(A + e).
var c (long_name='consumption') A (long_name='assets');
varexo e (long_name='windfall');
predetermined_variables A;
parameters beta R;
beta = 1.02;
R = 1.04;

model(linear);
[name='Euler']  c(+1) = c/beta;
[name='budget'] A(+1) = R*(A + e - c);
end;

shocks; var e; stderr 1; end;
