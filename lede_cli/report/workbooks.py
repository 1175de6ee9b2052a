"""Tables as an Excel workbook, with a sheet for each."""

from __future__ import annotations

import datetime
import io
import math
import re
import tempfile
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from lede_cli.errors import OutputError, printable
from lede_cli.report.table import Cell, Table

# Excel's own limits.
MOST_ROWS, MOST_COLUMNS, _LONGEST_TEXT, _LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
# A sheet that streams its rows holds a file open.
_MOST_STREAMED = 100


class _Exact(float):
    """xlsxwriter formats a number with 16 digits, and some need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper()


class _Book:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._bold = book.add_format({"bold": True, "bottom": 1})
        self._taken = {"history"}  # Excel keeps this name for itself
        self.contents: list[tuple[str, str, str]] = []

    def sheet(self, name: str, columns: Sequence[str], frozen: int = 0) -> Any:
        stem = re.sub(r"[\[\]:*?/\\']", "_", printable(name))
        name, count = stem[:_LONGEST_NAME], 1
        while name.lower() in self._taken:
            count += 1
            name = stem[: _LONGEST_NAME - len(f" ({count})")] + f" ({count})"
        self._taken.add(name.lower())
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, frozen)
        for index, column in enumerate(columns):
            sheet.set_column(index, index, min(max(len(column) + 2, 13), 40))
        _write_row(sheet, 0, columns, self._bold)
        return sheet

    def add(self, table: Table) -> None:
        """Rows that one sheet cannot hold go on in the next."""
        columns = table.columns
        if len(columns) > MOST_COLUMNS:
            raise OutputError(
                f"the table `{table.name}` has {len(columns):,} columns, and a sheet holds {MOST_COLUMNS:,}; "
                "choose some with --var, or write .csv or .mat"
            )

        def fresh() -> Any:
            sheet = self.sheet(table.name, columns, len(table.keys) if table.repeated is None else table.repeated)
            self.contents.append((sheet.name, table.name, table.title))
            return sheet

        sheet, row = fresh(), 1
        for part in table.parts():
            for cells in part.cells():
                if row == MOST_ROWS:
                    sheet, row = fresh(), 1
                _write_row(sheet, row, cells)
                row += 1


def _write_row(sheet: Any, row: int, cells: Sequence[Cell], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, str):
            _write_text(sheet, row, column, printable(cell), style)
        elif cell is not None and math.isfinite(cell):
            sheet.write_number(row, column, cell if isinstance(cell, int) else _Exact(cell + 0.0))
        elif cell is not None and math.isinf(cell):
            sheet.write_string(row, column, "inf" if cell > 0 else "-inf")


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _LONGEST_TEXT:
        raise OutputError(
            f"a cell of `{sheet.name}` has {len(text):,} characters, and Excel holds {_LONGEST_TEXT:,}; write .csv"
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take it for XML of its own. In pieces it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def workbook(tables: Sequence[Table]) -> bytes:
    """If a sheet could not take its table's name, a last sheet lists them all."""
    data = io.BytesIO()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        options = {"constant_memory": len(tables) <= _MOST_STREAMED, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(data, options) as file:
            # A fixed date, so that the same tables give the same bytes.
            file.set_properties({"created": datetime.datetime(2000, 1, 1)})
            book = _Book(file)
            for table in tables:
                book.add(table)
            if any(sheet != name for sheet, name, _ in book.contents):
                index = book.sheet("contents", ["sheet", "table", "title"])
                index.set_column(0, 2, 45)
                for row, cells in enumerate(book.contents, 1):
                    _write_row(index, row, cells)
    return data.getvalue()
