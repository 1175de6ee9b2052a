"""Tests a path, and what follows it under the relaxed rule, against the conditions for each constraint to switch."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.constraints import CompiledConstraints
from lede_cli.compiled.model import Point
from lede_cli.solvers.linear.rule import Rule

_FURTHEST = 10_000
_AFTER_UNIT_ROOT = 2_000
_ROUNDING = 1e-13
_LEEWAY = 100
_CELLS = 20_000_000


class Margins(NamedTuple):
    """By how much each condition holds, and what rounding could make of a zero: periods × constraints × 2.

    The last axis has `bind`, then `relax`.
    """

    gaps: Array
    noise: Array

    @property
    def ties(self) -> Array:
        return np.abs(self.gaps) <= self.noise


def periods_to_settle(roots: Array) -> int:
    """After so many periods of the relaxed rule, a billionth is left of any movement that dies out."""
    moduli = np.abs(roots)
    slowest = moduli[moduli < 1 - 1e-6].max(initial=0.5)
    periods = min(math.ceil(math.log(1e-9) / math.log(slowest)), _FURTHEST) + len(roots)
    return max(periods, _AFTER_UNIT_ROOT * bool((moduli >= 1 - 1e-6).any()))


class Conditions:
    """The conditions as written, in levels. After a path's last row, they are followed for `ahead` more periods."""

    def __init__(self, constraints: CompiledConstraints, point: Point, rule: Rule, ahead: int) -> None:
        self._routine, first = constraints.conditions, len(point.parameters)
        self._inputs = point.parameters.tolist() + [point.levels[source] for source, _ in constraints.arguments]
        read = [slot for slot in self._routine.behind(self._routine.outputs) if first <= slot < self._routine.inputs]
        self._slots = [slot for slot in read if constraints.arguments[slot - first].shift == 0]
        self._rows = np.array([constraints.arguments[slot - first].source for slot in self._slots], dtype=np.intp)
        self._steady, self._lagged = point.variables[self._rows], rule.lagged
        self.strict = np.array([constraint.strict for constraint in constraints.declared])
        self.ahead = min(ahead, max(_CELLS // (len(self._rows) * len(rule.lagged) + 1), 200))
        self._outlook = _outlook(rule, self._rows, self.ahead)
        # The rounding of a large level remains in its difference from the steady state.
        sides = self._sides(np.vstack((0 * self._steady, np.diag(1e-6 * self._steady))))
        gaps = sides[..., 1] - sides[..., 0]
        self._floor = _ROUNDING * np.nansum(np.abs(gaps[1:] - gaps[0]), axis=0) / 1e-6
        self.at_rest = self._margins(sides[:1], 0.0)

    def _sides(self, deviations: Array) -> Array:
        inputs = self._inputs.copy()
        for slot, levels in zip(self._slots, (deviations + self._steady).T):
            inputs[slot] = levels
        return self._routine.over(inputs, len(deviations)).T.reshape(len(deviations), -1, 2, 2)

    def _margins(self, sides: Array, scale: Array | float) -> Margins:
        low, high = sides[..., 0], sides[..., 1]
        noise = _ROUNDING * np.nan_to_num(np.abs(low) + np.abs(high) + scale, posinf=0) + self._floor
        return Margins(high - low, noise)

    def along(self, path: Array, usual: Array) -> Margins:
        """`usual` is the largest size of each gap on the path that ignores the constraints."""
        sides = self._sides_along(path)
        # A large surprise leaves no rounding once it has died out. But a tie at rest is only ever reached by rounding.
        still_to_come = np.maximum.accumulate(_sizes(sides)[::-1], axis=0)[::-1]
        return self._margins(sides, np.where(self.at_rest.ties, usual, np.minimum(usual, _LEEWAY * still_to_come)))

    def largest_gaps(self, path: Array) -> Array:
        return np.asarray(_sizes(self._sides_along(path)).max(axis=0))

    def _sides_along(self, path: Array) -> Array:
        later = (self._outlook @ path[-1, self._lagged]).reshape(self.ahead, len(self._rows))
        return self._sides(np.vstack((path[:, self._rows], later)))


def _sizes(sides: Array) -> Array:
    gaps = sides[..., 1] - sides[..., 0]
    return np.where(np.isfinite(gaps), np.abs(gaps), 0)


def _outlook(rule: Rule, rows: Array, periods: int) -> Array:
    """These rows of A, A², A³… stacked, on the lagged variables."""
    stacked, power = rule.transition[rows], rule.transition[rule.lagged]
    while len(stacked) < periods * len(rows):
        stacked, power = np.vstack((stacked, stacked @ power)), power @ power
        # Numbers near the smallest float are slow to multiply.
        power[np.abs(power) < 1e-100] = 0
    return stacked[: periods * len(rows)]
