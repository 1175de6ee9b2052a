"""The sandbox's limits on work, depth, memory and output. Work is counted and not timed, so that runs repeat."""

from __future__ import annotations

import math
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lede_cli import limits
from lede_cli.errors import LimitError
from lede_cli.matlab.runtime import RUNNING
from lede_cli.matlab.values import Container, Value

# A step is about one short statement, and a tick about one of its names or operators.
TICKS_PER_STEP = 10
_ARRAY_TICKS = 40
_NUMBERS_PER_TICK = 32
_SMALLEST_WATCHED = 128


class Limits(NamedTuple):
    factor: float = 1.0


def past_limit(what: str) -> LimitError:
    return LimitError(what, None, ["If that is intended, `--limits FACTOR` multiplies every limit by FACTOR."])


class Budget:
    def __init__(self, scale: Limits) -> None:
        self._steps = int(limits.MATLAB_STEPS * scale.factor)
        self._array = int(limits.MATLAB_ARRAY * scale.factor)
        self._cells = int(limits.MATLAB_CELLS * scale.factor)
        self._output = int(limits.MATLAB_OUTPUT * scale.factor)
        self.depth = max(1, int(limits.MATLAB_DEPTH * scale.factor))
        self.ticks = self._steps * TICKS_PER_STEP
        self._printed = 0
        self._held = 0
        self._watched: dict[int, tuple[Any, int]] = {}

    @property
    def spent(self) -> int:
        """The ticks used since the budget was last renewed."""
        return self._steps * TICKS_PER_STEP - self.ticks

    def renew(self) -> None:
        """For code that is run many times, each within the limits."""
        self.ticks, self._printed = self._steps * TICKS_PER_STEP, 0

    def spend(self, ticks: int) -> None:
        self.ticks -= ticks
        if self.ticks < 0:
            raise past_limit(f"the MATLAB code takes more than the limit of {self._steps:,} steps")

    def too_deep(self) -> LimitError:
        return past_limit(f"calls are nested past the limit of {self.depth:,}")

    def print(self, characters: int) -> None:
        self._printed += characters
        if self._printed > self._output:
            raise past_limit(f"the MATLAB code prints more than the limit of {self._output:,} characters")

    def allocate(self, shape: Sequence[float]) -> None:
        count = math.prod(max(size, 0) for size in shape)
        if count > self._array:
            sizes = " by ".join(f"{size:,.0f}" for size in shape)
            raise past_limit(f"an array of {sizes} is past the limit of {self._array:,} elements")
        if self._held + count > self._cells:
            raise self._too_much()

    def read(self, value: Value) -> None:
        """Count the work of a library function on one of its arguments."""
        size = value.size if isinstance(value, np.ndarray) else value.items.size if isinstance(value, Container) else 0
        self.ticks -= _ARRAY_TICKS + size // _NUMBERS_PER_TICK

    def made(self, value: Value) -> Value:
        """Count the work of making a value, and its memory for as long as anything holds it."""
        if isinstance(value, np.ndarray):
            array, cost = value, value.size // _NUMBERS_PER_TICK
        elif isinstance(value, Container):
            array, cost = value.items, value.items.size // 4
        else:
            self.ticks -= len(value) // 4 + 5 if isinstance(value, str | dict) else 5
            return value
        self.ticks -= _ARRAY_TICKS + cost
        if array.size >= _SMALLEST_WATCHED:
            self.watch(array.base if isinstance(array.base, np.ndarray) else array)
        return value

    def lengthen(self, array: Any, shape: tuple[int, int]) -> None:
        """By one element, in place. numpy will not resize an array while it is watched."""
        if array.size >= self._array:
            self.allocate(shape)
        self._held -= self._watched.pop(id(array), (None, 0))[1]
        array.resize(shape, refcheck=False)
        if array.size >= _SMALLEST_WATCHED:
            self.watch(array)

    def watch(self, array: Any) -> None:
        if (key := id(array)) in self._watched:
            return
        watched = self._watched

        def release(_: object) -> None:
            self._held -= watched.pop(key)[1]

        watched[key] = (weakref.ref(array, release), array.size)
        self._held += array.size
        if self._held > self._cells:
            raise self._too_much()

    def _too_much(self) -> LimitError:
        return past_limit(f"the MATLAB code holds more than the limit of {self._cells:,} elements in all")


def allocate(shape: Sequence[float]) -> None:
    """Call before making an array that may be larger than those it is made from."""
    if runtime := RUNNING.get():
        runtime.allocate(*shape)
    else:
        Budget(Limits()).allocate(shape)


def spend(steps: int) -> None:
    if runtime := RUNNING.get():
        runtime.spend(steps)
