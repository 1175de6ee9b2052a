"""Exponents that are typed as numbers, treated as parameters: k^0.3 and k^(-0.7) become k^t and k^(t - 1)."""

from __future__ import annotations

from fractions import Fraction

import sympy as sp

from lede_cli.model.functions import Expr
from lede_cli.model.lowering import value_of
from lede_cli.model.model import SymbolicModel
from lede_cli.model.symbols import nodes_of


def with_named_exponents(model: SymbolicModel) -> tuple[SymbolicModel, dict[Expr, Expr]]:
    """The model, and the number of each new symbol. A symbol is spelt as its number is, so it prints as one."""
    nodes = [node for equation in model.equations for side in equation[:2] for node in nodes_of(side)]
    numbers: dict[int, float] = {}
    for node in nodes:
        if not node.is_Symbol and all(id(argument) in numbers for argument in node.args):
            numbers[id(node)] = value_of(node, {}) if node.args else float(node)
    powers = (node for node in nodes if node.is_Pow and model.symbols.dates_in(node.base))
    exponents = (numbers.get(id(power.exp), 0) for power in powers)
    named: dict[Expr, Expr] = {}
    for exponent in exponents:
        if (part := round(exponent % 1, 15)) > 1e-6 and _in_terms_of(part, named) is None:
            fraction = Fraction(part).limit_denominator(12)
            is_repeating = len(repr(part)) > 12 and abs(fraction - part) < 1e-14
            named[sp.Symbol(f"({fraction})" if is_repeating else repr(part))] = sp.S(fraction if is_repeating else part)
    if not named:
        return model, {}
    done: dict[int, Expr] = {}
    for node in nodes:
        renamed = _in_terms_of(numbers[id(node)], named) if id(node) in numbers else None
        if renamed is None:
            renamed = node.func(*(done[id(argument)] for argument in node.args), evaluate=False) if node.args else node
        done[id(node)] = renamed
    equations = (old._replace(left=done[id(old.left)], right=done[id(old.right)]) for old in model.equations)
    return model._replace(equations=tuple(equations)), named


def _in_terms_of(number: float, named: dict[Expr, Expr]) -> Expr | None:
    for symbol, value in named.items():
        for sign in (1, -1):
            if abs(whole := number - sign * float(value)) < 10 and abs(whole - round(whole)) < 1e-14:
                return round(whole) + sign * symbol
    return None
