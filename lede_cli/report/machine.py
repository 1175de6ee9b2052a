"""CSV and JSON: every digit, for programs and spreadsheets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import orjson

from lede_cli.arrays import Array
from lede_cli.errors import printable
from lede_cli.report.table import Cell, Formula, Table


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        if cell.isidentifier():
            return cell
        text = printable(cell)
        # A spreadsheet would run text that opens like a formula.
        if text.lstrip().startswith(("=", "+", "-", "@")):
            text = f"({text})" if isinstance(cell, Formula) else f"'{text}"
        return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"') else text
    if isinstance(cell, float):
        return "" if math.isnan(cell) else repr(float(cell) + 0.0)
    return "" if cell is None else str(cell).lower()


def _csv_numbers(values: Array) -> list[bytes]:
    if values.dtype != float or np.isinf(values).any():
        return [",".join(map(_csv_cell, row)).encode() for row in values.tolist()]
    # orjson writes shortest round-trip floats some twenty times faster than `repr`.
    text = orjson.dumps(np.ascontiguousarray(values + 0.0), option=orjson.OPT_SERIALIZE_NUMPY)
    return (text.replace(b"null", b"") if np.isnan(values).any() else text)[2:-2].split(b"],[")


def csv(table: Table) -> Iterator[bytes]:
    yield ",".join(map(_csv_cell, table.columns)).encode() + b"\n"
    for keys, values, trailing in table.parts():
        lines = [",".join(map(_csv_cell, cells)).encode() for cells in keys]
        if table.values:
            lines = [key + b"," * bool(table.keys) + numbers for key, numbers in zip(lines, _csv_numbers(values))]
        if trailing:
            lines = [line + b"," + ",".join(map(_csv_cell, cells)).encode() for line, cells in zip(lines, trailing)]
        yield b"\n".join([*lines, b""])


def json(tables: Sequence[Table]) -> Iterator[bytes]:
    """One object that maps each table's name to its rows, one to a line."""
    for position, table in enumerate(tables):
        yield (b",\n" if position else b"{\n") + orjson.dumps(table.name) + b": ["
        columns, separator = table.columns, b"\n"
        for part in table.parts():
            rows = (part._replace(values=part.values + 0.0) if part.values.dtype == float else part).cells()
            lines = [orjson.dumps(dict(zip(columns, row)), default=float) for row in rows]
            if lines:
                yield separator + b",\n".join(lines)
                separator = b",\n"
        yield b"\n]"
    yield b"\n}\n"
