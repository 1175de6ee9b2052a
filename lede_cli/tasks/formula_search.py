"""The search for formulas at one set of values. Whatever it returns has been checked against the numbers."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy as sp

from lede_cli.arrays import Array
from lede_cli.diagnosis.tracing import own_blocks, restricted
from lede_cli.errors import counted, listing
from lede_cli.model import closed_form
from lede_cli.model.closed_form import Blocks, Matrix, OutOfReach, SymbolicRule, SymbolicSystem
from lede_cli.model.deadline import OutOfTime, deadline
from lede_cli.model.functions import Expr
from lede_cli.model.literals import with_named_exponents
from lede_cli.model.model import SymbolicModel
from lede_cli.model.powers import exact
from lede_cli.model.reduction import Reduction
from lede_cli.model.steady_formulas import SteadyFormulas, steady_formulas, valuer
from lede_cli.model.symbols import evaluated
from lede_cli.problem.problem import Problem
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.linear.first_order import solve_linear

_STEADY_SECONDS = 3
_MOST_ROOTS = 6
_MOST_NONLINEAR = 16
_MOST_LINEAR_LEVELS = 4
_NEWTON_STEPS = 4

Values = Mapping[Expr, float]


class Found(NamedTuple):
    """The formulas hold where each symbol in `fixed` has its value there."""

    rule: SymbolicRule
    levels: dict[Expr, Expr]
    fixed: dict[Expr, Expr]


class _Case(NamedTuple):
    """`nearby` is another calibration, with its steady state, where the formulas must hold too."""

    steady: SteadyFormulas
    nearby: Values


def numbers_of(matrix: Matrix, values: Values) -> Array:
    numbers, value = np.zeros(matrix.shape), valuer(values)
    for entry, formula in matrix.todok().items():
        numbers[entry] = value(formula)
    return numbers


@np.errstate(all="ignore")
def _is_scaled(rows: Array, expected: Array) -> bool:
    """Whether each row is a multiple of the one expected."""
    largest = np.abs(expected).argmax(axis=1)[:, None]
    found, wanted = (matrix / np.take_along_axis(matrix, largest, axis=1) for matrix in (rows, expected))
    return bool(np.allclose(found, wanted, rtol=1e-6, atol=1e-12))


class FormulaSearch:
    """Formulas are in the parameters, in `levels`, and in the symbols that `literals` has for typed exponents."""

    def __init__(self, model: SymbolicModel, problem: Problem) -> None:
        (self._model, self.literals), self._problem = with_named_exponents(model), problem
        compiled, point = problem.model, problem.point
        self._parameters = dict(zip(map(sp.Symbol, compiled.parameter_numbers), point.parameters.tolist()))
        self.levels = [model.symbols.at(name, None) for name in compiled.names]
        self.values = self._parameters | dict(zip(self.levels, point.levels.tolist()))
        self.values |= {symbol: float(number) for symbol, number in self.literals.items()}
        self._cases: dict[frozenset[Expr], _Case] = {}

    @cached_property
    def system(self) -> SymbolicSystem:
        """In the parameters and the steady-state levels."""
        compiled, problem = self._problem.model, self._problem
        zero = {shock.name for shock, level in zip(compiled.exogenous, problem.point.exogenous) if not level}
        logged = {name for name, in_logs in zip(compiled.names, problem.logged) if in_logs}
        return closed_form.linearized(self._model, compiled, zero, logged)

    def check(self, formulas: Iterable[Matrix], numbers: Iterable[Array]) -> None:
        for matrix, expected in zip(formulas, numbers, strict=True):
            values = numbers_of(matrix, self.values)
            if not np.allclose(values, expected, rtol=1e-6, atol=1e-9 * np.abs(expected).max(initial=1)):
                raise OutOfReach("the formulas do not give the numerical answer at these values")

    def rule(self, a: Array, b: Array, seconds: float) -> Found:
        """The simplest formulas that give A and B. Raises OutOfReach or OutOfTime."""
        end = time.process_time() + seconds
        with deadline(seconds):
            blocks = self._blocks(a)
            used = set().union(
                *(matrix.free_symbols for matrix in self.system), *(r.free_symbols for r in self._static)
            )
        zeros = {
            symbol: sp.S.Zero for matrix in self.system for symbol in matrix.free_symbols if not self.values[symbol]
        }
        # Full depreciation and log utility are often written as `delta = 1` and `sigma = 1` in a more general model.
        special = {
            symbol: sp.Integer(int(x)) for symbol, x in self._parameters.items() if x in (0, 1) and symbol in used
        }
        attempts = [({}, 1), (special, 1)] * bool(special and not self._problem.model.linear)
        reasons = []
        for fixed, degree in [*attempts, ({}, 2), *[(zeros, 2)] * bool(zeros)]:
            case = self._case(fixed, min(_STEADY_SECONDS, end - time.process_time()))
            try:
                with deadline(end - time.process_time()):
                    return Found(self._rule(case, fixed, degree, blocks, a, b), case.steady.levels, fixed)
            except OutOfReach as reason:
                reasons.append(reason)
        raise reasons[len(attempts)]

    def _rule(
        self, case: _Case, fixed: dict[Expr, Expr], degree: int, blocks: Blocks, a: Array, b: Array
    ) -> SymbolicRule:
        problem, values = self._problem, dict(self.values)
        relative = [*(~problem.logged & (problem.point.variables != 0)), *[False] * len(problem.model.exogenous)]
        units = [self.levels[source] if relative[source] else sp.S.One for source in problem.model.timing.sources]
        reduction = Reduction(self.system.with_values(fixed), case.steady, units, valuer(values))
        rule = closed_form.stable_rule(reduction.system, blocks, a, reduction.powers.value, degree)
        values |= {root: reduction.powers.value(formula) for root, formula in rule.roots.items()}
        rule = reduction.in_own_units(rule)
        self.check(rule.written_out(), (a, b))
        # A formula can be right by coincidence, as at a parameter of 0, so it must solve the equations nearby too.
        alpha0, alpha1, alpha2, beta, a, b = (numbers_of(m, case.nearby) for m in (*self.system, *rule.written_out()))
        today, ahead = alpha0 @ a + alpha1, np.hstack((a, b))
        sizes = (np.abs(alpha0) @ np.abs(a) + np.abs(alpha1)) @ np.abs(ahead)
        if not (np.abs(today @ ahead + np.hstack((alpha2, beta))) <= 1e-8 * sizes + 1e-12 * np.abs(today).max()).all():
            raise OutOfReach("its formulas would hold only at exactly these parameter values")
        return rule

    def simplified_system(self) -> tuple[Matrix, dict[Expr, Expr]]:
        """The four matrices side by side, and the steady state.

        Each equation is scaled, and has the steady state's formulas in it if that makes it shorter.
        """
        steady = self._case({}, _STEADY_SECONDS).steady
        joined = sp.SparseMatrix.hstack(*self.system)
        if self._problem.model.linear:
            return joined, steady.levels
        expected, choices = numbers_of(joined, self.values), []
        for known in (steady, SteadyFormulas({x: f for x, f in steady.levels.items() if f.is_Number}, [])):
            with contextlib.suppress(OutOfTime, sp.PolynomialError), deadline(_STEADY_SECONDS):
                reduction = Reduction(self.system, known, [sp.S.One] * joined.rows, valuer(self.values))
                simple = sp.SparseMatrix.hstack(*reduction.system).applyfunc(reduction.powers.tidy)
                if _is_scaled(numbers := numbers_of(simple, self.values), expected):
                    choices.append(sp.diag(*np.sign((numbers * expected).sum(axis=1)).astype(int).tolist()) * simple)
        rows = (
            min((matrix[row, :] for matrix in choices or [joined]), key=lambda entries: len(str(entries.values())))
            for row in range(joined.rows)
        )
        return sp.Matrix.vstack(*rows), steady.levels

    @cached_property
    def _static(self) -> list[Expr]:
        """The residuals in the steady state."""
        symbols, count = self._model.symbols, len(self._problem.model.variables)
        idle = {level: sp.S.Zero for level in self.levels[count:] if not self.values[level]}
        written = (equation.residual for equation in self._model.equations if "dynamic" not in equation.tags)
        return [exact(evaluated(symbols.shifted(residual, None))).xreplace(idle) for residual in written]

    def _case(self, fixed: dict[Expr, Expr], seconds: float) -> _Case:
        """With no steady-state formulas if none are found in time, or if they are not a steady state nearby."""
        if (key := frozenset(fixed)) not in self._cases:
            moved = {
                symbol: value + 1e-4 * (abs(value) or 1) * np.cos(n) * (symbol not in fixed)
                for n, (symbol, value) in enumerate(self.values.items())
            }
            self._cases[key] = _Case(SteadyFormulas({}, []), moved)
            with contextlib.suppress(OutOfTime, OutOfReach, sp.PolynomialError), deadline(seconds):
                steady = self._steady(fixed)
                self._cases[key] = _Case(steady, self._at_rest(steady, moved, fixed))
        return self._cases[key]

    def _steady(self, fixed: dict[Expr, Expr]) -> SteadyFormulas:
        unknowns = self.levels[: len(self._problem.model.variables)]
        residuals, rest = [residual.xreplace(fixed) for residual in self._static], dict.fromkeys(unknowns, sp.S.Zero)
        if not self._problem.point.variables.any() and all(residual.xreplace(rest) == 0 for residual in residuals):
            return SteadyFormulas(rest, [])
        if self._problem.model.linear and len(unknowns) > _MOST_LINEAR_LEVELS:
            raise OutOfReach("the rule of a linear model does not need its steady state")
        noise = {level: 0.0 for level in unknowns if abs(self.values[level]) < 1e-13}
        steady = steady_formulas(residuals, [x for x in unknowns if x not in fixed], self.values | noise)
        self.check([sp.Matrix([[*steady.levels.values()]])], [np.array([[self.values[x] for x in steady.levels]])])
        return steady

    def _at_rest(self, steady: SteadyFormulas, moved: Values, fixed: dict[Expr, Expr]) -> Values:
        """The steady state at the moved parameters: by Newton's method for the levels that have no formula."""
        values, known = dict(moved), {*steady.levels, *fixed}
        free = [level for level in self.levels[: len(self._problem.model.variables)] if level not in known]
        if steady.relations and free:
            zeros = sp.Matrix(steady.relations)
            slopes = zeros.jacobian(free)
            for _ in range(_NEWTON_STEPS):
                matrix, misses = numbers_of(slopes, values), numbers_of(zeros, values)[:, 0]
                if np.isfinite(matrix).all() and np.isfinite(misses).all():
                    values |= {
                        x: values[x] - step for x, step in zip(free, np.linalg.lstsq(matrix, misses)[0].tolist())
                    }
        values |= {level: valuer(values)(formula) for level, formula in steady.levels.items()}
        for residual in self._static:
            terms = numbers_of(sp.Matrix(sp.Add.make_args(residual)), values)
            if not abs(terms.sum()) <= 1e-10 * np.abs(terms).sum() + 1e-14:
                raise OutOfReach("the steady state exists only at exactly these parameter values")
        return values

    def _refuse_if_large(self, columns: list[int], a: Array) -> None:
        compiled = self._problem.model
        roots = int((np.abs(np.linalg.eigvals(a[np.ix_(columns, columns)])) > 1e-6).sum())
        if roots > _MOST_ROOTS or (len(columns) > _MOST_NONLINEAR and not compiled.linear):
            names = listing((compiled.system_names[column] for column in columns), 4)
            raise OutOfReach(f"{names} are too many to solve together in formulas ({counted(roots, 'stable root')})")

    def _blocks(self, a: Array) -> Blocks:
        """Blocks in order, merged where one lacks an explosive root that a later one has."""
        problem, compiled = self._problem, self._problem.model
        pattern = np.zeros(self.system.alpha1.shape, bool)
        for alpha in self.system[:3]:
            for entry in alpha.todok():
                pattern[entry] = True
        helpers = np.flatnonzero(compiled.timing.sources >= len(compiled.variables)).tolist()
        blocks = [([index], [index]) for index in helpers]
        rows: list[int] = []
        columns: list[int] = []
        for block in own_blocks(pattern, compiled.timing.sources, len(compiled.variables)):
            rows, columns = rows + block.rows.tolist(), columns + block.columns.tolist()
            part = restricted(problem.system, Block(np.array(rows), np.array(columns)))
            if solve_linear(part, problem.defaults.cut).rule:
                if part.alpha0.any() and part.alpha2.any():
                    self._refuse_if_large(sorted(columns), a)
                blocks.append((rows, columns))
                rows, columns = [], []
        return blocks + [(rows, columns)] * bool(rows)
