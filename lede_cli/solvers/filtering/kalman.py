"""The plain Kalman filter: exact with gaps in the data, a singular forecast variance and a diffuse start."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, SearchError
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.solvers.filtering.starts import start_of
from lede_cli.solvers.filtering.updating import Belief, Rotation, resolved
from lede_cli.solvers.linear.movement import NOISE
from lede_cli.solvers.linear.responses import cholesky

# A forecast's standard deviation is zero below this share of the terms that cancel in it.
_CANCELLED = 1e-11
# Data that were saved with six digits still agree with a tie.
_AGREEMENT = 1e-5


class Tie(NamedTuple):
    """In `period` (from 1) the past fixes the sum of the observables with these weights, so `dropped` adds nothing."""

    period: int
    weights: Array
    dropped: int


class ImpossibleData(ModelError):
    """The data break a tie: their weighted sum in that period is `gap` away from the only value it can have."""

    def __init__(self, period: int, weights: Array, gap: float = np.nan) -> None:
        super().__init__(f"the model ties the observables together, and the data of period {period} break the tie")
        self.period, self.weights, self.gap = period, weights, gap
        self.args = (period, weights, gap)


class Filtered(NamedTuple):
    """`contributions` (T) are the log densities of each period's data given the earlier ones."""

    contributions: Array
    ties: tuple[Tie, ...]


class Step(NamedTuple):
    """The filter after a period. `states` is the belief in them, and `reach` the largest spread that each has had.

    The period began with unknowns w (the last states', the shocks', the measurement errors') and δ.
    `rotation` and `surprises` lead back to that w, and `delta` gives that δ from that w and the new δ.
    """

    period: int
    states: Belief
    metric: Array
    reach: Array
    log_density: float
    ties: list[Tie]
    rotation: Rotation
    surprises: Array
    delta: Belief


class Filter:
    """x(t) = T x(t−1) + R ε(t) and obs(t) = Z x(t−1) + D ε(t) + u(t), for the lagged variables that `kept` marks."""

    def __init__(self, space: ObservedRule, deviations: Array, kept: Array) -> None:
        self.start, self.deviations = start_of(space), deviations
        self.shock_factor, self.error_factor = cholesky(space.shocks), cholesky(space.errors)
        self._count, self._rows = len(space.observed), np.concatenate((space.observed, space.lagged[kept]))
        self._transition = space.transition[self._rows][:, kept]
        self._errors = np.pad(self.error_factor, ((0, int(kept.sum())), (0, 0)))
        self._noise = np.hstack((space.impact[self._rows] @ self.shock_factor, self._errors))
        self._carried = np.abs(self._transition[: self._count])
        movement = space.units if space.movement is None else space.movement
        self._dust = np.zeros(self._count) if movement is None else NOISE * movement[space.observed]
        self._sizes = np.fmax.reduce(np.abs(deviations), axis=0, initial=0)

    def steps(self, last: Step | None = None) -> Iterator[Step]:
        """From period 1, or on from this step, to the end of the data."""
        for _ in range(last.period if last else 0, len(self.deviations)):
            with np.errstate(all="ignore"):
                last = self._step(last)
            if not np.isfinite(last.log_density):
                raise SearchError(f"the filter overflows in period {last.period}: the data are too far from the model")
            yield last

    def _forecast(self, last: Step | None) -> Belief:
        """Of the observables, then the states."""
        if last is None:
            finite = np.hstack((self.start.finite[self._rows], self._errors))
            return Belief(np.zeros(len(finite)), finite, self.start.diffuse[self._rows])
        mean, finite, diffuse = last.states.through(self._transition)
        return Belief(mean, np.concatenate((finite, self._noise), axis=1), diffuse)

    def _step(self, last: Step | None) -> Step:
        count, size, period = self._count, len(self._rows), last.period + 1 if last else 1
        belief, metric = self._forecast(last), last.metric if last else self.start.metric
        spreads = np.sqrt((belief.finite**2).sum(axis=1))
        reach = np.maximum(spreads[count:], last.reach if last else 0)
        noise = _CANCELLED * (spreads[:count] + self._carried @ reach) + self._dust
        belief.mean[:count] -= self.deviations[period - 1]
        seen = np.flatnonzero(~np.isnan(self.deviations[period - 1]))
        mixture, log_density, ties = np.eye(count), 0.0, []
        if metric.size:
            faint = np.full(count, np.inf)
            faint[seen] = self.start.faint[self._rows[seen]]
            belief, metric, spent, mixture, log_density = resolved(belief, faint, metric)
            seen, reach = seen[~spent[seen]], np.maximum(reach, np.linalg.norm(belief.finite[count:size], axis=1))
        while True:
            rotation = Rotation(np.concatenate((belief.finite[seen], belief.finite[count:size])), len(seen))
            if not (found := rotation.tie(np.abs(mixture[seen]) @ noise)):
                break
            row, weights = found
            gap = -float(weights @ belief.mean[seen])
            ties.append(self._tie(period, weights @ mixture[seen], int(seen[row]), gap, noise))
            seen = np.delete(seen, row)
        surprises = rotation.surprises(belief.mean[seen])
        states, delta = rotation.states(belief.part(slice(count, size)), surprises), belief.part(slice(size, None))
        log_density += rotation.log_density(surprises)
        return Step(period, states, metric, reach, log_density, ties, rotation, surprises, delta)

    def _tie(self, period: int, weights: Array, dropped: int, gap: float, noise: Array) -> Tie:
        terms = np.abs(weights) * noise
        is_part = (terms > 1e-7 * terms.max()) | (np.arange(len(weights)) == dropped)
        if abs(gap) > np.abs(weights) @ (_AGREEMENT * self._sizes + 100 * noise):
            raise ImpossibleData(period, weights * is_part, gap)
        return Tie(period, weights * is_part, dropped)


def run_filter(space: ObservedRule, deviations: Array) -> Filtered:
    """Period t adds −½(n log 2π + log det F + v′F⁻¹v) over its n observations, given `deviations` (T × p, with NaN).

    An observation that the earlier ones fix adds nothing if it agrees with them, and else raises `ImpossibleData`.
    """
    contributions, ties = np.zeros(len(deviations)), []
    for step in Filter(space, deviations, _felt(space)).steps():
        contributions[step.period - 1] = step.log_density
        ties += step.ties
    return Filtered(contributions, tuple(ties))


def _felt(space: ObservedRule) -> Array:
    """Which states move an observable, at once or through others."""
    moves = space.transition != 0
    felt = moves[space.observed].any(axis=0)
    while (more := felt | moves[space.lagged[felt]].any(axis=0)).sum() > felt.sum():
        felt = more
    return felt
