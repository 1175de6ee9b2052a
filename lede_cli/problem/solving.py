"""From a problem to the solution that was asked for."""

from __future__ import annotations

from collections.abc import Iterable

from lede_cli.compiled.records import sunspot_names
from lede_cli.errors import ModelError, UsageError
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import RuleInfo, SolvedModel
from lede_cli.report.named import positions
from lede_cli.script import shocks


def solve(
    problem: Problem,
    *,
    order: int = 1,
    sunspot: Iterable[str] | None = None,
    msv: int | None = None,
    repairs: bool = False,
) -> SolvedModel:
    """The unique stable solution, unless `sunspot` variables or an `msv` id select another."""
    if order not in (1, 2, 3):
        raise ModelError(f"lede solves at order 1, 2 or 3, not {order}; for more accuracy try `lede global`")
    ordinal = "third order" if order == 3 else "second order"
    if order > 1 and (sunspot or msv is not None):
        raise ModelError(f"only the unique stable solution has a {ordinal}; leave out --sunspot and --msv")
    if order > 1 and (not problem.model.linear or problem.logged.any()):
        problem.refuse_under_discretion(ordinal)
        if order == 3:
            from lede_cli.solvers.perturbation.third_order import check_size

            check_size(problem.model)
    if sunspot and msv is not None:
        raise UsageError("--sunspot and --msv each choose a solution: give only one of them")
    allowed = [*problem.model.shocks, *sunspot_names([sunspot] if isinstance(sunspot, str) else sunspot or ())]
    positions(problem.execution.deviations, allowed, "shock")
    problem.defaults.review(order)
    try:
        problem.covariance()
    except shocks.InvalidCovariance:
        raise
    except ModelError:
        pass  # The rule does not depend on the shocks' sizes, so they need not be known yet.
    if sunspot or msv is not None:
        from lede_cli.problem.selection import msv_solution, sunspot_solution

        return sunspot_solution(problem, sunspot or ()) if msv is None else msv_solution(problem, msv)
    if problem.determinacy.rule is None:
        from lede_cli.problem.failure import failure

        raise failure(problem, repairs)
    first = SolvedModel(problem.determinacy.rule, problem.determinacy, RuleInfo.of(problem))
    if order == 1:
        return first
    from lede_cli.problem.second_order import SecondOrderTerms

    return SolvedModel(first.rule, first.determinacy, first.info, SecondOrderTerms(first, problem, order))
