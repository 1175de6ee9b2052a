// A New Keynesian model taken to simulated data.
// Its data file is nk_simulated.csv, which `lede example nk_simulated.csv` prints.
//
// The data are SIMULATED and describe no economy. Their dates, 1995Q1 to 2024Q4, are only labels.
// The calibration below holds the true values. The series are those of this command, to three decimals:
//     lede simulate nk_estimated.mod --periods 120 --burn 200 --seed 7 --var dy,inflation,rate

var y (long_name='output gap')
    pi (long_name='quarterly inflation')
    r (long_name='quarterly interest rate')
    demand (long_name='demand pressure')
    cost (long_name='cost pressure')
    dy (long_name='output growth')
    inflation (long_name='annual inflation')
    rate (long_name='annual interest rate');
varexo e_demand (long_name='demand shock')
       e_cost (long_name='cost shock')
       e_policy (long_name='policy shock');
parameters beta (long_name='discount factor')
           sigma (long_name='risk aversion')
           kappa (long_name='Phillips curve slope')
           phi_pi (long_name='response to inflation')
           phi_y (long_name='response to output')
           rho_r (long_name='rate smoothing')
           rho_demand (long_name='demand persistence')
           rho_cost (long_name='cost persistence')
           trend (long_name='mean growth')
           target (long_name='mean inflation')
           neutral (long_name='mean real rate');
beta = 0.99;
sigma = 1.5;
kappa = 0.1;
phi_pi = 1.7;
phi_y = 0.2;
rho_r = 0.75;
rho_demand = 0.85;
rho_cost = 0.6;
trend = 0.5;    // growth, in percent a quarter
target = 2;     // inflation, in percent a year
neutral = 1.5;  // the real interest rate, in percent a year

model(linear);
[name='IS curve']       y = y(+1) - (r - pi(+1))/sigma + demand;
[name='Phillips curve'] pi = beta*pi(+1) + kappa*y + cost;
[name='policy rule']    r = rho_r*r(-1) + (1 - rho_r)*(phi_pi*pi + phi_y*y) + e_policy;
demand = rho_demand*demand(-1) + e_demand;
cost = rho_cost*cost(-1) + e_cost;

// What is observed, in the units of the data: output growth, inflation and the policy rate.
dy = trend + y - y(-1);
inflation = target + 4*pi;
rate = target + neutral + 4*r;
end;

shocks;
var e_demand; stderr 0.12;
var e_cost; stderr 0.1;
var e_policy; stderr 0.15;
end;

varobs dy inflation rate;

// Each line has a name, the shape of its prior, and that prior's mean and standard deviation.
estimated_params;
kappa, gamma_pdf, 0.15, 0.05;
phi_pi, gamma_pdf, 1.5, 0.25;
phi_y, gamma_pdf, 0.25, 0.1;
rho_r, beta_pdf, 0.7, 0.1;
rho_demand, beta_pdf, 0.8, 0.1;
rho_cost, beta_pdf, 0.5, 0.15;
trend, normal_pdf, 0.5, 0.1;
target, normal_pdf, 2, 0.5;
neutral, normal_pdf, 2, 0.5;
stderr e_demand, inv_gamma_pdf, 0.15, 1;
stderr e_cost, inv_gamma_pdf, 0.15, 1;
stderr e_policy, inv_gamma_pdf, 0.15, 1;
end;

shock_groups;
Demand = e_demand, e_policy;
Supply = e_cost;
end;

estimation(datafile='nk_simulated.csv');
shock_decomposition(use_shock_groups) dy inflation;
