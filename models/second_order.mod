// A second-order difference equation with a saddle path.
// The roots are 0.5 and 2.5: each gives an MSV solution, and the first is the stable one.
var k;
varexo e;
parameters beta phi;
beta = 0.8;
phi = 3;

model(linear);
k(+1) - phi*k + k(-1)/beta + e = 0;
end;

shocks; var e; stderr 1; end;
