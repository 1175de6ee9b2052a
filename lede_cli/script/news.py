"""`learnt_in`: what a path comes to know after period 1."""

from __future__ import annotations

from collections.abc import Iterator

from lede_cli.arrays import Array
from lede_cli.language import syntax as s
from lede_cli.script.context import Context
from lede_cli.script.state import KnownShock, News, State
from lede_cli.script.steady import steady_state
from lede_cli.solvers.foresight import Course


def learnt_in(context: Context, block: s.Command) -> int:
    option = block.options.get("learnt_in")
    if option and not (option.text.isdecimal() and 1 <= float(option.text) < 1e9):
        raise context.script.error(option.at, f"`learnt_in` needs a period from 1 on, not `{option.text}`")
    return int(option.text) if option else 1


def announce(context: Context, block: s.Command) -> None:
    """A later `endval`: new levels of shocks, for good."""
    model, period = context.model, learnt_in(context, block)
    for item in block.items:
        assert isinstance(item, s.Assignment)
        if model.sources.get(item.name, -1) < len(model.variables):
            raise context.script.error(item.at, "with `learnt_in`, endval sets only shocks; the variables follow")
        value = context.in_dynare.number(item.value, item.name, item.at)
        context.state.news += (News(item.at, period, model.sources[item.name], value),)


def revisions(context: Context, state: State, course: Course) -> Iterator[tuple[int, Course]]:
    """Each period in which something is learnt, and the whole course as it is expected from then on."""
    events: list[News | KnownShock] = [*state.news, *(shock for shock in state.known_shocks if shock.learnt > 1)]
    for event in events:
        if event.learnt > course.periods:
            raise context.script.error(event.at, f"this is learnt after the horizon of {course.periods}")
    count = len(context.model.variables)
    for period in sorted({1, *(event.learnt for event in events)}):
        values, steady = course.values.copy(), course.steady.copy()
        permanent = [item for item in state.news if item.learnt == period]
        for item in permanent:
            steady[item.source] = context.require([item.value], "the path")[0]
            values[item.source, course.before + period - 1 :] = steady[item.source]
        if permanent or period == 1:
            steady[:count] = _steady_at(context, steady)
            values[:count, course.before + period - 1 :] = steady[:count, None]
        for shock in (shock for shock in state.known_shocks if shock.learnt == period > 1):
            if not period <= shock.first <= shock.last <= course.periods:
                message = f"a shock learnt in period {period} must fall in periods {period} to {course.periods}"
                raise context.script.error(shock.at, message)
            values[shock.source, course.before + shock.first - 1 : course.before + shock.last] = shock.values
        course = course._replace(values=values, steady=steady)
        yield period, course


def _steady_at(context: Context, levels: Array) -> Array:
    state = context.state
    kept, state.levels[:] = state.levels.copy(), levels.tolist()
    try:
        return steady_state(context).variables
    finally:
        state.levels[:] = kept
