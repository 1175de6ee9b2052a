"""The filter by doubling in time, against the plain loop, the joint normal density and differences."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lede_cli.solvers.filtering.doubling import DoublingFilter
from lede_cli.solvers.filtering.kalman import run_filter
from lede_cli.solvers.filtering.schedule import schedule
from lede_cli.solvers.filtering.space import ObservedRule

STATES, SIZE = 4, 6


def rule(seed, start=1, shocks=4, errors=0.0, unit_roots=0, observed=(1, 4, 5), tilt=0.0):
    """`tilt` moves every entry, but keeps the unit roots."""
    random, lean = np.random.default_rng(seed), np.random.default_rng(seed + 1)

    def normal(*shape):
        return random.normal(size=shape) + tilt * lean.normal(size=shape)

    form = np.triu(normal(STATES, STATES), 1) * 0.3 + np.diag(0.9 * np.tanh(normal(STATES)))
    form[:unit_roots, :unit_roots] = np.eye(unit_roots)
    basis = np.eye(STATES) + 0.2 * normal(STATES, STATES)
    if start == 5:
        basis = np.triu(basis)
    transition = np.vstack((basis @ form @ np.linalg.inv(basis), normal(SIZE - STATES, STATES)))
    if start == 5:
        transition[5, :unit_roots] = 0
    factor, error_factor = np.eye(shocks) + 0.3 * normal(shocks, shocks), errors * normal(len(observed), len(observed))
    lagged, covariances = np.arange(STATES), (factor @ factor.T, error_factor @ error_factor.T)
    return ObservedRule(transition, normal(SIZE, shocks), lagged, np.array(observed), *covariances, start)


def data(seed, periods, series=3, gaps=""):
    random = np.random.default_rng(seed)
    values = random.normal(size=(periods, series))
    if gaps == "random":
        values[random.random(values.shape) < 0.3] = np.nan
    if gaps == "quarterly":
        values[np.arange(periods) % 3 < 2, 0] = np.nan
    return values


def fast(space, values, presample=0):
    return DoublingFilter(~np.isnan(values), presample).run(space, values)


CASES = {
    "stationary": {},
    "square": {"shocks": 3},
    "errors": {"shocks": 2, "errors": 0.5},
    "wide": {"start": 2},
    "wide square": {"start": 2, "shocks": 3},
    "diffuse": {"start": 3, "unit_roots": 1},
    "diffuse twice": {"start": 3, "unit_roots": 2, "errors": 0.3},
    "diffuse without need": {"start": 3},
    "settled": {"start": 4, "errors": 0.3},
    "mixed": {"start": 5, "unit_roots": 1},
}


@pytest.mark.parametrize("case", CASES)
@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.integers(1, 40), st.sampled_from(["", "random", "quarterly"]), st.integers(0, 5))
def test_a_trusted_value_is_that_of_the_plain_loop(case, seed, periods, gaps, presample):
    space, values, presample = rule(seed, **CASES[case]), data(seed, periods, gaps=gaps), min(presample, periods - 1)
    found = fast(space, values, presample)
    if found and found.trusted:
        assert found.value == pytest.approx(run_filter(space, values).contributions[presample:].sum(), 1e-8, 1e-7)


@pytest.mark.parametrize("gaps", ["", "random", "quarterly"])
@pytest.mark.parametrize("case", CASES)
def test_the_gradient_is_that_of_differences(case, gaps):
    values, step = data(3, 23, gaps=gaps), 1e-6
    lean = np.random.default_rng(0).normal(size=values.shape)
    low, space, high = (rule(3, tilt=tilt, **CASES[case]) for tilt in (-step, 0, step))
    found = fast(space, values, 2)
    assert found.trusted
    slopes = found.slopes()
    change = 2 * step * np.vdot(slopes.deviations, lean)
    for field in ("transition", "impact", "shocks", "errors"):
        change += np.vdot(getattr(slopes, field), getattr(high, field) - getattr(low, field))
    expected = fast(high, values + step * lean, 2).value - fast(low, values - step * lean, 2).value
    assert change == pytest.approx(expected, rel=1e-5)


def test_the_value_is_the_joint_normal_density():
    space, values = rule(5, errors=0.4), data(5, 7, gaps="random")
    carried = np.zeros((SIZE, SIZE))
    carried[:, :STATES] = space.transition
    noise = space.impact @ space.shocks @ space.impact.T
    variance = np.linalg.solve(np.eye(SIZE**2) - np.kron(carried, carried), noise.ravel()).reshape(SIZE, SIZE)
    lags = [(np.linalg.matrix_power(carried, n) @ variance)[np.ix_(space.observed, space.observed)] for n in range(7)]
    joint = np.block([[lags[s - t] if s >= t else lags[t - s].T for t in range(7)] for s in range(7)])
    seen = ~np.isnan(values.ravel())
    joint, stacked = (joint + np.kron(np.eye(7), space.errors))[seen][:, seen], values.ravel()[seen]
    expected = -(np.linalg.slogdet(2 * np.pi * joint)[1] + stacked @ np.linalg.solve(joint, stacked)) / 2
    assert fast(space, values).value == pytest.approx(expected, rel=1e-11)


def test_a_moving_average_that_cannot_be_inverted_is_not_left_to_the_square_shortcut():
    # y = e + 3 e(-1), with the state e
    space = ObservedRule(
        np.array([[0.0], [3.0]]), np.ones((2, 1)), np.array([0]), np.array([1]), np.eye(1), np.zeros((1, 1)), 1
    )
    values = data(1, 200, 1)
    found = fast(space, values)
    assert found.trusted
    assert found.value == pytest.approx(run_filter(space, values).contributions.sum(), rel=1e-11)


@pytest.mark.parametrize("seed", range(8))
def test_series_that_are_tied_together_are_left_to_the_plain_filter(seed):
    found = fast(rule(seed, shocks=2), data(seed, 30))
    assert not (found and found.trusted)


def test_a_unit_root_has_no_unconditional_start():
    assert fast(rule(1, unit_roots=1), data(1, 10)) is None


@pytest.mark.parametrize(("gaps", "most"), [("", 20), ("quarterly", 24)])
def test_regular_data_need_few_joins(gaps, most):
    assert len(schedule(~np.isnan(data(0, 3000, gaps=gaps)), 0).pairs) <= most
