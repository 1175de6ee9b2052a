"""The cells of a sheet in an Excel workbook."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Callable, Iterator
from typing import Any

from lede_cli import limits
from lede_cli.data.tables import TITLE_LINES, HeaderFit, Row, Table, cell_of, row_of
from lede_cli.errors import LedeError, LimitError, ModelError, listing

# The top, left, bottom and right of a slice. An end that is not given is None.
Area = tuple[int, int, int | None, int | None]
WHOLE: Area = (0, 0, None, None)
_AREA = r"([A-Z]{0,3})(\d{0,7})(?:(?::|\.\.)([A-Z]{0,3})(\d{0,7}))?"
_FILLED_CELL = rb"""c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>/]*>"""


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _column_letters(number: int) -> str:
    return _column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def area_named(text: str) -> Area | None:
    """From a range such as `B2:D9`."""
    if not (found := re.fullmatch(_AREA, text.upper().replace("$", ""), re.ASCII)):
        return None
    left, top, right, bottom = (part or "" for part in found.groups())
    corner = max(int(top or 0) - 1, 0), max(_column_number(left) - 1, 0)
    return *corner, int(bottom or 0) or None, _column_number(right) or None


def check_extents(data: bytes, most_bytes: int, allow: Callable[[float, float], None]) -> None:
    """The reader makes room for a whole sheet at once, however few of its cells are filled.

    So `allow` is first given the rows and columns of each sheet of a zipped workbook, and raises if they are too many.
    """
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            raise LimitError(f"a workbook unpacks to more than the limit of {most_bytes:,} bytes")
        for name in archive.namelist():
            if name.endswith(".xml"):
                cells = re.findall(_FILLED_CELL, archive.read(name))
                columns = (_column_number(letters[:9].decode().upper()) for letters in {cell[0] for cell in cells})
                allow(max((float(row) for _, row in cells), default=0), max(columns, default=0))


def sheet_table(name: str, data: bytes, fit: HeaderFit, sheet: str | None, cells: str | None) -> Table | None:
    """`sheet` is a name or a number from 1, and `cells` a range. None if fewer than two rows are filled."""
    area = area_named(cells.replace(" ", "")) if cells else WHOLE
    top, left, bottom, right = area or WHOLE
    if area is None or (bottom and bottom <= top) or (right and right <= left):
        raise ModelError(f"`{cells}` is not a range of cells, such as B2:F80")
    title, others, grid = _grid(name, data, sheet)
    texts = [list(map(cell_of, items[left:right])) for items in grid[top:bottom]]
    margin = min((next(at for at, cell in enumerate(row) if cell) for row in texts if any(row)), default=0)
    every = [row_of(line, "", row[margin:]) for line, row in enumerate(texts, top + 1)]
    filled = [row for row in every if row.cells]
    where = f"sheet `{title}`" + (f", range {cells}" if cells else "")
    if len(filled) < 2:
        if others or cells:
            hint = f"; `--xls-sheet` chooses another, such as `{others[0]}`" if others and not sheet else ""
            raise ModelError(f"{name}, {where}, has no header with rows of numbers below it{hint}")
        return None
    position = max(range(min(len(filled) - 1, TITLE_LINES)), key=lambda at: fit(filled[at].cells, filled[at + 1].cells))
    header, *rows = filled[position:]
    empty = [row for row in every if not row.cells and header.line < row.line < rows[-1].line]

    def spot(row: Row, column: int) -> str:
        return f"{where}, cell {_column_letters(left + margin + column + 1)}{row.line}"

    return Table(name, header, rows, empty, "", spot)


def _grid(name: str, data: bytes, sheet: str | None) -> tuple[str, list[str], list[list[Any]]]:
    """The sheet's name, those of the others, and its items from the cell A1."""
    from python_calamine import CalamineWorkbook

    def allow(rows: float, columns: float) -> None:
        if rows * columns > limits.SHEET_CELLS:
            size = f"{rows:,.0f} rows by {columns:,.0f} columns"
            raise LimitError(f"a sheet of {size} is past the limit of {limits.SHEET_CELLS:,} cells")

    with _reading(name):
        if data.startswith(b"PK"):
            if b"xl/workbook.xml" not in data:
                raise ModelError("this is not an Excel workbook of the kind .xlsx or .xls; save it as one, or as CSV")
            check_extents(data, limits.WORKBOOK_BYTES, allow)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        title = _sheet_named(book.sheet_names, sheet)
        page = book.get_sheet_by_name(title)
        allow(page.total_height + 1, page.total_width + 1)
        return title, [other for other in book.sheet_names if other != title], page.to_python(skip_empty_area=False)


def _sheet_named(titles: list[str], sheet: str | None) -> str:
    by_key = {str(number): title for number, title in enumerate(titles, 1)} | {title.lower(): title for title in titles}
    if (title := by_key.get(sheet.lower()) if sheet else titles[0]) is None:
        raise ModelError(f"there is no sheet `{sheet}`; it has {listing(titles)}")
    return title


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except LedeError as error:
        raise type(error)(f"{name}: {error.message}") from None
    except KeyboardInterrupt:
        raise
    except BaseException:  # a panic in the reader is no Exception
        raise ModelError(f"{name} is damaged, is locked by a password, or is not a workbook") from None
