"""Grids, and matrices with a pattern."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    broadcast,
    in_class_of,
    is_vector,
    kept,
    matrix,
    requested_class,
    requested_shape,
    square,
    vector,
    whole_numbers,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_array, as_float, as_int, as_numbers

FUNCTIONS = Library()


@FUNCTIONS.add("eye", "speye", call=True)
def eye(call: Call, *arguments: Value) -> Value:
    sizes, dtype = requested_class(arguments)
    rows, columns = requested_shape(call.runtime, sizes)
    return kept(np.eye(rows, columns, dtype=dtype))


@FUNCTIONS.add("linspace", call=True)
def linspace(call: Call, start: Value, stop: Value, count: Value = 100.0) -> Array:
    call.runtime.allocate(points := max(math.floor(as_float(count)), 0))
    first, last = as_numbers(start).item(), as_numbers(stop).item()
    grid = first + np.arange(points) * (last - first) / max(points - 1, 1)
    grid[:1] = first
    grid[-1:] = last
    return grid.reshape(1, -1)


@FUNCTIONS.add("logspace", call=True)
def logspace(call: Call, start: Value, stop: Value, count: Value = 50.0) -> Array:
    return 10.0 ** linspace(call, start, math.log10(math.pi) if as_float(stop) == math.pi else stop, count)


def _grids(call: Call, sides: tuple[Value, ...], is_mesh: bool) -> tuple[Array, ...]:
    points = [vector(side) for side in (sides * max(call.nargout, 2) if len(sides) == 1 else sides)]
    call.runtime.allocate(*map(len, points))
    return tuple(np.meshgrid(*points, indexing="xy" if is_mesh else "ij"))


@FUNCTIONS.add("meshgrid", call=True)
def meshgrid(call: Call, *sides: Value) -> Value:
    return _grids(call, sides, True)


@FUNCTIONS.add("ndgrid", call=True)
def ndgrid(call: Call, *sides: Value) -> Value:
    return vector(sides[0]) if len(sides) == 1 and call.nargout < 2 else _grids(call, sides, False)


@FUNCTIONS.add("diag", call=True)
def diag(call: Call, value: Value, offset: Value = 0.0) -> Value:
    array, shift = as_array(value), as_int(offset)
    if not is_vector(array):
        return array if array.shape == (0, 0) else kept(np.diag(array, shift).copy())
    call.runtime.allocate(array.size + abs(shift), array.size + abs(shift))
    return kept(np.diag(array.ravel(), shift))


FUNCTIONS.add("tril")(lambda value, offset=0.0: kept(np.tril(as_array(value), as_int(offset))))
FUNCTIONS.add("triu")(lambda value, offset=0.0: kept(np.triu(as_array(value), as_int(offset))))
FUNCTIONS.add("vec")(lambda value: kept(as_array(value).ravel("F")))


@FUNCTIONS.add("vech")
def vech(value: Value) -> Array:
    array = square(value)
    return array.T[np.triu_indices(len(array))]


@FUNCTIONS.add("kron", call=True)
def kron(call: Call, first: Value, *others: Value) -> Value:
    product = matrix(first)
    for other in map(matrix, others):
        call.runtime.allocate(*product.shape, *other.shape)
        product = np.kron(product, other)
    return in_class_of(product, first, *others)


@FUNCTIONS.add("blkdiag", call=True)
def blkdiag(call: Call, *values: Value) -> Value:
    blocks = [matrix(value) for value in values]
    shape = [sum(block.shape[axis] for block in blocks) for axis in (0, 1)]
    call.runtime.allocate(*shape)
    whole = np.zeros(shape, np.result_type(*blocks))
    row = column = 0
    for block in blocks:
        whole[row : row + len(block), column : column + block.shape[1]] = block
        row, column = row + len(block), column + block.shape[1]
    return in_class_of(whole, *values)


@FUNCTIONS.add("toeplitz", call=True)
def toeplitz(call: Call, first: Value, second: Value = None) -> Array:
    row = vector(first if second is None else second)
    column = np.r_[row[:1], row[1:].conj()] if second is None else vector(first)
    call.runtime.allocate(len(column), len(row))
    return np.r_[row[:0:-1], column][np.subtract.outer(np.arange(len(column)), np.arange(len(row))) + len(row) - 1]


@FUNCTIONS.add("hankel", call=True)
def hankel(call: Call, first: Value, second: Value = None) -> Array:
    column = vector(first)
    row = np.zeros(len(column)) if second is None else vector(second)
    call.runtime.allocate(len(column), len(row))
    return np.r_[column, row[1:]][np.add.outer(np.arange(len(column)), np.arange(len(row)))]


@FUNCTIONS.add("vander", call=True)
def vander(call: Call, value: Value) -> Array:
    points = vector(value)
    call.runtime.allocate(len(points), len(points))
    return np.vander(points)


@FUNCTIONS.add("hilb", call=True)
def hilb(call: Call, size: Value) -> Array:
    rows, columns = np.indices(requested_shape(call.runtime, [size]))
    return 1 / (rows + columns + 1)


@FUNCTIONS.add("magic", call=True)
def magic(call: Call, size: Value) -> Array:
    n = requested_shape(call.runtime, [size])[0]
    row, column = np.indices((n, n)) + 1
    if n % 2:
        return n * ((row + column - (n + 3) // 2) % n) + (row + 2 * column - 2) % n + 1
    if n % 4 == 0:
        counted = (row - 1) * n + column
        return np.where(row % 4 // 2 == column % 4 // 2, n * n + 1 - counted, counted)
    half, band = n // 2, (n - 2) // 4
    quarter = magic(call, float(half))
    whole = np.block([[quarter, quarter + 2 * half**2], [quarter + 3 * half**2, quarter + half**2]])
    is_swapped = (column <= band) | (column > n - band + 1)
    if band:
        is_swapped ^= ((row - 1) % half == band) & ((column == 1) | (column == band + 1))
    return np.where(is_swapped, np.roll(whole, half, 0), whole)


@FUNCTIONS.add("sparse", call=True)
def sparse(call: Call, *arguments: Value) -> Value:
    if len(arguments) == 1:
        return arguments[0]
    if len(arguments) == 2:
        return np.zeros(requested_shape(call.runtime, arguments))
    rows, columns, entries = broadcast(*[vector(argument) for argument in arguments[:3]])
    shape = requested_shape(call.runtime, arguments[3:5] or [rows.max(initial=0), columns.max(initial=0)])
    whole = np.zeros(math.prod(shape), entries.dtype)
    np.add.at(whole, flat_positions(shape, [rows, columns]), entries)
    return whole.reshape(shape, order="F")


@FUNCTIONS.add("spalloc", call=True)
def spalloc(call: Call, rows: Value, columns: Value, room: Value = None) -> Value:
    return sparse(call, rows, columns)


@FUNCTIONS.add("spdiags", call=True)
def spdiags(call: Call, diagonals: Value, offsets: Value, rows: Value, columns: Value) -> Array:
    entries = matrix(diagonals)
    whole = np.zeros(requested_shape(call.runtime, [rows, columns]), entries.dtype)
    height, width = whole.shape
    for diagonal, offset in zip(entries.T, whole_numbers(offsets), strict=True):
        row = np.arange(max(0, -offset), min(height, width - offset))
        whole[row, row + offset] = diagonal[row + offset if height >= width else row]
    return whole


def flat_positions(shape: tuple[int, ...], subscripts: list[Array]) -> Array:
    """Where subscripts that count from 1 fall, counting from 0 down the columns."""
    position = np.zeros(subscripts[0].shape, int)
    for size, subscript in zip(reversed(shape), reversed(subscripts), strict=True):
        if ((subscript < 1) | (subscript > size) | (subscript % 1 != 0)).any():
            raise MatlabError("a subscript is out of range")
        position = position * size + subscript.astype(int) - 1
    return position


def _folded(size: Value, count: int) -> tuple[int, ...]:
    shape = whole_numbers(size) + [1] * count
    return (*shape[: count - 1], math.prod(shape[count - 1 :]))


@FUNCTIONS.add("sub2ind")
def sub2ind(size: Value, *subscripts: Value) -> Array:
    return flat_positions(_folded(size, len(subscripts)), list(broadcast(*map(as_numbers, subscripts)))) + 1


@FUNCTIONS.add("ind2sub", call=True)
def ind2sub(call: Call, size: Value, positions: Value) -> tuple[Array, ...]:
    rest, subscripts = as_numbers(positions) - 1, []
    if (rest < 0).any():
        raise MatlabError("an index is out of range")
    for length in _folded(size, max(call.nargout, 1))[:-1]:
        rest, subscript = np.divmod(rest, length)
        subscripts.append(subscript + 1)
    return (*subscripts, rest + 1)
