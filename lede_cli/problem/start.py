"""Where a path starts: the file's history, and the levels that the user gives."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, UsageError, listing
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import RuleInfo
from lede_cli.report.named import position
from lede_cli.script.path_setup import history_of

Start = Mapping[str, float] | None


def apply_start(problem: Problem, history: Array, start: Start) -> None:
    """Write `--from` into the history, whose last column is period 0. `p(-1)` names the period before it."""
    model = problem.model
    lagged = {(source, shift + 1) for _, _, source, shift in model.dynamic_entries if shift < 0}
    for text, level in (start or {}).items():
        dated = re.fullmatch(r"(\w+)\s*\(\s*(0|-\d+)\s*\)", text)
        name, period = (dated[1], int(dated[2])) if dated else (text, 0)
        source = position(name, model.names, "variable")
        if not any(other == source and earliest <= period for other, earliest in lagged):
            states = listing(dict.fromkeys(model.names[other] for other, _ in sorted(lagged)))
            hint = f"period 0 is written `{name}`" if period else f"the variables with a lag are {states or 'none'}"
            raise UsageError(f"the model does not depend on `{name}` in period {period}; {hint}")
        history[source, period - 1] = level


def initial_states(info: RuleInfo, lagged: Array, start: Start) -> Array:
    """The lagged variables of period 0, as deviations: from `histval` and `start`, else the steady state."""
    problem, states = info.problem, np.zeros(len(lagged))
    if problem is None:
        for name, level in (start or {}).items():
            states[position(f"{name}(-1)", info.states, "state")] = level
        return states
    model, timing = problem.model, problem.model.timing
    steady = problem.point.levels
    before = max(model.reach[0], 1)
    stated = history_of(problem.execution, problem.execution.state, before)
    history = np.repeat(steady[:, None], before, axis=1) if stated is None else stated
    apply_start(problem, history, start)
    own = np.flatnonzero(lagged < timing.size)
    own = own[timing.offsets[lagged[own]] <= 0]
    sources = timing.sources[lagged[own]]
    levels = history[sources, timing.offsets[lagged[own]] - 1]
    if stated is not None:
        zeroed = [model.names[s] for s, level in zip(sources, levels) if not level and steady[s]]
        remark = f"; as in Dynare, what it leaves out starts at 0: {listing(dict.fromkeys(zeroed))}" if zeroed else ""
        problem.notify(Note(f"the starting point is from histval{remark}", warning=bool(zeroed)))
    states[own] = deviations(problem, sources, levels)
    return states


def deviations(problem: Problem, sources: Array, levels: Array) -> Array:
    """From the steady state, in the units of the linear system."""
    steady = problem.point.levels[sources]
    logged = np.pad(problem.logged, (0, len(problem.model.exogenous)))[sources]
    if (levels[logged] <= 0).any():
        names = listing(problem.model.names[source] for source in sources[logged & (levels <= 0)])
        raise ModelError(f"{names} cannot start at 0 or below in a model in logs")
    return np.log(np.divide(levels, steady, out=np.ones(len(levels)), where=logged), out=levels - steady, where=logged)
