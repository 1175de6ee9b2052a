"""Warnings for values that the user wrote and that a result does not use."""

from __future__ import annotations

import math

from lede_cli.errors import listing
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution
from lede_cli.script.state import Scalar, State


def _differ(old: Scalar, new: Scalar) -> bool:
    return isinstance(old, float) and isinstance(new, float) and not math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9)


def overruled_levels(execution: Execution, stated: list[Scalar]) -> list[tuple[int, str]]:
    """Values of the last initval or endval that no `steady` has replaced, and that the formulas now do."""
    state, names = execution.state, execution.model.names
    lost = [
        source for source in state.written if source < len(stated) and _differ(state.levels[source], stated[source])
    ]
    if not lost:
        return []
    written, used = (
        listing((f"{names[source]} = {values[source]:g}" for source in lost), 4, "")
        for values in (state.levels, stated)
    )
    return [(state.written[lost[0]], f"the path does not use {written}: steady_state_model gives {used}")]


def warn_of_overruled_parameters(execution: Execution, computed: list[Scalar]) -> None:
    """Parameters that the file assigns, and that `steady_state_model` replaces without reading them."""
    numbers, state = execution.model.parameter_numbers, execution.state
    lost = [
        name
        for name in execution.script.formula_targets
        if name in numbers
        and name not in execution.fixed
        and name in state.assigned
        and state.assigned[name][0] is state.parameters[numbers[name]]
        and _differ(state.parameters[numbers[name]], computed[numbers[name]])
    ]
    if lost:
        message = f"steady_state_model replaces the value that the file gives to {listing(lost, 5)}"
        execution.warn(state.assigned[lost[0]][1], message)


def warn_of_erased_changes(execution: Execution) -> None:
    """For a path on which a parameter was to change, and to which the user has given one value throughout."""
    for name, (_, at) in execution.state.replaced.items():
        if at is not None:
            execution.warn(
                at,
                f"the value that you gave `{name}` replaces both this one and the earlier one, so it no longer changes;"
                " to move only one of them, give that one a parameter of its own",
            )


def warn_of_idle_history(execution: Execution, block: s.Command) -> None:
    model = execution.model
    earliest: dict[int, int] = {}
    for _, _, source, shift in model.dynamic_entries:
        earliest[source] = min(earliest.get(source, 1), shift + 1)
    idle = [
        item
        for item in block.items
        if isinstance(item, s.Assignment) and item.shift < earliest.get(model.sources.get(item.name, -1), 1)
    ]
    # Under a planner the objective may hold lags that no equation does.
    if idle and not model.planner:
        names = listing((f"{item.name}({item.shift})" for item in idle), 5)
        execution.warn(idle[0].at, f"no equation looks back to {names}, so histval's value has no effect")


def warn_of_late_blocks(execution: Execution, set_up: State) -> None:
    """For a path that was laid out before the last of the blocks that describe it."""
    block = execution.state.last_block
    if block is not None and block is not set_up.last_block:
        execution.warn(block.at, f"this `{block.keyword}` comes after the path was set up, so the path does not use it")


def warn_of_other_shocks(execution: Execution, keyword: str) -> None:
    """A path has no use for variances, nor `stoch_simul` for a shock's values by period."""
    model, state = execution.model, execution.state
    if keyword == "stoch_simul" and not model.planner:
        dated = [shock for shock in state.known_shocks if model.names[shock.source] in model.shocks]
        for shock in dated[:1]:
            execution.warn(shock.at, "this result does not use a shock's values by period; `lede path` does")
    elif keyword != "stoch_simul":
        for at in [at for value, at in state.covariances.values() if value][:1]:
            execution.warn(at, "a path does not use variances; give a shock `periods` and `values`")
