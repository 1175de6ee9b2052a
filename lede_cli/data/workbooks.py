"""The cells of a sheet in an Excel workbook."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Iterator

from lede_cli import limits
from lede_cli.data.cell_ranges import WHOLE, Area, area_named, column_letters
from lede_cli.data.tables import TITLE_LINES, HeaderFit, Row, Table, cell_of, row_of
from lede_cli.data.xlsx_parts import check_extents, faulty_cells
from lede_cli.errors import LedeError, LimitError, ModelError, Note, Notify, listing


def sheet_table(
    name: str, data: bytes, fit: HeaderFit, notify: Notify, sheet: str | None, cells: str | None
) -> Table | None:
    """`sheet` is a name or a number from 1, and `cells` a range. None if fewer than two rows are filled."""
    area = area_named(cells.replace(" ", "")) if cells else WHOLE
    top, left, bottom, right = area or WHOLE
    if area is None or (bottom and bottom <= top) or (right and right <= left):
        raise ModelError(f"`{cells}` is not a range of cells, such as B2:F80")
    with _reading(name):
        book = _Book(data)

        def table_of(title: str) -> Table | None:
            return _table(name, f"sheet `{title}`" + f", range {cells}" * bool(cells), book.cells(title), area, fit)

        def is_fit(table: Table | None) -> bool:
            return bool(table and fit(table.header.cells, table.rows[0].cells)[0])

        first = table_of(title := _sheet_named(book.titles, sheet))
        if not (sheet or is_fit(first)):
            others = [other for other in book.titles[1:] if is_fit(table_of(other))]
            if others[1:]:
                raise ModelError(f"the first sheet lacks the series, and {listing(others)} have them; choose one")
            if others:
                notify(Note(f"{name}: read the sheet `{others[0]}`, as the first lacks the series"))
                return table_of(others[0])
        if first is None and (sheet or cells):
            raise ModelError(f"there is no header with rows below it in {f'{cells} of ' * bool(cells)}sheet `{title}`")
    return first


def _table(name: str, where: str, grid: list[list[str]], area: Area, fit: HeaderFit) -> Table | None:
    top, left, bottom, right = area
    texts = [row[left:right] for row in grid[top:bottom]]
    margin = min((next(at for at, cell in enumerate(row) if cell) for row in texts if any(row)), default=0)
    every = [row_of(line, "", row[margin:]) for line, row in enumerate(texts, top + 1)]
    filled = [row for row in every if row.cells]
    if len(filled) < 2:
        return None
    position = max(range(min(len(filled) - 1, TITLE_LINES)), key=lambda at: fit(filled[at].cells, filled[at + 1].cells))
    header, *rows = filled[position:]
    empty = [row for row in every if not row.cells and header.line < row.line < rows[-1].line]

    def spot(row: Row, column: int) -> str:
        return f"{where}, cell {column_letters(left + margin + column + 1)}{row.line}"

    return Table(name, header, rows, empty, "", spot)


class _Book:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook

        self._zipped = data if data.startswith(b"PK") else b""
        if self._zipped:
            if b"xl/workbook.xml" not in data:
                raise ModelError("this is not an Excel workbook of the kind .xlsx or .xls; save it as one, or as CSV")
            check_extents(data, limits.WORKBOOK_BYTES, _allow)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.titles = self._book.sheet_names

    def cells(self, title: str) -> list[list[str]]:
        """From A1, in rows of one length."""
        page = self._book.get_sheet_by_name(title)
        _allow(page.total_height + 1, page.total_width + 1)
        grid = [list(map(cell_of, items)) for items in page.to_python(skip_empty_area=False)]
        for row, column, text in faulty_cells(self._zipped, title) if self._zipped else ():
            if row < len(grid) and column < len(grid[row]):
                grid[row][column] = grid[row][column] or text
        return grid


def _allow(rows: float, columns: float) -> None:
    if rows * columns > limits.SHEET_CELLS:
        size = f"{rows:,.0f} rows by {columns:,.0f} columns"
        raise LimitError(f"a sheet of {size} is past the limit of {limits.SHEET_CELLS:,} cells")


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
