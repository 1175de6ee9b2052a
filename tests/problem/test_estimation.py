"""Which model, which values and which rows the commands with data use."""

import math

import numpy as np
import pytest
import scipy.io
from helpers import close, model, notes
from scipy import stats

import lede_cli as lede

Y = np.array([0.9, 1.4, 0.3, 0.6, 1.8, 1.1, 0.2, 0.7, 1.3, 0.5])
DATA = {"y": Y}
HEAD = """var y; varexo e; parameters rho mu; rho = 0.5; mu = 0;
model(linear); y = mu + rho*(y(-1) - mu) + e; end;
shocks; var e; stderr 2; end;
"""
OBSERVED = HEAD + "varobs y;\n"


def exact(rho=0.5, sigma=2.0, mean=0.0, y=Y, error=0.0):
    lags = np.abs(np.subtract.outer(*[np.arange(len(y))] * 2))
    covariance = sigma**2 * rho**lags / (1 - rho**2) + error**2 * np.eye(len(y))
    return stats.multivariate_normal(mean + np.zeros(len(y)), covariance).logpdf(y)


def fit(text, values=None, **options):
    return model(text).with_data(DATA, values, **options).likelihood()


def estimating(lines, after=""):
    return f"{OBSERVED}estimated_params; {lines} end;\n{after}\nestimation;"


@pytest.mark.parametrize(
    ("lines", "after", "rho", "sigma"),
    [
        ("rho, beta_pdf, 0.7, 0.1;", "", 0.7, 2),
        ("rho, 0.3, BETA_PDF, 0.7, 0.1;", "", 0.3, 2),
        ("rho, , 0, 0.9, beta_pdf, 0.7, 0.1, , , 0.2;", "", 0.7, 2),
        ("rho, uniform_pdf, , , 0.1, 0.3;", "", 0.2, 2),
        ("rho; stderr e, 1.5, 0, Inf;", "", 0.5, 1.5),
        ("rho, rho/2, -1, 1;", "", 0.25, 2),
        ("rho, beta_pdf, 0.7, 0.1; stderr e, gamma_pdf, 1, 1;", "estimated_params_init(use_calibration); end;", 0.5, 2),
        ("rho, 0.3, beta_pdf, 0.7, 0.1;", "estimated_params_init(use_calibration); rho, 0.2; end;", 0.2, 2),
        ("rho, 0.1; stderr e, 3;", "estimated_params_remove; rho; end;", 0.5, 3),
    ],
)
def test_the_start(lines, after, rho, sigma):
    assert fit(estimating(lines, after)).log_likelihood == close(exact(rho, sigma))


def test_the_prior_has_its_full_constant_and_bounds_do_not_rescale_it():
    result = fit(estimating("rho, 0.3, 0.2, 0.4, normal_pdf, 0.7, 0.5;"))
    assert result.log_posterior == close(exact(0.3) + stats.norm(0.7, 0.5).logpdf(0.3))


def test_a_value_outside_the_bounds_has_no_posterior():
    loaded = model(estimating("rho, 0.3, normal_pdf, 0.7, 0.5;", "estimated_params_bounds; rho, 0, 0.4; end;"))
    result = loaded.likelihood(data=DATA, rho=0.6)
    assert (result.log_likelihood, result.log_prior) == (close(exact(0.6)), -math.inf)
    assert "outside the bounds" in notes(loaded)


def test_set_and_std_go_before_params_and_params_before_the_start():
    loaded = model(estimating("rho, 0.3; stderr e, 1;")).with_params({"rho": 0.1, "stderr e": 3, "mu": 1})
    assert loaded.likelihood(data=DATA).log_likelihood == close(exact(0.1, 3, 1))
    assert loaded.likelihood(data=DATA, rho=0.2, mu=2, std={"e": 4}).log_likelihood == close(exact(0.2, 4, 2))


def test_the_file_is_seen_at_its_estimation_even_after_a_simulation():
    text = HEAD + "stoch_simul(order=1);\nmu = 1; rho = oo_.var/10;\nvarobs y; estimation; mu = 5; this is wrong ("
    assert fit(text).log_likelihood == close(exact(4 / 0.75 / 10, mean=1))
    assert fit(text, {"mu": 3}).log_likelihood == close(exact(4 / 0.75 / 10, mean=3))


def test_an_estimated_value_does_not_reach_assignments():
    text = """var y; varexo e; parameters rho scale; rho = 0.5; scale = 2*rho;
    model; y = rho*y(-1) + scale*e; end; shocks; var e; stderr 1; end; varobs y;
    estimated_params; rho, 0.8; end; estimation;"""
    loaded = model(text)
    assert loaded.likelihood(data=DATA).log_likelihood == close(exact(0.8, 1))
    assert "`rho` is estimated, but `scale` keeps" in notes(loaded)
    assert loaded.with_params({"rho": 0.8}).solve().B[0, 0] == close(1)
    assert loaded.solve(rho=0.8).B[0, 0] == close(1.6)


def test_a_file_with_no_calibration_takes_its_starting_values():
    text = """var y; varexo e; parameters rho; model; y = rho*y(-1) + e; end; varobs y;
    estimated_params; rho, beta_pdf, 0.6, 0.1; stderr e, inv_gamma_pdf, 3, inf; end; steady; estimation;"""
    assert model(text).solve().irf(2)["e", "y"] == close([1, 0.6])  # a unit shock, as `e` has no variance yet
    assert fit(text).log_likelihood == close(exact(0.6, 3))


@pytest.mark.parametrize(("entry", "covariance"), [("corr e, u = 0.5;", 0.5 * 3 * 2), ("var e, u = 0.5;", 0.5)])
def test_a_correlation_stays_one_and_a_covariance_stays_one(entry, covariance):
    text = f"""var y; varexo e u; model; y = 0.5*y(-1) + e + u; end; varobs y;
    shocks; var e; stderr 1; var u; stderr 2; {entry} end; estimated_params; stderr e, 3; end; estimation;"""
    assert fit(text).log_likelihood == close(exact(sigma=math.sqrt(13 + 2 * covariance)))
    solution = model(text).with_params({"stderr e": 3}).solve()
    assert solution.moments().variance["y"] == close((13 + 2 * covariance) / 0.75)


@pytest.mark.parametrize(
    "lines", ["shocks; var y; stderr 0.7; end;", "estimated_params; stderr y, 0.7; end;", "M_.H = 0.49;"]
)
def test_a_measurement_error(lines):
    assert fit(f"{OBSERVED}{lines}\nestimation;").log_likelihood == close(exact(error=0.7))


def test_rows_and_their_flags():
    text = OBSERVED + "estimation(first_obs=2, nobs=7, presample=2);"
    assert fit(text).log_likelihood == close(exact(y=Y[1:8]) - exact(y=Y[1:3]))
    assert fit(text, first_obs=4, presample=0).log_likelihood == close(exact(y=Y[3:]))
    assert fit(text, prefilter=True, presample=0).log_likelihood == close(exact(y=Y[1:8] - Y[1:8].mean()))


def test_a_trend_counts_the_rows_of_the_file():
    text = OBSERVED + "observation_trends; y (rho/10); end; estimation(first_obs=3);"
    trend = 0.05 * np.arange(3, 11)
    assert fit(text).log_likelihood == close(exact(y=Y[2:] - trend))
    assert fit(text, prefilter=True).log_likelihood == close(exact(y=Y[2:] - trend - (Y[2:] - trend).mean()))


def test_loglinear_takes_logs_of_the_data_unless_they_are_taken():
    text = """var y; varexo e; model; log(y/2) = 0.5*log(y(-1)/2) + e; end; initval; y = 2; end;
    shocks; var e; stderr 2; end; varobs y; estimation(loglinear);"""
    assert fit(text).log_likelihood == close(exact(mean=math.log(2), y=np.log(Y)))
    assert fit(text, logdata=True).log_likelihood == close(exact(mean=math.log(2)))


@pytest.mark.parametrize("names", [None, ["rho", "e"]])
def test_a_mode_file_goes_before_the_start(tmp_path, names):
    labels = {"parameter_names": np.array(names, dtype=object)} if names else {}
    scipy.io.savemat(tmp_path / "m_mode.mat", {"xparam1": [0.2, 3.0] if names else [3.0, 0.2], **labels})
    text = (
        OBSERVED + "stoch_simul(order=1); estimated_params; rho, 0.6; stderr e, 1; end; estimation(mode_file=m_mode);"
    )
    loaded = model(text, str(tmp_path / "m.mod"))
    assert loaded.likelihood(data=DATA).log_likelihood == close(exact(0.2, 3))
    assert loaded.with_params(tmp_path / "m_mode.mat").solve().irf(2)["e", "y"] == close([3, 0.6])


def test_a_missing_mode_file_is_a_warning():
    loaded = model(OBSERVED + "estimated_params; rho, 0.6; end; estimation(mode_file=lost);")
    assert loaded.likelihood(data=DATA).log_likelihood == close(exact(0.6))
    assert "`lost` is missing" in notes(loaded)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "estimation;", "add a line such as `varobs"),
        (HEAD + "varobs yy; estimation;", "did you mean `y`"),
        (estimating("rh, 0.3;"), "did you mean `rho`"),
        (estimating("e, 0.3;"), "write `stderr e`"),
        (estimating("rho, 0.3; rho, 0.4;"), "estimated twice"),
        (estimating("rho, 0.3 mu, 1;"), "m.mod:5:"),
        (estimating("rho, bta_pdf, 0.5, 0.1;"), "did you mean `beta_pdf`"),
        (estimating("rho, 0.3, 0, beta_pdf, 0.5, 0.1;"), "too many or too few"),
        (estimating("rho, beta_pdf, 0.9, 0.5;"), "must be below 0.3"),
        (estimating("rho, 0.3; mu, normal_pdf, 0, 1;"), "no prior for `rho`"),
        (estimating("rho, 0.3, 0.4, 1;"), "starts at 0.3, outside its bounds"),
        (estimating("rho, lost;"), "`lost`"),
        (OBSERVED + "rho.prior(shape=beta, mean=0.5, stdev=0.1);\nestimation;", "this way to give a prior"),
        (OBSERVED + "estim_params_.param_vals(1, 2) = 0.3;\nestimation;", "changes to `estim_params_`"),
        (OBSERVED + "estimation(heteroskedastic_filter);", "`heteroskedastic_filter` is not obeyed"),
        (OBSERVED + "estimation(first_obs=4, nobs=9);", "needs 12 rows"),
        (OBSERVED + "estimation(nobs=[5:9]);", "one whole number"),
        (OBSERVED + "mu = 1; estimation(prefilter=1);", "steady state of `y` is not zero"),
        (OBSERVED + "estimation(diffuse_filter, lik_init=2);", "give only one"),
    ],
)
def test_a_fault_stops_only_the_commands_with_data(text, words):
    with pytest.raises(lede.ModelError, match=words):
        fit(text)
    assert model(text).solve().A[0, 0] == 0.5


def test_a_unit_root_is_pointed_to_the_diffuse_filter():
    with pytest.raises(lede.NoStableSolutionError, match=r"(?s)unit root \(in `y`\).*diffuse_filter"):
        fit(OBSERVED, {"rho": 1})
    steps = stats.norm(0, 2).logpdf(np.diff(Y)).sum()
    assert fit(OBSERVED, {"rho": 1}, diffuse_filter=True).log_likelihood == close(steps - math.log(math.tau) / 2)


@pytest.mark.parametrize(
    "table", ["parameter,value\nrho,0.25\nstderr e,3\n", "Value;Parameter;mode\n0,25;rho;1\n3;stderr e;1\n"]
)
def test_params_reach_every_command(cli, tmp_path, table):
    (tmp_path / "p.csv").write_text(table)
    flags, text = ("--params", "p.csv", "--format", "json"), HEAD + "stoch_simul(order=1, irf=2);"
    assert [row["y"] for row in cli("irf", *flags, text=text).tables["irf"]] == close([3, 0.75])
    assert [row["y"] for row in cli("run", *flags, text=text).tables["01_stoch_simul_irf"]] == close([3, 0.75])
    swept = cli("sweep", "--grid", "rho=0:0:1", "--report", "std:y", *flags, text=text).tables["sweep"]
    assert swept[0]["std:y"] == close(3)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("parameter,value\nrh,0.25\n", "did you mean `rho`"),
        ("parameter,value\nrho,high\n", "p.csv:2:5"),
        ("parameter,value\nrho,0.1\nrho,0.2\n", "given twice"),
        ("name,number\nrho,0.1\n", "needs the columns"),
    ],
)
def test_a_bad_params_file(cli, tmp_path, table, words):
    (tmp_path / "p.csv").write_text(table)
    result = cli("irf", "--params", "p.csv", text=HEAD)
    assert (result.code, words in result.err) == (1, True), result.err


def test_as_in_dynare_a_correlation_that_starts_at_zero_leaves_a_calibrated_covariance():
    text = """var y; varexo e u; model; y = 0.5*y(-1) + e + u; end; varobs y;
    estimated_params; stderr e, 3; corr u, e, 0; end;
    shocks; var e; stderr 1; var u; stderr 2; corr e, u = 0.5; end; estimation;"""
    loaded = model(text).with_params({"corr e u": 0.9})
    assert loaded.likelihood(data=DATA).log_likelihood == close(exact(sigma=math.sqrt(13 + 2)))
    assert "`corr u e` has no effect" in notes(loaded)
    free = model(text.replace("corr e, u = 0.5;", "")).with_params({"corr e u": 0.9})
    assert free.likelihood(data=DATA).log_likelihood == close(exact(sigma=math.sqrt(13 + 2 * 0.9 * 6)))


@pytest.mark.parametrize("size", [1e-10, 1e-20])
@pytest.mark.parametrize("walk", ["t = t(-1) + u", "t = t(-1) + size*v"])
@pytest.mark.parametrize("level", ["t", "s(-1)"])
def test_a_level_that_hardly_moves_is_still_unknown(size, walk, level):
    def result(size):
        text = f"""var y t s c; varexo e u v; parameters size; size = {size};
        model(linear); y = {level} + c; s = t(-1); {walk}; c = 0.5*c(-1) + e + 0*u + 0*v; end;
        shocks; var e; stderr 2; var u; stderr size; var v; stderr 1; end; varobs y;"""
        return fit(text, diffuse_filter=True).log_likelihood

    assert result(size) == pytest.approx(result(0), abs=1e-8)


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("estimated_params; rho, 0.3; end; calib_smoother;", "would use the calibration"),
        ("estimated_params; stderr e, inv_gamma_pdf, 2, 1, 0.5; end; estimation;", "its log prior differs"),
    ],
)
def test_a_result_that_is_not_dynares_says_so(rest, words):
    said = []
    lede.load("m.mod", text=OBSERVED + rest, notify=said.append).with_data(DATA).likelihood()
    assert any(words in note.message and note.warning for note in said)


def test_a_helper_finds_the_estimated_values_in_the_model_struct(tmp_path):
    (tmp_path / "level.m").write_text("function y = level(x)\nglobal M_\ny = M_.params(2) + x;\n")
    text = OBSERVED + "steady_state_model; y = level(0); end; estimated_params; mu, 0.7; end; estimation;"
    loaded = model(text, str(tmp_path / "m.mod"))
    assert loaded.likelihood(data=DATA).log_likelihood == close(exact(mean=0.7))
    assert loaded.estimate(data=DATA, draws=0).converged
