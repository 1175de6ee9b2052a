"""Cells as text for people: a fixed number of decimals, with rounding noise shown as 0."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import printable
from lede_cli.report.layout import AnyTable, Cell, Formula, Rows

MISSING = "-"
_NOISE = 1e-13


def _number(value: float, digits: int, tiny_matters: bool) -> str:
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else repr(value)
    if value == 0:
        return "0"
    if abs(value) >= 1e12 or (tiny_matters and digits > 2 and abs(value) < 10.0 ** (1 - digits)):
        return f"{value:.{max(digits - 3, 1)}e}"
    return f"{value:z.{digits}f}"


def cell_text(cell: Cell, digits: int) -> str:
    if isinstance(cell, float):
        return _number(0.0 if abs(cell) < _NOISE else float(cell), digits, True)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return cell if isinstance(cell, Formula) else MISSING if cell is None else printable(str(cell))


def _numbers(values: Array, digits: int, by_period: bool) -> list[list[str]]:
    """Variables may differ in size by many orders, so each entry is judged by its own row and column."""
    sizes = np.where(np.isfinite(values), np.abs(values), 0)
    by_row, by_column = sizes.max(axis=1, keepdims=True, initial=0), sizes.max(axis=0, initial=0)
    noise = (sizes < 1e-11 * np.minimum(by_row, by_column)) | (sizes < _NOISE)
    values = np.where(noise & np.isfinite(values), 0.0, values)
    # A row or column that would otherwise read as all zeros is written with exponents. A response that
    # has died away is not.
    scale = by_column if by_period else np.minimum(by_row, by_column)
    tiny = np.broadcast_to(scale < 10.0 ** (1 - digits), values.shape)
    return [[_number(x, digits, flag) for x, flag in zip(*row)] for row in zip(values.tolist(), tiny.tolist())]


def texts(part: Rows, digits: int) -> list[list[str]]:
    keys = [[cell_text(cell, digits) for cell in cells] for cells in part.keys]
    if part.values.dtype != float:
        return [[cell_text(cell, digits) for cell in row] for row in part.cells()]
    ends = [[cell_text(cell, digits) for cell in cells] for cells in part.trailing or [()] * len(keys)]
    by_period = bool(part.keys and part.keys[0]) and type(part.keys[0][-1]) is int
    return [key + row + end for key, row, end in zip(keys, _numbers(part.values, digits, by_period), ends)]


def heading(table: AnyTable) -> str:
    """The title of a table whose groups are shown together."""
    if not table.grouped:
        return table.title
    title = table.title.removesuffix(f" {table.keys[0]}")
    link = "" if title.endswith((" of", " to", " at", " for", " under")) else ", for"
    return f"{title}{link} each {table.keys[0]}"
