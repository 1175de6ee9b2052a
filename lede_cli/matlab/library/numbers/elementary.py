"""Constants, and the functions that work on each element alone."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    EPSILON,
    broadcast,
    class_named,
    converted,
    in_class_of,
    kept,
    reals,
    requested_class,
    requested_shape,
    rounded,
    split_words,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_array, as_int, as_numbers, is_text

FUNCTIONS = Library()
OfArray = Callable[[Array], Array]


def _add_constant(names: str, constant: Any) -> None:
    @FUNCTIONS.add(*names.split(), call=True)
    def filled(call: Call, *arguments: Value) -> Value:
        if not arguments:
            return constant
        sizes, dtype = requested_class(arguments, type(constant).__name__)
        return kept(np.full(requested_shape(call.runtime, sizes), constant, dtype))


_CONSTANTS = {"zeros": 0.0, "ones": 1.0, "pi": math.pi, "Inf inf": math.inf, "NaN nan NA": math.nan}
for _names, _constant in (_CONSTANTS | {"true": True, "false": False, "i j": 1j}).items():
    _add_constant(_names, _constant)

FUNCTIONS.add("realmax")(lambda name="double": np.finfo(class_named(name)).max)
FUNCTIONS.add("realmin")(lambda name="double": np.finfo(class_named(name)).tiny)
FUNCTIONS.add("flintmax")(lambda name="double": 2 / np.finfo(class_named(name)).eps)
FUNCTIONS.add("intmax")(lambda name="int32": kept(converted(np.array([[math.inf]]), class_named(name))))
FUNCTIONS.add("intmin")(lambda name="int32": kept(converted(np.array([[-math.inf]]), class_named(name))))


@FUNCTIONS.add("eps")
def eps(x: Value = 1.0) -> Value:
    return np.finfo(class_named(x)).eps if is_text(x) else np.spacing(np.abs(as_array(x)))


def _add_elementwise(name: str, of_array: OfArray, of_float: Callable[[float], Any] | None = None) -> None:
    @FUNCTIONS.add(name)
    def elementwise(x: Value) -> Value:
        if of_float and type(x) is float:
            try:
                return float(of_float(x))
            except (ValueError, OverflowError):
                pass  # The answer is complex, infinite or NaN, which the general way handles.
        return in_class_of(of_array(as_numbers(x)), x)


def _complex_outside(function: OfArray, low: float, high: float = math.inf, side: float = 0.0) -> OfArray:
    """`side` is the signed zero that picks the branch above `high`."""

    def continued(x: Array) -> Array:
        if x.dtype.kind == "c" or not (is_outside := (x < low) | (x > high)).any():
            return function(x)
        lifted = x.astype(complex)
        lifted.imag[x > high] = side
        return np.where(is_outside, function(lifted), function(x))

    return continued


def _by_parts(function: OfArray) -> OfArray:
    return lambda x: function(x.real) + 1j * function(x.imag) if x.dtype.kind == "c" else function(x)


def _real_only(function: OfArray) -> OfArray:
    return lambda x: reals(function(x))


def _sine_of_degrees(x: Array) -> Array:
    return np.where(x % 180 == 0, 0.0, np.sin(np.radians(x % 360)))


square_root = _complex_outside(np.sqrt, 0)
logarithm = _complex_outside(np.log, 0)
_arcsine = _complex_outside(np.arcsin, -1, 1, -0.0)
_arccosine = _complex_outside(np.arccos, -1, 1, -0.0)

_add_elementwise("exp", np.exp, math.exp)
_add_elementwise("expm1", np.expm1, math.expm1)
_add_elementwise("log", logarithm, math.log)
_add_elementwise("log10", _complex_outside(np.log10, 0), math.log10)
_add_elementwise("log1p", _complex_outside(np.log1p, -1), math.log1p)
_add_elementwise("sqrt", square_root, math.sqrt)
_add_elementwise("reallog", _real_only(logarithm), math.log)
_add_elementwise("realsqrt", _real_only(square_root), math.sqrt)
_add_elementwise("cbrt", np.cbrt)
_add_elementwise("abs", np.abs, abs)
_add_elementwise("sign", np.sign)
_add_elementwise("floor", _by_parts(np.floor), math.floor)
_add_elementwise("ceil", _by_parts(np.ceil), math.ceil)
_add_elementwise("fix", _by_parts(np.trunc), math.trunc)
_add_elementwise("real", np.real, float)
_add_elementwise("imag", np.imag, lambda x: 0.0)
_add_elementwise("conj", np.conj, float)
_add_elementwise("angle", np.angle)
_add_elementwise("arg", np.angle)
_add_elementwise("sin", np.sin, math.sin)
_add_elementwise("cos", np.cos, math.cos)
_add_elementwise("tan", np.tan, math.tan)
_add_elementwise("sec", lambda x: 1 / np.cos(x))
_add_elementwise("csc", lambda x: 1 / np.sin(x))
_add_elementwise("cot", lambda x: 1 / np.tan(x))
_add_elementwise("asin", _arcsine, math.asin)
_add_elementwise("acos", _arccosine, math.acos)
_add_elementwise("atan", np.arctan, math.atan)
_add_elementwise("acot", lambda x: np.arctan(1 / x))
_add_elementwise("sinh", np.sinh, math.sinh)
_add_elementwise("cosh", np.cosh, math.cosh)
_add_elementwise("tanh", np.tanh, math.tanh)
_add_elementwise("sech", lambda x: 1 / np.cosh(x))
_add_elementwise("coth", lambda x: 1 / np.tanh(x))
_add_elementwise("asinh", np.arcsinh, math.asinh)
_add_elementwise("acosh", _complex_outside(np.arccosh, 1), math.acosh)
_add_elementwise("atanh", _complex_outside(np.arctanh, -1, 1), math.atanh)
_add_elementwise("sind", _sine_of_degrees)
_add_elementwise("cosd", lambda x: _sine_of_degrees(x + 90))
_add_elementwise("tand", lambda x: _sine_of_degrees(x) / _sine_of_degrees(x + 90))
_add_elementwise("asind", lambda x: _arcsine(x) * (180 / math.pi))
_add_elementwise("acosd", lambda x: _arccosine(x) * (180 / math.pi))
_add_elementwise("atand", lambda x: np.degrees(np.arctan(x)))
_add_elementwise("deg2rad", np.radians)
_add_elementwise("rad2deg", np.degrees)
_add_elementwise("pow2", lambda x: 2.0**x)
_add_elementwise("nextpow2", lambda x: np.where(x == 0, 0.0, np.ceil(np.log2(np.abs(x)))))

FUNCTIONS.add("isnan")(lambda x: x != x if type(x) is float else np.isnan(as_numbers(x)))
FUNCTIONS.add("isinf")(lambda x: math.isinf(x) if type(x) is float else np.isinf(as_numbers(x)))
FUNCTIONS.add("isfinite")(lambda x: math.isfinite(x) if type(x) is float else np.isfinite(as_numbers(x)))


@FUNCTIONS.add("log2", call=True)
def log2(call: Call, x: Value) -> Value:
    if call.nargout < 2:
        return in_class_of(_complex_outside(np.log2, 0)(as_numbers(x)), x)
    fraction, exponent = np.frexp(reals(x))
    return fraction, exponent.astype(float)


@FUNCTIONS.add("round")
def round_(x: Value, digits: Value = None, *options: Value) -> Value:
    numbers, nearest = as_numbers(x), _by_parts(rounded)
    if digits is None:
        return in_class_of(nearest(numbers), x)
    _, words = split_words("round", options, ("decimals", "significant"))
    places = np.full(numbers.shape, float(as_int(digits)))
    if "significant" in words:
        places -= np.floor(np.log10(np.abs(numbers))) + 1
    scale = 10.0 ** np.abs(places)
    result = np.where(places >= 0, nearest(numbers * scale) / scale, nearest(numbers / scale) * scale)
    return in_class_of(np.where(np.isfinite(result), result, numbers), x)


def _add_pairwise(name: str, function: Callable[[Array, Array], Array]) -> None:
    @FUNCTIONS.add(name, call=True)
    def pairwise(call: Call, x: Value, y: Value) -> Value:
        return in_class_of(function(*broadcast(reals(x), reals(y), runtime=call.runtime)), x, y)


def _is_multiple(x: Array, y: Array) -> Array:
    """But for rounding error in a divisor such as 0.1."""
    nearest = np.rint(x / y)
    return (y != np.rint(y)) & (np.abs(x / y - nearest) < EPSILON * np.abs(nearest))


@FUNCTIONS.add("mod", call=True)
def mod(call: Call, x: Value, y: Value) -> Value:
    if type(x) is float and type(y) is float and y and y.is_integer():
        return x % y
    top, bottom = broadcast(reals(x), reals(y), runtime=call.runtime)
    return in_class_of(np.where(bottom == 0, top, np.where(_is_multiple(top, bottom), 0.0, top % bottom)), x, y)


def _nth_root(x: Array, n: Array) -> Array:
    if ((x < 0) & (n % 2 != 1)).any():
        raise MatlabError("nthroot of a negative number needs an odd whole degree")
    root = np.copysign(np.abs(x) ** (1 / n), x)
    return np.where(np.rint(root) ** n == x, np.rint(root), root)


def _of_integers(function: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    def checked(x: Array, y: Array) -> Array:
        if not all(((numbers % 1 == 0) & (np.abs(numbers) <= 2.0**53)).all() for numbers in (x, y)):
            raise MatlabError("expected whole numbers")
        return function(x.astype(np.int64), y.astype(np.int64)).astype(float)

    return checked


_add_pairwise("rem", lambda x, y: np.where(_is_multiple(x, y), 0.0, np.fmod(x, y)))
_add_pairwise("atan2", np.arctan2)
_add_pairwise("hypot", np.hypot)
_add_pairwise("nthroot", _nth_root)
_add_pairwise("complex", lambda x, y: x + 1j * y)
_add_pairwise("gcd", _of_integers(np.gcd))
_add_pairwise("lcm", _of_integers(lambda x, y: np.abs(x / np.maximum(np.gcd(x, y), 1) * y)))
_add_pairwise("bitand", _of_integers(np.bitwise_and))
_add_pairwise("bitor", _of_integers(np.bitwise_or))
_add_pairwise("bitxor", _of_integers(np.bitwise_xor))
_add_pairwise("bitshift", _of_integers(lambda x, y: np.floor(x * 2.0**y)))
