"""Sums, products, differences and counts along a dimension."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    along,
    in_class_of,
    is_empty,
    is_vector,
    kept,
    matrix,
    oriented_like,
    requested_shape,
    split_words,
    to_reduce,
    unsupported,
    vector,
)
from lede_cli.matlab.library.numbers.building import flat_positions
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import Cell, Value, as_array, as_float, as_int, as_numbers, boxed, settled

FUNCTIONS = Library()
NAN_WORDS = ("omitnan", "includenan")


def _add_total(name: str, operation: np.ufunc, *implied: str) -> None:
    @FUNCTIONS.add(name)
    def total(value: Value, *options: Value) -> Value:
        dimensions, words = split_words(name, options + implied, ("all", "double", "default", *NAN_WORDS))
        array, axis = to_reduce(as_numbers(value), dimensions, words)
        if "omitnan" in words:
            array = np.where(np.isnan(array), operation.identity, array)
        result = operation.reduce(array, axis, keepdims=True)
        return result if "double" in words else in_class_of(result, value)


def _add_running(name: str, operation: np.ufunc) -> None:
    @FUNCTIONS.add(name)
    def running(value: Value, *options: Value) -> Value:
        dimensions, words = split_words(name, options, ("forward", "reverse", "omitnan"))
        array, axis = along(as_numbers(value), *dimensions)
        if "omitnan" in words and operation.identity is not None:
            array = np.where(np.isnan(array), operation.identity, array)
        if "reverse" in words:
            return in_class_of(np.flip(operation.accumulate(np.flip(array, axis), axis), axis), value)
        return in_class_of(operation.accumulate(array, axis), value)


_add_total("sum", np.add)
_add_total("nansum", np.add, "omitnan")
_add_total("prod", np.multiply)
_add_running("cumsum", np.add)
_add_running("cumprod", np.multiply)
_add_running("cummax", np.fmax)
_add_running("cummin", np.fmin)


@FUNCTIONS.add("sumsq")
def sumsq(value: Value, *dimensions: Value) -> Array:
    array, axis = to_reduce(as_numbers(value), dimensions)
    return (np.abs(array) ** 2).sum(axis, keepdims=True)


@FUNCTIONS.add("any")
def any_(value: Value, *options: Value) -> Value:
    array, axis = to_reduce(as_numbers(value), *split_words("any", options, ("all",)))
    return ((array != 0) & ~np.isnan(array)).any(axis, keepdims=True)


@FUNCTIONS.add("all")
def all_(value: Value, *options: Value) -> Value:
    array, axis = to_reduce(as_numbers(value), *split_words("all", options, ("all",)))
    return array.all(axis, keepdims=True)


FUNCTIONS.add("nnz")(lambda value: float(np.count_nonzero(as_numbers(value))))
FUNCTIONS.add("nonzeros")(lambda value: vector(value)[vector(value) != 0])


@FUNCTIONS.add("find", call=True)
def find(call: Call, value: Value, count: Value = math.inf, *direction: Value) -> Value:
    array = as_numbers(value)
    found: Array = np.flatnonzero(array.ravel("F"))
    _, words = split_words("find", direction, ("first", "last"))
    if as_float(count) < 1:
        raise MatlabError("find needs a positive count")
    if as_float(count) < len(found):
        found = found[-as_int(count) :] if "last" in words else found[: as_int(count)]
    if array.shape in ((0, 0), (1, 1)) and not found.size:
        found = found.reshape(0, 0)
    else:
        found = found.reshape((1, -1) if array.ndim == 2 and len(array) == 1 else (-1, 1))
    if call.nargout < 2:
        return found + 1.0
    columns, rows = np.divmod(found, max(len(array), 1))
    return rows + 1.0, columns + 1.0, kept(as_array(value).ravel("F")[found])


@FUNCTIONS.add("diff")
def diff(value: Value, order: Value = None, dimension: Value = None) -> Value:
    array, times = as_numbers(value), 1 if is_empty(order) else as_int(order)
    for _ in range(min(times, sum(array.shape))):
        if array.shape == (1, 1) and dimension is None:
            return np.zeros((0, 0))
        array, axis = along(array, dimension)
        array = np.diff(array, axis=axis)
    return in_class_of(array, value)


@FUNCTIONS.add("dot")
def dot(first: Value, second: Value, *dimensions: Value) -> Array:
    a, b = as_numbers(first), as_numbers(second)
    if is_vector(a) and is_vector(b) and not dimensions:
        a, b = a.reshape(-1, 1), b.reshape(-1, 1)
    if a.shape != b.shape:
        raise MatlabError("dot needs arrays of the same size")
    products, axis = to_reduce(a.conj() * b, dimensions)
    return products.sum(axis, keepdims=True)


@FUNCTIONS.add("cross")
def cross(first: Value, second: Value) -> Array:
    a, b = as_numbers(first), as_numbers(second)
    return np.cross(a, b, axis=a.shape.index(3))


def _trapezoids(first: Value, *others: Value) -> tuple[Array, int]:
    if not others or (len(others) == 1 and type(others[0]) is float and type(first) is not float):
        first, others = 1.0, (first, *others)
    heights, axis = to_reduce(as_numbers(others[0]), others[1:])
    heights, points = np.moveaxis(heights, axis, -1), as_numbers(first)
    if points.size > 1:
        points = np.diff(points.ravel() if is_vector(points) else np.moveaxis(points, axis, -1))
        if points.shape[-1] != heights.shape[-1] - 1:
            raise MatlabError("there must be one point for each value")
    return np.moveaxis(points * (heights[..., 1:] + heights[..., :-1]) / 2, -1, axis), axis


@FUNCTIONS.add("trapz")
def trapz(*arguments: Value) -> Array:
    areas, axis = _trapezoids(*arguments)
    return areas.sum(axis, keepdims=True)


@FUNCTIONS.add("cumtrapz")
def cumtrapz(*arguments: Value) -> Array:
    areas, axis = _trapezoids(*arguments)
    return np.insert(areas.cumsum(axis), 0, 0, axis)


@FUNCTIONS.add("gradient")
def gradient(value: Value, *spacings: Value) -> tuple[Array, ...]:
    array = matrix(value)
    axes = [along(array)[1]] if is_vector(array) else [1, 0]
    slopes = []
    for axis, spacing in zip(axes, (spacings or (1.0,)) * 2):
        steps = vector(spacing) if len(vector(spacing)) == 1 else np.gradient(vector(spacing))
        slopes.append(np.gradient(array, axis=axis) / np.expand_dims(steps, 1 - axis))
    return tuple(slopes)


@FUNCTIONS.add("accumarray", call=True)
def accumarray(
    call: Call, subscripts: Value, values: Value, size: Value = None, function: Value = None, fill: Value = None
) -> Value:
    places = matrix(subscripts)
    if places.shape[1] == 1:
        places = np.c_[places, np.ones(len(places))]
    shape = requested_shape(call.runtime, [places.max(0, initial=0, keepdims=True) if is_empty(size) else size])
    positions = flat_positions(shape, list(places.T))
    entries = np.broadcast_to(vector(values), positions.shape)
    order = np.argsort(positions, kind="stable")
    used, starts = np.unique(positions[order], return_index=True)
    groups = np.split(entries[order], starts)[1:]
    combine: Callable[[Array], Value] = np.sum
    if not is_empty(function):
        combine = lambda group: known(call.runtime.call(function, [settled(group)])[0])  # noqa: E731
    results = [settled(combine(group)) for group in groups]
    if results and isinstance(results[0], Cell):
        cells = boxed([np.zeros((0, 0))] * math.prod(shape)).ravel()
        cells[used] = boxed(result.items.item() for result in results).ravel()
        return Cell(cells.reshape(shape, order="F"))
    found = np.array([as_array(result).item() for result in results])
    whole = np.zeros(math.prod(shape), found.dtype) if is_empty(fill) else np.full(math.prod(shape), as_float(fill))
    whole[used] = found
    return whole.reshape(shape, order="F")


@FUNCTIONS.add("histc")
def histc(value: Value, limits: Value, dimension: Value = None) -> tuple[Array, Array]:
    (array, axis), edges = along(as_numbers(value), dimension), vector(limits)
    bins = np.where(array <= edges[-1], np.searchsorted(edges, array, "right"), 0)
    counts = np.apply_along_axis(lambda line: np.bincount(line, minlength=len(edges) + 1)[1:], axis, bins)
    return oriented_like(counts, as_numbers(limits)) if array.size == 1 else counts, bins


@FUNCTIONS.add("discretize")
def discretize(value: Value, limits: Value) -> Array:
    array, edges = as_numbers(value), vector(limits)
    if len(edges) < 2:
        raise unsupported("bins that are not given by their edges")
    bins = np.minimum(np.searchsorted(edges, array, "right"), len(edges) - 1)
    return np.where((array >= edges[0]) & (array <= edges[-1]), bins, np.nan)


@FUNCTIONS.add("histcounts")
def histcounts(value: Value, limits: Value) -> tuple[Array, Array, Array]:
    bins, edges = np.nan_to_num(discretize(value, limits)).astype(int), vector(limits)
    return np.bincount(bins.ravel(), minlength=len(edges))[None, 1:], edges[None], bins
