"""The linear system and its stable rule as formulas in the parameters and the steady state."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.model.functions import Expr
from lede_cli.model.model import SymbolicModel
from lede_cli.model.powers import Value
from lede_cli.model.symbols import evaluated

Matrix = Any
Blocks = Sequence[tuple[list[int], list[int]]]

_MOST_OPERATIONS = 4000
_HIGH_DEGREE = "a stable root solves a polynomial of degree 3 or more"


class OutOfReach(Exception):
    """The rule has no formula that can be found. The argument says why."""


class SymbolicSystem(NamedTuple):
    alpha0: Matrix
    alpha1: Matrix
    alpha2: Matrix
    beta: Matrix

    def with_values(self, values: dict[Expr, Expr]) -> SymbolicSystem:
        return SymbolicSystem(*(matrix.xreplace(values) for matrix in self))

    @classmethod
    def split(cls, joined: Matrix) -> SymbolicSystem:
        """From the four matrices side by side."""
        size = joined.rows
        return cls(joined[:, :size], joined[:, size : 2 * size], joined[:, 2 * size : 3 * size], joined[:, 3 * size :])


class SymbolicRule(NamedTuple):
    """A and B. A root with a square root in it is a symbol there, whose formula is in `roots`."""

    a: Matrix
    b: Matrix
    roots: dict[Expr, Expr]

    def written_out(self) -> tuple[Matrix, Matrix]:
        return self.a.xreplace(self.roots), self.b.xreplace(self.roots)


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
    return SymbolicSystem.split(matrix)


def stable_rule(system: SymbolicSystem, blocks: Blocks, a: Array, value: Value, degree: int) -> SymbolicRule:
    """By undetermined coefficients, block by block, for a system of rational functions.

    `a` is A in numbers, which picks the stable branch. A root may solve a polynomial of at most this `degree`.
    Roots stay as symbols, so that every step is a linear solve in rational functions.
    """
    alpha0, alpha1, alpha2, beta = (sp.Matrix(matrix) for matrix in system)
    inners = [[alpha[rows, columns] for alpha in (alpha0, alpha1, alpha2)] for rows, columns in blocks]
    for inner, (_, columns) in zip(inners, blocks):
        _check_degree(inner, a[np.ix_(columns, columns)], value, degree)
    size = alpha1.rows
    rule, impact = sp.zeros(size, size), sp.zeros(size, beta.cols)
    roots: dict[Expr, Expr] = {}
    earlier: list[int] = []
    for inner, (rows, columns) in zip(inners, blocks):
        states = [column for column in columns if any(alpha2[rows, column])]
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
            # Little cancels against a square root, so each later step would be longer still.
            if roots and sum(map(sp.count_ops, rule)) > _MOST_OPERATIONS:
                raise OutOfReach("a stable root solves a quadratic, but the formulas made of it would fill pages")
    return SymbolicRule(rule, impact, roots)


def _put(matrix: Matrix, rows: Sequence[int], columns: Sequence[int], entries: Any) -> None:
    for (row, column), entry in zip(((row, column) for row in rows for column in columns), entries):
        matrix[row, column] = entry


def _solved(residuals: Matrix, unknowns: list[Expr]) -> list[Expr]:
    solutions = list(sp.linsolve(list(residuals), unknowns))
    if not solutions or any(entry.has(*unknowns) for entry in solutions[0]):
        raise OutOfReach("its coefficients are not determined for general parameter values")
    return list(solutions[0])


def _factors(alphas: list[Matrix], z: Expr, degree: int) -> list[Expr]:
    """Those factors of the characteristic polynomial that have at most this degree."""
    lead, now, lag = alphas
    pencil = DomainMatrix.from_Matrix(lead * z**2 + now * z + lag)
    polynomial = sp.numer(pencil.domain.to_sympy(pencil.det()))
    return [factor for factor, _ in sp.factor_list(polynomial)[1] if 0 < sp.degree(factor, z) <= degree]


def _check_degree(alphas: list[Matrix], a: Array, value: Value, degree: int) -> None:
    """A quick refusal: what does not factor with fractions for the symbols will not factor with the symbols."""
    lead, _, lag = alphas
    if not (any(lead) and any(lag)):
        return
    states = [column for column in range(lag.cols) if any(lag[:, column])]
    numbers = np.linalg.eigvals(a[np.ix_(states, states)])
    if np.abs(numbers.imag).max() > 1e-9:
        raise OutOfReach("a stable root is complex")
    # Round values could factor by accident, so each is moved a little.
    symbols = enumerate(sp.ordered(set().union(*(alpha.free_symbols for alpha in alphas))), 1)
    fractions = {x: sp.Rational(f"{value(x) + 1e-8 * (value(x) or 1) * np.cos(n):.11e}") for n, x in symbols}
    z = sp.Dummy()
    factors = _factors([alpha.xreplace(fractions) for alpha in alphas], z, degree)
    reached = [root for factor in factors for root in np.roots(np.array(sp.Poly(factor).monic().all_coeffs(), float))]
    if not all(any(abs(root - number) < 1e-3 for root in reached) for number in numbers):
        raise OutOfReach(_HIGH_DEGREE)


def _quadratic_roots(factor: Expr, z: Expr) -> list[Expr]:
    *square, b, c = map(sp.factor, sp.Poly(factor, z).all_coeffs())
    if not square:
        return [sp.cancel(-c / b)]
    middle, product = sp.factor(-b / square[0]), sp.factor(c / square[0])
    halves = (middle + sign * sp.sqrt(middle**2 - 4 * product) for sign in (-1, 1))
    return [sp.Mul(sp.S.Half, half, evaluate=False) for half in halves]


def _own_rule(alphas: list[Matrix], states: list[int], a: Array, roots: dict[Expr, Expr], value: Value) -> Matrix:
    """A block's response to its own states."""
    lead, now, lag = alphas
    if not states:
        return []
    if not any(lead):
        unknowns = sp.Matrix(now.rows, len(states), lambda *_: sp.Dummy())
        return _solved(now * unknowns + lag[:, states], list(unknowns))
    z = sp.Dummy()
    formulas = [root for factor in _factors(alphas, z, 2) for root in _quadratic_roots(factor, z)]
    vectors, motions = [], []
    numbers, directions = np.linalg.eig(a[np.ix_(states, states)])
    for number, direction in zip(numbers, directions.T):
        formula = next((root for root in formulas if abs(value(root) - number) < 1e-7), None)
        if formula is None:
            raise OutOfReach(_HIGH_DEGREE)
        root = formula
        if not formula.is_rational_function():
            root = next((known for known in roots if roots[known] == formula), sp.Dummy())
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
