"""What each statement of the model language does to a script's state."""

from __future__ import annotations

import math
import os
from collections.abc import Callable

from lede_cli.compiled.operations import EXTERNAL
from lede_cli.errors import LedeError, ModelError
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.decoding import decode, read_bytes
from lede_cli.language.files import locate
from lede_cli.script import course, homotopy, markov, news, series, shocks, unused
from lede_cli.script.context import Context
from lede_cli.script.options import Options
from lede_cli.script.steady import adopt, apply_formulas, steady_state
from lede_cli.script.unknown import Unknown


def assign(context: Context, statement: s.Assignment) -> None:
    name, at = statement.name, statement.at
    if name not in context.model.parameter_numbers:
        # `change_type` further down may have made a variable of what was a parameter here.
        commands = [c for c in context.script.commands if c.keyword == "change_type"]
        if not any(entry.name == name for command in commands for entry in command.entries):
            raise context.script.error(
                at, f"`{name}` is not a parameter: give it a value in initval, or in an equation"
            )
        context.state.levels[context.model.sources[name]] = context.in_dynare.number(statement.value, name, at)
        return
    node = statement.value
    value = node.value if type(node) is s.Number else context.in_dynare.number(node, name, at)
    if (
        type(value) is float
        and math.isinf(value)
        and context.model.parameter_numbers[name] in context.model.used_parameters
    ):
        context.warn(at, f"this makes `{name}` infinite")
    context.state.workspace[name] = value = context.set_parameter(name, value, at)
    context.state.assigned[name] = (value, at)


def _set_levels(context: Context, block: s.Command) -> None:
    state, sources = context.state, context.model.sources
    state.last_block = block
    if block.keyword == "endval" and news.learnt_in(context, block) > 1:
        return news.announce(context, block)
    if block.keyword == "endval":
        state.initial = state.levels.copy()
    items = [item for item in block.items if isinstance(item, s.Assignment)]
    state.written = {sources[item.name]: item.at for item in items if item.name in sources}
    for item in items:
        if item.name not in sources:
            context.warn(item.at, f"`{item.name}` is not a variable or a shock, so this value is not used")
        else:
            if item.shift:
                raise context.script.error(item.at, f"`{block.keyword}` takes no periods; use histval for the past")
            state.levels[sources[item.name]] = context.in_dynare.number(item.value, item.name, item.at)


def _set_history(context: Context, block: s.Command) -> None:
    history = {}
    for item in block.items:
        if isinstance(item, s.Assignment) and item.name in context.model.sources:
            if item.shift > 0:
                raise context.script.error(item.at, "histval sets period 0 and those before it")
            value = context.in_dynare.number(item.value, item.name, item.at)
            history[context.model.sources[item.name], item.shift] = value
    if context.state.history and not context.computed:
        context.warn(block.at, "as in Dynare, this histval replaces the earlier one as a whole")
    unused.warn_of_idle_history(context, block)
    context.state.history, context.state.last_block = history, block
    context.state.lost.pop("history", None)


def _steady(context: Context, command: s.Command) -> None:
    state = context.state
    state.written = {}
    _set_early_discount(context)
    if state.homotopy and not Options(context).flag("homotopy_mode"):
        context.warn(command.at, "homotopy_setup has no effect, as this `steady` has no `homotopy_mode`")
        state.homotopy = None
    try:
        if state.homotopy:
            homotopy.walk(context, state.homotopy)
            state.homotopy = None
        adopt(context, steady_state(context))
    except LedeError as error:
        if state.homotopy:
            raise
        # A later statement may set other values, so this is an error only if these ones are used.
        count = len(context.model.variables)
        state.levels[:count] = [Unknown("steady", "failed", failure=error)] * count


def _resid(context: Context, command: s.Command) -> None:
    """As in Dynare, the parameters that `steady_state_model` sets keep their values afterwards."""
    _set_early_discount(context)
    apply_formulas(context, context.state.parameters, context.state.levels.copy())


def _set_discount(context: Context, command: s.Command) -> None:
    """As in Dynare, the planner keeps the value that `planner_discount` has here."""
    number = context.model.parameter_numbers.get(keywords.DISCOUNT)
    if number is None:
        return
    if (option := command.options.get("planner_discount")) and option.expression:
        value = context.in_dynare.number(option.expression, keywords.DISCOUNT, option.at)
    elif context.state.parameters[number] is context.script.unassigned[number]:
        value = 1.0
    else:
        return
    context.state.workspace[keywords.DISCOUNT] = context.set_parameter(keywords.DISCOUNT, value, command.at)


def _set_early_discount(context: Context) -> None:
    """For a `steady` or `check` above the planner's statement, which shapes the equations wherever it stands."""
    number = context.model.parameter_numbers.get(keywords.DISCOUNT)
    if number is not None and context.state.parameters[number] is context.script.unassigned[number]:
        for command in [command for command in context.script.commands if command.keyword in keywords.PLANNERS][:1]:
            _set_discount(context, command)


def _check_function(context: Context, command: s.Command) -> None:
    name = command.options["name"].text.strip("'\"") if "name" in command.options else ""
    if name in EXTERNAL and context.script.neighbours.program(name) == f"{name}.m":
        message = f"{name}.m beside the model is not run, and may differ from lede's own `{name}`"
        raise context.script.error(command.at, f"{message}; if it is the usual function, remove that file")


def _set_homotopy(context: Context, block: s.Command) -> None:
    context.state.homotopy = block


def _load_values(context: Context, command: s.Command) -> None:
    """A text file with a name and a number on each line."""
    model, place = context.model, context.script.source.place(command.at)
    name = next((option.text.strip("'\"") for option in command.options.values()), "")
    folder = context.script.neighbours.folder
    path = locate(name, [folder]) or os.path.join(folder, name)
    words = decode(read_bytes(path, place), path).split()
    for key, text in zip(words[::2], [*words[1::2], ""]):
        try:
            value = float(text)
        except ValueError:
            raise ModelError(f"{path}: expected a number after `{key}`, but found `{text}`", place) from None
        if key in model.parameter_numbers:
            number = value if value == value else Unknown(key, f"is NaN in {path}", command.at)
            context.set_parameter(key, number, command.at)
        elif key in model.sources:
            context.state.levels[model.sources[key]] = value
        elif not key.startswith(("AUX_", "MULT_")):
            context.warn(command.at, f"{path} sets `{key}`, which the model does not declare")


ACTIONS: dict[str, Callable[[Context, s.Command], None]] = {
    "initval": _set_levels,
    "endval": _set_levels,
    "histval": _set_history,
    "shocks": shocks.run_block,
    "mshocks": shocks.run_block,
    "steady": _steady,
    "resid": _resid,
    "markov": markov.run_block,
    "check": lambda context, _: _set_early_discount(context),
    "external_function": _check_function,
    "initval_file": series.load_course,
    "histval_file": series.load_history,
    **dict.fromkeys(keywords.PATH_SETUPS, course.set_up),
    **dict.fromkeys(keywords.PLANNERS, _set_discount),
    "homotopy_setup": _set_homotopy,
    "load_params_and_steady_state": _load_values,
}
