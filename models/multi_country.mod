// Many trading economies, written with a macro loop.
// Each has ten variables, so -D countries=200 makes a model of 2,000.
@#ifndef countries
  @#define countries = 3
@#endif
parameters alpha beta delta psi phi chi rho spill;
alpha = 0.33;
beta = 0.99;
delta = 0.025;
psi = 1.75;
phi = 4;
chi = 0.01;
rho = 0.9;
spill = 0.05;

@#for j in 1:countries
var y@{j} c@{j} i@{j} k@{j} n@{j} w@{j} q@{j} b@{j} r@{j} a@{j};
varexo e@{j};
@#endfor

model;
@#for j in 1:countries
  @#define next = mod(j, countries) + 1
  @#define last = mod(j + countries - 2, countries) + 1
  y@{j} = exp(a@{j})*k@{j}(-1)^alpha*n@{j}^(1 - alpha);
  w@{j} = (1 - alpha)*y@{j}/n@{j};
  w@{j} = psi*c@{j}/(1 - n@{j});
  k@{j} = (1 - delta)*k@{j}(-1) + i@{j};
  q@{j} = 1 + phi*(i@{j}/k@{j}(-1) - delta);
  q@{j} = beta*c@{j}/c@{j}(+1)*(alpha*y@{j}(+1)/k@{j} + (1 - delta)*q@{j}(+1));
  // Country j lends b to the next one at the rate r, and borrows from the last one.
  1 + chi*b@{j} = beta*r@{j}*c@{j}/c@{j}(+1);
  1 - chi*b@{j} = beta*r@{j}*c@{next}/c@{next}(+1);
  c@{j} + i@{j} + b@{j} - b@{last} = y@{j} + r@{j}(-1)*b@{j}(-1) - r@{last}(-1)*b@{last}(-1);
  a@{j} = rho*a@{j}(-1) + spill*a@{next}(-1) + e@{j};
@#endfor
end;

steady_state_model;
yk = (1/beta - 1 + delta)/alpha;
hours = 1/(1 + psi*(1 - delta/yk)/(1 - alpha));
@#for j in 1:countries
  n@{j} = hours;
  k@{j} = hours*yk^(1/(alpha - 1));
  y@{j} = yk*k@{j};
  i@{j} = delta*k@{j};
  c@{j} = y@{j} - i@{j};
  w@{j} = (1 - alpha)*y@{j}/hours;
  q@{j} = 1;
  b@{j} = 0;
  r@{j} = 1/beta;
  a@{j} = 0;
@#endfor
end;

shocks;
@#for j in 1:countries
  var e@{j}; stderr 0.007;
@#endfor
end;
