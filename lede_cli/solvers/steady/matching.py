"""Solves a few equations whose sides are costly, have no derivatives, and may not exist everywhere."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array

# From the unknowns to a row for each equation, with its two sides. NaN where they do not exist.
Sides = Callable[[Array], Array]
_ROUNDS, _HALVINGS = 40, 14
_STEP, _TOLERANCE, _FLAT = 1e-5, 1e-9, 1e-7


class Match(NamedTuple):
    """Where the search ended. `loose` marks unknowns that the equations leave open, and `idle` those that move none."""

    values: Array
    sides: Array
    is_met: bool
    loose: Array
    idle: Array

    @property
    def distance(self) -> float:
        return 0.0 if self.is_met else float(np.abs(_gaps(self.sides)).sum())


def is_close(first: Array, second: Array) -> Array:
    """As two searches for one steady state are."""
    return np.abs(first - second) <= 1e-8 * np.abs(first) + 1e-11


def _gaps(sides: Array) -> Array:
    return sides[:, 0] - sides[:, 1]


def _slopes(evaluate: Sides, values: Array, sides: Array, units: Array) -> Array:
    """For one unit of each unknown: by central differences, or one-sided at the edge of where the sides exist."""
    columns = []
    for step in np.diag(_STEP * units):
        changes = [sign * (_gaps(evaluate(values + sign * step)) - _gaps(sides)) for sign in (1, -1)]
        known = [change for change in changes if np.isfinite(change).all()]
        columns.append(np.mean(known, axis=0) / _STEP if known else np.zeros(len(sides)))
    return np.column_stack(columns)


@np.errstate(all="ignore")
def matched(evaluate: Sides, start: Array, is_spent: Callable[[], bool] = lambda: False) -> Match:
    """Newton's method, with each step halved until it gets closer. The sides must exist at the start.

    Once the caller's work `is_spent`, the first step that gets no closer ends it.
    """
    values, sides, floor = start, evaluate(start), np.where(start, 1e-3 * np.abs(start), 1.0)
    is_stuck = False
    for count in range(_ROUNDS + 1):
        units = np.maximum(np.abs(values), floor)
        slopes = _slopes(evaluate, values, sides, units)
        sizes = np.abs(np.hstack((sides, slopes))).max(axis=1).clip(1e-300)
        slopes, gaps = slopes / sizes[:, None], _gaps(sides) / sizes
        left, strengths, directions = np.linalg.svd(slopes)
        is_firm = strengths > _FLAT
        if not count:
            was_loose, was_idle = np.abs(directions[~is_firm]).sum(axis=0) > 1e-3, np.abs(slopes).max(axis=0) <= _FLAT
        if count == _ROUNDS or np.abs(gaps).max() < 1e-14 or not is_firm.any():
            break
        step = -directions[is_firm].T @ (left.T[is_firm] @ gaps / strengths[is_firm]) * units
        step /= max(np.abs(step / np.maximum(units, 1)).max() / 10, 1)
        # Once the equations are met, only a whole step can polish them.
        for share in 0.5 ** np.arange(1 if np.abs(gaps).max() < _TOLERANCE else _HALVINGS):
            trial = evaluate(values + share * step)
            if not (is_stuck := not np.linalg.norm(_gaps(trial) / sizes) < (1 - 0.1 * share) * np.linalg.norm(gaps)):
                values, sides = values + share * step, trial
                break
            if is_spent():
                break
        if is_stuck:
            break
    is_met = bool(np.abs(gaps).max() < _TOLERANCE)
    loose, idle = np.abs(directions[~is_firm]).sum(axis=0) > 1e-3, np.abs(slopes).max(axis=0) <= _FLAT
    # A search for what is out of reach ends where nothing moves any more, which says nothing of the unknowns.
    return Match(values, sides, is_met, loose & (is_met | was_loose), idle & (is_met | was_idle))
