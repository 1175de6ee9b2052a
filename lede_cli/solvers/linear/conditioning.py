"""Holds some variables on a path, by surprises in some shocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.linear.rule import Rule

_IMMOVABLE = 1e-11


class Immovable(Exception):
    """In `period` the shocks cannot move the held variables that `stuck` marks, or cannot move them apart."""

    def __init__(self, period: int, stuck: Array) -> None:
        self.period, self.stuck = period, stuck


class Conditioned(NamedTuple):
    """`shifts` (periods × n) are added to the plain forecast, and `errors` are the standard deviations around it.

    `shocks` (periods × c) are the mean values of the controlled shocks, and `shock_errors` their standard deviations.
    """

    shifts: Array
    errors: Array
    shocks: Array
    shock_errors: Array


@np.errstate(all="ignore")
def conditioned(
    rule: Rule, rows: Indices, controlled: Indices, sizes: Array, free: Array, gaps: Array, root: Array
) -> Conditioned:
    """z(t) = A z(t−1) + B ε(t), where ε[controlled[i]](t) makes z[rows[i]](t) differ by gaps[t, i] from its forecast.

    Where a gap is NaN the variable is free, and its shock is zero. The other shocks are `free` w (m × q) for standard
    normal w, and the states start with the variance root root′. The rule has natural units; `sizes` are the shocks'.
    """
    periods, count = gaps.shape
    shifts, errors = np.zeros((2, periods, len(rule.impact)))
    shocks, shock_errors = np.zeros((2, periods, count))
    states, noise = np.zeros(len(rule.lagged)), rule.impact @ free
    for period, gap in enumerate(gaps):
        mean, spread = rule.transition @ states, np.hstack((rule.transition @ root, noise))
        if (active := np.flatnonzero(~np.isnan(gap))).size:
            held, impact, units = rows[active], rule.impact[:, controlled[active]], rule.units[rows[active], None]
            scaled = impact[held] * sizes[controlled[active]] / units
            left, values, _ = np.linalg.svd(scaled)
            if values[-1] < _IMMOVABLE:
                raise Immovable(period + 1, np.isin(np.arange(count), active[np.abs(left[:, -1]) > 1e-6]))
            needed = np.column_stack((gap[active] - mean[held], -spread[held])) / units
            taken = np.linalg.solve(scaled, needed) * sizes[controlled[active], None]
            shocks[period, active], shock_errors[period, active] = taken[:, 0], np.linalg.norm(taken[:, 1:], axis=1)
            mean, spread = mean + impact @ taken[:, 0], spread + impact @ taken[:, 1:]
            mean[held], spread[held] = gap[active], 0
        shifts[period], errors[period] = mean, np.linalg.norm(spread, axis=1)
        states, root = mean[rule.lagged], np.transpose(np.linalg.qr(spread[rule.lagged].T, mode="r"))
    return Conditioned(shifts, errors, shocks, shock_errors)
