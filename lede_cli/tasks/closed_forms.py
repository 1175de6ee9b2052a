"""Results as formulas. Each is checked against the numbers at the file's values."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
import sympy as sp

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, listing
from lede_cli.model.closed_form import Matrix, OutOfReach, SymbolicSystem
from lede_cli.model.deadline import OutOfTime, deadline
from lede_cli.model.functions import Expr
from lede_cli.model.latex import latex_text
from lede_cli.model.model import SymbolicModel
from lede_cli.model.printing import formula_text
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.report.named import picked, positions
from lede_cli.report.table import Formula, Report, matrix_table
from lede_cli.tasks.equation_text import as_typed
from lede_cli.tasks.formula_search import FormulaSearch, Found
from lede_cli.tasks.formula_text import FormulaText
from lede_cli.tasks.linearize import Linearization
from lede_cli.tasks.policy import policy_report
from lede_cli.tasks.unevaluated import SymbolicResult

_RULE_SECONDS = 8
_SYSTEM_SECONDS = 30
_MOST_SIMPLIFIED = 20
_ZERO = Formula.of("0", "0")
_FOR_NUMBERS = "Leave out --symbolic for the numbers."
_FOR_EQUATIONS = "`lede linearize --symbolic` gives the linear equations as formulas."


@contextlib.contextmanager
def _giving_up(what: str, seconds: float, *advice: str) -> Iterator[None]:
    try:
        yield
    except OutOfTime:
        message = f"no closed form for {what} was found in {seconds} seconds of processor time"
        raise ModelError(message, None, advice) from None
    except RecursionError:
        raise ModelError(f"the formulas of {what} nest too deeply to be worked out", None, advice) from None
    except (OutOfReach, sp.PolynomialError) as reason:
        raise ModelError(f"there is no closed form for {what} that lede can find: {reason}", None, advice) from None


class ClosedForms(SymbolicResult):
    """sympy matrices in the parameters and in symbols named `steady_state(k)`."""

    def __init__(self, model: SymbolicModel, problem: Problem) -> None:
        problem.refuse_under_discretion("closed form")
        self._model = model
        self._problem = problem
        self._search = FormulaSearch(model, problem)

    def linearization(self) -> SymbolicSystem:
        """α0, α1, α2 and β."""
        numbers = Linearization(self._problem)
        with _giving_up("the linear system", _SYSTEM_SECONDS, _FOR_NUMBERS), deadline(_SYSTEM_SECONDS):
            self._search.check(self._search.system, (numbers.alpha0, numbers.alpha1, numbers.alpha2, numbers.beta))
        return self._search.system.with_values(self._search.literals)

    def rule(self) -> tuple[Matrix, Matrix]:
        """A and B, on the branch that is stable at the file's values."""
        a, b = self._found.rule.written_out()
        return a.xreplace(self._search.literals), b.xreplace(self._search.literals)

    def steady_state(self) -> dict[str, Expr]:
        """The level of each variable that goes with `rule()`: a formula, or `steady_state(k)` if none was found."""
        levels = {variable.name: level for variable, level in zip(self._problem.model.variables, self._search.levels)}
        return {
            name: self._found.levels.get(level, level).xreplace(self._search.literals) for name, level in levels.items()
        }

    @cached_property
    def _found(self) -> Found:
        numbers = solve(self._problem, repairs=True).rule
        with _giving_up("the rule", _RULE_SECONDS, _FOR_NUMBERS, _FOR_EQUATIONS):
            found = self._search.rule(numbers.A, numbers.impact, _RULE_SECONDS)
        if found.fixed:
            cases = listing(sorted(f"`{symbol}` is {value}" for symbol, value in found.fixed.items()), 99, quote="")
            self._problem.notify(Note(f"these formulas hold only where {cases}", warning=True))
        return found

    def _cells(self, matrix: Matrix) -> Array:
        cells = np.empty(matrix.shape, object)
        cells.fill(_ZERO)
        for entry, formula in matrix.todok().items():
            cells[entry] = Formula.of(formula_text(formula), latex_text(formula, self._model.symbols))
        return cells

    def linearization_report(
        self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None
    ) -> Report:
        """The tables of `lede linearize --symbolic`."""
        system, numbers = self.linearization(), Linearization(self._problem)
        with _giving_up("the linear system", _SYSTEM_SECONDS, _FOR_NUMBERS), deadline(_SYSTEM_SECONDS):
            cells = {name: self._cells(matrix) for name, matrix in system._asdict().items()}
        report = numbers.report_of(cells, variables, shocks)
        if variables is not None or shocks is not None or self._problem.model.dynamic > _MOST_SIMPLIFIED:
            return report
        with _giving_up("the linear system", _SYSTEM_SECONDS, _FOR_NUMBERS):
            lead = FormulaText(self._problem, self._search, self._model.symbols).linear_system(numbers.equations)
        tables = [report.tables[0]._replace(retold=True), *report.tables[1:]]
        return report._replace(tables=tables, lead=lead)

    def report(self) -> Report:
        """The tables of `lede solve --symbolic`. `linearization_report()` has those of the linear system."""
        return self.rule_report()

    def _preview(self) -> Report | None:
        return self.report() if "_found" in vars(self) else None

    def rule_report(self, variables: Iterable[str] | None = None, shocks: Iterable[str] | None = None) -> Report:
        """The tables of `lede solve --symbolic`."""
        compiled, (a, b) = self._problem.model, self.rule()
        typed = as_typed(variables, compiled.shown)
        rows, chosen = np.array(sorted(typed), int), positions(shocks, compiled.shocks, "shock")
        names = picked(compiled.shown, rows)
        numeric = policy_report(solve(self._problem), names, picked(compiled.shocks, chosen))
        levels = sp.Matrix([*self.steady_state().values()])
        levels = levels.applyfunc(sp.log) if self._problem.defaults.loglinear else levels
        with _giving_up("the rule", _RULE_SECONDS, _FOR_NUMBERS, _FOR_EQUATIONS), deadline(_RULE_SECONDS):
            parts = (
                levels[rows.tolist(), :],
                a[rows.tolist(), compiled.timing.lagged.tolist()],
                b[rows.tolist(), chosen.tolist()],
            )
            cells = np.hstack([self._cells(part) for part in parts])
            text = FormulaText(self._problem, self._search, self._model.symbols).rule(
                self._found, typed, chosen.tolist()
            )
        policy = numeric.tables[0]
        table = matrix_table("policy", policy.title, "variable", names, policy.values, cells.view)
        return numeric._replace(tables=[table._replace(retold=True), *numeric.tables[1:]], lead=[*numeric.lead, *text])
