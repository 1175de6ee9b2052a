"""The user's function as a solver sees it, and what every solver reports."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import Call, Runtime
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Cell, Value, as_numbers, tidied

OfVector = Callable[[Array], Array]
Cost = Callable[[Array], float]


class Objective:
    """It takes a flat vector, and hands it on in the shape of the first guess."""

    def __init__(self, runtime: Runtime, function: Value, guess: Value, extras: Sequence[Value] = ()) -> None:
        if isinstance(function, Cell):
            function = known(function.flat()[0])
        if isinstance(function, str) and not function.isidentifier():
            function = _formula(runtime, function)
        self.runtime = runtime
        self.function = function
        self.extras = extras
        self.shape = as_numbers(guess).shape
        self.start = as_numbers(guess).ravel("F")
        self.calls = 0
        runtime.allocate(self.start.size, self.start.size)

    def shaped(self, x: Array) -> Value:
        return tidied(x.reshape(self.shape, order="F").copy())

    def outputs(self, x: Array, count: int) -> list[Value]:
        self.calls += 1
        self.runtime.spend(1 + x.size)
        return self.runtime.call(self.function, [self.shaped(x), *self.extras], count)

    def value(self, x: Array) -> Value:
        return known(self.outputs(x, 1)[0])

    def residuals(self, x: Array) -> Array:
        return as_numbers(self.value(x)).ravel("F")

    def real_residuals(self, x: Array) -> Array:
        return real_or_nan(self.residuals(x))

    def number(self, x: Array) -> float:
        if (values := self.real_residuals(x)).size != 1:
            raise MatlabError("the function must return one number")
        return float(values[0])

    def cost(self, x: Array) -> float:
        """Infinite wherever the function has no real value."""
        return math.inf if math.isnan(number := self.number(x)) else number

    def details(self, algorithm: str, iterations: int, is_solved: bool) -> dict[str, Value]:
        return {
            "iterations": float(iterations),
            "funcCount": float(self.calls),
            "algorithm": algorithm,
            "message": "A solution was found." if is_solved else "No solution was found.",
        }


def _formula(runtime: Runtime, text: str) -> Value:
    """Text such as 'x^2 - 2' stands for a function of x."""
    return runtime.call("str2func", [text if text.startswith("@") else f"@(x) {text}"])[0]


def real_or_nan(values: Array) -> Array:
    """An imaginary part that is only rounding error is dropped."""
    if values.dtype.kind != "c":
        return values
    return np.where(np.abs(values.imag) <= 1e-15 * np.abs(values.real), values.real, np.nan)


def warn_if_unread(call: Call, flag_position: int, message: str) -> None:
    """A caller that takes the exit flag is trusted to look at it."""
    if call.nargout < flag_position:
        call.runtime.warn(message)


def not_given(solver: str, output: str) -> Unknown:
    return Unknown(f"the {output} from {solver}", "lede does not compute")


def jacobian(function: OfVector, x: Array, values: Array, is_central: bool = False) -> Array:
    """By differences. At the edge of the function's domain it looks to the side that has values."""
    slopes = np.zeros((len(values), len(x)), np.result_type(x, values))
    for column, coordinate in enumerate(x):
        step = np.zeros(len(x))
        size = abs(coordinate) if 0 < abs(coordinate) < 1e-3 and not is_central else max(abs(coordinate), 1.0)
        step[column] = size * (6e-6 if is_central else 1.5e-8) * (-1 if coordinate.real < 0 else 1)
        change = function(x + step) - values
        if size < 1 and np.abs(change).max() < 1e-10 * max(np.abs(values).max(), 1e-2):
            # The coordinate is small by chance, and the step was lost in rounding.
            step /= size
            change = function(x + step) - values
        if is_central or not np.isfinite(change).all():
            backward = values - function(x - step)
            both = [side for side in (change, backward) if np.isfinite(side).all()]
            change = sum(both, np.zeros(len(values))) / max(len(both), 1)
        slopes[:, column] = change / step[column]
    return slopes


def gradient(cost: Cost, x: Array, value: float) -> Array:
    return jacobian(lambda point: np.array([cost(point)]), x, np.array([value]), is_central=True)[0]


def hessian(cost: Cost, x: Array) -> Array:
    steps = np.diag(1e-4 * np.maximum(np.abs(x), 1))
    curvature = np.zeros_like(steps)
    for row, column in zip(*np.triu_indices(len(x))):
        a, b = steps[row], steps[column]
        change = cost(x + a + b) - cost(x + a - b) - cost(x - a + b) + cost(x - a - b)
        curvature[row, column] = curvature[column, row] = change / (4 * a[row] * b[column])
    return curvature
