"""The values of the macro language: booleans, reals, strings, tuples and arrays, and their operations."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from lede_cli import limits

Value: TypeAlias = "bool | float | str | tuple[Value, ...] | list[Value]"


class MacroFault(Exception):
    """An operation that the values do not allow."""


_KINDS: dict[type, str] = {bool: "boolean", float: "real", str: "string", tuple: "tuple", list: "array"}
_ORDER = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else a * math.inf,
    "^": math.pow,
}
_REAL_FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "log": math.log,
    "ln": math.log,
    "log10": math.log10,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
    "sqrt": math.sqrt,
    "cbrt": math.cbrt,
    "floor": math.floor,
    "ceil": math.ceil,
    "trunc": math.trunc,
    "erf": math.erf,
    "erfc": math.erfc,
    "gamma": math.gamma,
    "lgamma": math.lgamma,
    "max": max,
    "min": min,
    "abs": abs,
    "mod": math.fmod,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "normpdf": lambda x, m=0.0, s=1.0: math.exp(-(((x - m) / s) ** 2) / 2) / (s * math.sqrt(math.tau)),
    "normcdf": lambda x, m=0.0, s=1.0: math.erfc((m - x) / s / math.sqrt(2)) / 2,
}


def kind(value: Value) -> str:
    name = _KINDS[type(value)]
    return f"an {name}" if name == "array" else f"a {name}"


def size(value: Value, budget: int = limits.MACRO_ARRAY) -> int:
    """The number of values inside, counted no further than the budget."""
    if isinstance(value, str):
        return 1 + len(value) // 10
    total = 1
    if isinstance(value, list | tuple):
        for item in value:
            total += 1 if isinstance(item, float) else size(item, budget - total)
            if total > budget:
                break
    return total


def _check_length(length: float) -> None:
    if not length <= limits.MACRO_ARRAY:
        raise MacroFault(f"this value is larger than the limit of {limits.MACRO_ARRAY:,} elements")


def shown(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str):
        return value
    inside = ", ".join(map(shown, value))
    return f"[{inside}]" if isinstance(value, list) else f"({inside})"


def truth(value: Value) -> bool:
    if not isinstance(value, bool | float):
        raise MacroFault(f"a condition must be a boolean or a number, not {kind(value)}")
    return bool(value)


def _key(value: Value) -> Any:
    """Equal only for values of one type: `true == 1` is false."""
    return type(value), tuple(map(_key, value)) if isinstance(value, list | tuple) else value


def binary(symbol: str, left: Value, right: Value) -> Value:
    if symbol in ("==", "!="):
        return (_key(left) == _key(right)) == (symbol == "==")
    if symbol == "in" and isinstance(right, list | tuple):
        return _key(left) in map(_key, right)
    if isinstance(left, float) and isinstance(right, float) and symbol in _ARITHMETIC:
        return _ARITHMETIC[symbol](left, right)
    if isinstance(left, float | str) and type(left) is type(right) and symbol in _ORDER:
        return _ORDER[symbol](left, right)
    if isinstance(left, str) and isinstance(right, str) and symbol == "+":
        return left + right
    if isinstance(left, list) and isinstance(right, float) and symbol == "^" and right in range(1, 100):
        result = left
        for _ in range(int(right) - 1):
            result = _product(result, left)
        return result
    if isinstance(left, list) and isinstance(right, list):
        if symbol == "+":
            return left + right
        if symbol == "*":
            return _product(left, right)
        if symbol == "|":
            members = set(map(_key, left))
            return left + list({_key(item): item for item in right if _key(item) not in members}.values())
        if symbol in ("-", "&"):
            # An intersection has the order and the repeats of its right side.
            items, members = (left, set(map(_key, right))) if symbol == "-" else (right, set(map(_key, left)))
            return [item for item in items if (_key(item) in members) == (symbol == "&")]
    raise MacroFault(f"`{symbol}` does not apply to {kind(left)} and {kind(right)}")


def _product(left: list[Value], right: list[Value]) -> list[Value]:
    _check_length(len(left) * len(right))
    parts = [[item if isinstance(item, tuple) else (item,) for item in side] for side in (left, right)]
    return [first + second for first, second in itertools.product(*parts)]


def unary(symbol: str, value: Value) -> Value:
    if symbol == "!":
        return not truth(value)
    if symbol.startswith("("):
        return _cast(symbol[1:-1].strip(), value)
    if not isinstance(value, float):
        raise MacroFault(f"`{symbol}` does not apply to {kind(value)}")
    return -value if symbol == "-" else value


def _cast(target: str, value: Value) -> Value:
    if target == "string":
        return shown(value)
    if target in ("tuple", "array"):
        items: list[Value] = list(value) if isinstance(value, list | tuple) else [value]
        return items if target == "array" else tuple(items)
    if isinstance(value, list | tuple):
        if len(value) != 1:
            raise MacroFault(f"only {kind(value)} of one element can be cast to {target}")
        return _cast(target, value[0])
    if target == "bool" and isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    return float(value) if target == "real" else bool(float(value))


def span(start: Value, step: Value, stop: Value) -> Value:
    if not (isinstance(start, float) and isinstance(step, float) and isinstance(stop, float)) or not step:
        raise MacroFault("a range needs numbers, and a step other than 0")
    _check_length((stop - start) / step)
    # As in Dynare, the step is added again and again, and rounding may lose the last element.
    items: list[Value] = []
    while start <= stop if step > 0 else start >= stop:
        items.append(start)
        _check_length(len(items))
        start += step
    return items


def indexed(value: Value, indices: list[Value]) -> Value:
    if not isinstance(value, list | tuple | str):
        raise MacroFault(f"{kind(value)} cannot be indexed")
    items: list[Any] = []
    for index in itertools.chain.from_iterable(i if isinstance(i, list) else [i] for i in indices):
        if not (isinstance(index, float) and index.is_integer() and 1 <= index <= len(value)):
            raise MacroFault(f"the index {shown(index)} is not between 1 and {len(value)}")
        items.append(value[int(index) - 1])
    if isinstance(value, str):
        return "".join(items)
    return items[0] if len(indices) == 1 and isinstance(indices[0], float) else items


def call(name: str, arguments: list[Value]) -> Value:
    first = arguments[0] if len(arguments) == 1 else None
    if name in _REAL_FUNCTIONS and all(isinstance(argument, float) for argument in arguments):
        return float(_REAL_FUNCTIONS[name](*arguments))
    if first is not None and name.removeprefix("is") in _KINDS.values():
        return _KINDS[type(first)] == name.removeprefix("is")
    if isinstance(first, list | tuple | str) and name in ("length", "empty", "isempty"):
        return float(len(first)) if name == "length" else not first
    if isinstance(first, list) and name == "sum" and all(isinstance(item, float) for item in first):
        return float(sum(item for item in first if isinstance(item, float)))
    raise MacroFault(f"there is no macro function `{name}` of {', '.join(map(kind, arguments)) or 'nothing'}")
