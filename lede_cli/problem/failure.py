"""The error for a problem that has no unique solution, with its diagnosis."""

from __future__ import annotations

import shlex
from collections.abc import Mapping

import numpy as np

from lede_cli.diagnosis import repairs as repairing
from lede_cli.diagnosis.causes import diagnose
from lede_cli.errors import ModelError, VerdictError, listing, verdict_error
from lede_cli.flags import is_offered
from lede_cli.problem.problem import Problem
from lede_cli.solvers.linear.sunspots import workable
from lede_cli.solvers.linear.system import LinearSystem


def failure(problem: Problem, repairs: bool) -> VerdictError:
    """With `repairs`, it also says what would cure the model."""
    if (planner := problem.model.planner) and problem.model.under_discretion:
        sentence = "The time-consistent policy is explosive, so there is no stable solution"
        return verdict_error("none", sentence, planner.place)
    result = problem.determinacy
    place, findings, faults = diagnose(problem.model, problem.system, result)
    if repairs and faults:
        try:
            impulses = np.sqrt(problem.covariance().diagonal())
        except ModelError:
            impulses = np.zeros(len(problem.model.shocks))

        def linearized(values: Mapping[str, float]) -> LinearSystem:
            return problem.rerun(values, problem.point.variables).system

        failed = repairing.FailedModel(problem.model, problem.point, problem.system, result.cut, impulses, linearized)
        advice, culprit = repairing.repairs(failed, faults)
        findings, place = findings + advice, culprit or place
    if result.verdict == "indeterminate":
        findings += sunspot_advice(problem)
    return verdict_error(result.verdict, result.sentence, place, findings)


def sunspot_advice(problem: Problem) -> list[str]:
    """Which variables can carry the sunspots."""
    eligible = problem.model.sunspot_carriers
    names = list(eligible)
    chosen, movable = workable(problem.system, problem.determinacy.cut, np.array(list(eligible.values())))
    if not chosen:
        return []
    flags = " ".join(f"--sunspot {shlex.quote(names[index])}" for index in chosen[:20])
    if not is_offered("--sunspot"):
        return [f"`lede solve` can solve it as it is, with a sunspot on {listing(names[index] for index in chosen)}."]
    others = [names[index] for index in movable if index not in chosen]
    return [
        f"To solve it as it is, add `{flags}`" + (f" (others that can jump: {listing(others)})." if others else ".")
    ]
