"""The linear equations that higher-order terms solve, each answer accepted on its residual."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra.lapack import lu, schur
from lede_cli.solvers.linear.movement import probes, widened
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem
from lede_cli.solvers.perturbation.tensors import folding, geometric_sum, transformed

_RELATIVE = 1e-9
_NEGLIGIBLE = 1e-12
_REFINEMENTS = 2
_FAILURE = "the terms beyond first order could not be found to rounding error"


class CurvatureEquation:
    """F G + α0 G_s…s[h, …, h] + S = 0, where F = α0 A + α1 and h is the states' rows of the rule.

    G and S hold a folded tensor of this degree over the states and shocks, for each variable and each equation.
    The rule has natural units, which `units` widens by what S moves. `shocks` are the shocks' sizes.
    """

    def __init__(self, system: LinearSystem, rule: Rule, shocks: Array, source: Array, degree: int) -> None:
        states = len(rule.lagged)
        self._folding, self._of_states = folding(states + len(shocks), degree), folding(states, degree)
        self._is_of_states = self._folding.indices[-1] < states
        sizes = np.concatenate((rule.units[rule.lagged], shocks))
        rule = widened(system, rule, np.abs(source) @ self._folding.products(sizes[:, None])[:, 0])
        self._system, self._rule, self._source, self._degree, self.units = system, rule, source, degree, rule.units
        self._matrix, self._onward = rule.today(system), rule.columns[rule.lagged]
        self._sizes = np.concatenate((rule.units[rule.lagged], shocks))
        self._first_order_terms = np.abs(self._matrix) @ rule.units
        self._rows = 1 / self._first_order_terms[:, None]
        self._factored = lu(self._matrix * self._rows)
        self._ahead = self._factored.solve(system.lead * self._rows)

    @np.errstate(all="ignore")
    def solved(self) -> Array:
        """G. Powers of a nearly collinear transition lose their digits, and those of its Schur form do not."""
        states, source = len(self._rule.lagged), self._source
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
        """In the led variables, Y + M Y[T, …, T] = D is the sum of (−M)^k D[T^k, …, T^k].

        M's roots are the inverses of the explosive ones, so the sum converges. T = basis · motion · inverse.
        """
        led, degree = self._system.led, self._degree
        curvature, units = -self._factored.solve(source * self._rows), self._rule.units[led, None]
        first = transformed(self._later(curvature), basis, degree) / units
        total = geometric_sum(first, [-self._ahead[led] / units * units.T, *[motion.T] * degree]) * units
        curvature -= self._ahead @ transformed(total, inverse @ self._onward, degree)
        return np.ascontiguousarray(curvature)

    def _later(self, curvature: Array) -> Array:
        return curvature[self._system.led][:, self._is_of_states]

    def _left_side(self, curvature: Array) -> Array:
        later = transformed(self._later(curvature), self._onward, self._degree)
        return self._matrix @ curvature + self._system.lead @ later

    def _holds(self, curvature: Array, source: Array) -> bool:
        """Along a few movements of the states and shocks, each of its natural size."""
        lead, later, moves, sizes = self._system.lead, self._later(curvature), probes(self._sizes), self._sizes[:, None]
        now, onward = self._folding.products(moves), self._of_states.products(self._onward @ moves)
        residuals = self._matrix @ (curvature @ now) + lead @ (later @ onward) + source @ now
        now, onward = self._folding.products(sizes), self._of_states.products(np.abs(self._onward) @ sizes)
        terms = np.abs(self._matrix) @ (np.abs(curvature) @ now) + np.abs(source) @ now
        return self._is_small(residuals, terms + np.abs(lead) @ (np.abs(later) @ onward))

    def _is_small(self, residuals: Array, terms: Array) -> bool:
        """An equation with no such terms to speak of is judged by how curved the others are."""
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
