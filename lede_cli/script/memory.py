"""What MATLAB code has left in a workspace, as data that another workspace can start from."""

from __future__ import annotations

import pickle
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from lede_cli.matlab.unknown import Unknown

if TYPE_CHECKING:
    from lede_cli.script.workspace import DynareWorkspace


class Memory(NamedTuple):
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
    def of(cls, workspace: DynareWorkspace) -> Memory:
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

    def for_pickle(self) -> Memory:
        return self._replace(
            variables=portable(self.variables),
            shared=portable(self.shared),
            shown=portable(self.shown),
            saved={path: (checksum, portable(values)) for path, (checksum, values) in self.saved.items()},
        )

    def put_files(self, workspace: DynareWorkspace) -> None:
        """With the folders and the three structs, into a workspace that is new."""
        files = workspace.files
        for path, data in self.written.items():
            files.write(path, data)
        files.cd(self.folders[0])
        for folder in self.folders[1:]:
            files.addpath(folder, at_end=True)
        if current := workspace.current:
            current.exchange.shown |= self.shown

    def put_variables(self, workspace: DynareWorkspace) -> None:
        """In place of all that the workspace has."""
        interpreter, base = workspace.interpreter, workspace.interpreter.base
        interpreter.start_afresh()
        workspace.ledger.saved, workspace.ledger.spoiled = dict(self.saved), dict(self.spoiled)
        interpreter.globals.clear()
        interpreter.globals.update(self.shared)
        base.variables.clear()
        base.variables.update(self.variables)
        base.linked.clear()
        for name in self.declared:
            base.declare_global(name)


def portable(values: Mapping[str, Any]) -> dict[str, Any]:
    """What cannot be pickled, such as a function handle, becomes unknown."""
    kept: dict[str, Any] = {}
    for name, value in values.items():
        try:
            kept[name] = portable(value) if type(value) is dict else pickle.loads(pickle.dumps(value))
        except (pickle.PicklingError, AttributeError, TypeError):
            kept[name] = Unknown(name, "cannot be sent to another process")
    return kept
