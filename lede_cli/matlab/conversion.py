"""The class that results when classes meet, and conversion to it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Strings, Value, as_array, as_numbers, as_texts, boxed

_LAST_CHARACTER = 0x10FFFF


def joint_type(arrays: Sequence[Array]) -> np.dtype[Any]:
    """Characters win, then the first integer class, single, double and logical."""
    types = list(dict.fromkeys(array.dtype for array in arrays))
    if len(types) == 1:
        return types[0]
    for kinds in ("U", "iu"):
        if found := [each for each in types if each.kind in kinds]:
            return found[0]
    code = "f" if any(each.char in "fF" for each in types) else "d"
    return np.dtype(code.upper() if any(each.kind == "c" for each in types) else code)


def converted(array: Array, kind: np.dtype[Any]) -> Array:
    if array.dtype == kind:
        return array
    numbers = as_numbers(array)
    if kind.kind not in "Uiu":
        return numbers.astype(kind)
    if numbers.dtype.kind == "c":
        raise Unknown(f"complex {kind.name}", "lede does not have")
    if kind.kind == "U":
        return np.clip(np.nan_to_num(numbers), 0, _LAST_CHARACTER).astype(np.uint32).view("<U1")
    return saturated(numbers, kind)


def saturated(numbers: Array, kind: np.dtype[Any]) -> Array:
    """Halves round away from zero, NaN is 0, and what is out of range stops at its edge."""
    edges = np.iinfo(kind)
    whole = np.trunc(numbers)
    whole = np.nan_to_num(whole + np.copysign(abs(numbers - whole) >= 0.5, numbers))
    is_top = whole >= edges.max
    result = np.where(is_top, 0, np.maximum(whole, edges.min)).astype(kind)
    result[is_top] = edges.max
    return result


def strings_of(value: Value) -> Array:
    """The items of `string(value)`."""
    if isinstance(value, Strings):
        return value.items
    if isinstance(value, Cell):
        return boxed(as_texts(value), value.items.shape)
    array = as_array(value)
    if array.dtype.kind == "U":
        return boxed(as_texts(value)).T
    if array.dtype.kind == "c":
        raise MatlabError("a complex number cannot be joined to a string")
    return boxed(map(_number_text, array.ravel("F").tolist()), array.shape)


def _number_text(number: float) -> str:
    if isinstance(number, bool):
        return str(number).lower()
    if not math.isfinite(number):
        return str(number).replace("inf", "Inf").replace("nan", "NaN")
    if number == int(number) and abs(number) < 1e15:
        return str(int(number))
    return f"{number:.{min(16, max(5, math.floor(math.log10(abs(number))) + 5))}g}"
