import math

import numpy as np
import pytest
from densities import Normal, banana, beyond_a_circle, beyond_a_line, random_normal, target, two_modes
from hypothesis import given, settings
from hypothesis import strategies as st

from lede_cli.errors import SearchError
from lede_cli.solvers.posterior.modes import find_modes


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(1, 6), st.integers(0, 1000), st.sampled_from([0, 5]), st.sampled_from([0.0, 1.0]))
def test_a_normal_likelihood_in_any_units(size, seed, orders, start):
    normal = random_normal(size, seed, orders)
    [mode] = find_modes(target(normal, size, spread=None), np.full(size, start))
    errors = np.sqrt(normal.covariance.diagonal())
    assert mode.converged and not mode.flat and not mode.edge and not mode.on_bound.any() and math.isnan(mode.laplace)
    assert (mode.x - normal.mean) / errors == pytest.approx(0, abs=1e-4)
    assert (mode.covariance - normal.covariance) / np.outer(errors, errors) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("upper", [math.inf, 50, 1e12])
def test_the_mode_has_no_jacobian(upper):
    gamma = target(lambda x: (3 * math.log(x[0]) - 2 * x[0], 3 / x - 2) if x[0] else None, 1, 0, upper)
    [mode] = find_modes(gamma, [7.0])
    assert (mode.x[0], mode.covariance[0, 0]) == pytest.approx((1.5, 0.75), rel=1e-4)
    assert mode.laplace == pytest.approx(3 * math.log(1.5) - 3 + math.log(math.tau * 0.75) / 2, abs=1e-4)


def test_a_curved_valley():
    [mode] = find_modes(target(banana, 2), [3.0, -4.0])
    assert mode.x == pytest.approx(0, abs=1e-5)
    assert mode.covariance == pytest.approx(np.diag([1, 0.09]), abs=1e-4)


def test_two_modes_and_their_shares():
    first, second = find_modes(target(two_modes(), 2), [-2.0, -2.0])
    assert (first.x[0], second.x[0], first.share, second.share) == pytest.approx((2, -2, 0.3, 0.7), abs=0.01)


def test_a_start_on_a_saddle():
    saddle = target(lambda x: (-((x[0] ** 2 - 1) ** 2) - x[1] ** 2, [-4 * x[0] * (x[0] ** 2 - 1), -2 * x[1]]), 2)
    assert sorted(mode.x[0] for mode in find_modes(saddle, [0.0, 0.0])) == pytest.approx([-1, 1], abs=1e-2)
    [there] = find_modes(saddle, [0.0, 0.0], search=False)
    assert not there.converged and not there.flat and math.isnan(there.covariance[0, 0])


@pytest.mark.parametrize("start", [0.0, 0.5, 1.0])
def test_a_mode_on_a_bound(start):
    normal = Normal([2, 0], [[1, 0.5], [0.5, 1]])
    [mode] = find_modes(target(normal, 2, [0, -9], [1, 9]), [start, 1.0])
    assert mode.converged and mode.x[0] == 1 and mode.on_bound.tolist() == [True, False] and not mode.edge
    assert (mode.x[1], mode.covariance[1, 1]) == pytest.approx((-0.5, 0.75), abs=1e-5)
    assert np.isnan(mode.covariance[0]).all() and math.isnan(mode.laplace)


def test_a_bound_at_which_the_slope_is_zero():
    [mode] = find_modes(target(lambda x: (-x @ x, -2 * x), 2, [0, -math.inf], spread=None), [1.0, 1.0])
    assert mode.x[0] == 0 and mode.on_bound.tolist() == [True, False]


@pytest.mark.parametrize(
    ("function", "top"), [(beyond_a_line, [0.5**0.5, 0.5**0.5, 0]), (beyond_a_circle, [1.2, 1.6, 0])]
)
def test_a_mode_at_an_edge(function, top):
    [mode] = find_modes(target(function, 3), [4.0, -1.0, 1.0])
    assert mode.x == pytest.approx(top, abs=5e-3)
    assert mode.converged and mode.edge == "indeterminate" and mode.at_edge.tolist() == [True, True, False]
    assert mode.covariance[2, 2] == pytest.approx(1) and np.isnan(mode.covariance[:2]).all()


def test_flat_directions():
    def function(x):
        gap = x[0] * x[1] - 2 + x[2]
        return -(gap**2) * 50 - x[2] ** 2 / 2, [-100 * gap * x[1], -100 * gap * x[0], -100 * gap - x[2], 0]

    [mode] = find_modes(target(function, 4, spread=None), [1.0, 3.0, 1.0, 5.0])
    assert [group.tolist() for group in mode.flat] == [[0, 1], [3]] and mode.converged
    assert mode.covariance[2, 2] == pytest.approx(1, rel=1e-4) and np.isnan(mode.covariance[[0, 1, 3]]).all()


def test_a_long_ridge_is_not_flat():
    [mode] = find_modes(target(normal := Normal([1, 2], [[1, 0.99999], [0.99999, 1]]), 2), [0.0, 0.0])
    assert not mode.flat and mode.covariance == pytest.approx(normal.covariance, rel=1e-4)


def test_a_likelihood_with_no_top_is_not_passed_off():
    [mode, *_] = find_modes(target(lambda x: (x[0], [1]), 1, spread=None), [1.0])
    assert not mode.converged


def test_starts_with_no_density():
    assert find_modes(target(beyond_a_line, 2), [0.0, 0.0])[0].edge
    with pytest.raises(SearchError, match="indeterminate"):
        find_modes(target(beyond_a_line, 2), [0.0, 0.0], search=False)
    with pytest.raises(SearchError, match="every other start"):
        find_modes(target(lambda x: None, 2), [0.0, 0.0])


def test_without_a_search_the_start_stays():
    [mode] = find_modes(target(Normal([0], [[4]]), 1), [1.0], search=False)
    assert mode.x == [1] and mode.covariance[0, 0] == pytest.approx(4) and not mode.converged


def test_jobs_do_not_change_the_modes():
    one, two = (find_modes(target(two_modes(), 2), [0.0, 0.0], jobs=jobs) for jobs in (1, 2))
    assert [mode.x.tolist() for mode in one] == [mode.x.tolist() for mode in two]
