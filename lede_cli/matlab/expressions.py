"""Expressions compiled to closures, each of which takes the workspace."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lede_cli.matlab import syntax
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.indexing import contents, extents, index, position
from lede_cli.matlab.joining import cell_row, concatenate
from lede_cli.matlab.machine import Callee, Closure, Scope
from lede_cli.matlab.operators import SCALAR, binary, span, truth, unary
from lede_cli.matlab.paths import field_values
from lede_cli.matlab.syntax import Access, Expression, Field, Name, Subscripts
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Handle, Object, Strings, Value, as_text, shape_of
from lede_cli.matlab.workspace import Workspace

One = Callable[[Workspace], Value]
# Takes the number of outputs that are wanted. The items that it gives may be unknown.
Many = Callable[[Workspace, int], list[Value]]
Several = Callable[[Workspace], list[Value]]


def one(node: Expression, scope: Scope) -> One:
    match node:
        case syntax.Constant(value):
            return lambda frame: value
        case Name(name):
            return _variable(name, scope)
        case syntax.Group(inner):
            return one(inner, scope)
        case syntax.Binary():
            return _short_circuit(node, scope) if node.symbol in ("&&", "||") else _binary(node, scope)
        case syntax.Unary():
            return _unary(node, scope)
        case Access():
            return _one_access(node, scope)
        case syntax.Range():
            start, step, stop = range_parts(node, scope)
            return lambda frame: scope.machine.budget.made(span(start(frame), step(frame), stop(frame)))
        case syntax.Matrix():
            return _matrix(node, scope)
        case syntax.StringLiteral(text):
            return lambda frame: Strings.of(text)
        case syntax.All():
            return lambda frame: ":"
        case syntax.End():
            return _end
        case syntax.Anonymous():
            return _anonymous(node, scope)
        case syntax.Reference(name):
            return lambda frame: reference(name, scope)

    def unreadable(frame: Workspace) -> Value:
        raise Unknown(node.text, node.why)

    return unreadable


def many(node: Expression, scope: Scope) -> Many:
    if isinstance(node, Access):
        return _Chain(node.base, node.steps, scope).run
    if isinstance(node, Name):
        return _Chain(node, (), scope).run
    single = one(node, scope)
    return lambda frame, nargout: [single(frame)]


def range_parts(node: syntax.Range, scope: Scope) -> list[One]:
    return [one(syntax.Constant(1.0) if part is None else part, scope) for part in node]


def first(values: list[Value]) -> Value:
    if not values:
        raise MatlabError("the expression gives no value")
    value = values[0]
    return value if type(value) is float else known(value)


def _end(frame: Workspace) -> float:
    if frame.end is None:
        raise MatlabError("`end` must be inside the subscript of a variable")
    return frame.end


def _variable(name: str, scope: Scope) -> One:
    otherwise = _Chain(Name(name), (), scope).run

    def read(frame: Workspace) -> Value:
        value = frame.variables.get(name)
        return first(otherwise(frame, 1)) if value is None or type(value) is Unknown else value

    return read


def _binary(node: syntax.Binary, scope: Scope) -> One:
    symbol, left, right = node.symbol, one(node.left, scope), one(node.right, scope)
    scalar, made = SCALAR[symbol], scope.machine.budget.made

    def compute(frame: Workspace) -> Value:
        a = left(frame)
        b = right(frame)
        if type(a) is float and type(b) is float:
            return scalar(a, b)
        return made(binary(symbol, a, b))

    return compute


def _short_circuit(node: syntax.Binary, scope: Scope) -> One:
    left, right, decisive = one(node.left, scope), one(node.right, scope), node.symbol == "||"
    return lambda frame: decisive if truth(left(frame)) is decisive else truth(right(frame))


def condition(node: Expression, scope: Scope) -> Callable[[Workspace], bool]:
    """The test of an `if` or `while`, in which `|` and `&` stop early after a scalar."""
    while isinstance(node, syntax.Group):
        node = node.inner
    test = _early(node, scope)
    return lambda frame: truth(test(frame))


def _early(node: Expression, scope: Scope) -> One:
    if not isinstance(node, syntax.Binary) or node.symbol not in ("|", "&"):
        return one(node, scope)
    symbol, left, right = node.symbol, _early(node.left, scope), _early(node.right, scope)

    def compute(frame: Workspace) -> Value:
        a = left(frame)
        if isinstance(a, bool | float) and truth(a) is (symbol == "|"):
            return symbol == "|"
        return scope.machine.budget.made(binary(symbol, a, right(frame)))

    return compute


def _unary(node: syntax.Unary, scope: Scope) -> One:
    symbol, operand, made = node.symbol, one(node.operand, scope), scope.machine.budget.made
    if symbol == "-":
        return lambda frame: -a if type(a := operand(frame)) is float else made(unary(symbol, a))
    return lambda frame: made(unary(symbol, operand(frame)))


def _may_be_list(node: Expression) -> bool:
    return isinstance(node, Access) and (isinstance(last := node.steps[-1], Field) or last.braces)


def several(nodes: Sequence[Expression], scope: Scope) -> Several:
    """The values of arguments or items, with comma lists spread out."""
    if any(map(_may_be_list, nodes)):
        lists = [many(node, scope) for node in nodes]
        return lambda frame: [known(value) for each in lists for value in each(frame, 1)]
    parts = [one(node, scope) for node in nodes]
    if len(parts) == 1:
        only = parts[0]
        return lambda frame: [only(frame)]
    if len(parts) == 2:
        left, right = parts
        return lambda frame: [left(frame), right(frame)]
    return lambda frame: [part(frame) for part in parts]


def _matrix(node: syntax.Matrix, scope: Scope) -> One:
    rows, made = [several(row, scope) for row in node.rows], scope.machine.budget.made
    if node.is_cell:
        return lambda frame: made(concatenate(0, [cell_row(row(frame)) for row in rows]) if rows else cell_row([]))
    if len(rows) == 1:
        return lambda frame: made(concatenate(1, rows[0](frame)))
    return lambda frame: made(concatenate(0, [concatenate(1, row(frame)) for row in rows])) if rows else EMPTY


class Arguments:
    """What stands in one pair of brackets."""

    def __init__(self, nodes: Sequence[Expression], scope: Scope) -> None:
        self._nodes = nodes
        self._scope = scope
        self.has_end = any(isinstance(part, syntax.End) for part in syntax.walk(tuple(nodes)))
        self._each: list[Many] | None = None
        self._values: Several | None = None

    def values(self, frame: Workspace) -> list[Value]:
        # Compiled when first used, since a call may be compiled in more than one way.
        self._values = self._values or several(self._nodes, self._scope)
        return self._values(frame)

    def _separately(self) -> list[Many]:
        self._each = self._each or [many(node, self._scope) for node in self._nodes]
        return self._each

    def subscripts(self, frame: Workspace, indexed: Value) -> list[Value]:
        if not self.has_end:
            return self.values(frame)
        outer = frame.end
        found: list[Value] = []
        try:
            for part, size in zip(self._separately(), extents(shape_of(indexed), len(self._nodes))):
                frame.end = float(size)
                found += map(known, part(frame, 1))
        finally:
            frame.end = outer
        return found

    def tolerantly(self, frame: Workspace) -> list[Value]:
        """An argument that cannot be computed is an `Unknown`."""
        found: list[Value] = []
        machine = self._scope.machine
        for node, part in zip(self._nodes, self._separately()):
            try:
                found += part(frame, 1)
            except Unknown as cause:
                machine.spoil(machine.site, (node,), cause)
                found.append(cause)
        return found


def field_name(step: Field, scope: Scope) -> Callable[[Workspace], str]:
    name = step.name
    if isinstance(name, str):
        return lambda frame: name
    text = one(name, scope)
    return lambda frame: as_text(text(frame))


class _Chain:
    """A variable, call or other value, and the steps that follow it."""

    def __init__(self, base: Expression, steps: Sequence[syntax.Step], scope: Scope) -> None:
        self._scope = scope
        self._name = base.name if isinstance(base, Name) else ""
        self._base = None if self._name else one(base, scope)
        self._nodes = steps
        self._steps: list[tuple[str, Any]] = [
            (".", field_name(step, scope))
            if isinstance(step, Field)
            else ("{" if step.braces else "(", Arguments(step.arguments, scope))
            for step in steps
        ]

    def run(self, frame: Workspace, nargout: int) -> list[Value]:
        steps = self._steps
        value = self._base(frame) if self._base else frame.find(self._name)
        if value is None:
            values, steps = self._called(frame, nargout)
        else:
            values = [known(value)]
        for step in steps:
            if len(values) != 1:
                raise MatlabError(f"a list of {len(values)} values cannot be indexed")
            kind, key = step
            value = known(values[0])
            if kind == ".":
                name = key(frame)
                values = [value[name]] if type(value) is dict and name in value else field_values(value, name)
                if step is steps[-1] and isinstance(value, Object) and isinstance(values[0], Handle):
                    values = values[0].invoke([], nargout)
            elif kind == "{":
                values = contents(value, key.subscripts(frame, value))
            elif isinstance(value, Handle):
                values = value.invoke(key.values(frame), nargout if step is steps[-1] else 1)
            else:
                values = [index(value, key.subscripts(frame, value))]
                if type(values[0]) is not float:
                    self._scope.machine.budget.made(values[0])
        return values

    def _called(self, frame: Workspace, nargout: int) -> tuple[list[Value], list[tuple[str, Any]]]:
        """The outputs of the function that the chain opens with, and the steps that are left."""
        callee, steps = self._scope.find(self._name), self._steps
        if callee is None:
            callee, steps = self._in_package(frame, nargout)
        arguments = []
        if steps and steps[0][0] == "(":
            arguments = steps[0][1].tolerantly(frame) if callee.takes_unknown else steps[0][1].values(frame)
            steps = steps[1:]
        elif frame.lost and callee.builtin and nargout and self._name in _OFTEN_VARIABLES:
            raise frame.lost.with_traceback(None)
        return callee.invoke(arguments, 1 if steps else nargout), steps

    def _in_package(self, frame: Workspace, nargout: int) -> tuple[Callee, list[tuple[str, Any]]]:
        name = self._name
        for count, step in enumerate(self._nodes, 1):
            if not isinstance(step, Field) or not isinstance(step.name, str):
                break
            name += "." + step.name
            if callee := self._scope.find(name):
                return callee, self._steps[count:]
        if frame.lost:
            raise frame.lost.with_traceback(None)
        is_call = self._steps[0][0] == "(" if self._steps else nargout != 1
        raise self._scope.machine.missing(name, self._scope, is_call)


# After code that could have set any variable, these are likelier to be variables than the functions of those names.
_OFTEN_VARIABLES = frozenset(["e", "i", "j", "I", "J", "eps"])


def _one_access(node: Access, scope: Scope) -> One:
    """The commonest forms have short cuts: an element of an array, a call, and a field."""
    general = _Chain(node.base, node.steps, scope).run
    match node:
        case Access(Name(name), (Field(str(field)),)):

            def read_field(frame: Workspace) -> Value:
                record = frame.variables.get(name)
                if type(record) is dict and type(value := record.get(field)) is float:
                    return value
                return first(general(frame, 1))

            return read_field
        case Access(Name(name), (Subscripts(nodes, False),)) if not Arguments(nodes, scope).has_end:
            arguments, made = several(nodes, scope), scope.machine.budget.made

            def element_or_call(frame: Workspace) -> Value:
                value = frame.variables.get(name)
                if type(value) is np.ndarray:
                    subscripts = arguments(frame)
                    if value.dtype.char == "d" and (at := position(value.shape, subscripts)):
                        return value.item(at)
                    return made(index(value, subscripts))
                if value is None and name not in frame.linked and (callee := scope.find(name)):
                    values = general(frame, 1) if callee.takes_unknown else callee.invoke(arguments(frame), 1)
                    return values[0] if type(values[0]) is float else first(values)
                return first(general(frame, 1))

            return element_or_call
    return lambda frame: first(general(frame, 1))


def reference(name: str, scope: Scope) -> Handle:
    """`@name`. It keeps to the function that the name meant when the handle was made."""
    machine, found, made_in = scope.machine, scope.find(name), scope.machine.workspace
    is_nested = found is not None and made_in.function is not None and scope.local(name) is not None
    outer = made_in if is_nested and (made_in.outer or (made_in.function and made_in.function.nested)) else None

    def invoke(arguments: Sequence[Value], nargout: int) -> list[Value]:
        if (callee := found or scope.find(name)) is None:
            raise machine.missing(name, scope, True)
        current, machine.workspace = machine.workspace, outer or machine.workspace
        try:
            return [known(value) for value in callee.invoke(arguments, nargout)]
        finally:
            machine.workspace = current

    handle = Closure(name, invoke, name, scope, {})
    if found and isinstance(found.code, syntax.Function) and "varargin" not in found.code.inputs:
        handle.inputs = len(found.code.inputs)
    return handle


def _anonymous(node: syntax.Anonymous, scope: Scope) -> One:
    machine, inputs, text = scope.machine, node.inputs, syntax.spelling(node)
    body = many(node.body, scope)
    free = [name for name in syntax.names_in(node) if name not in inputs]
    has_rest = inputs[-1:] == ("varargin",)
    named = inputs[:-1] if has_rest else inputs
    ticks = 20 + sum(1 for _ in syntax.walk(node))

    def make(frame: Workspace) -> Handle:
        captured = {name: value for name in free if (value := frame.find(name)) is not None}
        lost, outer = frame.lost, frame if frame.outer or (frame.function and frame.function.nested) else None

        def invoke(arguments: Sequence[Value], nargout: int) -> list[Value]:
            inner = Workspace(machine.globals, {**captured, **dict(zip(named, arguments))})
            if has_rest:
                inner.variables["varargin"] = cell_row(arguments[len(named) :])
            elif len(arguments) > len(named):
                raise MatlabError(f"`{text}` was given too many inputs", "MATLAB:TooManyInputs")
            machine.budget.spend(ticks)
            if machine.depth >= machine.budget.depth:
                raise machine.budget.too_deep()
            inner.lost, inner.outer, inner.nargin = lost, outer, len(arguments)
            inner.caller, machine.workspace = machine.workspace, inner
            machine.depth += 1
            try:
                values = body(inner, nargout)
            finally:
                machine.depth -= 1
                machine.workspace = inner.caller
            if len(values) < nargout:
                raise MatlabError(f"`{text}` was asked for too many outputs", "MATLAB:TooManyOutputs")
            return [known(value) for value in values]

        return Closure(text, invoke, node, scope, captured)

    return make
