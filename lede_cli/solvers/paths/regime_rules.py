"""The path of a model whose linear equations change with a regime, for a sequence of regimes that people foresee."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import lu
from lede_cli.solvers.algebra.scaling import by_largest
from lede_cli.solvers.linear.rule import Rule, today
from lede_cli.solvers.linear.system import LinearSystem
from lede_cli.solvers.paths.rule_paths import driven

_CELLS_KEPT = 20_000_000


class Regime(NamedTuple):
    """α0 E z(t+1) + α1 z(t) + α2 z(t−1) + β ε(t) + constant = 0. All regimes share their led and lagged variables."""

    system: LinearSystem
    constant: Array


class SingularRegime(Exception):
    """The equations of this period, counted from 0, do not determine its variables."""

    def __init__(self, period: int) -> None:
        self.period = period


class _Step(NamedTuple):
    """z(t) = transition · lagged z(t−1) + impact · ε(t) + constant. `earlier` has the steps before it, by regime."""

    transition: Array
    impact: Array
    constant: Array
    earlier: dict[bytes, _Step]


class RegimeRules:
    """z(t) = A(t) z(t−1) + B(t) ε(t) + c(t), found backward from the relaxed `rule`, which holds after the last spell.

    With M = α0 A(t+1) + α1 in period t's regime, A(t) = −M⁻¹ α2, B(t) = −M⁻¹ β, c(t) = −M⁻¹ (α0 c(t+1) + constant).
    A sequence of regimes is periods × constraints, true where one binds. Sequences that end alike share their rules.
    `work` counts what has been done, in periods simulated.
    """

    def __init__(self, rule: Rule, regime_of: Callable[[Array], Regime]) -> None:
        self.rule = rule
        self.work, self.work_of_a_step = 0, 20 + len(rule.transition) ** 2 // 100
        self._regime_of = regime_of
        self._regimes: dict[bytes, Regime] = {}
        self._last = _Step(rule.transition, rule.impact, np.zeros(len(rule.transition)), {})
        self._cells = 0

    def _regime(self, binding: Array) -> Regime:
        if (key := binding.tobytes()) not in self._regimes:
            self._regimes[key] = self._regime_of(binding)
        return self._regimes[key]

    def _step_before(self, later: _Step, regime: Regime) -> _Step | None:
        system, states = regime.system, len(self.rule.lagged)
        matrix = today(system, later.transition[system.led])
        rows, columns = by_largest(np.abs(matrix), self.rule.units)
        factored = lu(matrix * rows[:, None] * columns)
        if not factored.rcond > 1e-15:
            return None
        right = np.column_stack((system.lag, system.beta, regime.constant + system.lead @ later.constant[system.led]))
        solved = -columns[:, None] * factored.solve(right * rows[:, None])
        self._cells += solved.size + 100
        self.work += self.work_of_a_step
        return _Step(solved[:, :states], solved[:, states:-1], solved[:, -1], {})

    def _steps(self, binding: Array) -> list[_Step]:
        if self._cells > _CELLS_KEPT:
            self._last, self._cells = self._last._replace(earlier={}), 0
        steps, keys, width = [self._last], binding.tobytes(), binding.shape[1]
        for period in reversed(range(len(binding))):
            key, later = keys[period * width : (period + 1) * width], steps[-1]
            if key not in later.earlier:
                if (step := self._step_before(later, self._regime(binding[period]))) is None:
                    raise SingularRegime(period)
                later.earlier[key] = step
            steps.append(later.earlier[key])
        return steps[::-1]

    def path(self, binding: Array, start: Array, shocks: Array) -> Array:
        """A row for each period of the sequence and for the next, from these lagged values and first shocks."""
        steps, lagged = self._steps(binding), self.rule.lagged
        path = np.array([step.constant for step in steps])
        path[0] += steps[0].impact @ shocks
        for values, step in zip(path, steps):
            values += step.transition @ start
            start = values[lagged]
        self.work += len(path)
        return path

    def extended(self, path: Array, periods: int) -> Array:
        """Carried on by the relaxed rule, to at least so many periods."""
        if periods <= len(path):
            return path
        pushes = np.zeros((periods - len(path), path.shape[1]))
        return np.vstack((path, driven(self.rule, path[-1, self.rule.lagged], pushes)))

    def inexact_period(self, binding: Array, start: Array, shocks: Array, path: Array) -> int | None:
        """The first period in which the path misses its regime's equations by more than rounding could."""
        periods, units = len(binding) + 1, self.rule.units
        path = self.extended(path, periods + 1)[: periods + 1]
        binding = np.pad(binding, ((0, 1), (0, 0)))
        before = np.vstack((start, path[: periods - 1, self.rule.lagged]))
        innovations = np.pad(shocks[None], ((0, periods - 1), (0, 0)))
        movement, missed = np.abs(path / units).max(), np.zeros(periods, bool)
        for flags in {flags.tobytes(): flags for flags in binding}.values():
            (system, constant), dates = self._regime(flags), np.flatnonzero((binding == flags).all(axis=1))
            values = np.hstack((path[dates + 1][:, system.led], path[dates], before[dates], innovations[dates]))
            slopes = np.hstack(system[:4])
            allowed = 1e-8 * (np.abs(values) @ np.abs(slopes).T + np.abs(constant))
            allowed += 1e-11 * movement * (system.sizes() @ units)
            missed[dates] = ~(np.abs(values @ slopes.T + constant) <= allowed).all(axis=1)
        return int(missed.argmax()) if missed.any() else None
