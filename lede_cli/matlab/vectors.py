"""Series from the variables of a .mat or .m file: a vector for each name, or a saved `dseries`."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array
from lede_cli.data.observations import PER_YEAR, Dates, Observations
from lede_cli.data.wanted import Wanted, note_respelt
from lede_cli.errors import LimitError, ModelError, Note, Notify
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import Cell, Value, as_texts, class_of, is_text, shape_of

_UNITS = {"y": "year", "a": "year", "h": "half-year", "s": "half-year", "q": "quarter", "m": "month"}


def series_among(source: str, variables: Mapping[str, Value], wanted: Wanted, notify: Notify) -> Observations:
    variables = {**variables, **_dseries_columns(source, variables)}
    held = [name for name in variables if not name.endswith("__")]
    positions = wanted.positions(held)
    if lacking := wanted.lacking(positions, held):
        raise ModelError(f"{source} has no variable {lacking}")
    for name, found in positions.items():
        if found[1:]:
            raise ModelError(f"{source} has both `{held[found[0]]}` and `{held[found[1]]}` for `{name}`")
    spelt = {name: held[found[0]] for name, found in positions.items()}
    note_respelt(source, spelt, notify)
    columns = {key: _vector(source, key, variables[key], wanted.optional) for key in spelt.values()}
    shortest, longest = (pick(columns, key=lambda key: len(columns[key])) for pick in (min, max))
    length = len(columns[longest])
    if len(columns[shortest]) < length and not wanted.optional:
        message = f"`{longest}` has {length:,} values in {source}, but `{shortest}` has {len(columns[shortest]):,}"
        raise ModelError(f"{message}; put NaN in the periods that it lacks")
    values = np.full((length, len(columns)), np.nan)
    for position, column in enumerate(columns.values()):
        values[: len(column), position] = column
    return Observations(source, tuple(spelt), values, _dates(source, variables, length, notify))


def _vector(source: str, name: str, value: Value, optional: bool) -> Array:
    subject = f"`{name}` in {source}"
    array = np.asarray(value) if isinstance(known(value), float | complex | bool | np.ndarray) else None
    if array is None or array.dtype.kind not in "fcbiu":
        raise ModelError(f"{subject} must hold numbers, but is of the class `{class_of(value)}`")
    if array.size > limits.PERIODS:
        raise LimitError(f"{subject} has more than the limit of {limits.PERIODS:,} rows")
    if array.size != max(array.shape, default=1) if array.size else not optional:
        raise ModelError(f"{subject} must be one row or column, but is {' by '.join(map(str, shape_of(value)))}")
    array = array.ravel()
    faults = (array.imag != 0) & ~np.isnan(array.real) | (np.isinf(array) & (not optional))
    for row in np.flatnonzero(faults)[:1]:
        what = ("complex", "a negative number") if array[row].imag else ("infinite", "zero")
        raise ModelError(
            f"row {row + 1} of {subject} is {what[0]}, as the log of {what[1]} is; NaN marks it as missing"
        )
    return array.real.astype(float)


def _dseries_columns(source: str, variables: Mapping[str, Value]) -> dict[str, Value]:
    names, data = variables.get("NAMES__"), variables.get("DATA__")
    if data is None or not (isinstance(names, Cell) or is_text(names)):
        return {}
    texts, matrix = [text.strip() for text in as_texts(names)], np.atleast_2d(known(data))
    if matrix.shape[1:] != (len(texts),):
        raise ModelError(f"`DATA__` in {source} must have a column for each of `NAMES__`")
    return {name: matrix[:, [position]] for position, name in enumerate(texts)}


def _dates(source: str, variables: Mapping[str, Value], length: int, notify: Notify) -> Dates | None:
    """From `INIT__`, as `1950Q1`. A bare number is a year."""
    if (start := variables.get("INIT__")) is None:
        return None
    text = f"{start:g}" if isinstance(start, float) else start if isinstance(start, str) else ""
    if found := re.fullmatch(r"(\d{1,4})(?:[ya]|([hsqm])(\d\d?))?", text.strip().lower(), re.ASCII):
        unit, part, stated = _UNITS[found[2] or "y"], int(found[3] or 1), variables.get("FREQ__")
        if 1 <= part <= PER_YEAR[unit] and (not isinstance(stated, float) or stated == PER_YEAR[unit]):
            first = int(found[1]) * PER_YEAR[unit] + part - 1
            # Series without dates are saved as starting in the year 1.
            return None if (unit, first) == ("year", 1) else Dates(unit, range(first, first + length))
    notify(Note(f"`INIT__` and `FREQ__` in {source} give no year, quarter or month, so the periods have no dates"))
    return None
