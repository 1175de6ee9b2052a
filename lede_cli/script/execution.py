"""One run of a script: its state, the user's overrides, and the two ways in which names are looked up."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, Notify, suggestion
from lede_cli.language import syntax as s
from lede_cli.language.files import locate
from lede_cli.script.legacy.evaluation import Evaluator
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.script.script import Script
from lede_cli.script.state import Scalar, State
from lede_cli.script.structures import Structure

# As a `guess`: start from the file's own values, but give up as soon as with a guess.
NO_GUESS = np.zeros(0)


class Execution:
    """`fixed` and `deviations` are what `--set` and `--std` give. `guess` is a steady state to try first.

    The file's assignments give way to `fixed` up to its first computing statement.
    """

    def __init__(
        self,
        script: Script,
        fixed: Mapping[str, float],
        deviations: Mapping[str, float],
        notify: Notify,
        guess: Array | None = None,
    ) -> None:
        self.script = script
        self.model = model = script.model
        self.fixed = fixed
        self.deviations = deviations
        self.notify = notify
        self.guess = guess
        self.state = State(script.unassigned.copy(), [0.0] * len(model.names), dict(fixed))
        for name, value in fixed.items():
            self.state.parameters[model.parameter_numbers[name]] = value
        self.computed = False
        self.attempts = 0
        # Whether `cd` has run, and whether it or `addpath` may have brought other programs within reach.
        self.moved = self.path_changed = False
        self.skipped: list[int] = []
        self.opaque_line: int | None = None
        self.steady_states: dict[object, Any] = {}
        self.in_matlab = Evaluator(MatlabNames(self), simplifies=False)
        self.in_dynare = Evaluator(DynareNames(self, self.state.parameters, self.state.levels), simplifies=True)

    def set_parameter(self, name: str, value: Scalar, at: int) -> Scalar:
        """Gives the value that the parameter then has."""
        if name in self.fixed:
            value = value if self.computed else self.fixed[name]
            self.warn_if_overridden(name, value, at)
        self.state.parameters[self.model.parameter_numbers[name]] = value
        return value

    def warn_if_overridden(self, name: str, value: Scalar, at: int) -> None:
        if name in self.fixed and not (
            isinstance(value, float) and math.isclose(value, self.fixed[name], rel_tol=1e-12)
        ):
            self.warn(at, f"the file sets `{name}` again here, which overrides the value that you gave it")

    def warn(self, at: int, message: str) -> None:
        self.notify(Note(message, self.script.source.place(at), warning=True))

    def require(self, values: list[Scalar], needer: str) -> Array:
        """The values as an array; an unknown one is an error."""
        try:
            return np.array([known(value) for value in values], dtype=float)
        except Unknown as unknown:
            raise unknown.error(needer, self.script.source) from None

    def require_part(self, part: str, needer: str) -> None:
        if part in self.state.lost:
            raise self.state.lost[part].error(needer, self.script.source)
        for error in self.refusals(part):
            raise error

    def refusals(self, result: str) -> list[ModelError]:
        """An error for each option in force that lede cannot obey, and that would change this result."""
        return [
            ModelError(f"`{name}` is not obeyed: {treatment.remark}", self.script.source.place(at))
            for name, (at, treatment) in self.state.refusals.items()
            if result in treatment.results
        ]


class MatlabNames:
    """What a MATLAB line sees."""

    def __init__(self, execution: Execution) -> None:
        self.execution = execution

    def get(self, name: str) -> Any:
        if name in ("M_", "oo_", "options_"):
            return Structure(name, self.execution.model, self.execution.state)
        return self.execution.state.workspace.get(name)

    def missing(self, name: s.Name) -> Unknown:
        execution = self.execution
        number = execution.model.parameter_numbers.get(name.name)
        if execution.opaque_line is not None:
            why = f"line {execution.script.line(execution.opaque_line)} may set, but lede cannot follow that line"
        elif number is not None and isinstance(unknown := execution.state.parameters[number], Unknown):
            return unknown
        else:
            why = "is not defined" + suggestion(
                name.name, [*execution.model.parameter_numbers, *execution.state.workspace]
            )
        return Unknown(name.name, why, name.at)

    def is_replaced(self, function: str) -> bool:
        return self.execution.script.folder.program(function) == f"{function}.m"

    def call(self, name: str, arguments: list[Any]) -> Any:
        execution = self.execution
        if name == "get_param_by_name":
            return known(execution.state.parameters[execution.model.parameter_numbers[arguments[0]]])
        if name == "get_shock_stderr_by_name":
            known(execution.state.lost.get("covariance"))
            number = execution.model.shocks.index(*arguments)
            return math.sqrt(known(execution.state.covariances.get((number, number), (0.0, 0))[0]))
        if name == "get_mean":
            if execution.state.written or not execution.steady_states:
                raise Unknown("get_mean(...)", "lede answers only after `steady`")
            return known(execution.state.levels[execution.model.shown.index(*arguments)])
        if (
            execution.path_changed
            and (name == "load" or arguments[1:] == ["file"])
            and (execution.moved or name != "load")
        ):
            raise Unknown(f"{name}(...)", "lede cannot follow after `cd` or `addpath`")
        if name == "load":
            try:
                return execution.script.folder.load(*arguments)
            except OSError as error:
                raise Unknown("load(...)", f"fails: {error}") from None
        variable, *kind = arguments
        if variable in execution.state.workspace and kind in ([], ["var"]):
            return float(known(execution.state.workspace[variable]) is not None)
        if execution.opaque_line is None and (kind == ["var"] or variable in execution.model.parameter_numbers):
            return 0.0
        if kind == ["file"] and os.path.splitext(variable)[1] not in ("", ".m"):
            return 2.0 * bool(locate(variable, [execution.script.folder.path]))
        raise Unknown("exist(...)", "lede cannot answer")


class DynareNames(MatlabNames):
    """What a statement of the model language sees: parameters and variables first."""

    def __init__(self, execution: Execution, parameters: list[Scalar], levels: list[Scalar]) -> None:
        super().__init__(execution)
        self.parameters = parameters
        self.levels = levels
        self.temporaries: dict[str, Scalar] = {}

    def get(self, name: str) -> Any:
        model = self.execution.model
        if name in model.parameter_numbers:
            return self.parameters[model.parameter_numbers[name]]
        if name in model.sources:
            return self.levels[model.sources[name]]
        return self.temporaries[name] if name in self.temporaries else super().get(name)
