"""Spreadsheets and delimited text as rows of items. An item is a number, a text, or None if it is empty."""

from __future__ import annotations

import csv
import datetime
import io
import math
import re
from collections import Counter

import numpy as np

from lede_cli.arrays import Array
from lede_cli.data.cell_ranges import Area, area_named
from lede_cli.errors import LimitError
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.files import FILE_BYTES
from lede_cli.matlab.library.storage._disk import read_bytes, write_bytes
from lede_cli.matlab.library.text.scanning import number_in
from lede_cli.matlab.runtime import Runtime
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import EMPTY, Value, as_int, as_text, is_text

Grid = list[list[Value]]
WORKBOOKS = (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods")
_DATE = Unknown("a date in a spreadsheet", "lede cannot read")


def area_of(text: str) -> Area:
    if (area := area_named(text)) is None:
        raise Unknown(f"the range {text}", "lede cannot read")
    return area


def cut(runtime: Runtime, grid: Grid, area: Area) -> Grid:
    """The area, with rows of one length."""
    top, left, bottom, right = area
    bottom, right = bottom or len(grid), right or max(map(len, grid), default=0)
    runtime.allocate(bottom, right)
    rows = grid[top:bottom] + [[]] * (bottom - max(len(grid), top))
    return [(row + [None] * right)[left:right] for row in rows]


def trimmed(grid: Grid, kind: type | tuple[type, ...] = (float, str, Unknown)) -> Grid:
    """Without the outer rows and columns that have no item of that kind."""
    found = np.array([[isinstance(item, kind) for item in row] for row in grid], bool)
    if not found.any():
        return []
    rows, columns = np.flatnonzero(found.any(1)), np.flatnonzero(found.any(0))
    return [row[columns[0] : columns[-1] + 1] for row in grid[rows[0] : rows[-1] + 1]]


def numbers_of(grid: Grid, missing: float = math.nan) -> Array:
    return np.array([[item if isinstance(item, float) else missing for item in row] for row in grid]) if grid else EMPTY


def item_of(text: str) -> Value:
    number = number_in(text := text.strip())
    return text or None if number is None else number


def likely_delimiter(lines: list[str]) -> str:
    """The one that most lines have, or a space. A comma beside a semicolon or a tab is a decimal mark."""
    filled = [re.sub('"[^"]*"', "", line).strip(" ") for line in lines if line.strip()][:200]
    return next((mark for mark in "\t;,|" if sum(mark in line for line in filled) > len(filled) / 2), " ")


def text_grid(runtime: Runtime, lines: list[str], delimiter: str) -> Grid:
    if len(delimiter) != 1:
        raise Unknown(f"the delimiter {delimiter}", "lede does not have")
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise MatlabError("the file is not a table of delimited text") from None
    runtime.allocate(len(rows), max(map(len, rows), default=0))
    return [list(map(item_of, row)) for row in rows]


def usual_width(grid: Grid) -> int:
    counts = Counter(map(len, grid))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _sheet_item(item: object) -> Value:
    if isinstance(item, int | float):
        return float(item)
    if isinstance(item, str):
        return item or None
    return _DATE


def read_workbook(runtime: Runtime, path: str) -> dict[str, Grid]:
    """Each sheet, from its cell A1."""
    from python_calamine import CalamineWorkbook

    from lede_cli.data.xlsx_parts import check_extents

    data = read_bytes(runtime, path)
    try:
        if data.startswith(b"PK"):
            check_extents(data, FILE_BYTES, runtime.allocate)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (LimitError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the reader is no Exception
        raise MatlabError(f"`{runtime.files.shown(path)}` is damaged, or is not a workbook") from None
    return {name: [list(map(_sheet_item, row)) for row in rows] for name, rows in sheets.items()}


def _sheet_name(sheets: dict[str, Grid], sheet: Value) -> str | None:
    if is_text(sheet) and as_text(sheet):
        return next((name for name in sheets if name.lower() == as_text(sheet).lower()), None)
    return dict(enumerate(sheets, 1)).get(1 if is_text(sheet) else as_int(sheet))


def read_sheet(runtime: Runtime, path: str, sheet: Value) -> Grid:
    sheets = read_workbook(runtime, path)
    if (name := _sheet_name(sheets, sheet)) is None:
        raise MatlabError(f"`{runtime.files.shown(path)}` has no such sheet; it has {', '.join(sheets)}")
    return sheets[name]


def write_sheet(runtime: Runtime, path: str, sheet: Value, area: Area, grid: Grid, replace: bool = False) -> None:
    """The values elsewhere in the workbook stay, but not its formulas or styles. Text is never taken for a formula."""
    import xlsxwriter

    sheets = read_workbook(runtime, path) if runtime.files.exists(path) and not replace else {}
    if any(item is _DATE for rows in sheets.values() for row in rows for item in row):
        raise Unknown("a workbook with dates", "lede cannot add to")
    if (name := _sheet_name(sheets, sheet)) is None:
        count = 1 if is_text(sheet) else as_int(sheet)
        if not 1 <= count <= 255:
            raise MatlabError("a sheet's number must be from 1 to 255")
        if not (name := as_text(sheet) if is_text(sheet) else ""):
            sheets |= {f"Sheet{number + 1}": [] for number in range(len(sheets), count)}
            name = list(sheets)[-1]
        sheets.setdefault(name, [])
    top, left, bottom, right = area
    added = [row[: right and right - left] for row in grid[: bottom and bottom - top]]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        for title, rows in sheets.items():
            page, cells = book.add_worksheet(title), _cells(rows, 0, 0)
            runtime.spend(len(cells))
            for position, item in (cells | _cells(added, top, left) if title == name else cells).items():
                if isinstance(item, str):
                    page.write_string(*position, item)
                elif item is not None and not math.isnan(item):
                    (page.write_number if math.isfinite(item) else page.write_string)(*position, _finite(item))
    write_bytes(runtime, path, file.getvalue())


def _finite(number: float) -> float | str:
    return number if math.isfinite(number) else "Inf" if number > 0 else "-Inf"


def _cells(grid: Grid, top: int, left: int) -> dict[tuple[int, int], Value]:
    return {(row, column): item for row, items in enumerate(grid, top) for column, item in enumerate(items, left)}
