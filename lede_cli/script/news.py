"""`learnt_in`: what a path comes to know after period 1."""

from __future__ import annotations

from collections.abc import Iterator

from lede_cli.arrays import Array
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution
from lede_cli.script.state import KnownShock, News, State
from lede_cli.script.steady import steady_state
from lede_cli.solvers.paths.stacked import Trajectory


def learnt_in(execution: Execution, block: s.Command) -> int:
    option = block.options.get("learnt_in")
    if option and not (option.text.isdecimal() and 1 <= float(option.text) < 1e9):
        raise execution.script.error(option.at, f"`learnt_in` needs a period from 1 on, not `{option.text}`")
    return int(option.text) if option else 1


def announce(execution: Execution, block: s.Command) -> None:
    """A later `endval`: new levels of shocks, for good."""
    model, period = execution.model, learnt_in(execution, block)
    for item in block.items:
        assert isinstance(item, s.Assignment)
        if model.sources.get(item.name, -1) < len(model.variables):
            raise execution.script.error(item.at, "with `learnt_in`, endval sets only shocks; the variables follow")
        value = execution.evaluate.number(item.value, item.name, item.at)
        execution.state.news += (News(item.at, period, model.sources[item.name], value),)


def revisions(execution: Execution, state: State, trajectory: Trajectory) -> Iterator[tuple[int, Trajectory]]:
    """Each period in which something is learnt, and the whole trajectory as it is expected from then on."""
    events: list[News | KnownShock] = [*state.news, *(shock for shock in state.known_shocks if shock.learnt > 1)]
    for event in events:
        if event.learnt > trajectory.periods:
            raise execution.script.error(event.at, f"this is learnt after the horizon of {trajectory.periods}")
    count = len(execution.model.variables)
    for period in sorted({1, *(event.learnt for event in events)}):
        values, steady = trajectory.values.copy(), trajectory.steady.copy()
        permanent = [item for item in state.news if item.learnt == period]
        for item in permanent:
            steady[item.source] = execution.require([item.value], "the path")[0]
            values[item.source, trajectory.before + period - 1 :] = steady[item.source]
        if permanent or period == 1:
            steady[:count] = _steady_at(execution, steady)
            values[:count, trajectory.before + period - 1 :] = steady[:count, None]
        for shock in (shock for shock in state.known_shocks if shock.learnt == period > 1):
            if not period <= shock.first <= shock.last <= trajectory.periods:
                message = f"a shock learnt in period {period} must fall in periods {period} to {trajectory.periods}"
                raise execution.script.error(shock.at, message)
            values[shock.source, trajectory.before + shock.first - 1 : trajectory.before + shock.last] = shock.values
        trajectory = trajectory._replace(values=values, steady=steady)
        yield period, trajectory


def _steady_at(execution: Execution, levels: Array) -> Array:
    state = execution.state
    kept, state.levels[:] = state.levels.copy(), levels.tolist()
    try:
        return steady_state(execution).variables
    finally:
        state.levels[:] = kept
