"""How the equations use their variables: at which dates, on which side, and whether inside `exp`."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lede_cli.compiled.model import CompiledModel


class Usage(NamedTuple):
    """One equation that the user wrote. `dates` has each variable's leads and lags, and `left` those of the left side.

    `raised` are the variables that stand alone in an `exp`, and `bare` those that are somewhere outside every `exp`.
    """

    row: int
    dates: dict[int, set[int]]
    left: set[tuple[int, int]]
    shocks: set[int]
    parameters: set[int]
    raised: set[int]
    bare: set[int]
    takes_logs: bool

    @property
    def shifts(self) -> set[int]:
        return set().union(*self.dates.values())


def usages(model: CompiledModel) -> list[Usage]:
    added = {*model.conditions, *(row for _, row in model.definitions)}
    written = model.dynamic - (model.planner.instruments if model.planner else 0)
    return [_usage(model, row) for row in range(written) if row not in added]


def _usage(model: CompiledModel, row: int) -> Usage:
    routine, first, count = model.sides, len(model.parameters), len(model.variables)
    sides = routine.outputs[2 * row : 2 * row + 2]
    slots = routine.behind(sides)
    steps = {slot: routine.steps[slot - routine.first_step] for slot in slots if slot >= routine.first_step}
    arguments = {slot: model.arguments[slot - first] for slot in slots if first <= slot < routine.inputs}
    own = {slot: (source, shift) for slot, (source, shift) in arguments.items() if source < count and shift is not None}
    dates: dict[int, set[int]] = {}
    for source, shift in own.values():
        dates.setdefault(source, set()).add(shift)
    outside = set(sides)
    for slot, (name, a, b) in reversed(steps.items()):
        if slot in outside and name != "exp":
            outside |= {a, b}
    return Usage(
        row,
        dates,
        {own[slot] for slot in routine.behind(sides[:1]) if slot in own},
        {source for source, _ in arguments.values() if source >= count},
        {slot for slot in slots if slot < first},
        {own[a][0] for name, a, _ in steps.values() if name == "exp" and a in own},
        {own[slot][0] for slot in outside if slot in own},
        any(name == "log" for name, _, _ in steps.values()),
    )


def missing_exps(equations: list[Usage]) -> list[tuple[int, int]]:
    """The row and variable where a log stands bare among levels, though other places write `exp` around it."""
    raised = Counter(variable for equation in equations for variable in equation.raised)
    mixed = [equation for equation in equations if equation.raised and not equation.takes_logs]
    bare = Counter(variable for equation in mixed for variable in equation.bare)
    return [
        (equation.row, variable)
        for equation in mixed
        for variable in equation.bare
        if len(equation.bare) == 1 and bare[variable] == 1 and raised[variable] and not _is_process(equation, variable)
    ]


def written_in_logs(model: CompiledModel) -> set[int]:
    """Variables that stand alone in an `exp`, or never outside one, or that an equation defines as a log."""
    equations = usages(model)
    found = {variable for equation in equations for variable in equation.dates}
    found -= {variable for equation in equations for variable in equation.bare}
    return found.union(*(equation.raised | _defined_as_log(model, equation) for equation in equations))


def _defined_as_log(model: CompiledModel, equation: Usage) -> set[int]:
    routine = model.sides
    left, right = routine.outputs[2 * equation.row : 2 * equation.row + 2]
    is_log = (
        left < routine.inputs and right >= routine.first_step and routine.steps[right - routine.first_step][0] == "log"
    )
    return {variable for variable, _ in equation.left} if is_log else set()


def _is_process(equation: Usage, variable: int) -> bool:
    """A log follows its own past, even if its volatility is an `exp`."""
    return bool(equation.shocks) and equation.left == {(variable, 0)} and -1 in equation.dates[variable]
