"""Perfect foresight: Newton's method on the equations of all periods at once."""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.compiled.rounding import gross_sizes
from lede_cli.errors import Note, Notify, SearchError, listing
from lede_cli.solvers import scaling
from lede_cli.solvers.complementarity import Bounds
from lede_cli.solvers.domain import describe_fault

_TOLERANCE = 1e-11
_PROOF = 1e-10
_STEPS = 50
_SMALLEST_SHARE = 1e-3
_MOST_FACTORISATIONS = 600


class Course(NamedTuple):
    """`values` has a row for each variable and shock, and a column for each period.

    The first `before` columns are history and the last `after` the terminal values. Between them the
    shocks are given and the variables are a guess. `steady` is what `steady_state()` means.
    """

    values: Array
    before: int
    after: int
    steady: Array

    @property
    def periods(self) -> int:
        return self.values.shape[1] - self.before - self.after

    @property
    def inner(self) -> slice:
        return slice(self.before, self.before + self.periods)


class _Stacked:
    """The unknowns are ordered by period, so the Jacobian is banded and its factors grow linearly.

    `free` is a direction that the last Jacobian left undetermined, if it was singular.
    """

    def __init__(self, model: CompiledModel, parameters: Array, course: Course, bounds: Bounds) -> None:
        self.model = model
        self.parameters = parameters.tolist()
        self.course = course
        self.bounds = bounds
        self.count = count = len(model.variables)
        self.factorisations = 0
        self.is_wide = False
        self.free: Array | None = None
        own = [entry for entry in model.dynamic_entries if entry[2] < count]
        self.entries, self.rows, self.sources, self.shifts = np.array(own, dtype=np.intp).reshape(-1, 4).T

    def inputs(self, values: Array) -> list[Any]:
        start, periods = self.course.before, self.course.periods
        arguments = [
            self.course.steady[source] if shift is None else values[source, start + shift : start + shift + periods]
            for source, shift in self.model.arguments
        ]
        # An argument that no dynamic equation uses may reach past the ends.
        return self.parameters + [np.nan if np.ndim(a) and len(a) != periods else a for a in arguments]

    def residuals(self, values: Array) -> tuple[Array, Array]:
        """Left − right with the bounds folded in, and a rough size of each equation, to steer the search by."""
        sides = self.model.sides.over(self.inputs(values), self.course.periods)[: 2 * self.count]
        sizes = 1 + np.abs(sides[::2]) + np.abs(sides[1::2])
        return self.bounds.folded(sides[::2] - sides[1::2], values[:, self.course.inner])[0], sizes

    def terms(self, values: Array) -> Array:
        """The size of each equation's terms in each period, in which no choice of units can hide an error.

        Where a variable passes through zero or dies away, a small share of its largest value counts.
        """
        model, periods, inputs = self.model, self.course.periods, self.inputs(values)
        entries, rows, sources, shifts = np.array(model.dynamic_entries, dtype=np.intp).reshape(-1, 4).T
        sizes = np.abs(values) + 1e-3 * np.abs(values).max(axis=1, keepdims=True)
        dated = sizes[sources[:, None], self.course.before + shifts[:, None] + np.arange(periods)]
        sides = np.abs(model.sides.over(inputs, periods)[: 2 * self.count])
        terms = sides[::2] + sides[1::2]
        np.add.at(terms, rows, np.nan_to_num(np.abs(model.jacobian.over(inputs, periods)[entries]) * dated, posinf=0))
        # A bound's residual is a distance from it, where that is the smaller.
        terms[self.bounds.rows] += sizes[self.bounds.variables, self.course.inner]
        return terms + 1e-300

    def unmet(self, values: Array, residuals: Array, terms: Array) -> Array:
        """Where a residual is neither small beside its terms nor within the rounding of its two sides."""
        unmet = ~(np.abs(residuals) <= _PROOF * terms)
        rows = np.flatnonzero(unmet.any(axis=1))
        for row in rows[np.isfinite(residuals[rows]).all(axis=1)].tolist():
            inputs = self.inputs_in(values, int((np.abs(residuals[row]) * unmet[row]).argmax()))
            unmet[row] &= np.abs(residuals[row]) > 1e-13 * sum(
                gross_sizes(self.model.sides, inputs, (2 * row, 2 * row + 1))
            )
        return unmet

    def inputs_in(self, values: Array, period: int) -> list[float]:
        return [float(value[period]) if np.ndim(value) else float(value) for value in self.inputs(values)]

    def step(self, values: Array, residuals: Array) -> Array | None:
        from scipy.sparse import csc_array

        periods, count, inputs = self.course.periods, self.count, self.inputs(values)
        slopes = self.model.jacobian.over(inputs, periods)[self.entries]
        rows, sources, shifts = self.rows, self.sources, self.shifts
        if len(self.bounds.rows):
            sides = self.model.sides.over(inputs, periods)[: 2 * count]
            _, by_equation, by_variable = self.bounds.folded(sides[::2] - sides[1::2], values[:, self.course.inner])
            slopes = np.vstack((slopes * by_equation[rows], by_variable))
            rows, sources = np.concatenate((rows, self.bounds.rows)), np.concatenate((sources, self.bounds.variables))
            shifts = np.pad(shifts, (0, len(by_variable)))
        time = np.arange(periods)
        dates = time + shifts[:, None]
        kept = (dates >= 0) & (dates < periods) & (slopes != 0)
        if not np.isfinite(slopes[kept]).all():
            return None
        at_row, at_column = (time * count + rows[:, None])[kept], (dates * count + sources[:, None])[kept]
        largest = np.zeros((count, count))
        np.maximum.at(largest, (rows, sources), np.abs(np.where(kept, slopes, 0)).max(axis=1, initial=0))
        self.is_wide = scaling.is_wide(np.append(largest, 1))
        units = scaling.by_matching(largest)[1] if self.is_wide else np.ones(count)
        entries, scales = (slopes * units[sources, None])[kept], np.full(count * periods, 1e-300)
        np.maximum.at(scales, at_row, np.abs(entries))
        matrix = csc_array((entries / scales[at_row], (at_row, at_column)), shape=(count * periods,) * 2)
        self.factorisations += 1
        step, self.free = _newton_step(matrix, residuals.T.ravel() / np.where(scales > 1e-300, scales, 1))
        return None if step is None else (step.reshape(periods, count) * units).T

    def moved(self, values: Array, step: Array) -> Array:
        moved = values.copy()
        moved[: self.count, self.course.inner] += step
        return moved

    def solve(self, values: Array) -> tuple[Array, bool]:
        """The search, then further steps until each equation holds in its own terms."""
        searched, is_close = self._search(values)
        # Where sizes differ widely, the search may have failed only for being steered by rough ones.
        values = searched if is_close or not self.is_wide else values
        for _ in range(_STEPS):
            residuals, terms = self.residuals(values)[0], self.terms(values)
            if not np.isfinite(residuals).all():
                break
            if not (unmet := self.unmet(values, residuals, terms)).any():
                return values, True
            # Chasing the rounding of large terms would drown the small ones.
            chased = residuals * (np.abs(residuals) > 1e-14 * terms)
            step = self.step(values, chased) if is_close or self.is_wide else None
            if step is None or (moved := self._damped(values, step, unmet / terms)) is None:
                # Dust is all that is left where a singular system, or a zero's noise, stops the steps.
                if is_close and step is not None and np.abs(step).max() < 1e-15:
                    return values, True
                break
            values = moved
        return searched, False

    def _damped(self, values: Array, step: Array, weights: Array) -> Array | None:
        length = np.linalg.norm(self.residuals(values)[0] * weights)
        for halving in range(12):
            trial = self.moved(values, step / 2**halving)
            # What a step all but cancels was noise around a zero, which would otherwise only ever shrink.
            inner = trial[: self.count, self.course.inner]
            inner[np.abs(inner) < 1e-9 * np.abs(step)] = 0
            if np.linalg.norm(self.residuals(trial)[0] * weights) < 0.999 * length:
                return trial
        return None

    def _search(self, values: Array) -> tuple[Array, bool]:
        residuals, sizes = self.residuals(values)
        recent: list[float] = []
        for _ in range(_STEPS):
            error = np.abs(residuals / sizes).max()
            if error < 1e-14 and self.factorisations:
                return values, True
            step = self.step(values, residuals) if np.isfinite(error) else None
            if step is None:
                return values, bool(error < _TOLERANCE)
            is_small = (np.abs(step) <= 1e-8 * (1e-3 + np.abs(values[: self.count, self.course.inner]))).all()
            if error < _TOLERANCE or (is_small and error < 1e-6):
                polished = self.moved(values, step)
                return (polished if np.abs(self.residuals(polished)[0] / sizes).max() < error else values), True
            # Kinks make the residual rise on the way, so a step need only beat the worst of the last few.
            recent = [*recent[-4:], float(np.linalg.norm(residuals / sizes))]
            for halving in range(12):
                trial = self.moved(values, step / 2**halving)
                trial_residuals, trial_sizes = self.residuals(trial)
                if np.linalg.norm(trial_residuals / sizes) < (1 - 1e-4) * max(recent):
                    break
            else:
                break
            values, residuals, sizes = trial, trial_residuals, trial_sizes
        return values, False


def _newton_step(matrix: Any, residuals: Array) -> tuple[Array | None, Array | None]:
    """For a singular matrix: the smallest step, and a vector of its null space."""
    from scipy.sparse import block_array, eye_array
    from scipy.sparse.linalg import splu

    size, probe = len(residuals), np.cos(np.arange(len(residuals)))
    with contextlib.suppress(RuntimeError):
        factors = splu(matrix)
        if (np.abs(factors.solve(probe)) * abs(matrix).max(axis=0).toarray().ravel()).max() < 1e13:
            return -factors.solve(residuals), None
    damping = 1e-8 * eye_array(size)
    try:
        factors = splu(block_array([[damping, matrix], [matrix.T, -damping]], format="csc"))
    except RuntimeError:
        return None, None
    step, explained = (factors.solve(np.pad(right, (0, size)))[size:] for right in (-residuals, matrix @ probe))
    return step, probe - explained


@np.errstate(all="ignore")
def solve_path(model: CompiledModel, parameters: Array, course: Course, bounds: Bounds, notify: Notify) -> Array:
    """The course's values with the variables solved for."""
    stacked = _Stacked(model, parameters, course, bounds)
    values, solved = stacked.solve(course.values)
    # An explosive path looks singular when stacked, though each period determines the next.
    if (not solved or stacked.free is not None) and (stepped := _by_period(stacked)) is not None:
        return stepped
    if not solved:
        reached, share = _by_homotopy(stacked)
        if share < 1:
            raise _failure(stacked, values, share)
        values = reached
    return values if stacked.free is None else _settled(stacked, values, notify)


def _settled(stacked: _Stacked, values: Array, notify: Notify) -> Array:
    """A path that is one of many is refused, unless only a slack bound or the last period leaves it free."""
    bounds, course = stacked.bounds, stacked.course
    stacked.step(values, np.zeros((stacked.count, course.periods)))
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
    if periods.min() == course.periods - 1 > 0:
        notify(Note(f"{message}; the values nearest to the terminal ones are shown", warning=True))
        return values
    at_bound, nearest = values.copy(), bounds.nearest[:, None]
    at_bound[bounds.variables, course.inner] = np.where(
        free[bounds.variables], nearest, values[bounds.variables, course.inner]
    )
    residuals, sizes = stacked.residuals(at_bound)
    if not (np.isin(variables, bounds.variables).all() and np.abs(residuals / sizes).max() < 1e-9):
        raise SearchError(f"there is no single path: {message}", None, ["`lede check` may say why."])
    notify(Note(f"{message}; any value within the bounds would do, and the bound is shown", warning=True))
    return at_bound


def _by_homotopy(stacked: _Stacked) -> tuple[Array, float]:
    """Start at the terminal values in every period, and bring in the history and the shocks by degrees."""
    course = stacked.course
    rest = np.broadcast_to(course.steady[:, None], course.values.shape)
    values, done, step = rest.copy(), 0.0, 0.5
    while done < 1 and step > _SMALLEST_SHARE and stacked.factorisations < _MOST_FACTORISATIONS:
        share = min(done + step, 1.0)
        start = course.values.copy() if share == 1 else rest + share * (course.values - rest)
        start[: stacked.count, course.inner] = values[: stacked.count, course.inner]
        trial, solved = stacked.solve(start)
        values, done, step = (trial, share, 2 * step) if solved else (values, done, step / 3)
    return values, done


def _by_period(stacked: _Stacked) -> Array | None:
    """Solve one period at a time, each from the one before: exact for a model with no leads, or with no lags."""
    course, count = stacked.course, stacked.count
    moving = stacked.model.jacobian.over(stacked.inputs(course.values), course.periods)[stacked.entries].any(axis=1)
    has_lags, has_leads = ((sign * stacked.shifts[moving] > 0).any() for sign in (-1, 1))
    if has_lags and has_leads:
        return None
    values, direction = course.values.copy(), -1 if has_leads else 1
    for period in range(course.periods)[::direction]:
        window = values[:, period : period + course.before + 1 + course.after]
        if 0 <= course.before + period - direction < values.shape[1]:
            window[:count, course.before] = values[:count, course.before + period - direction]
        one = _Stacked(stacked.model, np.array(stacked.parameters), course._replace(values=window), stacked.bounds)
        window[:], solved = one.solve(window)
        if not solved or one.free is not None:
            return None
    residuals, sizes = stacked.residuals(values)
    return values if np.abs(residuals / sizes).max() < 1e-9 else None


def _failure(stacked: _Stacked, values: Array, share: float) -> SearchError:
    model = stacked.model
    residuals, sizes = stacked.residuals(values)
    period, row = divmod(int(np.nan_to_num(np.abs(residuals / sizes).T, nan=np.inf).argmax()), stacked.count)
    fault = describe_fault(model, model.sides, 2 * row, 2 * row + 2, stacked.inputs_in(values, period))
    details = [
        f"In period {period + 1}, " + (fault or f"this equation is off by {abs(residuals[row, period]):.3g}") + "."
    ]
    if share:
        details.append(
            f"A path exists for {share:.0%} of the shocks and of the initial gap, but none was found beyond."
        )
    elif not fault and stacked.free is not None:
        details.append("The equations do not determine the path there; `lede check` may say why.")
    return SearchError("no perfect-foresight path was found", model.labels[row].place, details)
