"""The observations that a statement uses."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.data.observations import Dates, Observations
from lede_cli.errors import ModelError, Note, Notify, Place, counted
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution
from lede_cli.script.options import Options

# Among the options: the `nobs` that a statement left, as opposed to one that the file states.
_LEFT = "nobs_left"


class Sample(NamedTuple):
    """`values` (T × p) are the rows from row `first` of the file, in logs under `loglinear`. NaN is missing.

    `means` (p) are what `prefilter` removes from them. `times` (T) are what a trend's slope multiplies.
    """

    source: str
    names: tuple[str, ...]
    values: Array
    means: Array
    dates: Dates | None
    first: int
    presample: int
    prefilter: bool
    times: Array


def load_sample(execution: Execution, given: Any, names: tuple[str, ...]) -> Sample:
    """`given` is a file or a frame in place of the statement's `datafile`."""
    from lede_cli.script.datafile import load_observations

    options = Options(execution)
    sheet, cells = options.text("xls_sheet"), options.text("xls_range")
    stated, place = options.text("datafile"), options.place("datafile")
    if given is None and stated is None:
        raise ModelError("there is no data: give --data FILE, or the option `datafile` in the model file")
    read = load_observations(execution, given, names, stated=stated, sheet=sheet, cells=cells, place=place)
    first, count = _rows(read, options, execution.notify)
    rows = slice(first - 1, first - 1 + count)
    values, presample = read.values[rows], options.whole_number("presample", 0, least=0)
    if presample >= count:
        raise ModelError(
            f"presample={presample} leaves none of the {counted(count, 'period')}", options.place("presample")
        )
    if np.isnan(values[presample:]).all():
        raise ModelError(f"{read.source} has no observation in rows {first + presample} to {first + count - 1}", place)
    if options.flag("loglinear") and not options.flag("logdata"):
        values = _in_logs(read, values, first, options.place("loglinear"))
    prefilter, times = options.flag("prefilter"), np.arange(first, first + count, dtype=float)
    means = np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0).clip(1) * prefilter
    dates = read.dates[rows] if read.dates else None
    return Sample(
        read.source, names, values, means, dates, first, presample, prefilter, times - times.mean() * prefilter
    )


def leave_rows(execution: Execution, sample: Sample, at: int) -> None:
    """As in Dynare, the rows that a statement used are the defaults of later ones."""
    options = execution.state.options
    options.setdefault("first_obs", s.Option(at, str(sample.first)))
    if "nobs" not in options or options["nobs"] == options.get(_LEFT):
        options["nobs"] = options[_LEFT] = s.Option(at, str(len(sample.values)))


def _rows(read: Observations, options: Options, notify: Notify) -> tuple[int, int]:
    """The first row, and the number of rows."""
    labels, total = [label.lower() for label in read.dates.labels] if read.dates else [], len(read.values)
    stated = (options.text("first_obs") or "").lower()
    is_date = stated in labels and not (stated.isdigit() and int(stated) <= total)
    first = labels.index(stated) + 1 if is_date else options.whole_number("first_obs", 1, least=1)
    if first > total:
        raise ModelError(
            f"first_obs={first}, but {read.source} has {counted(total, 'row')}", options.place("first_obs")
        )
    count = options.whole_number("nobs", total - first + 1, least=1)
    if options.get(_LEFT) is not None and options.get(_LEFT) == options.get("nobs"):
        if first - 1 + count < total:
            message = (
                f"as in Dynare, this statement leaves nobs={count} in force, so a later one uses only rows {first} to"
                f" {first - 1 + count} of the {total} in {read.source}. To use more, set `options_.nobs` between them"
            )
            notify(Note(message, options.place("nobs"), warning=True))
        return first, min(count, total - first + 1)
    if first - 1 + count > total:
        message = f"nobs={count} from row {first} needs {first - 1 + count} rows, but {read.source} has {total}"
        raise ModelError(message, options.place("nobs"))
    return first, count


def _in_logs(read: Observations, values: Array, first: int, place: Place | None) -> Array:
    for row, column in np.argwhere(values <= 0)[:1].tolist():
        found = f"`{read.names[column]}` is {values[row, column]:g} in observation {first + row} of {read.source}"
        advice = "If the data are in logs already, add the option `logdata`, or the flag --logdata."
        raise ModelError(f"`loglinear` takes logs of the data, but {found}", place, [advice])
    return np.log(values)
