"""Results as formulas. Each is checked against the numbers at the file's values."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator

import numpy as np
import sympy as sp

from lede_cli.arrays import Array
from lede_cli.diagnosis.tracing import own_blocks, restricted
from lede_cli.errors import ModelError, Note, listing
from lede_cli.model import closed_form
from lede_cli.model.closed_form import Matrix, OutOfReach
from lede_cli.model.deadline import OutOfTime, deadline
from lede_cli.model.functions import Expr
from lede_cli.model.latex import latex_text
from lede_cli.model.lowering import value_of
from lede_cli.model.model import SymbolicModel
from lede_cli.model.printing import mod_text
from lede_cli.model.symbols import evaluated, symbols_in
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.report.named import picked, positions
from lede_cli.report.table import Formula, Report, matrix_table
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.linear.first_order import solve_linear
from lede_cli.tasks.linearize import Linearization
from lede_cli.tasks.policy import policy_report

_RULE_SECONDS = 5
_SYSTEM_SECONDS = 30
_ZERO = Formula.of("0", "0")


@contextlib.contextmanager
def _within(seconds: float, what: str) -> Iterator[None]:
    advice = ["Leave out --symbolic for the numbers."]
    try:
        with deadline(seconds):
            yield
    except OutOfTime:
        message = f"no closed form for {what} was found in {seconds} seconds of processor time"
        raise ModelError(message, None, advice) from None
    except RecursionError:
        raise ModelError(f"the formulas of {what} nest too deeply to be worked out", None, advice) from None
    except (OutOfReach, sp.PolynomialError) as reason:
        raise ModelError(f"there is no closed form for {what} that lede can find: {reason}", None, advice) from None


def _numbers(matrix: Matrix, values: dict[Expr, float]) -> Array:
    numbers = np.zeros(matrix.shape)
    for entry, formula in matrix.todok().items():
        numbers[entry] = value_of(formula, {symbol: values[symbol] for symbol in symbols_in(formula)})
    return numbers


class ClosedForms:
    """sympy matrices in the parameters and in symbols named `steady_state(k)`."""

    def __init__(self, model: SymbolicModel, problem: Problem) -> None:
        problem.refuse_under_discretion("closed form")
        self._model = model
        self._problem = problem
        compiled, point = problem.model, problem.point
        self._values = dict(zip(sp.symbols(list(compiled.parameter_numbers)), point.parameters.tolist()))
        levels = point.levels.tolist()
        self._values |= {model.symbols.at(name, None): level for name, level in zip(compiled.names, levels)}

    def _value(self, expression: Expr) -> float:
        return float(_numbers(sp.Matrix([expression]), self._values)[0, 0])

    def _system(self) -> closed_form.SymbolicSystem:
        compiled, problem = self._problem.model, self._problem
        zero = {shock.name for shock, level in zip(compiled.exogenous, problem.point.exogenous) if not level}
        logged = {name for name, in_logs in zip(compiled.names, problem.logged) if in_logs}
        return closed_form.linearized(self._model, compiled, zero, logged)

    def linearization(self) -> closed_form.SymbolicSystem:
        """α0, α1, α2 and β."""
        numbers = Linearization(self._problem)
        with _within(_SYSTEM_SECONDS, "the linear system"):
            system = self._system()
            self._check(system, (numbers.alpha0, numbers.alpha1, numbers.alpha2, numbers.beta))
        return system

    def rule(self) -> tuple[Matrix, Matrix]:
        """A and B, on the branch that is stable at the file's values."""
        solution = solve(self._problem, repairs=True)
        with _within(_RULE_SECONDS, "the rule"):
            system = self._system()
            zeros = [symbol for matrix in system for symbol in matrix.free_symbols if not self._values[symbol]]
            try:
                return self._checked_rule(system, solution.rule.A, solution.rule.impact)
            except OutOfReach:
                if not zeros:
                    raise
            rule = self._checked_rule(
                system.with_values(dict.fromkeys(zeros, sp.S.Zero)), solution.rule.A, solution.rule.impact
            )
        self._problem.notify(
            Note(f"these formulas hold only where {listing(sorted(set(map(str, zeros))))} is 0", warning=True)
        )
        return rule

    def _checked_rule(self, system: closed_form.SymbolicSystem, a: Array, b: Array) -> tuple[Matrix, Matrix]:
        rule = closed_form.stable_rule(system, self._blocks(system), a, self._value)
        self._check(rule, (a, b))
        # A formula can be right by coincidence, as at a parameter of 0, so it must solve the equations nearby too.
        nearby = {
            symbol: value + 1e-4 * (abs(value) or 1) * np.cos(n)
            for n, (symbol, value) in enumerate(self._values.items())
        }
        alpha0, alpha1, alpha2, beta, a, b = (_numbers(matrix, nearby) for matrix in (*system, *rule))
        today, forcing = alpha0 @ a + alpha1, np.hstack((alpha2, beta))
        if not np.allclose(today @ np.hstack((a, b)), -forcing, rtol=0, atol=1e-9 * np.abs(today).max()):
            raise OutOfReach("a stable root solves a polynomial of degree 3 or more")
        return rule

    def _blocks(self, symbolic: closed_form.SymbolicSystem) -> list[tuple[list[int], list[int]]]:
        """Blocks in order, merged where one lacks an explosive root that a later one has."""
        problem = self._problem
        pattern = np.zeros(symbolic.alpha1.shape, bool)
        for alpha in symbolic[:3]:
            for entry in alpha.todok():
                pattern[entry] = True
        helpers = np.flatnonzero(problem.model.timing.sources >= len(problem.model.variables)).tolist()
        blocks = [([index], [index]) for index in helpers]
        rows: list[int] = []
        columns: list[int] = []
        for block in own_blocks(pattern, problem.model.timing.sources, len(problem.model.variables)):
            rows, columns = rows + block.rows.tolist(), columns + block.columns.tolist()
            if solve_linear(
                restricted(problem.system, Block(np.array(rows), np.array(columns))), problem.defaults.cut
            ).rule:
                blocks.append((rows, columns))
                rows, columns = [], []
        return blocks + [(rows, columns)] * bool(rows)

    def _check(self, formulas: Iterable[Matrix], numbers: Iterable[Array]) -> None:
        for matrix, expected in zip(formulas, numbers):
            values = _numbers(matrix, self._values)
            if not np.allclose(values, expected, rtol=1e-6, atol=1e-9 * np.abs(expected).max(initial=1)):
                raise OutOfReach("the formulas do not give the numerical answer at these values")

    def _cells(self, matrix: Matrix) -> Array:
        cells = np.empty(matrix.shape, object)
        cells.fill(_ZERO)
        for entry, formula in matrix.todok().items():
            cells[entry] = Formula.of(mod_text(formula), latex_text(formula, self._model.symbols))
        return cells

    def linearization_report(
        self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None
    ) -> Report:
        """The tables of `lede linearize --symbolic`."""
        system = self.linearization()
        with _within(_SYSTEM_SECONDS, "the linear system"):
            cells = {name: self._cells(matrix) for name, matrix in system._asdict().items()}
        return Linearization(self._problem).report_of(cells, variables, shocks)

    def rule_report(self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None) -> Report:
        """The tables of `lede solve --symbolic`."""
        compiled, (a, b) = self._problem.model, self.rule()
        numeric = policy_report(solve(self._problem), variables, shocks)
        rows, chosen = positions(variables, compiled.shown, "variable"), positions(shocks, compiled.shocks, "shock")
        steady = self._cells(sp.Matrix([self._steady_state(name) for name in compiled.shown]))
        cells = np.hstack(
            (steady[rows], self._cells(a)[rows][:, compiled.timing.lagged], self._cells(b)[rows][:, chosen])
        )
        policy = numeric.tables[0]
        table = matrix_table(
            "policy", policy.title, "variable", picked(compiled.shown, rows), policy.values, cells.view
        )
        return numeric._replace(tables=[table, *numeric.tables[1:]])

    def _steady_state(self, name: str) -> Expr:
        """0 if the model has no constants at all."""
        model, point = self._model, self._problem.point
        if not (point.variables.any() or point.exogenous.any()):
            rest = dict.fromkeys(model.symbols.dates, sp.S.Zero)
            if all(evaluated(equation.residual).xreplace(rest) == 0 for equation in model.equations):
                return sp.S.Zero
        level = model.symbols.at(name, None)
        return sp.log(level) if self._problem.defaults.loglinear else level
