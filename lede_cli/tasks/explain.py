"""The decoupled system as a result."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.diagnosis import tracing
from lede_cli.diagnosis.causes import variable_names
from lede_cli.problem.failure import failure
from lede_cli.problem.problem import Problem
from lede_cli.report.table import Cell, Report, record_table
from lede_cli.solvers.linear import decoupling
from lede_cli.solvers.linear.first_order import Determinacy
from lede_cli.solvers.linear.subspaces import distinct, null_vectors
from lede_cli.tasks.check import Check
from lede_cli.tasks.one_equation import sum_text, worked_solution

_MOVED_SHOWN = 4


def explain(problem: Problem) -> Report:
    """The tables of `lede explain`."""
    result = Check(problem.determinacy, problem.system).exact
    if result.verdict == "singular":
        findings = failure(problem, repairs=False).details
        modes: list[tuple[Cell, ...]] = []
        restrictions: list[tuple[Cell, ...]] = []
    else:
        findings = tuple(worked_solution(problem.model, problem.point, result.cut))
        modes, restrictions = _modes(problem, result), _restrictions(problem, result)
    if infinite := result.kinds.count("infinite"):
        findings += (
            f"Infinite roots ({infinite}) stand for relations within a period, and have no path of their own.",
        )
    columns = ["real", "imag", "modulus", "solved", "half_life", "moves"]
    title = "Saddle path: what must hold for the explosive roots to stay idle"
    tables = [
        record_table("roots", "Roots, and the variables that each moves most", columns, lambda: modes)._replace(
            digits=4
        ),
        record_table("restrictions", title, ["restriction"], lambda: restrictions)._replace(shown=bool(restrictions)),
    ]
    return Report(tables, [result.sentence, *findings])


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
        terms = [(-value, names[n]) for n, value in enumerate(row) if n != pivot and abs(value) > 1e-10]
        texts.append((f"{names[pivot]} = {sum_text(terms, '*')}",))
    return texts
