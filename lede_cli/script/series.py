"""`initval_file`, `histval_file` and `datafile`: history, shocks and terminal values from a file of series."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, counted, listing
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.script.state import Series


def load_trajectory(execution: Execution, command: s.Command) -> None:
    try:
        execution.state.series = _read(execution, command)
    except LedeError as error:
        # Only a result that needs these values fails.
        execution.state.lost["path"] = Unknown("", "", failure=error)


def load_history(execution: Execution, command: s.Command) -> None:
    state, model, lag = execution.state, execution.model, execution.model.reach[0]
    try:
        series = _read(execution, command)
        values = _first_rows(execution, series, lag)
        needed = {(source, shift + 1) for _, _, source, shift in model.dynamic_entries if shift < 0}
        _require(execution, series, [source for source, period in needed if np.isnan(values[source, period - 1])])
    except LedeError as error:
        state.lost["history"] = Unknown("", "", failure=error)
        return
    given = np.argwhere(np.isfinite(values)).tolist()
    state.history = {(source, row + 1 - lag): float(values[source, row]) for source, row in given}
    state.lost.pop("history", None)


def lay_out(execution: Execution, series: Series, values: Array) -> None:
    """Fill the columns of a path, from its longest lag to its longest lead."""
    rows, model = _first_rows(execution, series, values.shape[1]), execution.model
    written = [*range(len(model.shown)), *range(len(model.variables), len(model.names))]
    _require(execution, series, [source for source in written if not np.isfinite(rows[source]).all()])
    values[:] = np.where(np.isnan(rows), values, rows)


def _first_rows(execution: Execution, series: Series, count: int) -> Array:
    if series.values.shape[1] < count:
        rows = counted(series.values.shape[1], "row")
        raise execution.script.error(
            series.at, f"{series.name} gives {rows}; with the lags and leads this needs {count}"
        )
    return series.values[:, :count]


def _require(execution: Execution, series: Series, lacking: list[int]) -> None:
    if lacking:
        names = listing(execution.model.names[source] for source in sorted(set(lacking)))
        raise execution.script.error(series.at, f"{series.name} lacks values for {names}")


def _read(execution: Execution, command: s.Command) -> Series:
    error, model = execution.script.error, execution.model
    option = command.options.get("datafile") or command.options.get("filename")
    if option is None:
        raise error(command.at, f"lede reads `{command.keyword}` only from a `datafile`")
    name = option.text.strip("'\"")
    from lede_cli.script.datafile import load_path_values

    found = load_path_values(execution, name, execution.place(option.at))
    length = len(found.values)
    values = np.full((len(model.names), length), np.nan)
    values[[model.sources[key] for key in found.names]] = found.values.T
    spellings = [
        [label.lower() for label in labels] for labels in (found.written, found.dates.labels if found.dates else ())
    ]

    def row(key: str) -> int | None:
        if (given := command.options.get(key)) is None:
            return None
        text = given.text.strip("'\"").lower()
        for labels in () if text.isdecimal() else spellings:
            if (date := text if text in labels else text.removesuffix("y")) in labels:
                return labels.index(date) + 1
        if not text.isdecimal() or not 1 <= float(text) <= length + (key == "first_simulation_period"):
            raise error(given.at, f"{name} has no row `{given.text}`")
        return int(text)

    first, start, last, count = map(row, ("first_obs", "first_simulation_period", "last_obs", "nobs"))
    lag = model.reach[0]
    if start is not None and (start <= lag or first not in (None, start - lag)):
        raise error(command.at, f"`first_simulation_period` must come {counted(lag, 'row')} after the first one used")
    first = first if start is None else start - lag
    if last and count and first not in (None, last - count + 1):
        raise error(command.at, "`first_obs`, `last_obs` and `nobs` do not agree")
    first = first or (last - count + 1 if last and count else 1)
    last = last or (first + count - 1 if count else length)
    if not 1 <= first <= last <= length:
        raise error(command.at, f"{name} has no rows {first} to {last} with the model's names")
    return Series(command.at, name, values[:, first - 1 : last])
