"""Estimates against closed forms: the mean and the size of independent normal observations, and an autoregression."""

import json
import math
import os

import numpy as np
import pytest
from helpers import close, example, model, notes
from scipy import stats

import lede_cli as lede
from lede_cli.solvers.posterior import sampling

Y = np.random.default_rng(3).normal(1, 2, 25).round(3)
CSV = "y\n" + "\n".join(map(str, Y))
HEAD = """var y; varexo e; parameters mu rho; mu = 0; rho = 0;
model(linear); y = mu + rho*(y(-1) - mu) + e; end;
shocks; var e; stderr 2; end; varobs y;
"""
# A normal prior on the mean is conjugate.
CONJUGATE = HEAD + "estimated_params; mu, normal_pdf, 0, 0.5; end;\n"
PRECISION = 4 + len(Y) / 4
POSTERIOR = stats.norm(Y.sum() / 4 / PRECISION, PRECISION**-0.5)
MARGINAL = stats.multivariate_normal(np.zeros(len(Y)), 4 * np.eye(len(Y)) + 0.25).logpdf(Y)


@pytest.fixture(scope="module")
def drawn():
    return model(CONJUGATE).estimate(data={"y": Y}, draws=1500, chains=2)


@pytest.fixture
def reused(drawn, monkeypatch):
    """For tests of what becomes of the draws: the sampler hands back the first of those above, which this gives."""
    whole = drawn.sampled
    few = whole._replace(values=whole.values[:, :15], log_posterior=whole.log_posterior[:, :15])
    monkeypatch.setattr(sampling, "sample", lambda *a, **k: few)
    return few.values.ravel()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "d.csv").write_text(CSV)
    return tmp_path


@pytest.mark.parametrize("start", [1, -1])
def test_maximum_likelihood_has_the_textbook_standard_errors(start):
    result = model(HEAD + f"estimated_params; mu, 0; stderr e, {start}; end;").estimate(data={"y": Y})
    assert result.value.values == close([Y.mean(), Y.std()], 1e-5)
    assert result.std_error.values == close([Y.std() / 5, Y.std() / 50**0.5], 1e-3)
    assert result.log_likelihood == close(stats.norm(Y.mean(), Y.std()).logpdf(Y).sum(), 1e-8)
    assert (result.draws, math.isnan(result.log_posterior), math.isnan(result.laplace)) == (None, True, True)


def test_a_deviation_of_the_other_sign_is_no_other_mode():
    loaded = model(HEAD + "estimated_params; mu, 0; stderr e, 1; end;")
    assert (len(loaded.estimate(data={"y": Y}).modes), notes(loaded)) == (1, "")


def test_setting_an_estimated_value_is_said_not_to_hold_it(cli, folder):
    assert "only a start" in cli("estimate", "--data", "d.csv", "--draws", 0, "--set", "mu=1", text=CONJUGATE).err


def test_a_conjugate_posterior(drawn):
    assert (drawn.mode["mu"], drawn.std_error["mu"], drawn.laplace) == close(
        (POSTERIOR.mean(), POSTERIOR.std(), MARGINAL), 1e-4
    )
    assert (drawn.value["mu"], drawn.marginal) == pytest.approx((POSTERIOR.mean(), MARGINAL), abs=0.03)
    assert (drawn.lower["mu"], drawn.upper["mu"]) == pytest.approx(POSTERIOR.interval(0.9), abs=0.07)
    assert (drawn.draws["mu"].shape, drawn.converged) == ((2, 1500), True)


def test_arviz_gets_the_draws(drawn):
    assert np.array_equal(drawn.to_arviz()["posterior"]["mu"].values, drawn.draws["mu"])


@pytest.mark.parametrize("picture", ["densities", "traces", "slices"])
def test_each_picture_is_drawn(drawn, picture, tmp_path):
    lede.plot(drawn.report(picture), tmp_path / "p.svg")
    assert "mu" in (tmp_path / "p.svg").read_text("utf-8")


def test_the_pictures_show_the_density_and_its_log(drawn):
    posterior, prior = drawn.report("densities").picture().panels[0].lines
    assert posterior.y == pytest.approx(POSTERIOR.pdf(posterior.x), abs=0.15)
    assert prior.y == close(stats.norm(0, 0.5).pdf(prior.x))
    cut = drawn.report("slices").picture().panels[0].lines[0]
    assert cut.y == close(POSTERIOR.logpdf(cut.x) - POSTERIOR.logpdf(POSTERIOR.mean()), 1e-4)


def test_the_table_for_a_paper_has_no_empty_column(drawn):
    latex = lede.render(drawn.report(), "latex")
    assert r"parameter & prior(mean, std) & mode & mean & lower & upper & r\_hat & ess" in latex


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "estimated_params; mu, 0, -1, 0.2; end;", "on a bound of `mu`"),
        (HEAD.replace("stderr 2", "stderr 9") + "estimated_params; stderr y, 1; end;", "on a bound of `stderr y`"),
        (
            HEAD.replace("+ e;", "+ (1 + rho)*e;").replace("rho*(y", "0*(y") + "estimated_params; rho; stderr e; end;",
            "flat along",
        ),
        (
            HEAD.replace("y = mu +", "y = mu^2 +") + "estimated_params; mu, 0.5, normal_pdf, 0.1, 1; end;",
            "another mode",
        ),
    ],
)
def test_a_doubtful_mode_is_named(text, words):
    loaded = model(text)
    loaded.estimate(data={"y": Y + 1}, draws=0)
    assert words in notes(loaded)


def test_too_few_draws_are_said_to_be_so(cli, folder):
    result = cli("estimate", "--data", "d.csv", "--draws", 20, "--chains", 2, text=CONJUGATE)
    assert (result.code, "not converged for `mu`" in result.err, "NOT CONVERGED" in result.out) == (0, True, True)


def test_estimates_and_draws_feed_other_commands(cli, folder, reused):
    assert cli("estimate", "--data", "d.csv", "-o", "fit/", text=CONJUGATE).code == 0
    assert np.loadtxt(folder / "fit/draws.csv", delimiter=",", skiprows=1)[:, 3] == close(reused)
    steady = cli("steady", "m.mod", "--params", "fit/estimates.csv", "--format", "json").tables["steady_state"]
    moments = cli("moments", "m.mod", "--posterior", "fit", "--format", "json").tables["moments"]
    assert (steady[0]["value"], moments[0]["mean"]) == close((reused.mean(),) * 2)


def test_an_interrupted_run_replaces_no_finished_file(cli, folder, reused, monkeypatch):
    sample = sampling.sample
    monkeypatch.setattr(sampling, "sample", lambda *a, **k: sample(*a, **k)._replace(interrupted=True))
    (folder / "out.csv").write_text("finished")
    result = cli("estimate", "--data", "d.csv", "-o", "out.csv", text=CONJUGATE)
    assert (result.code, (folder / "out.csv").read_text()) == (130, "finished")
    assert len((folder / "out_draws.unfinished.csv").read_text().splitlines()) == 31
    assert "was interrupted" in cli("irf", "m.mod", "--posterior", "out_draws.unfinished.csv").err


@pytest.mark.parametrize("flags", [("-o", "nowhere/x.csv"), ("--table", "drawz"), ("--picture", "traces")])
def test_a_slip_in_the_output_is_found_before_the_work(cli, flags):
    assert "datafile" not in cli("estimate", *flags, text=CONJUGATE).err


def test_a_run_carries_the_estimates_into_later_statements(cli, folder):
    text = (
        HEAD
        + "estimated_params; mu, 0; stderr e, 1; end;"
        + "estimation(datafile=d, mode_compute=4, forecast=2); stoch_simul(order=1);"
    )
    result = cli("run", "--workspace", "w.json", "--format", "json", text=text)
    moments, left = result.tables["02_stoch_simul_moments"][0], json.loads((folder / "w.json").read_text())["oo_"]
    assert (moments["mean"], moments["std"]) == close((Y.mean(), Y.std()), 1e-5)
    assert (left["mle_mode"]["parameters"]["mu"], left["mle_mode"]["shocks_std"]["e"]) == close(
        (Y.mean(), Y.std()), 1e-5
    )
    assert np.ravel(left["SmoothedShocks"]["e"]) == close(Y - Y.mean(), 1e-4)
    assert np.ravel(left["forecast"]["Mean"]["y"]) == close([Y.mean()] * 2, 1e-4)
    assert "does not need `mode_compute`" in result.err
    assert sorted(os.listdir(folder)) == ["d.csv", "m.mod", "w.json"]


def test_a_run_leaves_the_steady_state_of_the_start_as_dynare_does(folder):
    (folder / "m.mod").write_text(HEAD + "estimated_params; mu, 0.5; end; estimation(datafile=d);")
    left = lede.run(folder / "m.mod", notify=lambda note: None).workspace["oo_"]
    assert (left["steady_state"], left["dr"]["ys"]) == close((0.5, Y.mean()), 1e-5)


def test_a_later_estimation_reads_the_mode_file_of_an_earlier_one(cli, folder):
    first = "estimation(datafile=d, mh_replic=0); mu = 9; estimation(mode_compute=0, mode_file=m_mode); steady;"
    tables = cli("run", "--format", "json", text=CONJUGATE + first).tables
    assert tables["03_steady_steady_state"][0]["value"] == close(POSTERIOR.mean(), 1e-5)


@pytest.mark.parametrize("nobs", [25, 5])
def test_the_mode_of_other_data_is_not_passed_off_as_the_mode(cli, folder, nobs):
    both = f"estimation(datafile=d, mh_replic=0, nobs={nobs}); estimation(mode_compute=0, mode_file=m_mode, nobs=25);"
    assert ("are not the mode" in cli("run", text=CONJUGATE + both).err) == (nobs == 5)


def test_mode_compute_0_keeps_the_start(cli, folder):
    text = CONJUGATE + "mu = 3; estimation(datafile=d, mode_compute=0, mh_replic=0); steady;"
    tables = cli("run", "--format", "json", text=text).tables
    assert tables["01_estimation_likelihood"][0]["log_likelihood"] == close(stats.norm(0, 2).logpdf(Y).sum())
    assert tables["02_steady_steady_state"][0]["value"] == 0


def test_a_run_with_draws_fills_the_posterior_fields(folder, reused):
    options = "datafile=d, mh_jscale=0.3, smoother, bayesian_irf, moments_varendo, forecast=2, irf=2"
    (folder / "m.mod").write_text(f"{CONJUGATE}estimation({options});")
    run = lede.run(folder / "m.mod", notify=lambda note: None)
    left, (mean, size) = run.workspace["oo_"], (reused.mean(), reused.std())
    assert run.errors == []
    assert left["posterior_mean"]["parameters"]["mu"] == close(mean)
    assert left["MarginalDensity"]["ModifiedHarmonicMean"] == pytest.approx(MARGINAL, abs=0.05)
    assert np.ravel(left["PosteriorIRF"]["dsge"]["Mean"]["y_e"]) == close([2, 0])
    assert left["PosteriorTheoreticalMoments"]["dsge"]["covariance"]["Mean"]["y"]["y"] == close(4)
    assert np.ravel(left["SmoothedShocks"]["Mean"]["e"]) == close(Y - mean)
    assert np.ravel(left["MeanForecast"]["Var"]["y"]) == close([size**2] * 2)
    assert stats.norm(reused, 2).cdf(np.ravel(left["PointForecast"]["HPDsup"]["y"])[0]).mean() == close(0.95)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::lede_cli.LedeWarning")
def test_priors_and_posteriors_are_one_block():
    found = example("nk_estimated").estimate(draws=20, chains=1)
    assert lede.render(found.report(), "table").count("stderr e_policy") == 1
    assert lede.render(found.report(), "latex").count(r"stderr e\_policy & inv\_gamma(0.15, 1)") == 1
    assert found.report().picture().panels[0].title.startswith("Phillips curve slope")
