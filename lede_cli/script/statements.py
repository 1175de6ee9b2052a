"""What each statement of the model language does to a script's state."""

from __future__ import annotations

import math
from collections.abc import Callable

from lede_cli.errors import LedeError, ModelError
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.decoding import decode
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown
from lede_cli.script import (
    data_blocks,
    homotopy,
    markov,
    news,
    path_setup,
    policy_blocks,
    series,
    shocks,
    surprises,
    unused,
)
from lede_cli.script.execution import Execution
from lede_cli.script.options import Options
from lede_cli.script.state import NOT_A_NUMBER
from lede_cli.script.steady import adopt, apply_formulas, steady_state


def assign(execution: Execution, statement: s.Assignment) -> None:
    name, at = statement.name, statement.at
    if name not in execution.model.parameter_numbers:
        # `change_type` further down may have made a variable of what was a parameter here.
        commands = [c for c in execution.script.commands if c.keyword == "change_type"]
        if not any(entry.name == name for command in commands for entry in command.entries):
            raise execution.script.error(
                at, f"`{name}` is not a parameter: give it a value in initval, or in an equation"
            )
        execution.state.levels[execution.model.sources[name]] = execution.evaluate.number(statement.value, name, at)
        return
    node = statement.value
    value = node.value if type(node) is s.Number else execution.evaluate.number(node, name, at)
    if (
        type(value) is float
        and math.isinf(value)
        and execution.model.parameter_numbers[name] in execution.model.used_parameters
    ):
        execution.warn(at, f"this makes `{name}` infinite")
    execution.state.variables[name] = value = execution.set_parameter(name, value, at)
    execution.state.assigned[name] = (value, at)


def _set_levels(execution: Execution, block: s.Command) -> None:
    state, sources = execution.state, execution.model.sources
    state.last_block = block
    if block.keyword == "endval" and news.learnt_in(execution, block) > 1:
        return news.announce(execution, block)
    if block.keyword == "endval":
        state.initial = state.levels.copy()
    items = [item for item in block.items if isinstance(item, s.Assignment)]
    state.written = {sources[item.name]: item.at for item in items if item.name in sources}
    for item in items:
        if item.name not in sources:
            execution.warn(item.at, f"`{item.name}` is not a variable or a shock, so this value is not used")
        else:
            if item.shift:
                raise execution.script.error(item.at, f"`{block.keyword}` takes no periods; use histval for the past")
            state.levels[sources[item.name]] = execution.evaluate.number(item.value, item.name, item.at)


def _set_history(execution: Execution, block: s.Command) -> None:
    history = {}
    for item in block.items:
        if isinstance(item, s.Assignment) and item.name in execution.model.sources:
            if item.shift > 0:
                raise execution.script.error(item.at, "histval sets period 0 and those before it")
            value = execution.evaluate.number(item.value, item.name, item.at)
            history[execution.model.sources[item.name], item.shift] = value
    if execution.state.history and not execution.computed:
        execution.warn(block.at, "as in Dynare, this histval replaces the earlier one as a whole")
    unused.warn_of_idle_history(execution, block)
    execution.state.history, execution.state.last_block = history, block
    execution.state.lost.pop("history", None)


def _steady(execution: Execution, command: s.Command) -> None:
    state = execution.state
    state.written = {}
    _set_early_discount(execution)
    if state.homotopy and not Options(execution).flag("homotopy_mode"):
        execution.warn(command.at, "homotopy_setup has no effect, as this `steady` has no `homotopy_mode`")
        state.homotopy = None
    try:
        if state.homotopy:
            homotopy.walk(execution, state.homotopy)
            state.homotopy = None
        adopt(execution, steady_state(execution))
    except LedeError as error:
        if state.homotopy:
            raise
        # A later statement may set other values, so this is an error only if these ones are used.
        count = len(execution.model.variables)
        state.levels[:count] = [Unknown("steady", "failed", failure=error)] * count


def _resid(execution: Execution, command: s.Command) -> None:
    """As in Dynare, the parameters that `steady_state_model` sets keep their values afterwards."""
    _set_early_discount(execution)
    apply_formulas(execution, execution.state.parameters, execution.state.levels.copy())


def _set_discount(execution: Execution, command: s.Command) -> None:
    """As in Dynare, the planner keeps the value that `planner_discount` has here."""
    number = execution.model.parameter_numbers.get(keywords.DISCOUNT)
    if number is None:
        return
    if (option := command.options.get("planner_discount")) and option.expression:
        value = execution.evaluate.number(option.expression, keywords.DISCOUNT, option.at)
    elif execution.state.parameters[number] is execution.script.unassigned[number]:
        value = 1.0
    else:
        return
    execution.state.variables[keywords.DISCOUNT] = execution.set_parameter(keywords.DISCOUNT, value, command.at)


def _set_early_discount(execution: Execution) -> None:
    """For a `steady` or `check` above the planner's statement, which shapes the equations wherever it stands."""
    number = execution.model.parameter_numbers.get(keywords.DISCOUNT)
    if number is not None and execution.state.parameters[number] is execution.script.unassigned[number]:
        for command in [command for command in execution.script.commands if command.keyword in keywords.PLANNERS][:1]:
            _set_discount(execution, command)


def _check_function(execution: Execution, command: s.Command) -> None:
    for name in s.external_functions([command]):
        if (
            name not in execution.script.programs
            and execution.has_workspace()
            and execution.workspace().files.program(name)
        ):
            message = f"{name}.m on the search path may differ from lede's own `{name}`; put it beside the model"
            raise execution.script.error(command.at, message)


def _set_homotopy(execution: Execution, block: s.Command) -> None:
    execution.state.homotopy = block


def _load_values(execution: Execution, command: s.Command) -> None:
    """A text file with a name and a number on each line."""
    model, place = execution.model, execution.script.source.place(command.at)
    name = next((option.text.strip("'\"") for option in command.options.values()), "")
    files = execution.workspace().files
    try:
        path = files.shown(files.find(name) or files.resolve(name))
        words = decode(files.read(files.find(name) or name), path).split()
    except MatlabError as error:
        raise ModelError(error.message, place) from None
    for key, text in zip(words[::2], [*words[1::2], ""]):
        try:
            value = float(text)
        except ValueError:
            raise ModelError(f"{path}: expected a number after `{key}`, but found `{text}`", place) from None
        if key in model.parameter_numbers:
            number = value if value == value else Unknown(key, NOT_A_NUMBER, place)
            execution.set_parameter(key, number, command.at)
        elif key in model.sources:
            execution.state.levels[model.sources[key]] = value
        elif not key.startswith(("AUX_", "MULT_")):
            execution.warn(command.at, f"{path} sets `{key}`, which the model does not declare")


ACTIONS: dict[str, Callable[[Execution, s.Command], None]] = {
    "initval": _set_levels,
    "endval": _set_levels,
    "histval": _set_history,
    "mshocks": shocks.run_block,
    "steady": _steady,
    "resid": _resid,
    "markov": markov.run_block,
    "check": lambda execution, _: _set_early_discount(execution),
    "external_function": _check_function,
    "sigma_e": shocks.set_triangle,
    "initval_file": series.load_trajectory,
    "histval_file": series.load_history,
    **dict.fromkeys(keywords.PATH_SETUPS, path_setup.set_up),
    **dict.fromkeys(keywords.PLANNERS, _set_discount),
    "homotopy_setup": _set_homotopy,
    "load_params_and_steady_state": _load_values,
    **data_blocks.ACTIONS,
    **policy_blocks.ACTIONS,
    **surprises.ACTIONS,
}
