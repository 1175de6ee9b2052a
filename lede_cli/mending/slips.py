"""The edits that would undo one slip of the hand inside a statement, each at the cost of its kind."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from lede_cli.compiled.records import dated
from lede_cli.diagnosis.naming import is_discount_factor, is_inflation, is_interest_rate
from lede_cli.errors import listing
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.edits import Change, Edit, replacement, wrapping
from lede_cli.mending.outline import Bracket, Mention, Operand, Run

_BINDING = {"": 0, "+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_LONGEST_BRACKET = 12
_LONGEST_STATEMENT = 2000


def slips(draft: Draft, statement: Statement, with_dates: bool = False) -> list[Edit]:
    """Dates are left out unless asked for, as they do not bear on the steady state."""
    if len(statement.text) > _LONGEST_STATEMENT:
        return []
    edits = [*_signs(draft, statement), *_brackets(statement), *_functions(draft, statement), *_names(draft, statement)]
    return [*edits, *_dates(draft, statement)] if with_dates else edits


def redating(mention: Mention, shift: int) -> Change:
    return Change(mention.start, mention.end, dated(mention.name, shift))


def _dates(draft: Draft, statement: Statement) -> Iterator[Edit]:
    for mention in statement.variables:
        name, old = mention.name, mention.shift
        own = [other.shift for other in statement.variables if other.name == name]
        for new in {old - 1, old + 1, -old} - {old}:
            if abs(new) > max(abs(old), 1):
                continue
            cost = 3.0 if not new else 3.5 if not old else 4.5
            cost += 1.0 * (not draft.dates[name, new]) + 2.0 * (new in own and len(own) == 2)
            if statement.subject and name == statement.subject.name and set(own) == {old, new}:
                cost += 3.0
            if old < 0 < new and set(own) == {old, 0} and _is_discounted(draft, statement, mention):
                cost -= 3.0
            if mention == statement.subject:
                cost += 1.5 if not old else -1.5 if not new else 0
            yield Edit((redating(mention, new),), cost, f"`{dated(name, old)}` may be meant as `{dated(name, new)}`")


def _is_discounted(draft: Draft, statement: Statement, mention: Mention) -> bool:
    """Whether it directly follows the discount factor, as what lies ahead does."""
    factor = re.search(r"(\w+)\s*[*/]\s*(?:\(|1\s*/|exp\(|\s)*$", draft.code[statement.start : mention.start])
    return bool(factor and is_discount_factor(factor[1]))


def _signs(draft: Draft, statement: Statement) -> Iterator[Edit]:
    for run in statement.outline.runs:
        for index, (operator, at, start, core, end) in enumerate(run.operands):
            last = next((o for o, after in pairwise(run.operands[index:]) if after.operator in "+-"), run.operands[-1])
            term = _brief(draft.code[core : last.end])
            reason = f"the sign before `{term}` may be wrong"
            if operator in ("+", "-"):
                cost = 3.5 + _custom(draft, run, operator)
                yield replacement(at, at + 1, "+-"[operator == "+"], cost, reason)
            elif start < core:
                yield replacement(start, start + 1, "-" * (draft.code[start] == "+"), 3.5, reason)
            elif operator == "^":
                reason = f"the power `{_brief(draft.code[core:end])}` may be meant to be negative"
                yield Edit((Change(start, start, "(-"), Change(end, end, ")")), 5.0, reason)
            elif not index and (statement.name or run is not statement.outline.sides[0]):
                yield replacement(start, start, "-", 4.5 + 3.0 * (term == "1"), reason)
            if operator in ("*", "/"):
                term = _brief(draft.code[core:end])
                verb = "divide" if operator == "*" else "multiply"
                yield replacement(at, at + 1, "*/"[operator == "*"], 5.5, f"`{term}` may be meant to {verb}")


def _brief(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) < 34 else text[:30] + "..."


def _custom(draft: Draft, run: Run, operator: str) -> float:
    """One writes 1 − a share, and 1 + a rate."""
    words = [draft.code[operand.start : operand.end] for operand in run.operands]
    if len(words) != 2 or words[0] != "1":
        return 0.0
    if is_interest_rate(words[1]) or is_inflation(words[1]):
        return 4.0 if operator == "+" else -1.0
    return 1.0 if operator == "-" else 0.0


def _brackets(statement: Statement) -> Iterator[Edit]:
    for run in statement.outline.runs:
        yield from _added_brackets(run)
    for bracket in statement.outline.brackets:
        yield from _moved_brackets(bracket)


def _added_brackets(run: Run) -> Iterator[Edit]:
    operands = run.operands
    for first, opening in enumerate(operands):
        for last in range(first + 1, min(first + _LONGEST_BRACKET, len(operands))):
            inside = min(_BINDING[operand.operator] for operand in operands[first + 1 : last + 1])
            after = operands[last + 1].operator if last + 1 < len(operands) else ""
            if _groups(opening.operator, inside, after):
                cost = 4.0 + 0.15 * (last - first) + 2.0 * (opening.operator == "^" and last > first + 2)
                yield Edit(wrapping(opening.start, operands[last].end), cost, "a pair of brackets may be missing")
            if opening.start < opening.core and inside == 1:
                yield Edit(wrapping(opening.core, operands[last].end), 5.0, "a pair of brackets may be missing")


def _groups(before: str, inside: int, after: str) -> bool:
    """Whether brackets between these operators change the value of operands that bind as loosely as `inside`."""
    return max(_BINDING[before], _BINDING[after]) > inside or (before in ("-", "/") and _BINDING[before] == inside)


def _moved_brackets(bracket: Bracket) -> Iterator[Edit]:
    inner, outer = bracket.inner.operands, bracket.outer.operands
    opening, closing = (Change(at, at + 1, "") for at in (bracket.opening, bracket.closing))

    def closed_after(operand: Operand, cost: float, word: str) -> Edit:
        return Edit((closing, Change(operand.end, operand.end, ")")), cost, f"this bracket may close too {word}")

    for steps, operand in enumerate(inner[-2:-5:-1]):
        if bracket.function or operand is not inner[0]:
            yield closed_after(operand, 4.0 + steps, "late")
    for steps, operand in enumerate(outer[bracket.position + 1 : bracket.position + 4]):
        yield closed_after(operand, 4.5 + steps, "early")
    if not bracket.function and len(inner) > 1:
        yield Edit((opening, closing), 6.0, "this pair of brackets may be one too many")
        for operand in [*inner[1:3], *outer[max(bracket.position - 2, 0) : bracket.position]]:
            yield Edit((opening, Change(operand.start, operand.start, "(")), 5.5, "this bracket may open elsewhere")


def unwrapping(bracket: Bracket) -> tuple[Change, ...]:
    if len(bracket.inner.operands) > 1 or bracket.inner.operands[0].start < bracket.inner.operands[0].core:
        return (Change(bracket.start, bracket.opening, ""),)
    return Change(bracket.start, bracket.opening + 1, ""), Change(bracket.closing, bracket.closing + 1, "")


def _functions(draft: Draft, statement: Statement) -> Iterator[Edit]:
    """A variable is likely to be written here as it is elsewhere."""
    mentions = [m for m in statement.outline.mentions if draft.kinds[m.name] in ("var", "varexo")]
    for name in dict.fromkeys(mention.name for mention in mentions):
        bare = [mention for mention in mentions if mention.name == name and mention.within != "exp"]
        # A process for a logarithm has no exp(), though all else that uses it has.
        is_process = statement.kind == "equation" and {mention.name for mention in statement.variables} == {name}
        in_exp = 0 if is_process else draft.wrappers[name, "exp"]
        is_usual = in_exp >= max(draft.wrappers[name, ""] - len(bare), 1)
        if draft.kinds[name] == "varexo" and len(bare) == 1 and _is_factor(statement, bare[0]):
            reason = f"the shock `{name}` has a mean of 0, so as a factor it needs exp()"
            yield Edit(wrapped(bare, "exp"), 3.0, reason)
            continue
        for group in [*([mention] for mention in bare), *([bare] if len(bare) > 1 else [])]:
            reason = f"`{name}` is inside exp() elsewhere, but not here" if in_exp else f"`{name}` may be a logarithm"
            yield Edit(wrapped(group, "exp"), 2.0 if is_usual else 4.0 if in_exp else 5.5, reason)
            if all(mention.within != "log" for mention in group):
                cost = 3.0 if draft.wrappers[name, "log"] else 5.0 if len(group) == len(bare) else 7.0
                yield Edit(wrapped(group, "log"), cost, f"`{name}` may be meant in logs here")
    logs = [
        m for m in statement.variables if not m.within and draft.wrappers[m.name, "exp"] >= draft.wrappers[m.name, ""]
    ]
    if statement.kind == "equation" and len(names := dict.fromkeys(mention.name for mention in logs)) > 1:
        yield Edit(wrapped(logs, "exp"), 3.0, f"{listing(names, 4)} are inside exp() elsewhere, but not here")
    if statement.name:
        for function in ("log", "exp"):
            reason = f"{function}() may be missing around the whole"
            is_usual = function == "log" and draft.wrappers[statement.name, "exp"] > 0
            yield Edit(wrapping(statement.start, statement.end, function), 3.0 if is_usual else 6.0, reason)
    for bracket in statement.outline.brackets:
        if bracket.function in ("exp", "log"):
            yield Edit(unwrapping(bracket), 5.5, f"this {bracket.function}() may be one too many")


def _is_factor(statement: Statement, mention: Mention) -> bool:
    """Whether it multiplies a variable, and not only its own standard deviation."""
    return any(
        any(operand.core == mention.start for operand in term)
        and any(term[0].start <= other.start < term[-1].end for other in statement.variables)
        for run in statement.outline.runs
        for term in run.terms
    )


def wrapped(mentions: list[Mention], function: str) -> tuple[Change, ...]:
    return tuple(change for mention in mentions for change in wrapping(mention.start, mention.end, function))


def _names(draft: Draft, statement: Statement) -> Iterator[Edit]:
    is_formula = statement.kind != "equation" and statement.kind != "local"
    subject = statement.subject
    is_smoothed = subject is not None and any(mention[:2] == (subject.name, -1) for mention in statement.variables)
    for mention in statement.outline.mentions:
        name, kind = mention.name, draft.kinds[mention.name]
        is_repeated = sum(other[:2] == mention[:2] for other in statement.outline.mentions) > 1
        is_paired = is_repeated and re.search(rf"\(\s*1\s*-\s*{name}\s*\)", statement.text) is not None
        is_paired &= kind == "parameters" and is_smoothed
        others = [(ratio, other) for ratio, other in draft.similar(name) if is_formula or _is_kin(draft, name, other)]
        near = {other: ratio for ratio, other in others[: 7 if is_formula or is_repeated else 4]}
        near |= {
            other: 0.1
            for other in draft.unused
            if len(draft.unused) < 4 and other not in near and draft.kinds[other] == kind
        }
        for other, ratio in near.items():
            if other not in (name, statement.name):
                cost = (
                    8.0 - 4.0 * ratio - draft.idleness * (other in draft.unused and not is_formula) - 0.7 * is_repeated
                )
                cost += 2.5 * (draft.uses[name] == 1 and not is_repeated and not is_formula)
                # Weights w and (1 − w) that agree, in a rule or a process, were not typed by chance.
                cost += 3.0 * (is_paired and other not in draft.unused)
                if mention == statement.subject:
                    cost += 3.0 if draft.subjects[name] == 1 else -2.0 * (not draft.subjects[other])
                unused = ", which nothing else uses" if other in draft.unused and not is_formula else ""
                reason = f"`{other}`{unused}{',' * bool(unused)} may be meant in place of `{name}`"
                yield replacement(mention.start, mention.start + len(name), other, cost, reason)


def _is_kin(draft: Draft, name: str, other: str) -> bool:
    kinds = {draft.kinds[name], draft.kinds[other]}
    return len(kinds) == 1 or kinds == {"parameters", "local"}
