"""The quick log posterior, against the plain way, closed forms and differences. All data are made up."""

import math
import pickle
import re

import numpy as np
import pytest

import lede_cli as lede
from lede_cli.problem.log_posterior import LogPosterior
from lede_cli.solvers.filtering.kalman import run_filter

KEYNESIAN = """
var x p i g u dx pobs; varexo eg eu ei; parameters kappa phi rho mean trend;
kappa = 0.2; phi = 1.5; rho = 0.6; mean = 0; trend = 0.01;
model(linear);
x = x(+1) - (i - p(+1)) + g; p = 0.99*p(+1) + kappa*x + u; i = 0.5*i(-1) + 0.5*phi*p + ei;
g = rho*g(-1) + 0.1*g(-2) + eg; u = 0.4*u(-1) + eu; dx = x - x(-1); pobs = p + mean;
end;
shocks; var eg; stderr 0.5; var eu; stderr 0.3; var ei; stderr 0.2; SHOCKS end;
varobs dx pobs i;
estimated_params;
kappa, gamma_pdf, 0.2, 0.1; phi, normal_pdf, 1.5, 0.4; rho, beta_pdf, 0.6, 0.15; stderr eg, inv_gamma_pdf, 0.5, 2;
MORE
end;
"""
GROWTH = """
var y c k a; varexo e; parameters alpha beta delta rho scale;
alpha = 0.3; beta = 0.97; delta = 0.1; rho = 0.8; scale = 1;
model;
1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta); y = OUTPUT; k = y - c + (1 - delta)*k(-1); log(a) = rho*log(a(-1)) + e;
end;
initval; y = 1.4; c = 1.1; k = 3; a = 1; end;
shocks; var e; stderr 0.1; var c; stderr 0.05; end;
varobs y c;
estimated_params;
alpha, beta_pdf, 0.3, 0.05; delta, beta_pdf, 0.1, 0.03; rho, beta_pdf, 0.7, 0.1; stderr c, gamma_pdf, 0.05, 0.02;
end;
"""
LEVELS = "y = scale*k^alpha; c = y - delta*k; a = 1;"
CAPITAL = "k = (scale*alpha/(1/beta - 1 + delta))^(1/(1 - alpha));"
CALIBRATED = "k = 3; scale = (1/beta - 1 + delta)/alpha*k^(1 - alpha);"
PROGRAM = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
global noisy
params = M_.params; alpha = params(1); beta = params(2); delta = params(3); scale = params(5);
check = alpha > 0.45; disp('solving'); warning('solved');
%s
params(5) = scale; ys = [y; c; k; a];
"""
TRENDING = """
var y level cycle; varexo e u; parameters rho drift; rho = 0.5; drift = 0.1;
model(linear); level = level(-1) + e; cycle = rho*cycle(-1) + 0.2*(level - level(-1)) + drift + u;
y = level + cycle; end;
initval; level = 2; end;
shocks; var e; stderr 0.3; var u; stderr 0.5; end;
varobs y;
estimated_params; rho, beta_pdf, 0.5, 0.2; drift, normal_pdf, 0.1, 0.2; stderr e, gamma_pdf, 0.3, 0.1; end;
"""
PLANNER = """
var p x u; varexo e; parameters kappa weight rho target; kappa = 0.2; weight = 0.3; rho = 0.5; target = 0.1;
model; p = 0.99*p(+1) + kappa*x + u; u = rho*u(-1) + e; end;
shocks; var e; stderr 0.5; var x; stderr 0.3; end;
planner_objective p^2 + weight*(x - target)^2;
varobs p x;
estimated_params; kappa, gamma_pdf, 0.2, 0.05; weight, gamma_pdf, 0.3, 0.1; rho, beta_pdf, 0.5, 0.1; end;
"""
AR1 = """
var y; varexo e; parameters rho mu; rho = 0.5; mu = 1;
model; y - log(mu) = rho*(y(-1) - log(mu)) + e; end;
shocks; var e; stderr 1; end;
varobs y;
estimated_params; rho, 0.5, -2, 2; mu, 1, -5, 5; stderr e, 1; end;
"""


def keynesian(more="", shocks="", after=""):
    return KEYNESIAN.replace("MORE", more).replace("SHOCKS", shocks) + after


def growth(steady="", output="scale*a*k(-1)^alpha", before=""):
    text = GROWTH.replace("OUTPUT", output).replace("model;", before + "model;")
    return text + (f"steady_state_model; {steady} end;" if steady else "")


MEAN = "mean, normal_pdf, 0.3, 0.2;"
RAMSEY = "ramsey_model(planner_discount=0.99, instruments=(x));"
# The text, the options, and the files beside it.
CASES = {
    "linear": (keynesian(), {}, {}),
    "constant": (keynesian(MEAN), {"presample": 3, "lik_init": 2}, {}),
    "settled": (keynesian("stderr dx, gamma_pdf, 0.2, 0.05;"), {"lik_init": 4}, {}),
    "gaps": (keynesian(MEAN), {"presample": 2}, {}),
    "prefilter": (keynesian(), {"prefilter": True, "first_obs": 3}, {}),
    "trend": (keynesian("trend, normal_pdf, 0, 0.02;", after="observation_trends; pobs (2*trend); end;"), {}, {}),
    "stated correlation": (keynesian(shocks="corr eg, eu = 0.4;"), {}, {}),
    "stated covariance": (keynesian(shocks="var eg, eu = 0.03;"), {}, {}),
    "estimated correlation": (
        keynesian("corr ei, eg, normal_pdf, 0.1, 0.3; corr dx, i, normal_pdf, 0, 0.3;", "var dx = 0.1; var i = 0.2;"),
        {},
        {},
    ),
    "searched": (growth(), {}, {}),
    "loglinear": (growth(), {"loglinear": True, "lik_init": 2}, {}),
    "formulas": (growth(CAPITAL + LEVELS), {"loglinear": True}, {}),
    "formulas that set a parameter": (growth(CALIBRATED + LEVELS), {}, {}),
    "formulas with functions": (growth("k = 6*normcdf(alpha, 0.3, 2);" + CALIBRATED[6:] + LEVELS), {}, {}),
    "helper": (
        growth("k = capital(alpha, beta, delta);" + LEVELS),
        {},
        {"capital.m": f"function k = capital(alpha, beta, delta)\nscale = 1; {CAPITAL}"},
    ),
    "program": (growth(), {}, {"m_steadystate.m": PROGRAM % (CAPITAL + LEVELS)}),
    "program that sets a parameter": (growth(), {}, {"m_steadystate.m": PROGRAM % (CALIBRATED + LEVELS)}),
    "program that reads a global": (
        growth(before="global wanted\nwanted = 3;\n"),
        {},
        {"m_steadystate.m": PROGRAM % ("global wanted\nk = wanted;" + CALIBRATED[6:] + LEVELS)},
    ),
    "program that loads a file": (
        growth(before="wanted = 3;\nsave targets wanted\n"),
        {},
        {"m_steadystate.m": PROGRAM % ("load targets\nk = wanted;" + CALIBRATED[6:] + LEVELS)},
    ),
    "external function": (
        growth(output="a*made(k(-1), alpha)", before="external_function(name=made, nargs=2, first_deriv_provided);"),
        {},
        {"made.m": "function [y, d] = made(k, alpha)\ny = k^alpha; d = [alpha*y/k, y*log(k)];"},
    ),
    "diffuse": (TRENDING, {"diffuse_filter": True}, {}),
    "diffuse gaps": (TRENDING, {"diffuse_filter": True, "presample": 4}, {}),
    "mixed start": (TRENDING, {"lik_init": 5}, {}),
    "commitment": (PLANNER + RAMSEY, {}, {}),
    "commitment with formulas": (PLANNER + "steady_state_model; u = 0; p = kappa*x/0.01; end;" + RAMSEY, {}, {}),
    "discretion": (
        PLANNER.replace("model;", "model(linear);").replace("(x - target)", "x")
        + "discretionary_policy(planner_discount=0.99, instruments=(x));",
        {},
        {},
    ),
}


def estimation_of(folder, text, options=(), files=(), gaps=False, notes=None):
    for name, content in {"m.mod": text, **dict(files)}.items():
        (folder / name).write_text(content)
    random = np.random.default_rng(0)
    data = {name: 0.3 * random.normal(size=24) for name in ("dx", "pobs", "i", "p", "x")}
    data |= {name: level * np.exp(0.1 * random.normal(size=24)) for name, level in (("y", 1.4), ("c", 1.1))}
    for series in data.values() if gaps else ():
        series[random.random(24) < 0.3] = np.nan
    notify = (lambda note: None) if notes is None else notes.append
    return lede.load(folder / "m.mod", notify=notify).with_data(data, **dict(options))


def plain(estimation, x):
    try:
        model = estimation.at(x, quiet=True)
    except lede.LedeError:
        return -math.inf
    return run_filter(model.space, model.deviations).contributions[estimation.sample.presample :].sum()


def prior_draws(estimation, count):
    shares = np.random.default_rng(1).uniform(0.002, 0.998, (len(estimation.names), count))
    draws = np.array([item.prior.quantile(share) for item, share in zip(estimation.estimated, shares)]).T
    return draws.clip(estimation.lower, estimation.upper)


@pytest.mark.parametrize("case", CASES)
def test_values_and_gradients(case, tmp_path, capsys):
    notes = []
    estimation = estimation_of(tmp_path, *CASES[case], gaps="gaps" in case, notes=notes)
    _, said = estimation.sample, len(notes)
    posterior, draws = LogPosterior(estimation), prior_draws(estimation, 4)
    assert posterior.has_exact_gradient == (case != "discretion")
    parts = [posterior.parts(x) for x in draws]
    x = 0.8 * estimation.start + 0.2 * draws[0]
    value, gradient = posterior.with_gradient(x)
    assert (len(notes), *capsys.readouterr()) == (said, "", "")
    assert posterior.tally["loop"] == 0
    assert posterior.tally["differences"] == (case == "discretion")

    assert np.isfinite(parts).all(axis=1).sum() >= 3
    for draw, (likelihood, prior) in zip(draws, parts):
        assert likelihood == pytest.approx(plain(estimation, draw), rel=1e-8)
        assert prior == estimation.log_prior(draw)
    slopes = [(posterior.value(x + step) - posterior.value(x - step)) / 2e-6 for step in 1e-6 * np.eye(len(x))]
    assert gradient == pytest.approx(slopes, rel=2e-5, abs=1e-5)

    # The same bits, after other calls and in a copy that has made none.
    for other in (posterior, pickle.loads(pickle.dumps(posterior))):
        assert other.value(x) == value
        assert other.with_gradient(x)[1].tolist() == gradient.tolist()


def test_an_autoregression_has_its_closed_form(tmp_path):
    estimation, (rho, mu, size) = estimation_of(tmp_path, AR1), (0.7, 3.0, 0.4)
    y = estimation.sample.values[:, 0] - math.log(mu)
    errors = np.append(y[0] * math.sqrt(1 - rho**2), y[1:] - rho * y[:-1])
    expected = math.log(1 - rho**2) / 2 - len(y) * math.log(math.tau * size**2) / 2 - errors @ errors / size**2 / 2
    value, gradient = LogPosterior(estimation).with_gradient(np.array([rho, mu, size]))
    assert value == pytest.approx(expected, rel=1e-12)
    assert gradient[2] == pytest.approx(errors @ errors / size**3 - len(y) / size, rel=1e-11)


@pytest.mark.parametrize(
    ("text", "x", "reason"),
    [
        (AR1, [0.5, 1, 1], ""),
        (AR1, [2.5, 1, 1], "bounds"),
        (AR1, [math.nan, 1, 1], "bounds"),
        (AR1, [0.5, 1, math.inf], "bounds"),
        (AR1, [0.5, -1, 1], "steady state"),
        (AR1 + "steady_state_model; y = log(mu); end;", [0.5, -1, 1], "steady state"),
        (AR1 + "steady_state_model; y = 0; end;", [0.5, 2, 1], "steady state"),
        (AR1, [1.5, 1, 1], "no stable solution"),
        (AR1, [1 - 1e-7, 1, 1], "no stable solution"),
        (AR1, [0.5, 1, 0], "singular"),
        (AR1, [0.5, 1, 1e200], "covariance"),
        (keynesian(), [0.2, 0.5, 0.6, 0.5], "indeterminate"),
        (keynesian(shocks="var eg, eu = 0.1;"), [0.2, 1.5, 0.6, 0.2], "covariance"),
    ],
)
def test_a_point_with_no_likelihood_has_its_reason(text, x, reason, tmp_path):
    estimation = estimation_of(tmp_path, text)
    posterior = LogPosterior(estimation)
    value, gradient = posterior.with_gradient(np.array(x))
    assert (value == -math.inf) == bool(reason) == (not gradient.any())
    assert (posterior.why(x), posterior.why(estimation.start), posterior.why(x)) == (reason, "", reason)


def test_a_start_with_no_solution_does_not_prevent_the_shortcuts(tmp_path):
    estimation = estimation_of(tmp_path, keynesian().replace("phi, normal", "phi, 0.5, normal"))
    posterior, x = LogPosterior(estimation), np.array([0.2, 1.5, 0.6, 0.5])
    assert posterior.why(estimation.start) == "indeterminate"
    assert posterior.has_exact_gradient
    assert posterior.parts(x)[0] == pytest.approx(plain(estimation, x), rel=1e-10)


def test_a_program_can_refuse_a_point_and_never_runs_out_of_steps(tmp_path, monkeypatch):
    monkeypatch.setattr("lede_cli.limits.MATLAB_STEPS", 2000)
    estimation = estimation_of(tmp_path, *CASES["program"])
    posterior = LogPosterior(estimation)
    assert posterior.why([0.5, 0.1, 0.7, 0.05]) == "steady state"
    assert all(math.isfinite(posterior.value(estimation.start + n * 1e-4)) for n in range(60))


def test_a_program_keeps_nothing_from_one_point_to_the_next(tmp_path):
    counting = "persistent n\nn = [n 1]; noisy = [noisy 1]; k = 1 + numel(n) + numel(noisy);" + CALIBRATED[6:] + LEVELS
    estimation = estimation_of(tmp_path, growth(), files={"m_steadystate.m": PROGRAM % counting})
    fixed = estimation_of(tmp_path, growth(CALIBRATED + LEVELS))
    posterior = LogPosterior(estimation)
    for x in prior_draws(estimation, 3):
        assert posterior.parts(x)[0] == pytest.approx(plain(fixed, x), rel=1e-9)


def test_a_program_draws_the_same_numbers_at_each_point(tmp_path):
    program = PROGRAM % ("k = 3 + 1e-10*rand;" + CALIBRATED[6:] + LEVELS)
    posterior = LogPosterior(estimation := estimation_of(tmp_path, growth(), files={"m_steadystate.m": program}))
    assert posterior.value(estimation.start) == posterior.value(estimation.start) > -math.inf


@pytest.mark.parametrize("case", ["estimated correlation", "loglinear", "diffuse gaps", "settled"])
def test_wild_values_raise_nothing(case, tmp_path):
    text, options, _ = CASES[case]
    estimation = estimation_of(
        tmp_path, re.sub(r"\w+_pdf, ([\d.]+), [\d.]+", r"\1", text), options, gaps="gaps" in case
    )
    posterior, random = LogPosterior(estimation), np.random.default_rng(0)
    for _ in range(12):
        x = estimation.start.copy()
        x[random.integers(len(x))] = random.choice([0, 1, -1, 1e-300, 1e-20, 1e20, 1e150, -1e300])
        value, gradient = posterior.with_gradient(x)
        assert value < math.inf and np.isfinite(gradient).all()
        assert (value == -math.inf) == bool(posterior.why(x))


def test_a_helper_finds_the_estimated_values_in_its_globals(tmp_path):
    helper = (
        f"function k = capital(scale)\nglobal M_\nalpha = M_.params(1); beta = 0.97; delta = M_.params(3); {CAPITAL}"
    )
    estimation = estimation_of(tmp_path, growth("k = capital(1);" + LEVELS), files={"capital.m": helper})
    posterior, x = LogPosterior(estimation), np.array([0.35, 0.08, 0.5, 0.04])
    assert posterior.parts(x)[0] == pytest.approx(plain(estimation_of(tmp_path, growth()), x), rel=1e-9)


def test_a_copy_that_lacks_what_the_model_needs_says_so(tmp_path):
    program = PROGRAM % ("global wanted\nk = wanted(3);" + CALIBRATED[6:] + LEVELS)
    text = growth(before="global wanted\nwanted = @(k) k;\n")
    posterior = LogPosterior(estimation := estimation_of(tmp_path, text, files={"m_steadystate.m": program}))
    assert math.isfinite(posterior.value(estimation.start))
    with pytest.raises(lede.LedeError, match="a worker gets another likelihood"):
        pickle.loads(pickle.dumps(posterior))
