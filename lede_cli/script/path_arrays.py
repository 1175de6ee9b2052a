"""A path as `oo_.endo_simul` and `oo_.exo_simul`: an initial column if anything lags, a terminal one if it leads."""

from __future__ import annotations

from typing import Any

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.model import CompiledModel
from lede_cli.errors import ModelError
from lede_cli.script.layout import layout_of
from lede_cli.solvers.paths.stacked import Trajectory


def _cells(model: CompiledModel, trajectory: Trajectory) -> tuple[Indices, Indices, Indices]:
    """The trajectory's column for each period, and its row and column for each cell of `endo_simul`."""
    layout, timing = layout_of(model), model.timing
    periods = trajectory.before + np.arange(-int(layout.is_lagged.any()), trajectory.periods + layout.is_led.any())
    columns = (periods + timing.offsets[layout.rows, None]).clip(0, trajectory.values.shape[1] - 1)
    return periods, timing.sources[layout.rows, None], columns


def path_arrays(model: CompiledModel, trajectory: Trajectory) -> dict[str, Any]:
    periods, rows, columns = _cells(model, trajectory)
    shocks = trajectory.values[len(model.variables) :][: len(model.shocks), periods]
    return {"endo_simul": trajectory.values[rows, columns], "exo_simul": shocks.T}


def take_arrays(model: CompiledModel, trajectory: Trajectory, variables: Array, shocks: Array) -> None:
    """Write what MATLAB code left in the two arrays into the trajectory."""
    (periods, rows, columns), values, count = _cells(model, trajectory), trajectory.values, len(model.variables)
    if variables.shape != columns.shape or variables.dtype != float:
        raise ModelError("the file edits oo_.endo_simul or oo_.exo_simul for another horizon than this one")
    if shocks.shape != (len(periods), len(model.shocks)) or shocks.dtype != float:
        raise ModelError("the file leaves oo_.exo_simul with the wrong size")
    values[rows[:count], columns[:count]] = variables[:count]
    values[count : count + len(model.shocks), periods] = shocks.T
    # A helper variable counts only at the ends, where it holds the longer history or future.
    layout = layout_of(model)
    for row in range(count, len(rows)):
        for end, counts in ((0, layout.is_lagged[row]), (-1, layout.is_led[row])):
            if counts:
                values[rows[row, 0], columns[row, end]] = variables[row, end]
