"""Causes that spoil a steady state, whether formulas give it or a search."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from lede_cli.compiled.roles import has_role
from lede_cli.compiled.usage import missing_exps, usages
from lede_cli.errors import Place
from lede_cli.script.execution import Execution
from lede_cli.solvers.steady.static_system import StaticSystem

# For each role of a parameter: what it is, the range in which it lies, and a usual value.
_RANGES = {
    "discount": ("a discount factor", 0.0, 1.0, 0.99),
    "share": ("a share", 0.0, 1.0, 0.33),
    "depreciation": ("a rate of depreciation", 0.0, 1.0, 0.025),
}


class Cause(NamedTuple):
    place: Place
    lines: list[str]


def odd_parameter(execution: Execution, holds_with: Callable[[int, float], bool]) -> Cause | None:
    """A parameter outside its natural range, if a usual value for it gives a steady state."""
    model, state = execution.model, execution.state
    for number, declared in enumerate(model.parameters):
        value, name = state.parameters[number], declared.name
        for role, (what, low, high, usual) in _RANGES.items():
            if (
                isinstance(value, float)
                and not low <= value <= high
                and has_role(declared, role)
                and holds_with(number, usual)
            ):
                is_assigned = name in state.assigned and name not in execution.fixed
                place = execution.place(state.assigned[name][1]) if is_assigned else declared.place
                finding = f"`{name}` is {value:g}, but {what} lies between {low:g} and {high:g}."
                return Cause(place, [f"{finding} At {usual:g} there is a steady state."])
    return None


def missing_exp(system: StaticSystem, failing: list[int]) -> Cause | None:
    model = system.model
    rows = {model.static_rows[row] for row in failing}
    for row, variable in missing_exps(usages(model)):
        if row in rows:
            name, label = model.names[variable], model.labels[row]
            return Cause(label.place, [f"`{name}` is a level on {label}, but a log elsewhere, as `exp({name})`."])
    return None
