"""Reads MATLAB's versions 4 to 7.

scipy's reader trusts the sizes and type codes in a file, so a damaged one can crash the process or exhaust memory.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.mat_files.common import (
    DEPTH,
    ITEM_WEIGHT,
    Allowance,
    characters,
    struct_array,
    unreadable,
    with_imaginary,
)
from lede_cli.matlab.values import EMPTY, Cell, Value, boxed, tidied

_STORED = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_STORED_TEXT = {16: "u1", 17: "u2", 18: "u4"}
_NUMERIC = dict(enumerate("f8 f4 i1 u1 i2 u2 i4 u4 i8 u8".split(), 6))
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _CHAR, _SPARSE, _HANDLE, _OPAQUE = 1, 2, 4, 5, 16, 17
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200
Element = tuple[int, memoryview]


def read_version_5(data: bytes) -> dict[str, Value]:
    reader = _Reader("<" if data[126:128] == b"IM" else ">")
    variables = {}
    for element in reader.elements(memoryview(data)[128:]):
        if element[0] == _COMPRESSED:
            element = next(reader.elements(memoryview(reader.allowance.inflated(element[1]))))
        name, value = reader.matrix(element, 0)
        if name:  # the nameless one holds the data of objects
            variables[name] = value
    return variables


class _Reader:
    def __init__(self, order: str) -> None:
        self._order = order
        self.allowance = Allowance()

    def elements(self, data: memoryview) -> Iterator[Element]:
        start = 0
        while start < len(data):
            kind, size = struct.unpack_from(self._order + "II", data, start)
            if kind >> 16:  # four bytes or fewer share the tag's eight
                yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
                start += 8
                continue
            # Octave overstates the size of an array that holds a short character matrix.
            if start + 8 + size > len(data) and kind != _MATRIX:
                raise ValueError("cut short")
            yield kind, data[start + 8 : start + 8 + size]
            start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: Element) -> Array:
        return np.frombuffer(element[1], self._order + (_STORED.get(element[0]) or _STORED_TEXT[element[0]]))

    def matrix(self, element: Element, depth: int) -> tuple[str, Value]:
        if element[0] != _MATRIX or depth > DEPTH:
            raise ValueError("not an array")
        self.allowance.take([1], ITEM_WEIGHT)
        if not element[1]:
            return "", EMPTY
        parts = self.elements(element[1])
        flags = int(self._numbers(next(parts))[0])
        kind = flags & 0xFF
        if kind == _OPAQUE:
            name, _, class_name = (_name(next(parts)[1]) for _ in range(3))
            return name, unreadable(class_name)
        shape = [int(size) for size in self._numbers(next(parts))[:40]]
        name = _name(next(parts)[1])
        count = self.allowance.take(shape, ITEM_WEIGHT if kind in (_CELL, _STRUCT) else 1)
        if len(shape) < 2:
            raise ValueError("too few dimensions")
        while len(shape) > 2 and shape[-1] == 1:
            shape.pop()
        if kind == _CELL:
            return name, Cell(boxed([self.matrix(next(parts), depth + 1)[1] for _ in range(count)], shape))
        if kind == _STRUCT:
            width, names = int(self._numbers(next(parts))[0]), next(parts)[1]
            self.allowance.take([len(names)])
            fields = [_name(names[start : start + width]) for start in range(0, len(names), width or 1)]
            values = [self.matrix(next(parts), depth + 1)[1] for _ in range(count * len(fields))]
            return name, struct_array({field: values[at :: len(fields)] for at, field in enumerate(fields)}, shape)
        if kind == _CHAR:
            return name, characters(self._codes(next(parts, (2, memoryview(b""))), count).reshape(shape, order="F"))
        if kind == _SPARSE or (kind in _NUMERIC and flags & _IS_LOGICAL and _is_sparse(element, self)):
            return name, tidied(self._sparse(parts, flags, shape))
        if kind in _NUMERIC:
            return name, tidied(self._values(parts, flags, _NUMERIC[kind]).reshape(shape, order="F"))
        return name, unreadable("function handle" if kind == _HANDLE else "object")

    def _codes(self, element: Element, count: int) -> Array:
        if element[0] == _UTF8 and len(element[1]) != count:
            return np.frombuffer(bytes(element[1]).decode("utf-8", "replace").encode("utf-16-le"), "<u2")
        return self._numbers(element) if element[1] else np.full(count, ord(" "))

    def _values(self, parts: Iterator[Element], flags: int, dtype: str) -> Array:
        array = self._numbers(next(parts)).astype(bool if flags & _IS_LOGICAL else dtype)
        return with_imaginary(array, self._numbers(next(parts))) if flags & _IS_COMPLEX else array

    def _sparse(self, parts: Iterator[Element], flags: int, shape: list[int]) -> Array:
        rows, starts = self._numbers(next(parts)), self._numbers(next(parts))[: shape[1] + 1]
        count = int(starts[-1])
        if starts[0] or count > len(rows) or (np.diff(starts.astype(int)) < 0).any() or (rows[:count] < 0).any():
            raise ValueError("impossible positions")
        values = np.ones(count, bool) if flags & _IS_LOGICAL else self._values(parts, flags, "f8")
        array = np.zeros(shape, values.dtype)
        array[rows[:count], np.repeat(np.arange(shape[1]), np.diff(starts))] = values[:count]
        return array


def _is_sparse(element: Element, reader: _Reader) -> bool:
    """Octave marks a sparse logical array as a full one."""
    return len(list(zip(range(6), reader.elements(element[1])))) == 6


def _name(data: memoryview | bytes) -> str:
    return bytes(data).partition(b"\0")[0].decode("utf-8", "replace")


def read_version_4(data: bytes) -> dict[str, Value]:
    variables, start, allowance = {}, 0, Allowance()
    while start < len(data):
        order = "<" if struct.unpack_from("<I", data, start)[0] < 1000 else ">"
        code, rows, columns, is_complex, length = struct.unpack_from(order + "5I", data, start)
        if code // 100 != (0 if order == "<" else 10) or code % 10 > 2 or is_complex > 1 or not length:
            raise ValueError("not version 4")
        dtype = np.dtype(order + ("f8", "f4", "i4", "i2", "u2", "u1")[code // 10 % 10])
        name = _name(data[start + 20 : start + 20 + length])
        numbers = np.frombuffer(data, dtype, rows * columns * (1 + is_complex), start + 20 + length)
        allowance.take([rows, columns])
        start += 20 + length + numbers.nbytes
        parts = [part.reshape((rows, columns), order="F") for part in np.split(numbers.astype(float), 1 + is_complex)]
        array = with_imaginary(*parts) if is_complex else parts[0]
        if code % 10 == 2:
            array = _from_triplets(array, allowance)
        variables[name] = characters(array) if code % 10 == 1 else tidied(array)
    return variables


def _from_triplets(table: Array, allowance: Allowance) -> Array:
    """The last row holds the size."""
    shape = int(table[-1, 0]), int(table[-1, 1])
    allowance.take(shape)
    values = with_imaginary(table[:-1, 2], table[:-1, 3]) if table.shape[1] > 3 else table[:-1, 2]
    array = np.zeros(shape, values.dtype)
    array[table[:-1, 0].astype(int) - 1, table[:-1, 1].astype(int) - 1] = values
    return array
