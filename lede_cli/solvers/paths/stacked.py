"""The equations of all periods of a path as one system, and Newton's method on it."""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.compiled.rounding import gross_sizes
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.complementarity import Bounds

_TOLERANCE = 1e-11
_PROOF = 1e-10
_STEPS = 50


class Trajectory(NamedTuple):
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


class StackedSystem:
    """The unknowns are ordered by period, so the Jacobian is banded and its factors grow linearly.

    `free` is a direction that the last Jacobian left undetermined, if it was singular.
    """

    def __init__(self, model: CompiledModel, parameters: Array, trajectory: Trajectory, bounds: Bounds) -> None:
        self.model = model
        self.parameters = parameters.tolist()
        self.trajectory = trajectory
        self.bounds = bounds
        self.count = count = len(model.variables)
        self.factorisations = 0
        self.is_wide = False
        self.free: Array | None = None
        own = [entry for entry in model.dynamic_entries if entry[2] < count]
        self.entries, self.rows, self.sources, self.shifts = np.array(own, dtype=np.intp).reshape(-1, 4).T

    def inputs(self, values: Array) -> list[Any]:
        start, periods = self.trajectory.before, self.trajectory.periods
        arguments = [
            self.trajectory.steady[source] if shift is None else values[source, start + shift : start + shift + periods]
            for source, shift in self.model.arguments
        ]
        # An argument that no dynamic equation uses may reach past the ends.
        return self.parameters + [np.nan if np.ndim(a) and len(a) != periods else a for a in arguments]

    def residuals(self, values: Array) -> tuple[Array, Array]:
        """Left − right with the bounds folded in, and a rough size of each equation, to steer the search by."""
        sides = self.model.sides.over(self.inputs(values), self.trajectory.periods)[: 2 * self.count]
        sizes = 1 + np.abs(sides[::2]) + np.abs(sides[1::2])
        return self.bounds.folded(sides[::2] - sides[1::2], values[:, self.trajectory.inner])[0], sizes

    def terms(self, values: Array) -> Array:
        """The size of each equation's terms in each period, in which no choice of units can hide an error.

        Where a variable passes through zero or dies away, a small share of its largest value counts.
        """
        model, periods, inputs = self.model, self.trajectory.periods, self.inputs(values)
        entries, rows, sources, shifts = np.array(model.dynamic_entries, dtype=np.intp).reshape(-1, 4).T
        sizes = np.abs(values) + 1e-3 * np.abs(values).max(axis=1, keepdims=True)
        dated = sizes[sources[:, None], self.trajectory.before + shifts[:, None] + np.arange(periods)]
        sides = np.abs(model.sides.over(inputs, periods)[: 2 * self.count])
        terms = sides[::2] + sides[1::2]
        np.add.at(terms, rows, np.nan_to_num(np.abs(model.jacobian.over(inputs, periods)[entries]) * dated, posinf=0))
        # A bound's residual is a distance from it, where that is the smaller.
        terms[self.bounds.rows] += sizes[self.bounds.variables, self.trajectory.inner]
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

        periods, count, inputs = self.trajectory.periods, self.count, self.inputs(values)
        slopes = self.model.jacobian.over(inputs, periods)[self.entries]
        rows, sources, shifts = self.rows, self.sources, self.shifts
        if len(self.bounds.rows):
            sides = self.model.sides.over(inputs, periods)[: 2 * count]
            _, by_equation, by_variable = self.bounds.folded(sides[::2] - sides[1::2], values[:, self.trajectory.inner])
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
        moved[: self.count, self.trajectory.inner] += step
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
            inner = trial[: self.count, self.trajectory.inner]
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
            is_small = (np.abs(step) <= 1e-8 * (1e-3 + np.abs(values[: self.count, self.trajectory.inner]))).all()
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
