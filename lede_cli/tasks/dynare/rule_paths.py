"""The paths that a struct such as `oo_.dr` makes, whatever a script has done to it."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_numbers
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.paths.rule_paths import driven
from lede_cli.solvers.perturbation import pruning
from lede_cli.solvers.perturbation.second_order import Quadratic
from lede_cli.solvers.perturbation.tensors import folded_size, folding
from lede_cli.solvers.perturbation.third_order import Cubic
from lede_cli.tasks.dynare.accessors import field
from lede_cli.tasks.dynare.rules import BLOCKS, block


class _Fields:
    """In the order of declaration. If `is_folded`, `g_0` to `g_3` are read, and else `ghx` and the like."""

    def __init__(self, rule: Value, is_folded: bool) -> None:
        self._rule, self._is_folded = rule, is_folded
        self._rows, self._states = np.argsort(self._indices("order_var")), self._indices("state_var")
        self._width = len(self._states) + as_numbers(field(rule, "ghu")).shape[1]
        self._units = np.ones(len(self._rows))

    def _indices(self, name: str) -> Indices:
        return as_numbers(field(self._rule, name)).ravel().astype(int) - 1

    def _matrix(self, name: str, columns: int) -> Array:
        matrix = as_numbers(field(self._rule, name))
        if matrix.size != len(self._rows) * columns:
            raise MatlabError(f"the rule's `{name}` must be {len(self._rows)} by {columns}")
        return matrix.reshape(len(self._rows), columns)[self._rows]

    def _slopes(self, of_states: str, of_shocks: str) -> Array:
        states = len(self._states)
        return np.hstack((self._matrix(of_states, states), self._matrix(of_shocks, self._width - states)))

    def _tensor(self, degree: int) -> Array:
        """Folded derivatives."""
        size = folded_size(self._width, degree)
        if self._is_folded:
            return self._matrix(f"g_{degree}", size) * math.factorial(degree)
        _, places, counts = folding(self._width, degree)
        total = np.zeros((len(self._rows), size))
        for shocks, name in enumerate(BLOCKS[degree]):
            own = places[block(name, len(self._states), self._width)].ravel()
            for row, values in zip(total, self._matrix(name, len(own))):
                row += math.comb(degree, shocks) * np.bincount(own, values, size)
        return total / counts

    def linear(self) -> Rule:
        slopes = self._matrix("g_1", self._width) if self._is_folded else self._slopes("ghx", "ghu")
        return Rule(slopes, slopes, self._states, self._units).with_columns(slopes)

    def quadratic(self) -> Quadratic:
        correction = self._matrix("g_0", 1) if self._is_folded else self._matrix("ghs2", 1) / 2
        return Quadratic(folding(self._width, 2).unfolded(self._tensor(2)), correction[:, 0], self._units)

    def cubic(self) -> Cubic:
        slopes = np.zeros((len(self._rows), self._width)) if self._is_folded else self._slopes("ghxss", "ghuss") / 2
        return Cubic(self._tensor(3), slopes, self._units)


@np.errstate(all="ignore")
def simulated(rule: Value, start: Array, shocks: Array, order: int, is_pruned: bool) -> tuple[Array, int | None]:
    """A column for each period, after a first one for `start`; and the period in which it explodes, if it does.

    `shocks` has a row for each period.
    """
    if order not in (1, 2, 3):
        raise Unknown(f"a simulation of order {order}", "lede does not do")
    fields = _Fields(rule, is_folded=order == 3 and not is_pruned)
    linear, steady, start = fields.linear(), as_numbers(field(rule, "ys")).ravel(), start.ravel()
    if start.shape != steady.shape or shocks.shape[1] != linear.impact.shape[1]:
        count = linear.impact.shape[1]
        raise MatlabError(f"a simulation needs {len(steady)} starting values, and {count} shocks in each row")
    first, exploded = (start - steady)[linear.lagged], None
    if not len(shocks):
        return start[:, None], None
    if order == 1:
        path = driven(linear, first, shocks @ linear.impact.T)
    else:
        quadratic, cubic = fields.quadratic(), fields.cubic() if order == 3 else None
        if is_pruned:
            path = pruning.pruned(linear, quadratic, np.pad(first[None], ((0, order - 1), (0, 0))), shocks, cubic)
        else:
            path = pruning.unpruned(linear, quadratic, first, shocks, cubic)
            exploded = pruning.explosion(linear, first, shocks, path)
    return np.vstack((start, path + steady)).T, exploded
