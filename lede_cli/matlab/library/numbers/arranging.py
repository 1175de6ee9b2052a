"""Moving the elements of any kind of array about."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    along,
    axes_named,
    elements,
    first_long_axis,
    is_empty,
    is_vector,
    rebuilt,
    requested_shape,
    whole_numbers,
    with_axes,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_int

FUNCTIONS = Library()


@FUNCTIONS.add("reshape")
def reshape(value: Value, *sizes: Value) -> Value:
    array = elements(value)
    shape = [size for argument in sizes for size in whole_numbers(argument)]
    if len(shape) < len(sizes):
        shape.insert([is_empty(size) for size in sizes].index(True), array.size // max(math.prod(shape), 1))
    if len(shape) < 2 or min(shape) < 0 or math.prod(shape) != array.size:
        raise MatlabError(f"cannot reshape {array.size} elements to size {'x'.join(map(str, shape))}")
    return rebuilt(value, array.reshape(shape, order="F"))


@FUNCTIONS.add("repmat", call=True)
def repmat(call: Call, value: Value, count: Value, *counts: Value) -> Value:
    copies = requested_shape(call.runtime, [count, *counts])
    array = with_axes(elements(value), len(copies))
    call.runtime.allocate(*array.shape, *copies)
    return rebuilt(value, np.tile(array, copies + (1,) * (array.ndim - len(copies))))


@FUNCTIONS.add("repelem", call=True)
def repelem(call: Call, value: Value, *counts: Value) -> Value:
    array = with_axes(elements(value), len(counts))
    if len(counts) == 1:
        if not is_vector(array):
            raise MatlabError("repelem with one count needs a vector")
        counts = (1.0, *counts) if len(array) == 1 else counts
    for axis, count in enumerate(counts):
        repeats = whole_numbers(count)
        call.runtime.allocate(array.size / len(repeats), sum(repeats))
        array = np.repeat(array, repeats, axis)
    return rebuilt(value, array)


def _permutation(order: Value) -> list[int]:
    if sorted(axes := axes_named(order)) != list(range(len(axes))):
        raise MatlabError("the order must name each dimension once")
    return axes


@FUNCTIONS.add("permute")
def permute(value: Value, order: Value) -> Value:
    axes = _permutation(order)
    return rebuilt(value, with_axes(elements(value), len(axes)).transpose(axes))


@FUNCTIONS.add("ipermute")
def ipermute(value: Value, order: Value) -> Value:
    return permute(value, np.argsort([_permutation(order)]) + 1.0)


@FUNCTIONS.add("squeeze")
def squeeze(value: Value) -> Value:
    array = elements(value)
    return rebuilt(value, array if array.ndim == 2 else with_axes(array.squeeze(), 2))


@FUNCTIONS.add("shiftdim")
def shiftdim(value: Value, count: Value = None) -> Value:
    array = elements(value)
    shift = first_long_axis(array.shape) if count is None else as_int(count)
    if shift < 0:
        return rebuilt(value, np.expand_dims(array, tuple(range(-shift)))), shift
    return rebuilt(value, array.transpose(np.roll(range(array.ndim), -shift))), shift


@FUNCTIONS.add("flip", "flipdim")
def flip(value: Value, dimension: Value = None) -> Value:
    return rebuilt(value, np.flip(*along(elements(value), dimension)))


FUNCTIONS.add("flipud")(lambda value: flip(value, 1.0))
FUNCTIONS.add("fliplr")(lambda value: flip(value, 2.0))
FUNCTIONS.add("rot90")(lambda value, turns=1.0: rebuilt(value, np.rot90(elements(value), as_int(turns))))


@FUNCTIONS.add("circshift")
def circshift(value: Value, steps: Value, dimension: Value = None) -> Value:
    shifts = whole_numbers(steps)
    if len(shifts) > 1:
        return rebuilt(value, np.roll(with_axes(elements(value), len(shifts)), shifts, tuple(range(len(shifts)))))
    array, axis = along(elements(value), dimension)
    return rebuilt(value, np.roll(array, shifts[0], axis))
