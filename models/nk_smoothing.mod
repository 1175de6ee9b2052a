// A New Keynesian model with rate smoothing and no shocks.
// It has four MSV solutions, one of them stable. With --set beta=0.8 it is indeterminate.
var pi y r;
parameters delta sigma lambda gamma rho beta;
delta = 0.99;
sigma = 1;
lambda = 0.3;
gamma = 0.15;
rho = 0.5;
beta = 1.5;

model(linear);
[name='Phillips curve'] delta*pi(+1) + lambda*y - pi = 0;
[name='IS curve']       y(+1) - y - (r - pi(+1))/sigma = 0;
[name='policy rule']    rho*r(-1) + (1 - rho)*(beta*pi(+1) + gamma*y) - r = 0;
end;
