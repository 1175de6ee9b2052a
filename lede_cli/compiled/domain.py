"""Finds the subexpression at which a computation leaves its domain, or meets a kink."""

from __future__ import annotations

import math

from lede_cli.compiled.external import PACK, is_external
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.routine import Routine
from lede_cli.errors import Note

_INFIX = {
    "lt": (" < ", 0),
    "le": (" <= ", 0),
    "eq": (" == ", 0),
    "ne": (" != ", 0),
    "add": (" + ", 1),
    "sub": (" - ", 1),
    "mul": ("*", 2),
    "gate": ("*", 2),
    "div": ("/", 2),
    "pow": ("^", 3),
}


def _text(model: CompiledModel, routine: Routine, slot: int, binding: int = 0, depth: int = 4) -> str:
    if slot < routine.inputs:
        return model.input_name(slot)
    if slot < routine.first_step:
        value = routine.constants[slot - routine.inputs]
        return f"({value:g})" if value < 0 and binding > 1 else f"{value:g}"
    if depth < 0:
        return "..."
    name, a, b = routine.steps[slot - routine.first_step]
    if name == "neg":
        text, level = "-" + _text(model, routine, a, 2, depth - 1), 1
    elif name in _INFIX:
        sign, level = _INFIX[name]
        left = _text(model, routine, a, level + (name == "pow"), depth - 1)
        text = left + sign + _text(model, routine, b, level + 1, depth - 1)
    elif name == PACK:
        return ", ".join(_text(model, routine, x, 0, depth) for x in (a, b))
    else:
        name = name.split()[1] if is_external(name) else name
        return f"{name}({', '.join(_text(model, routine, x, 0, depth - 1) for x in (a, b) if x >= 0)})"
    return f"({text})" if level < binding else text


def fault_origins(routine: Routine, values: list[float]) -> list[int]:
    """The steps that turn finite values into ones that are not."""
    return [
        slot
        for slot, (_, a, b) in enumerate(routine.steps, routine.first_step)
        if not math.isfinite(values[slot]) and math.isfinite(values[a]) and (b < 0 or math.isfinite(values[b]))
    ]


def describe_fault(model: CompiledModel, routine: Routine, start: int, stop: int, inputs: list[float]) -> str:
    """Why these outputs are not finite, or nothing if they are."""
    values = routine.slots(inputs)
    failed = [output for output in routine.outputs[start:stop] if not math.isfinite(values[output])]
    slot = next((slot for slot in routine.behind(failed) if not math.isfinite(values[slot])), None)
    if slot is None:
        return ""
    outcome = f"`{_text(model, routine, slot)}` is {'not a real number' if math.isnan(values[slot]) else 'infinite'}"
    operands = routine.steps[slot - routine.first_step][1:] if slot >= routine.first_step else ()
    causes = [
        f"`{_text(model, routine, operand)}` = {values[operand]:.6g}"
        for operand in operands
        if 0 <= operand < routine.inputs or operand >= routine.first_step
    ]
    return outcome + (f", as {' and '.join(causes)}" if causes else "")


def kink_warnings(model: CompiledModel, point: Point) -> list[Note]:
    """A linear rule sees only one side of a `max` or `abs` that switches at the steady state."""
    routine = model.sides
    if not routine.kinks:
        return []
    values = routine.slots(model.inputs(point))
    first = len(model.parameters)
    moving = {first + slot for slot, argument in enumerate(model.arguments) if argument.shift is not None}
    tied = {
        slot
        for slot, a, b in routine.kinks
        if math.isclose(values[a], values[b] if b >= 0 else 0, rel_tol=1e-10, abs_tol=1e-12)
        and moving.intersection(routine.behind([slot]))
    }
    notes = []
    for row in range(model.dynamic if tied else 0):
        for slot in tied.intersection(routine.behind(routine.outputs[2 * row : 2 * row + 2])):
            message = f"`{_text(model, routine, slot)}` has its kink at the steady state"
            notes.append(
                Note(
                    f"{message}, so the linear rule does not hold on both sides",
                    model.labels[row].place,
                    True,
                )
            )
    return notes
