"""Selecting one solution of many: by its sunspots, or by its number among the MSV solutions."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.records import sunspot_names
from lede_cli.errors import IndeterminateError, Note, SearchError, SingularError, UsageError, counted, listing
from lede_cli.problem.failure import failure, sunspot_advice
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import RuleInfo, SolvedModel
from lede_cli.report.named import picked, positions
from lede_cli.solvers.linear.first_order import solve_linear
from lede_cli.solvers.linear.msv import MsvSearch
from lede_cli.solvers.linear.sunspots import with_sunspots


def sunspot_solution(problem: Problem, wanted: Iterable[str]) -> SolvedModel:
    result, info = problem.determinacy, RuleInfo.of(problem)
    eligible = problem.model.sunspot_carriers
    names = picked(list(eligible), positions(wanted, list(eligible), "variable"))
    variables = np.array([eligible[name] for name in names])
    shocks = sunspot_names(names)
    if result.verdict == "unique":
        raise UsageError("the model has a unique stable solution, so it has no room for a sunspot")
    if result.verdict != "indeterminate":
        raise failure(problem, repairs=False)
    if taken := set(shocks).intersection(info.shocks):
        raise UsageError(f"the model already has a shock named {listing(taken)}")
    if len(names) != result.degree:
        message = (
            f"the model is indeterminate, of degree {result.degree}, so it needs {counted(result.degree, 'sunspot')}"
        )
        raise (IndeterminateError if len(names) < result.degree else UsageError)(message, None, sunspot_advice(problem))
    extended = with_sunspots(problem.system, variables)
    try:
        rule = solve_linear(extended, result.cut).rule
    except SearchError:
        rule = None
    if rule is None:
        raise IndeterminateError(
            f"the forecast errors of {listing(names)} are not free to be sunspots", None, sunspot_advice(problem)
        )

    def covariance() -> Array:
        matrix = np.pad(problem.covariance(), (0, len(shocks)))
        matrix[-len(shocks) :, -len(shocks) :] = np.diag(
            [problem.execution.deviations.get(name, 1.0) ** 2 for name in shocks]
        )
        return matrix

    chosen = info._replace(
        names=info.names + tuple(f"expectation(0)({name}(+1))" for name in names),
        states=info.states + tuple(f"expectation(-1)({name})" for name in names),
        shocks=info.shocks + shocks,
        covariance=covariance,
        choice=f"In this solution the forecast error of {listing(names, quote='')} is a sunspot shock.",
        extended=extended,
    )
    return SolvedModel(rule, result, chosen)


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**30 else f"about 10^{int(count.bit_length() * 0.30103)}"


def msv_solution(problem: Problem, id: int) -> SolvedModel:
    if problem.determinacy.verdict == "singular":
        raise failure(problem, repairs=False)
    search = MsvSearch(problem.system, problem.determinacy.cut)
    if not 1 <= id <= search.count():
        raise UsageError(f"there is no MSV candidate {id}: the model has {count_text(search.count())}")
    found = search.candidate(id)
    if found.rule is None:
        raise UsageError(f"MSV candidate {id} is {found.status}, not an actual solution; `lede msv` lists them")
    if np.isnan(found.rule.impact).any():
        raise SingularError(f"MSV solution {id} does not determine the response to shocks")
    sentence = f"This is MSV solution {id}, which is {'stable' if found.stable else 'explosive'}."
    info = RuleInfo.of(problem)._replace(
        states=tuple(map(problem.model.lagged_name, found.rule.lagged)), choice=sentence
    )
    if not found.stable:
        problem.notify(Note(f"MSV solution {id} is explosive", warning=True))
    return SolvedModel(found.rule, problem.determinacy, info)
