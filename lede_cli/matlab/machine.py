"""The state that running code shares, and where each piece of code came from."""

from __future__ import annotations

import abc
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from lede_cli.errors import Place
from lede_cli.language.source import Source
from lede_cli.matlab.budget import Budget
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.files import Files
from lede_cli.matlab.runtime import Builtin
from lede_cli.matlab.syntax import Anonymous, Function, Program
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Handle, Value
from lede_cli.matlab.workspace import Store, Workspace

Invoke = Callable[[Sequence[Value], int], list[Value]]


class Host(Protocol):
    """Runs the statements that are not MATLAB's."""

    def execute(self, offset: int) -> None: ...

    def doubt(self, offset: int, cause: Unknown) -> None:
        """The statement may or may not run, since a condition is unknown."""


class PassedOver(NamedTuple):
    place: Place
    cause: Unknown


class Callee:
    """Something to call: the library's `builtin`, or the user's `code` in its `scope`.

    `invoke` gives at least `nargout` outputs. Those of the user's code may be unknown.
    """

    def __init__(
        self,
        name: str,
        invoke: Invoke,
        builtin: Builtin | None = None,
        code: Function | Program | None = None,
        scope: Scope | None = None,
    ) -> None:
        self.name = name
        self.invoke = invoke
        self.builtin = builtin
        self.code = code
        self.scope = scope
        self.takes_unknown = bool(builtin and builtin.takes_unknown)
        self.persistent: Store = {}


class Closure(Handle):
    """A handle that the user's code made, with enough to tell what a call of it could change."""

    __slots__ = ("captured", "code", "scope")

    def __init__(self, text: str, invoke: Invoke, code: Anonymous | str, scope: Scope, captured: Store) -> None:
        super().__init__(text, invoke, -1 if isinstance(code, str) or "varargin" in code.inputs else len(code.inputs))
        self.code = code
        self.scope = scope
        self.captured = captured


class Scope:
    """What the code of one file or function can see. Evaluated text has the place of its `eval`, in `evaluated_at`."""

    def __init__(self, machine: Machine, source: Source, path: str = "") -> None:
        self.machine = machine
        self.source = source
        self.path = path
        self.functions: dict[str, Callee] = {}
        self.outer: Scope | None = None
        self.host: Host | None = None
        self.forgiving = False
        self.evaluated_at: Site | None = None
        self._found: dict[str, Callee | None] = {}
        self._version = -1

    def inner(self) -> Scope:
        scope = Scope(self.machine, self.source, self.path)
        scope.outer = self
        return scope

    def local(self, name: str) -> Callee | None:
        return self.functions.get(name) or (self.outer.local(name) if self.outer else None)

    def find(self, name: str) -> Callee | None:
        if self._version != (version := self.machine.files.version):
            self._version, self._found = version, {}
        if found := self._found.get(name):
            return found
        found = self._found[name] = self.local(name) or self.machine.look_up(name, self)
        return found


class Site:
    """One statement, or the test of a branch."""

    __slots__ = ("evaluated", "node", "offset", "scope")

    def __init__(self, scope: Scope, offset: int, node: tuple[Any, ...] = ()) -> None:
        self.scope = scope
        self.offset = offset
        self.node = node
        self.evaluated: dict[Any, Any] = {}

    @property
    def place(self) -> Place:
        return self.scope.evaluated_at.place if self.scope.evaluated_at else self.scope.source.place(self.offset)


class Machine(abc.ABC):
    """`attempts` counts the `try` blocks that are open, and `skips` the times that anything has been passed over."""

    def __init__(self, files: Files, budget: Budget) -> None:
        self.files = files
        self.budget = budget
        self.globals: Store = {}
        self.base = Workspace(self.globals, {})
        self.workspace = self.base
        self.site = self.outside = Site(Scope(self, Source("", "")), 0)
        self.depth = 0
        self.attempts = 0
        self.skips = 0
        self.last_skip = Unknown("", "")
        self.last_error: MatlabError | None = None

    @abc.abstractmethod
    def look_up(self, name: str, scope: Scope) -> Callee | None:
        """A function that is not in the scope's own file."""

    @abc.abstractmethod
    def missing(self, name: str, scope: Scope, is_call: bool) -> Exception:
        """What to raise for a name that is neither a variable nor a function."""

    @abc.abstractmethod
    def pass_over(self, site: Site, code: tuple[Any, ...], cause: Unknown) -> Unknown:
        """Record the cause, and `spoil` the code. It gives the cause, with its place."""

    @abc.abstractmethod
    def spoil(self, site: Site, code: tuple[Any, ...], cause: Unknown) -> None:
        """Make unknown whatever the code could change."""

    @abc.abstractmethod
    def write(self, text: str, is_error: bool = False) -> None: ...

    @abc.abstractmethod
    def shared(self, kind: Callable[[], Any]) -> Any: ...
