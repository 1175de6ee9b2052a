"""A script's state cut loose from its run, to be evaluated at many points, here or in another process."""

from __future__ import annotations

import pickle
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from lede_cli.errors import ignore
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution, OpenWorkspace
from lede_cli.script.script import Script
from lede_cli.script.state import State

if TYPE_CHECKING:
    from lede_cli.script.workspace import DynareWorkspace


class _Memory(NamedTuple):
    """What MATLAB code had left behind. `shown` are the three structs, and `declared` the base's global names."""

    variables: dict[str, Any]
    shared: dict[str, Any]
    declared: list[str]
    shown: dict[str, dict[str, Any]]
    folders: list[str]
    written: dict[str, bytes]
    saved: dict[str, tuple[int, dict[str, Any]]]
    spoiled: dict[str, Unknown]

    @classmethod
    def of(cls, workspace: DynareWorkspace) -> _Memory:
        base, files = workspace.interpreter.base, workspace.files
        shown = workspace.current.exchange.shown if workspace.current else {}
        declared = [name for name in base.names() if base.is_global(name)]
        return cls(
            dict(base.variables),
            dict(base.globals),
            declared,
            dict(shown),
            [files.cwd, *files.path],
            files.written,
            dict(workspace.ledger.saved),
            dict(workspace.ledger.spoiled),
        )


class DetachedExecution(Execution):
    """It makes no notes, and it pickles. Its MATLAB code runs in a workspace of its own."""

    def __init__(self, script: Script, state: State, open_workspace: OpenWorkspace, memory: _Memory | None) -> None:
        super().__init__(script, {}, {}, ignore, open_workspace)
        self.state, self.computed, self._memory = state.copy(), True, memory
        self.evaluate = self.evaluator(self.state.parameters, self.state.levels)
        if memory:
            files = self.workspace().files
            for path, data in memory.written.items():
                files.write(path, data)
            files.cd(memory.folders[0])
            for folder in memory.folders[1:]:
                files.addpath(folder, at_end=True)
            if current := self.workspace().current:
                current.exchange.shown |= memory.shown
            self.take_over()

    @classmethod
    def of(cls, execution: Execution) -> DetachedExecution:
        memory = _Memory.of(execution.workspace()) if execution.has_workspace() else None
        return cls(execution.script, execution.state, execution.open_workspace, memory)

    def take_over(self) -> None:
        """Let MATLAB code see this state, and nothing that it did at an earlier point."""
        if not self.has_workspace():
            return
        workspace, memory = self.workspace(), self._memory or _Memory({}, {}, [], {}, [], {}, {}, {})
        interpreter, base = workspace.interpreter, workspace.interpreter.base
        interpreter.start_afresh()
        workspace.ledger.saved, workspace.ledger.spoiled = dict(memory.saved), dict(memory.spoiled)
        interpreter.globals.clear()
        interpreter.globals.update(memory.shared)
        base.variables.clear()
        base.variables.update(memory.variables)
        base.linked.clear()
        for name in memory.declared:
            base.declare_global(name)
        assert workspace.current is not None
        workspace.current, workspace.in_matlab = workspace.current._replace(execution=self), False

    def __copy__(self) -> DetachedExecution:
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__)
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        memory = self._memory and self._memory._replace(
            variables=_portable(self._memory.variables),
            shared=_portable(self._memory.shared),
            shown=_portable(self._memory.shown),
            saved={path: (checksum, _portable(values)) for path, (checksum, values) in self._memory.saved.items()},
        )
        return type(self), (self.script, self.state, self.open_workspace, memory)


def _portable(values: Mapping[str, Any]) -> dict[str, Any]:
    """What cannot be pickled, such as a function handle, becomes unknown."""
    kept: dict[str, Any] = {}
    for name, value in values.items():
        try:
            kept[name] = _portable(value) if type(value) is dict else pickle.loads(pickle.dumps(value))
        except (pickle.PicklingError, AttributeError, TypeError):
            kept[name] = Unknown(name, "cannot be sent to another process")
    return kept
