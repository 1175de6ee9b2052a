// One equation in a variable that may jump, solved forward.
// With |lambda| > 1 the rule is x = -z/(lambda - rho). Try --set lambda=0.8: it is then indeterminate.
var x z;
varexo e;
parameters lambda rho;
lambda = 1.5;
rho = 0.5;

model(linear);
x(+1) = lambda*x + z;
z = rho*z(-1) + e;
end;

shocks; var e; stderr 1; end;
