"""What a filter believes of period 1 before it has seen any data: each value of `lik_init`."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import ModelError, SearchError
from lede_cli.solvers.algebra.lapack import schur
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.solvers.linear.moments import Process, Unfiltered, persistent
from lede_cli.solvers.linear.responses import cholesky

UNCONDITIONAL, WIDE, DIFFUSE, RICCATI, MIXED = 1, 2, 3, 4, 5
WIDE_VARIANCE = 10.0
_DUST = 1e-10


class Start(NamedTuple):
    """z(1) = finite w + diffuse δ, with w ~ N(0, I) and δ ~ N(0, κ metric metric′) as κ grows without bound.

    `finite` is n × q and `diffuse` n × d. Period 1's shocks are expected to be `shocks` w (m × q).
    A variable that loads on δ by no more than its `faint` (n) does not depend on it.
    """

    finite: Array
    shocks: Array
    diffuse: Array
    metric: Array
    faint: Array

    @property
    def is_diffuse(self) -> Array:
        return np.linalg.norm(self.diffuse, axis=1) > self.faint

    def variance(self, rows: Indices) -> Array:
        """Of these variables in period 1, leaving out the diffuse part."""
        return self.finite[rows] @ self.finite[rows].T


def start_of(space: ObservedRule) -> Start:
    """The belief that `space.start` asks for."""
    if space.start == WIDE:
        return _wide(space, np.ones(len(space.impact), bool))
    if space.start == RICCATI:
        return _after(space, _settled_root(space))
    start = _diffuse(space)
    if space.start == MIXED:
        return _wide(space, start.is_diffuse)
    return start if space.start == DIFFUSE else _stationary(start)


def _units(space: ObservedRule) -> Array:
    return np.ones(len(space.impact)) if space.units is None else space.units


def _stationary(start: Start) -> Start:
    if start.diffuse.size:
        raise ModelError(
            "a variable has a unit root, so it has no unconditional variance for the filter to start from",
            details=["Use the option `diffuse_filter`, or the flag --diffuse-filter."],
        )
    return start


def _after(space: ObservedRule, root: Array) -> Start:
    """One period after states whose variance is root root′."""
    factor, size = cholesky(space.shocks), len(space.impact)
    finite = np.hstack((space.transition @ root, space.impact @ factor))
    shocks = np.hstack((np.zeros((len(factor), root.shape[1])), factor))
    return Start(finite, shocks, np.zeros((size, 0)), np.zeros((0, 0)), np.zeros(size))


def _diffuse(space: ObservedRule) -> Start:
    """An ordered Schur form splits the states: unit roots are diffuse, and the rest have their own variance."""
    units, lagged = _units(space), space.lagged
    scaled = space.transition / units[:, None] * units[lagged]
    form = schur(scaled[lagged])
    count = int((lasting := persistent(form.roots)).sum())
    form = form.reordered(lasting)
    basis, rest = form.vectors[:, :count], form.vectors[:, count:]
    impact = rest.T @ (space.impact[lagged] / units[lagged, None]) @ cholesky(space.shocks)
    stable = Process(form.form[count:, count:], impact, rest, impact, form.roots[count:])
    start = _after(space, units[lagged, None] * rest @ Unfiltered(stable).state_root)
    if not count:
        return start
    diffuse = units[:, None] * np.linalg.solve(form.form[:count, :count].T, (scaled @ basis).T).T
    # Dynare's scale for δ, which shifts the likelihood: orthonormal over the states that move something.
    moving = np.abs(scaled[np.union1d(lagged, space.observed)]).max(axis=0) > _DUST
    metric = np.linalg.inv(np.linalg.qr(diffuse[lagged[moving]], mode="r"))
    # Files write 0.999999 for 1, and the change in such a variable then loads faintly on its level.
    shortfall = abs(np.log(np.abs(form.roots[:count])).sum())
    return start._replace(diffuse=diffuse, metric=metric, faint=units * min(_DUST + 30 * shortfall, 1e-4))


def _wide(space: ObservedRule, is_wide: Array) -> Start:
    """These variables are independent, with a variance of 10. The others have theirs as if these were zero."""
    narrow = ~is_wide[space.lagged]
    others = space._replace(
        transition=space.transition[:, narrow] * ~is_wide[:, None],
        impact=space.impact * ~is_wide[:, None],
        lagged=space.lagged[narrow],
    )
    start = _stationary(_diffuse(others))
    # Data say nothing of a variable that is independent of all that they depend on.
    rows = np.intersect1d(np.flatnonzero(is_wide), np.union1d(space.lagged, space.observed))
    own = np.zeros((len(is_wide), len(rows)))
    own[rows, np.arange(len(rows))] = WIDE_VARIANCE**0.5
    shocks = space.shocks @ space.impact[rows].T / WIDE_VARIANCE**0.5
    return start._replace(finite=np.hstack((start.finite, own)), shocks=np.hstack((start.shocks, shocks)))


def _settled_root(space: ObservedRule) -> Array:
    """A root of the states' variance after endless data: V = T V T′ + Q − K F K′, with F = Z V Z′ + R."""
    from scipy.linalg import solve_discrete_are

    if not len(space.lagged):
        return np.zeros((0, 0))
    units, rows, k = _units(space), np.concatenate((space.lagged, space.observed)), len(space.lagged)
    moved = space.transition[rows] / units[rows, None] * units[space.lagged]
    noise = space.impact[rows] @ space.shocks @ space.impact[rows].T
    noise[k:, k:] += space.errors
    noise = (noise + noise.T) / 2 / units[rows] / units[rows, None]
    try:
        with warnings.catch_warnings(action="ignore"):
            variance = solve_discrete_are(moved[:k].T, moved[k:].T, noise[:k, :k], noise[k:, k:], s=noise[:k, k:])
            joint = moved @ variance @ moved.T + noise
            again = joint[:k, :k] - joint[:k, k:] @ np.linalg.solve(joint[k:, k:], joint[k:, :k])
        if np.abs(again - variance).max() <= 1e-9 * np.abs(joint).max():
            values, vectors = np.linalg.eigh(variance)
            return units[space.lagged, None] * vectors * np.sqrt(values.clip(0))
    except ValueError:
        pass
    raise SearchError(
        "lik_init=4 starts from the variance at which the filter settles, and none was found",
        details=["The data may never reveal a unit root, or hold differences. Use lik_init=1 or `diffuse_filter`."],
    )
