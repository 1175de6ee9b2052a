"""The parts of a date that is held as a day number."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.numbers._arguments import broadcast, reals
from lede_cli.matlab.library.system.times import DAY_OF_1970, datenum
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Cell, Value, class_of

FUNCTIONS = Library()


def _parts(when: Value, *form: Value) -> list[Array]:
    """The year, month, day, hour, minute and second, each shaped as the dates are."""
    days = datenum(when, *form) if isinstance(when, Cell) or class_of(when) in ("char", "string") else reals(when)
    whole, milliseconds = np.divmod(np.round((days - DAY_OF_1970) * 86_400_000), 86_400_000)
    dates = whole.astype("int64").astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    years, month = np.divmod(months.astype(float), 12)
    hours, rest = np.divmod(milliseconds, 3_600_000)
    parts = [years + 1970, month + 1, (dates - months).astype(float) + 1, hours, rest // 60_000, rest % 60_000 / 1000]
    return [np.where(np.isfinite(days), part, np.nan) for part in parts]


@FUNCTIONS.add("datevec", call=True)
def datevec(call: Call, when: Value, *form: Value) -> Value:
    parts = _parts(when, *form)
    return tuple(parts) if call.nargout > 1 else np.column_stack([part.ravel("F") for part in parts])


FUNCTIONS.add("year")(lambda *when: _parts(*when)[0])
FUNCTIONS.add("month")(lambda *when: _parts(*when)[1])
FUNCTIONS.add("day")(lambda *when: _parts(*when)[2])
FUNCTIONS.add("quarter")(lambda *when: (_parts(*when)[1] + 2) // 3)
FUNCTIONS.add("weekday")(lambda when: (datenum(*_parts(when)[:3]) - 2) % 7 + 1)


@FUNCTIONS.add("eomday")
def eomday(year: Value, month: Value) -> Array:
    years, months = broadcast(reals(year), reals(month))
    return datenum(years, months + 1, 1.0) - datenum(years, months, 1.0)
