"""The cells of a table saved as text, whatever its encoding and separator."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from lede_cli import limits
from lede_cli.data.tables import TITLE_LINES, HeaderFit, Row, Table, is_number, plain, row_of
from lede_cli.errors import LimitError
from lede_cli.language.decoding import decode

_DELIMITERS = ";\t,| "
# A quote opens a cell only at the cell's start, and closes it only at its end, so a stray one swallows no rows.
_RECORD = re.compile(r"""((?:(?<![^;\t,|\n])"(?:[^"]++|"")*+"(?![^;\t,|\n])|[^"\n]++|")*+)(?:\n|\Z)""")


def text_table(name: str, data: bytes, fit: HeaderFit) -> Table | None:
    """None if the file has fewer than two lines."""
    text = plain(decode(data, name))
    if text.rstrip(_DELIMITERS + "\n").count("\n") > limits.PERIODS + TITLE_LINES:
        raise LimitError(f"{name} has more than the limit of {limits.PERIODS:,} rows")
    records = list(_records(text.rstrip("\n")))
    lines = [(number, line) for number, line in records if line.strip(_DELIMITERS + '"`')]
    if lines and lines[0][1].startswith("```"):  # pasted from Markdown
        del lines[0]
    if len(lines) < 2:
        return None
    position, delimiter = _header([line for _, line in lines[: TITLE_LINES + 1]], fit)
    header, *rows = (_row(number, line, delimiter) for number, line in lines[position:])
    filled = {number for number, _ in lines}
    empty = [Row(n, line, []) for n, line in records if header.line < n < lines[-1][0] and n not in filled]
    if _has_row_names(header, rows):
        header = header._replace(cells=["", *header.cells], width=header.width + 1)
    return Table(name, header, rows, empty, delimiter)


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number. A line break inside a quoted cell becomes a space."""
    number = 1
    for record in _RECORD.findall(text):
        yield number, record.replace("\n", " ")
        number += 1 + record.count("\n")


def _row(number: int, line: str, delimiter: str) -> Row:
    try:
        cells = next(
            csv.reader([line.strip() if delimiter == " " else line], delimiter=delimiter, skipinitialspace=True), []
        )
    except csv.Error:
        cells = [line]
    return row_of(number, line, [cell.strip().strip("\u200b\ufeff") for cell in cells])


def _header(lines: list[str], fit: HeaderFit) -> tuple[int, str]:
    """The position of the header among the lines, and the delimiter."""
    fits = {}
    for delimiter in _DELIMITERS:
        cells = [_row(0, line, delimiter).cells for line in lines] + [[]]
        for position in range(min(len(lines), TITLE_LINES)):
            fits[position, delimiter] = fit(cells[position], cells[position + 1])
    return max(sorted(fits, key=lambda option: option[0]), key=fits.__getitem__)


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """R, and text aligned by spaces, leave out the heading of a first column of labels."""

    def is_named(row: Row) -> bool:
        if row.width != header.width + 1 or not row.cells:
            return False
        is_quoted = row.text.startswith('"') and row.text.count('"') == 2 and row.cells[0].isdigit()
        return is_quoted or (not is_number(row.cells[0]) and any(map(str.isdigit, row.cells[0])))

    return (
        bool(header.cells and header.cells[0])
        and any(len(row.cells) > header.width for row in rows)
        and all(map(is_named, rows))
    )
