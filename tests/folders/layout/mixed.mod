// One variable of each timing, declared out of Dynare's order, with a second lag that needs a helper variable.
var q k s z;
varexo e u;
parameters a b;
a = 0.5; b = 0.9;
model;
q = b*q(+1) + exp(z);
k = 0.3*k(-1) + 0.2*k(+1) + z^2 + 0.1*q + u;
s = k*q;
z = a*z(-1) + 0.2*z(-2) + e;
end;
initval; q = 10; k = 2; s = 20; z = 0; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; corr e, u = 0.3; end;
steady;
