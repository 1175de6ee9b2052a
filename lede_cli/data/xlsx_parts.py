"""What must be learnt from the XML inside an .xlsx file, since the reader of workbooks does not tell."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Iterator

from lede_cli.data.cell_ranges import column_number
from lede_cli.errors import LimitError

_FILLED_CELL = rb"""c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>/]*>"""
# A cell that does not say where it is follows the one before.
_UNPLACED_CELL = rb"<(?:\w+:)?c(?:>|\s(?![^<>]*\br=))"
_INDEXES = ("workbook.xml", "_rels/workbook.xml.rels")
_FORMULA = r"<f\b[^<>]*(?:/>|>[^<]*</f>)"
_FAULTY_CELL = rf"""<c r="([A-Z]+)(\d+)"([^<>/]*)>({_FORMULA})?(?:<v>(#[^<]*)</v>|<v ?/>|<v></v>)?</c>"""


def check_extents(data: bytes, most_bytes: int, allow: Callable[[float, float], None]) -> None:
    """The reader makes room for a whole sheet at once, however few of its cells are filled.

    So `allow` is first given the rows and columns of each sheet of a zipped workbook, and raises if they are too many.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            raise LimitError(f"a workbook unpacks to more than the limit of {most_bytes:,} bytes")
        for name in archive.namelist():
            if name.endswith(".xml"):
                cells = re.findall(_FILLED_CELL, text := archive.read(name))
                columns = (column_number(letters[:9].decode().upper()) for letters in {cell[0] for cell in cells})
                allow(max((float(row) for _, row in cells), default=0), max(columns, default=0))
                if re.search(_UNPLACED_CELL, text):
                    rows = re.findall(rb"""row\s[^<>]*?\br=["'](\d+)""", text)
                    widths = [len(re.findall(rb"[<:]c[\s/>]", row)) for row in text.split(b"row>")]
                    allow(max([len(widths), *map(float, rows)]), max(widths))


def faulty_cells(data: bytes, title: str) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each error such as #DIV/0!, and of each formula that was saved with no result."""
    from xml.etree import ElementTree

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book, links = (ElementTree.fromstring(archive.read(f"xl/{part}")) for part in _INDEXES)
        sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == title)
        keys = [value for name, value in sheet.items() if name.endswith("}id")]
        target = next(link.get("Target", "") for link in links if link.get("Id") in keys).lstrip("/").lower()
        name = next(name for name in archive.namelist() if name.lower() in (target, f"xl/{target}"))
        text = archive.read(name).decode("utf-8", "replace")
    for letters, row, attributes, formula, error in re.findall(_FAULTY_CELL, text):
        if error or (formula and 't="str"' not in attributes):
            yield int(row) - 1, column_number(letters) - 1, error or "=formula, saved without its result"
