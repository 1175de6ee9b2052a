"""`MException`, the value that `catch` gives."""

from __future__ import annotations

import os
from collections.abc import Sequence

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.values import Cell, Handle, Object, Structs, Value, boxed, settled


class Failure(Object):
    class_name = "MException"

    def __init__(self, error: MatlabError) -> None:
        self.error = error

    def field(self, name: str) -> Value:
        match name:
            case "message":
                return self.error.message
            case "identifier":
                return self.error.identifier
            case "cause":
                return Cell.column([])
            case "stack":
                calls = [
                    {"file": at.file, "name": name or os.path.splitext(at.file)[0], "line": float(at.line)}
                    for name, at in self.error.stack
                ]
                return settled(Structs(boxed(calls).T, ("file", "name", "line")))
            case "getReport":
                return Handle(name, lambda arguments, nargout: [self.error.message], 0)
            case "throw" | "rethrow":
                return Handle(name, self.throw, 0)
        raise MatlabError(f"an MException has no field `{name}`")

    def throw(self, arguments: Sequence[Value] = (), nargout: int = 0) -> list[Value]:
        again = MatlabError(self.error.message, self.error.identifier, self.error.is_deliberate)
        again.stack = self.error.stack[:-1]
        raise again
