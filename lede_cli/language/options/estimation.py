"""The options of `estimation` that no other statement has."""

from __future__ import annotations

from lede_cli.language.options.treatments import ESTIMATION, Table, harmless

_DATA = "datafile dirname xls_sheet xls_range nobs first_obs prefilter presample logdata noconstant constant"
_LIKELIHOOD = """lik_init lik_algo kalman_algo fast_kalman_filter kalman_tol diffuse_kalman_tol heteroskedastic_filter
    use_univariate_filters_if_singularity_is_detected keep_kalman_algo_if_singularity_is_detected
    rescale_prediction_error_covariance no_init_estimation_check_first_obs analytic_derivation
    analytic_derivation_mode dsge_var dsge_varlag endogenous_prior prior_trunc"""
_PARTICLES = """number_of_particles resampling resampling_threshold resampling_method filter_algorithm
    proposal_approximation distribution_approximation cpf_weights nonlinear_filter_initialization
    particle_filter_options"""
_MODE = """mode_file mode_compute optim silent_optimizer huge_number cova_compute use_penalized_objective_for_hessian
    mode_check mode_check_neighbourhood_size mode_check_symmetric_plots mode_check_number_of_points"""
_SAMPLING = """mh_replic mh_nblocks mh_drop mh_jscale mh_init_scale mh_tune_jscale mh_tune_guess mh_recover
    mh_posterior_mode_estimation mh_conf_sig mcmc_jumping_covariance load_mh_file load_results_after_load_mh
    mh_initialize_from_previous_mcmc mh_initialize_from_previous_mcmc_directory
    mh_initialize_from_previous_mcmc_record mh_initialize_from_previous_mcmc_prior posterior_sampling_method
    posterior_sampler_options sub_draws posterior_max_subsample_draws nodiagnostic taper_steps geweke_interval
    raftery_lewis_diagnostics raftery_lewis_qrs"""
_OUTPUT = """plot_priors posterior_nograph posterior_graph conf_sig bayesian_irf moments_varendo
    no_posterior_kernel_density filtered_vars smoother smoother_redux forecast filter_covariance filter_step_ahead
    filter_decomposition smoothed_state_uncertainty selected_variables_only consider_all_endogenous
    consider_all_endogenous_and_auxiliary consider_only_observed"""

ESTIMATION_ONLY: Table = harmless(" ".join((_DATA, _LIKELIHOOD, _PARTICLES, _MODE, _SAMPLING, _OUTPUT)), ESTIMATION)
