"""One run of a script: its state, the user's overrides, and the MATLAB side if it needs one."""

from __future__ import annotations

import contextlib
import copy
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, Notify, Place
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.script.expressions import Evaluator
from lede_cli.script.script import Script
from lede_cli.script.state import ParameterValues, Scalar, State

if TYPE_CHECKING:
    from lede_cli.script.memory import Memory
    from lede_cli.script.targets import Target
    from lede_cli.script.workspace import DynareWorkspace

# As a `guess`: start from the file's own values, but give up as soon as with a guess.
NO_GUESS = np.zeros(0)
# Makes the workspace for a model in this folder. It comes from above, as MATLAB code may ask for computations.
OpenWorkspace = Callable[[str, Notify], "DynareWorkspace"]

Results = Callable[[dict[str, Any]], tuple[dict[str, Any], dict[str, Any]]]


class Execution:
    """`fixed` and `deviations` are what `--set` and `--std` give. `guess` is a steady state to try first.

    The file's assignments give way to `fixed` up to its first computing statement. There, `params` are put in place.
    `targets` are those of `--calibrate`, which `problem/calibration.py` meets by adding to `fixed`.
    """

    # After pickling: what the workspace held, for a new one to start from if it is ever needed.
    _left_behind: Memory | None = None

    def __init__(
        self,
        script: Script,
        fixed: Mapping[str, float],
        deviations: Mapping[str, float],
        notify: Notify,
        open_workspace: OpenWorkspace,
        guess: Array | None = None,
        params: ParameterValues | None = None,
        targets: tuple[Target, ...] = (),
    ) -> None:
        self.script = script
        self.model = model = script.model
        self.fixed = fixed
        self.deviations = deviations
        self.notify = notify
        self.open_workspace = open_workspace
        self.guess = guess
        self.params = params
        self.targets = targets
        self.state = State(script.unassigned.copy(), [0.0] * len(model.names), dict(fixed))
        for name, value in fixed.items():
            self.state.parameters[model.parameter_numbers[name]] = value
        self.computed = False
        self.steady_states: dict[object, Any] = {}
        # A list, so that a copy shares a workspace that is opened later.
        self._opened: list[DynareWorkspace] = []
        self._original = self
        self.waiting: list[Results] = []
        # Does a statement that MATLAB code has called as a function. A `Runner` sets it.
        self.perform: Callable[[str], None] | None = None
        self.evaluate = self.evaluator(self.state.parameters, self.state.levels)
        if script.programs:
            from lede_cli.script.external import ExternalFunctions

            self.model = model.calling(ExternalFunctions(script, self.workspace))

    def afresh(
        self, values: Mapping[str, float], notify: Notify, open_workspace: OpenWorkspace, guess: Array | None
    ) -> Execution:
        """Another run from the top of the file, with further parameter values."""
        fixed = {**self.fixed, **values}
        return Execution(self.script, fixed, self.deviations, notify, open_workspace, guess, self.params, self.targets)

    def copy(self) -> Execution:
        """With a state of its own, which later statements leave alone."""
        other = copy.copy(self)
        other.state = self.state.copy()
        other.evaluate = other.evaluator(other.state.parameters, other.state.levels)
        return other

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        """The interpreter is made of closures, so only its variables and files are kept."""
        from lede_cli.script.memory import Memory

        memory = Memory.of(self._opened[0]).for_pickle() if self._opened else self._left_behind
        return vars(self) | {"_opened": [], "_left_behind": memory, "waiting": [], "perform": None}

    def evaluator(self, parameters: list[Scalar], levels: list[Scalar]) -> Evaluator:
        return Evaluator(self.script, parameters, levels, self.workspace, self.has_workspace)

    def has_workspace(self) -> bool:
        return bool(self._opened or self._left_behind)

    def workspace(self) -> DynareWorkspace:
        """MATLAB is started only for a file that needs it."""
        if not self._opened:
            self.join(self.open_workspace(self.script.folder, self.notify))
            if self._left_behind:
                self._left_behind.put_files(self._opened[0])
                self._left_behind.put_variables(self._opened[0])
        return self._opened[0]

    def in_view(self) -> contextlib.AbstractContextManager[None]:
        """For a copy with other values: MATLAB code that it calls finds those in `M_`."""
        return self.workspace().viewing(self) if self.script.calls_matlab else contextlib.nullcontext()

    def join(self, workspace: DynareWorkspace, kept: dict[str, Any] | None = None) -> None:
        """Run in this workspace, with the `kept` results of an earlier model."""
        self._opened[:] = [workspace]
        workspace.attach(self._original, kept)
        workspace.pin({} if self._original.computed else self.fixed)

    def put_results(self, make: Results) -> None:
        """`make` takes `oo_`, and gives it back with variables to set. It runs only if MATLAB code could read them."""
        self.waiting.append(make)

    def mark_computed(self) -> None:
        for workspace in self._opened:
            workspace.mark_computed()
            if not self.computed:
                workspace.pin({})
        self.computed = True

    def place(self, at: int) -> Place:
        return self.script.source.place(at)

    def set_parameter(self, name: str, value: Scalar, at: int) -> Scalar:
        """Gives the value that the parameter then has."""
        if name in self.fixed:
            if not self.computed:
                self.note_replaced(name, value, at)
            value = value if self.computed else self.fixed[name]
            self.warn_if_overridden(name, value, self.place(at))
        self.state.parameters[self.model.parameter_numbers[name]] = value
        return value

    def note_replaced(self, name: str, value: Scalar, at: int) -> None:
        """The file's own value gives way to the user's. Only a change of it after the first levels is kept."""
        state = self.state
        earlier, changed_at = state.replaced.get(name, (value, None))
        is_change = isinstance(value, float) and isinstance(earlier, float) and not math.isclose(value, earlier)
        state.replaced = {**state.replaced, name: (value, at if is_change and state.last_block else changed_at)}

    def warn_if_overridden(self, name: str, value: Scalar, place: Place) -> None:
        if name in self.fixed and not (
            isinstance(value, float) and math.isclose(value, self.fixed[name], rel_tol=1e-12)
        ):
            message = f"the file sets `{name}` again here, which overrides the value that you gave it"
            self.notify(Note(message, place, warning=True))

    def warn(self, at: int, message: str) -> None:
        self.notify(Note(message, self.script.source.place(at), warning=True))

    def require(self, values: list[Scalar], needer: str) -> Array:
        """The values as an array; an unknown one is an error."""
        try:
            return np.array([known(value) for value in values], dtype=float)
        except Unknown as unknown:
            raise unknown.error(needer) from None

    def require_part(self, part: str, needer: str) -> None:
        if part in self.state.lost:
            raise self.state.lost[part].error(needer)
        for error in self.refusals(part):
            raise error

    def refusals(self, result: str) -> list[ModelError]:
        """An error for each option in force that lede cannot obey, and that would change this result."""
        return [
            ModelError(f"`{name}` is not obeyed: {treatment.remark}", self.script.source.place(at))
            for name, (at, treatment) in self.state.refusals.items()
            if result in treatment.results
        ]
