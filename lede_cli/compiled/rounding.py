"""How large the numbers are that a routine's result is made of, which sets the rounding error that it can have."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lede_cli.compiled.external import is_external
from lede_cli.compiled.operations import KINKS, apply
from lede_cli.compiled.routine import Routine

_NUDGE = 1e-13


def gross_sizes(routine: Routine, inputs: list[float], outputs: Sequence[int]) -> list[float]:
    """For these outputs, Wilkinson's running error bound over the machine epsilon.

    `exp(x) - 1` at x = 0 has the size 2 or so, and `x - 0.5*x` has the size 0.
    """
    values, first = routine.slots(inputs), routine.first_step
    wanted = [routine.outputs[output] for output in outputs]
    sizes = {-1: 0.0}
    for slot in routine.behind(wanted):
        size = abs(float(values[slot]))
        if slot >= first:
            name, a, b = routine.steps[slot - first]
            operands = [float(values[operand]) for operand in (a, b) if operand >= 0]
            size += _inherited(name, operands, [sizes[a], sizes[b]], float(values[slot]))
        sizes[slot] = size if math.isfinite(size) else 0.0
    return [sizes[slot] for slot in wanted]


def _inherited(name: str, operands: list[float], sizes: list[float], result: float) -> float:
    if name in ("add", "sub", "neg", "abs"):
        return sum(sizes)
    if name == "mul":
        return abs(operands[1]) * sizes[0] + abs(operands[0]) * sizes[1]
    if is_external(name):
        return 0.0
    if name in KINKS:
        return sum(size for operand, size in zip(operands, sizes) if name in ("max", "min") and operand == result)
    total = 0.0
    for position, size in enumerate(sizes[: len(operands)]):
        nudged = operands.copy()
        nudged[position] += _NUDGE * size
        change = abs(apply(name, *nudged) - result) / _NUDGE
        total += change if math.isfinite(change) else 0.0
    return total
