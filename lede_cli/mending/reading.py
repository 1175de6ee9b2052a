"""Edits for a file that cannot be read or compiled: its punctuation, its spelling and its declarations."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from lede_cli.compiled.operations import BUILT_IN
from lede_cli.errors import Place, lines_of
from lede_cli.language import syntax as s
from lede_cli.language.source import Source
from lede_cli.language.syntax_errors import without_comments
from lede_cli.mending.draft import Draft
from lede_cli.mending.edits import Change, Edit, replacement
from lede_cli.mending.outline import Outline

# How other languages and textbooks write things: a pattern, what it stands for, and why.
_HABITS = (
    (r"\*\*", "^", "a power is written with `^`"),
    (r"\.([*/^])", r"\1", "there are no element-wise operators"),
    (r"\.\.\.", "", "a statement runs on without `...`"),
    (r"==", "=", "an equation has one `=`"),
    (r"(?<=\d),(?=\d)", ".", "decimals are written with a point"),
    (r"_?[\[{(]\s*t\s*[\]})]", "", "today's value has no date"),
    (r"_?(?:[\[{]\s*t?|\(\s*t)\s*([-+]?)\s*(\d+)\s*[\]})]", r"(\1\2)", "a date is a number in round brackets"),
    (r"\bE(?:_?t)?\s*[\[{(]((?:[^\[\]{}()]|\([^()]*\))*)[\]})]", r"(\1)", "every equation holds in expectation"),
    (r"[\[{]([^\[\]{}=']*)[\]}]", r"(\1)", "only round brackets group terms"),
    (r"\b(exp|log)\(\s*(\w+)\s*\)(\(\s*[-+]?\d+\s*\))", r"\1(\2\3)", "a date goes directly after its variable"),
    (r"\bmodel\s+linear\b", "model(linear)", "the option goes in brackets"),
    (r"(?m)^([ \t]*)#(?=[^=\n]*$)", r"\1//", "a comment starts with `//`"),
)


def offset_of(source: Source, place: Place) -> int | None:
    for line in re.finditer(r"(?m)^.*$", source.text):
        if source.place(line.start())[:2] == place[:2]:
            return min(line.start() + place.column - 1, line.end())
    return None


def _habits(code: str, at: int) -> Iterator[Edit]:
    start, end = code.rfind(";", 0, at) + 1, (code + ";").find(";", at)
    for pattern, meant, reason in _HABITS:
        found = list(re.compile(pattern).finditer(code, start, end))
        if any(match.start() - 40 <= at <= match.end() for match in found):
            yield Edit(tuple(Change(*match.span(), match.expand(meant)) for match in found), 0.5, reason)


def foreign_notation(draft: Draft, at: int) -> Iterator[Edit]:
    """For what fits the grammar but not the language, such as `y(t-1)`, `E(y)` and `beta(1 - delta)`."""
    word = re.compile(r"(\w+)\s*\((?!\s*[-+]?\s*\d+\s*\))").match(draft.code, at)
    if word:
        yield from _habits(draft.code, at)
        if word[1] in draft.kinds:
            yield replacement(word.end(1), word.end(1), "*", 1.0, "a product needs `*`")


def punctuation(source: Source, at: int) -> Iterator[Edit]:
    """For a syntax error at this offset."""
    code = without_comments(source.text)
    start, end = code.rfind(";", 0, at) + 1, (code + ";").find(";", at)
    yield from _habits(code, at)
    ends = [match.end() for match in re.compile(r"[\w)'$\]](?=[ \t]*(?:\n|\Z))").finditer(code, start, end + 1)]
    last = len(code[:at].rstrip())
    for rank, spot in enumerate(sorted({last, *ends}, key=lambda spot: abs(spot - at))[:4]):
        yield replacement(spot, spot, ";", (0.7 if spot in ends else 2.0) + rank, "a `;` is missing")
    yield replacement(last, last, "*", 1.5, "a product needs `*`")
    if bracket := re.compile(r"\w+(?=\s*\()").match(code, at):
        yield replacement(bracket.end(), bracket.end(), "*", 1.5, "a product needs `*`")
    yield replacement(at, at, "end; ", 2.0, "the block is never closed")
    piece = code[start:end]
    if (excess := piece.count("(") - piece.count(")")) in (1, -1):
        yield from _balancing(code, start, end, excess)


def _balancing(code: str, start: int, end: int, excess: int) -> Iterator[Edit]:
    """Where the bracket belongs is open, so these are dearer than other punctuation."""
    spare, lacking = ("(", ")") if excess > 0 else (")", "(")
    dates = [match.span() for match in re.compile(r"(?<=\w)\(\s*[-+]?\d+\s*\)").finditer(code, start, end)]
    spots = [match.start() for match in re.compile(re.escape(spare)).finditer(code, start, end)]
    reason = "the brackets do not balance"
    for at in spots:
        if not any(first <= at < last for first, last in dates):
            is_double = spare in (code[at - 1], code[at + 1 : at + 2])
            yield replacement(at, at + 1, "", 3.0 if is_double else 4.5, reason)
    for run in Outline(code, start, end, set(re.findall(r"(\w+)\(\s*[-+]?\d+\s*\)", code[start:end]))).runs:
        for index, operand in enumerate(run.operands):
            at = min(operand.end, end) if excess > 0 else operand.start
            before = run.operands[: index + 1] if excess > 0 else run.operands[index:]
            has_sum = any(other.operator in ("+", "-") for other in before[1:])
            yield replacement(at, at, lacking, (3.0 if has_sum else 4.5) + 0.1 * len(before), reason)


def spelling(draft: Draft, at: int) -> Iterator[Edit]:
    """For an error at a name that is not declared."""
    word = re.compile(r"[A-Za-z_]\w*").match(draft.code, at)
    if not word or word[0] in draft.kinds:
        return
    name = word[0]
    spots = [match.span() for match in re.finditer(rf"(?<![\w.']){name}\b", draft.code)]
    near = {other: ratio for ratio, other in draft.similar(name)}
    near |= {
        other: 0.8 for other in [*draft.kinds, *BUILT_IN] if _is_one_slip(name, other) and near.get(other, 0) < 0.8
    }
    costs = {
        other: 6.0
        - 5.0 * ratio
        - draft.idleness * (other in draft.unused)
        - 0.2 * math.log1p(draft.uses[other])
        + 0.7 * (len(spots) - 1)
        for other, ratio in near.items()
    }
    holder = next((item for item in draft.statements if item.start <= at < item.end), None)
    for other in sorted(costs, key=costs.__getitem__)[:6]:
        changes = tuple(Change(*spot, other) for spot in spots)
        edit = Edit(
            changes,
            costs[other] + 2.0 * (not _is_one_slip(name, other)),
            f"`{name}` may be a misspelling of `{other}`",
            at,
        )
        yield edit.dearer(draft.strangeness(holder, edit)) if holder and len(spots) == 1 else edit
    is_assigned = re.search(rf"(?m)(?:^|;)\s*{name}\s*=", draft.code[: min((e.at for e in draft.equations), default=0)])
    is_shock = re.search(rf"\bvar\s+{name}\s*[;=]", draft.code[at:])
    for keyword, cost in (
        ("parameters", 0.5 if is_assigned else 9.0),
        ("varexo", 0.5 if is_shock else 7.5),
        ("var", 1.5 if len(draft.equations) > len(draft.named("var")) else 99),
    ):
        for change in _declaring(draft, keyword, name):
            yield Edit((change,), cost, f"`{name}` is missing from `{keyword}`", at)


def _is_one_slip(name: str, other: str) -> bool:
    """Whether the two differ by their case, by one letter, or by two letters in the wrong order."""
    cut = [{word, *(word[:at] + word[at + 1 :] for at in range(len(word)))} - {""} for word in (name, other)]
    return name.lower() == other.lower() or bool(cut[0] & cut[1])


def _declaring(draft: Draft, keyword: str, name: str) -> list[Change]:
    for command in draft.blocks(keyword)[:1]:
        end = len(draft.code[: command.end - 1].rstrip())
        return [Change(end, end, f" {name}")]
    return [Change(command.end, command.end, f" {keyword} {name};") for command in draft.blocks("var")[:1]]


def _undeclaring(draft: Draft, name: str) -> list[Change]:
    for command in draft.blocks(draft.kinds[name]):
        for entry, after in zip(command.entries, [*(other.at for other in command.entries[1:]), command.end - 1]):
            if entry.name == name:
                start, end = (command.at, command.end) if len(command.entries) == 1 else (entry.at, after)
                if entry is command.entries[-1] and len(command.entries) > 1:
                    start = max(len(draft.code[:start].rstrip(" ,\t")), draft.code.rfind("\n", 0, start) + 1)
                return [Change(start, start + len(draft.code[start:end].split("\n")[0]), "")]
    return []


def declarations(draft: Draft) -> Iterator[Edit]:
    """For equations and variables that do not pair off."""
    excess = len(draft.equations) - len(draft.named("var"))
    dated = [(m.name, equation) for equation in draft.equations for m in equation.outline.mentions if m.shift]
    alone = {e.text.partition("=")[0].strip() for e in draft.equations}
    for name in draft.named("parameters", "varexo") if excess > 0 else ():
        places = [equation for other, equation in dated if other == name]
        if places or name in alone:
            is_parameter = draft.kinds[name] == "parameters"
            dropped = [Change(item.at, item.end + 1, "") for item in draft.of_kind("parameter") if item.name == name]
            lines = lines_of(draft.source.place(equation.at) for equation in places)
            sign = f"is written with a lead or lag on {lines}" if places else "has an equation of its own"
            reason = f"the {'parameter' if is_parameter else 'shock'} `{name}` {sign}, so it belongs in `var`"
            yield Edit((*_undeclaring(draft, name), *_declaring(draft, "var", name), *dropped), 1.5, reason)
    items = [item for block in draft.blocks("shocks") for item in block.items if isinstance(item, s.ShockItem)]
    sized = {name.name for item in items for name in item.names}
    for name in draft.named("var") if excess < 0 else ():
        if name in sized:
            reason = f"`{name}` has a size in `shocks`, so it belongs in `varexo`"
            yield Edit((*_undeclaring(draft, name), *_declaring(draft, "varexo", name)), 1.5, reason)
        elif name in draft.unused:
            yield Edit(tuple(_undeclaring(draft, name)), 7.5, f"no equation has `{name}`")
    texts = ["".join(equation.text.split()) for equation in draft.equations]
    for index, equation in enumerate(draft.equations if excess > 0 else ()):
        if texts[index] in texts[:index]:
            yield replacement(equation.at, equation.end + 1, "", 1.5, "this equation is written twice")
    for block in draft.blocks("model"):
        if "linear" in block.options and (option := re.compile(r"\s*\(\s*linear\s*\)").match(draft.code, block.at + 5)):
            yield replacement(*option.span(), "", 5.0, "the equations are not linear, so lede must linearise them")
