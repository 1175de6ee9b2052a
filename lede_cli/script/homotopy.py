"""`homotopy_setup`: reaches a steady state by moving parameters and shocks there in steps."""

from __future__ import annotations

import numpy as np

from lede_cli.errors import SteadyStateError
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution
from lede_cli.script.state import Scalar
from lede_cli.script.steady import adopt, steady_state

_SMALLEST_STEP = 1e-3


def walk(execution: Execution, block: s.Command) -> None:
    """Leaves the parameters and shocks at their final values, and the last steady state found as the guess."""
    moves = _moves(execution, block)
    starts = execution.require([start for _, _, start, _ in moves], "homotopy_setup")
    ends = execution.require([end for _, _, _, end in moves], "homotopy_setup")

    if not np.isfinite([starts, ends]).all():
        raise execution.script.error(block.at, "homotopy_setup needs finite values")

    def go(share: float) -> None:
        for (store, index, _, _), value in zip(moves, np.where(share == 1, ends, starts + share * (ends - starts))):
            store[index] = float(value)

    done, step = 0.0, 0.0
    while done < 1:
        go(share := min(done + step, 1.0))
        try:
            adopt(execution, steady_state(execution))
            done, step = share, min(2 * step, 0.25) or 0.1
        except SteadyStateError:
            step /= 4
            if step < _SMALLEST_STEP:
                break
    go(1.0)


def _moves(execution: Execution, block: s.Command) -> list[tuple[list[Scalar], int, Scalar, Scalar]]:
    """For each value that moves: the list that holds it, its index there, its start and its end."""
    model, state = execution.model, execution.state
    moves = []
    if "from_initval_to_endval" in block.options and state.initial:
        shocks = range(len(model.variables), len(model.names))
        moves += [(state.levels, index, state.initial[index], state.levels[index]) for index in shocks]
    for item in block.items:
        assert isinstance(item, s.ListItem)
        target, *nodes = item.values
        name = target.name if isinstance(target, s.Name) else ""
        is_parameter = name in model.parameter_numbers
        if len(nodes) not in (1, 2) or not (is_parameter or model.sources.get(name, -1) >= len(model.variables)):
            raise execution.script.error(
                item.at, "expected a parameter or shock, perhaps its first value, and its last"
            )
        store, index = (
            (state.parameters, model.parameter_numbers[name]) if is_parameter else (state.levels, model.sources[name])
        )
        start, end = [store[index], *(execution.evaluate.number(node, name, node.at) for node in nodes)][-2:]
        moves.append((store, index, start, execution.fixed.get(name, end)))
    return moves
