% Records Dynare's values in dynare.json. Run it in Octave, in a copy of this folder.
wanted.first = {'M_.params', 'M_.Sigma_e', 'M_.endo_nbr', 'M_.orig_endo_nbr', 'M_.lead_lag_incidence', ...
    'M_.nstatic', 'M_.npred', 'M_.nboth', 'M_.nfwrd', 'oo_.steady_state', 'oo_.dr.ys', 'oo_.dr.order_var', ...
    'oo_.dr.inv_order_var', 'oo_.dr.state_var', 'oo_.dr.ghx', 'oo_.dr.ghu', 'oo_.mean', 'oo_.var', ...
    'oo_.autocorr{2}', 'oo_.variance_decomposition', 'oo_.irfs.s_e', 'oo_.irfs.z_u', 'q_e', 'path_of_shocks'};
wanted.second = {'oo_.dr.ghxx', 'oo_.dr.ghxu', 'oo_.dr.ghuu', 'oo_.dr.ghs2', 'oo_.mean', 'oo_.var', 'path_of_shocks'};
wanted.foresight = {'declared', 'before_the_end', 'oo_.exo_simul', 'k'};
entries = {};
for file = fieldnames(wanted)'
    dynare(file{1}, 'noclearall');
    for expression = wanted.(file{1})
        value = eval(expression{1});
        numbers = sprintf(', %.14g', value);
        entries{end + 1} = sprintf('"%s %s": [%d, %d%s]', file{1}, expression{1}, size(value), numbers);
    end
end
out = fopen('dynare.json', 'w');
fprintf(out, '{\n%s\n}\n', strjoin(entries, sprintf(',\n')));
fclose(out);
