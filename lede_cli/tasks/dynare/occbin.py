"""What `occbin_solver` leaves in `oo_.occbin`, in Dynare's layout."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.values import Structs, boxed, settled
from lede_cli.script.layout import layout_of
from lede_cli.script.structures import Struct, column
from lede_cli.tasks.dynare.results import Left
from lede_cli.tasks.occbin import PiecewisePath


def of_occbin(path: PiecewisePath, results: Struct) -> Left:
    """The paths have a column for each of `M_.endo_names`. The shocks and the history end at the last surprise."""
    problem, history = path.problem, path.history
    model, surprises = problem.model, problem.execution.state.surprises_set_up
    own, wider = (
        list(zip(timing.sources.tolist(), timing.offsets.tolist())) for timing in (model.timing, history.timing)
    )
    rows = layout_of(model).rows
    columns, steady = [wider.index(own[row]) for row in rows], problem.point.levels[model.timing.sources[rows]]
    periods = max((shock.last for shock in surprises), default=1)
    used = np.flatnonzero(path.shocks.any(axis=0)) if path.shocks.any() else np.arange(len(model.shocks))
    records = [_regimes(list(path.expected(period).values())) for period in range(1, periods + 1)]
    simul = {
        "shocks_sequence": settled(path.shocks[:periods, used]),
        "exo_pos": settled(used[None] + 1.0),
        "ys": column(steady),
        "piecewise": settled(history.piecewise[:, columns] + steady),
        "regime_history": settled(Structs(boxed(records), tuple(records[0]))),
        "linear": settled(history.linear[:, columns] + steady),
        "error_flag": 0.0,
    }
    earlier = results.get("occbin")
    return {**results, "occbin": {**(earlier if isinstance(earlier, dict) else {}), "simul": simul}}, {}


def _regimes(expected: list[Array]) -> Struct:
    """For each constraint, its regimes in turn, and the period in which each starts, with the present as 1."""
    record: Struct = {}
    for number, flags in enumerate(expected, 1):
        suffix, flags = str(number) * (len(expected) > 1), np.append(flags, False)
        starts = np.flatnonzero(np.diff(flags, prepend=~flags[0]))
        record |= {f"regime{suffix}": settled(flags[None, starts]), f"regimestart{suffix}": settled(starts[None] + 1.0)}
    return record
