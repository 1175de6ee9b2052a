"""Reads the text that Octave's `save` writes by default."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.mat_files.common import (
    CLASS_TYPES,
    DEPTH,
    ITEM_WEIGHT,
    Allowance,
    characters,
    struct_array,
    unreadable,
)
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Value, boxed, padded, tidied

OPENING = re.compile(rb"^[#%] *name: *(\S+)[ \r]*\n[#%] *type: *(?:global )?([^\r\n]*)\r?\n", re.M)
_KEYWORD = re.compile(rb"\s*[#%] *(\w+): *([^\r\n]*)\r?\n")
_DATA = re.compile(rb"(?:[#%](?! *name:)[^\n]*\n|\s)*([^#%]*)")


def read_octave_text(data: bytes) -> dict[str, Value]:
    reader, variables = _Reader(data + b"\n"), {}
    while OPENING.search(data, reader.position):
        name, variables[name] = reader.variable(0)
    return variables


def _number(word: bytes) -> complex:
    if word.startswith(b"("):
        real, imaginary = word.strip(b"()").split(b",")
        return complex(_number(real).real, _number(imaginary).real)
    return math.nan if word == b"NA" else float(word)


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.position = 0
        self._allowance = Allowance()

    def variable(self, depth: int) -> tuple[str, Value]:
        opening = OPENING.search(self._data, self.position)
        if not opening or depth > DEPTH:
            raise ValueError("no variable")
        self.position = opening.end()
        self._allowance.take([1], ITEM_WEIGHT)
        return opening[1].decode(), self._value(opening[2].decode().strip(), depth + 1)

    def _keyword(self, name: bytes) -> int | None:
        found = _KEYWORD.match(self._data, self.position)
        if not found or found[1] != name:
            return None
        self.position = found.end()
        return int(found[2])

    def _needed(self, name: bytes) -> int:
        if (number := self._keyword(name)) is None or number < 0:
            raise ValueError("a missing size")
        return number

    def _line(self) -> bytes:
        start, self.position = self.position, self._data.index(b"\n", self.position) + 1
        return self._data[start : self.position]

    def _shape(self, weight: int = 1) -> tuple[list[int], bool]:
        """And whether the items are listed row by row."""
        by_rows = self._keyword(b"ndims") is None
        shape = [self._needed(b"rows"), self._needed(b"columns")] if by_rows else list(map(int, self._line().split()))
        self._allowance.take(shape, weight)
        if len(shape) < 2:
            raise ValueError("too few dimensions")
        return shape, by_rows

    def _words(self) -> list[bytes]:
        found = _DATA.match(self._data, self.position)
        self.position = found.end() if found else self.position
        return found[1].split() if found else []

    def _numbers(self, kind: str) -> Array:
        if "int" in kind:
            return np.array(list(map(int, self._words())), CLASS_TYPES[kind.split()[0]])
        array = np.array(list(map(_number, self._words())))
        if "float" in kind:
            return array.astype("c8" if "complex" in kind else "f4")
        return array.astype(bool) if "bool" in kind else array

    def _value(self, kind: str, depth: int) -> Value:
        if kind.endswith("string"):
            return self._text()
        if kind == "cell":
            shape, _ = self._shape(ITEM_WEIGHT)
            return Cell(boxed([self.variable(depth)[1] for _ in range(math.prod(shape))], shape))
        if kind in ("struct", "scalar struct"):
            shape, _ = self._shape(ITEM_WEIGHT)
            fields = dict([self.variable(depth) for _ in range(self._needed(b"length"))])
            return (
                struct_array({name: cell.flat() for name, cell in fields.items()}, shape)
                if kind == "struct"
                else fields
            )
        if kind == "function handle":
            return self._handle(depth)
        if kind.endswith("range"):
            return tidied(self._range(*self._numbers("").tolist()[:3]))
        if kind.endswith("scalar") or kind == "bool":
            return tidied(self._numbers(kind).reshape(1, 1))
        if kind == "permutation matrix":
            return self._permutation()
        if kind.endswith("matrix"):
            return tidied(self._matrix(kind))
        raise unreadable(kind)

    def _matrix(self, kind: str) -> Array:
        count = self._needed(b"nnz") if "sparse" in kind else 0
        shape, by_rows = self._shape()
        if "sparse" in kind:
            table = self._numbers("").reshape(count, 3)
            return _scattered(shape, table[:, 0].real - 1, table[:, 1].real - 1, table[:, 2], "bool" in kind)
        numbers = self._numbers(kind)
        if "diagonal" in kind:
            return _scattered(shape, np.arange(min(shape)), np.arange(min(shape)), numbers)
        return numbers.reshape(shape, order="C" if by_rows else "F")

    def _permutation(self) -> Value:
        size = self._needed(b"size")
        self._allowance.take([size, size])
        by_columns = self._line().split()[-1] == b"c"
        array = _scattered([size, size], np.arange(size), self._numbers("") - 1, np.ones(size))
        return tidied(array.T if by_columns else array)

    def _range(self, start: float, stop: float, step: float) -> Array:
        count = max(math.floor((stop - start) / step * (1 + 1e-15)) + 1, 0) if step else int(stop)
        numbers = start + step * np.arange(self._allowance.take([count]))
        return (np.clip(numbers, min(start, stop), max(start, stop)) if step else numbers)[None]

    def _bytes(self, count: int) -> bytes:
        start, self.position = self.position, self.position + count
        if self.position >= len(self._data):
            raise ValueError("cut short")
        return self._data[start : self.position]

    def _text(self) -> Value:
        if (count := self._keyword(b"elements")) is None:
            shape, _ = self._shape()
            return characters(np.frombuffer(self._bytes(math.prod(shape)), "u1").reshape(shape, order="F"))
        rows = [self._bytes(self._needed(b"length")).decode("utf-8", "replace") for _ in range(count)]
        self._allowance.take([count, max(map(len, rows), default=0)])
        return rows[0] if count == 1 else padded(rows)

    def _handle(self, depth: int) -> Unknown:
        """The variables that it captured are not the file's own."""
        while (line := self._line()).startswith((b"#", b"%")):
            pass
        if line.startswith(b"@<anonymous>"):
            self._line()
            for _ in range(self._keyword(b"length") or 0):
                self.variable(depth)
        return unreadable("function handle")


def _scattered(shape: Sequence[int], rows: Array, columns: Array, values: Array, is_logical: bool = False) -> Array:
    array = np.zeros(shape, bool if is_logical else values.dtype)
    array[rows.astype(int), columns.astype(int)] = values
    return array
