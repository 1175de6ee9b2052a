"""Solves a file quietly by the usual route, and counts the work that a search has done."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from lede_cli.compiled.model import CompiledModel
from lede_cli.diagnosis.repairs import evaluation_work
from lede_cli.errors import LedeError, ignore
from lede_cli.language.files import Request
from lede_cli.problem.loading import load_aside, load_script
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.script.execution import NO_GUESS, Execution, OpenWorkspace
from lede_cli.script.script import Script
from lede_cli.script.state import ParameterValues


class GivenFile(NamedTuple):
    """A file, and what the user put in place of its values."""

    request: Request
    fixed: Mapping[str, float]
    deviations: Mapping[str, float]
    params: ParameterValues | None
    open_workspace: OpenWorkspace

    @classmethod
    def of(cls, request: Request, execution: Execution) -> GivenFile:
        return cls(request, execution.fixed, execution.deviations, execution.params, execution.open_workspace)


class Trial(NamedTuple):
    """As far as a file got. It solves if there is no `error`, and `has_verdict` if it fails by its roots."""

    script: Script | None
    problem: Problem | None
    error: LedeError | None
    has_verdict: bool = False


class Trials:
    """Work is in units of about a microsecond. Counting it, and not the time, gives the same advice on any machine."""

    def __init__(self, work: int) -> None:
        self.left = work
        self._models: dict[str, CompiledModel] = {}

    def spend(self, work: float) -> None:
        self.left -= int(work)

    def of_original(self, case: GivenFile, is_patient: bool) -> Trial:
        """The file as the user has it, which the cache may hold. Its work is not the search's."""
        try:
            return Trials(0).of_script(case, load_script(case.request, ignore), is_patient)
        except LedeError as error:
            return Trial(None, None, error)

    def of_file(self, case: GivenFile) -> Trial:
        compiled = len(self._models)
        self.spend(2000 + len(case.request.data))
        try:
            script = load_aside(case.request, self._models)
        except LedeError as error:
            self.spend(10_000 + 3 * len(case.request.data))
            return Trial(None, None, error)
        steps = len(script.model.sides.steps)
        self.spend(300 * len(script.statements) + steps * (100 if len(self._models) > compiled else 30))
        return self.of_script(case, script)

    def of_script(self, case: GivenFile, script: Script, is_patient: bool = False) -> Trial:
        """Unless it `is_patient`, the search for a steady state soon gives up."""
        model, problem, failure = script.model, None, None
        if not model.parameter_numbers.keys() >= case.fixed.keys():
            return Trial(script, None, LedeError("a parameter that was set is gone"))
        guess = None if is_patient else NO_GUESS
        execution = Execution(script, case.fixed, case.deviations, ignore, case.open_workspace, guess, case.params)
        before, has_verdict = evaluation_work(execution.model), False
        try:
            problem = Problem.at_first_computation(execution, False)
            if has_verdict := problem.determinacy.rule is None:
                failure = LedeError(problem.determinacy.sentence)
            else:
                solve(problem)
        except LedeError as error:
            failure = error
        self.spend(2000 + 40 * len(script.statements) + solving_work(len(model.variables)))
        self.spend(evaluation_work(execution.model) - before)
        if execution.has_workspace():
            self.spend(5000 + execution.workspace().interpreter.budget.spent // 5)
        return Trial(script, problem, failure, has_verdict)


def solving_work(size: int) -> int:
    return 700 + size**2 + size**3 // 1000
