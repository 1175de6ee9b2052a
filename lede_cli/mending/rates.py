"""Edits for a rate that is gross where it should be net, the other way round, or a percentage."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from lede_cli.diagnosis.naming import is_inflation, is_interest_rate, without_bar
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.edits import Change, Edit, replacement
from lede_cli.mending.values import setting

_LARGEST_NET = 0.2


def _is_rate(name: str) -> bool:
    return is_interest_rate(without_bar(name)) or is_inflation(without_bar(name))


def _is_gross(value: float) -> bool:
    return 0.98 < value < 1 + _LARGEST_NET


def parameter_edits(draft: Draft, values: Mapping[str, float]) -> Iterator[tuple[str, float, Edit]]:
    """Each with the parameter, and its new value."""
    text = ";".join("".join(statement.text.split()) for statement in draft.statements)
    for name in draft.named("parameters"):
        value, statement = values[name], draft.assignment("parameter", name)
        if statement is None or (draft.is_declared_linear and value):
            continue
        is_added_to_one = re.search(rf"\(1\+{name}\)", text)
        must_not_be_zero = re.search(rf"\b(?:log|ln)\({name}\)|/{name}\b", text)
        if is_added_to_one and _is_rate(name) and not statement.names and 1 <= value < 30:
            net, kind = (value - 1, "a gross rate") if _is_gross(value) else (value / 100, "a percentage")
            reason = f"`{name}` = {value:g} looks like {kind}, but the model adds 1 to it"
            yield name, net, setting(statement, net, 1.5, reason)
        elif must_not_be_zero and not is_added_to_one and 0 <= value < _LARGEST_NET and (_is_rate(name) or not value):
            reason = f"`{name}` = {value:.4g} looks like a net rate, but it is used as a gross one"
            reason = reason if _is_rate(name) else f"`{name}` is 0, but the model divides by it or takes its log"
            cost = 1.5 if _is_rate(name) else 3.0
            if less_one := re.search(r"\s*-\s*1\s*$", statement.text):
                yield name, 1 + value, replacement(statement.start + less_one.start(), statement.end, "", cost, reason)
            elif not statement.names:
                yield name, 1 + value, setting(statement, 1 + value, cost, reason)


def equation_edits(draft: Draft, statement: Statement, values: Mapping[str, float]) -> Iterator[Edit]:
    """`values` are the steady state, as the file states or guesses it."""
    for mention in statement.variables if not draft.is_declared_linear else ():
        name, value = mention.name, values[mention.name]
        if not _is_rate(name) or draft.wrappers[name, "exp"]:
            continue
        before, after = draft.code[statement.start : mention.start], draft.code[mention.end : statement.end]
        opening, closing = re.search(r"(?<!\w)\(\s*1\s*\+\s*$", before), re.match(r"\s*\)", after)
        if opening and closing and _is_gross(value):
            start, end = statement.start + opening.start(), mention.end + closing.end()
            reason = f"`{name}` = {value:.4g} is a gross rate already, so it needs no 1 added"
            yield Edit((Change(start, mention.start, ""), Change(mention.end, end, "")), 3.0, reason)
        elif 0 < value < _LARGEST_NET and not (opening and closing):
            changes = Change(mention.start, mention.start, "(1+"), Change(mention.end, mention.end, ")")
            yield Edit(changes, 4.0, f"`{name}` = {value:.4g} is a net rate, where a gross one may be needed")
