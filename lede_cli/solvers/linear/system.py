"""The linear system E[α0 z(t+1) + α1 z(t) + α2 z(t−1)] + β ε(t) = 0."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.domain import describe_fault
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.timing import Timing, companion_form
from lede_cli.errors import ModelError


class LinearSystem(NamedTuple):
    """`lead` and `lag` are the columns of α0 and α2 that belong to the `led` and `lagged` variables.

    `beliefs` are the positions in `lagged` that hold past expectations, which history does not set freely.
    """

    lead: Array
    alpha1: Array
    lag: Array
    beta: Array
    led: Indices
    lagged: Indices
    beliefs: tuple[int, ...] = ()

    @classmethod
    def of(cls, alpha0: Array, alpha1: Array, alpha2: Array, beta: Array) -> LinearSystem:
        led, lagged = np.flatnonzero(alpha0.any(axis=0)), np.flatnonzero(alpha2.any(axis=0))
        return cls(alpha0[:, led], alpha1, alpha2[:, lagged], beta, led, lagged)

    @property
    def size(self) -> int:
        return self.alpha1.shape[1]

    @property
    def alpha0(self) -> Array:
        return spread(self.lead, self.led, self.size)

    @property
    def alpha2(self) -> Array:
        return spread(self.lag, self.lagged, self.size)

    def at(self, root: complex) -> Array:
        """α0 root² + α1 root + α2, which is singular at each root of the system."""
        matrix = self.alpha1 * root
        matrix[:, self.led] += self.lead * root**2
        matrix[:, self.lagged] += self.lag
        return matrix

    def sizes(self) -> Array:
        """The largest magnitude with which each variable enters each equation."""
        sizes = np.abs(self.alpha1)
        for block, columns in ((self.lead, self.led), (self.lag, self.lagged)):
            sizes[:, columns] = np.maximum(sizes[:, columns], np.abs(block))
        return sizes

    def scaled(self, rows: Array, columns: Array) -> LinearSystem:
        """Each equation multiplied by its entry of `rows`, in the variables z / `columns`."""
        rows = rows[:, None]
        return self._replace(
            lead=self.lead * rows * columns[self.led],
            alpha1=self.alpha1 * rows * columns,
            lag=self.lag * rows * columns[self.lagged],
            beta=self.beta * rows,
        )


def spread(block: Array, columns: Indices, width: int) -> Array:
    """The block's columns placed in a wider matrix of zeros."""
    matrix = np.zeros((len(block), width), block.dtype)
    matrix[:, columns] = block
    return matrix


@functools.lru_cache(maxsize=8)
def placement(model: CompiledModel) -> tuple[Indices, Indices, Indices]:
    """The entries of the Jacobian that are in the linear system, with the row and column of each."""
    columns = model.timing.columns
    placed = [
        (entry, row, columns[source, shift])
        for entry, row, source, shift in model.dynamic_entries
        if (source, shift) in columns
    ]
    entries, rows, places = np.array(placed, dtype=np.intp).reshape(-1, 3).T
    return entries, rows, places


def linearize(model: CompiledModel, point: Point) -> LinearSystem:
    """The derivatives of left side − right side at the steady state, in companion form."""
    entries, rows, columns = placement(model)
    inputs = model.inputs(point)
    slopes = model.jacobian.at(inputs)[entries]
    if not np.isfinite(slopes).all():
        raise _infinite_slope(model, entries[np.flatnonzero(~np.isfinite(slopes))[0]], inputs)
    return assembled(model, model.timing, rows, columns, slopes)


def of_slopes(model: CompiledModel, equations: Sequence[Mapping[tuple[str, int], float]]) -> LinearSystem:
    """The system whose equations have these slopes, each by a name and its date, in place of the model's own."""
    count, random = len(model.variables), len(model.variables) + len(model.shocks)
    rows, dates, slopes = zip(
        *(
            (row, (model.sources[name], shift), slope)
            for row, equation in enumerate(equations)
            for (name, shift), slope in equation.items()
            if model.sources[name] < random
        )
    )
    timing = companion_form(count, range(count, random), set(dates))
    columns = np.array([timing.columns[date] for date in dates])
    return assembled(model, timing, np.array(rows), columns, np.array(slopes))


def assembled(model: CompiledModel, timing: Timing, rows: Indices, columns: Indices, slopes: Array) -> LinearSystem:
    now = len(timing.led)
    before = now + timing.size
    shocks = before + len(timing.lagged)
    matrix = np.zeros((model.dynamic + len(timing.links), shocks + len(model.shocks)))
    matrix[rows, columns] = slopes
    if len(timing.links):
        matrix[np.arange(model.dynamic, len(matrix))[:, None], timing.links] = (1, -1)
    blocks = matrix[:, :now], matrix[:, now:before], matrix[:, before:shocks], matrix[:, shocks:]
    helpers = {source for source, _ in model.definitions if model.variables[source].role == "helper"}
    beliefs = [n for n, source in enumerate(timing.sources[timing.lagged]) if source in helpers] if helpers else []
    return LinearSystem(*blocks, timing.led, timing.lagged, tuple(beliefs))


def _infinite_slope(model: CompiledModel, entry: int, inputs: list[float]) -> ModelError:
    row, argument = model.entries[entry]
    name = model.input_name(len(model.parameters) + argument)
    fault = describe_fault(model, model.sides, 2 * row, 2 * row + 2, inputs)
    fault = fault or describe_fault(model, model.jacobian, entry, entry + 1, inputs)
    message = f"this equation has no finite derivative in `{name}` at the steady state"
    return ModelError(message, model.labels[row].place, [f"There, {fault}."])
