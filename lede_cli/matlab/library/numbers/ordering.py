"""Largest, smallest and sorted. Complex numbers go by their modulus and then their angle."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    along,
    broadcast,
    elements,
    in_class_of,
    is_empty,
    rebuilt,
    split_words,
    to_reduce,
    unsupported,
    whole_numbers,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import Cell, Container, Value, as_float, as_numbers, as_texts, is_text

FUNCTIONS = Library()


def _keys(value: Value) -> Array:
    """Real numbers in the same order as the elements."""
    if isinstance(value, Container):
        return np.unique(as_texts(value), return_inverse=True)[1].reshape(value.items.shape, order="F") + 0.0
    array = as_numbers(value)
    if array.dtype.kind != "c":
        return array
    ranks = np.unique(np.abs(array) + 1j * np.angle(array), return_inverse=True)[1].reshape(array.shape)
    return np.where(np.isnan(array), np.nan, ranks)


def _extreme(array: Array, axis: int, sign: float, omits_nan: bool) -> tuple[Array, Array]:
    if not array.shape[axis]:
        return array, array.real
    keys = sign * _keys(array)
    if omits_nan:
        keys = keys == np.fmax.reduce(keys, axis, keepdims=True)
    positions = keys.argmax(axis, keepdims=True)
    return np.take_along_axis(array, positions, axis), positions + 1.0


def _add_extreme(name: str, sign: float) -> None:
    @FUNCTIONS.add(name, f"nan{name}", call=True)
    def extreme(call: Call, value: Value, other: Value = None, *options: Value) -> Value:
        if type(value) is float and type(other) is float and not options:
            return value if sign * value >= sign * other or other != other else other
        dimensions, words = split_words(name, options, ("all", "omitnan", "includenan"))
        omits_nan = "includenan" not in words
        if other is None or (options and is_empty(other)):
            array = as_numbers(value)
            array, axis = to_reduce(array, dimensions, words) if array.size else along(array, *dimensions)
            best, positions = _extreme(array, axis, sign, omits_nan)
            return best != 0 if np.asarray(value).dtype == bool else in_class_of(best, value), positions
        if dimensions or "all" in words:
            raise MatlabError(f"{name} of two arrays takes no dimension")
        a, b = broadcast(as_numbers(value), as_numbers(other), runtime=call.runtime)
        if omits_nan and "c" not in (a.dtype.kind, b.dtype.kind):
            return in_class_of(np.fmax(a, b) if sign > 0 else np.fmin(a, b), value, other)
        return in_class_of(_extreme(np.stack([a, b]), 0, sign, omits_nan)[0][0], value, other)


_add_extreme("max", 1.0)
_add_extreme("min", -1.0)


def _sorting_order(keys: Array, axis: int, is_descending: bool) -> Array:
    """Ties stay in order, and NaN counts as the largest."""
    return np.lexsort((-keys, ~np.isnan(keys)), axis) if is_descending else np.argsort(keys, axis, kind="stable")


@FUNCTIONS.add("sort")
def sort(value: Value, *options: Value) -> tuple[Value, Array]:
    dimensions, words = split_words("sort", options, ("ascend", "descend"))
    keys, axis = along(_keys(value), *dimensions)
    order = _sorting_order(keys, axis, "descend" in words)
    return rebuilt(value, np.take_along_axis(elements(value).reshape(keys.shape), order, axis)), order + 1.0


def _column_keys(value: Value, column: int) -> Array:
    entries = elements(value)[:, column : column + 1]
    if not isinstance(value, Container):
        return _keys(entries).ravel()
    items = [known(item) for item in entries.flat]
    return _keys(Cell(entries)).ravel() if all(map(is_text, items)) else np.array([as_float(item) for item in items])


@FUNCTIONS.add("sortrows")
def sortrows(value: Value, *options: Value) -> tuple[Value, Array]:
    chosen, words = split_words("sortrows", options, ("ascend", "descend"))
    if len(chosen) > 1:
        raise unsupported("sortrows with a direction for each column")
    array = elements(value)
    order = np.arange(len(array))
    for column in reversed(whole_numbers(chosen[0]) if chosen else range(1, array.shape[1] + 1)):
        if not 0 < abs(column) <= array.shape[1]:
            raise MatlabError(f"there is no column {abs(column)} to sort by")
        is_descending = "descend" in words if words else column < 0
        order = order[_sorting_order(_column_keys(value, abs(column) - 1)[order], 0, is_descending)]
    return rebuilt(value, array[order]), order + 1.0


@FUNCTIONS.add("issorted")
def issorted(value: Value, *options: Value) -> bool:
    order = sort(value, *options)[1]
    dimensions, _ = split_words("issorted", options, ("ascend", "descend"))
    return bool((np.diff(order, axis=along(order, *dimensions)[1]) == 1).all())


def _add_leading(name: str, sign: float) -> None:
    @FUNCTIONS.add(name)
    def leading(value: Value, count: Value, dimension: Value = None) -> tuple[Value, Array]:
        array, axis = along(as_numbers(value), dimension)
        order = _sorting_order(sign * _keys(array), axis, False)
        order = order.take(range(min(*whole_numbers(count), array.shape[axis])), axis)
        return in_class_of(np.take_along_axis(array, order, axis), value), order + 1.0


_add_leading("maxk", -1.0)
_add_leading("mink", 1.0)
