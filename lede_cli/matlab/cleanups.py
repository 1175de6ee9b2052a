"""`onCleanup`: a task that runs when the variable that holds it is cleared, or its function ends."""

from __future__ import annotations

from collections.abc import Sequence

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import Runtime
from lede_cli.matlab.values import Handle, Object, Value


class Cleanup(Object):
    class_name = "onCleanup"

    def __init__(self, task: Handle, runtime: Runtime) -> None:
        self._task: Handle | None = task
        self._runtime = runtime

    def run(self) -> None:
        task, self._task = self._task, None
        try:
            if task:
                task.invoke([], 0)
        except MatlabError as error:
            self._runtime.warn(f"the task of onCleanup fails: {error.message}")

    def leave(self, held: Sequence[Value]) -> None:
        """When the function that made it ends, with `held` in the variables that end with it."""
        if any(value is self for value in held):
            self.run()
        elif self._task:
            self._runtime.warn("lede runs the task of onCleanup only if a local variable holds it to the end")
