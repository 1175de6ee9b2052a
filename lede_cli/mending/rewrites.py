"""Edits that undo one misunderstanding, which may show in many places: of timing, of logs, or of a missing part."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from lede_cli.diagnosis.naming import is_for_inflation, is_inflation, is_interest_rate, is_persistence
from lede_cli.errors import lines_of, listing
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.edits import Change, Edit, changed
from lede_cli.mending.outline import Mention
from lede_cli.mending.sketch import Sketch, Unsketchable, residual_of
from lede_cli.mending.slips import redating, unwrapping, wrapped


def timing_rewrites(draft: Draft) -> Iterator[Edit]:
    laws = [(equation, lead) for equation in draft.equations if (lead := _only_lead(equation))]
    processes: list[Edit] = []
    stocks: dict[str, tuple[float, int]] = {}
    for equation, lead in laws:
        if is_inflation(lead.name) and equation.subject != lead:
            continue
        name, is_alone = lead.name, {mention.name for mention in equation.variables} == {lead.name}
        is_on_left = lead.start < equation.outline.sides[0].operands[-1].end
        is_lagged = any(draft.dates[name, -lag] for lag in (1, 2))
        accumulates = any(mention[:2] == (name, 0) and mention.start > lead.start for mention in equation.variables)
        is_like_stock = name[0] in "kKbBdD"
        if not is_alone and not is_lagged and name not in draft.predetermined and not is_inflation(name):
            cost = 6.5 - 2.0 * is_on_left - 2.0 * accumulates - 2.5 * is_like_stock
            stocks[name] = min(stocks.get(name, (10.0, 0)), (cost, equation.at))
        if is_on_left or is_alone:
            is_shocked = any(draft.kinds[other] == "varexo" for other in equation.names)
            reason = f"the law of motion of `{name}` is dated ahead: date it one period earlier"
            cost = 0.0 if is_alone and is_shocked and is_on_left else 3.0 if is_alone or accumulates else 5.0
            cost += 4.0 * any(mention.shift < 0 for mention in equation.variables if mention.name == name)
            cost += 0.5 * (name in stocks)  # declaring the stock says nearly the same
            edit = Edit(tuple(redating(mention, mention.shift - 1) for mention in equation.variables), cost, reason)
            processes += [edit] if cost < 1 else []
            yield edit
            if not is_alone and accumulates:
                own = [mention for mention in equation.variables if mention.name == name]
                reason = f"`{name}` is dated ahead in its law of motion, though today's flows make today's stock"
                # Where other equations lag the stock, they already follow this convention.
                cost = 1.5 if is_lagged and equation.subject == lead else 3.0
                yield Edit(tuple(redating(mention, mention.shift - 1) for mention in own), cost, reason)
    sure = [name for name, (cost, _) in stocks.items() if cost <= 2.5]
    for names in [*([name] for name in stocks), *([sure] if len(sure) > 1 else [])]:
        yield _as_stocks(draft, names, *stocks[names[0]])
    if processes and len(processes) + len(sure) > 1:
        parts = [*processes, *([_as_stocks(draft, sure, *stocks[sure[0]])] if sure else [])]
        changes = tuple(change for part in parts for change in part.changes)
        yield Edit(changes, 1.5, "these laws of motion are dated ahead: date each one period earlier")
    for equation in draft.equations:
        if (left := equation.subject) and left.shift == -1:
            own = [mention for mention in equation.variables if mention.name == left.name]
            if {mention.shift for mention in own} == {-1, 0}:
                reason = f"`{left.name}` is dated one period earlier than the rest of its equation"
                yield Edit(tuple(redating(mention, mention.shift + 1) for mention in own), 3.0, reason)
    for command in draft.blocks("predetermined_variables"):
        if twice := [entry.name for entry in command.entries if draft.dates[entry.name, -1]]:
            reason = f"{listing(twice)} is lagged twice: by its date, and by `predetermined_variables`"
            yield Edit((Change(command.at, command.end, ""),), 2.0, reason)


def _only_lead(equation: Statement) -> Mention | None:
    leads = [mention for mention in equation.variables if mention.shift > 0]
    return leads[0] if {mention[:2] for mention in leads} == {(leads[0].name, 1) if leads else None} else None


def _as_stocks(draft: Draft, names: list[str], cost: float, law: int) -> Edit:
    after = max(c.end for c in draft.blocks("var") if any(entry.name in names for entry in c.entries))
    lines = lines_of((draft.source.place(e.at) for e in draft.equations if e.names.intersection(names)), 4)
    appears, it = ("appears", "it is") if len(names) == 1 else ("appear", "they are")
    reason = f"{listing(names)} {appears} today and ahead but never lagged ({lines}), so {it} free to jump"
    return Edit((Change(after, after, f" predetermined_variables {' '.join(names)};"),), cost, reason, law)


def without_exps(draft: Draft) -> Iterator[Edit]:
    """For a block that is declared linear."""
    statements = draft.of_kind("equation", "local")
    if exps := [bracket for item in statements for bracket in item.outline.brackets if bracket.function == "exp"]:
        changes = tuple(change for bracket in exps for change in unwrapping(bracket))
        yield Edit(changes, 1.0, "the equations are linear already, without exp()")


def level_processes(draft: Draft, values: Mapping[str, float]) -> Iterator[Edit]:
    """For a process around 0 whose variable is used as a factor, or guessed to be 1."""
    statements = draft.of_kind("equation", "local")
    for law in draft.equations:
        if not law.subject or {m.name for m in law.variables} != {law.subject.name} or law.subject.within:
            continue
        name = law.subject.name
        others = [m for item in statements if item is not law for m in item.variables if m.name == name]
        is_factor = any(
            re.search(r"[*/]\s*$", draft.code[m.start - 9 : m.start])
            or re.match(r"\s*[*/^]", draft.code[m.end : m.end + 9])
            for m in others
        )
        is_level = is_factor or values[name] == 1
        if is_level and not any(mention.within == "exp" for mention in others) and _is_around_zero(draft, law, values):
            doubt = 3.0 * (values[name] == 0)
            reason = f"line {draft.source.place(law.at).line} gives `{name}` a mean of 0, but it is used as a level"
            yield Edit(wrapped(law.variables, "log"), 1.5 + doubt, reason)
            yield Edit(
                wrapped(others, "exp"),
                doubt + (1.0 if any(within == "exp" for _, within in draft.wrappers) else 1.6),
                reason,
            )


def _is_around_zero(draft: Draft, law: Statement, values: Mapping[str, float]) -> bool:
    sketch = Sketch(draft, {**values, **dict.fromkeys(draft.named("var", "varexo"), 0.0)})
    try:
        return sketch.value(sketch.lowered(residual_of(law))) == 0
    except Unsketchable:
        return False


def missing_parts(draft: Draft, equation: Statement) -> Iterator[Edit]:
    """For a slope that is wrong though the steady state is right."""
    yield from _missing_lag(draft, equation)
    yield from _missing_halves(draft, equation)
    terms = [term for run in equation.outline.runs for term in run.terms]
    moving = [t for t in terms if any(t[0].start <= mention.start < t[-1].end for mention in equation.variables)]
    on_right = [term for term in moving if term[0].start >= equation.outline.sides[-1].operands[0].start]
    for name in [name for name in draft.unused if draft.assignment("parameter", name) or draft.kinds[name] == "local"][
        :5
    ]:
        doubt = 2.5 - draft.idleness
        reason = f"nothing uses `{name}`, which may be missing here"
        for term in on_right:
            inside = [m.name for m in equation.variables if term[0].start <= m.start < term[-1].end]
            is_bare = not any(
                draft.kinds.get(draft.code[operand.core : operand.end]) == "parameters" for operand in term
            )
            cost = 6.5 + doubt - 2.0 * is_bare - 2.0 * any(_is_named_for(name, other) for other in inside)
            yield Edit((Change(term[0].core, term[0].core, f"{name}*"),), cost, reason)
        for variable in [other for other in draft.named("var") if _is_named_for(name, other)][:3]:
            is_rule = equation.subject is not None and is_interest_rate(equation.subject.name)
            is_own = equation.subject is not None and equation.subject.name == variable
            term_text = f" + {name}*{variable}{'(-1)' * is_own}"
            for run in equation.outline.runs:
                if len(run.terms) > 1 or run is equation.outline.sides[-1]:
                    end = run.operands[-1].end
                    yield Edit((Change(end, end, term_text),), doubt + (2.0 if is_rule or is_own else 7.5), reason)


def _missing_halves(draft: Draft, equation: Statement) -> Iterator[Edit]:
    """A weight w with no lag to multiply, or w times the lag with no (1 − w) for the rest."""
    if equation.subject is None:
        return
    name, terms = equation.subject.name, equation.outline.sides[1].terms
    texts = ["".join(draft.code[term[0].core : term[-1].end].split()) for term in terms]
    lags = [found[1] for text in texts if (found := re.fullmatch(rf"(\w+)\*{name}\(-1\)", text))]
    for term, text in zip(terms, texts):
        start, end = term[0].core, term[-1].end
        weight = re.fullmatch(r"\(1-(\w+)\)|(\w+)", text)
        if weight and not lags and draft.kinds.get(weight[1] or weight[2]) == "parameters":
            cost = 3.5 if weight[1] or is_persistence(text) else 6.0
            yield Edit((Change(end, end, f"*{name}(-1)"),), cost, f"`{text}` may be meant to multiply `{name}(-1)`")
        elif lags and len(term) == 1 and text.startswith("(") and f"1-{lags[0]}" not in "".join(texts):
            reason = f"`{name}(-1)` has the weight `{lags[0]}`, but the rest lacks the weight (1 - {lags[0]})"
            yield Edit((Change(start, start, f"(1-{lags[0]})*"),), 3.0, reason)


def _is_named_for(parameter: str, variable: str) -> bool:
    """As `phi_pi` is for `pi`, or for `infl`."""
    ending = parameter.lower().removesuffix(variable.lower())
    is_suffix = ending != parameter.lower() and (
        ending.endswith("_") or ("_" not in ending and len(ending) > 1 and (len(ending) < 5 or len(variable) > 1))
    )
    return is_suffix or (is_inflation(variable) and is_for_inflation(parameter))


def _missing_lag(draft: Draft, equation: Statement) -> Iterator[Edit]:
    """A weight (1 − w) belongs with w times the lag."""
    subject = equation.subject
    if subject is None or any(mention.name == subject.name and mention.shift for mention in equation.variables):
        return
    left, end = equation.outline.sides[0].operands, equation.outline.sides[1].operands[-1].end
    if len(left) > 1:
        return
    lagged = changed(draft.code, [redating(subject, -1)], left[0].start, left[0].end)
    name = subject.name
    gap = f"log({name}(-1)/steady_state({name}))" if subject.within == "log" else f"({name}(-1) - steady_state({name}))"
    for weight in dict.fromkeys(re.findall(r"\(\s*1\s*-\s*(\w+)\s*\)\s*\*", equation.text)):
        if draft.kinds.get(weight) == "parameters" and len(re.findall(rf"\b{weight}\b", equation.text)) == 1:
            cost = 1.5 if draft.uses[weight] == 1 else 6.5
            reason = f"the equation has the weight (1 - {weight}), but no `{name}(-1)` with the weight `{weight}`"
            yield Edit((Change(end, end, f" + {weight}*{lagged}"),), cost, reason, equation.at)
            yield Edit((Change(end, end, f" + {weight}*{gap}"),), cost + 0.5, reason, equation.at)
