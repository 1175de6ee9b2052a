// Brock-Mirman with productivity as a two-state Markov chain.
// `lede global growth_markov.mod` finds the exact rule k = alpha*beta*A*k(-1)^alpha on a grid.
var c (long_name='consumption') k (long_name='capital');
varexo A (long_name='productivity');
parameters alpha beta;
alpha = 0.36;
beta = 0.96;

model;
[name='Euler']     1/c = beta*alpha*A(+1)*k^(alpha - 1)/c(+1);
[name='resources'] c + k = A*k(-1)^alpha;
end;

markov A;
  states 0.9 1.1;
  transition [0.8 0.2; 0.3 0.7];
end;

initval; c = 0.4; k = 0.2; end;
