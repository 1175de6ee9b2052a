"""The value of an expression in a statement of the model language. What is not plain arithmetic goes to MATLAB."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from lede_cli.compiled.operations import BUILT_IN, apply
from lede_cli.errors import suggestion
from lede_cli.language import syntax as s
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.script.script import Script
from lede_cli.script.state import NOT_A_NUMBER, NOT_REAL, Scalar

if TYPE_CHECKING:
    from lede_cli.script.workspace import DynareWorkspace

OPERATIONS = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "div",
    "^": "pow",
    "<": "lt",
    "<=": "le",
    "==": "eq",
    "!=": "ne",
}
MIRRORED = {">": "<", ">=": "<="}
_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}


class Evaluator:
    """Names are parameters and variables first, then `temporaries`, then MATLAB's.

    As in Dynare, `0*a` is 0 and `a/a` is 1 whatever `a` is. `workspace` starts MATLAB only when it is called.
    """

    def __init__(
        self,
        script: Script,
        parameters: list[Scalar],
        levels: list[Scalar],
        workspace: Callable[[], DynareWorkspace],
        has_workspace: Callable[[], bool],
    ) -> None:
        self._script, self._model = script, script.model
        self._parameters, self._levels = parameters, levels
        self._workspace, self._has_workspace = workspace, has_workspace
        self.temporaries: dict[str, Any] = {}

    def number(self, node: s.Expression, name: str, at: int) -> Scalar:
        """The real number that `node` gives to `name`, or why there is none."""
        try:
            value = self(node)
        except Unknown as unknown:
            value = unknown
        return self.scalar(value, node, name, at)

    def scalar(self, value: Any, node: s.Expression, name: str, at: int) -> Scalar:
        if type(value) is float and value == value:
            return value
        if isinstance(value, bool):
            return float(value)
        if not isinstance(value, Unknown):
            why = {float: NOT_A_NUMBER, complex: NOT_REAL}.get(type(value), "is not a single real number")
            value = Unknown(_subject(node), why)
        return value.passed_to(name, self._script.source.place(at))

    def outputs(self, node: s.Expression, count: int) -> list[Any]:
        """For `[a, b] = f(x)`. Each may be unknown."""
        try:
            if count > 1 and isinstance(node, s.Call) and isinstance(node.target, s.Name):
                return self._in_matlab(node, node.target.name, [self(argument) for argument in node.arguments], count)
            return [self(node)]
        except Unknown as unknown:
            return [unknown] * count

    def __call__(self, node: s.Expression) -> Any:
        if type(node) is s.Number or type(node) is s.Text:
            return node.value
        if type(node) is s.Name:
            value = self._variable(node.name)
            return value if type(value) is float else self._other_name(node) if value is None else known(value)
        if type(node) is s.Chain:
            if (total := _simplified(node)) is None:
                total = self(node.first)
                for symbol, operand in node.rest:
                    total = self._binary(node, symbol, total, self(operand))
            return total
        if type(node) is s.Binary:
            return self._binary(node, node.operator, self(node.left), self(node.right))
        if type(node) is s.Unary:
            return self._binary(node, "*", -1.0, self(node.operand))
        if type(node) is s.Call:
            return self._call(node)
        assert type(node) is s.Member
        struct = self(node.target)
        if not isinstance(struct, dict) or node.name not in struct:
            raise Unknown(_subject(node), "does not exist", self._script.source.place(node.at))
        return known(struct[node.name])

    def _variable(self, name: str) -> Any:
        if (number := self._model.parameter_numbers.get(name)) is not None:
            return self._parameters[number]
        if (source := self._model.sources.get(name)) is not None:
            return self._levels[source]
        if name in self.temporaries:
            return self.temporaries[name]
        return self._workspace().variable(name) if self._has_workspace() else None

    def _other_name(self, node: s.Name) -> Any:
        if node.name in _CONSTANTS:
            return _CONSTANTS[node.name]
        workspace = self._workspace()
        if (value := workspace.variable(node.name)) is not None:
            return known(value)
        if workspace.files.program(node.name) or workspace.interpreter.has_function(node.name):
            return self._in_matlab(node, node.name, [])[0]
        known_names = [*self._model.parameter_numbers, *workspace.interpreter.base.names()]
        raise Unknown(
            node.name, "is not defined" + suggestion(node.name, known_names), self._script.source.place(node.at)
        )

    def _binary(self, node: s.Expression, symbol: str, left: Any, right: Any) -> Any:
        if type(left) is not float or type(right) is not float:
            from lede_cli.matlab.operators import binary

            return self._guarded(node, lambda: binary(symbol.replace("!", "~"), left, right))
        if symbol in MIRRORED:
            symbol, left, right = MIRRORED[symbol], right, left
        result = apply(OPERATIONS[symbol], left, right)
        if result != result and left == left and right == right:
            raise Unknown(f"({left:g}){symbol}({right:g})", NOT_REAL)
        return result

    def _call(self, node: s.Call) -> Any:
        arguments = [self(argument) for argument in node.arguments]
        name = node.target.name if isinstance(node.target, s.Name) else ""
        # Dynare knows `exp` as a function even if MATLAB has a variable of that name.
        if name.lower() in BUILT_IN:
            return self._built_in(node, name.lower(), arguments)
        if name and self._variable(name) is None:
            return self._in_matlab(node, name, arguments)[0]
        from lede_cli.matlab.indexing import index
        from lede_cli.matlab.values import Handle

        if isinstance(target := self(node.target), Handle):
            return self._in_matlab(node, target, arguments)[0]
        return self._guarded(node, lambda: index(target, arguments))

    def _built_in(self, node: s.Call, name: str, arguments: list[Any]) -> Any:
        if not all(type(argument) is float for argument in arguments):
            return self._in_matlab(node, "log" if name == "ln" else name, arguments)[0]
        try:
            is_power_of_ten = name == "log10" and arguments[0] > 0
            result = math.log10(*arguments) if is_power_of_ten else float(BUILT_IN[name](apply, *arguments))
        except (TypeError, IndexError, ZeroDivisionError):
            return self._in_matlab(node, name, arguments)[0]
        if result != result and all(argument == argument for argument in arguments):
            raise Unknown(f"{name}({', '.join(f'{argument:g}' for argument in arguments)})", NOT_REAL)
        return result

    def _in_matlab(self, node: s.Expression, function: Any, arguments: list[Any], count: int = 1) -> list[Any]:
        outputs = self._guarded(node, lambda: self._workspace().call(function, arguments, count))[:count]
        return outputs if count > 1 else [known(outputs[0])]

    def _guarded(self, node: s.Expression, compute: Callable[[], Any]) -> Any:
        place = self._script.source.place(node.at)
        try:
            return compute()
        except MatlabError as error:
            error.stack.append(("", place))
            raise Unknown(_subject(node), f"fails: {error.message}", place, failure=error.reported()) from None
        except Unknown as unknown:
            unknown.place = unknown.place or place
            raise


def _simplified(node: s.Chain) -> Any:
    first, (symbol, second) = node.first, node.rest[0]
    if type(first) is type(second) is s.Name and first[1] == second[1] and len(node.rest) == 1:
        return {"/": 1.0, "-": 0.0}.get(symbol)
    if symbol in "*/":
        for sign, factor in (("*", first), *node.rest):
            if type(factor) is s.Number and factor.value == 0:
                return 0.0 if sign == "*" else None
    return None


def _subject(node: s.Expression) -> str:
    if isinstance(node, s.Call):
        return f"{_subject(node.target)}(...)"
    if isinstance(node, s.Member):
        return f"{_subject(node.target)}.{node.name}"
    if isinstance(node, s.Name):
        return node.name
    return " ... ".join(dict.fromkeys(name.name for name in s.names_in(node)))[:40] or "its right side"
