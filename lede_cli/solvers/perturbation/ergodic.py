"""The long-run distribution of a pruned rule: its means, and the responses expected from it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import schur
from lede_cli.solvers.linear.moments import LOADING_TOLERANCE, Process, Unfiltered, persistent
from lede_cli.solvers.linear.movement import probes
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.paths.rule_paths import driven
from lede_cli.solvers.perturbation.pruning import pruned_parts, pruned_responses
from lede_cli.solvers.perturbation.second_order import Quadratic
from lede_cli.solvers.perturbation.tensors import traced
from lede_cli.solvers.perturbation.third_order import Cubic


class LongRun:
    """The states are s = drifting · a + steady · b. Unit roots move a alone, and b = project · s has stable roots.

    At first order b(t) = motion · b(t−1) + shocks, and has the variance `spread`.
    """

    def __init__(self, rule: Rule, quadratic: Quadratic, factor: Array, cubic: Cubic | None = None) -> None:
        self.rule = rule = rule._replace(units=(cubic or quadratic).units)
        self.quadratic, self.cubic, self.factor = quadratic, cubic, factor
        self._units = units = rule.units[rule.lagged, None]
        self._form = schur(rule.in_units(rule.units).transition[rule.lagged])
        count = int(persistent(self._form.roots).sum())
        form = self._form.reordered(persistent(self._form.roots))
        self.drifting, self.steady = units * form.vectors[:, :count], units * form.vectors[:, count:]
        self.project = (form.vectors[:, count:] / units).T
        self.motion, self.roots = form.form[count:, count:], form.roots[count:]
        self.has_unit_root = count > 0

    @cached_property
    def spread(self) -> Array:
        impact = self.project @ self.rule.impact[self.rule.lagged] @ self.factor
        root = Unfiltered(Process(self.motion, impact, self.motion, impact, self.roots)).state_root
        return root @ root.T

    def _variance(self, of_states: Array) -> Array:
        """Of v, the states and the shocks."""
        variance, states = np.pad(of_states, (0, len(self.factor))), len(of_states)
        variance[states:, states:] = self.factor @ self.factor.T
        return variance

    def _mean_push(self, variance: Array) -> Array:
        return self.quadratic.correction + np.tensordot(self.quadratic.curvature, variance) / 2

    def _built_up(self, pushes: Array) -> Array:
        """Where constant pushes to the variables take b."""
        return np.linalg.solve(np.eye(len(self.motion)) - self.motion, self.project @ pushes[self.rule.lagged])

    def first_order_variances(self) -> Array:
        """Of the variables that no unit root reaches."""
        loadings = self.rule.transition @ self.steady
        return np.asarray(
            (loadings @ self.spread * loadings).sum(axis=1) + ((self.rule.impact @ self.factor) ** 2).sum(axis=1)
        )

    def mean_shifts(self) -> Array:
        """Each variable's mean less its steady state; NaN where that depends on the square of a unit-root state."""
        rule, states, loadings = self.rule, len(self.steady), self.rule.transition @ self.steady
        push = self._mean_push(self._variance(self.steady @ self.spread @ self.steady.T))
        shifts = push + loadings @ self._built_up(push)
        by_states = self.quadratic.curvature[:, :states, :states]
        if self.has_unit_root and by_states.any():
            drift = (by_states @ self.drifting * self._units).reshape(len(push), -1)
            size = np.abs(drift / rule.units[:, None]).max()
            exposure = np.abs(drift + loadings @ self._built_up(drift)).max(axis=1) / rule.units
            shifts[exposure > 100 * LOADING_TOLERANCE * max(size, 1)] = np.nan
        return shifts

    @np.errstate(all="ignore")
    def is_stationary(self) -> Array:
        """Which variables' higher-order parts are the same wherever a starts, on a few paths of natural size."""
        rule, orders = self.rule, 3 if self.cubic else 2
        found, periods = np.ones(len(rule.units), bool), 2 * len(rule.lagged) + 4
        if not self.has_unit_root:
            return found
        shocks = probes(np.ones(periods * len(self.factor))).T.reshape(4, periods, len(self.factor)) @ self.factor.T
        starts, moves = probes(self._units[:, 0]).T, (self.drifting @ probes(np.ones(self.drifting.shape[1]))).T
        for start, move, draws in zip(starts, moves, shocks):
            states = np.zeros((orders, len(start)))
            states[0] = start
            plain = pruned_parts(rule, self.quadratic, states.copy(), draws, self.cubic) / rule.units
            sizes = np.abs(plain).max(axis=(1, 2))
            moved = pruned_parts(rule, self.quadratic, states + np.outer(sizes / sizes[0], move), draws, self.cubic)
            gaps = np.abs(moved / rule.units - plain).max(axis=1)
            found &= (gaps <= 100 * LOADING_TOLERANCE * sizes[:, None] + 1e-13)[1:].all(axis=0)
        return found

    @np.errstate(all="ignore")
    def responses(self, impulses: Array, periods: int) -> Array:
        """E[z | impulse] − E[z], as shock × variable × period. The impulse comes on top of that period's draw.

        With d the first-order response of v, order 3 adds the pushes (½ H : Var v + G[E s₂]) d + G : C, where s₂
        is the states' second-order part and C the covariance of its response with their first-order part.
        Under a unit root the states' permanent part starts at the steady state, and spreads from there.
        """
        rule, cubic, curvature = self.rule, self.cubic, self.quadratic.curvature
        paths = pruned_responses(rule, self.quadratic, impulses, periods, cubic)
        assert cubic is not None
        states, onward = len(rule.lagged), rule.columns[rule.lagged]
        transition, bends = onward[:, :states], curvature[rule.lagged]
        by_states = np.ascontiguousarray(curvature[:, :states, :states])
        transitory = self._units * self._form.reordered(~persistent(self._form.roots)).vectors[:, : len(self.motion)]
        transitory = transitory @ np.linalg.inv(self.project @ transitory)
        variance = self._variance(transitory @ self.spread @ transitory.T)
        mean = transitory @ self._built_up(self._mean_push(variance))
        moved = np.vstack((np.zeros((states, impulses.shape[1])), impulses))
        covariances, pushes = np.zeros((impulses.shape[1], states, states)), np.zeros(paths.shape)
        for period in range(periods):
            if self.has_unit_root or not period:
                slopes = traced(cubic.derivatives, variance[None])[..., 0] / 2 + curvature[:, :, :states] @ mean
            pushes[:, :, period] = (slopes @ moved).T + np.tensordot(covariances, by_states, ((1, 2), (1, 2)))
            covariances = transition @ covariances @ transition.T
            covariances += (bends @ moved).transpose(2, 0, 1) @ (variance @ onward.T)
            moved = np.vstack((onward @ moved, np.zeros(impulses.shape)))
            if self.has_unit_root:
                mean = transition @ mean + self._mean_push(variance)[rule.lagged]
                variance = self._variance(onward @ variance @ onward.T)
        for shock in range(len(paths)):
            paths[shock] += driven(rule, np.zeros(states), pushes[shock].T).T
        return paths
