"""A script's state cut loose from its run, to be evaluated at many points, here or in another process."""

from __future__ import annotations

from typing import Any

from lede_cli.errors import ignore
from lede_cli.script.execution import Execution, OpenWorkspace
from lede_cli.script.memory import Memory
from lede_cli.script.script import Script
from lede_cli.script.state import State


class DetachedExecution(Execution):
    """It makes no notes, and it pickles. Its MATLAB code runs in a workspace of its own."""

    def __init__(self, script: Script, state: State, open_workspace: OpenWorkspace, memory: Memory | None) -> None:
        super().__init__(script, {}, {}, ignore, open_workspace)
        self.state, self.computed, self._memory = state.copy(), True, memory
        self.evaluate = self.evaluator(self.state.parameters, self.state.levels)
        if memory:
            memory.put_files(self.workspace())
            self.take_over()

    @classmethod
    def of(cls, execution: Execution) -> DetachedExecution:
        memory = Memory.of(execution.workspace()) if execution.has_workspace() else None
        return cls(execution.script, execution.state, execution.open_workspace, memory)

    def take_over(self) -> None:
        """Let MATLAB code see this state, and nothing that it did at an earlier point."""
        if not self.has_workspace():
            return
        workspace = self.workspace()
        (self._memory or Memory({}, {}, [], {}, [], {}, {}, {})).put_variables(workspace)
        assert workspace.current is not None
        workspace.current, workspace.in_matlab = workspace.current._replace(execution=self), False

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.script, self.state, self.open_workspace, self._memory and self._memory.for_pickle())
