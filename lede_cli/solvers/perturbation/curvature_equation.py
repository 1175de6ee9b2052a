"""The linear equations that second-order terms solve, each answer accepted on its residual."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra.lapack import lu, schur
from lede_cli.solvers.linear.movement import probes
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem

_RELATIVE = 1e-9
_NEGLIGIBLE = 1e-12
_REFINEMENTS = 2
_FAILURE = "the second-order terms could not be found to rounding error"


class CurvatureEquation:
    """F G + α0 G_ss[h, h] + S = 0, where F = α0 A + α1 and h is the states' rows of the rule.

    G and S hold a matrix over the states and shocks for each variable and each equation. The rule has
    natural units, and `shocks` are the shocks' sizes.
    """

    def __init__(self, system: LinearSystem, rule: Rule, shocks: Array) -> None:
        self._system, self._rule = system, rule
        self._matrix, self._onward = rule.today(system), rule.columns[rule.lagged]
        self._sizes = np.concatenate((rule.units[rule.lagged], shocks))
        self._first_order_terms = np.abs(self._matrix) @ rule.units
        self._rows = 1 / self._first_order_terms[:, None]
        self._factored = lu(self._matrix * self._rows)
        self._ahead = self._factored.solve(system.lead * self._rows)

    @np.errstate(all="ignore")
    def solved(self, source: Array) -> Array:
        """G. Powers of a nearly collinear transition lose their digits, and those of its Schur form do not."""
        states = len(self._rule.lagged)
        units, transition = self._sizes[:states], self._onward[:, :states]
        form = schur(transition / units[:, None] * units)
        in_schur_basis = form.form, units[:, None] * form.vectors, form.vectors.T / units
        for basis in (in_schur_basis, (transition, np.eye(states), np.eye(states))):
            curvature = self._by_doubling(source, *basis)
            for _ in range(_REFINEMENTS):
                if self._holds(curvature, source):
                    return curvature
                curvature += self._by_doubling(self._left_side(curvature) + source, *basis)
        raise SearchError(_FAILURE)

    def _by_doubling(self, source: Array, motion: Array, basis: Array, inverse: Array) -> Array:
        """In the led variables, Y + M Y[T, T] = D is the sum of (−M)^k D[T^k, T^k]. No Kronecker product is formed.

        M's roots are the inverses of the explosive ones, so the sum converges. T = basis · motion · inverse.
        """
        led, states = self._system.led, len(motion)
        curvature = -self._factored.solve(source.reshape(len(source), -1) * self._rows).reshape(source.shape)
        total, weight, power = basis.T @ curvature[led, :states, :states] @ basis, -self._ahead[led], motion
        units = self._rule.units[led]
        for _ in range(50):
            if not np.abs(weight / units[:, None] * units).max(initial=0) * np.abs(power).max(initial=0) ** 2 > 1e-25:
                break
            total = total + np.tensordot(weight, power.T @ total @ power, 1)
            weight, power = weight @ weight, power @ power
        onward = inverse @ self._onward
        curvature -= np.tensordot(self._ahead, onward.T @ total @ onward, 1)
        return curvature

    def _left_side(self, curvature: Array) -> Array:
        states = len(self._onward)
        later = self._onward.T @ curvature[self._system.led, :states, :states] @ self._onward
        return np.tensordot(self._matrix, curvature, 1) + np.tensordot(self._system.lead, later, 1)

    def _holds(self, curvature: Array, source: Array) -> bool:
        """Along a few movements of the states and shocks, each of its natural size."""

        def along(tensor: Array, moves: Array) -> Array:
            return ((tensor @ moves) * moves).sum(axis=1)

        lead, states, moves = self._system.lead, len(self._onward), probes(self._sizes)
        later, sizes = curvature[self._system.led, :states, :states], self._sizes[:, None]
        residuals = self._matrix @ along(curvature, moves) + lead @ along(later, self._onward @ moves)
        terms = np.abs(self._matrix) @ along(np.abs(curvature), sizes) + along(np.abs(source), sizes)
        terms += np.abs(lead) @ along(np.abs(later), np.abs(self._onward) @ sizes)
        return self._is_small(residuals + along(source, moves), terms)

    def _is_small(self, residuals: Array, terms: Array) -> bool:
        """An equation with no second-order terms to speak of is judged by how curved the others are."""
        floor = self._first_order_terms[:, None] * (terms * self._rows).max()
        return bool(np.isfinite(terms).all() and (np.abs(residuals) <= _RELATIVE * terms + _NEGLIGIBLE * floor).all())

    def constant(self, push: Array) -> Array:
        """c with (F + α0) c + push = 0."""
        matrix, given = self._matrix.copy(), push[:, None]
        matrix[:, self._system.led] += self._system.lead
        factored, found = lu(matrix * self._rows), np.zeros(given.shape)
        for _ in range(_REFINEMENTS + 1):
            found -= factored.solve((matrix @ found + given) * self._rows)
        if not self._is_small(matrix @ found + given, np.abs(matrix) @ np.abs(found) + np.abs(given)):
            raise SearchError(_FAILURE)
        return found[:, 0] + 0.0
