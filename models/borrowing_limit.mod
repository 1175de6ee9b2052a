// An impatient household that cannot borrow.
// Without risk it would hold no assets. `lede global borrowing_limit.mod --plot` shows its buffer stock.
var c (long_name='consumption') a (long_name='assets');
varexo y (long_name='income');
parameters beta R gamma;
beta = 0.95;
R = 1.02;
gamma = 2;

agent household(discount = beta);
  choose c a;
  maximize c^(1 - gamma)/(1 - gamma);
  [name='budget'] c + a = R*a(-1) + y;
  a >= 0;
end;

markov y;
  states 0.5 1.2;
  transition [0.6 0.4; 0.2 0.8];
end;

initval; c = 1; end;
