"""The clock, and dates as day numbers."""

from __future__ import annotations

import contextlib
import re
import time
from datetime import datetime, timedelta

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.runtime import Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_int, as_numbers, as_text, as_texts, class_of, is_text, padded

FUNCTIONS = Library()
DAY_OF_1970 = 719529
_MONTHS = "January February March April May June July August September October November December".split()
_FORMS = {
    0: "dd-mmm-yyyy HH:MM:SS",
    1: "dd-mmm-yyyy",
    2: "mm/dd/yy",
    10: "yyyy",
    13: "HH:MM:SS",
    23: "mm/dd/yyyy",
    29: "yyyy-mm-dd",
    30: "yyyymmddTHHMMSS",
    31: "yyyy-mm-dd HH:MM:SS",
}
_PIECE = r"[AP]M|([ymdHMSQF])\1*"
_CODES = {"yyyy": "%Y", "yy": "%y", "mm": "%m", "dd": "%d", "HH": "%H", "MM": "%M", "SS": "%S"}

FUNCTIONS.add("cputime")(lambda: time.process_time())


@FUNCTIONS.add("clock")
def clock() -> Array:
    moment = datetime.now()
    return np.array([[*moment.timetuple()[:5], moment.second + moment.microsecond / 1e6]])


@FUNCTIONS.add("datenum")
def datenum(*parts: Value) -> Array:
    if class_of(parts[0]) in ("char", "string", "cell"):
        return datenum(
            np.array([_read(text.strip(), *parts[1:]).timetuple()[:6] for text in as_texts(parts[0])], float)
        )
    arrays = [as_numbers(part) for part in parts]
    if len(arrays) == 1:
        if arrays[0].shape[1] not in (3, 6):
            return arrays[0]
        arrays = list(arrays[0].T)
    year, month, day, *rest = arrays
    months = (12 * (year - 1970) + np.maximum(month, 1) - 1).astype("int64").astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(float) + DAY_OF_1970 + day - 1
    return days + sum(part / length for part, length in zip(rest, (24, 1440, 86400)))


def _read(text: str, form: Value = None) -> datetime:
    """Only a form with the whole year is read, as MATLAB takes what is left out from today's date."""
    codes = _CODES | {"mmm": "%b", "mmmm": "%B", "QQ": "Q%m"}
    for pattern in [_FORMS[number] for number in (0, 1, 23, 29, 31)] if form is None else [as_text(form)]:
        if "yyyy" in pattern:
            with contextlib.suppress(ValueError):
                moment = datetime.strptime(text, re.sub(_PIECE, lambda found: codes[found[0]], pattern))
                return moment.replace(month=3 * moment.month - 2) if "QQ" in pattern else moment
    raise Unknown(text, "lede cannot read as a date")


@FUNCTIONS.add("now")
def now() -> float:
    return float(datenum(clock())[0])


@FUNCTIONS.add("etime")
def etime(end: Value, start: Value) -> Array:
    later, earlier = as_numbers(end), as_numbers(start)
    return 86400 * (datenum(later[:, :3]) - datenum(earlier[:, :3])) + (later - earlier)[:, 3:] @ [3600, 60, 1]


@FUNCTIONS.add("date")
def date() -> Value:
    return datestr(now(), 1.0)


@FUNCTIONS.add("datestr")
def datestr(when: Value, form: Value = None) -> Value:
    days = datenum(when) if as_numbers(when).shape[1] == 6 else as_numbers(when)
    form = float(not (days % 1).any()) if form is None else form
    pattern = as_text(form) if is_text(form) else _FORMS[as_int(form)]
    moments = [datetime(1970, 1, 1) + timedelta(seconds=round((day - DAY_OF_1970) * 86400, 3)) for day in days.flat]
    return padded([_written(moment, pattern) for moment in moments])


def _written(moment: datetime, pattern: str) -> str:
    def piece(found: re.Match[str]) -> str:
        if found[0] in ("mmm", "mmmm"):
            return _MONTHS[moment.month - 1][: 3 if found[0] == "mmm" else None]
        return f"Q{(moment.month + 2) // 3}" if found[0] == "QQ" else moment.strftime(_CODES[found[0]])

    return re.sub(_PIECE, piece, pattern)
