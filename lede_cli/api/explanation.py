"""The decoupled system as a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lede_cli.analysis import decoupling, tracing
from lede_cli.analysis.diagnosis import variable_names
from lede_cli.analysis.one_equation import sum_text, worked_solution
from lede_cli.arrays import Array
from lede_cli.report.table import Cell, Report, record_table
from lede_cli.solvers.first_order import Determinacy
from lede_cli.solvers.subspaces import distinct, null_vectors

if TYPE_CHECKING:
    from lede_cli.api.case import Case

_MOVED_SHOWN = 4


def explain(case: Case) -> Report:
    result = case.check().exact
    if result.verdict == "singular":
        findings = case.failure(repairs=False).details
        modes: list[tuple[Cell, ...]] = []
        restrictions: list[tuple[Cell, ...]] = []
    else:
        findings = tuple(worked_solution(case.model, case.point, result.cut))
        modes, restrictions = _modes(case, result), _restrictions(case, result)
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


def _modes(case: Case, result: Determinacy) -> list[tuple[Cell, ...]]:
    count = len(case.model.shown)
    # Nonlinear models are compared in relative changes, so that the largest level does not always come first.
    levels = np.abs(case.point.variables[:count] / case.units[:count])
    sizes = np.where(levels > 1e-9, levels, 1) if not case.model.linear else np.ones(count)
    rows: list[tuple[Cell, ...]] = []
    for root, times in distinct(result.roots):
        if abs(root) < 1e-7:
            moves = []
        elif times == 1:
            moves = _moved(case, np.abs(tracing.mode(case.system, root).right[:count]) / sizes)
        else:
            moves = _moved(case, np.abs(null_vectors(case.system, root, times)[1][:count]).max(axis=1) / sizes)
        way = "backward" if abs(root) < result.cut else "forward"
        for member in [root, root.conjugate()][: 1 + bool(root.imag)] * times:
            rows.append((member.real, member.imag + 0.0, abs(root), way, decoupling.half_life(root), ", ".join(moves)))
    return rows


def _moved(case: Case, weights: Array) -> list[str]:
    moving = [int(index) for index in np.argsort(-weights, kind="stable") if weights[index] > 1e-6 * weights.max()]
    more = [f"+{len(moving) - _MOVED_SHOWN}"] if len(moving) > _MOVED_SHOWN else []
    return variable_names(case.model, moving[:_MOVED_SHOWN]) + more


def _restrictions(case: Case, result: Determinacy) -> list[tuple[Cell, ...]]:
    model = case.model
    names = [*(model.system_names[index] for index in case.system.led), *model.state_names, *model.shocks]
    texts: list[tuple[Cell, ...]] = []
    timing, count = model.timing, len(model.variables)
    shock_helpers = {
        column: None if timing.offsets[index] else int(timing.sources[index]) - count
        for column, index in enumerate(timing.led)
        if timing.sources[index] >= count
    }
    for row, pivot in zip(*decoupling.saddle_path(case.system, result, shock_helpers)):
        terms = [(-value, names[n]) for n, value in enumerate(row) if n != pivot and abs(value) > 1e-10]
        texts.append((f"{names[pivot]} = {sum_text(terms, '*')}",))
    return texts
