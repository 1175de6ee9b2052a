"""A model at each draw of a posterior."""

from __future__ import annotations

from collections.abc import Mapping

from lede_cli.errors import ModelError, ignore, listing
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.problem.problem import Problem
from lede_cli.script import estimated
from lede_cli.script.state import ParameterValues


def _free(problem: Problem, values: Mapping[str, float]) -> dict[str, float]:
    """By the model's names, and without those that `--set` and `--std` hold."""
    execution = problem.execution
    named = estimated.named_values(execution, ParameterValues("the draws", tuple(values), tuple(values.values())))
    held = {} if execution.computed else estimated.overrides(execution)
    return {name: value for name, value in named.items() if name not in held}


def problem_at(problem: Problem, values: Mapping[str, float], quiet: bool) -> Problem:
    """With these values in place, as `--params` would put them."""
    execution = problem.execution.copy()
    execution.notify = ignore if quiet else execution.notify
    estimated.place(execution, _free(problem, values))
    moved = Problem(execution, problem.command, problem.log)
    with execution.in_view():
        _ = moved.system
    _check_logs(problem, moved)
    _check_targets(problem, moved)
    return moved


def _check_logs(first: Problem, moved: Problem) -> None:
    """A mean over logs at some draws and levels at others would be of no use."""
    if names := [name for name, was, now in zip(first.model.shown, first.logged, moved.logged) if was != now]:
        raise ModelError(f"the steady state of {listing(names)} is positive at only some draws; leave out --log")


def _check_targets(first: Problem, moved: Problem) -> None:
    if first.execution.targets:
        from lede_cli.problem.calibration import require_same_targets

        require_same_targets(first, moved)


def observed_at(estimation: Estimation, values: Mapping[str, float], quiet: bool) -> ObservedModel:
    start = dict(zip(estimation.names, estimation.start.tolist()))
    model = estimation.with_values(start | _free(estimation.problem, values), quiet)
    if estimation.log:
        _check_logs(estimation.problem, Problem(model.problem.execution, estimation.command, estimation.log))
    if estimation.execution.targets:
        _check_targets(estimation.problem_at_start(), model.problem)
    return model
