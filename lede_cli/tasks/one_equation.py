"""A single difference equation, solved as a student would: by factoring its lag polynomial."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.solvers.linear.subspaces import merged
from lede_cli.tasks.equation_text import number_text, sum_text

_Terms = dict[tuple[int, int], float]


def _bracketed(number: complex) -> str:
    text = number_text(number)
    return f"({text})" if text.startswith("-") or text.endswith("i") else text


def _dated(name: str, shift: int) -> str:
    return f"{'E ' * (shift > 0)}{name}(t{shift:+d})" if shift else f"{name}(t)"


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
    left = sum_text((own[shift] / own[lead], _dated(name, shift)) for shift in sorted(own, reverse=True))
    right = sum_text(
        (-value / own[lead], _dated(model.names[source], shift))
        for (source, shift), value in sorted(terms.items())
        if source != variable
    )
    factors = [f"(1 - {_bracketed(root)} L)" for root in stable] + [f"(F - {_bracketed(root)})" for root in explosive]
    last = _dated(name, len(stable) - lag)
    steps, driver, expected = [], f, True
    for number, root in enumerate(explosive + stable, 1):
        result, base = last if number == len(roots) else f"{u}{number}(t)", _bracketed(root)
        expected = abs(root) >= cut
        if expected:
            steps.append(f"  forward:   {result} = -sum_j {base}^(-j-1) E {driver}(t+j) + c{number} {base}^t")
        else:
            steps.append(f"  backward:  {result} = sum_j {base}^j {driver}(t-j)")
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
        f"  {left} = {f}(t)\n  {f}(t) = {right}",
        "With L the lag and F the expected lead, it factors as",
        f"  {''.join(factors)} {last} = {f}(t)",
        "Invert each factor in turn, with sums over j = 0, 1, 2, ...",
        "\n".join(steps),
        *closing,
    ]
