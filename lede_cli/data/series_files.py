"""The series that `initval_file` and `histval_file` read."""

from __future__ import annotations

import csv
from typing import NamedTuple

from lede_cli.errors import ModelError, Place
from lede_cli.language.decoding import decode


class SeriesFile(NamedTuple):
    """`dates` has the first cell of each row, in lower case, if that column holds dates."""

    columns: dict[str, list[float]]
    dates: list[str]


def read_series(path: str, data: bytes, names: list[str], place: Place) -> SeriesFile:
    """The columns of a CSV file that have these names."""
    text = decode(data, path)
    try:
        header, *rows = [[cell.strip() for cell in row] for row in csv.reader(text.split("\n")) if any(row)]
    except (csv.Error, ValueError):
        raise ModelError(f"{path} needs a header of names, and a row of numbers for each period", place) from None
    columns: dict[str, list[float]] = {name: [] for name in names if name in header}
    if twice := [name for name in columns if header.count(name) > 1]:
        raise ModelError(f"{path} has two columns for `{twice[0]}`", place)
    positions = {name: header.index(name) for name in columns}
    for number, row in enumerate(rows, 1):
        if len(row) != len(header):
            raise ModelError(f"row {number} of {path} has {len(row)} cells, and its header {len(header)}", place)
        for name, position in positions.items():
            try:
                columns[name].append(float(row[position] or "nan"))
            except ValueError:
                raise ModelError(f"row {number} of {path} has `{row[position]}` for `{name}`", place) from None
    return SeriesFile(columns, [] if header[0] in columns else [row[0].lower() for row in rows])
