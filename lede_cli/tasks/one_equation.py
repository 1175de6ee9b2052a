"""A single difference equation, solved as a student would: by factoring its lag polynomial."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.model.latex_names import name_latex
from lede_cli.report.layout import Display, Formula
from lede_cli.solvers.linear.subspaces import merged
from lede_cli.tasks.equation_text import equated, number_latex, number_text, weighted_sum

_Terms = dict[tuple[int, int], float]


def _bracketed(number: complex) -> Formula:
    text = number_text(number)
    latex = number_latex(text)
    return Formula.of(
        f"({text})" if text.startswith("-") or text.endswith("i") else text,
        latex if latex.replace(".", "").isdigit() else rf"\left({latex}\right)",
    )


def _dated(name: str, shift: int) -> Formula:
    text = f"{'E ' * (shift > 0)}{name}(t{shift:+d})" if shift else f"{name}(t)"
    return Formula.of(text, "E_{t} " * (shift > 0) + name_latex(name, shift))


def _own_series(name: str, date: str = "t") -> Formula:
    """One that the working brings in, such as `f` or `u1`."""
    letters = name.rstrip("0123456789")
    return Formula.of(f"{name}({date})", f"{letters}_{{{','.join(filter(None, (name[len(letters) :], date)))}}}")


def _display(*rows: Formula, labels: Sequence[str] = ()) -> Display:
    pairs = list(itertools.zip_longest(labels, rows, fillvalue=""))
    text = "\n".join(f"  {label:{11 if label else ''}}{row}" for label, row in pairs)
    return Display.of(text, ((label, row.latex) for (label, _), row in zip(pairs, rows)))


def _factored(stable: list[complex], explosive: list[complex], series: Formula) -> Formula:
    lags, leads = list(map(_bracketed, stable)), list(map(_bracketed, explosive))
    texts = [f"(1 - {root} L)" for root in lags] + [f"(F - {root})" for root in leads]
    latex = [rf"\left(1 - {root.latex} L\right)" for root in lags] + [
        rf"\left(F - {root.latex}\right)" for root in leads
    ]
    return Formula.of(f"{''.join(texts)} {series}", " ".join([*latex, series.latex]))


def _forward_sum(root: Formula, driver: str, number: int) -> Formula:
    ahead = _own_series(driver, "t+j")
    return Formula.of(
        f"-sum_j {root}^(-j-1) E {ahead} + c{number} {root}^t",
        rf"-\sum_{{j}} {root.latex}^{{-j-1}} E_{{t}} {ahead.latex} + c_{{{number}}} \, {root.latex}^{{t}}",
    )


def _backward_sum(root: Formula, driver: str) -> Formula:
    past = _own_series(driver, "t-j")
    return Formula.of(f"sum_j {root}^j {past}", rf"\sum_{{j}} {root.latex}^{{j}} {past.latex}")


def _roots(coefficients: dict[int, float]) -> list[complex]:
    shifts = range(max(coefficients), min(coefficients) - 1, -1)
    return merged(np.roots([coefficients.get(shift, 0.0) for shift in shifts]))


def _is_stable_process(terms: _Terms, variable: int, cut: float) -> bool:
    own = {shift: value for (source, shift), value in terms.items() if source == variable}
    return max(own) == 0 and all(abs(root) < cut for root in _roots(own))


def _main_equation(model: CompiledModel, point: Point, cut: float) -> tuple[int, _Terms] | None:
    """The one variable that is not a forcing process of its own, and its equation's coefficients."""
    rows: dict[int, _Terms] = defaultdict(dict)
    slopes = model.jacobian.at(model.inputs(point))
    for entry, row, source, shift in model.dynamic_entries:
        if slopes[entry]:
            rows[row][source, shift] = float(slopes[entry])
    count = len(model.variables)
    own = {row: {source for source, _ in terms if source < count} for row, terms in rows.items()}
    forcing = {
        row: min(own[row])
        for row, terms in rows.items()
        if count > 1 and len(own[row]) == 1 and _is_stable_process(terms, min(own[row]), cut)
    }
    main = [row for row in rows if row not in forcing]
    variables = own[main[0]] - set(forcing.values()) if len(main) == 1 else set()
    return (min(variables), rows[main[0]]) if len(variables) == 1 else None


def worked_solution(model: CompiledModel, point: Point, cut: float) -> list[str]:
    """Paragraphs, of which the indented ones are formulas. Empty unless the model is one equation."""
    found = _main_equation(model, point, cut)
    if found is None:
        return []
    variable, terms = found
    name = model.names[variable]
    own = {shift: value for (source, shift), value in terms.items() if source == variable}
    lead, lag = max(own), -min(own)
    if lead + lag == 0:
        return []
    f, u = (next(letter + "'" * n for n in range(2) if letter + "'" * n not in model.names) for letter in "fu")
    roots = sorted(_roots(own), key=abs)
    stable, explosive = [r for r in roots if abs(r) < cut], [r for r in roots if abs(r) >= cut]
    left = weighted_sum((own[shift] / own[lead], _dated(name, shift)) for shift in sorted(own, reverse=True))
    right = weighted_sum(
        (-value / own[lead], _dated(model.names[source], shift))
        for (source, shift), value in sorted(terms.items())
        if source != variable
    )
    last = _dated(name, len(stable) - lag)
    steps, driver, forcing = [], f, _own_series(f)
    for number, root in enumerate(explosive + stable, 1):
        result, base = last if number == len(roots) else _own_series(f"{u}{number}"), _bracketed(root)
        total = _forward_sum(base, driver, number) if abs(root) >= cut else _backward_sum(base, driver)
        steps.append(equated(result, total))
        driver = f"{u}{number}"
    closing = ["Each term c root^t is a bubble. Only c = 0 keeps the solution bounded."] if explosive else []
    if len(stable) != lag:
        closing.append(
            f"This fixes only the expectation of {name}: any forecast error may be added."
            if len(stable) > lag
            else f"This ties the past of {name} to the future, which a given history will not satisfy."
        )
    return [
        "In deviations from the steady state, with E the expectation at t, the equation is",
        _display(equated(left, forcing), equated(forcing, right)),
        "With L the lag and F the expected lead, it factors as",
        _display(equated(_factored(stable, explosive, last), forcing)),
        "Invert each factor in turn, with sums over j = 0, 1, 2, ...",
        _display(*steps, labels=["forward:"] * len(explosive) + ["backward:"] * len(stable)),
        *closing,
    ]
