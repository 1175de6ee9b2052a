"""What these functions ask of the interpreter, beyond what the rest of the library may."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Protocol, cast

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.machine import Scope, Site
from lede_cli.matlab.runtime import Call, Runtime
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Handle, Value
from lede_cli.matlab.workspace import Workspace


class Session(Runtime, Protocol):
    site: Site
    attempts: int
    skips: int
    last_skip: Unknown
    last_error: MatlabError | None

    @property
    def base(self) -> Workspace: ...

    @property
    def workspace(self) -> Workspace: ...

    def evaluate_in(self, frame: Workspace, text: str, nargout: int) -> list[Value]: ...

    def call_file(self, path: str, arguments: list[Value], nargout: int) -> list[Value]: ...

    def handle(self, text: str) -> Handle: ...

    def file_of(self, name: str, scope: Scope) -> str | None: ...

    def forget_persistent(self, name: str | None = None) -> None: ...

    def capturing(self) -> AbstractContextManager[list[str]]: ...


def session(call: Call) -> Session:
    return cast(Session, call.runtime)
