"""The decoupled system as a result."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.diagnosis import tracing
from lede_cli.diagnosis.causes import variable_names
from lede_cli.errors import counted, listing
from lede_cli.problem.failure import failure
from lede_cli.problem.problem import Problem
from lede_cli.report.table import Cell, Report, record_table
from lede_cli.solvers.linear import decoupling
from lede_cli.solvers.linear.first_order import Determinacy
from lede_cli.solvers.linear.subspaces import distinct, null_vectors
from lede_cli.tasks.check import Check
from lede_cli.tasks.equation_text import (
    equated,
    is_small,
    number_text,
    rule_equations,
    term_formula,
    units_text,
    weighted_sum,
)
from lede_cli.tasks.one_equation import worked_solution

_MOVED_SHOWN = 4
_ROOTS_NAMED = 4


def explain(problem: Problem) -> Report:
    """The tables of `lede explain`."""
    result = Check(problem.determinacy, problem.system).exact
    if result.verdict == "singular":
        findings = failure(problem, repairs=False).details
        modes: list[tuple[Cell, ...]] = []
        restrictions: list[tuple[Cell, ...]] = []
    else:
        worked = worked_solution(problem.model, problem.point, result.cut)
        findings = (*_ways(result), _consequence(problem, result), *worked, *_solution(problem))
        modes, restrictions = _modes(problem, result), _restrictions(problem, result)
    columns = ["real", "imag", "modulus", "solved", "half_life", "moves"]
    title = "Saddle path: what must hold in every period, or the model explodes"
    tables = [
        record_table("roots", "Roots, and the variables that each moves most", columns, lambda: modes)._replace(
            digits=4
        ),
        record_table("restrictions", title, ["restriction"], lambda: restrictions)._replace(shown=bool(restrictions)),
    ]
    return Report(tables, [result.sentence, *findings])


def _named(roots: Array) -> str:
    """`The root 0.5 is` or `The roots 0.5 and 0.9 are`."""
    if len(roots) > _ROOTS_NAMED:
        return f"{len(roots):,} roots are"
    texts = listing(
        (number_text(root if abs(root) > 1e-7 else 0) for root in sorted(roots.tolist(), key=abs)), quote=""
    )
    return f"The root {texts} is" if len(roots) == 1 else f"The roots {texts} are"


def _ways(result: Determinacy) -> list[str]:
    kinds, paragraphs = np.array(result.kinds), []
    ways = {
        "stable": "stable, and so solved backward: the effect of the past dies out.",
        "unit": "on the unit circle, and solved backward: the effect of the past neither dies out nor grows.",
        "explosive": "explosive, and so solved forward: only one value today keeps the future bounded.",
    }
    sentences = [f"{_named(result.roots[kinds == kind])} {way}" for kind, way in ways.items() if kind in result.kinds]
    if sentences:
        paragraphs.append(" ".join(["A root is a factor by which a deviation can grow in one period.", *sentences]))
    if infinite := result.kinds.count("infinite"):
        paragraphs.append(
            f"The count of explosive roots includes {counted(infinite, 'infinite root')}. "
            "Such a root stands for a relation within one period, and has no path of its own."
        )
    return paragraphs


def _consequence(problem: Problem, result: Determinacy) -> str:
    led = variable_names(problem.model, problem.system.led.tolist())
    if not result.explosive and not led:
        return "Nothing looks forward, so the past and the shocks settle every variable."
    free = f"and what looks forward ({listing(led, 6, quote='')}) can jump" if led else "but no variable can jump"
    if result.verdict == "unique":
        outcome = "The conditions just suffice to fix the jumps, so one path is left."
    elif result.verdict == "indeterminate":
        outcome = (
            f"That leaves {counted(result.degree, 'jump')} free, so many paths are stable. The msv command lists some."
        )
    elif result.explosive > result.needed:
        outcome = "There are more conditions than jumps to meet them, so the model explodes from almost every start."
    else:
        outcome = "But a condition falls on past values, which no jump can change (the rank condition fails)."
    return f"Each explosive root sets one condition on today's values, {free}. {outcome}"


def _solution(problem: Problem) -> list[str]:
    model, rule = problem.model, problem.determinacy.rule
    if rule is None:
        return []
    coefficients = np.hstack((rule.transition, rule.impact))[: len(model.shown)]
    if not is_small(coefficients):
        return ["`lede solve` gives the solution as a table."]
    terms = [*map(model.lagged_name, rule.lagged), *model.shocks]
    return [f"The solution, {units_text(problem)}, is", rule_equations(model.shown, terms, coefficients)]


def _modes(problem: Problem, result: Determinacy) -> list[tuple[Cell, ...]]:
    count = len(problem.model.shown)
    # Nonlinear models are compared in relative changes, so that the largest level does not always come first.
    levels = np.abs(problem.point.variables[:count] / problem.units[:count])
    sizes = np.where(levels > 1e-9, levels, 1) if not problem.model.linear else np.ones(count)
    rows: list[tuple[Cell, ...]] = []
    for root, times in distinct(result.roots):
        if abs(root) < 1e-7:
            moves = []
        elif times == 1:
            moves = _moved(problem, np.abs(tracing.mode(problem.system, root).right[:count]) / sizes)
        else:
            moves = _moved(problem, np.abs(null_vectors(problem.system, root, times)[1][:count]).max(axis=1) / sizes)
        way = "backward" if abs(root) < result.cut else "forward"
        for member in [root, root.conjugate()][: 1 + bool(root.imag)] * times:
            rows.append((member.real, member.imag + 0.0, abs(root), way, decoupling.half_life(root), ", ".join(moves)))
    return rows


def _moved(problem: Problem, weights: Array) -> list[str]:
    moving = [int(index) for index in np.argsort(-weights, kind="stable") if weights[index] > 1e-6 * weights.max()]
    more = [f"+{len(moving) - _MOVED_SHOWN}"] if len(moving) > _MOVED_SHOWN else []
    return variable_names(problem.model, moving[:_MOVED_SHOWN]) + more


def _restrictions(problem: Problem, result: Determinacy) -> list[tuple[Cell, ...]]:
    model = problem.model
    names = [*(model.system_names[index] for index in problem.system.led), *model.state_names, *model.shocks]
    texts: list[tuple[Cell, ...]] = []
    timing, count = model.timing, len(model.variables)
    shock_helpers = {
        column: None if timing.offsets[index] else int(timing.sources[index]) - count
        for column, index in enumerate(timing.led)
        if timing.sources[index] >= count
    }
    for row, pivot in zip(*decoupling.saddle_path(problem.system, result, shock_helpers)):
        terms = [(-value, term_formula(names[n])) for n, value in enumerate(row) if n != pivot and abs(value) > 1e-10]
        texts.append((equated(term_formula(names[pivot]), weighted_sum(terms, "*")),))
    return texts
