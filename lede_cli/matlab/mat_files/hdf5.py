"""Reads MATLAB's version 7.3, which is HDF5."""

from __future__ import annotations

import io
from typing import Any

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
    with_imaginary,
)
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import EMPTY, Cell, Value, boxed, tidied
from lede_cli.optional import needs


def read_version_7_3(data: bytes) -> dict[str, Value]:
    try:
        import h5py
    except ImportError:
        raise Unknown("a .mat file of version 7.3", needs("h5py")) from None
    with h5py.File(io.BytesIO(data), "r") as file:
        reader = _Reader(file)
        return {name: reader.value(_member(file, name), 0) for name in file if not name.startswith("#")}


def _member(group: Any, name: str) -> Any:
    import h5py

    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError("a link, which could lead to another file")
    return group[name]


def _class_of(node: Any) -> str:
    return bytes(node.attrs.get("MATLAB_class", b"")).decode("ascii", "replace")


class _Reader:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._allowance = Allowance()

    def value(self, node: Any, depth: int) -> Value:
        if depth > DEPTH:
            raise ValueError("nested too deeply")
        self._allowance.take([1], 10 * ITEM_WEIGHT)
        kind = _class_of(node)
        if kind == "canonical empty":
            return EMPTY
        if kind not in (*CLASS_TYPES, "char", "cell", "struct"):
            return unreadable(kind or "HDF5 object")
        if "MATLAB_sparse" in node.attrs:
            return tidied(self._sparse(node, kind))
        if node.attrs.get("MATLAB_empty"):
            shape = [int(size) for size in self._array(node).ravel()[:40]]
            if self._allowance.take(shape):
                raise ValueError("not empty")
            if kind == "struct":
                return struct_array({name: [] for name in _fields(node)}, shape)
            array = np.zeros(shape, object if kind == "cell" else CLASS_TYPES.get(kind, "u2"))
        elif kind == "struct":
            return self._struct(node, depth)
        else:
            array = self._array(node)
        if kind == "cell":
            return Cell(boxed(self._followed(array, depth), array.shape))
        return characters(array) if kind == "char" else tidied(_numbers(array, kind))

    def _array(self, node: Any) -> Array:
        if node.external or node.is_virtual or node.dtype.itemsize > 16:
            raise ValueError("not MATLAB's own data")
        self._allowance.take(node.shape, ITEM_WEIGHT if node.dtype == object else 1)
        return np.atleast_2d(node[()]).T

    def _followed(self, references: Array, depth: int) -> list[Value]:
        import h5py

        if not all(isinstance(reference, h5py.Reference) for reference in references.flat):
            raise ValueError("not references")
        return [self.value(self._file[reference], depth + 1) for reference in references.ravel("F")]

    def _struct(self, group: Any, depth: int) -> Value:
        members = {name: _member(group, name) for name in _fields(group) or group}
        if not members or any(map(_class_of, members.values())):
            return {name: self.value(member, depth + 1) for name, member in members.items()}
        arrays = {name: self._array(member) for name, member in members.items()}
        shape = next(iter(arrays.values())).shape
        return struct_array({name: self._followed(array, depth) for name, array in arrays.items()}, shape)

    def _sparse(self, group: Any, kind: str) -> Array:
        starts = self._array(_member(group, "jc")).ravel().astype(int)
        shape = int(group.attrs["MATLAB_sparse"]), len(starts) - 1
        self._allowance.take(shape)
        if "data" not in group:
            return np.zeros(shape, CLASS_TYPES[kind])
        values = _numbers(self._array(_member(group, "data")).ravel(), kind)
        array = np.zeros(shape, values.dtype)
        columns = np.searchsorted(starts, np.arange(len(values)), "right") - 1
        array[self._array(_member(group, "ir")).ravel(), columns] = values
        return array


def _fields(node: Any) -> list[str]:
    return [name.tobytes().decode("ascii") for name in node.attrs.get("MATLAB_fields", ())]


def _numbers(array: Array, kind: str) -> Array:
    return with_imaginary(array["real"], array["imag"]) if array.dtype.names else array.astype(CLASS_TYPES[kind])
