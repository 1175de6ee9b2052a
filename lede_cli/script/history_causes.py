"""When no path is found: whether `histval` is at fault, by starting a stock from 0."""

from __future__ import annotations

from collections.abc import Callable

from lede_cli.errors import SearchError, ignore, listing
from lede_cli.script.execution import Execution
from lede_cli.solvers.paths.stacked import Trajectory


def with_history_cause(
    error: SearchError, execution: Execution, trajectory: Trajectory, solve: Callable[[Trajectory], object]
) -> SearchError:
    """The error stands unless a path is found once what `histval` leaves out starts from its terminal value."""
    model, given = execution.model, execution.state.history
    blocks = [command for command in execution.script.commands if command.keyword == "histval"]
    if given is None or not blocks or execution.notify is ignore:
        return error
    values, last = trajectory.values.copy(), trajectory.before - 1
    needed = {(source, period) for _, _, source, shift in model.dynamic_entries for period in range(shift + 1, 1)}
    omitted = [
        (source, period)
        for source, period in sorted(needed - given.keys())
        if trajectory.steady[source] and not values[source, last + period]
    ]
    if not omitted:
        return error
    for source, period in omitted:
        values[source, last + period] = trajectory.steady[source]
    try:
        solve(trajectory._replace(values=values))
    except SearchError:
        return error
    place = execution.place(blocks[-1].at)
    names = listing(dict.fromkeys(model.names[source] for source, _ in omitted), 4)
    entries = listing((f"{model.names[at]}({period}) = {trajectory.steady[at]:.6g};" for at, period in omitted), 4)
    details = [
        f"The histval on line {place.line} leaves {names} at 0: as in Dynare, what it does not set starts from 0.",
        f"With {entries} in histval, a path is found.",
    ]
    return SearchError(error.message, place, details)
