"""Says why equations and variables do not pair off, with the likeliest cause first."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from lede_cli.compiled.records import Declared, Label
from lede_cli.errors import ModelError, Place, counted, lines_of, listing
from lede_cli.model.pairing import Mentions, likeness, spare_equations, undefined_variables, unmatched

_MOST_SUSPECTS = 6


class Others(NamedTuple):
    """The model's shocks and parameters, and the names of those that its equations use."""

    shocks: Sequence[Declared]
    parameters: Sequence[Declared]
    used: set[str]


def count_error(
    variables: Sequence[Declared], labels: Sequence[Label], mentions: list[Mentions], others: Others
) -> ModelError:
    absent = sorted(set(range(len(variables))).difference(*(equation.dates for equation in mentions)))
    hidden = sum(1 for variable in variables if variable.role)
    message = (
        f"the model has {counted(len(labels) - hidden, 'equation')} for {counted(len(variables) - hidden, 'variable')}"
    )
    if len(labels) == len(variables):
        message = f"the variable `{variables[absent[0]].name}` is in no equation"
    free, spare = unmatched(len(variables), [set(equation.dates) for equation in mentions])
    findings: list[tuple[Place | None, str]] = []
    if spare:
        findings += (
            _repeated(labels)
            or _misdeclared(labels, spare, others)
            or _mistaken(variables, labels, mentions, spare, absent)
            or _spare(variables, labels, mentions, spare)
        )
    if absent and len(labels) != len(variables):
        names = listing((variables[index].name for index in absent), 5)
        findings.append(
            (variables[absent[0]].place, f"No equation mentions {names}: add one, or remove the declaration.")
        )
    if short := [index for index in free if index not in absent]:
        findings += _undefined(variables, mentions, short, others)
    return ModelError(message, findings[0][0], [text for _, text in findings])


def _repeated(labels: Sequence[Label]) -> list[tuple[Place, str]]:
    first_seen: dict[str, Label] = {}
    return [
        (label.place, f"The equations on {first} and {label} are the same.")
        for label in labels
        if (first := first_seen.setdefault(label.text.replace(" ", ""), label)) is not label
    ][:3]


def _misdeclared(labels: Sequence[Label], spare: list[int], others: Others) -> list[tuple[Place, str]]:
    """A parameter or shock that is treated as a variable."""
    findings = []
    left_sides = {
        re.sub(r"^(?:log|exp)\((\w+)\)$", r"\1", labels[row].text.split("=")[0].strip()): row for row in spare
    }
    timed = [set(re.findall(r"(\w+)\s*\(\s*[-+]?\s*[1-9]\d*\s*\)", label.text)) for label in labels]
    for kind, group in (("parameter", others.parameters), ("shock", others.shocks)):
        for name in (declared.name for declared in group):
            dated = [label for label, names in zip(labels, timed) if name in names and kind == "parameter"]
            if dated:
                lead = any(re.search(rf"\b{name}\s*\(\s*\+?\s*\d", label.text) for label in dated)
                sign = f"is written with a {'lead' if lead else 'lag'} on {lines_of((one.place for one in dated), 3)}"
            elif name in left_sides:
                dated = [labels[left_sides[name]]]
                sign = f"has an equation of its own on {dated[0]}"
            else:
                continue
            findings.append((dated[0].place, f"The {kind} `{name}` {sign}. A variable is declared in `var`."))
    return findings[:3]


def _mistaken(
    variables: Sequence[Declared],
    labels: Sequence[Label],
    mentions: list[Mentions],
    spare: list[int],
    absent: list[int],
) -> list[tuple[Place, str]]:
    """A name that may stand where one that is in no equation was meant."""
    if not absent:
        return []
    meant, costs = variables[absent[0]].name, spare_equations(len(variables), mentions, spare)
    guesses = sorted(
        (costs[row] - 6 * alike - 2 * (variable in mentions[row].left), -row, variable)
        for row in costs
        for variable in mentions[row].dates
        if (alike := likeness(meant, variables[variable].name)) >= 0.6
    )
    if not guesses:
        return []
    written = guesses[0][2]
    first, *rest = [labels[-row] for _, row, variable in guesses if variable == written][:3]
    elsewhere = f" (or on {lines_of(label.place for label in rest)})" if rest else ""
    return [(first.place, f"Was `{meant}` meant in place of `{variables[written].name}` on {first}{elsewhere}?")]


def _is_pin(label: Label, equation: Mentions) -> bool:
    """Such as `n = 1/3` or `i/y = 0.2`: a target for the steady state, written as if it held in every period."""
    right = label.text.partition("=")[2].strip()
    is_static = all(shifts == {0} for shifts in equation.dates.values())
    is_number = re.fullmatch(r"[-+\d./\s]+", right)
    return bool(is_static and is_number and (right != "0" or re.match(r"\s*\w+\s*=", label.text)))


def _spare(
    variables: Sequence[Declared], labels: Sequence[Label], mentions: list[Mentions], spare: list[int]
) -> list[tuple[Place | None, str]]:
    """Any of the `spare` equations could go, so a place is given only if something singles one out."""
    costs = spare_equations(len(variables), mentions, spare)
    ranked = sorted(spare, key=lambda row: (costs.get(row, math.inf), -row))
    sides = {row: labels[row].text.split("=")[0].strip() for row in spare}

    def rivals(row: int) -> list[int]:
        """Those with the same left side, itself included, or with the same lone variable there."""
        left, side = mentions[row].left, sides[row].replace(" ", "")
        same = [other for other in ranked if left and mentions[other].left == left]
        return [other for other in same if len(left) == 1 or sides[other].replace(" ", "") == side]

    def lines(rows: list[int], most: int) -> str:
        return lines_of((labels[row].place for row in rows), most)

    pins = [row for row in ranked if _is_pin(labels[row], mentions[row])][:1]
    suspects, texts = [], []
    if len(group := rivals(ranked[0])) > 1:
        # An equation that looks ahead is seldom an afterthought.
        suspects.append(min(group, key=lambda row: (row not in pins, _looks_ahead(mentions[row]))))
        left = mentions[group[0]].left
        texts.append(
            f"`{variables[min(left)].name if len(left) == 1 else sides[group[0]]}` is on the left of {lines(group, 3)}."
        )
    elif len(spare) <= 3:
        names = listing((variables[index].name for index in sorted({v for r in spare for v in mentions[r].dates})), 3)
        suspects += spare if len(spare) == 1 else []
        texts.append(f"There are more equations on {lines(spare, 3)} than the variables in them ({names or 'none'}).")
    if pins and pins != suspects:
        suspects += pins
        texts.append(f"The equation on {labels[pins[0]]} fixes a value that the others determine already.")
    if not texts:
        verb = "is" if len(spare) <= _MOST_SUSPECTS else "may be"
        texts.append(f"The extra equation {verb} one of those on {lines(ranked[:_MOST_SUSPECTS], _MOST_SUSPECTS)}.")
    texts.append("Remove an equation, or declare the variable that it is meant to determine.")
    return [(labels[suspects[0]].place if len(suspects) == 1 else None, " ".join(texts))]


def _looks_ahead(equation: Mentions) -> bool:
    return any((shift or 0) > 0 for shifts in equation.dates.values() for shift in shifts)


def _undefined(
    variables: Sequence[Declared], mentions: list[Mentions], short: list[int], others: Others
) -> list[tuple[Place, str]]:
    """The variable that is likeliest to have lost its equation, and the names that went with it."""
    shocks, parameters = ([one.name for one in group if one.name not in others.used] for group in others[:2])
    costs = undefined_variables(len(variables), mentions, short)
    defined = {min(equation.left) for equation in mentions if len(equation.left) == 1}
    for variable in costs:
        name = variables[variable].name
        hints = 4 * _best_likeness(name, shocks) + 2 * _best_likeness(name, parameters)
        costs[variable] -= hints / 3 if variable in defined else hints
    first, *rest = sorted(costs, key=lambda variable: (bool(variables[variable].role), costs[variable]))[:3]
    name, place = variables[first].name, variables[first].place
    rivals = listing(variables[other].name for other in rest if costs[other] < costs[first] + 4).replace(
        " and ", " or "
    )
    findings = [
        f"No equation seems to define `{name}`" + (f"; or else the missing one is for {rivals}." if rivals else ".")
    ]
    if len(parameters) > 3:
        parameters = [parameter for parameter in parameters if _best_likeness(name, [parameter])][:3]
    idle = [
        f"the {kind}{'s' * (len(names) > 1)} {listing(names, 3)}"
        for kind, names in (("shock", shocks), ("parameter", parameters))
        if names
    ]
    if idle:
        findings.append(f"No equation uses {' or '.join(idle)}.")
    return [(place, finding) for finding in findings]


def _best_likeness(name: str, known: list[str]) -> float:
    """How well one of `known` goes with the name, as `rho_a` and `eps_a` go with `a`. It is 0 if none does."""
    affixes = r"^(?:c?rho|eps(?:ilon)?|eta|zeta|sig(?:ma)?|[euv])_?(?=.)|_?(?:hat|shock|t)$|_"
    forms = [{text.replace("_", ""), re.sub(affixes, "", text)} - {""} for text in map(str.lower, [name, *known[:200]])]
    pairs = ((own, other) for own in forms[0] for form in forms[1:] for other in form)
    whole = name.lower().replace("_", "")
    scores = (max(likeness(own, other), 0.85 * own.endswith(other)) - 0.1 * (own != whole) for own, other in pairs)
    best = max(scores, default=0.0)
    return best if best >= 0.8 else 0.0
