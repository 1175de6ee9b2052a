"""Tables as a .mat file: a struct for each, with a field for each column."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.io import savemat
from scipy.io.matlab import MatWriteError

from lede_cli.arrays import Array
from lede_cli.errors import OutputError, printable
from lede_cli.report.table import Cell, Table

_LONGEST_NAME = 63
_VALID = re.compile(rf"[A-Za-z][A-Za-z0-9_]{{0,{_LONGEST_NAME - 1}}}")
# In place of scipy's, which holds the time: the same tables then give the same bytes.
_HEADER = b"MATLAB 5.0 MAT-file, written by lede".ljust(116)


def _spelt(name: str) -> str:
    name = re.sub(r"\(([-+])(\d+)\)", lambda date: f"_{'lag' if date[1] == '-' else 'lead'}{date[2]}", name)
    name = re.sub(r"[^A-Za-z0-9_]+", "_", name)
    return name if name[:1].isalpha() else f"x{name}"


def matlab_names(names: Sequence[str]) -> list[str]:
    """Distinct names that MATLAB allows. One that is allowed already is kept, and the others give way to it."""
    own = {name for name in names if _VALID.fullmatch(name)}
    chosen: dict[str, None] = {}
    for name in names:
        stem, count = _spelt(name), 1
        field = stem[:_LONGEST_NAME]
        while field in chosen or (field != name and field in own):
            count += 1
            field = stem[: _LONGEST_NAME - len(f"_{count}")] + f"_{count}"
        chosen[field] = None
    return list(chosen)


def _cell_array(cells: Sequence[Any]) -> Array:
    array = np.empty((len(cells), 1), object)
    array[:, 0] = cells
    return array


def _text(text: str) -> str:
    """Octave reads one byte for each character, so it would lose the end of a text that has accents."""
    return printable(text).ljust(len(printable(text).encode()))


def _column(cells: Sequence[Cell]) -> Array:
    if any(isinstance(cell, str) for cell in cells):
        return _cell_array(["" if c is None else _text(c) if isinstance(c, str) else float(c) for c in cells])
    is_logical = bool(cells) and all(isinstance(cell, bool) for cell in cells)
    return np.array(cells, bool if is_logical else float).reshape(-1, 1)


def _struct(table: Table) -> dict[str, Array]:
    parts = [part for part in table.parts() if len(part.keys)]
    keys = [_column([row[n] for part in parts for row in part.keys]) for n in range(len(table.keys))]
    ends = [_column([row[n] for part in parts for row in part.trailing]) for n in range(len(table.trailing))]
    values = np.vstack([part.values for part in parts]) if parts else np.zeros((0, len(table.values)))
    middle = [column[:, None] if values.dtype == float else _column(column.tolist()) for column in values.T]
    fields = matlab_names([*table.columns, "columns"])
    return dict(zip(fields, [*keys, *middle, *ends, _column(table.columns).T]))


def mat_file(tables: Sequence[Table]) -> bytes:
    """The last field of a struct, `columns`, holds the table's own names for the others."""
    data, names = io.BytesIO(), matlab_names([table.name for table in tables])
    try:
        savemat(data, dict(zip(names, map(_struct, tables))), long_field_names=True)
    except MatWriteError:
        raise OutputError("a table is over the 4 GB that a .mat file can hold; write .csv") from None
    return _HEADER + data.getvalue()[len(_HEADER) :]
