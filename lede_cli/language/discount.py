"""Decides whether a planner's discount factor is a parameter of its own, as it always is in Dynare."""

from __future__ import annotations

from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.source import Source


def discount_declaration(statements: list[s.Statement], source: Source) -> list[s.Command]:
    """Only if that can change a number: otherwise formulas read better with the file's own `beta`."""
    commands = [statement for statement in statements if isinstance(statement, s.Command)]
    planner = next((command for command in commands if command.keyword in keywords.PLANNERS), None)
    declared = {entry.name for command in commands if command.keyword == "parameters" for entry in command.entries}
    if planner is None or keywords.DISCOUNT in declared:
        return []
    is_named = keywords.DISCOUNT in source.text[: max(commands[-1].end, statements[-1].at + 200)]
    if is_named or _may_change(planner, statements, declared):
        return [s.Command(planner.at, planner.at, "parameters", {}, (s.Entry(planner.at, keywords.DISCOUNT),))]
    return []


def _may_change(planner: s.Command, statements: list[s.Statement], parameters: set[str]) -> bool:
    """Whether the parameters in `planner_discount` may have one value at the statement, and another later."""
    option = planner.options.get("planner_discount")
    names = {node.name for node in s.names_in(option.expression)} if option and option.expression else set()
    formulas = [
        item
        for block in statements
        if isinstance(block, s.Command) and block.keyword == "steady_state_model"
        for item in block.items
    ]
    later = [statement for statement in statements if statement.at > planner.at]
    set_before = {item.name for item in statements if isinstance(item, s.Assignment) and item.at < planner.at}
    set_later = {item.name for item in (*later, *formulas) if isinstance(item, s.Assignment)} & names
    # Dynare would take NaN for a parameter that has no value yet; the later value is what was meant.
    if not names & parameters or not set_later <= set_before:
        return False
    loaders = ("homotopy_setup", "load_params_and_steady_state")
    return bool(set_later) or any(
        isinstance(item, s.Native) or (isinstance(item, s.Command) and item.keyword in loaders) for item in later
    )
