// Brock-Mirman as a planner's problem.
// `lede derive growth_planner.mod` writes out its conditions. The rule is k = alpha*beta*A*k(-1)^alpha.
var c (long_name='consumption') k (long_name='capital') A (long_name='productivity');
varexo e;
parameters alpha beta rho;
alpha = 0.36;
beta = 0.96;
rho = 0.9;

model;
[name='resources']    c + k = A*k(-1)^alpha;
[name='productivity'] log(A) = rho*log(A(-1)) + e;
end;

planner_objective log(c);
ramsey_model(planner_discount=beta);

initval; c = 0.4; k = 0.2; A = 1; end;

shocks; var e; stderr 0.02; end;
