"""MATLAB's values and operators.

A value is a float or bool, a two-dimensional array, a string, a list (a cell vector) or a dict (a struct).
An operation outside this subset raises ValueError or TypeError, and its result becomes unknown.
"""

from __future__ import annotations

import math
import operator
from typing import Any

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array

_ELEMENTWISE: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "\\": lambda a, b: b / a,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "~=": operator.ne,
    "!=": operator.ne,
    "&": np.logical_and,
    "|": np.logical_or,
}


class TooLarge(ValueError):
    """An array past the limit."""


class CellRow(list[Any]):
    """A cell vector written as a row."""


class OpenCell(list[Any]):
    """The first entries of a cell vector whose length is not known."""


def check_size(*dimensions: float) -> None:
    if not math.prod(max(size, 1) for size in dimensions) <= limits.MATLAB_ARRAY:
        raise TooLarge


def array(value: Any) -> Array:
    if not isinstance(value, float | bool | np.ndarray):
        raise TypeError("not a number")
    return np.atleast_2d(value)


def numeric(value: Any) -> Array:
    result = array(value)
    return result.astype(float) if result.dtype == bool else result


def settled(result: Any) -> Any:
    """A numpy result as a value: a vector is a column, and one element is a scalar."""
    if not isinstance(result, np.ndarray | np.generic | int) or isinstance(result, bool):
        return result
    result = np.asarray(result)
    if result.dtype.kind == "c" and not result.imag.any():
        result = result.real
    elif result.dtype.kind in "iu":
        result = result.astype(float)
    if result.size == 1 and result.dtype.kind != "c":
        return result.item()
    return result.reshape(-1, 1) if result.ndim < 2 else result


def scalar(value: Any) -> float:
    if not isinstance(value, float | bool):
        raise TypeError("not one real number")
    return float(value)


def truth(value: Any) -> bool:
    values = array(value)
    if np.isnan(values).any():
        raise ValueError("NaN is neither true nor false")
    return bool(values.size and values.all())


def binary(symbol: str, left: Any, right: Any) -> Any:
    if isinstance(left, str) and isinstance(right, str) and len(left) == len(right) and symbol in ("==", "~="):
        return settled(np.array([[(a == b) == (symbol == "==") for a, b in zip(left, right)]]))
    a, b = numeric(left), numeric(right)
    if symbol == "*" and a.size != 1 and b.size != 1:
        _check_work(a, b.shape[1])
        return settled(a @ b)
    if symbol == "\\" and a.size != 1:
        return settled(solve(a, b))
    if symbol == "/" and b.size != 1:
        return settled(solve(b.T, a.T).T)
    if symbol == "^" and (a.size != 1 or b.size != 1):
        _check_work(a, 20 * len(a))
        return settled(np.linalg.matrix_power(a, whole(right)))
    if symbol[0] in "<>" and "c" in a.dtype.kind + b.dtype.kind:
        raise TypeError("MATLAB and Octave order complex numbers differently")
    check_size(*np.broadcast_shapes(a.shape, b.shape))
    return settled(_ELEMENTWISE[symbol.lstrip(".")](a, b))


def _check_work(matrix: Array, columns: int) -> None:
    rows, inner = matrix.shape
    check_size(rows, columns)
    check_size(rows, inner, columns / 100)


def square(value: Any) -> Array:
    matrix = numeric(value)
    _check_work(matrix, 10 * len(matrix))
    return matrix


def solve(matrix: Array, right: Array) -> Array:
    if np.linalg.matrix_rank(square(matrix)) < matrix.shape[1]:
        raise ValueError("the matrix is singular")
    return np.linalg.solve(matrix, right) if len(matrix) == matrix.shape[1] else np.linalg.lstsq(matrix, right)[0]


def unary(symbol: str, value: Any) -> Any:
    if symbol == "-":
        return settled(-numeric(value))
    if symbol in ("~", "!"):
        return settled(array(value) == 0)
    return settled(array(value).conj().T if symbol == "'" else array(value).T)


def whole(value: Any) -> int:
    if not scalar(value).is_integer():
        raise ValueError("not a whole number")
    return int(value)


def span(start: float, step: float, stop: float) -> Any:
    count = (stop - start) / step if step else -1
    check_size(count)
    items = start + step * np.arange(max(math.floor(count + 1e-10) + 1, 0))[None]
    return settled(np.minimum(items, stop) if step > 0 else np.maximum(items, stop))


def concatenated(rows: list[list[Any]]) -> Any:
    if len(rows) == 1 and all(isinstance(cell, str) for cell in rows[0]):
        check_size(sum(map(len, rows[0])))
        return "".join(rows[0])
    blocks = [[block for block in map(array, row) if block.size] for row in rows]
    check_size(sum(block.size for row in blocks for block in row))
    return settled(np.vstack([np.hstack(row) for row in blocks if row])) if any(blocks) else np.zeros((0, 0))


def shape(value: Any) -> tuple[int, ...]:
    if isinstance(value, str | list):
        return (1, len(value)) if isinstance(value, str | CellRow) else (len(value), 1)
    return (1, 1) if isinstance(value, dict) else array(value).shape


def positions(index: Any, length: int) -> Array:
    """The zero-based positions that an index picks, in the index's shape."""
    if isinstance(index, str) and index == ":":
        return np.arange(length)[:, None]
    picked = array(index)
    if picked.dtype == bool:
        found = np.flatnonzero(picked.T)
        return found[None] if len(picked) == 1 else found[:, None]
    if not ((picked >= 1) & (picked == np.round(picked))).all():
        raise ValueError("an index must be a positive whole number")
    check_size(picked.max(initial=0))
    return picked.astype(np.intp) - 1


def indexed(value: Any, indices: list[Any], braces: bool) -> Any:
    if isinstance(value, str | list):
        picked = [value[int(i)] for i in np.ravel(indexed_array(np.arange(len(value)).reshape(shape(value)), indices))]
        if braces and (isinstance(value, str) or len(picked) != 1):
            raise TypeError("braces pick one element of a cell")
        return (
            picked[0]
            if braces
            else "".join(picked)
            if isinstance(value, str)
            else CellRow(picked)
            if isinstance(value, CellRow)
            else picked
        )
    if braces:
        raise TypeError("not a cell")
    return settled(indexed_array(array(value), indices))


def indexed_array(matrix: Array, indices: list[Any]) -> Array:
    if len(indices) == 2:
        rows, columns = (positions(index, size).ravel("F") for index, size in zip(indices, matrix.shape))
        check_size(len(rows), len(columns))
        return matrix[np.ix_(rows, columns)]
    (index,) = indices
    picked = matrix.ravel("F")[positions(index, matrix.size)]
    if matrix.size > 1 and 1 in matrix.shape and 1 in picked.shape and not isinstance(index, str):
        return picked.reshape((1, -1) if len(matrix) == 1 else (-1, 1))
    return picked


def assigned(old: Any, indices: list[Any], value: Any) -> Any:
    """A copy of `old`, grown if need be, with the indexed elements set."""
    matrix, new = array(old), array(value)
    if len(indices) == 2:
        rows, columns = (
            positions(index, size or given).ravel("F") for index, size, given in zip(indices, matrix.shape, new.shape)
        )
        if new.size != 1 and 1 not in (len(rows), len(columns)) and new.shape != (len(rows), len(columns)):
            raise ValueError("the sizes differ")
        check_size(len(rows), len(columns))
        rows, columns = np.tile(rows, len(columns)), np.repeat(columns, len(rows))
    else:
        (index,) = indices
        flat = positions(index, matrix.size).ravel("F")
        if flat.max(initial=-1) >= matrix.size and min(matrix.shape) > 1:
            raise ValueError("a matrix cannot grow by one index")
        height = max(len(matrix), 1) if matrix.shape[1] != 1 or len(matrix) <= 1 else limits.MATLAB_ARRAY
        columns, rows = np.divmod(flat, height)
    size = max(len(matrix), rows.max(initial=-1) + 1), max(matrix.shape[1], columns.max(initial=-1) + 1)
    check_size(*size)
    grown = np.zeros(size, np.result_type(matrix, new) if matrix.size else new.dtype)
    grown[: len(matrix), : matrix.shape[1]] = matrix
    grown[rows, columns] = new.ravel("F")
    return settled(grown)
