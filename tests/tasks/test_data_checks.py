import numpy as np
import pytest
from helpers import MODELS, close, example, model

from lede_cli.solvers.filtering.expected import expected_samples
from lede_cli.tasks.data_checks import data_warnings

PERIODS = 120


def process(equation, std=1.0, options=""):
    text = f"var y; varexo e; model; {equation}; end; shocks; var e; stderr {std}; end; varobs y;"
    return model(f"{text} calib_smoother({options or 'first_obs=1'});")


def said(loaded, values):
    return " ".join(note.message for note in data_warnings(loaded.with_data({"y": values}).at()))


def autoregression(roots, seed=0, periods=PERIODS):
    from scipy.signal import lfilter

    return lfilter([1], np.poly(roots), np.random.default_rng(seed).normal(size=periods + 3000))[3000:]


def test_expected_squares_are_those_of_the_covariance_matrix():
    rule = process("y = 0.9*y(-1) + e").with_data({"y": [1.0]}).at().solution.natural_rule(np.eye(1))
    (found,) = expected_samples(rule, np.eye(1), np.array([0]), np.array([0.5]), 30)
    times = np.arange(30) - 14.5
    gamma = 0.9 ** np.abs(times[:, None] - times) / 0.19 + 0.5 * np.eye(30)
    trend, change = times @ gamma @ times / (times @ times) / 30, 2 * (gamma[0, 0] - gamma[0, 1])
    assert found[1:5] == close((gamma.mean(), gamma[0, 0] - gamma.mean(), trend, change))


@pytest.mark.parametrize("roots", [(0, 0), (-0.8, 0), (0.9, 0), (0.999, 0), (0.98, 0.95), (1, 0.3)])
@pytest.mark.parametrize("periods", [15, 200])
def test_the_models_own_data_draw_no_warning(roots, periods):
    is_walk = 1 in roots
    equation = f"y = {0 if is_walk else 0.1} + {sum(roots)}*y(-1) - {np.prod(roots)}*y(-2) + e"
    loaded = process(equation, options="diffuse_filter" * is_walk)
    level = 0 if is_walk else 0.1 / np.prod(1 - np.array(roots))
    assert not "".join(said(loaded, level + autoregression(roots, seed, periods)) for seed in range(10))


RATE = 1 + 0.2 * autoregression([0.9])
RATE_MODEL = "y = 0.1 + 0.9*y(-1) + e", 0.2


@pytest.mark.parametrize(
    ("equation", "std", "values", "message"),
    [
        ("y = 0.001 + 0.9*y(-1) + e", 0.002, RATE, "in percent and the model in fractions"),
        (*RATE_MODEL, RATE / 100, "in fractions and the model in percent"),
        (*RATE_MODEL, 4 * RATE, "is it annual and the model quarterly?"),
        ("y = 0.4 + 0.9*y(-1) + e", 0.8, RATE, "is it quarterly and the model annual?"),
        (*RATE_MODEL, RATE - RATE.mean(), "has its mean been taken out?"),
        ("y = 0.9*y(-1) + e", 0.2, RATE + 2, "prefilter=1"),
        ("y = 0.001 + 0.9*y(-1) + e", 0.002, 1 + RATE / 100, "a gross rate"),
        ("y = 0.9*y(-1) + 0.3 + e", 0.01, np.exp(3 + (RATE - 1) / 100), "in levels and the model in logs"),
        (*RATE_MODEL, RATE.cumsum(), "the model has no such trend"),
        (*RATE_MODEL, np.where(np.arange(PERIODS) == 6, -999, RATE), "is -999 in observation 7"),
        (*RATE_MODEL, np.ones(PERIODS), "is 1 in every period"),
        (*RATE_MODEL, [*RATE, np.nan, np.nan], "ends with 2 periods in which nothing is observed"),
    ],
)
def test_the_likely_cause_is_named(equation, std, values, message):
    assert message in said(process(equation, std), values)


def test_a_unit_root_is_judged_by_its_changes():
    walk, loaded = autoregression([1]), process("y = y(-1) + e", options="diffuse_filter")
    assert "`y` changes by about" in said(loaded, 100 * walk)
    assert "`y` rises by" in said(loaded, walk + np.arange(PERIODS))


def test_an_empty_series_is_named():
    data = {"dy": 0.5 + autoregression([0]) / 2, "inflation": np.full(PERIODS, np.nan), "rate": 3.5 * RATE}
    (note,) = data_warnings(example("nk_estimated").with_data(data).at())
    assert "`inflation` has no observations" in note.message


def test_the_example_has_the_data_that_it_describes(cli):
    made = cli("simulate", MODELS / "nk_estimated.mod", "--periods", 120, "--burn", 200, "--seed", 7, "--csv")
    shipped = cli("example", "nk_simulated.csv").out
    made, shipped = (np.loadtxt(text.split()[1:], delimiter=",", usecols=(-3, -2, -1)) for text in (made.out, shipped))
    assert np.abs(made - shipped).max() <= 5e-4
    assert not list(data_warnings(example("nk_estimated").with_data().at()))
