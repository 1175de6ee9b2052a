import math

import numpy as np
import pytest
from helpers import close, model, notes
from hypothesis import given, settings
from hypothesis import strategies as st

import lede_cli as lede

LOGNORMAL = "var x y; varexo e; model; x = %s*x(-1) + e; y = exp(x); end; shocks; var e; stderr 0.4; end;"
# The past is forgotten after four periods, so expectations are sums over a few shocks.
SHORT_MEMORY = """var a b c y; varexo e; model;
a = e + .5*e^2;
b = .7*a(-1) + .4*a(-1)^2 + .6*a(-1)*e + .2*e;
c = exp(b(-1) - .5*a(-1) + .3*e) - 1 + .3*b(+1)*a;
y = exp(c(-1) + b - a(-1)) + c(+1)^2;
end; initval; y = 1; end; shocks; var e; stderr 0.5; end;"""


def lognormal_autocovariances(rho, order, lags):
    """From the Hermite polynomials of the Taylor expansion of exp(x)."""
    variance, decay = 0.16 / (1 - rho**2), rho ** np.abs(lags)
    second = variance**2 * decay**2 / 2
    if order == 2:
        return variance * decay + second
    return (1 + variance / 2) ** 2 * variance * decay + second + variance**3 * decay**3 / 6


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(-0.99, 0.999), st.sampled_from([2, 3]))
def test_a_lognormal(rho, order):
    moments = model(LOGNORMAL % f"({rho:.6f})").solve(order=order).moments(3, pruning=True)
    expected = lognormal_autocovariances(round(rho, 6), order, np.arange(4))
    assert moments.autocovariance.values[:, 1, 1] == close(expected, 1e-9)
    assert moments.autocorrelation["y"] == close(expected[1:] / expected[0], 1e-9)


@pytest.mark.parametrize("order", [2, 3])
def test_against_quadrature_over_every_shock(order):
    solution, periods = model(SHORT_MEMORY).solve(order=order), 6
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    grid = np.indices((4,) * periods).reshape(periods, -1).T
    paths = solution.stepper(np.zeros(3))(0.5 * nodes[grid].reshape(-1, 1)).reshape(len(grid), periods, -1)
    chances = (weights / weights.sum())[grid].prod(axis=1)
    gaps = paths - chances @ paths[:, -1]
    expected = np.array([(gaps[:, -1].T * chances) @ gaps[:, -1 - lag] for lag in range(3)])
    assert solution.moments(2, pruning=True).autocovariance.values == close(expected, 1e-10)


@pytest.mark.parametrize("order", [2, 3])
def test_the_mean_of_a_level_is_the_same_in_logs(order):
    loaded = model(LOGNORMAL % 0.6)
    assert loaded.solve(order=order, log=True).moments().mean["y"] == close(1 + 0.25 / 2)
    loaded = model(SHORT_MEMORY)
    in_levels, in_logs = (loaded.solve(order=order, log=log).moments().mean.values for log in (False, True))
    assert in_logs == close(in_levels)


def test_an_overflow_is_reported():
    loaded = model(LOGNORMAL % 0.6)
    loaded.solve(order=3).irf(2, size=1e200)
    assert "beyond any number" in notes(loaded)
    with pytest.raises(lede.LedeError, match="beyond any number"):
        model(LOGNORMAL.replace("0.4", "1e80") % 0.6).solve(order=3).moments(pruning=True).variance["y"]


def test_variances_match_dynare():
    text = """var x p k; varexo e u; model; x = 0.6*x(-1) + e; p = 0.5*p(+1) + exp(x(+1) + k) - 1;
    k = 0.5*k(-1) + 0.2*k(-1)^2 + u*x + u + 0.1*p; end; shocks; var e; stderr 0.4; var u; stderr 0.1; end;"""
    for order, expected in ((2, [0.288680, 0.452044, 0.102292]), (3, [0.449867, 1.080174, 0.235941])):
        assert model(text).solve(order=order).moments(pruning=True).covariance["p"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("name", ["hp=1600", "band=6:32"])
def test_filters_against_the_spectrum(name, order):
    low, high = (0, math.pi) if name.startswith("hp") else (math.tau / 32, math.tau / 6)
    nodes, weights = np.polynomial.legendre.leggauss(300)
    frequencies, lags = low + (nodes + 1) * (high - low) / 2, np.arange(-200, 201)
    spectrum = np.cos(np.outer(frequencies, lags)) @ lognormal_autocovariances(0.8, order, lags)
    if name.startswith("hp"):
        spectrum *= (1 - 1 / (1 + 1600 * (2 * np.sin(frequencies / 2)) ** 4)) ** 2
    expected = np.cos(np.outer(range(3), frequencies)) @ (spectrum * weights) * (high - low) / math.tau
    moments = model(LOGNORMAL % 0.8).solve(order=order).moments(2, filter=name, pruning=True)
    assert moments.autocovariance.values[:, 1, 1] == close(expected, 1e-9)


def test_a_filter_that_would_take_too_long_is_refused():
    with pytest.raises(lede.LimitError, match="lags"):
        _ = model(LOGNORMAL % 0.9999).solve(order=2).moments(filter="band=6:32", pruning=True).std


@pytest.mark.parametrize("order", [2, 3])
def test_unit_roots_and_constants(order):
    text = """var x y p q twin zero; varexo e; model; x = .6*x(-1) + e; y = exp(x); p = p(-1) + y - 1; q = p*x;
    twin = .6*twin(-1) + 3*e; zero = exp(twin) - exp(3*x); end; initval; y = 1; end; shocks; var e = .16; end;"""
    loaded = model(text)
    variances = loaded.solve(order=order).moments(pruning=True).variance.values
    assert variances == close([0.25, lognormal_autocovariances(0.6, order, 0), np.nan, np.nan, 2.25, 0])
    assert variances[-1] == 0
    assert "a unit root reaches `q`" in notes(loaded)


def test_the_flag_overrides_the_file(cli):
    def tables(*flags, statement=""):
        return cli("moments", "--order", 2, "--format", "json", *flags, text=LOGNORMAL % 0.6 + statement).tables

    pruned, asked = tables("--pruning"), "stoch_simul(pruning);"
    assert pruned["moments"][1]["variance"] == close(0.28125)
    assert pruned["variance_decomposition"][1]["e"] is None
    assert tables(statement=asked) == pruned
    assert tables("--no-pruning", statement=asked) == tables()
    assert tables()["moments"][1]["variance"] == close(0.25)


def test_over_posterior_draws(cli, tmp_path):
    (tmp_path / "p.csv").write_text("chain,draw,rho\n1,1,0.5\n1,2,0.6\n")
    text = "parameters rho; rho = 0;" + LOGNORMAL % "rho"
    flags, variances = ("--order", 3, "--posterior", "p.csv", "--format", "json"), 0.16 / np.array([0.75, 0.64])
    found = cli("moments", "--pruning", *flags, text=text).tables["moments"][1]["variance"]
    assert found == close(np.mean([lognormal_autocovariances(rho, 3, 0) for rho in (0.5, 0.6)]))
    impact = cli("irf", *flags, text=text).tables["irf"][0]["y"]
    assert impact == close(0.4 * (1 + variances.mean() / 2) + 0.4**2 / 2 + 0.4**3 / 6)
