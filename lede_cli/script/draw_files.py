"""Reads the `draws` table of `lede estimate`."""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np
import orjson

from lede_cli.arrays import Array
from lede_cli.data.table_files import table_in
from lede_cli.data.tables import is_number
from lede_cli.errors import ModelError, Note, Notify
from lede_cli.language.decoding import read_bytes

_KEYS = ("chain", "draw", "log_posterior")
_HOW = "Save them with `lede estimate MODEL -o DIR/`, and give DIR/draws.csv."


class PosteriorDraws(NamedTuple):
    """`values` has a row for each draw, and a column for each of `names`."""

    source: str
    names: tuple[str, ...]
    values: Array


def read_draws(path: str | os.PathLike[str], notify: Notify) -> PosteriorDraws:
    """From a CSV file, the folder of `-o DIR/`, or all the tables in JSON."""
    name = os.path.join(path, "draws.csv") if os.path.isdir(path) else os.fspath(path)
    if ".unfinished." in os.path.basename(name):
        notify(Note(f"{name} holds the draws of a run that was interrupted, which may not have converged", None, True))
    data = read_bytes(name)
    draws = _from_json(name, data) if data.lstrip().startswith(b"{") else _from_table(name, data, notify)
    if not draws.values.size:
        raise ModelError(f"{name} holds no draws", None, [_HOW])
    return draws


def _parameters(headings: list[str]) -> list[int]:
    """A key column has a trailing `_` if a parameter has its name."""
    keys = {max((h for h in headings if h.rstrip("_") == key), key=len, default=None) for key in _KEYS}
    return [number for number, heading in enumerate(headings) if heading and heading not in keys]


def _from_json(name: str, data: bytes) -> PosteriorDraws:
    try:
        rows = orjson.loads(data)["draws"]
        headings = list(rows[0]) if rows else []
        names = tuple(headings[number] for number in _parameters(headings))
        values = np.array([[float(row[each]) for each in names] for row in rows])
    except (ValueError, KeyError, TypeError):
        raise ModelError(f"{name} has no table `draws` of numbers", None, [_HOW]) from None
    return PosteriorDraws(name, names, values)


def _from_table(name: str, data: bytes, notify: Notify) -> PosteriorDraws:
    def fit(cells: list[str], below: list[str]) -> tuple[int, ...]:
        return sum(key in cells for key in (*_KEYS, "parameter")), bool(below) and all(map(is_number, below))

    table = table_in(name, data, fit, notify)
    if table is None or {"parameter", "value"} <= set(table.header.cells):
        raise ModelError(f"{name} holds no draws" + ", but estimates, which --params takes" * bool(table), None, [_HOW])
    headings, columns = table.squared().header.cells, _parameters(table.header.cells)
    if twice := [number for number in columns if headings[number] in headings[:number]]:
        raise table.error(table.header, twice[0], f"there are two columns for `{headings[twice[0]]}`")
    values = np.array([table.numbers(column, "every draw needs every value") for column in columns]).T
    return PosteriorDraws(name, tuple(headings[column] for column in columns), values)
