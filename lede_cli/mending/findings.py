"""What a search finds for a failing file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from lede_cli.diagnosis.repairs import Move
from lede_cli.errors import LedeError, SteadyStateError, VerdictError
from lede_cli.mending.search import Repair, Search, errors_of
from lede_cli.mending.trials import GivenFile, Trial, Trials
from lede_cli.problem.failure import parameter_moves
from lede_cli.problem.problem import Problem

QUICK_WORK = 1_500_000
FULL_WORK = 2_500_000
# To read and compile a file a few times. One that would use up the work in that way is not searched.
_NOT_DONE = ("which lede does not do", "which only `lede run` does")
_WORK_PER_CHARACTER = 15


class Findings(NamedTuple):
    """`reverted` has the file's own value for each that the user set, if the model solves with those.

    `problem` is the failing model, if it got as far as a verdict. `doubts` are values that are out of range.
    """

    repairs: list[Repair]
    moves: list[Move]
    reverted: dict[str, float]
    problem: Problem | None
    doubts: Sequence[str] = ()


def findings(case: GivenFile, error: LedeError, work: int, most: int) -> Findings | None:
    """None if `error` is not the one with which solving the case fails, or if it is no mistake of the user's."""
    if any(words in error.message for words in _NOT_DONE):
        return None
    trials = Trials(work)
    failed = trials.of_original(case, is_patient=not isinstance(error, SteadyStateError))
    if not _fails_with(failed, error):
        return None
    problem = failed.problem if failed.has_verdict else None
    if failed.script and (case.fixed or case.params):
        plain = trials.of_script(case._replace(fixed={}, params=None), failed.script)
        if plain.problem and not plain.error:
            own = dict(zip(plain.problem.model.parameter_numbers, plain.problem.point.parameters.tolist()))
            reverted = {name: own[name] for name, value in case.fixed.items() if value != own[name]}
            for name in list(reverted) if len(reverted) > 1 else ():
                if not trials.of_script(case._replace(fixed={**case.fixed, name: own[name]}), failed.script).error:
                    reverted = {name: own[name]}
                    break
            return Findings([], parameter_moves(problem, reverted) if problem else [], reverted, problem)
    if len(failed.script.source.text if failed.script else case.request.data) > work // _WORK_PER_CHARACTER:
        return Findings([], parameter_moves(problem, case.fixed) if problem else [], {}, problem)
    search = Search(case, failed, trials)
    try:
        repairs = search.repairs(most)
    except (LookupError, ArithmeticError, ValueError, RecursionError):
        # The file is wrong in some unforeseen way. Its own error matters more than a fault in the advice.
        if os.environ.get("LEDE_TRACEBACK"):
            raise
        repairs = []
    return Findings(repairs, search.candidates.moves, {}, problem, search.candidates.doubts[:1])


def _fails_with(trial: Trial, error: LedeError) -> bool:
    if trial.problem and trial.has_verdict:
        return isinstance(error, VerdictError) and trial.problem.determinacy.reason in error.message
    if trial.error is None or trial.error.exit_code != error.exit_code:
        return False
    return isinstance(error, SteadyStateError) or len(errors_of(error)) == len(errors_of(trial.error))
