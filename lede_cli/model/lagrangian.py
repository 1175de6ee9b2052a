"""First-order conditions of max E Σ β^t U subject to g = 0, for any leads and lags."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lede_cli.model.functions import Expr, add
from lede_cli.model.symbols import Symbols, evaluated


class Condition(NamedTuple):
    """`slope` is the Lagrangian's derivative in one chosen variable, and must be zero.

    `carried` is the value today of what was chosen earlier, whose discounted limit must be zero.
    """

    slope: Expr
    carried: Expr


def first_order_conditions(
    objective: Expr, constraints: Sequence[tuple[Expr, Expr]], chosen: Sequence[str], discount: Expr, symbols: Symbols
) -> list[Condition]:
    """Each constraint is its multiplier μ and its g, so that one period's Lagrangian is U + Σ μ g.

    A variable at lead or lag s contributes its derivative shifted by −s, weighted by β^(−s). The discount
    factor is the one between today and tomorrow, and may itself vary.
    """
    slopes: dict[str, list[Expr]] = defaultdict(list)
    carried: dict[str, list[Expr]] = defaultdict(list)
    wanted = set(chosen)
    for multiplier, term in ((1, objective), *constraints):
        term = evaluated(term)
        for name, shift in symbols.dates_in(term):
            if name in wanted:
                variable = symbols.at(name, shift)
                slope = multiplier * term.diff(variable)
                slopes[name].append(_weight(discount, shift, symbols) * symbols.shifted(slope, -shift))
                carried[name] += [slope * variable] if shift < 0 else []
    return [Condition(evaluated(add(*slopes[name])), evaluated(add(*carried[name]))) for name in chosen]


def _weight(discount: Expr, shift: int, symbols: Symbols) -> Expr:
    weight = 1
    for period in range(-shift):
        weight *= evaluated(symbols.shifted(discount, period))
    for period in range(1, shift + 1):
        weight /= evaluated(symbols.shifted(discount, -period))
    return weight
