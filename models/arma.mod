// An ARMA(1,1) process: a time series is an ordinary model.
// Its variance is sigma^2*(1 + 2*phi*theta + theta^2)/(1 - phi^2).
var y;
varexo e;
parameters phi theta sigma;
phi = 0.8;
theta = 0.4;
sigma = 0.5;

model(linear);
y = phi*y(-1) + e + theta*e(-1);
end;

shocks; var e; stderr sigma; end;
