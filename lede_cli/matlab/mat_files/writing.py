"""Values as a .mat file or as JSON. What the format cannot hold is left out."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping

import numpy as np

from lede_cli.matlab.mat_files.common import DEPTH
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import (
    Cell,
    Container,
    Handle,
    Object,
    Strings,
    Structs,
    Value,
    as_array,
    as_text,
    as_texts,
    boxed,
    is_text,
)

_HEADING = b"MATLAB 5.0 MAT-file, written by lede".ljust(116)
_NAME_LENGTH = 63


def _is_data(value: Value) -> bool:
    return not isinstance(value, Unknown | Handle | Object)


def write_mat(variables: Mapping[str, Value]) -> bytes:
    from scipy.io import savemat

    file = io.BytesIO()
    savemat(file, _fields_for_scipy(variables, 0), long_field_names=True)
    return _HEADING + file.getvalue()[len(_HEADING) :]


def _fields_for_scipy(record: Mapping[str, Value], depth: int) -> dict[str, object]:
    return {name: _for_scipy(value, depth) for name, value in record.items() if _is_data(value) and _fits(name)}


def _fits(name: str) -> bool:
    return name.isascii() and name[:1].isalpha() and len(name) <= _NAME_LENGTH


def _for_scipy(value: Value, depth: int) -> object:
    """In a cell, what is left out becomes a struct with no fields, which no arithmetic takes for a number."""
    if not _is_data(value) or depth >= DEPTH:
        return {}
    if isinstance(value, dict):
        return _fields_for_scipy(value, depth + 1)
    if is_text(value):
        return as_text(value)
    if isinstance(value, Structs):
        records = np.empty(value.items.shape, [(name, object) for name in value.fields if _fits(name)])
        for name in records.dtype.names or ():
            records[name] = boxed((_for_scipy(record[name], depth + 1) for record in value.flat()), records.shape)
        return records if records.dtype.names else {}
    if isinstance(value, Cell | Strings):
        return boxed((_for_scipy(item, depth + 1) for item in value.flat()), value.items.shape)
    array = as_array(value)
    # scipy takes the last axis of a character array from the length of its strings.
    return np.ascontiguousarray(array).view(f"<U{array.shape[-1]}")[..., 0] if array.dtype.kind == "U" else array


def workspace_json(variables: Mapping[str, Value]) -> bytes:
    return json.dumps(_for_json(dict(variables), 0), separators=(",", ":"), allow_nan=False).encode() + b"\n"


def _for_json(value: Value, depth: int) -> object:
    if not _is_data(value) or depth >= DEPTH:
        return None
    if isinstance(value, dict):
        return {name: _for_json(item, depth + 1) for name, item in value.items() if _is_data(item)}
    if is_text(value):
        return as_text(value)
    if isinstance(value, Container):
        return boxed((_for_json(item, depth + 1) for item in value.flat()), value.items.shape).tolist()
    array = as_array(value)
    if array.dtype.kind == "U":
        return as_texts(array)
    if array.dtype.kind == "c":
        return {"real": _for_json(array.real, depth), "imag": _for_json(array.imag, depth)}
    finite = np.isfinite(array)
    plain = array if finite.all() else np.where(finite, array, np.array(None))
    return plain.item() if plain.size == 1 else plain.tolist()
