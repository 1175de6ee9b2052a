"""The linear system with its steady state put in, and with all cancelled that then cancels."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from lede_cli.model.closed_form import SymbolicRule, SymbolicSystem
from lede_cli.model.functions import Expr
from lede_cli.model.powers import Powers, Value, exact
from lede_cli.model.steady_formulas import SteadyFormulas


class Reduction:
    """`system` has only polynomials, in the parameters and in the stand-ins of `powers`.

    `units` has a level for each variable that may be measured relative to it, and otherwise 1. In ratios the powers in
    the steady state mostly cancel, as they do when one log-linearises by hand.
    """

    def __init__(self, system: SymbolicSystem, steady: SteadyFormulas, units: Sequence[Expr], value: Value) -> None:
        joined = sp.SparseMatrix.hstack(*system)
        entries, size = joined.todok(), joined.rows
        expressions = [*units, *entries.values(), *steady.relations]
        self.powers = Powers([exact(expression).xreplace(steady.levels) for expression in expressions], value)
        rational = self._eliminated(self.powers.rational, len(steady.relations))
        powers = {symbol for symbol, (_, exponent) in self.powers.meanings.items() if exponent != 1}
        self._units = [(unit, scale) if scale.free_symbols & powers else (1, 1) for unit, scale in zip(units, rational)]
        rows: list[dict[int, Expr]] = [{} for _ in range(size)]
        for (row, column), entry in zip(entries, rational[size:]):
            rows[row][column] = sp.cancel(entry * (self._units[column % size][1] if column < 3 * size else 1))
        cells = {(row, column): entry for row in range(size) for column, entry in _coprime(rows[row]).items()}
        self.system = SymbolicSystem.split(sp.SparseMatrix(*joined.shape, cells))

    def _eliminated(self, rational: list[Expr], relations: int) -> list[Expr]:
        """Each of the last expressions is 0, and so removes from the others a stand-in in which it is linear."""
        for _ in range(relations):
            *rational, last = rational
            zero = sp.numer(sp.cancel(last))
            for symbol in (symbol for symbol in self.powers.meanings if sp.degree(zero, symbol) == 1):
                slope, constant = sp.Poly(zero, symbol).all_coeffs()
                if self.powers.value(slope):
                    rational = [entry.xreplace({symbol: -constant / slope}) for entry in rational]
                    break
        return rational

    def in_own_units(self, rule: SymbolicRule) -> SymbolicRule:
        """The rule of `system`, as one of the model. Its roots must have values."""

        def entry(formula: Expr, row: int, column: int | None) -> Expr:
            (top, above), (bottom, below) = self._units[row], (1, 1) if column is None else self._units[column]
            if formula == 0 or above == below:
                return self.powers.tidy(formula)
            choices = self.powers.tidy(formula * above / below), self.powers.tidy(formula * top / bottom)
            return min(choices, key=lambda choice: (_powers_in(choice), choice is choices[1]))

        a = sp.Matrix(*rule.a.shape, lambda row, column: entry(rule.a[row, column], row, column))
        b = sp.Matrix(*rule.b.shape, lambda row, column: entry(rule.b[row, column], row, None))
        return SymbolicRule(a, b, {root: self.powers.gathered(formula) for root, formula in rule.roots.items()})


def _powers_in(expression: Expr) -> int:
    return len(expression.atoms(sp.exp)) + sum(not power.exp.is_Integer for power in expression.atoms(sp.Pow))


def _coprime(row: dict[int, Expr]) -> dict[int, Expr]:
    """An equation with no denominator, and no factor that all its terms share."""
    fractions = [sp.fraction(entry) for entry in row.values() if entry != 0]
    if not fractions:
        return {}
    common = sp.gcd_list([top for top, _ in fractions]) / sp.lcm_list([bottom for _, bottom in fractions])
    return {column: sp.cancel(entry / common) for column, entry in row.items()}
