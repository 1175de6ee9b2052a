"""Closed forms as paragraphs for people. The indented ones are equations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from lede_cli.compiled.records import dated
from lede_cli.model.closed_form import Matrix, SymbolicRule
from lede_cli.model.functions import Expr
from lede_cli.model.latex import formula_latex
from lede_cli.model.printing import formula_text
from lede_cli.model.steady_formulas import valuer
from lede_cli.model.symbols import Symbols
from lede_cli.problem.problem import Problem
from lede_cli.report.table import Formula, apart_from
from lede_cli.tasks.equation_text import (
    equated,
    equations,
    labelled,
    number_latex,
    scaled,
    summed,
    term_formula,
    units_text,
)
from lede_cli.tasks.formula_search import FormulaSearch, Found

_LONGEST_UNNAMED = 36


def _repeated_sums(formulas: Iterable[Expr]) -> list[Expr]:
    """Long sums that occur more than once, each after those that it holds."""
    counts = Counter(node for formula in formulas for node in sp.postorder_traversal(formula) if node.is_Add)
    return [node for node, count in counts.items() if count > 1 and len(formula_text(node)) > _LONGEST_UNNAMED]


class FormulaText:
    def __init__(self, problem: Problem, search: FormulaSearch, symbols: Symbols) -> None:
        self._problem, self._search, self._symbols = problem, search, symbols
        self._spellings: dict[str, str] = {}
        self._value = valuer(search.values)

    def linear_system(self, labels: Sequence[str | int]) -> list[str]:
        """Each term is on the side where it has a plus."""
        compiled, timing = self._problem.model, self._problem.model.timing
        matrix, levels = self._search.simplified_system()
        held = [(compiled.names[source], int(offset)) for source, offset in zip(timing.sources, timing.offsets)]
        names = [*(dated(name, offset + shift) for shift in (1, 0, -1) for name, offset in held), *compiled.shocks]
        lines = []
        for row, label in enumerate(labels[: compiled.dynamic]):
            terms = self._terms(matrix[row, :], names)
            left, right = (summed((False, term) for minus, term in terms if minus == side) for side in (False, True))
            lines.append((f"{label}:", equated(left, right)))
        return [
            f"These are the model's equations to first order, {units_text(self._problem)}."
            + " A lead stands for its expectation today." * bool(len(timing.led)),
            labelled(lines),
            *self._steady_state(self._search.levels[: len(compiled.shown)], levels, matrix.free_symbols),
            "For the derivatives before anything is cancelled, add --table coefficients.",
        ]

    def rule(self, found: Found, rows: list[int], shocks: list[int]) -> list[str]:
        compiled, rule = self._problem.model, found.rule
        matrix: Matrix = rule.a[rows, compiled.timing.lagged.tolist()].row_join(rule.b[rows, shocks])
        matrix, roots, parts = self._shortened(matrix, rule)
        symbols = matrix.free_symbols.union(*(formula.free_symbols for formula in (roots | parts).values()))
        terms = [*compiled.state_names, *(compiled.shocks[shock] for shock in shocks)]
        sides = (summed(self._terms(matrix[n, :], terms)) for n in range(len(rows)))
        paragraphs = [
            f"It is this rule, {units_text(self._problem, len(shocks))}:",
            equations(zip((term_formula(compiled.shown[row]) for row in rows), sides)),
        ]
        for root, formula in roots.items():
            sentence = (
                f"Here {root} is the stable root of a quadratic, and is {self._value(root):.6g} at the file's values:"
            )
            paragraphs += [sentence, self._definitions({root: formula})]
        if parts:
            paragraphs += ["These names stand for the long parts:", self._definitions(parts)]
        return paragraphs + self._steady_state([self._search.levels[row] for row in rows], found.levels, symbols)

    def _shortened(self, matrix: Matrix, rule: SymbolicRule) -> tuple[Matrix, dict[Expr, Expr], dict[Expr, Expr]]:
        """The matrix in names for its roots and long parts, and the formulas of those."""
        roots = {root: formula for root, formula in rule.roots.items() if matrix.has(root)}
        parts = _repeated_sums([*matrix, *roots.values()])
        names = dict(zip([*roots, *parts], self._names("root", len(roots)) + self._names("h", len(parts))))
        values = self._search.values | {root: self._value(formula) for root, formula in roots.items()}
        self._value = valuer(values | {name: valuer(values)(old) for old, name in names.items()})
        return (
            matrix.xreplace(names),
            {names[root]: formula.xreplace(names) for root, formula in roots.items()},
            {names[part]: sp.Add(*(term.xreplace(names) for term in part.args)) for part in parts},
        )

    def _names(self, stem: str, count: int) -> list[Expr]:
        compiled = self._problem.model
        taken = [*compiled.names, *compiled.parameter_numbers]
        numbers = range(1, count + 1)
        names = apart_from(taken, [stem] if count == 1 else [f"{stem}{n}" for n in numbers])
        if count > 1:
            # Typeset, the number is a subscript, unless one of the model's names would look the same.
            self._spellings |= {name: f"{stem}_{n}" for n, name in zip(numbers, names) if f"{stem}_{n}" not in taken}
        return list(map(sp.Symbol, names))

    def _formula(self, expression: Expr) -> Formula:
        return Formula.of(formula_text(expression), formula_latex(expression, self._symbols, self._spellings))

    def _definitions(self, formulas: Mapping[Expr, Expr]) -> str:
        return equations((self._formula(symbol), self._formula(formula)) for symbol, formula in formulas.items())

    def _terms(self, coefficients: Iterable[Expr], names: Iterable[str]) -> list[tuple[bool, Formula]]:
        """Each term without its sign, and whether that is a minus."""
        terms = []
        for coefficient, name in zip(coefficients, names):
            if coefficient == 0:
                continue
            is_negative = bool((self._value(coefficient) if coefficient.is_Add else coefficient.as_coeff_Mul()[0]) < 0)
            size = -coefficient if is_negative else coefficient
            factor = self._formula(size)
            if size.is_Add:
                factor = Formula.of(f"({factor})", rf"\left({factor.latex}\right)")
            terms.append((is_negative, scaled(factor, term_formula(name))))
        return terms

    def _steady_state(self, wanted: list[Expr], formulas: dict[Expr, Expr], used: set[Expr]) -> list[str]:
        """The wanted levels, and any other that a formula uses."""
        needed = used.union(wanted)
        shown = {level: formulas[level] for level in self._search.levels if level in formulas and level in needed}
        needed = needed.union(*(formula.free_symbols for formula in shown.values()))
        lacking = [level for level in self._search.levels if level in needed and level not in formulas]
        if not lacking and all(formula == 0 for formula in shown.values()):
            return ["The steady state is 0."]
        values = {level: f"{self._value(level):z.6g}" for level in lacking}
        numbers = equations(
            (self._formula(level), Formula.of(text, number_latex(text))) for level, text in values.items()
        )
        return [
            *["The steady state is", self._definitions(shown)] * bool(shown),
            *["These levels are not worked out as formulas. At the file's values,", numbers] * bool(lacking),
        ]
