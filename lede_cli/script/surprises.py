"""What OccBin's statements set: the shocks that nobody foresees, and which of them a simulation uses."""

from __future__ import annotations

from lede_cli import limits
from lede_cli.language import syntax as s
from lede_cli.language.options.treatments import Treatment
from lede_cli.script import shocks
from lede_cli.script.execution import Execution
from lede_cli.script.state import Refusal

_NO_FILTER = Treatment(
    "refused", "lede has no filter for constraints; without this line, the data meet the relaxed regime", ("data",)
)


def run_block(execution: Execution, block: s.Command) -> None:
    """`shocks`, with or without `surprise`. A later value for the same shock and period replaces an earlier one."""
    if "surprise" not in block.options:
        return shocks.run_block(execution, block)
    state, model, error = execution.state, execution.model, execution.script.error
    if "learnt_in" in block.options:
        raise error(block.at, "a surprise is learnt in its own period, so it takes no `learnt_in`")
    if "overwrite" in block.options:
        state.surprises = ()
        state.lost.pop("surprises", None)
    items = [item for item in block.items if isinstance(item, s.ShockItem)]
    for first in range(0, len(items), 3):
        entry, *given = group = items[first : first + 3]
        if [item.keyword for item in group] != ["var", "periods", "values"] or entry.values or entry.names[1:]:
            raise error(entry.at, "expected `var NAME; periods 1; values 0.5;` for each surprise")
        if entry.names[0].name not in model.shocks:
            raise error(entry.names[0].at, "only a shock declared by `varexo` can be a surprise")
        if any(start < 1 or end > limits.PERIODS for start, end in given[0].periods):
            raise error(given[0].at, f"a surprise can come in periods 1 to {limits.PERIODS:,}")
        state.surprises += shocks.dated_values(execution, entry.names[0], given[0], given[1], block, "surprises")


def set_up(execution: Execution, command: s.Command) -> None:
    """As in Dynare, a solver sees the surprises as they stood here, and estimation from here on needs a filter."""
    state = execution.state
    state.surprises_set_up = state.surprises
    if execution.model.constraints:
        state.refusals[command.keyword] = Refusal(command.at, _NO_FILTER)


ACTIONS = {"shocks": run_block, "occbin_setup": set_up}
