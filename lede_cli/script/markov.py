"""The `markov` block: checks the chain, and gives the AR(1) process that stands for it its values."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.language import syntax as s
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.solvers.grids.chains import Chain


def _numbers(execution: Execution, item: s.Assignment, states: int = 0) -> Array:
    """The item is the inside of a MATLAB matrix, in which each parameter has its present value."""
    from lede_cli.matlab.values import as_numbers

    assert isinstance(item.value, s.Text)
    try:
        values = dict(zip(execution.model.parameter_numbers, execution.state.parameters))
        numbers = as_numbers(execution.workspace().evaluate(item.value.value, values))
    except Unknown as unknown:
        raise unknown.passed_to(item.name, execution.place(item.at)).error("the chain") from None
    except MatlabError as error:
        message = f"`{item.name}` must be finite real numbers: {error.message}"
        if states and "cat" in error.identifier:
            message = f"each row of the transition matrix needs {states} entries, one for each state"
        raise execution.script.error(item.at, message) from None
    if numbers.dtype != float or not numbers.size or not np.isfinite(numbers).all():
        raise execution.script.error(item.at, f"`{item.name}` must be finite real numbers")
    return numbers


def run_block(execution: Execution, block: s.Command) -> None:
    model, state, error = execution.model, execution.state, execution.script.error
    items = {item.name: item for item in block.items if isinstance(item, s.Assignment)}
    if len(items) != 2 or len(block.items) != 2:
        raise error(block.at, "a markov block has one `states` line and one `transition` line")
    states, at = _numbers(execution, items["states"]).ravel(), items["transition"].at
    transition = _numbers(execution, items["transition"], len(states))
    if transition.shape != (count := len(states), count):
        raise error(
            at,
            f"{count} states need a {count} × {count} transition matrix, not {len(transition)} × {transition.shape[1]}",
        )
    for number, row in enumerate(transition, 1):
        if row.min() < 0 or abs(row.sum() - 1) > 1e-8:
            fault = "has a negative probability" if row.min() < 0 else f"sums to {row.sum():.10g}, not 1"
            raise error(at, f"row {number} of the transition matrix {fault}")
    chain = Chain(states, transition / transition.sum(axis=1, keepdims=True))
    if (weights := chain.stationary()) is None:
        raise error(
            at, "this chain has more than one stationary distribution: no state can be reached from all the others"
        )

    mean, variance, persistence = chain.moments(weights)
    stand_in = next(found for found in model.chains if found.variable == block.entries[0].name)
    state.chains = {**state.chains, stand_in.variable: chain}
    state.levels[model.sources[stand_in.variable]] = mean
    for name, value in ((stand_in.mean, mean), (stand_in.persistence, persistence)):
        state.parameters[model.parameter_numbers[name]] = value
    shock = model.shocks.index(stand_in.shock)
    state.covariances[shock, shock] = (variance * max(1 - persistence**2, 0), block.at)
