function [ys, params, check] = ces_steadystate(ys, exo, M_, options_)
% The steady state of ces.mod, and the weight alpha at which capital earns its share.
params = M_.params;
value = @(name) params(strcmp(M_.param_names, name));
p = 1 - 1/value('sigma');
rental = 1/value('beta') - 1 + value('delta');
capital_per_output = value('share')/rental;

% Capital's marginal product must equal the rental rate.
gap = @(alpha) alpha*capital_per_output^(p - 1) - rental;
check = gap(1) <= 0;
if check
    return
end
alpha = fzero(gap, [0 1], optimset('TolX', 1e-14));
params(strcmp(M_.param_names, 'alpha')) = alpha;

y = ((1 - alpha)/(1 - value('share')))^(1/p);
k = capital_per_output*y;
ys = [y; y - value('delta')*k; k; 1];
end
