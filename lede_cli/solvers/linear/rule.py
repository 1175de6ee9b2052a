"""The rule z(t) = A z(t−1) + B ε(t)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.linear.system import LinearSystem, spread


class Rule(NamedTuple):
    """`transition` holds the columns of A that belong to the `lagged` variables; `impact` is B.

    `units` are sizes of the variables in which the equations are well scaled.
    """

    transition: Array
    impact: Array
    lagged: Indices
    units: Array

    @property
    def A(self) -> Array:
        return spread(self.transition, self.lagged, len(self.transition))

    @property
    def columns(self) -> Array:
        """The coefficients on the states, then on the shocks."""
        return np.concatenate((self.transition, self.impact), axis=1)

    def with_columns(self, columns: Array) -> Rule:
        states = len(self.lagged)
        return self._replace(transition=columns[:, :states], impact=columns[:, states:])

    def today(self, system: LinearSystem) -> Array:
        """α0 A + α1."""
        return today(system._replace(lagged=self.lagged), self.transition[system.led])

    def in_units(self, units: Array) -> Rule:
        """The rule for z / `units`."""
        transition = self.transition / units[:, None] * units[self.lagged]
        return Rule(transition, self.impact / units[:, None], self.lagged, self.units / units)


def today(system: LinearSystem, expectations: Array) -> Array:
    """α0 A + α1, given the led rows of A's lagged columns."""
    matrix = system.alpha1.copy()
    matrix[:, system.lagged] += system.lead @ expectations
    return matrix
