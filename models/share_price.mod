// A share price, solved forward from dividends.
// The rule is p = rho*d/(1 + r - rho). A bubble would grow by 1 + r a period.
var p (long_name='share price') d (long_name='dividend');
varexo e;
parameters r rho;
r = 0.05;
rho = 0.9;

model(linear);
[name='no arbitrage'] (1 + r)*p = p(+1) + d(+1);
[name='dividends']    d = rho*d(-1) + e;
end;

shocks; var e; stderr 1; end;
