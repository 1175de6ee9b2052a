"""The options of `estimation`, and of the other statements that take a model to data."""

from __future__ import annotations

from lede_cli.language.options.treatments import LOOK, METHOD, Table, harmless, obeyed, refused

_SAMPLE = {
    **obeyed("datafile xls_sheet xls_range", "where the observations are"),
    **obeyed("first_obs nobs presample", "the rows that are used, and those of them that the likelihood leaves out"),
    **obeyed("prefilter logdata", "each series loses its mean; under `loglinear`, the data are in logs already"),
    **obeyed("loglinear", "every result is in logs"),
}
_FILTER = {
    **obeyed("lik_init", "what is believed of the first period"),
    **obeyed("diffuse_filter", "the exact diffuse filter; `steady_state_model` is not checked"),
    **harmless(
        """lik_algo kalman_algo fast_kalman_filter kalman_tol diffuse_kalman_tol smoother_redux
        use_univariate_filters_if_singularity_is_detected keep_kalman_algo_if_singularity_is_detected
        rescale_prediction_error_covariance no_init_estimation_check_first_obs""",
        METHOD,
    ),
    **refused("heteroskedastic_filter", "lede's shocks have constant variances", "data"),
}
_SMOOTHER = {
    **obeyed("filtered_vars filter_step_ahead", "`lede run` adds those forecasts to `oo_`"),
    **harmless(
        "filter_covariance filter_decomposition smoothed_state_uncertainty",
        "these fields of `oo_` are not made, and code that reads them is told so",
    ),
}
_GRAPHS = harmless("nograph graph nodisplay graph_format", LOOK)
_PARAMETER_SET = obeyed("parameter_set", "the values that `lede run` uses")
_GROUPS = obeyed("use_shock_groups", "the block of `shock_groups` that makes the columns")

ESTIMATION_ONLY: Table = {
    **_SAMPLE,
    **_FILTER,
    **_SMOOTHER,
    **obeyed("mode_file", "the starting values"),
    **obeyed("prior_trunc", "the quantiles of each prior that bound it"),
    **obeyed("mode_compute", "under `lede run`, 0 keeps the starting values; any other is lede's own search"),
    **obeyed("mh_replic mh_nblocks", "unless `mh_replic` is 0, `lede run` draws until that many chains have converged"),
    **obeyed("mh_conf_sig conf_sig", "the probability of posterior intervals, and of a forecast's band"),
    **obeyed("smoother forecast bayesian_irf moments_varendo", "`lede run` adds these results"),
    **obeyed("mode_check", "`lede run` adds the picture of slices through the mode"),
    **harmless("noconstant constant", "the steady state says whether there is a constant"),
    **harmless(
        """optim silent_optimizer huge_number cova_compute use_penalized_objective_for_hessian analytic_derivation
        analytic_derivation_mode mh_drop mh_jscale mh_init_scale mh_tune_jscale mh_tune_guess mh_recover
        mh_posterior_mode_estimation mcmc_jumping_covariance load_mh_file load_results_after_load_mh
        mh_initialize_from_previous_mcmc mh_initialize_from_previous_mcmc_directory
        mh_initialize_from_previous_mcmc_record mh_initialize_from_previous_mcmc_prior posterior_sampling_method
        posterior_sampler_options sub_draws posterior_max_subsample_draws""",
        METHOD,
    ),
    **harmless(
        """dirname mode_check_neighbourhood_size mode_check_symmetric_plots mode_check_number_of_points nodiagnostic
        taper_steps geweke_interval raftery_lewis_diagnostics raftery_lewis_qrs plot_priors posterior_nograph
        posterior_graph no_posterior_kernel_density selected_variables_only consider_all_endogenous
        consider_all_endogenous_and_auxiliary consider_only_observed""",
        LOOK,
    ),
    **harmless(
        """number_of_particles resampling resampling_threshold resampling_method filter_algorithm
        proposal_approximation distribution_approximation cpf_weights nonlinear_filter_initialization
        particle_filter_options dsge_varlag""",
        "tunes a particle filter or a DSGE-VAR, which lede does not do",
    ),
    **refused("dsge_var", "lede does not estimate a DSGE-VAR", "posterior"),
    **refused("endogenous_prior", "lede's priors do not depend on the data", "posterior"),
}

DATA_STATEMENTS: dict[str, Table] = {
    "estimated_params": obeyed("overwrite", "replaces the earlier blocks"),
    "estimated_params_init": obeyed("use_calibration", "the calibration goes before the prior means"),
    "shock_groups": obeyed("name", "the block's name"),
    "calib_smoother": _SAMPLE | _FILTER | _SMOOTHER | _PARAMETER_SET,
    "shock_decomposition": {
        **_SAMPLE,
        **_FILTER,
        **_PARAMETER_SET,
        **_GROUPS,
        **_GRAPHS,
        **harmless("colormap", LOOK),
        **refused(
            "init_state with_epilogue forecast_type", "lede decomposes the model's variables from period 1", "run"
        ),
    },
    "plot_shock_decomposition": {
        **_GROUPS,
        **_GRAPHS,
        **harmless("colormap detail_plot interactive screen_shocks fig_name write_xls max_nrows", LOOK),
        **refused(
            "steadystate type realtime vintage plot_init_date plot_end_date diff flip init2shocks",
            "lede draws the plain decomposition of the whole sample",
            "run",
        ),
    },
    "identification": {
        **_PARAMETER_SET,
        **_GRAPHS,
        **{name: _FILTER[name] for name in ("lik_init", "diffuse_filter", "kalman_algo")},
        **obeyed("periods", "the length of the sample for the strengths, if there is no data"),
        **refused("order prior_mc", "lede checks one point, at order 1", "run"),
        **harmless(
            """ar useautocorr advanced max_dim_cova_group prior_range gsa_sample_file analytic_derivation_mode
            normalize_jacobians tol_rank tol_deriv tol_sv schur_vec_tol no_identification_strength replic
            no_identification_moments no_identification_spectrum grid_nbr no_identification_minimal tex
            load_ident_files no_identification_reducedform checks_via_subsets max_dim_subsets_groups""",
            METHOD,
        ),
    },
}
