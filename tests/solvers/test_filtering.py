"""The filter and smoother against the joint normal density of a short sample, and against statsmodels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, solve_discrete_lyapunov
from scipy.stats import multivariate_normal

from lede_cli.errors import ModelError, SearchError
from lede_cli.solvers.filtering import smoother
from lede_cli.solvers.filtering.kalman import ImpossibleData, run_filter
from lede_cli.solvers.filtering.smoother import run_smoother
from lede_cli.solvers.filtering.space import ObservedRule

seeds = given(st.integers(0, 10**6))
quick = settings(max_examples=25)


def random_case(seed, start=1, periods=7, unit_roots=0):
    """Six variables, of which the first few are states. The data have gaps, and one period may be empty."""
    rng = np.random.default_rng(seed)
    k, p = rng.integers(unit_roots, 5), rng.integers(1, 4)
    form = np.triu(rng.normal(size=(k, k)), 1) / 2 + np.diag(
        [1] * unit_roots + [*rng.uniform(-0.9, 0.9, k - unit_roots)]
    )
    basis = np.linalg.qr(rng.normal(size=(k, k)))[0] if k else form
    transition = np.vstack((basis @ form @ basis.T, rng.normal(size=(6 - k, k))))
    shocks, errors = rng.normal(size=(3, 4)), rng.normal(size=(p, p)) * rng.integers(0, 2, (p, 1))
    observed = rng.permutation(6)[:p]
    space = ObservedRule(
        transition, rng.normal(size=(6, 3)), np.arange(k), observed, shocks @ shocks.T, errors @ errors.T, start
    )
    data = rng.normal(size=(periods, p))
    data[rng.random(data.shape) < 0.25] = np.nan
    data[rng.integers(3)] = np.nan
    data[-3:] = rng.normal(size=(3, p))
    return space, data


def full_transition(space):
    return space.transition @ np.eye(len(space.impact))[space.lagged]


def unconditional(space):
    return solve_discrete_lyapunov(full_transition(space), space.impact @ space.shocks @ space.impact.T)


def joint(space, data, first):
    """The log density and the expected z, ε and u, from one normal vector: z(1), then every ε and every u."""
    (periods, p), (n, m) = data.shape, space.impact.shape
    variance = block_diag(first, *[space.shocks] * periods, *[space.errors] * periods)
    unknowns = np.eye(len(variance))
    shocks, errors = unknowns[n : n + periods * m].reshape(periods, m, -1), unknowns[n + periods * m :]
    z = [unknowns[:n]]
    for period in range(1, periods):
        z.append(full_transition(space) @ z[-1] + space.impact @ shocks[period])
    z, errors, seen = np.array(z), errors.reshape(periods, p, -1), ~np.isnan(data)
    loadings = (z[:, space.observed] + errors)[seen]
    covariance = loadings @ variance @ loadings.T
    weights = np.linalg.solve(covariance, data[seen])
    mean = variance @ loadings.T @ weights
    left = variance - variance @ loadings.T @ np.linalg.solve(covariance, loadings @ variance)
    density = -(seen.sum() * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1] + data[seen] @ weights) / 2
    expected_shocks = shocks @ mean
    expected_shocks[0] = space.shocks @ space.impact.T @ (loadings.T @ weights)[:n]
    return density, z @ mean, expected_shocks, errors @ mean, (z[-1] @ left @ z[-1].T)[space.lagged][:, space.lagged]


def assert_matches_joint(space, data, first, tolerance=1e-7, shift=0.0):
    density, *expected = joint(space, data, first)
    found = run_smoother(space, data)
    assert run_filter(space, data).contributions.sum() == pytest.approx(density + shift, rel=tolerance, abs=tolerance)
    for ours, theirs in zip(
        (found.variables, found.shocks, found.errors, found.last_root @ found.last_root.T), expected
    ):
        assert_allclose(ours, theirs, atol=tolerance * (1 + np.abs(theirs).max(initial=0)))
    so_far = joint(space, data[:-1], first)[1][-1]
    assert_allclose(found.updated[-2], so_far, atol=tolerance * (1 + np.abs(so_far).max()))


@quick
@seeds
def test_the_unconditional_start_gives_the_joint_normal(seed):
    space, data = random_case(seed)
    assert_matches_joint(space, data, unconditional(space))
    assert_matches_joint(space._replace(start=3), data, unconditional(space))
    assert_matches_joint(space._replace(start=5), data, unconditional(space))


@quick
@seeds
def test_the_wide_start_is_ten_times_the_identity_in_period_one(seed):
    assert_matches_joint(*random_case(seed, start=2, unit_roots=seed % 2), 10 * np.eye(6))


@quick
@seeds
def test_the_diffuse_start_is_the_limit_of_a_wide_one(seed):
    roots = 1 + seed % 2
    space, data = random_case(seed, start=3, unit_roots=roots)
    T, k = full_transition(space), len(space.lagged)
    lasting = np.linalg.svd(np.linalg.matrix_power(T - np.eye(6), roots))[2][-roots:].T
    lasting = lasting @ np.linalg.inv(np.linalg.qr(lasting[:k])[1])
    rest = np.eye(6) - lasting @ np.linalg.pinv(lasting)
    finite = unconditional(space._replace(transition=rest @ space.transition, impact=rest @ space.impact))
    # The error is of order 1/κ, so two values of κ give the limit.
    near, far = (joint(space, data, finite + kappa * lasting @ lasting.T) for kappa in (1e5, 2e5))
    density = 2 * (far[0] + roots * np.log(2e5) / 2) - (near[0] + roots * np.log(1e5) / 2)
    assert run_filter(space, data).contributions.sum() == pytest.approx(density, rel=1e-3, abs=1e-3)
    found = run_smoother(space, data)
    for ours, a, b in zip((found.variables, found.shocks, found.errors), near[1:], far[1:]):
        assert_allclose(ours, 2 * b - a, atol=1e-3 * (1 + np.abs(b).max()))


@quick
@seeds
def test_the_riccati_start_is_where_the_filter_settles(seed):
    space, data = random_case(seed, start=4)
    space = space._replace(errors=space.errors + np.eye(len(space.errors)))
    T, P, seen = full_transition(space), np.eye(6), space.observed
    for _ in range(400):
        P = P - P[:, seen] @ np.linalg.solve(P[seen][:, seen] + space.errors, P[seen])
        P = T @ (P + P.T) @ T.T / 2 + space.impact @ space.shocks @ space.impact.T
    assert_matches_joint(space, data, P, 1e-6)


@pytest.mark.parametrize("start", [1, 3])
def test_statsmodels_agrees_on_a_long_sample(start):
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    transition = np.array(
        [[1, 1, 0], [0, 1, 0], [0, 0, 0.6]] if start == 3 else [[0.9, 1, 0], [0, 0.5, 0], [0, 0.2, 0.6]]
    )
    shocks, errors = np.diag([1, 0.1, 2.0]), np.diag([0.5, 0.2])
    space = ObservedRule(transition, np.eye(3), np.arange(3), np.array([0, 2]), shocks, errors, start)
    data = np.random.default_rng(0).normal(size=(150, 2)).cumsum(axis=0)
    data[np.arange(150) % 3 > 0, 0] = np.nan
    theirs = KalmanSmoother(2, 3, tolerance=0, design=np.eye(3)[[0, 2]], obs_cov=errors, transition=transition)
    theirs["selection"], theirs["state_cov"] = np.eye(3), shocks
    theirs.bind(data.copy())
    if start == 1:
        theirs.initialize_stationary()
    else:
        theirs.initialize_components(a=np.zeros(3), Pstar=np.diag([0, 0, 2 / 0.64]), Pinf=np.diag([1.0, 1, 0]))
    result, ours = theirs.smooth(), run_smoother(space, data)
    assert_allclose(run_filter(space, data).contributions, result.llf_obs, atol=1e-8)
    assert_allclose(ours.variables, result.smoothed_state.T, atol=1e-8)
    assert_allclose(ours.updated[4:], result.filtered_state.T[4:], atol=1e-8)
    assert_allclose(ours.shocks[1:], result.smoothed_state_disturbance.T[:-1], atol=1e-8)


def in_units(space, units):
    return space._replace(
        transition=space.transition * units[:, None] / units[space.lagged],
        impact=space.impact * units[:, None],
        errors=space.errors * np.outer(units[space.observed], units[space.observed]),
        units=units,
    )


@quick
@seeds
def test_units_and_order_change_nothing(seed):
    space, data = random_case(seed, start=3, unit_roots=seed % 3)
    rng = np.random.default_rng(seed)
    units, order = 10 ** rng.uniform(-8, 8, 6), rng.permutation(data.shape[1])
    other = in_units(space._replace(observed=space.observed[order], errors=space.errors[order][:, order]), units)
    scaled = data[:, order] * units[other.observed]
    found, again = run_smoother(space, data), run_smoother(other, scaled)
    assert_allclose(again.variables / units, found.variables, atol=1e-6 * np.abs(found.variables).max())
    assert_allclose(again.shocks, found.shocks, atol=1e-6 * np.abs(found.shocks).max())
    # The scale of a diffuse start follows the units, which shifts the periods that resolve it.
    first = len(data) - 1 if seed % 3 else 0
    jacobian = ~np.isnan(scaled) @ np.log(units[other.observed])
    contributions = run_filter(other, scaled).contributions + jacobian
    assert_allclose(contributions[first:], run_filter(space, data).contributions[first:], rtol=1e-6, atol=1e-8)


def accounts(start=1, persistence=0.9):
    """c and i are autoregressions, y = c + i, and the last variable is c of the period before."""
    transition = np.array([[persistence, 0], [0.1, 0.5], [persistence + 0.1, 0.5], [1, 0]])
    impact = np.array([[1.0, 0], [0, 1], [1, 1], [0, 0]])
    return ObservedRule(transition, impact, np.arange(2), np.arange(4), np.eye(2), np.zeros((4, 4)), start)


@pytest.mark.parametrize("units", [[1, 1, 1, 1], [1e-9, 1e7, 1e-3, 1e12]])
@pytest.mark.parametrize("start", [1, 3])
def test_data_that_agree_with_a_tie_add_nothing_and_others_are_impossible(units, start):
    units, (c, i) = np.array(units, float), np.random.default_rng(1).normal(size=(2, 20))
    space = in_units(accounts(start, 1.0 if start == 3 else 0.9), units)
    data = np.column_stack((c, i, c + i, [np.nan, *c[:-1]])) * units
    found = run_filter(space, data)
    without = run_filter(space._replace(observed=np.arange(2), errors=np.zeros((2, 2))), data[:, :2])
    assert_allclose(found.contributions, without.contributions)
    assert [tie.dropped for tie in found.ties] == [2] + [2, 3] * 19
    assert_allclose(run_smoother(space, data).variables[1:] / units, data[1:] / units, atol=1e-10)
    for column, weights in ((2, [-1, -1, 1, 0]), (3, [0, 0, 0, 1])):
        broken = data.copy()
        broken[6, column] += 1e-3 * units[column]
        with pytest.raises(ImpossibleData) as caught:
            run_filter(space, broken)
        assert caught.value.period == 7
        assert_allclose(caught.value.weights * units / units[column], weights)


def test_a_tiny_measurement_error_is_no_tie():
    space = accounts()._replace(observed=np.arange(3), errors=np.diag([0, 0, 1e-16]))
    found = run_filter(space, np.array([[1, 1, 2 + 1e-8]] * 3))
    without = run_filter(space, np.array([[1, 1, np.nan]] * 3))
    assert_allclose(found.contributions - without.contributions, multivariate_normal(0, 1e-16).logpdf(1e-8), rtol=1e-6)


def price_level(start):
    """The level is the sum of an observed autoregression."""
    transition, impact = np.array([[0.5, 0], [0.5, 1]]), np.ones((2, 1))
    return ObservedRule(transition, impact, np.arange(2), np.array([0]), np.eye(1), np.zeros((1, 1)), start)


def test_a_level_that_the_data_never_reveal_has_no_value():
    data = np.array([[1.0], [2], [-1]])
    found = run_smoother(price_level(3), data)
    assert np.isnan(found.variables[:, 1]).all() and np.isnan(found.updated[:, 1]).all()
    assert_allclose(found.variables[:, :1], data)
    assert_allclose(found.shocks[:, 0], [0.75, 1.5, -2])


def test_starts_that_a_unit_root_rules_out_are_refused():
    with pytest.raises(ModelError, match="diffuse_filter"):
        run_filter(price_level(1), np.ones((3, 1)))
    with pytest.raises(SearchError, match="lik_init=4"):
        run_filter(price_level(4), np.ones((3, 1)))


def test_filtering_stretches_again_changes_nothing(monkeypatch):
    space, data = random_case(3, start=3, periods=49, unit_roots=2)
    whole = run_smoother(space, data)
    monkeypatch.setattr(smoother, "_CELLS_AT_ONCE", 0)
    for ours, theirs in zip(run_smoother(space, data)[:5], whole[:5]):
        np.testing.assert_array_equal(ours, theirs)
