"""Edits of parameters: a value outside its natural range, a slip in a formula, or a value that is missing."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping

from lede_cli.diagnosis import naming
from lede_cli.diagnosis.repairs import Move, is_natural
from lede_cli.language import syntax as s
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.edits import Change, Edit, replacement
from lede_cli.mending.sense import weights_in
from lede_cli.mending.sketch import Sketch, Unsketchable
from lede_cli.mending.slips import slips
from lede_cli.problem.problem import Problem

PASSIVE = "response to inflation"
_IS_PASSIVE = "is a passive policy: the rate must move more than inflation does"
_USUAL = {"discount factor": 0.99, "persistence": 0.9, "share": 0.5, PASSIVE: 1.5}


def roles(draft: Draft) -> dict[str, str]:
    """What each parameter is, where its place in the equations or its name tells: a key of `_USUAL`."""
    parameters = draft.named("parameters")
    weights = weights_in(draft)
    found = dict.fromkeys(weights, "share")
    found |= dict.fromkeys(filter(naming.is_share, parameters), "share")
    for equation in draft.equations:
        for name, others in _coefficients(draft, equation) if equation.subject else ():
            assert equation.subject
            subject, dates = equation.subject.name, {mention[:2] for mention in equation.variables}
            is_first_order = all(m.shift in (0, -1) for m in equation.variables if m.name == subject)
            # Beside a lagged rate with no (1 − weight), a coefficient is only part of the response.
            is_whole = (subject, -1) not in dates or bool(equation.names & weights)
            if others == {(subject, -1)}:
                is_plain = is_first_order and _is_plain_coefficient(draft, equation, name)
                found |= {name: "persistence"} if is_plain else {}
                found = found if is_first_order else {other: found[other] for other in found if other != name}
            elif name not in weights and is_whole and all(naming.is_inflation(other) for other, _ in others):
                is_rule = naming.is_interest_rate(subject) or (
                    naming.is_for_inflation(name) and (subject, 1) not in dates
                )
                found |= {name: PASSIVE} if is_rule and not naming.is_inflation(subject) else {}
    if PASSIVE not in found.values():
        found = dict.fromkeys(_named_responses(draft), PASSIVE) | found
    return found | dict.fromkeys(filter(naming.is_discount_factor, parameters), "discount factor")


def _named_responses(draft: Draft) -> Iterator[str]:
    """Where a rule's shape hides the coefficient on inflation, its name may tell, as `phi_pi` does."""
    for rule in draft.equations:
        if rule.subject and naming.is_interest_rate(rule.subject.name) and all(m.shift < 1 for m in rule.variables):
            is_smoothed = any(mention[:2] == (rule.subject.name, -1) for mention in rule.variables)
            named = [n for n in rule.names if draft.kinds[n] == "parameters" and naming.is_for_inflation(n)]
            if len(named) == 1 and (not is_smoothed or re.search(r"\(\s*1\s*-\s*\w+\s*\)", rule.text)):
                yield named[0]


def _is_plain_coefficient(draft: Draft, equation: Statement, name: str) -> bool:
    """Whether the left side has no factor, and the name has no other beside it in its term."""
    terms = [term for run in equation.outline.runs for term in run.terms]
    own = [term for term in terms if any(draft.code[part.core : part.end].strip("() ") == name for part in term)]
    is_alone = any(len(term) == 2 or any(part.operator == "^" for part in term) for term in own)
    return is_alone and len(equation.outline.sides[0].operands) == 1


def _coefficients(draft: Draft, equation: Statement) -> Iterator[tuple[str, set[tuple[str, int]]]]:
    """Each parameter that multiplies or raises an operand, with the dated variables in that operand."""
    for run in equation.outline.runs:
        for before, after in zip(run.operands, run.operands[1:]):
            pairs = {"*": [(before, after), (after, before)], "^": [(after, before)]}.get(after.operator, [])
            for coefficient, operand in pairs:
                name = draft.code[coefficient.core : coefficient.end].strip("() ")
                inside = {(m.name, m.shift) for m in equation.variables if operand.start <= m.start < operand.end}
                if draft.kinds.get(name) == "parameters" and inside:
                    yield name, inside


def out_of_range(draft: Draft, values: Mapping[str, float]) -> dict[str, str]:
    """The role of each parameter whose value does not suit it."""
    return {
        name: role
        for name, role in roles(draft).items()
        if (0 <= values[name] <= 1 if role == PASSIVE else not -1 < values[name] < 1)
    }


def complaint(name: str, value: float, role: str) -> str:
    if role == PASSIVE:
        return f"`{name}` = {value:g} {_IS_PASSIVE}"
    return f"`{name}` is a {role}, which should be below 1, but is {value:g}"


def is_about_passive_policy(edit: Edit) -> bool:
    return edit.reason.endswith(_IS_PASSIVE)


def doubts(draft: Draft, values: Mapping[str, float], is_indeterminate: bool) -> list[str]:
    """The numbers in the file that are plainly out of range, whether or not another value is enough to mend it."""
    # A rule may answer the change in inflation too, with a coefficient that is rightly small.
    responses = [name for name in draft.named("parameters") if naming.is_for_inflation(name) and values[name] > 0.2]
    main = max(responses, key=values.__getitem__, default=None) if is_indeterminate else None
    return [
        f"On line {draft.source.place(statement.at).line}, {complaint(name, values[name], role)}."
        for name, role in out_of_range(draft, values).items()
        if (name == main if role == PASSIVE else values[name] > 1)
        and (role != "share" or naming.is_share(name))
        and (statement := _literal(draft, name))
    ]


def _literal(draft: Draft, name: str) -> Statement | None:
    statement = draft.assignment("parameter", name)
    return statement if statement and not statement.names else None


def setting(statement: Statement, value: float, cost: float, reason: str) -> Edit:
    return replacement(statement.start, statement.start + len(statement.text.rstrip()), f"{value:.6g}", cost, reason)


def range_edits(draft: Draft, values: Mapping[str, float]) -> Iterator[tuple[str, float, Edit]]:
    """Each with the parameter, and its new value."""
    unsuited = out_of_range(draft, values)
    for name in draft.named("parameters"):
        value, statement = values[name], _literal(draft, name)
        if statement is None or name in draft.unused or not math.isfinite(value):
            continue
        role = unsuited.get(name)
        is_percentage = value >= 10 or naming.is_depreciation(name)
        shifted = value / (100 if is_percentage else 10)
        slipped = f"`{name}` = {value:g} may have its decimal point in the wrong place"
        reason = complaint(name, value, role) if role else slipped
        if (1 if naming.is_depreciation(name) else 2) <= value < 100 and value != 1:
            yield (
                name,
                shifted,
                setting(statement, shifted, 0.0 if role else 2.0 if naming.is_persistence(name) else 6.0, reason),
            )
        if role and not naming.is_depreciation(name):
            cost = 1.0 if value != 1 and value < 2 else 3.5
            cost += 1.0 * (role == "share")
            yield name, _USUAL[role], setting(statement, _USUAL[role], cost, reason)
        if role == PASSIVE:
            yield name, 2.5, setting(statement, 2.5, 2.0, reason)
        elif not role and 1 < value < 1.3:
            yield (
                name,
                0.9,
                setting(
                    statement,
                    0.9,
                    3.0 if naming.is_persistence(name) else 7.0,
                    f"`{name}` = {value:g} may be meant to be below 1",
                ),
            )


def formula_edits(draft: Draft, values: Mapping[str, float]) -> Iterator[tuple[str, float, Edit]]:
    """Slips in a parameter's formula that left it negative, not real or out of its range. As `range_edits` gives."""
    unsuited = [name for name, role in out_of_range(draft, values).items() if role == "discount factor"]
    sketch = Sketch(draft, values)
    computed = [item for item in draft.of_kind("parameter") if item.names and draft.kinds[item.name] == "parameters"]
    odd = [item for item in computed if item.name in unsuited or not 0 <= values[item.name] < math.inf]
    for statement in [item for item in odd if draft.uses[item.name]][:4]:
        name = statement.name
        for edit in sorted(slips(draft, statement), key=lambda edit: edit.cost)[:40]:
            with contextlib.suppress(Unsketchable):
                value = sketch.value(sketch.lowered(node)) if (node := draft.parsed(statement, edit)) else math.nan
                if 0 < value < (1 if name in unsuited else math.inf):
                    reason = f"`{name}` comes to {values[name]:.4g}, and {edit.reason}".replace(
                        " nan,", " no real number,"
                    )
                    yield (
                        name,
                        value,
                        edit._replace(reason=reason).dearer(draft.strangeness(statement, edit) - 1.0 - 2.0 / len(odd)),
                    )


def move_edit(draft: Draft, move: Move) -> Edit | None:
    """A round value a little past the edge."""
    past = move.edge + math.copysign(0.1 * abs(move.edge), move.edge - move.value)
    past = float(f"{past:.2g}")
    statement = _literal(draft, move.name)
    is_response = naming.is_for_inflation(move.name) and roles(draft).get(move.name, PASSIVE) == PASSIVE
    if statement and is_response and move.value < move.edge and 0.8 < move.edge < 1.2:
        return setting(statement, _USUAL[PASSIVE], 2.0, complaint(move.name, move.value, PASSIVE))
    reaches_one = move.value < 1 <= past and move.name in weights_in(draft)
    if statement is None or reaches_one or not is_natural(move.name, move.value, past):
        return None
    cost = 6.5 + 1.5 * abs(math.log(abs(past / move.value))) if move.value else 6.5
    return setting(statement, past, cost, f"the solution is unique {move}")


def switched_on(draft: Draft, values: Mapping[str, float], names: Iterable[str]) -> Iterator[tuple[str, float, Edit]]:
    """For coefficients of 0, which cut a feedback that no small change would show. As `range_edits` gives."""
    for name in names:
        if values[name] == 0 and (statement := _literal(draft, name)):
            value = _USUAL[PASSIVE] if naming.is_for_inflation(name) else 0.1
            yield name, value, setting(statement, value, 4.0, f"`{name}` is 0, which switches its term off")


def _reorderings(draft: Draft, assignments: list[Statement]) -> Iterator[Edit]:
    """Move an assignment below those that it reads, or else those above it."""
    first = {statement.name: statement for statement in reversed(assignments)}

    def text(statement: Statement) -> str:
        return draft.source.text[statement.at : statement.end + 1]

    for statement in assignments:
        late = [first[name] for name in statement.names if name in first and first[name].at > statement.at]
        if late := sorted(late, key=lambda other: other.at):
            reason = f"`{statement.name}` is computed before `{late[0].name}` has its value"
            last = late[-1].end + 1
            down = Change(statement.at, statement.end + 1, ""), Change(last, last, f" {text(statement)}")
            yield Edit(down, 0.5, reason)
            up = Change(statement.at, statement.at, "".join(f"{text(other)} " for other in late))
            yield Edit((up, *(Change(other.at, other.end + 1, "") for other in late)), 0.6, reason)


def missing_values(draft: Draft, problem: Problem) -> Iterator[Edit]:
    """For parameters that have no value where it is needed."""
    script, model = problem.execution.script, problem.model
    for written, name, at in script.stray_assignments:
        if written != name:
            yield replacement(at, at + len(written), name, 0.5, f"`{written}` may be a misspelling of `{name}`")
    yield from _reorderings(draft, draft.of_kind("parameter"))
    yield from _reorderings(draft, draft.of_kind("formula"))
    assigned = {statement.name for statement in draft.of_kind("parameter")}
    known = roles(draft)
    for name, value in zip(model.parameter_numbers, problem.execution.state.parameters):
        if isinstance(value, float) or name in assigned or name in draft.unused or draft.assignment("formula", name):
            continue
        declaring = (
            c for c in draft.blocks("parameters") if any(isinstance(e, s.Entry) and e.name == name for e in c.entries)
        )
        for at in [command.end for command in declaring][:1]:
            if found := re.search(rf"(?<![\w.]){name}\s*=\s*(-?[\d.]+(?:[eE]-?\d+)?)\s*;", draft.source.text):
                line = draft.source.place(found.start()).line
                reason = f"the value of `{name}` on line {line} is in a comment, or comes too late"
                yield replacement(at, at, f" {name} = {found[1]};", 3.0, reason)
            if name in known:
                reason = f"`{name}` has no value; this is a usual one for a {known[name]}, so put in your own"
                yield replacement(at, at, f" {name} = {_USUAL[known[name]]:g};", 9.0, reason)
