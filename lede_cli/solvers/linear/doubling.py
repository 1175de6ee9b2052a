"""Solves many systems of one shape quickly, and carries a gradient in the rule back to the system.

Write A y_f(+1) + B y + C y_s(−1) + D ε = 0 and y = G y_s(−1) + H ε, with f the led and s the lagged variables.
Then T = G_s, M = B + A G_f (added to the columns s), [G H] = −M⁻¹[C D] and Φ = −(M⁻¹A)_f. The stable roots are those
of T, and the others are the reciprocals of those of Φ. A name that ends in `_bar` is a gradient.
"""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.lapack import lapack, lu
from lede_cli.solvers.algebra.squares import Squares, doubled_stein
from lede_cli.solvers.linear.first_order import solve_linear
from lede_cli.solvers.linear.rule import Rule, today
from lede_cli.solvers.linear.system import LinearSystem

_MOST_STEPS = 24
# The next change is about the square of the last, so this leaves only rounding.
_SETTLED = 1e-18
_RESIDUAL = 1e-12
# Below this QZ has the last word, as the rank condition may be failing.
_CONDITIONING = 1e-9


class DifferentiableRule:
    """The `rule` that follows from the expectations G_f. `system` is scaled by `scales`, and `rule` is not."""

    def __init__(self, system: LinearSystem, expectations: Array, scales: scaling.Scales, cut: float) -> None:
        self._system, self._expectations, self._scales = system, expectations, scales
        states, shocks = len(system.lagged), system.beta.shape[1]
        self._today = lu(today(system, expectations))
        solved = -self._today.solve(np.concatenate((system.lag, system.beta, system.lead), axis=1))
        self._columns, self._ahead = solved[:, : states + shocks], solved[:, states + shocks :]
        self._carried = self._columns[system.lagged]
        self._past = Squares(self._carried[:, :states] / cut)
        self._future = Squares(self._ahead[system.led].T * cut)
        units = scales[1]
        columns = self._columns * units[:, None]
        self.rule = Rule(columns[:, :states] / units[system.lagged], columns[:, states:], system.lagged, units)

    def is_the_unique_solution(self) -> bool:
        """True only if it satisfies the equations, and the roots part at the cut."""
        found = self._columns[:, : len(self._system.lagged)]
        gaps = np.abs(found[self._system.led] - self._expectations)
        return bool(
            self._today.rcond > _CONDITIONING
            and (gaps <= _RESIDUAL * np.abs(found).max(axis=0, initial=0)).all()
            and self._past.die_away()
            and self._future.die_away()
        )

    def pull_back(self, transition_bar: Array, impact_bar: Array) -> LinearSystem:
        """The gradients in A, B, C and D, given those in G (n × k) and H (n × m)."""
        system, units, states = self._system, self._scales[1], len(self._system.lagged)
        columns_bar = np.concatenate((transition_bar / units[system.lagged], impact_bar), axis=1) * units[:, None]
        direct = self._ahead.T.dot(columns_bar).dot(self._carried.T)
        columns_bar[system.led, :states] += doubled_stein(self._future, self._past, direct)
        given_bar = -self._today.solve(columns_bar, transposed=True)
        today_bar = given_bar.dot(self._columns.T)
        lead_bar = today_bar[:, system.lagged].dot(self._expectations.T)
        blocks = lead_bar, today_bar, given_bar[:, :states], given_bar[:, states:]
        return LinearSystem(*blocks, system.led, system.lagged).scaled(*self._scales)


class DoublingSolver:
    """Solves systems like the `reference`. It works around that one's rule, so no result depends on an earlier one.

    `fallbacks` counts the systems that were left to QZ.
    """

    def __init__(self, reference: LinearSystem, cut: float) -> None:
        self.fallbacks = 0
        self._cut = cut
        self._scales = scaling.cautious(reference.sizes())
        self._rows = np.concatenate((reference.lagged, reference.led))
        self._identity = np.eye(len(reference.led))
        found = self._by_qz(reference)
        shape = len(reference.led), len(reference.lagged)
        # Any centre serves at which M is regular, as it is at arbitrary numbers.
        self._centre = (
            np.cos(np.arange(shape[0] * shape[1]) ** 2).reshape(shape) / 8 if isinstance(found, str) else found
        )

    @np.errstate(all="ignore")
    def solve(self, system: LinearSystem) -> DifferentiableRule | str:
        """The unique stable rule, or else the verdict: `indeterminate`, `none` or `singular`."""
        scaled = system.scaled(*self._scales)
        if (expectations := self._by_doubling(scaled)) is not None:
            found = DifferentiableRule(scaled, expectations, self._scales, self._cut)
            if found.is_the_unique_solution():
                return found
        self.fallbacks += 1
        if isinstance(judged := self._by_qz(system), str):
            return judged
        return DifferentiableRule(scaled, judged, self._scales, self._cut)

    def _by_qz(self, system: LinearSystem) -> Array | str:
        try:
            result = solve_linear(system, self._cut)
        except SearchError:
            return "singular"
        return result.rule.in_units(self._scales[1]).transition[system.led] if result.rule else result.verdict

    def _by_doubling(self, system: LinearSystem) -> Array | None:
        """G_f = X₀ + X. With M₀ the M of X₀, the rows s and f of −M₀⁻¹[C A] are [E Y; X + X₀ F]. Repeat

        X += F N X E,  Y += E Y N F,  E = E E + E Y N X E,  F = F N F,  where N = (I − X Y)⁻¹.
        """
        centre, k = self._centre, len(system.lagged)
        if not centre.size:
            return centre
        *_, solved, failed = lapack.dgesv(today(system, centre), np.concatenate((system.lag, system.lead), axis=1))
        blocks = -solved[self._rows]
        blocks[k:, :k] -= centre
        for _ in range(0 if failed else _MOST_STEPS):
            products = blocks[:, :k].dot(blocks[:k])  # [EE EY; XE XY]
            divisor = self._identity - products[k:, k:]
            products[k:, k:] = blocks[k:, k:]
            stepped = products[:, k:].dot(lapack.dgesv(divisor, products[k:])[2])
            change = stepped[k:, :k].ravel()
            # Adding whole arrays is quicker than adding their corners.
            blocks[:k, :k], blocks[k:, k:] = products[:k, :k], 0
            blocks += stepped
            if not change.dot(change) > _SETTLED:
                return centre + blocks[k:, :k]
        return None
