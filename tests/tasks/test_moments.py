import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
from helpers import close, example, model, notes


def solved(equations, variables="y"):
    return model(f"var {variables}; varexo e; model; {equations} end; shocks; var e = 1; end;").solve()


def test_against_scipy_lyapunov():
    solution = example("new_keynesian").solve()
    a, c = solution.A, solution.B * [0.1, 0.25]
    expected = scipy.linalg.solve_discrete_lyapunov(a, c @ c.T)
    first_shock = scipy.linalg.solve_discrete_lyapunov(a, np.outer(c[:, 0], c[:, 0]))
    moments = solution.moments(2)
    assert moments.covariance.values == close(expected)
    assert moments.autocorrelation.values[:, 1] == close(np.diag(a @ a @ expected) / np.diag(expected))
    assert moments.variance_decomposition.values[:, 0] == close(100 * np.diag(first_shock) / np.diag(expected))


@pytest.mark.parametrize(("root", "variance"), [(1, np.nan), (-1, np.nan), (0.9999995, np.nan), (0.999998, 250000.25)])
def test_roots_near_the_circle(root, variance):
    assert solved(f"y = {root}*y(-1) + e;").moments().variance["y"] == close(variance, 1e-9)


@pytest.mark.parametrize("root", [1, 0.9999995])
def test_only_what_loads_on_a_unit_root_lacks_moments(root):
    loaded = model(
        f"var p d g; varexo e; model;\ng = .5*g(-1) + e;\np = {root}*p(-1) + g;\nd = p - p(-1); end;"
        "shocks; var e = 1; end;"
    )
    assert loaded.solve().moments().variance.values == close([np.nan, 4 / 3, 4 / 3], 1e-5)
    assert "`p` has a unit root (line 3)" in notes(loaded)


def test_a_constant_has_no_correlations():
    moments = solved("y = .3*y(-1) + e; c = 2 + y - .3*y(-1) - e;", "y c").moments()
    assert (moments.mean["c"], moments.variance["c"]) == (2, 0)
    assert np.isnan(moments.autocorrelation["c"]).all()


def test_tiny_variables_keep_their_moments():
    moments = solved("y = .5*y(-1) + e; small = 1e-12*y; large = 1e9*y;", "y small large").moments()
    assert moments.std.values / [1, 1e-12, 1e9] == close([np.sqrt(4 / 3)] * 3)
