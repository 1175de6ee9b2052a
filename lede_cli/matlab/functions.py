"""Calls of the user's functions and scripts, and of the library's."""

from __future__ import annotations

from collections.abc import Sequence

from lede_cli.errors import LedeError
from lede_cli.matlab import syntax
from lede_cli.matlab.budget import Budget
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.joining import cell_row
from lede_cli.matlab.machine import Callee, Scope
from lede_cli.matlab.runtime import Builtin, Call, Exact, Runtime
from lede_cli.matlab.statements import Run, Signal, block
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Value, settled
from lede_cli.matlab.workspace import Workspace

_CALL_TICKS = 30
_BUILTIN_TICKS = 6
_TEXT_TICKS = 150


def _too_many_outputs(name: str) -> MatlabError:
    return MatlabError(f"`{name}` was asked for too many outputs", "MATLAB:TooManyOutputs")


def builtin_callee(name: str, builtin: Builtin, runtime: Runtime, budget: Budget) -> Callee:
    function, takes_call = builtin.function, builtin.takes_call

    def invoke(arguments: Sequence[Value], nargout: int) -> list[Value]:
        try:
            result = function(Call(runtime, nargout), *arguments) if takes_call else function(*arguments)
        except (LedeError, RecursionError, MemoryError):
            raise
        except Exception as failure:
            if builtin.is_cosmetic and not nargout:
                return []
            if isinstance(failure, MatlabError | Unknown) and not builtin.is_cosmetic:
                raise
            raise Unknown(name, "lede cannot compute with these arguments") from failure
        budget.ticks -= _BUILTIN_TICKS
        for argument in arguments:
            if type(argument) is not float:
                budget.read(argument)
        if type(result) is float and nargout < 2:
            return [result]
        if type(result) is str:
            budget.ticks -= _TEXT_TICKS
        outputs = () if result is None else result if type(result) is tuple else (result,)
        if len(outputs) < nargout:
            raise Unknown(name, f"lede cannot give {nargout} output{'s' * (nargout > 1)} of")
        return [budget.made(each.value if type(each) is Exact else settled(each)) for each in outputs[: nargout or 1]]

    return Callee(name, invoke, builtin)


def run_code(code: Run, scope: Scope, frame: Workspace, name: str | None) -> Signal | None:
    """Run in that workspace. An error that leaves gains a line of its stack, unless there is no name."""
    machine = scope.machine
    site, current = machine.site, machine.workspace
    if machine.depth >= machine.budget.depth:
        raise machine.budget.too_deep()
    machine.budget.ticks -= _CALL_TICKS
    machine.depth += 1
    machine.workspace = frame
    try:
        return code(frame)
    except MatlabError as error:
        if name is not None:
            error.stack.append((name, machine.site.place))
        raise
    finally:
        machine.depth -= 1
        machine.site, machine.workspace = site, current


def define(functions: Sequence[syntax.Function], scope: Scope) -> list[Callee]:
    """Make a file's functions known to its scope."""
    callees = [_function_callee(node, scope, None) for node in functions]
    scope.functions.update({callee.name: callee for callee in reversed(callees)})
    return callees


def script_callee(name: str, program: syntax.Program, scope: Scope) -> Callee:
    body = block(program.body, scope)

    def invoke(arguments: Sequence[Value], nargout: int) -> list[Value]:
        if arguments or nargout:
            raise MatlabError(f"`{name}` is a script, so it has no inputs or outputs")
        run_code(body, scope, scope.machine.workspace, "")
        return []

    return Callee(name, invoke, None, program, scope)


def _function_callee(node: syntax.Function, file_scope: Scope, parent: syntax.Function | None) -> Callee:
    scope = file_scope.inner()
    scope.functions = {each.name: _function_callee(each, scope, node) for each in node.nested}
    machine, body = scope.machine, block(node.body, scope)
    has_rest = node.inputs[-1:] == ("varargin",)
    named = node.inputs[:-1] if has_rest else node.inputs
    most_outputs = float("inf") if node.outputs[-1:] == ("varargout",) else len(node.outputs)
    shared = _shared_names(node, parent) if parent else []

    def invoke(arguments: Sequence[Value], nargout: int) -> list[Value]:
        frame = Workspace(machine.globals, dict(zip(named, arguments)))
        if has_rest:
            frame.variables["varargin"] = cell_row(arguments[len(named) :])
        elif len(arguments) > len(named):
            raise MatlabError(f"`{node.name}` was given too many inputs", "MATLAB:TooManyInputs")
        if nargout > most_outputs:
            raise _too_many_outputs(node.name)
        frame.function, frame.persistent, frame.nargin, frame.nargout = node, callee.persistent, len(arguments), nargout
        frame.caller, frame.called_from = machine.workspace, machine.site
        if parent:
            _share(frame, parent, shared)
        try:
            run_code(body, scope, frame, node.name)
        except MatlabError:
            _clean_up(frame, ())
            raise
        if frame.cleanups:
            _clean_up(frame, node.outputs[: nargout or 1])
        return _outputs(node, frame, nargout)

    callee = Callee(node.name, invoke, None, node, scope)
    return callee


def _clean_up(frame: Workspace, outputs: Sequence[str]) -> None:
    held = [value for name, value in frame.variables.items() if name not in outputs]
    for cleanup in frame.cleanups:
        cleanup.leave(held)


def _shared_names(node: syntax.Function, parent: syntax.Function) -> list[str]:
    """A nested function shares the names that it and the function around it both use."""
    outside = {*syntax.names_in(parent.body), *parent.inputs, *parent.outputs}
    return [name for name in syntax.names_in(node) if name in outside and name not in node.inputs + node.outputs]


def _share(frame: Workspace, parent: syntax.Function, names: Sequence[str]) -> None:
    outer = frame.caller
    while outer and outer.function is not parent:
        outer = outer.outer or outer.caller
    if outer is None:
        raise Unknown(parent.name, "has a nested function that lede cannot call from here")
    frame.outer = outer
    frame.linked.update({**outer.linked, **{name: outer.store_of(name) for name in names}})
    for name in frame.function.inputs + frame.function.outputs if frame.function else ():
        frame.linked.pop(name, None)


def _outputs(node: syntax.Function, frame: Workspace, nargout: int) -> list[Value]:
    values: list[Value] = []
    for name in node.outputs[: nargout or 1]:
        value = frame.get(name)
        if name == "varargout" and isinstance(value, Unknown):
            values += [value] * (nargout or 1)
        elif name == "varargout":
            if value is not None and not isinstance(value, Cell):
                raise MatlabError("`varargout` must be a cell array")
            values += [] if value is None else value.flat()
        elif value is not None:
            values.append(value)
        elif nargout:
            raise MatlabError(f"`{node.name}` did not set its output `{name}`", "MATLAB:unassignedOutputs")
    if len(values) < nargout:
        raise _too_many_outputs(node.name)
    return values[: nargout or 1]
