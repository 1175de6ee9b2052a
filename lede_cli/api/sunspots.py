"""Choosing one solution of an indeterminate model by its sunspots."""

from __future__ import annotations

import shlex
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.api.named import picked, positions
from lede_cli.api.solution import Solution
from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.errors import IndeterminateError, SearchError, UsageError, counted, listing
from lede_cli.flags import is_offered
from lede_cli.solvers.first_order import solve_linear
from lede_cli.solvers.sunspots import with_sunspots, workable

if TYPE_CHECKING:
    from lede_cli.api.case import Case


def shock_names(variables: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"sunspot_{name}" for name in variables)


def carriers(model: CompiledModel) -> dict[str, int]:
    """What can have a forecast error: each variable, and under a long lead its expectations, such as `x(+1)`."""
    timing, count = model.timing, len(model.shown)
    indices = [*range(count), *np.flatnonzero((timing.offsets > 0) & (timing.sources < count)).tolist()]
    return {model.system_names[index]: index for index in indices}


def advice(case: Case) -> list[str]:
    """Which variables can carry the sunspots."""
    eligible = carriers(case.model)
    names = list(eligible)
    chosen, movable = workable(case.system, case.determinacy.cut, np.array(list(eligible.values())))
    if not chosen:
        return []
    flags = " ".join(f"--sunspot {shlex.quote(names[index])}" for index in chosen[:20])
    if not is_offered("--sunspot"):
        return [f"`lede solve` can solve it as it is, with a sunspot on {listing(names[index] for index in chosen)}."]
    others = [names[index] for index in movable if index not in chosen]
    return [
        f"To solve it as it is, add `{flags}`" + (f" (others that can jump: {listing(others)})." if others else ".")
    ]


def sunspot_solution(case: Case, wanted: Iterable[str]) -> Solution:
    result, setting = case.determinacy, case.setting()
    eligible = carriers(case.model)
    names = picked(list(eligible), positions(wanted, list(eligible), "variable"))
    variables = np.array([eligible[name] for name in names])
    shocks = shock_names(names)
    if result.verdict == "unique":
        raise UsageError("the model has a unique stable solution, so it has no room for a sunspot")
    if result.verdict != "indeterminate":
        raise case.failure(repairs=False)
    if taken := set(shocks).intersection(setting.shocks):
        raise UsageError(f"the model already has a shock named {listing(taken)}")
    if len(names) != result.degree:
        message = (
            f"the model is indeterminate, of degree {result.degree}, so it needs {counted(result.degree, 'sunspot')}"
        )
        raise (IndeterminateError if len(names) < result.degree else UsageError)(message, None, advice(case))
    extended = with_sunspots(case.system, variables)
    try:
        rule = solve_linear(extended, result.cut).rule
    except SearchError:
        rule = None
    if rule is None:
        raise IndeterminateError(
            f"the forecast errors of {listing(names)} are not free to be sunspots", None, advice(case)
        )

    def covariance() -> Array:
        matrix = np.pad(case.covariance(), (0, len(shocks)))
        matrix[-len(shocks) :, -len(shocks) :] = np.diag(
            [case.context.deviations.get(name, 1.0) ** 2 for name in shocks]
        )
        return matrix

    chosen = setting._replace(
        names=setting.names + tuple(f"expectation(0)({name}(+1))" for name in names),
        states=setting.states + tuple(f"expectation(-1)({name})" for name in names),
        shocks=setting.shocks + shocks,
        covariance=covariance,
        choice=f"In this solution the forecast error of {listing(names, quote='')} is a sunspot shock.",
        extended=extended,
    )
    return Solution(rule, result, chosen)
