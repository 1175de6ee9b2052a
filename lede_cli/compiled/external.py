"""Steps that call a function of the user's, which may have any number of arguments.

A step has two operands, so `pack` steps first gather the arguments in one slot. The step that follows is
named `external NAME i j …`, for the derivative of NAME in the arguments i, j, ….
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

PACK, EXTERNAL_PREFIX = "pack", "external "
# Takes the function's name, the arguments in which it is differentiated, and their values.
Externals = Callable[[str, tuple[int, ...], tuple[float, ...]], float]


class _Packed(float):
    """A float, so that every slot can be treated as one."""

    arguments: tuple[Any, ...]


def is_external(operation: str) -> bool:
    return operation == PACK or operation.startswith(EXTERNAL_PREFIX)


def differentiated(operation: str, argument: int) -> str:
    prefix, name, *orders = operation.split()
    return " ".join([prefix, name, *sorted([*orders, str(argument)], key=int)])


def _pack(earlier: Any, last: Any) -> _Packed:
    packed = _Packed()
    packed.arguments = (*_unpacked(earlier), last)
    return packed


def _unpacked(slot: Any) -> tuple[Any, ...]:
    return slot.arguments if isinstance(slot, _Packed) else (slot,)


def external_step(operation: str, externals: Externals | None) -> Callable[..., Any]:
    """With no `externals` the value is NaN."""
    if operation == PACK:
        return _pack
    _, name, *orders = operation.split()
    derivative = tuple(map(int, orders))

    def step(slot: Any) -> Any:
        arguments = np.broadcast_arrays(*_unpacked(slot))
        points = zip(*(argument.ravel().tolist() for argument in arguments))
        values = [externals(name, derivative, point) if externals else np.nan for point in points]
        return np.reshape(values, arguments[0].shape)[()]

    return step
