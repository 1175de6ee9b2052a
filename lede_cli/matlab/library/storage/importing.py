"""Data from delimited text and spreadsheets."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence

import numpy as np

from lede_cli.data.cell_ranges import WHOLE, Area
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.containers.tables import Table
from lede_cli.matlab.library.storage._disk import located, read_bytes, read_text, suffix_of
from lede_cli.matlab.library.storage._grids import (
    WORKBOOKS,
    Grid,
    area_of,
    cut,
    likely_delimiter,
    numbers_of,
    read_sheet,
    read_workbook,
    text_grid,
    trimmed,
    usual_width,
)
from lede_cli.matlab.library.storage.variables import variables_in
from lede_cli.matlab.library.text._formats import unescaped
from lede_cli.matlab.library.text._texts import is_on, named_options
from lede_cli.matlab.library.text.building import valid_name
from lede_cli.matlab.library.text.formatting import number_text
from lede_cli.matlab.runtime import Call, Exact, Library, Runtime
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Strings,
    Value,
    as_int,
    as_numbers,
    as_text,
    boxed,
    is_text,
    tidied,
)

FUNCTIONS = Library()
_DELIMITERS = {"comma": ",", "space": " ", "tab": "\t", "semi": ";", "bar": "|"}
_OPTIONS = {"sheet": 1.0, "range": "", "delimiter": "", "numheaderlines": None, "headerlines": None, "filetype": ""}
_MISSING = frozenset(["NA", "N/A", "#N/A", ".", "..", "-"])


def delimiter_of(value: Value) -> str:
    return _DELIMITERS.get(as_text(value)) or unescaped(as_text(value))


def _lines(runtime: Runtime, path: str) -> list[str]:
    return read_text(runtime, path).rstrip("\n").split("\n")


def _parsed(runtime: Runtime, lines: list[str], delimiter: Value) -> Grid:
    return text_grid(runtime, lines, delimiter_of(delimiter) or likely_delimiter(lines))


def _area(value: Value, first: int) -> Area:
    """From text, or from the numbers of the corners' rows and columns, counted from `first`."""
    if is_text(value):
        return area_of(as_text(value))
    top, left, *ends = [as_int(number) - first for number in as_numbers(value).ravel().tolist()]
    if min(top, left) < 0:
        raise MatlabError("the range is outside the file")
    return (top, left, ends[0] + 1, ends[1] + 1) if ends else (top, left, None, None)


@FUNCTIONS.add("dlmread", call=True)
def dlmread(call: Call, name: Value, delimiter: Value = "", *corner: Value) -> Value:
    runtime, path = call.runtime, located(call.runtime, name)
    top, left, bottom, right = _area(np.array(corner) if len(corner) == 2 else corner[-1], 0) if corner else WHOLE
    rows = _parsed(runtime, [line for line in _lines(runtime, path)[top:] if line.strip()], delimiter)
    if all(row[-1] is None for row in rows):
        rows = [row[:-1] for row in rows]
    grid = cut(runtime, rows, (0, left, bottom and min(bottom - top, len(rows)), right))
    for text in (item for row in grid for item in row if isinstance(item, str)):
        raise MatlabError(f"`{runtime.files.shown(path)}` has `{text[:40]}` where a number should be")
    return numbers_of(grid, 0.0)


FUNCTIONS.add("csvread", call=True)(lambda call, name, *corner: dlmread(call, name, ",", *corner))


def _cell(grid: Grid) -> Cell:
    return Cell(boxed((item for column in zip(*grid) for item in column), (len(grid), len(grid[0]) if grid else 0)))


def _texts(grid: Grid) -> Cell:
    rows = trimmed(grid, (str, Unknown))
    return _cell([[item if isinstance(item, str | Unknown) else "" for item in row] for row in rows])


@FUNCTIONS.add("xlsread", call=True)
def xlsread(call: Call, name: Value, sheet: Value = 1.0, area: Value = "", mode: Value = "") -> tuple[Value, ...]:
    """Dates count as text, as they do where Excel itself reads the file."""
    runtime, path = call.runtime, located(call.runtime, name, ("", ".xls", *WORKBOOKS, ".csv"))
    if is_text(sheet) and ":" in as_text(sheet):
        sheet, area = 1.0, sheet
    is_workbook = suffix_of(path) in WORKBOOKS
    grid = read_sheet(runtime, path, sheet) if is_workbook else _parsed(runtime, _lines(runtime, path), "")
    top, left, bottom, right = area_of(as_text(area))
    if as_text(area) and ":" not in as_text(area):
        bottom, right = top + 1, left + 1
    grid = cut(runtime, grid, (top, left, bottom, right))
    grid = grid if as_text(area) else trimmed(grid)
    if any(isinstance(item, Unknown) for row in grid for item in row):
        if as_text(mode):
            raise Unknown("a date in a spreadsheet", "lede cannot read")
        runtime.warn("xlsread takes dates for text, as on Windows; on other systems MATLAB gives them as numbers")
    raw = [[math.nan if item is None else item for item in row] for row in grid]
    return numbers_of(trimmed(grid, float)), _texts(grid), _cell(raw)


@FUNCTIONS.add("sheetnames", call=True)
def sheetnames(call: Call, name: Value) -> Strings:
    return Strings(boxed(read_workbook(call.runtime, located(call.runtime, name))).T)


def _read(runtime: Runtime, name: Value, options: dict[str, Value]) -> tuple[Grid, bool]:
    """The chosen part of the file, and whether the user has said where it starts."""
    path = located(runtime, name, ("", ".txt", ".csv", ".dat", *WORKBOOKS))
    headings = options["headerlines"] if options["numheaderlines"] is None else options["numheaderlines"]
    skipped, area = 0 if headings is None else max(as_int(headings), 0), _area(options["range"], 1)
    if suffix_of(path) in WORKBOOKS and as_text(options["filetype"]) != "text":
        grid = cut(runtime, read_sheet(runtime, path, options["sheet"])[skipped:], area)
        return trimmed(grid) if area == WHOLE else grid, headings is not None or area != WHOLE
    grid = _parsed(runtime, _lines(runtime, path)[skipped:], options["delimiter"])
    if area == WHOLE:
        grid = list(filter(None, grid))
        width = usual_width(grid)
        while headings is None and len(grid[0] if grid else ()) < width and not _has_number(grid[0]):
            del grid[0]
    return cut(runtime, grid, area), headings is not None or area != WHOLE


def _has_number(row: Sequence[Value]) -> bool:
    return any(isinstance(item, float) for item in row)


@FUNCTIONS.add("readmatrix", call=True)
def readmatrix(call: Call, name: Value, *options: Value) -> Value:
    grid, is_placed = _read(call.runtime, name, named_options("readmatrix", options, _OPTIONS))
    start = 0 if is_placed else next((at for at, row in enumerate(grid) if _has_number(row)), len(grid))
    _refuse_doubtful_heading(grid[start:], is_placed)
    return numbers_of(grid[start:])


def _refuse_doubtful_heading(grid: Grid, is_placed: bool) -> None:
    if not is_placed and len(grid) > 1 and any(isinstance(a, str) and isinstance(b, float) for a, b in zip(*grid[:2])):
        raise Unknown("a first row that mixes names and numbers", "lede reads only with 'NumHeaderLines' or 'Range'")


@FUNCTIONS.add("readcell", call=True)
def readcell(call: Call, name: Value, *options: Value) -> Cell:
    grid, _ = _read(call.runtime, name, named_options("readcell", options, _OPTIONS))
    return _cell([[Unknown("missing", "lede does not have") if item is None else item for item in row] for row in grid])


def _text(item: Value) -> str:
    return number_text(item, 15) if isinstance(item, float) else known(item) or ""


def _column(items: list[Value]) -> Value:
    """Numbers, if most of the items are."""
    for item in items:
        if isinstance(item, Unknown):
            return item
    texts = [item for item in items if isinstance(item, str) and item not in _MISSING]
    if len(texts) <= sum(isinstance(item, float) for item in items):
        return tidied(numbers_of([items]).T)
    return Cell.column(map(_text, items))


@FUNCTIONS.add("readtable", call=True)
def readtable(call: Call, name: Value, *arguments: Value) -> Table:
    own = {"readvariablenames": None, "readrownames": False, "variablenamingrule": "", "preservevariablenames": False}
    options = named_options("readtable", arguments, _OPTIONS | own)
    grid, _ = _read(call.runtime, name, options)
    if options["readvariablenames"] is None:
        has_names = bool(grid) and not _has_number(grid[0])
        _refuse_doubtful_heading(grid, has_names)
    else:
        has_names = is_on(options["readvariablenames"])
    keeps = is_on(options["preservevariablenames"]) or as_text(options["variablenamingrule"]) == "preserve"
    columns = [list(column) for column in zip(*grid)]
    row_names = list(map(_text, columns.pop(0)[has_names:])) if is_on(options["readrownames"]) else []
    names: list[str] = []
    for number, column in enumerate(columns, 1):
        heading = (_text(column[0]) if has_names else "") or f"Var{number}"
        unique = heading = heading if keeps else valid_name(heading)
        for copy in range(1, len(names) + 1):
            unique = f"{heading}_{copy}" if unique in names else unique
        names.append(unique)
    return Table(names, [_column(column[has_names:]) for column in columns], row_names)


@FUNCTIONS.add("importdata", call=True)
def importdata(call: Call, name: Value, delimiter: Value = "", headings: Value = None) -> Exact:
    runtime, path = call.runtime, located(call.runtime, name)
    if suffix_of(path) == ".mat":
        variables = variables_in(runtime, path, read_bytes(runtime, path))
        return Exact(known(*variables.values()) if len(variables) == 1 else variables)
    if suffix_of(path) in WORKBOOKS:
        sheets = [grid for grid in read_workbook(runtime, path).values() if grid]
        if len(sheets) != 1:
            raise Unknown(f"importdata of the several sheets of {os.path.basename(path)}", "lede does not have")
        lines, grid = [], trimmed(sheets[0])
    else:
        lines = [line for line in _lines(runtime, path) if line.strip()]
        grid = _parsed(runtime, lines, delimiter)
    first = next((at for at, row in enumerate(grid) if _has_number(row) and not isinstance(row[-1], str)), len(grid))
    count = first if headings is None else as_int(headings)
    body = cut(runtime, grid[count:], WHOLE)
    labels = max((at + 1 for row in body for at, item in enumerate(row) if isinstance(item, str | Unknown)), default=0)
    numbers = tidied(numbers_of([row[labels:] for row in body]))
    if not body:
        return Exact(Cell.column(lines) if lines else _texts(grid) if grid else EMPTY)
    if labels and labels == len(body[0]):
        raise Unknown("importdata of numbers that have text among them", "lede does not have")
    if not count and not labels:
        return Exact(numbers)
    has_names = bool(count) and len(grid[count - 1]) == len(body[0])
    above = [
        row if not lines or (has_names and at == count - 1) else [lines[at]] for at, row in enumerate(grid[:count])
    ]
    texts = [list(map(_text, row)) for row in cut(runtime, above + [row[:labels] for row in body if labels], WHOLE)]
    result = {"data": numbers, "textdata": _cell(texts)}
    if has_names and not labels:
        result["colheaders"] = Cell.row(texts[count - 1])
    if labels == 1 and not count:
        result["rowheaders"] = result["textdata"]
    return Exact(result)
