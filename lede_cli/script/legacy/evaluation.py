"""The value of an expression, in a statement of the model language or on a MATLAB line."""

from __future__ import annotations

import math
from typing import Any, Protocol

import numpy as np

from lede_cli import limits
from lede_cli.compiled.operations import BUILT_IN, apply
from lede_cli.language import syntax as s
from lede_cli.script.legacy import values as v
from lede_cli.script.legacy.functions import CONSTANTS, FUNCTIONS
from lede_cli.matlab.unknown import Unknown, known

_FLOAT_OPERATIONS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow"}
_PAST_LIMIT = f"is past the limit of {limits.MATLAB_ARRAY:,} numbers in an array, or {limits.MATLAB_CELLS:,} in all"
FAULTS = (ArithmeticError, ValueError, TypeError, LookupError)


class Names(Protocol):
    def get(self, name: str) -> Any:
        """The name's value, perhaps an Unknown; None if it is not a variable."""

    def missing(self, name: s.Name) -> Unknown:
        """Why a name that is neither a variable nor a function has no value."""

    def is_replaced(self, function: str) -> bool:
        """Whether a program beside the model has the function's name."""

    def call(self, name: str, arguments: list[Any]) -> Any:
        """The result of a function that looks at the run itself; None if `name` is not one."""


class Fields:
    """A struct whose fields are fetched as they are read."""

    def field(self, name: str, at: int) -> Any:
        raise NotImplementedError


class Partial(list[Any]):
    """A column of numbers, some of which may be unknown. The others can be read by index."""


class Evaluator:
    """With `simplifies`, `0*a` is 0 and `a/a` is 1 whatever `a` is, as in Dynare's own statements."""

    def __init__(self, names: Names, simplifies: bool) -> None:
        self.names = names
        self.simplifies = simplifies
        self.cells = 0
        self._ends: list[int] = []

    def number(self, node: s.Expression, name: str, at: int) -> float | Unknown:
        """The real number that `node` gives to `name`, or why there is none."""
        try:
            value = self(node)
            if not isinstance(value, float | bool):
                raise Unknown(_subject(node), "is not a single real number")
            if math.isnan(value):
                raise Unknown(_subject(node), "is not a number")
        except Unknown as unknown:
            return unknown.passed_to(name, at)
        return float(value)

    def __call__(self, node: s.Expression) -> Any:
        if type(node) is s.Number:
            return node.value
        if type(node) is s.Name and type(value := self.names.get(node.name)) is float:
            return value
        value = self.unforced(node)
        if type(value) is float:
            return value
        if isinstance(value, Partial):
            return v.settled(np.array([known(item) for item in value], dtype=float))
        if isinstance(value, np.ndarray):
            # Naming an array costs little; making one costs memory.
            self.cells += value.size // 100 if type(node) is s.Name else value.size
            if self.cells > limits.MATLAB_CELLS:
                raise Unknown(_subject(node), _PAST_LIMIT, node.at)
        return value

    def unforced(self, node: s.Expression) -> Any:
        try:
            if type(node) is s.Name:
                return self._name(node)
            if type(node) is s.Chain:
                return self._chain(node)
            with np.errstate(all="ignore"):
                return self._compound(node)
        except v.TooLarge:
            raise Unknown(_subject(node), _PAST_LIMIT, node.at) from None
        except FAULTS:
            raise Unknown(_subject(node), "lede cannot evaluate for these values", node.at) from None

    def _name(self, node: s.Name) -> Any:
        value = self.names.get(node.name)
        if value is not None:
            return known(value)
        if node.name == "end" and self._ends:
            return float(self._ends[-1])
        if node.name in CONSTANTS:
            return CONSTANTS[node.name]
        raise self.names.missing(node)

    def _chain(self, node: s.Chain) -> Any:
        if self.simplifies and (plain := _simplified(node)) is not None:
            return plain
        total = self(node.first)
        for symbol, operand in node.rest:
            total = self._binary(symbol, total, self(operand))
        return total

    def _binary(self, symbol: str, left: Any, right: Any) -> Any:
        if type(left) is not float or type(right) is not float or symbol not in _FLOAT_OPERATIONS:
            with np.errstate(all="ignore"):
                return _real(v.binary(symbol, left, right), symbol, [left, right])
        result = apply(_FLOAT_OPERATIONS[symbol], left, right)
        if result != result and left == left and right == right:
            raise Unknown(f"({left:g}){symbol}({right:g})", "is not a real number")
        return result

    def _compound(self, node: s.Expression) -> Any:
        if isinstance(node, s.Binary):
            left = self(node.left)
            if node.operator in ("&&", "||"):
                settled = v.truth(left) == (node.operator == "||")
                return v.truth(left if settled else self(node.right))
            return self._binary(node.operator, left, self(node.right))
        if isinstance(node, s.Unary):
            operand = self(node.operand)
            return -operand if type(operand) is float and node.operator == "-" else v.unary(node.operator, operand)
        if isinstance(node, s.Call):
            return self._call(node)
        if isinstance(node, s.Member):
            struct = self(node.target)
            return struct.field(node.name, node.at) if isinstance(struct, Fields) else known(struct[node.name])
        if isinstance(node, s.Span):
            return v.span(*(v.scalar(self(part)) for part in (node.start, node.step, node.stop)))
        if isinstance(node, s.Matrix):
            rows = [[self(cell) for cell in row] for row in node.rows]
            if node.braces and len(rows) > 1 and any(len(row) > 1 for row in rows):
                raise TypeError("a cell matrix")
            if node.braces:
                return (v.CellRow if len(rows) == 1 else list)(cell for row in rows for cell in row)
            return v.concatenated(rows)
        assert isinstance(node, s.Text | s.Number)
        return node.value

    def indices(self, arguments: tuple[s.Expression, ...], shape: tuple[int, ...]) -> list[Any]:
        """The values of the subscripts of an array of this shape, in which `end` is its size."""
        indices = []
        for position, argument in enumerate(arguments):
            self._ends.append(math.prod(shape) if len(arguments) == 1 else shape[position])
            try:
                indices.append(self(argument))
            finally:
                self._ends.pop()
        return indices

    def _call(self, node: s.Call) -> Any:
        if isinstance(node.target, s.Name) and self.names.get(node.target.name) is None:
            return self._function(node.target, node.arguments)
        # Dynare's own statements know `exp` as a function even if MATLAB has a variable of that name.
        if isinstance(node.target, s.Name) and self.simplifies and node.target.name in BUILT_IN:
            return self._function(node.target, node.arguments)
        target = self.unforced(node.target)
        indices = self.indices(node.arguments, v.shape(target))
        if isinstance(target, Partial):
            return Partial(v.indexed(target, indices, node.braces))
        return v.indexed(target, indices, node.braces)

    def _function(self, target: s.Name, arguments: tuple[s.Expression, ...]) -> Any:
        name = target.name.lower() if self.simplifies and target.name.lower() in BUILT_IN else target.name
        if name not in FUNCTIONS and name not in RUN_FUNCTIONS:
            raise Unknown(f"{name}(...)", "lede does not run", target.at)
        if name not in BUILT_IN and self.names.is_replaced(name):
            raise Unknown(f"{name}(...)", f"is the program {name}.m, and that is not run", target.at)
        given = [self(argument) for argument in arguments]
        if name in ("length", "numel", "size") and isinstance(given[0], v.OpenCell):
            raise Unknown(_subject(arguments[0]), "holds Dynare's own helper variables too", target.at)
        if name in RUN_FUNCTIONS:
            return self.names.call(name, given)
        return _real(v.settled(FUNCTIONS[name](*given)), name, given)


RUN_FUNCTIONS = frozenset({"get_param_by_name", "get_shock_stderr_by_name", "get_mean", "exist", "load"})


def _real(result: Any, operation: str, operands: list[Any]) -> Any:
    """MATLAB would go on with a complex number where numpy gives NaN, so such a result is unknown."""
    numbers = [operand for operand in operands if isinstance(operand, float | np.ndarray)]
    made_nan = isinstance(result, float | np.ndarray) and np.isnan(result).any() and operation.lower() != "nan"
    if made_nan and not any(np.isnan(number).any() for number in numbers):
        shown = ", ".join(f"{number:g}" if isinstance(number, float) else "..." for number in numbers)
        raise Unknown(f"{operation}({shown})", "is not a real number")
    return result


def _simplified(node: s.Chain) -> float | None:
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
