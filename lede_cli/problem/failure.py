"""The error for a problem that has no unique solution, with its diagnosis."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping

import numpy as np

from lede_cli.diagnosis import repairs as repairing
from lede_cli.diagnosis.causes import diagnose
from lede_cli.diagnosis.naming import is_inflation, is_spending
from lede_cli.errors import ModelError, VerdictError, listing, verdict_error
from lede_cli.flags import is_offered
from lede_cli.problem.problem import Problem
from lede_cli.solvers.linear.sunspots import workable
from lede_cli.solvers.linear.system import LinearSystem


def failure(problem: Problem, repairs: bool) -> VerdictError:
    """With `repairs`, it also says which parameters would cure the model."""
    if (planner := problem.model.planner) and problem.model.under_discretion:
        sentence = "The time-consistent policy is explosive, so there is no stable solution"
        return verdict_error("none", sentence, planner.place)
    result = problem.determinacy
    place, findings, *_ = diagnose(problem.model, problem.system, result)
    if repairs:
        findings += move_advice(parameter_moves(problem, problem.execution.fixed))
    if result.verdict == "indeterminate":
        findings += sunspot_advice(problem)
    return verdict_error(result.verdict, result.sentence, place, findings)


def parameter_moves(problem: Problem, first: Collection[str]) -> list[repairing.Move]:
    """The parameters that would make the solution unique. Those in `first` are the likeliest to be at fault."""

    def linearized(values: Mapping[str, float]) -> LinearSystem:
        moved = problem.rerun(values, problem.point.variables)
        flipped = np.flatnonzero(moved.point.parameters * problem.point.parameters < 0)
        if not values.keys() & set(first) and len(flipped):
            raise ModelError("this value takes a parameter across zero")
        return moved.system

    if problem.model.under_discretion:
        return []
    _, _, faults, is_pegged = diagnose(problem.model, problem.system, problem.determinacy)
    script = problem.execution.script
    work = 500 + 40 * len(script.statements) + 10_000 * (script.calls_matlab or script.matlab is not None)
    cut = problem.determinacy.cut
    failed = repairing.FailedModel(problem.model, problem.point, problem.system, cut, linearized, work)
    return repairing.repairs(failed, faults, first) if faults and (first or not is_pegged) else []


def move_advice(moves: list[repairing.Move]) -> list[str]:
    return [f"Or {move}." if rank else f"The solution is unique {move}." for rank, move in enumerate(moves)]


def sunspot_advice(problem: Problem) -> list[str]:
    """Which variables can carry the sunspots."""
    # Beliefs about inflation, and then about spending, are what economists usually let loose.
    carriers = problem.model.sunspot_carriers
    eligible = dict(sorted(carriers.items(), key=lambda item: (not is_inflation(item[0]), not is_spending(item[0]))))
    names = list(eligible)
    chosen, movable = workable(problem.system, problem.determinacy.cut, np.array(list(eligible.values())))
    if not chosen:
        return []
    flags = " ".join(f"--sunspot {shlex.quote(names[index])}" for index in chosen[:20])
    if not is_offered("--sunspot"):
        return [f"`lede solve` can solve it as it is, with a sunspot on {listing(names[index] for index in chosen)}."]
    others = [names[index] for index in movable if index not in chosen]
    return [
        f"To solve it as it is, add `{flags}`" + (f" (others that can jump: {listing(others, 4)})." if others else ".")
    ]
