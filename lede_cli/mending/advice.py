"""The error of a failing file, with the likeliest cause first and the edits that cure it."""

from __future__ import annotations

import itertools
import re

import numpy as np

from lede_cli.diagnosis.causes import diagnose
from lede_cli.errors import LedeError, LimitError, ModelError, ModelErrors, Place, SteadyStateError, VerdictError
from lede_cli.mending.display import before_and_after, changed_lines
from lede_cli.mending.findings import QUICK_WORK, Findings, findings
from lede_cli.mending.search import Repair, errors_of
from lede_cli.mending.trials import GivenFile
from lede_cli.problem.failure import move_advice, sunspot_advice
from lede_cli.problem.problem import Problem

WELL_FOUNDED = 3.6
_WORTH_SHOWING = 6.0
_CLOSE_SECOND = 1.5
_MOST_LINES = 4


def advised(error: LedeError, case: GivenFile) -> LedeError:
    """After a quick search. An error that is not from solving the case comes back as it was."""
    is_curable = isinstance(error, ModelError | SteadyStateError | VerdictError) and not isinstance(error, LimitError)
    found = findings(case, error, QUICK_WORK, 2) if is_curable else None
    return with_findings(error, found) if found else error


def with_findings(error: LedeError, found: Findings) -> LedeError:
    """A well-founded edit goes first and takes the caret. Any other follows what is known for certain."""
    shown = [r for r in found.repairs[:2] if r.cost < min(_WORTH_SHOWING, found.repairs[0].cost + _CLOSE_SECOND)]
    lines = [line for rank, repair in enumerate(shown) for line in _described(repair, rank, found.problem is not None)]
    place = shown[0].place if shown and shown[0].cost < WELL_FOUNDED else None
    if found.problem:
        return _for_verdict(error, found, found.problem, lines, place)
    *earlier, last = errors_of(error)
    if found.reverted:
        details = [_own_values(found), *last.details]
    elif place is None:
        details = [*found.doubts, *last.details, *lines]
    elif not isinstance(error, SteadyStateError):
        details = lines
        if earlier and last.details and all(other.details == last.details for other in earlier):
            earlier, last = [], earlier[0]
    else:
        # What the search went through on its way to failing no longer matters.
        evidence = list(itertools.takewhile(lambda line: not line.endswith(":"), last.details))[:4]
        evidence = [line for line in evidence if not line.startswith(("If ", "For "))]
        evidence = evidence or [line.strip() for line in last.details if re.search("infinite|not a real", line)][:1]
        is_same_line = last.place and place[:2] == last.place[:2]
        details = [*evidence, *lines] if is_same_line else [*lines, *evidence[:2]]
    message, at = last.message, last.place
    if place and at and not earlier:
        moved = message if place[:2] == at[:2] else _away_from(message, at)
        if isinstance(error, SteadyStateError) or (place[:2] != at[:2] and not re.search(r"\b(this|found)\b", moved)):
            message, at = moved, place
    last = type(last)(message, at, details)
    return ModelErrors([*earlier, last]) if earlier else last


def _own_values(found: Findings) -> str:
    own = ", ".join(f"`{name}` = {value:.6g}" for name, value in found.reverted.items())
    return f"The model solves with the file's own {own}."


def _away_from(message: str, place: Place) -> str:
    """The message as it must read when the caret is no longer at its place."""
    message = re.sub(r"\bthis (equation|formula)\b", rf"the \1 on line {place.line}", message)
    return re.sub(r"\bhere\b", f"on line {place.line}", message)


def _for_verdict(
    error: LedeError, found: Findings, problem: Problem, lines: list[str], place: Place | None
) -> LedeError:
    if problem.model.under_discretion:
        return error
    diagnosis = diagnose(problem.model, problem.system, problem.determinacy)
    moves = [move for move in found.moves if not any(str(move) in line for line in lines)]
    if found.reverted:
        moves = [move for move in moves if move.name in found.reverted]
        details = [*move_advice(moves), _own_values(found), *diagnosis.findings[:1]]
        place = _holder(problem, next(iter(found.reverted)))
    elif place:
        moves = [move for move in moves if f"`{move.name}` " in lines[0]]
        details = [*lines, *move_advice(moves), *diagnosis.findings[:1]]
    else:
        named = [move for move in moves if any(f"`{move.name}`" in doubt for doubt in found.doubts)]
        details = [*found.doubts, *diagnosis.findings, *move_advice(named or moves), *lines]
        if diagnosis.faults and not lines and not moves:
            details.append("No small edit was found to help, and no plausible value of one parameter.")
    if problem.determinacy.verdict == "indeterminate":
        details += sunspot_advice(problem)
    return type(error)(error.message, place or diagnosis.place, details)


def _holder(problem: Problem, name: str) -> Place | None:
    """Where the equations first have this parameter."""
    word = re.compile(rf"\b{name}\b")
    for label in problem.model.labels:
        if word.search(label.text):
            found = word.search(label.place.text, label.place.column - 1)
            return label.place._replace(column=found.start() + 1) if found else label.place
    return None


def _described(repair: Repair, rank: int, with_impact: bool) -> list[str]:
    changes = changed_lines(repair)
    where = f"line {changes[0][0]}" if len(changes) == 1 else f"{len(changes)} lines"
    where += f" of {repair.text.file}" * (repair.text.file != repair.problem.execution.script.source.name)
    if rank:
        lines = [f"Or {repair.reason}. It also solves with this change to {where}:"]
    elif repair.cost < WELL_FOUNDED:
        impact = _impact(repair.problem) if with_impact else ""
        lines = [
            f"{repair.reason[0].upper()}{repair.reason[1:]}.",
            f"The model solves with this change to {where}{impact}:",
        ]
    else:
        lines = [f"It is only a guess, but {repair.reason}. The model solves with this change to {where}:"]
    for line, old, new in changes[:_MOST_LINES]:
        number = f"{line:>{len(str(changes[-1][0]))}} " * (len(changes) > 1)
        lines += [f"  {number}{text}" for text in before_and_after(old, new)]
    return lines + ["`lede repair` lists them all."] * (len(changes) > _MOST_LINES)


def _impact(problem: Problem) -> str:
    """One number by which to recognise the solution."""
    rule, model = problem.determinacy.rule, problem.model
    assert rule
    try:
        impacts = (rule.impact * np.sqrt(problem.covariance().diagonal()))[: len(model.shown)]
    except ModelError:
        return ""
    for row, column in np.argwhere(np.abs(impacts) > 1e-12)[:1]:
        variable, shock = model.names[row], model.shocks[column]
        return f" (impact on `{variable}`: {impacts[row, column]:.6g}, after a shock to `{shock}`)"
    return ""
