"""The variables of the base workspace, or of one call."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lede_cli.matlab.cleanups import Cleanup
from lede_cli.matlab.syntax import Function
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import EMPTY, Value

Store = dict[str, Value]


class Workspace:
    """A name in `linked` lives in another store: the globals, the persistent variables, or an outer function's."""

    # Most calls leave these as they are.
    lost: Unknown | None = None
    function: Function | None = None
    caller: Workspace | None = None
    outer: Workspace | None = None
    called_from: Any = None
    persistent: Store
    cleanups: tuple[Cleanup, ...] = ()
    nargin = 0
    nargout = 0
    end: float | None = None

    def __init__(self, global_store: Store, variables: Store) -> None:
        self.globals = global_store
        self.variables = variables
        self.linked: dict[str, Store] = {}
        self.pinned: Store = {}

    def names(self) -> list[str]:
        return [*self.variables, *(name for name, store in self.linked.items() if name in store)]

    def store_of(self, name: str) -> Store:
        return self.linked.get(name, self.variables)

    def find(self, name: str) -> Value | None:
        """As `get`, but None for whatever seems not to exist."""
        return self.linked.get(name, self.variables).get(name)

    def get(self, name: str) -> Value | None:
        value = self.find(name)
        return self.lost if value is None else value

    def set(self, name: str, value: Value) -> None:
        self.linked.get(name, self.variables)[name] = self.pinned.get(name, value)

    def remove(self, name: str) -> None:
        if name not in self.pinned:
            self.linked.pop(name, None)
            if isinstance(value := self.variables.pop(name, None), Cleanup):
                value.run()

    def is_global(self, name: str) -> bool:
        return self.linked.get(name) is self.globals

    def declare_global(self, name: str) -> None:
        self.link(name, self.globals)

    def link(self, name: str, store: Store) -> None:
        store.setdefault(name, self.variables.pop(name, EMPTY))
        self.linked[name] = store

    def lose_all(self, cause: Unknown) -> None:
        for name in self.names():
            self.set(name, cause)
        self.lost = cause

    def spoil(self, name: str, fields: Sequence[str], cause: Unknown) -> None:
        self.set(name, spoiled(self.get(name), fields, cause))


def spoiled(value: Value | None, fields: Sequence[str], cause: Unknown) -> Value:
    """The value with that field unknown, or as little more as can be told apart."""
    if value is None or value is EMPTY:
        value = {}
    if not fields or not isinstance(value, dict):
        return cause
    return {**value, fields[0]: spoiled(value.get(fields[0]), fields[1:], cause)}
