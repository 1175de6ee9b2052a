"""Perfect foresight: all periods at once, else one at a time, else by degrees."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.domain import describe_fault
from lede_cli.compiled.model import CompiledModel
from lede_cli.errors import Note, Notify, SearchError, listing
from lede_cli.solvers.algebra.complementarity import Bounds
from lede_cli.solvers.paths.stacked import StackedSystem, Trajectory

_SMALLEST_SHARE = 1e-3
_MOST_FACTORISATIONS = 600


@np.errstate(all="ignore")
def solve_path(
    model: CompiledModel, parameters: Array, trajectory: Trajectory, bounds: Bounds, notify: Notify
) -> Array:
    """The trajectory's values with the variables solved for."""
    stacked = StackedSystem(model, parameters, trajectory, bounds)
    values, solved = stacked.solve(trajectory.values)
    # An explosive path looks singular when stacked, though each period determines the next.
    if (not solved or stacked.free is not None) and (stepped := _by_period(stacked)) is not None:
        return stepped
    if not solved:
        reached, share = _by_homotopy(stacked)
        if share < 1:
            raise _failure(stacked, values, share)
        values = reached
    return values if stacked.free is None else _settled(stacked, values, notify)


def _settled(stacked: StackedSystem, values: Array, notify: Notify) -> Array:
    """A path that is one of many is refused, unless only a slack bound or the last period leaves it free."""
    bounds, trajectory = stacked.bounds, stacked.trajectory
    stacked.step(values, np.zeros((stacked.count, trajectory.periods)))
    free = (
        np.zeros((stacked.count, 1), bool)
        if stacked.free is None
        else np.abs(stacked.free).reshape(-1, stacked.count).T > 1e-4
    )
    if not free.any():
        return values
    variables, periods = np.nonzero(free)
    span = f"periods {periods.min() + 1} to {periods.max() + 1}" if np.ptp(periods) else f"period {periods[0] + 1}"
    message = (
        f"the equations do not determine {listing(stacked.model.names[v] for v in np.unique(variables))} in {span}"
    )
    if periods.min() == trajectory.periods - 1 > 0:
        notify(Note(f"{message}; the values nearest to the terminal ones are shown", warning=True))
        return values
    at_bound, nearest = values.copy(), bounds.nearest[:, None]
    at_bound[bounds.variables, trajectory.inner] = np.where(
        free[bounds.variables], nearest, values[bounds.variables, trajectory.inner]
    )
    residuals, sizes = stacked.residuals(at_bound)
    if not (np.isin(variables, bounds.variables).all() and np.abs(residuals / sizes).max() < 1e-9):
        raise SearchError(f"there is no single path: {message}", None, ["`lede check` may say why."])
    notify(Note(f"{message}; any value within the bounds would do, and the bound is shown", warning=True))
    return at_bound


def _by_homotopy(stacked: StackedSystem) -> tuple[Array, float]:
    """Start at the terminal values in every period, and bring in the history and the shocks by degrees."""
    trajectory = stacked.trajectory
    rest = np.broadcast_to(trajectory.steady[:, None], trajectory.values.shape)
    values, done, step = rest.copy(), 0.0, 0.5
    while done < 1 and step > _SMALLEST_SHARE and stacked.factorisations < _MOST_FACTORISATIONS:
        share = min(done + step, 1.0)
        start = trajectory.values.copy() if share == 1 else rest + share * (trajectory.values - rest)
        start[: stacked.count, trajectory.inner] = values[: stacked.count, trajectory.inner]
        trial, solved = stacked.solve(start)
        values, done, step = (trial, share, 2 * step) if solved else (values, done, step / 3)
    return values, done


def _by_period(stacked: StackedSystem) -> Array | None:
    """Solve one period at a time, each from the one before: exact for a model with no leads, or with no lags."""
    trajectory, count = stacked.trajectory, stacked.count
    moving = stacked.model.jacobian.over(stacked.inputs(trajectory.values), trajectory.periods)[stacked.entries].any(
        axis=1
    )
    has_lags, has_leads = ((sign * stacked.shifts[moving] > 0).any() for sign in (-1, 1))
    if has_lags and has_leads:
        return None
    values, direction = trajectory.values.copy(), -1 if has_leads else 1
    for period in range(trajectory.periods)[::direction]:
        window = values[:, period : period + trajectory.before + 1 + trajectory.after]
        if 0 <= trajectory.before + period - direction < values.shape[1]:
            window[:count, trajectory.before] = values[:count, trajectory.before + period - direction]
        one = StackedSystem(
            stacked.model, np.array(stacked.parameters), trajectory._replace(values=window), stacked.bounds
        )
        window[:], solved = one.solve(window)
        if not solved or one.free is not None:
            return None
    residuals, sizes = stacked.residuals(values)
    return values if np.abs(residuals / sizes).max() < 1e-9 else None


def _failure(stacked: StackedSystem, values: Array, share: float) -> SearchError:
    model = stacked.model
    residuals, sizes = stacked.residuals(values)
    period, row = divmod(int(np.nan_to_num(np.abs(residuals / sizes).T, nan=np.inf).argmax()), stacked.count)
    fault = describe_fault(model, model.sides, 2 * row, 2 * row + 2, stacked.inputs_in(values, period))
    details = [
        f"In period {period + 1}, " + (fault or f"this equation is off by {abs(residuals[row, period]):.3g}") + "."
    ]
    if share:
        details.append(
            f"A path exists for {min(share, 0.99):.0%} of the shocks and of the initial gap, but none was found beyond."
        )
    elif not fault and stacked.free is not None:
        details.append("The equations do not determine the path there; `lede check` may say why.")
    return SearchError("no perfect-foresight path was found", model.labels[row].place, details)
