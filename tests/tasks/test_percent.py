"""--percent against closed forms, and against --log."""

import math

import numpy as np
import pytest
from helpers import MODELS, close, example, model, source

import lede_cli as lede

RBC = MODELS / "rbc.mod"
JSON = ("--format", "json")
# log(y/2) is an AR(1); the gap has a steady state of 0, and the debt a negative one.
TEXT = """var y gap debt; varexo e; model; log(y/2) = 0.6*log(y(-1)/2) + e; gap = 3*e; debt = -5 + e; end;
initval; y = 2; end; shocks; var e; stderr 0.01; end;"""


def test_closed_forms():
    solution = model(TEXT).solve(log="percent")
    assert solution.irf(2, cumulative=True).values[0].ravel() == close([1, 1.6, 3, 3, 1, 1])
    moments = solution.moments()
    assert (moments.mean["y"], moments.std["y"], moments.variance["y"]) == close((2, 1.25, 1.5625))
    assert (moments.covariance["y", "gap"], moments.autocovariance[1, "y", "gap"]) == close((3, 1.8))
    assert (moments.correlation["y", "gap"], moments.autocorrelation["y", 1]) == close((0.8, 0.6))
    assert solution.simulate(shocks={"e": [0.02]}).values[0] == close([2, 6, 2])
    forecast = solution.forecast(1, start={"y": 2 * math.e})
    assert (forecast.mean["y"][0], forecast.mean["debt"][0], forecast.upper["gap"][0]) == close(
        (60, 0, 4.93456088), 1e-8
    )
    assert model(TEXT).path(periods=50, shocks={"e": [0.02]}, log="percent").values[1] == close([2, 6, 2], 1e-8)
    assert solution.policy["y", "e"] == close(1)


def scaled(tables, factors):
    """`factors` are by table, or by table and column."""

    def cell(name, key, value):
        return close(value * factors.get((name, key), factors.get(name, 1))) if type(value) is float else value

    return {name: [{key: cell(name, key, row[key]) for key in row} for row in rows] for name, rows in tables.items()}


SECOND = {("moments", "std"): 100, ("moments", "variance"): 1e4, "covariance": 1e4, "autocovariance": 1e4}


@pytest.mark.parametrize(
    ("flags", "factors"),
    [
        (("irf", RBC, "--order", 3, "--cumulative", "--periods", 3), {"irf": 100}),
        (("moments", RBC, "--order", 2, "--pruning"), SECOND),
        (("moments", RBC, "--filter", "band=6:32"), SECOND),
        (("simulate", RBC, "--order", 2, "--periods", 3), {"simulation": 100}),
        (("path", RBC, "--from", "k=9", "--periods", 9), {"path": 100}),
        (("forecast", RBC, "--from", "k=9", "--periods", 2), {"forecast": 100}),
        (("compare", MODELS / "optimal_policy.mod", "--periods", 2), {"irf": 100}),
        (("sweep", RBC, "--grid", "rho=0:0.5:2", "--report", "std:y", "--report", "mean:y"), {("sweep", "std:y"): 100}),
        (("smooth", MODELS / "nk_estimated.mod", "--nobs", 5), {"smoothed": 100, "updated": 100}),
        (("decompose", MODELS / "nk_estimated.mod", "--nobs", 5), {"decomposition": 100}),
        (("forecast", MODELS / "nk_estimated.mod", "--nobs", 5, "--periods", 2), {"forecast": 100}),
        (("occbin", MODELS / "occbin_floor.mod"), {"piecewise": 100, "linear": 100}),
    ],
)
def test_it_is_100_times_log(cli, flags, factors):
    assert cli(*flags, "--percent", *JSON).tables == scaled(cli(*flags, "--log", *JSON).tables, factors)


@pytest.mark.parametrize("command", ["irf", "simulate", "forecast", "path"])
def test_loglinear_gives_the_same_deviations(cli, command):
    flags = ("--percent", "--periods", 4, *JSON, *["--from", "k=9"] * (command != "irf"))
    text = source("rbc").replace("order=1", "order=1, loglinear")
    assert cli(command, *flags, text=text).tables == scaled(cli(command, RBC, *flags).tables, {})


@pytest.mark.parametrize("name", ["y", "gap", "debt"])
def test_a_held_path_is_still_given_in_levels(name):
    level = {"y": 2 * math.exp(0.01), "gap": 0.03, "debt": -4.99}[name]
    held = model(TEXT).conditional_forecast({name: [level]}, ["e"], periods=2, log="percent")
    assert (*held.mean["y"], held.mean["gap"][0], held.shocks["e"][0]) == close((1, 0.6, 3, 0.01))


def test_posterior_bands(tmp_path):
    draws = tmp_path / "draws.csv"
    draws.write_text("chain,draw,log_posterior,rho\n1,1,0,0.5\n1,2,0,0.9\n")
    percent, log = (example("rbc").posterior(draws, log=log) for log in ("percent", True))
    assert percent.irf(3).upper.values == close(100 * log.irf(3).upper.values)
    assert percent.moments().lower.variance.values == close(1e4 * log.moments().lower.variance.values)
    assert np.array(percent.forecast(2).upper) == close(100 * np.array(log.forecast(2).upper), 1e-8)


@pytest.mark.parametrize(
    "command", ["steady", "solve", "check", "statespace", "linearize", "run", "estimate", "global"]
)
def test_it_is_refused_where_it_means_nothing(cli, command):
    result = cli(command, RBC, "--percent")
    assert (result.code, result.out, "does not apply" in result.err) == (2, "", True)
    assert "--percent" not in cli(command, "--help").out


def test_the_library_refuses_it_too():
    for call in (example("rbc").run, example("rbc").solve_globally):
        with pytest.raises(lede.UsageError, match="percent"):
            call(log="percent")
