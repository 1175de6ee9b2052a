% How the elasticity of substitution shapes the response to a productivity shock.
dynare ces

elasticities = [0.6 0.8 1.5];
names = {'y', 'c', 'k'};
titles = {'Output', 'Consumption', 'Capital'};
figure('Name', 'Responses');
fprintf('%5s %8s %10s\n', 'sigma', 'alpha', 'std(y), %');
for elasticity = elasticities
    set_param_value('sigma', elasticity);
    [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {});
    fprintf('%5.1f %8.4f %10.4f\n', elasticity, get_param_by_name('alpha'), 100*sqrt(oo_.var(1, 1))/oo_.dr.ys(1));
    for j = 1:3
        subplot(1, 3, j);
        plot(100*oo_.irfs.([names{j} '_e'])/oo_.dr.ys(j), 'LineWidth', 1.5);
        hold on
        title(titles{j});
        xlabel('years');
    end
end
subplot(1, 3, 1);
ylabel('per cent from the steady state');
legend(arrayfun(@(x) sprintf('\\sigma = %.1f', x), elasticities, 'UniformOutput', false));
