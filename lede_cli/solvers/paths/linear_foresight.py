"""The path of the linearised equations between given initial and terminal values."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.errors import SearchError
from lede_cli.solvers.paths.stacked import Trajectory


@np.errstate(all="ignore")
def solve_linear_path(model: CompiledModel, point: Point, trajectory: Trajectory) -> Array:
    """The trajectory's values with the variables solved for, to first order around `point`."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    count, periods, time = len(model.variables), trajectory.periods, np.arange(trajectory.periods)
    entries, rows, sources, shifts = np.array(model.dynamic_entries, dtype=np.intp).reshape(-1, 4).T[:, :, None]
    slopes = np.repeat(model.jacobian.at(model.inputs(point))[entries], periods, axis=1)
    dates, equations = time + shifts, time * count + rows
    unknown = (sources < count) & (dates >= 0) & (dates < periods)
    given = slopes * (trajectory.values - point.levels[:, None])[sources, trajectory.before + dates]
    right = -np.bincount(equations[~unknown], given[~unknown], count * periods)
    places = equations[unknown], (dates * count + sources)[unknown]
    matrix = csc_array((slopes[unknown], places), shape=(count * periods,) * 2)
    try:
        gaps = splu(matrix).solve(right)
    except RuntimeError:
        gaps = np.full(len(right), np.nan)
    sizes = abs(matrix) @ np.abs(gaps) + np.abs(right)
    if not (np.abs(matrix @ gaps - right) <= 1e-9 * sizes + 1e-13 * sizes.max()).all():
        raise SearchError("the linearised equations do not determine a path", None, ["`lede check` may say why."])
    values = trajectory.values.copy()
    values[:count, trajectory.inner] = gaps.reshape(periods, count).T + point.variables[:, None]
    return values
