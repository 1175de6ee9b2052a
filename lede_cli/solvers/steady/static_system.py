"""The equations with every date the same, as a function of the variables."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.rounding import gross_sizes
from lede_cli.solvers.algebra.lapack import smallest_solution

# A few seconds' worth, and more for a large model. Counting steps keeps the outcome the same on any machine.
_MOST_WORK = 40_000_000
_JACOBIANS_ALLOWED = 1500
_ROUNDING = 1e-13


class Slopes(NamedTuple):
    """The Jacobian, and its entries before the dates cancel. For each equation, the size of its terms.

    `strict` is the residual that counts as zero beside those terms. `tolerance` also allows for variables
    that are zero but for rounding: it tells a search where to stop, but does not prove a steady state.
    """

    jacobian: Array
    gross: Array
    sizes: Array
    strict: Array
    tolerance: Array


class _Layout(NamedTuple):
    """`entries` of the model's Jacobian add up into `cells`, each at one of `rows` and `columns`."""

    equations: Indices
    entries: Indices
    cells: Indices
    rows: Indices
    columns: Indices


@functools.lru_cache(maxsize=8)
def _layout(model: CompiledModel) -> _Layout:
    equations, width = np.array(model.static_rows, dtype=np.intp), len(model.variables)
    position = np.full(len(model.labels), -1)
    position[equations] = np.arange(len(equations))
    entries = np.flatnonzero((position[model.entry_rows] >= 0) & (model.entry_sources < width))
    flat = (position[model.entry_rows[entries]] * width + model.entry_sources[entries]).tolist()
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(flat))}
    cells = np.array([numbers[cell] for cell in flat], dtype=np.intp)
    return _Layout(equations, entries, cells, *np.divmod(np.array(list(numbers), dtype=np.intp), width))


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)


class StaticSystem:
    """`work` counts the routine steps taken, so that a search can be bounded.

    A variable drops out of an equation if its dates leave less than `cancellation` of it.
    `rejected` are the last values at which the residuals were small only because their terms had faded,
    and `collapsed` the variables that went to zero if that was an economy of zeros.
    """

    def __init__(self, model: CompiledModel, point: Point, effort: float = 1.0, cancellation: float = 1e-14) -> None:
        self.model = model
        self.point = point
        self.layout = _layout(model)
        self._cancellation = cancellation
        self.work = 0
        self.collapsed: list[int] = []
        self.rejected: Array | None = None
        self._allowed = int(effort * (_MOST_WORK + _JACOBIANS_ALLOWED * len(model.jacobian.steps)))

    @property
    def remaining(self) -> int:
        return self._allowed - self.work

    @functools.cached_property
    def typical(self) -> Array:
        """The size of each variable that the user guessed to be below 1, and otherwise 1."""
        guesses = np.abs(self.point.variables)
        return np.where(guesses > 1e-15, guesses.clip(max=1), 1)

    def at(self, values: Array) -> Point:
        return Point(values, self.point.exogenous, self.point.parameters)

    def sides(self, values: Array) -> Array:
        self.work += len(self.model.sides.steps) + 600
        sides = self.model.sides_at(self.at(values), signed_logs=False)
        if np.isnan(sides).any() and self._signed_rows.any():
            sides[self._signed_rows] = self.model.sides_at(self.at(values))[self._signed_rows]
        return sides[self.layout.equations]

    @functools.cached_property
    def _signed_rows(self) -> Array:
        """The search may take logs of negative numbers only where the user's own values do."""
        strict, signed = (np.isnan(self.model.sides_at(self.point, flag)).any(axis=1) for flag in (False, True))
        return np.asarray(strict & ~signed)

    def residuals(self, values: Array) -> Array:
        sides = self.sides(values)
        with np.errstate(all="ignore"):
            return sides[:, 0] - sides[:, 1]

    def cells(self, values: Array) -> tuple[Array, Array]:
        """Each cell of the Jacobian, and the sum of the magnitudes that went into it."""
        _, entries, cells, rows, _ = self.layout
        dated = self.model.jacobian.at(self.model.inputs(self.at(values)))[entries]
        net, gross = np.bincount(cells, dated, len(rows)), np.bincount(cells, np.abs(dated), len(rows))
        # A unit root cancels a variable from its equation, and rounding must not bring it back.
        return np.where(np.abs(net) < self._cancellation * gross, 0.0, net), gross

    def _matrix(self, cells: Array) -> Array:
        matrix = np.zeros((len(self.layout.equations), len(self.point.variables)))
        matrix[self.layout.rows, self.layout.columns] = cells
        return matrix

    def jacobian(self, values: Array) -> Array:
        return self._matrix(self.cells(values)[0])

    def slopes(self, values: Array) -> Slopes:
        equations, _, _, rows, columns = self.layout
        count = len(equations)
        self.work += len(self.model.jacobian.steps) + 2000 + count * len(values) // 10
        net, gross = self.cells(values)
        with np.errstate(all="ignore"):
            levels = np.abs(values[columns])
            net_size = np.bincount(rows, _finite(np.abs(net) * levels), count)
            sizes = np.bincount(rows, _finite(gross * levels), count)
            sizes = sizes + _finite(np.abs(self.sides(values)).sum(axis=1))
            near_zero = np.fmin(np.bincount(rows, gross, count), 1)
        strict = 1e-10 * net_size + _ROUNDING * sizes
        return Slopes(self._matrix(net), self._matrix(gross), sizes, strict, strict + _ROUNDING * near_zero)

    def beyond_rounding(self, values: Array, rows: Indices, gaps: Array) -> Indices:
        """Those of the rows whose gap is more than the rounding within their two sides could leave."""
        if not len(rows):
            return rows
        self.work += len(self.model.sides.steps)
        outputs = (2 * self.layout.equations[rows, None] + (0, 1)).ravel().tolist()
        sizes = gross_sizes(self.model.sides, self.model.inputs(self.at(values)), outputs)
        return rows[~(np.abs(gaps) <= _ROUNDING * np.reshape(sizes, (-1, 2)).sum(axis=1))]

    def is_noise(self, values: Array, variable: int) -> bool:
        """Whether the equations hold as well with this variable at zero."""
        zeroed = values.copy()
        zeroed[variable] = 0
        with np.errstate(all="ignore"):
            rises = np.abs(self.residuals(zeroed)) - 4 * np.abs(self.residuals(values))
        rows = np.flatnonzero(~(rises <= 0))
        # An equation in nothing but such noise has no size of its own to judge by.
        doubtful = self.beyond_rounding(values, rows, rises[rows])
        return bool((rises[doubtful] < 1e-15).all())

    def completed(self, values: Array) -> Array:
        """The values with each added variable set from its definition."""
        values = values.copy()
        for variable, row in self.model.definitions:
            values[variable] = self.model.sides_at(self.at(values))[row, 1]
        return values

    def with_multipliers(self, values: Array) -> Array:
        """The values with the multipliers that fit the first-order conditions best, by least squares."""
        rows, columns = list(self.model.conditions), list(self.model.multipliers)
        if not columns:
            return values
        values = values.copy()
        values[columns] = 0
        jacobian, residuals = self.jacobian(values)[np.ix_(rows, columns)], self.residuals(values)[rows]
        if np.isfinite(jacobian).all() and np.isfinite(residuals).all():
            lengths = np.abs(jacobian).max(axis=0).clip(1e-8)
            values[columns] = -smallest_solution(jacobian / lengths, residuals) / lengths
        return values
