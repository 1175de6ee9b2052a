"""What a piece of code could change, told without running it."""

from __future__ import annotations

import itertools
import os
from typing import Any

from lede_cli.matlab import syntax
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.storage._disk import Ledger
from lede_cli.matlab.machine import Callee, Closure, Machine, Scope, Site
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Value
from lede_cli.matlab.workspace import Store, Workspace, spoiled

Dotted = tuple[str, ...]
# These reach the variables of a function's caller, and of the base workspace.
_REACHING = ("evalin", "assignin")
_WRITING = frozenset(
    "save fopen csvwrite dlmwrite xlswrite writematrix writecell writetable copyfile movefile delete dynare".split()
)


def jumps_out(code: tuple[Any, ...]) -> str:
    """The furthest jump that could leave the code: "return", "break" (for `continue` too), or none."""
    if any(isinstance(node, syntax.Jump) and node.word == "return" for node in syntax.walk(code)):
        return "return"
    waiting = [code]
    while waiting:
        if isinstance(node := waiting.pop(), syntax.Jump):
            return "break"
        if not isinstance(node, syntax.For | syntax.While):
            waiting += [part for part in node if isinstance(part, tuple)]
    return ""


def _dotted(target: syntax.Target) -> Dotted:
    names = (step.name if isinstance(step, syntax.Field) else None for step in target.steps)
    return (target.name, *map(str, itertools.takewhile(lambda name: isinstance(name, str), names)))


def _is_load_with_output(node: Any) -> bool:
    """`s = load(...)` sets no other variable."""
    return isinstance(node, syntax.Assign) and isinstance(node.value, syntax.Access) and node.value[0] == ("load",)


class Effects:
    """The effects of code on the workspace that it runs in, and beyond."""

    def __init__(self, frame: Workspace | None, shared: Effects | None = None) -> None:
        self._frame = frame
        self._targets: dict[Dotted, None] = {}
        self._declared: set[str] = set()
        self._any_variable = False
        self._whole: Effects = shared or self
        self._seen: set[int] = set()
        self._globals: dict[Dotted, None] = {}
        self._persistent: list[tuple[Store, str]] = []
        self._reaches_out = False
        self._writes = False
        self._texts: set[str] = set()
        self._hosted: list[tuple[Scope, int]] = []

    def add(self, code: tuple[Any, ...], scope: Scope) -> None:
        returning = {id(node.value[0]) for node in syntax.walk(code) if _is_load_with_output(node)}
        for node in syntax.walk(code):
            if id(node) in returning:
                continue
            if isinstance(node, syntax.Constant | syntax.StringLiteral) and isinstance(node[0], str):
                self._whole._texts.add(node[0])
            match node:
                case syntax.Target(name) if name != syntax.IGNORED:
                    self._targets[_dotted(node)] = None
                case syntax.Name(name):
                    self._add_name(name, scope)
                case syntax.Reference(name):
                    self._add_function(name, scope)
                case syntax.Subscripts((syntax.Constant(str(name)) | syntax.StringLiteral(name), *_)):
                    # As in `feval('f')` and `fsolve('f', x)`.
                    if name.isidentifier() and (scope.local(name) is not None or scope.machine.files.program(name)):
                        self._add_function(name, scope, scripts=False)
                case syntax.Declare(_, "global", names):
                    self._declared.update(name for name, _ in names)
                case syntax.HostStatement(offset):
                    self._whole._hosted.append((scope, offset))

    def _add_name(self, name: str, scope: Scope) -> None:
        value = self._frame.find(name) if self._frame else None
        if value is None:
            self._add_function(name, scope)
        elif isinstance(value, str):
            self._whole._texts.add(value)
        else:
            self._add_value(value)

    def _add_value(self, value: Value) -> None:
        if not isinstance(value, Closure | Cell | dict) or id(value) in self._seen:
            return
        self._seen.add(id(value))
        if not isinstance(value, Closure):
            for item in value.flat() if isinstance(value, Cell) else value.values():
                self._add_value(item)
        elif isinstance(value.code, str):
            self._add_function(value.code, value.scope)
        else:
            Effects(Workspace({}, value.captured), self._whole).add(value.code, value.scope)

    def _add_function(self, name: str, scope: Scope, scripts: bool = True) -> None:
        try:
            callee = scope.find(name)
        except (MatlabError, Unknown):
            return
        if callee is None:
            return
        if callee.builtin:
            self._any_variable |= "*" in callee.builtin.effects
            self._whole._globals.update(
                {tuple(each.split(".")): None for each in callee.builtin.effects if each != "*"}
            )
            self._whole._reaches_out |= name in _REACHING
            self._whole._writes |= name in _WRITING
        elif isinstance(callee.code, syntax.Program):
            if scripts and callee.scope and id(callee) not in self._seen:
                self._seen.add(id(callee))
                self.add(callee.code.body, callee.scope)
        elif id(callee) not in self._whole._seen:
            self._whole._seen.add(id(callee))
            self._add_call(callee)

    def _add_call(self, callee: Callee) -> None:
        assert isinstance(callee.code, syntax.Function) and callee.scope
        inner = Effects(None, self._whole)
        inner.add(callee.code.body, callee.scope)
        changed = [(name,) for name in inner._declared] if inner._any_variable else inner._targets
        self._whole._globals.update({dotted: None for dotted in changed if dotted[0] in inner._declared})
        for node in syntax.walk(callee.code.body):
            if isinstance(node, syntax.Declare) and node.word == "persistent":
                self._whole._persistent += [(callee.persistent, name) for name, _ in node.names]
        if self._frame and self._frame.function and (self._frame.outer or callee.code in self._frame.function.nested):
            self._targets.update(inner._targets)

    def apply(self, site: Site, cause: Unknown) -> None:
        frame, machine, place = self._frame, site.scope.machine, site.place
        assert frame
        if self._reaches_out:
            for other in (machine.base, frame.caller or frame, frame):
                other.lose_all(cause)
        elif self._any_variable:
            frame.lose_all(cause)
        for name in self._declared:
            frame.declare_global(name)
        for dotted in self._targets:
            frame.spoil(dotted[0], dotted[1:], cause.passed_to(".".join(dotted), place))
        for dotted in self._globals:
            passed = cause.passed_to(".".join(dotted), place)
            machine.globals[dotted[0]] = spoiled(machine.globals.get(dotted[0]), dotted[1:], passed)
        for store, name in self._persistent:
            store[name] = cause.passed_to(name, place)
        if self._writes:
            self._doubt_files(machine, cause)
        for scope, offset in self._hosted:
            if scope.host:
                scope.host.doubt(offset, cause)

    def _doubt_files(self, machine: Machine, cause: Unknown) -> None:
        """The files that the code names, in whole or by their first letters, may no longer hold what they did."""
        files, names = machine.files, {text for text in self._texts if 0 < len(text) < 200 and "\0" not in text}
        starts = tuple(text for text in names if len(text) > 2)
        names |= {name for name in files.listing(files.cwd) if name.startswith(starts)}
        for name in names:
            if os.path.splitext(name)[1] not in (".m", ".mod"):
                for path in (name, f"{name}.mat"):
                    machine.shared(Ledger).spoiled[files.resolve(path)] = cause
