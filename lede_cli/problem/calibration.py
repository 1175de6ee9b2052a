"""Finds the parameters for which the steady state meets the targets. They then act as values from `--set` do.

Each trial runs the file afresh, so that all it computes from them follows, however it comes by its steady state.
"""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, Note, SearchError, UsageError, ignore, listing
from lede_cli.language import keywords
from lede_cli.problem.problem import Problem
from lede_cli.script import estimated
from lede_cli.script.execution import Execution, OpenWorkspace
from lede_cli.script.script import Script
from lede_cli.script.steady import is_stated
from lede_cli.script.targets import Target, values_at
from lede_cli.solvers.steady.matching import Match, is_close, matched

# Runs a file as far as the command would, and gives the problem whose steady state the command uses.
Reach = Callable[[Execution], Problem]
_OTHER_STARTS = (0.9, 1.1, 0.5, 2.0, 0.1, 10.0, -1.0)
# A search for a steady state that fails costs as much as fifty that succeed. These many may fail for each target.
_MOST_MISSES, _MOST_MISSES_FROM_A_START = 40, 25


def _at_first_computation(execution: Execution) -> Problem:
    return Problem.at_first_computation(execution, False)


def calibrated(
    execution: Execution,
    reach: Reach = _at_first_computation,
    open_workspace: OpenWorkspace | None = None,
    tell: bool = True,
) -> Execution:
    """For a run that has not begun: the same, with the values found among its `fixed`.

    Trials use `open_workspace`. With `tell`, a note gives the values.
    """
    search = _Search(execution, reach, open_workspace or execution.open_workspace)
    found = dict(zip(search.names, search.solution().tolist()))
    values = listing((f"{name} = {value:.10g}" for name, value in found.items()), 100, "")
    units = " in levels, though `loglinear` shows logs" * search.shows_logs
    if tell:
        execution.notify(Note(f"calibrated {values}, so that {_equations(execution.targets)}{units}"))
    if tell and (turned := [name for name, own in zip(search.names, search.own) if own * found[name] < 0]):
        message = f"calibration changed the sign of {listing(turned)}; check that the target makes sense"
        execution.notify(Note(message, warning=True))
    if search.has_endval:
        message = "the file has an `endval`, so the targets are met in the final steady state, not the initial one"
        execution.notify(Note(message, warning=True))
    return execution.afresh(found, execution.notify, execution.open_workspace, execution.guess)


def _equations(targets: Sequence[Target]) -> str:
    return listing((target.equation for target in targets), 100)


def _sides(problem: Problem) -> Array:
    """A row for each target."""
    with problem.execution.in_view():
        values = values_at(problem.model, problem.point)
    return np.array([target.sides(values) for target in problem.execution.targets])


class _Search:
    def __init__(self, execution: Execution, reach: Reach, open_workspace: OpenWorkspace) -> None:
        self._execution, self._reach, self._open_workspace = execution, reach, open_workspace
        self._targets, self._guess = execution.targets, execution.guess
        self.names = [target.parameter for target in execution.targets]
        self._numbers = [execution.model.parameter_numbers[name] for name in self.names]
        self.has_endval = self.shows_logs = False
        self.own = np.full(len(self.names), np.nan)
        self._misses = 0

    def _problem(self, values: Iterable[float], guess: Array | None) -> Problem:
        return self._reach(self._execution.afresh(dict(zip(self.names, values)), ignore, self._open_workspace, guess))

    def _sides(self, values: Array) -> Array:
        """NaN where there is no steady state."""
        try:
            problem = self._problem(values.tolist(), self._guess)
            sides = _sides(problem)
        except LedeError:
            self._misses += not is_stated(self._execution)
            return np.full((len(values), 2), np.nan)
        for name, given, kept in zip(self.names, values, problem.point.parameters[self._numbers]):
            if not math.isclose(given, kept, rel_tol=1e-12):
                message = f"`{name}` cannot be calibrated, as the file sets it along with the steady state"
                raise SearchError(message, None, ["Calibrate a parameter that it is computed from."])
        self._guess, self.shows_logs = problem.point.variables, problem.defaults.loglinear
        return sides

    def _starts(self) -> Iterator[Array]:
        """The values in force, with 1 for one that the file leaves out; then multiples of them."""
        failure = None
        try:
            problem = self._problem((), self._guess)
            values = [problem.execution.state.parameters[number] for number in self._numbers]
            self.own = np.array([value if isinstance(value, float) else np.nan for value in values])
            self._guess = problem.point.variables
        except LedeError as error:
            failure = error
        own, is_any = np.where(np.isfinite(self.own), self.own, 1.0), False
        is_one_of_many = self._execution.guess is not None
        for start in (
            own,
            *(factor * np.where(own, own, 1) for factor in _OTHER_STARTS[: 2 if is_one_of_many else None]),
        ):
            if np.isfinite(self._sides(start)).all():
                is_any = True
                yield start
        if failure and not is_any:
            hint = f"The search for {listing(self.names)} needs a start with a steady state, which --set can give."
            failure.details += (hint,) * isinstance(failure, SearchError)
            raise failure

    def solution(self) -> Array:
        best: Match | None = None
        most = _MOST_MISSES * len(self.names)
        for start in self._starts():
            allowed = min(self._misses + _MOST_MISSES_FROM_A_START * len(self.names), most)
            match = matched(self._sides, start, functools.partial(self._has_missed, allowed))
            if match.is_met and not match.loose.any():
                return self._confirmed(match.values)
            best = best if best and best.distance <= match.distance else match
            if best.is_met or self._has_missed(most):
                break
        raise self._failure(best)

    def _has_missed(self, times: int) -> bool:
        return self._misses >= times

    def _confirmed(self, values: Array) -> Array:
        """The search went from one steady state to the next, but the command starts from the file's guess."""
        with contextlib.suppress(SearchError):
            problem = self._problem(values.tolist(), self._execution.guess)
            self.has_endval = problem.execution.state.initial is not None
            if is_close(_sides(problem), self._sides(values)).all():
                return values
        message = f"a steady state meets {_equations(self._targets)} at {self._described(values)}"
        raise SearchError(f"{message}, but the file's initval does not lead to it", None, ["Give it closer guesses."])

    def _described(self, values: Array) -> str:
        return listing((f"{name} = {value:.6g}" for name, value in zip(self.names, values)), 100, "")

    def _failure(self, best: Match | None) -> SearchError:
        wanted = f"cannot calibrate {listing(self.names)} so that {_equations(self._targets)}"
        if best is None:
            return SearchError(f"{wanted}: a side of the equation is not a finite number at the steady state")
        details = [f"At {self._described(best.values)}, the {'' if best.loose.any() else 'closest '}steady state has:"]
        details += [
            f"  {target.equation}: {left:.6g} on the left, {right:.6g} on the right"
            for target, (left, right) in zip(self._targets, best.sides)
        ]
        if idle := [name for name, is_idle in zip(self.names, best.idle) if is_idle]:
            return SearchError(
                f"{wanted}: {listing(idle)} does not move {'any' if self.names[1:] else 'the'} target", None, details
            )
        if loose := [name for name, is_loose in zip(self.names, best.loose) if is_loose]:
            return SearchError(f"{wanted}: the targets do not pin down {listing(loose)} separately", None, details)
        details.append("The target may be out of the model's reach. If not, give the search another start with --set.")
        details += ["A target is in levels, though `loglinear` shows logs."] * self.shows_logs
        return SearchError(f"{wanted}: no such value was found", None, details)


def _lost(names: Iterable[str], doer: str) -> UsageError:
    return UsageError(
        f"--calibrate finds one value, and its target would no longer hold as {doer} moves {listing(names)}",
        None,
        ["Compute the parameter in `steady_state_model` instead, where it follows every change."],
    )


def require_no_search(script: Script) -> None:
    """For a run of the whole file."""
    for command in script.commands:
        if command.keyword in keywords.DATA_COMPUTATIONS | {"osr"}:
            message = f"--calibrate cannot go with a run of `{command.keyword}`, which puts other values in place"
            advice = (
                "Use it with the command for that result, such as `lede smooth`, or calibrate in `steady_state_model`."
            )
            raise UsageError(message, script.source.place(command.at), [advice])


def require_same_targets(first: Problem, moved: Problem) -> None:
    """`moved` is at another draw of a posterior."""
    if not is_close(_sides(first), _sides(moved)).all():
        changed = first.point.parameters != moved.point.parameters
        names = [
            name
            for name, was in zip(first.model.parameter_numbers, changed & np.isfinite(first.point.parameters))
            if was
        ]
        raise _lost(names or ["the shocks' sizes"], "the posterior")


def require_unmoved(problem: Problem, names: Iterable[str], doer: str) -> None:
    """For a search over these values: none may be calibrated, or have a bearing on a target."""
    execution, names = problem.execution, list(names)
    if both := [target.parameter for target in execution.targets if target.parameter in names]:
        raise UsageError(f"{listing(both)} cannot be calibrated, as {doer} moves it")
    sides = _sides(problem)

    def moves_a_target(name: str) -> bool:
        value, verdicts = estimated.current_value(execution, name), []
        value = value if isinstance(value, float) else 0.0
        for step in (0.1, -0.1, 1e-3, -1e-3):
            other = execution.copy()
            other.notify, other.guess = ignore, problem.point.variables
            with contextlib.suppress(LedeError):
                estimated.place(other, {name: value + step * (abs(value) or 1)})
                verdicts.append(not is_close(sides, _sides(Problem(other, problem.command))).all())
        return any(verdicts)

    if moving := list(filter(moves_a_target, names)):
        raise _lost(moving, doer)
