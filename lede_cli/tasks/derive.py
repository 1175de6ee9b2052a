"""A model with its first-order conditions written out, as a plain .mod file or as LaTeX."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator

import numpy as np
import sympy as sp

from lede_cli.arrays import Array
from lede_cli.compiled.records import Declared
from lede_cli.errors import LimitError, Note, SearchError, printable
from lede_cli.model.functions import Expr, number
from lede_cli.model.latex import latex_text
from lede_cli.model.lowering import value_of
from lede_cli.model.model import Equation, SymbolicModel
from lede_cli.model.printing import mod_text
from lede_cli.model.symbols import evaluated, replaced, written_size
from lede_cli.problem.problem import Problem
from lede_cli.report.table import Formula, Report, record_table
from lede_cli.script.path_setup import horizon
from lede_cli.script.steady import point_of
from lede_cli.tasks.unevaluated import SymbolicResult

_LARGEST_EQUATION = 20_000
_EXPECTATION = "Each equation holds in expectation at t."


def _quoted(text: str) -> str:
    """Dynare has no escape for a quote, and would expand `@{`."""
    return "'" + printable(text).replace("'", "").replace("@{", "@ {") + "'"


def _wrapped(line: str) -> str:
    """Broken at spaces, but never inside quotes."""
    return (
        line
        if "'" in line
        else textwrap.fill(line, 100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    )


class Derivation(SymbolicResult):
    """`equations` are the named pairs of sides, in sympy. Parameters and the steady state are at the file's values."""

    def __init__(self, model: SymbolicModel, problem: Problem) -> None:
        self._model, self._problem = model, problem
        problem.note_relaxed_regime(warning=True)
        taken = {declared.name for declared in model.variables + model.exogenous + model.parameters}
        self._names = {name: name for name in taken}
        for position, variable in enumerate(model.variables):
            # Dynare keeps names such as MULT_1 for itself.
            if variable.role == "helper" or variable.name.startswith(("MULT_", "LOG_")):
                name = f"expected_{position + 1}" if variable.role == "helper" else variable.name.lower()
                while name in taken:
                    name += "_"
                self._names[variable.name] = name
        try:
            self._point = problem.point
        except SearchError as error:
            problem.notify(Note(f"initval holds only the file's guesses, as {error.message}", warning=True))
            self._point = point_of(
                problem.execution, problem.execution.state.parameters, problem.execution.state.levels
            )
        self.equations = [(str(e.label.name), *self._sides(e)) for e in model.equations]

    def _tidy(self, expression: Expr) -> Expr:
        symbols = self._model.symbols

        def renamed(symbol: Expr) -> Expr:
            name, shift = symbols.dates.get(symbol, ("", 0))
            return symbols.at(self._names.get(name, name), shift) if name else symbol

        return evaluated(replaced(expression, renamed))

    def _sides(self, equation: Equation) -> tuple[Expr, Expr]:
        if written_size(equation.residual) > _LARGEST_EQUATION:
            raise LimitError(
                f"written out, this equation is over the limit of {_LARGEST_EQUATION:,} terms", equation.label.place
            )
        if "condition" not in equation.tags:
            return self._tidy(equation.left), self._tidy(equation.right)
        left = equation.left if equation.tags["condition"] else self._targeting_rule(equation)
        terms = [sp.powsimp(term, combine="exp", deep=True) for term in sp.Add.make_args(self._tidy(left))]
        negative = [term for term in terms if term.could_extract_minus_sign()]
        return sp.Add(*(term for term in terms if term not in negative)), sp.Add(*(-term for term in negative))

    def _targeting_rule(self, equation: Equation) -> Expr:
        compiled, problem = self._problem.model, self._problem.in_levels()
        slopes = problem.system.alpha1[compiled.labels.index(equation.label)]
        levels = problem.point.levels[compiled.timing.sources]
        dates = zip(compiled.timing.sources, compiled.timing.offsets.tolist(), slopes.tolist())
        terms = [
            number(slope) * self._model.symbols.at(compiled.names[source], shift) for source, shift, slope in dates
        ]
        return sp.Add(*terms) - number(round(float(slopes @ levels), 14))

    def _limits(self) -> Iterator[tuple[str, Expr, Expr]]:
        for owner, discount, carried in self._model.transversality:
            yield owner, self._tidy(discount), sp.powsimp(self._tidy(carried), combine="exp", deep=True)

    def _formulas(self) -> Iterator[tuple[str, Formula]]:
        def math(expression: Expr) -> str:
            return latex_text(expression, self._model.symbols)

        for name, a, b in self.equations:
            yield name, Formula.of(f"{mod_text(a)} = {mod_text(b)}", f"{math(a)} = {math(b)}")
        for owner, discount, carried in self._limits():
            factor = math(sp.Pow(discount, sp.Symbol("t"), evaluate=False))
            limit = rf"\lim_{{t \to \infty}} E_0 {factor} \left({math(carried)}\right) = 0"
            yield (
                f"{owner}: transversality",
                Formula.of(f"E ({mod_text(discount)})^t * ({mod_text(carried)}) -> 0", limit),
            )

    def report(self) -> Report:
        """The equations as the one table `equations`, with the columns `name` and `equation`."""
        rows = list(self._formulas())
        return Report([record_table("equations", "Equations", ["name", "equation"], rows.copy)], [_EXPECTATION])

    def latex(self) -> str:
        """One display, with long equations broken to fit a page. It needs the package amsmath."""
        from lede_cli.report.tex import equations

        return equations(((name, formula.latex) for name, formula in self._formulas()), _EXPECTATION)

    def text(self) -> str:
        """A .mod file that Dynare runs too."""
        parts = (self._heading(), self._declarations(), self._parameters(), self._equations(), self._experiment())
        return "\n\n".join(filter(None, ("\n".join(part) for part in parts))) + "\n"

    def _heading(self) -> Iterator[str]:
        yield "// The model with its first-order conditions written out, by `lede derive`."
        if self._model.planner and self._model.planner.regime == "discretion":
            yield "// The targeting rules are time-consistent at these parameter values only."
        elif self._model.planner:
            yield "// A plan that starts afresh has zero past multipliers; from their steady state it is timeless."
        if self._model.chains:
            yield "// Each Markov chain is written as an AR(1) process with its mean, variance and autocorrelation."
        if limits := list(self._limits()):
            yield "// Transversality conditions, for which the stable solution stands in. As t grows,"
            for owner, discount, carried in limits:
                yield f"//   {owner}: E ({mod_text(discount)})^t * ({mod_text(carried)}) -> 0"

    def _declarations(self) -> Iterator[str]:
        def declared(keyword: str, items: Iterable[Declared]) -> Iterator[str]:
            names = [
                self._names[d.name] + (f" (long_name={_quoted(d.long_name)})" if d.long_name else "") for d in items
            ]
            separator = "\n    " if any("'" in name for name in names) else " "
            yield from [_wrapped(f"{keyword} {separator.join(names)};")] if names else []

        yield from declared("var", self._model.variables)
        yield from declared("varexo", (shock for shock in self._shocks() if not shock.role))
        yield from declared("varexo_det", (shock for shock in self._shocks() if shock.role))
        yield from declared("parameters", self._model.parameters)

    def _shocks(self) -> list[Declared]:
        """Dynare refuses a shock that no equation uses."""
        compiled = self._problem.model
        used = {compiled.names[source] for source in compiled.entry_sources}
        return [shock for shock in self._model.exogenous if shock.name in used]

    def _parameters(self) -> Iterator[str]:
        for declared, value in zip(self._model.parameters, self._point.parameters.tolist()):
            yield from [f"{declared.name} = {value!r};"] if np.isfinite(value) else []

    def _equations(self) -> Iterator[str]:
        values = dict(
            zip(sp.symbols([declared.name for declared in self._model.parameters]), self._point.parameters.tolist())
        )
        yield "model;"
        for equation, (name, left, right) in zip(self._model.equations, self.equations):
            tags = [f"name={_quoted(name if isinstance(equation.label.name, str) else f'equation {name}')}"]
            tags += [tag for tag in ("static", "dynamic") if tag in equation.tags]
            if bound := equation.bound:
                lower, upper = value_of(bound.lower, values), value_of(bound.upper, values)
                ends = (
                    f"{lower!r} < " * bool(np.isfinite(lower + upper)),
                    f" < {upper!r}" if upper < np.inf else f" > {lower!r}",
                )
                tags.append(f"mcp='{ends[0]}{bound.variable}{ends[1]}'")
            yield f"[{', '.join(tags)}]"
            yield _wrapped(f"{mod_text(left)} = {mod_text(right)};")
        yield "end;"

    def _levels(self, keyword: str, values: Array) -> Iterator[str]:
        yield f"{keyword};"
        names = [declared.name for declared in (*self._model.variables, *self._shocks())]
        yield from (f"{self._names[name]} = {values.item(self._problem.model.sources[name])!r};" for name in names)
        yield "end;\n"

    def _experiment(self) -> Iterator[str]:
        """The file's starting values, shocks and computation."""
        problem, execution = self._problem, self._problem.execution
        state, compiled = execution.state.set_up or execution.state, problem.model
        is_path = execution.state.set_up is not None
        if execution.state.arrays:
            problem.notify(
                Note("the file's edits to oo_.endo_simul and oo_.exo_simul are not carried over", warning=True)
            )
        if is_path and state.initial is not None:
            yield from self._levels("initval", execution.require(state.initial, "initval"))
        levels = execution.require(state.levels, "the path") if is_path else self._point.levels
        yield from self._levels("endval" if is_path and state.initial is not None else "initval", levels)
        if state.history:
            past = zip(state.history, execution.require(list(state.history.values()), "histval").tolist())
            yield from [
                "histval;",
                *(f"{self._names[compiled.names[n]]}({t}) = {x!r};" for (n, t), x in past),
                "end;\n",
            ]
        used, covariance = {shock.name for shock in self._shocks()}, problem.covariance()
        entries = [
            f"var {', '.join(names)} = {covariance.item(row, column)!r};"
            for row, column in np.argwhere(np.triu(covariance))
            if used.issuperset(names := dict.fromkeys((compiled.shocks[row], compiled.shocks[column])))
        ]
        yield from ["shocks;", *entries, "end;\n"] if entries else []
        for shock in state.known_shocks:
            dates = (
                " ".join(map(str, range(shock.first, shock.last + 1)))
                if len(shock.values) > 1
                else f"{shock.first}:{shock.last}"
            )
            values = " ".join(map(repr, shock.values.tolist()))
            entry = f"var {compiled.names[shock.source]}; periods {dates}; values {values};"
            yield _wrapped(f"{'m' * shock.scales}shocks; {entry} end;")
        if is_path:
            yield f"perfect_foresight_setup(periods={horizon(execution)});"
            yield f"perfect_foresight_solver{'(lmmcp)' * problem.honours_bounds};"
        else:
            options = [
                f"order={problem.defaults.order}",
                f"irf={problem.defaults.periods}",
                *["loglinear"] * problem.defaults.loglinear,
            ]
            listed = [self._names[name] for name in problem.defaults.variables or compiled.shown]
            yield _wrapped(f"stoch_simul({', '.join(options)}) {' '.join(listed)};")
