"""MATLAB's operators, ranges and tests of truth."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab import algebra
from lede_cli.matlab.budget import allocate
from lede_cli.matlab.conversion import converted, joint_type, strings_of
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    Container,
    Handle,
    Object,
    Strings,
    Structs,
    Value,
    as_array,
    as_numbers,
    class_of,
    tidied,
)

_EPSILON = float(np.finfo(float).eps)
_DOUBLE = np.dtype(float)


def _divide(a: float, b: float) -> float:
    return a / b if b else a * math.copysign(math.inf, b)


def _scalar_power(a: float, b: float) -> Value:
    try:
        return a**b
    except ArithmeticError:
        return tidied(_power(np.array([[a]]), np.array([[b]])))


def _power(a: Array, b: Array) -> Array:
    if a.dtype.kind != "c" and b.dtype.kind != "c":
        is_complex = (a < 0) & (abs(b - np.floor(b)) > 0)
        return np.where(is_complex, a.astype(complex) ** b, a**b) if is_complex.any() else a**b
    return a**b


_COMPARISONS = {
    "==": operator.eq,
    "~=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    ".*": operator.mul,
    "./": operator.truediv,
    ".\\": lambda a, b: b / a,
    ".^": _power,
}
# What each operator does to two real doubles.
SCALAR: dict[str, Callable[[Any, Any], Value]] = {
    **_COMPARISONS,
    "+": operator.add,
    "-": operator.sub,
    **dict.fromkeys(["*", ".*"], operator.mul),
    **dict.fromkeys(["/", "./"], _divide),
    **dict.fromkeys(["\\", ".\\"], lambda a, b: _divide(b, a)),
    **dict.fromkeys(["^", ".^"], _scalar_power),
    "&": lambda a, b: truth(a) & truth(b),
    "|": lambda a, b: truth(a) | truth(b),
}


def binary(symbol: str, a: Value, b: Value) -> Value:
    if type(a) is float and type(b) is float:
        return SCALAR[symbol](a, b)
    if isinstance(a, Strings) or isinstance(b, Strings):
        return _on_strings(symbol, a, b)
    if symbol in ("==", "~=") and isinstance(a, Handle | Object) and isinstance(b, Handle | Object):
        return (a is b or (isinstance(a, Handle) and isinstance(b, Handle) and a.text == b.text)) == (symbol == "==")
    left, right = _operand(symbol, a), _operand(symbol, b)
    if symbol in ("&", "|"):
        left, right = _aligned(symbol, _logical(left), _logical(right))
        return tidied(left & right if symbol == "&" else left | right)
    x, y = as_numbers(left), as_numbers(right)
    if symbol in _COMPARISONS:
        x, y = _aligned(symbol, x, y)
        if "f" in (left.dtype.char, right.dtype.char):
            x, y = converted(x, joint_type([x, np.empty(0, "f")])), converted(y, joint_type([y, np.empty(0, "f")]))
        return tidied(_COMPARISONS[symbol](*((x, y) if symbol in ("==", "~=") else (x.real, y.real))))
    result = _arithmetic(symbol, x, y)
    return tidied(result if x is left and y is right else _in_class(result, left, right))


def _operand(symbol: str, value: Value) -> Array:
    if type(value) is np.ndarray:
        return value
    if isinstance(known(value), Container | dict | Handle):
        raise MatlabError(f"the operator {symbol} does not apply to a {class_of(value)}", "MATLAB:UndefinedFunction")
    return as_array(value)


def _arithmetic(symbol: str, a: Array, b: Array) -> Array:
    if symbol == "*" and a.size != 1 and b.size != 1:
        return algebra.product(a, b)
    if symbol == "/" and b.size != 1:
        return algebra.solution(b.T, a.T).T
    if symbol == "\\" and a.size != 1:
        return algebra.solution(a, b)
    if symbol == "^" and (a.size != 1 or b.size != 1):
        return algebra.power(a, b)
    return (_ARITHMETIC.get(symbol) or _ARITHMETIC["." + symbol])(*_aligned(symbol, a, b))


def _in_class(result: Array, a: Array, b: Array) -> Array:
    integers = {array.dtype for array in (a, b) if array.dtype.kind in "iu"}
    if len(integers) > 1:
        raise MatlabError("integers can be combined only with integers of the same class, or with doubles")
    if integers:
        kind = integers.pop()
        if kind.itemsize == 8 and any((abs(as_numbers(each)) > 2.0**53).any() for each in (a, b, result)):
            raise Unknown(kind.name, "lede cannot compute with exactly past 2^53")
        return converted(result, kind)
    if a.dtype.char in "fF" or b.dtype.char in "fF":
        return result.astype("F" if result.dtype.kind == "c" else "f")
    return result


def _aligned(symbol: str, a: Array, b: Array) -> tuple[Array, Array]:
    """Ready for numpy to broadcast, which matches axes from the last."""
    if a.shape == b.shape or a.size == 1 or b.size == 1:
        return a, b
    x, y = (array.reshape(array.shape + (1,) * (max(a.ndim, b.ndim) - array.ndim)) for array in (a, b))
    if any(m != n and m != 1 and n != 1 for m, n in zip(x.shape, y.shape)):
        raise algebra.mismatch(symbol, a, b)
    allocate([n if m == 1 else m for m, n in zip(x.shape, y.shape)])
    return x, y


def _on_strings(symbol: str, a: Value, b: Value) -> Value:
    if symbol != "+" and symbol not in _COMPARISONS:
        raise MatlabError(f"the operator {symbol} does not apply to a string")
    left, right = _aligned(symbol, strings_of(a), strings_of(b))
    if symbol != "+":
        return tidied(_COMPARISONS[symbol](left, right).astype(bool))
    allocate([sum(len(text) for side in np.broadcast_arrays(left, right) for text in side.ravel().tolist())])
    return Strings(left + right)


def _logical(array: Array) -> Array:
    if array.dtype.kind == "b":
        return array
    if np.isnan(numbers := as_numbers(array)).any():
        raise MatlabError("NaN is neither true nor false", "MATLAB:nologicalnan")
    return numbers != 0


def truth(value: Value) -> bool:
    """As `if` sees it."""
    if type(value) is bool:
        return value
    if type(value) is float and value == value:
        return value != 0
    array = _operand("if", value)
    return bool(array.size and _logical(array).all())


def unary(symbol: str, a: Value) -> Value:
    if symbol in ("'", ".'"):
        return _transposed(known(a), symbol == "'")
    if symbol == "~":
        return not truth(a) if type(a) is bool or type(a) is float else tidied(~_logical(_operand(symbol, a)))
    array = _operand(symbol, a)
    numbers = as_numbers(array)
    return tidied(_in_class(-numbers if symbol == "-" else numbers, array, array))


def _transposed(value: Value, conjugates: bool) -> Value:
    if isinstance(value, float | bool | dict | Handle | Object):
        return value
    array = value.items if isinstance(value, Container) else as_array(value)
    if array.ndim > 2:
        raise MatlabError("an array of more than two dimensions has no transpose")
    if isinstance(value, Container):
        return Structs(array.T, value.fields) if isinstance(value, Structs) else type(value)(array.T)
    return tidied(array.T.conj() if conjugates and array.dtype.kind == "c" else array.T)


def span_length(start: float, step: float, stop: float) -> float:
    """The limit counts as reached if only rounding keeps the last element from it."""
    if not step or (stop < start if step > 0 else stop > start):
        return 0
    steps = (stop - start) / step
    if not math.isfinite(steps):
        return math.inf if steps > 0 else 1
    nearest = round(steps)
    reaches = nearest and abs(start + nearest * step - stop) <= 3 * _EPSILON * max(abs(start), abs(stop))
    return (nearest if reaches else math.floor(steps)) + 1


def span(start: Value, step: Value, stop: Value) -> Value:
    """`start:step:stop`"""
    if not type(start) is type(step) is type(stop) is float:
        arrays = [_operand(":", each) for each in (start, step, stop)]
        if not all(array.size for array in arrays):
            return np.zeros((1, 0))
        numbers = as_array(span(*(float(as_numbers(array).real.flat[0]) for array in arrays)))
        is_text = isinstance(start, str) and isinstance(stop, str)
        kind = joint_type([numbers, *(array for array in arrays if is_text or array.dtype.kind not in "Uc")])
        return tidied(converted(numbers, kind))
    if math.isnan(start) or math.isnan(step) or math.isnan(stop):
        return math.nan
    if (length := span_length(start, step, stop)) == 1:
        return start
    allocate((1, length))
    row = start + np.arange(length, dtype=_DOUBLE) * step
    if length:
        row[-1] = min(row[-1], stop) if step > 0 else max(row[-1], stop)
    return row.reshape(1, -1)
