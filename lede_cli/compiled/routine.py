"""Straight-line code: slot numbers and floats, with no trace of the user's text."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.external import Externals, external_step
from lede_cli.compiled.operations import KINKS, ON_ARRAYS, ON_FLOATS, Function

Step = tuple[str, int, int]
_VALUES_AT_ONCE = 4_000_000


class Routine:
    """Slots hold the inputs, then the constants, then the result of each step in turn.

    A step is an operation and its two slots; the second is -1 if it takes only one. Stepping through
    the list is a few times slower than Python source would be, but compiling that source would cost
    more than a hundred runs.
    """

    def __init__(
        self,
        inputs: int,
        constants: list[float],
        steps: list[Step],
        outputs: list[int],
        externals: Externals | None = None,
    ) -> None:
        self.inputs = inputs
        self.constants = constants
        self.steps = steps
        self.outputs = outputs
        self.externals = externals
        self.runs = 0  # at single points: a measure of work that is the same on any machine
        self._last: tuple[list[float] | None, Array] = None, np.zeros(0)

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            Routine,
            (self.inputs, self.constants, self.steps, self.outputs),
            self.externals and {"externals": self.externals},
        )

    @property
    def first_step(self) -> int:
        return self.inputs + len(self.constants)

    def calling(self, externals: Externals) -> Routine:
        """The same routine, with these behind its calls of the user's functions."""
        return Routine(self.inputs, self.constants, self.steps, self.outputs, externals)

    def _steps_by(self, table: dict[str, Function]) -> list[tuple[Function, int, int]]:
        return [(table.get(name) or external_step(name, self.externals), a, b) for name, a, b in self.steps]

    @functools.cached_property
    def _float_steps(self) -> list[tuple[Function, int, int]]:
        return self._steps_by(ON_FLOATS)

    @functools.cached_property
    def _array_steps(self) -> list[tuple[Function, int, int]]:
        return self._steps_by(ON_ARRAYS)

    @functools.cached_property
    def kinks(self) -> list[tuple[int, int, int]]:
        """The slot and operands of each step that is not smooth."""
        return [(slot, a, b) for slot, (name, a, b) in enumerate(self.steps, self.first_step) if name in KINKS]

    def slots(self, inputs: list[float]) -> list[float]:
        """Every intermediate value at one point."""
        self.runs += 1
        with np.errstate(all="ignore"):
            try:
                return _run(self._float_steps, inputs + self.constants)
            except (ArithmeticError, ValueError):
                return _run(self._array_steps, list(np.array(inputs + self.constants)))

    def at(self, inputs: list[float]) -> Array:
        """The outputs at one point. Asking twice for the same point is common, and free."""
        last, result = self._last
        if inputs != last or self.externals:  # the user's function may read globals
            slots = self.slots(inputs)
            result = np.array([slots[output] for output in self.outputs], dtype=float)
            self._last = inputs, result
        return result.copy()

    def with_complex_logs(self, inputs: list[float]) -> Array:
        """As `at`, but the log of a negative number is complex, as it is in MATLAB."""
        steps = self._steps_by({**ON_ARRAYS, "log": np.emath.log})
        try:
            with np.errstate(all="ignore"):
                return np.array(_run(steps, list(np.array(inputs + self.constants))), dtype=complex)[self.outputs]
        except TypeError:
            return self.at(inputs).astype(complex)

    def over(self, inputs: Sequence[Any], points: int) -> Array:
        """The outputs (rows) at many points (columns). Each input is a number or an array of points."""
        result = np.empty((len(self.outputs), points))
        width = max(256, _VALUES_AT_ONCE // (len(self.steps) + 1))
        with np.errstate(all="ignore"):
            for start in range(0, points, width):
                part = slice(start, start + width)
                values = [value[part] if np.ndim(value) else np.float64(value) for value in inputs]
                slots = _run(self._array_steps, [*values, *np.array(self.constants)])
                for row, output in enumerate(self.outputs):
                    result[row, part] = slots[output]
        return result

    def behind(self, slots: Sequence[int]) -> list[int]:
        """The given slots and all that they are computed from, in order."""
        first = self.first_step
        found, pending = set(slots), list(slots)
        while pending:
            slot = pending.pop()
            if slot >= first:
                fresh = {operand for operand in self.steps[slot - first][1:] if operand >= 0} - found
                found |= fresh
                pending += fresh
        return sorted(found)


def _run(steps: list[tuple[Function, int, int]], slots: list[Any]) -> list[Any]:
    push = slots.append
    for function, a, b in steps:
        push(function(slots[a]) if b < 0 else function(slots[a], slots[b]))
    return slots
