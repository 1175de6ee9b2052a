// The same equation, predetermined and solved backward.
// As in Dynare, results date x by the period in which it is set. Try --set lambda=1.5: no stable solution.
var x z;
varexo e;
predetermined_variables x;
parameters lambda rho;
lambda = 0.8;
rho = 0.5;

model(linear);
x(+1) = lambda*x + z;
z = rho*z(-1) + e;
end;

shocks; var e; stderr 1; end;
