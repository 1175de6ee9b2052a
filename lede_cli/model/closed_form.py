"""The linear system and its stable rule as formulas in the parameters and the steady state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.model.functions import Expr
from lede_cli.model.model import SymbolicModel
from lede_cli.model.symbols import evaluated

Matrix = Any


class OutOfReach(Exception):
    """The rule has no formula that can be found. The argument says why."""


class SymbolicSystem(NamedTuple):
    alpha0: Matrix
    alpha1: Matrix
    alpha2: Matrix
    beta: Matrix

    def with_values(self, values: dict[Expr, Expr]) -> SymbolicSystem:
        return SymbolicSystem(*(matrix.xreplace(values) for matrix in self))


def linearized(model: SymbolicModel, compiled: CompiledModel, zero: set[str], logged: set[str]) -> SymbolicSystem:
    """The steady state of each name in `zero` is written as 0; the variables in `logged` are in logs."""
    timing, symbols, sources = compiled.timing, model.symbols, compiled.sources
    size, now = timing.size, len(timing.led)
    places = [*timing.led, *range(size, 2 * size), *(2 * size + timing.lagged)]
    places += range(3 * size, 3 * size + len(compiled.shocks))
    steady = {name: sp.S.Zero if name in zero else symbols.at(name, None) for name in compiled.names}
    at_rest = {symbol: steady[name] for symbol, (name, _) in symbols.dates.items() if name in steady}
    matrix = sp.SparseMatrix(size, 3 * size + len(compiled.shocks), {})
    for row, equation in enumerate(e for e in model.equations if "static" not in e.tags):
        residual = evaluated(equation.residual)
        for name, shift in symbols.dates_in(residual):
            if (column := timing.columns.get((sources[name], shift))) is not None:
                slope = residual.diff(symbols.at(name, shift)).xreplace(at_rest)
                matrix[row, int(places[column])] = slope * (steady[name] if name in logged else 1)
    for row, (own, held) in enumerate(timing.links, compiled.dynamic):
        name = compiled.names[timing.sources[own - now]]
        scale = steady[name] if name in logged else 1
        matrix[row, int(places[own])], matrix[row, int(places[held])] = scale, -scale
    alpha0, alpha1, alpha2 = (matrix[:, n * size : (n + 1) * size] for n in range(3))
    return SymbolicSystem(alpha0, alpha1, alpha2, matrix[:, 3 * size :])


def stable_rule(
    system: SymbolicSystem, blocks: Sequence[tuple[list[int], list[int]]], a: Array, value: Callable[[Expr], complex]
) -> tuple[Matrix, Matrix]:
    """A and B by undetermined coefficients, block by block. `a` is A in numbers, which picks the stable branch.

    Roots stay as symbols until the end, so that every step is a linear solve in rational functions.
    """
    alpha0, alpha1, alpha2, beta = (sp.Matrix(matrix).applyfunc(_exact) for matrix in system)
    size = alpha1.rows
    rule, impact = sp.zeros(size, size), sp.zeros(size, beta.cols)
    roots: dict[Expr, Expr] = {}
    earlier: list[int] = []
    for rows, columns in blocks:
        states = [column for column in columns if any(alpha2[rows, column])]
        inner = [alpha[rows, columns] for alpha in (alpha0, alpha1, alpha2)]
        own = _own_rule(inner, [columns.index(state) for state in states], a[np.ix_(columns, columns)], roots, value)
        _put(rule, columns, states, own)
        earlier += [column for column in columns if any(alpha2[:, column])]
        driving = [column for column in earlier if column not in states]
        lead, now = alpha0[rows, :], alpha1[rows, :]
        for matrix, forcing, wanted in ((rule, alpha2, driving), (impact, beta, list(range(beta.cols)))):
            if unknowns := [sp.Dummy() for _ in range(len(columns) * len(wanted))]:
                _put(matrix, columns, wanted, unknowns)
                residuals = (lead * rule + now) * matrix[:, wanted] + forcing[rows, wanted]
                _put(matrix, columns, wanted, _solved(residuals, unknowns))
    return tuple(
        matrix.applyfunc(lambda entry: sp.signsimp(sp.factor(entry).xreplace(roots))) for matrix in (rule, impact)
    )


def _exact(expression: Expr) -> Expr:
    return expression.xreplace({number: sp.Rational(repr(float(number))) for number in expression.atoms(sp.Float)})


def _put(matrix: Matrix, rows: Sequence[int], columns: Sequence[int], entries: Any) -> None:
    for (row, column), entry in zip(((row, column) for row in rows for column in columns), entries):
        matrix[row, column] = entry


def _solved(residuals: Matrix, unknowns: list[Expr]) -> list[Expr]:
    # Powers and functions are hidden from the solver, which is fast only on rational functions.
    opaque = {atom for atom in residuals.atoms(sp.Pow, sp.Function) if not (atom.is_Pow and atom.exp.is_Integer)}
    masks = {atom: sp.Dummy() for atom in sp.ordered(opaque)}
    solutions = list(sp.linsolve(list(residuals.xreplace(masks)), unknowns))
    if not solutions or any(entry.has(*unknowns) for entry in solutions[0]):
        raise OutOfReach("its coefficients are not determined for general parameter values")
    return [entry.xreplace({mask: atom for atom, mask in masks.items()}) for entry in solutions[0]]


def _own_rule(
    alphas: list[Matrix], states: list[int], a: Array, roots: dict[Expr, Expr], value: Callable[[Expr], complex]
) -> Matrix:
    """A block's response to its own states."""
    lead, now, lag = alphas
    if not states:
        return []
    if not any(lead):
        unknowns = sp.Matrix(now.rows, len(states), lambda *_: sp.Dummy())
        return _solved(now * unknowns + lag[:, states], list(unknowns))
    z = sp.Dummy()
    polynomial = sp.numer(sp.together((lead * z**2 + now * z + lag).det(method="berkowitz")))
    formulas = [
        root
        for factor, _ in sp.factor_list(polynomial)[1]
        if factor.has(z) and sp.degree(factor, z) <= 2
        for root in sp.roots(factor, z)
    ]
    vectors, motions = [], []
    numbers, directions = np.linalg.eig(a[np.ix_(states, states)])
    for number, direction in zip(numbers, directions.T):
        formula = next((root for root in formulas if abs(value(root) - number) < 1e-7), None)
        if formula is None or abs(number.imag) > 1e-9:
            raise OutOfReach("a stable root is complex, or solves a polynomial of degree 3 or more")
        root = formula if formula.is_rational_function() else sp.Dummy()
        roots[root] = formula
        # The root's null vector, with one state set to 1. One equation is then redundant, and the numbers say which.
        pivot = states[int(np.abs(direction).argmax())]
        vector = sp.Matrix([1 if position == pivot else sp.Dummy() for position in range(now.rows)])
        matrix = lead * root**2 + now * root + lag
        in_numbers = np.array([[value(entry.xreplace(roots)) for entry in row] for row in matrix.tolist()])
        matrix.row_del(int(np.abs(np.linalg.svd(in_numbers)[0][:, -1]).argmax()))
        unknowns = [entry for entry in vector if entry != 1]
        vector = vector.xreplace(dict(zip(unknowns, _solved(matrix * vector, unknowns)))) if unknowns else vector
        vectors.append(vector[states, :])
        motions.append(root * vector)
    basis = sp.Matrix.hstack(*vectors)
    if sp.cancel(basis.det()) == 0:
        raise OutOfReach("a stable root is repeated")
    return (sp.Matrix.hstack(*motions) * basis.inv()).applyfunc(sp.cancel)
