"""Concatenation: `[a, b; c]`, `{a, b}` and `cat`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.budget import allocate
from lede_cli.matlab.conversion import converted, joint_type, strings_of
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Container,
    Handle,
    Object,
    Strings,
    Structs,
    Value,
    as_array,
    boxed,
    settled,
    tidied,
)


def concatenate(axis: int, values: Sequence[Value]) -> Value:
    """`axis` counts from 0."""
    kinds = set(map(type, values))
    if len(values) < 2:
        return known(values[0]) if values else EMPTY
    if kinds == {float} and axis < 2:
        return np.array([values]) if axis else np.array(values).reshape(-1, 1)
    if kinds == {str} and axis == 1:
        if (length := sum(map(len, values))) > 1000:
            allocate((1, length))
        return "".join(values)
    values = [known(value) for value in values]
    if Cell in kinds:
        parts = [v.items if isinstance(v, Cell) else boxed([v]) for v in values if not _is_empty_array(v)]
        return Cell(_joined(axis, parts))
    present = [value for value in values if not _is_empty_array(value)]
    if dict in kinds or Structs in kinds:
        return _structs(axis, present)
    if Strings in kinds:
        return Strings(_joined(axis, [strings_of(v) for v in values if isinstance(v, str) or not _is_empty_array(v)]))
    if len(present) == 1 and isinstance(present[0], Handle | Object):
        return present[0]
    if several := next(
        (value for value in present if isinstance(value, Object) and isinstance(value, Container)), None
    ):
        return type(several)(_joined(axis, [v.items if isinstance(v, Container) else boxed([v]) for v in present]))
    arrays = [as_array(value) for value in values]
    kind = joint_type(arrays)
    return tidied(_joined(axis, [converted(array, kind) for array in arrays]))


def cell_row(values: Sequence[Value]) -> Cell:
    return Cell(boxed(values)) if values else Cell(np.empty((0, 0), object))


def _is_empty_array(value: Value) -> bool:
    return not value.size if isinstance(value, np.ndarray) else isinstance(value, str) and not value


def _structs(axis: int, values: Sequence[Value]) -> Value:
    if not all(isinstance(value, dict | Structs) for value in values):
        raise MatlabError("a struct can be joined only to other structs")
    parts = [as_structs(value) for value in values]
    fields = next((part for part in parts if part.items.size), parts[0]).fields
    if any(set(part.fields) != set(fields) for part in parts if part.items.size):
        raise MatlabError("structs that are joined must have the same fields")
    return settled(Structs(_joined(axis, [with_fields(part, fields) for part in parts]), fields))


def as_structs(value: dict[str, Value] | Structs) -> Structs:
    return value if isinstance(value, Structs) else Structs(boxed([value]), list(value))


def with_fields(structs: Structs, fields: tuple[str, ...]) -> Array:
    """The records, with just these fields and in this order."""
    if structs.fields == fields:
        return structs.items
    records: list[dict[str, Any]] = structs.flat()
    return boxed([{name: record.get(name, EMPTY) for name in fields} for record in records], structs.items.shape)


def _joined(axis: int, arrays: Sequence[Array]) -> Array:
    parts = [array for array in arrays if array.shape != (0, 0)] or arrays[:1]
    if len(parts) == 1:
        return parts[0]
    axes = max(axis + 1, *(part.ndim for part in parts))
    parts = [part if part.ndim == axes else part.reshape(part.shape + (1,) * (axes - part.ndim)) for part in parts]
    if not _fit(axis, parts):
        # An empty array that does not fit is left out.
        parts = [part for part in parts if part.size]
        if not parts:
            return arrays[0].reshape(0, 0)
        if not _fit(axis, parts):
            sizes = ", ".join(dict.fromkeys("x".join(map(str, part.shape)) for part in parts))
            raise MatlabError(f"arrays of these sizes cannot be joined: {sizes}", "MATLAB:catenate:dimensionMismatch")
    shape = parts[0].shape
    allocate((*shape[:axis], sum(part.shape[axis] for part in parts), *shape[axis + 1 :]))
    return np.concatenate(parts, axis)


def _fit(axis: int, parts: Sequence[Array]) -> bool:
    return len({part.shape[:axis] + part.shape[axis + 1 :] for part in parts}) == 1
