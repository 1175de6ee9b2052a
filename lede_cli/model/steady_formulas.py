"""The steady state as formulas, found as by hand: solve one equation for one level, put that in the others, repeat."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from lede_cli.model.functions import Expr
from lede_cli.model.lowering import value_of
from lede_cli.model.powers import Powers, Value, tidied
from lede_cli.model.symbols import symbols_in

_FARTHEST_LOG = 300


class SteadyFormulas(NamedTuple):
    """`levels` has the formulas found. They may hold the other levels, for which each of `relations` is 0."""

    levels: dict[Expr, Expr]
    relations: list[Expr]


class _Step(NamedTuple):
    """`is_product` says that the formula has no sum of unknowns, so that a power of it splits."""

    unknown: Expr
    formula: Expr
    is_linear: bool
    is_product: bool


class _Relation(NamedTuple):
    """The factor of an equation that is 0 at the values. `buried` are its unknowns inside powers and functions."""

    zero: Expr
    unknowns: set[Expr]
    buried: set[Expr]
    steps: list[_Step]


def valuer(values: Mapping[Expr, float]) -> Value:
    return lambda expression: value_of(expression, {symbol: values[symbol] for symbol in symbols_in(expression)})


def steady_formulas(residuals: Sequence[Expr], levels: Sequence[Expr], values: Mapping[Expr, float]) -> SteadyFormulas:
    """Of several steady states, this is the one that `values` has."""
    # A level inside exp() is the log of an unknown, so a model in logs is solved as the one in levels is.
    in_exp = {symbol for residual in residuals for call in residual.atoms(sp.exp) for symbol in call.free_symbols}
    antilogs = {x: sp.Symbol(f"exp {x}") for x in levels if x in in_exp and abs(values[x]) < _FARTHEST_LOG}
    value = valuer({**values, **{antilog: math.exp(values[x]) for x, antilog in antilogs.items()}})
    unknowns = [antilogs.get(level, level) for level in levels]
    logs = {level: sp.log(antilog) for level, antilog in antilogs.items()}
    relations = [found for residual in residuals if (found := _relation(residual.xreplace(logs), unknowns, value))]
    taken = []
    while step := _easiest(relations, value):
        taken.append(step)
        known = {step.unknown: step.formula}
        renewed = (
            _relation(old.zero.xreplace(known), unknowns, value) if step.unknown in old.unknowns else old
            for old in relations
            if step not in old.steps
        )
        relations = [relation for relation in renewed if relation]
    solved = {antilog: sp.exp(level) for level, antilog in antilogs.items()}
    for step in reversed(taken):
        solved[step.unknown] = tidied(step.formula.xreplace(solved), value)
    found_for = {step.unknown for step in taken}
    formulas = {
        level: _log(solved[unknown], value) if level in antilogs else solved[unknown]
        for level, unknown in zip(levels, unknowns)
        if unknown in found_for
    }
    return SteadyFormulas(formulas, [relation.zero.xreplace(solved) for relation in relations])


def _log(positive: Expr, value: Value) -> Expr:
    return min(sp.log(positive), tidied(sp.log(positive), value), key=sp.count_ops)


def _easiest(relations: list[_Relation], value: Value) -> _Step | None:
    buried = {unknown for relation in relations for unknown in relation.buried}

    def effort(choice: tuple[_Relation, _Step]) -> tuple[bool, bool, bool, bool, int]:
        relation, step = choice
        blocks_others = not step.is_product and step.unknown in buried
        return (
            len(relation.unknowns) > 1,
            blocks_others,
            not step.is_linear,
            not step.is_product,
            len(relation.unknowns),
        )

    for _, step in sorted(((relation, step) for relation in relations for step in relation.steps), key=effort):
        if math.isclose(value(step.formula), value(step.unknown), rel_tol=1e-5, abs_tol=1e-9):
            return step
    return None


def _relation(residual: Expr, unknowns: list[Expr], value: Value) -> _Relation | None:
    powers = Powers([residual], value)

    def miss(factor: Expr) -> float:
        terms = [powers.value(term) for term in sp.Add.make_args(factor)]
        return abs(sum(terms)) / (sum(map(abs, terms)) + 1e-5)

    top = sp.numer(sp.cancel(powers.rational[0]))
    factors = [factor for factor, _ in sp.factor_list(top)[1] if powers.restored(factor).has(*unknowns)]
    if not (zeros := [factor for factor in factors if miss(factor) < 1e-5]):
        return None
    zero = powers.restored(factor := min(zeros, key=miss))
    present = [unknown for unknown in unknowns if zero.has(unknown)]
    inside = [part for symbol in factor.free_symbols for part in powers.meanings.get(symbol, ())]
    buried = {unknown for unknown in present if any(part.has(unknown) for part in inside)}
    return _Relation(zero, set(present), buried, list(_steps(factor, powers, present)))


def _steps(factor: Expr, powers: Powers, unknowns: list[Expr]) -> Iterator[_Step]:
    """The solutions of a x = b, a x^p = b x^q and a log(x) = b, for each unknown x."""
    meanings = {symbol: powers.meanings.get(symbol, (symbol, sp.S.One)) for symbol in sp.ordered(factor.free_symbols)}
    moving = [symbol for symbol, parts in meanings.items() if sp.Tuple(*parts).has(*unknowns)]
    for unknown in unknowns:
        holders = [symbol for symbol in moving if sp.Tuple(*meanings[symbol]).has(unknown)]
        bases = {meanings[symbol][0] for symbol in holders}
        if bases not in ({unknown}, {sp.log(unknown)}) or any(meanings[symbol][1].has(unknown) for symbol in holders):
            continue
        by_power = defaultdict[Expr, Expr](lambda: sp.S.Zero)
        for degrees, coefficient in sp.Poly(factor, *holders).terms():
            by_power[sp.cancel(sum(n * meanings[symbol][1] for n, symbol in zip(degrees, holders)))] += coefficient
        if len(by_power) == 1:
            by_power[next(iter(by_power)) - 1] = sp.S.Zero
        if len(by_power) != 2:
            continue
        (p, a), (q, b) = by_power.items()
        gap = sp.cancel(p - q)
        formula = powers.restored(-b / a) ** (1 / gap)
        is_product = all(len(sp.Poly(side, *moving).terms()) == 1 for side in (a, b))
        yield _Step(unknown, formula if unknown in bases else sp.exp(formula), gap in (1, -1), is_product)
