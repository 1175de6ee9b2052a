"""Starts the MATLAB side of a run. Its imports are late, so a file with no MATLAB never pays for them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from lede_cli.errors import Notify, ignore

if TYPE_CHECKING:
    from lede_cli.matlab.runtime import Builtin
    from lede_cli.script.workspace import DynareWorkspace

Printer = Callable[[str, bool], None]


class Sandbox(NamedTuple):
    """What MATLAB code may do. `printer` gets each text that it prints, and whether that is meant for errors."""

    write: bool = False
    limits: float = 1.0
    printer: Printer | None = None
    cached: bool = True

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process has no way to print here."""
        return Sandbox, (self.write, self.limits, None, self.cached)

    def open(self, folder: str, notify: Notify, added: Mapping[str, Builtin] | None = None) -> DynareWorkspace:
        """The `added` functions go before Dynare's usual ones. A run that ignores notes prints and writes nothing."""
        from lede_cli.matlab.budget import Limits
        from lede_cli.matlab.files import Files
        from lede_cli.script.workspace import DynareWorkspace
        from lede_cli.tasks.dynare import accessors, computing, utilities

        def functions(workspace: DynareWorkspace) -> dict[str, Builtin]:
            bound = {**accessors.functions(workspace), **computing.functions(workspace)}
            return {**utilities.FUNCTIONS, **bound, **(added or {})}

        is_aside = notify is ignore
        files = Files(folder, write=self.write and not is_aside)
        printer = self.printer if self.printer and not is_aside else lambda text, is_error: None
        return DynareWorkspace(files, notify, functions, printer, Limits(self.limits), self.cached)
