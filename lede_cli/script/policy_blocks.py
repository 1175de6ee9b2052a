"""What `osr` and `conditional_forecast` read: the rule's parameters, the loss, and the paths to hold."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from lede_cli import limits
from lede_cli.errors import counted, suggestion
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.data_blocks import field_values
from lede_cli.script.execution import Execution
from lede_cli.script.forgiving import forgiven
from lede_cli.script.state import Scalar


def _check(execution: Execution, node: s.Name | s.Entry, names: Collection[str], what: str) -> None:
    if node.name not in names:
        raise execution.script.error(node.at, f"`{node.name}` is not a {what}{suggestion(node.name, names)}")


def _list_parameters(execution: Execution, command: s.Command) -> None:
    for entry in command.entries:
        _check(execution, entry, execution.model.parameter_numbers, "parameter")
    entries = tuple({entry.name: entry for entry in command.entries}.values())
    execution.state.rule = execution.state.rule._replace(parameters=entries)


def _set_weights(execution: Execution, block: s.Command) -> None:
    weights: dict[tuple[int, int], Scalar] = {}
    for item in block.items:
        assert isinstance(item, s.ShockItem)
        for node in item.names:
            _check(execution, node, execution.model.shown, "variable")
        first, second = (execution.model.sources[item.names[end].name] for end in (0, -1))
        if (first, second) in weights:
            raise execution.script.error(item.at, "this weight is given twice")
        weights[first, second] = execution.evaluate.number(
            item.values[0], f"the weight of {item.names[0].name}", item.at
        )
    execution.state.rule = execution.state.rule._replace(
        weights=tuple((*pair, weight) for pair, weight in weights.items())
    )


def _set_bounds(execution: Execution, block: s.Command) -> None:
    bounds = []
    for item in block.items:
        assert isinstance(item, s.EstimatedItem)
        if item.keyword or len(item.fields) != 2:
            raise execution.script.error(item.at, "expected a parameter and its two bounds, as in `phi, 0, 3;`")
        _check(execution, item.names[0], execution.model.parameter_numbers, "parameter")
        lower, upper = field_values(execution, item.names[0].name, item.fields)
        ends = -math.inf if lower is None else lower, math.inf if upper is None else upper
        bounds.append((item.names[0].name, *ends, item.at))
    execution.state.rule = execution.state.rule._replace(bounds=tuple(bounds))


def _hold_paths(execution: Execution, block: s.Command) -> None:
    error, items = execution.script.error, [item for item in block.items if isinstance(item, s.ShockItem)]
    held: dict[tuple[str, int], Scalar] = {}
    for first in range(0, len(items), 3):
        entry = items[first]
        if (
            [item.keyword for item in items[first : first + 3]] != ["var", "periods", "values"]
            or entry.values
            or entry.names[1:]
        ):
            raise error(entry.at, "expected `var NAME; periods 1:4; values 0.5;` for each variable")
        _check(execution, entry.names[0], execution.model.shown, "variable")
        name, periods, values = entry.names[0].name, items[first + 1], items[first + 2]
        if len(periods.periods) != len(values.values):
            counts = f"{counted(len(periods.periods), 'period')} or ranges and {counted(len(values.values), 'value')}"
            raise error(values.at, f"there are {counts}; give one value, or one vector in brackets, for each")
        for (start, end), node in zip(periods.periods, values.values):
            if start < 1 or end > limits.PERIODS:
                raise error(periods.at, f"a path can be held in periods 1 to {limits.PERIODS:,}")
            held |= {(name, period): value for period, value in enumerate(_values(execution, node, start, end), start)}
    execution.state.held = held


def _values(execution: Execution, node: s.Expression, start: int, end: int) -> list[Scalar]:
    count = end - start + 1
    try:
        numbers = np.ravel(execution.evaluate(node), "F")
    except Unknown as unknown:
        return [unknown] * count
    if numbers.dtype.kind not in "fbiu" or len(numbers) not in (1, count) or np.isinf(numbers).any():
        raise execution.script.error(node.at, f"periods {start} to {end} need one number, or one for each period")
    return np.resize(numbers.astype(float), count).tolist()


ACTIONS = {
    "osr_params": forgiven(_list_parameters),
    "optim_weights": forgiven(_set_weights),
    "osr_params_bounds": forgiven(_set_bounds),
    "conditional_forecast_paths": forgiven(_hold_paths),
}
