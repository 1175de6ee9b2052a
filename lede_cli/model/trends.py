"""Removes declared trends from the equations, leaving the stationary model."""

from __future__ import annotations

import random

import numpy as np
import sympy as sp

from lede_cli.errors import ModelError
from lede_cli.model.functions import Expr, add, invert, multiply, negate
from lede_cli.model.lowering import value_of
from lede_cli.model.model import Equation
from lede_cli.model.symbols import Symbols, replaced, symbols_in
from lede_cli.model.translation import Translator

_OPTIONS = ("deflator", "log_deflator", "growth_factor", "log_growth_factor")


def detrended(equations: list[Equation], translate: Translator) -> list[Equation]:
    """Each x(s) becomes x(s)·deflator(s), and each trend its growth since today, when its level is 1."""
    declarations, symbols = translate.declarations, translate.symbols
    rules: dict[str, tuple[str, Expr]] = {}
    for name, options in declarations.options.items():
        for option in _OPTIONS:
            if option in options and (expression := options[option].expression) is not None:
                rules[name] = option, translate.as_dated(expression)
        if declarations.kinds[name].endswith("trend_var") and name not in rules:
            raise ModelError(f"the trend `{name}` needs a growth factor", declarations.records[name].place)
    if not rules:
        return equations

    def stationary(expression: Expr, level: Expr, within: tuple[str, ...] = ()) -> Expr:
        def replacement(symbol: Expr) -> Expr:
            name, shift = symbols.dates.get(symbol, ("", None))
            if name not in rules:
                return symbol
            if name in within:
                raise ModelError(f"the trend of `{name}` is defined by itself", declarations.records[name].place)
            option, rule = rules[name]
            combine, undo = (add, negate) if option.startswith("log") else (multiply, invert)
            if option.endswith("deflator"):
                # A steady state is a constant, so a trend inside it stays at 1.
                inner_level = sp.S.One if shift is None else level
                return combine(symbol, stationary(symbols.shifted(rule, shift), inner_level, (*within, name)))
            ahead = [symbols.shifted(rule, period) for period in range(1, (shift or 0) + 1)]
            behind = [undo(symbols.shifted(rule, period)) for period in range(0, shift or 0, -1)]
            return combine(level - 1 if combine is add else level, *ahead, *behind)

        return replaced(expression, replacement)

    for equation in equations:
        at_levels = [stationary(equation.residual, sp.Integer(level)) for level in (1, 2)]
        if not _balanced(at_levels[0], at_levels[1], symbols):
            message = "this equation has no balanced growth path under the declared trends and deflators"
            raise ModelError(message, equation.label.place)
    one = sp.S.One
    return [e._replace(left=stationary(e.left, one), right=stationary(e.right, one)) for e in equations]


def _balanced(residual: Expr, at_higher_level: Expr, symbols: Symbols) -> bool:
    """A higher trend level may scale the residual, but by a factor that no variable affects."""
    draw = random.Random(0)
    point = {symbol: draw.uniform(0.3, 0.7) for symbol in symbols_in(residual)}
    ratios = []
    for _ in range(2):
        point |= {symbol: draw.uniform(0.3, 0.7) for symbol in point if symbol in symbols.dates}
        with np.errstate(all="ignore"):
            ratios.append(np.float64(value_of(at_higher_level, point)) / value_of(residual, point))
    return not np.isfinite(ratios).all() or bool(np.isclose(ratios[0], ratios[1], rtol=1e-6))
