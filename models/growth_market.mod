// Brock-Mirman as a competitive equilibrium of two agents.
// A household and a firm each take prices as given, and together reproduce the planner's rule.
var c (long_name='consumption') k (long_name='capital') A (long_name='productivity')
    w (long_name='wage') r (long_name='rental rate') kd (long_name='capital hired') n (long_name='hours');
varexo e;
parameters alpha beta rho;
alpha = 0.36;
beta = 0.96;
rho = 0.9;

agent household(discount = beta);
  choose c k;
  maximize log(c);
  [name='budget', multiplier='lam'] c + k = w + r*k(-1);
end;

agent firm;
  choose kd n;
  maximize A*kd^alpha*n^(1 - alpha) - w*n - r*kd;
end;

model;
[name='capital market'] kd = k(-1);
[name='labour market']  n = 1;
[name='productivity']   log(A) = rho*log(A(-1)) + e;
end;

initval; c = 0.4; k = 0.2; kd = 0.2; A = 1; n = 1; w = 0.4; r = 1; end;

shocks; var e; stderr 0.02; end;
