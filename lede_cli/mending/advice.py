"""The repairs for a failing file, and the error that shows the best of them."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

import numpy as np

from lede_cli.diagnosis.causes import diagnose
from lede_cli.diagnosis.repairs import Move
from lede_cli.errors import LedeError, ModelError, ModelErrors, Place, SteadyStateError, VerdictError
from lede_cli.language.decoding import decode
from lede_cli.mending.search import Repair, Search, errors_of
from lede_cli.mending.trials import Case, Trials
from lede_cli.problem.failure import move_advice, parameter_moves, sunspot_advice
from lede_cli.problem.problem import Problem

QUICK_WORK = 1_600_000
FULL_WORK = 3_000_000
_WORTH_SHOWING = 8.0
_WELL_FOUNDED = 6.5
_CLOSE_SECOND = 2.0
_MOST_LINES = 4
_WIDTH = 90


class Findings(NamedTuple):
    """`reverted` has the file's own value for each that the user set, if the model solves with those."""

    repairs: list[Repair]
    moves: list[Move]
    reverted: dict[str, float]
    problem: Problem | None


def findings(case: Case, error: LedeError, work: int, most: int) -> Findings | None:
    """None if `error` is not the one with which solving the case fails."""
    trials = Trials(work)
    failed = trials.of_file(case, is_patient=not isinstance(error, SteadyStateError))
    problem = failed.problem if failed.problem and "determinacy" in vars(failed.problem) else None
    if failed.error is None or isinstance(error, VerdictError) != (
        problem is not None and not problem.determinacy.rule
    ):
        return None
    if problem and isinstance(error, VerdictError):
        if problem.determinacy.reason not in error.message:
            return None
    elif failed.error.exit_code != error.exit_code or (error.exit_code == 1 and failed.error.place != error.place):
        return None
    if failed.script and (case.fixed or case.params):
        plain = trials.of_script(case._replace(fixed={}, params=None), failed.script)
        if plain.problem and not plain.error:
            own = dict(zip(plain.problem.model.parameter_numbers, plain.problem.point.parameters.tolist()))
            reverted = {name: own[name] for name, value in case.fixed.items() if value != own[name]}
            return Findings([], parameter_moves(problem, reverted) if problem else [], reverted, problem)
    search = Search(case, failed, trials)
    return Findings(search.repairs(most), search.moves, {}, problem)


def advised(error: LedeError, case: Case) -> LedeError:
    """The error, with the likeliest cause first and any edit that was found to cure it."""
    is_curable = isinstance(error, ModelError | SteadyStateError | VerdictError)
    found = findings(case, error, QUICK_WORK, 2) if is_curable else None
    return with_findings(error, found) if found else error


def with_findings(error: LedeError, found: Findings) -> LedeError:
    shown = [r for r in found.repairs[:2] if r.cost < min(_WORTH_SHOWING, found.repairs[0].cost + _CLOSE_SECOND)]
    lines = [line for rank, repair in enumerate(shown) for line in _described(repair, rank, error)]
    place = shown[0].place if shown and shown[0].cost < _WELL_FOUNDED else None
    if found.problem and isinstance(error, VerdictError):
        return _for_verdict(error, found, found.problem, lines, place)
    if found.reverted:
        own = ", ".join(f"`{name}` = {value:.6g}" for name, value in found.reverted.items())
        return type(error)(error.message, error.place, [f"The model solves with the file's own {own}.", *error.details])
    if not shown:
        return error
    *earlier, last = errors_of(error)
    if not isinstance(error, SteadyStateError):
        if len(earlier) and all(other.details == last.details for other in earlier) and last.details:
            earlier, last = [], earlier[0]
        mended = type(last)(last.message, last.place, lines)
        return ModelErrors([*earlier, mended]) if earlier else mended
    if place and error.place and place[:2] != error.place[:2]:
        return SteadyStateError(_away_from(error.message, error.place), place, [*lines, *error.details[:1]])
    return SteadyStateError(
        error.message, place or error.place, [*error.details[:2], *lines] if place else [*error.details, *lines]
    )


def _away_from(message: str, place: Place) -> str:
    """The message as it must read when the caret is no longer at its place."""
    message = re.sub(r"\bthis (equation|formula)\b", rf"the \1 on line {place.line}", message)
    return re.sub(r"\bhere\b", f"on line {place.line}", message)


def _for_verdict(
    error: VerdictError, found: Findings, problem: Problem, lines: list[str], place: Place | None
) -> LedeError:
    if problem.model.under_discretion:
        return error
    diagnosis = diagnose(problem.model, problem.system, problem.determinacy)
    named = [move for move in found.moves if place is None or any(f"`{move.name}`" in line for line in lines)]
    moves = move_advice([move for move in named if not any(str(move) in line for line in lines)])
    if place:
        details = [*lines, *moves, *diagnosis.findings]
    elif found.reverted:
        own = ", ".join(f"`{name}` = {value:.6g}" for name, value in found.reverted.items())
        moves = move_advice([move for move in found.moves if move.name in found.reverted])
        details = [*moves, f"The model solves with the file's own {own}.", *diagnosis.findings]
        place = _holder(problem, next(iter(found.reverted)))
    else:
        details = [*diagnosis.findings, *lines, *moves]
        details += ["No small edit and no plausible value of one parameter was found to help."] * (
            not lines and not moves and bool(diagnosis.faults)
        )
    if problem.determinacy.verdict == "indeterminate":
        details += sunspot_advice(problem)
    return type(error)(error.message, place or diagnosis.place, details)


def _holder(problem: Problem, name: str) -> Place | None:
    """Where the equations first have this parameter."""
    for label in problem.model.labels:
        if re.search(rf"\b{name}\b", label.text):
            found = re.compile(rf"\b{name}\b").search(label.place.text, label.place.column - 1)
            return label.place._replace(column=found.start() + 1) if found else label.place
    return None


def changed_lines(repair: Repair) -> list[tuple[int, str, str]]:
    """Each line's number, and its text before and after, cut to the statements that changed."""
    before, after = (decode(data, "").split("\n") for data in repair.text[1:])
    return [(line, *_cut(old, new)) for line, (old, new) in enumerate(zip(before, after), 1) if old != new]


def _cut(old: str, new: str) -> tuple[str, str]:
    head = len(os.path.commonprefix([old, new]))
    tail = len(os.path.commonprefix([old[head:][::-1], new[head:][::-1]]))
    start = old.rfind(";", 0, max(head - 1, 0)) + 1
    rest = old[len(old) - tail :]
    is_whole = old[: len(old) - tail].rstrip().endswith(";") and new[: len(new) - tail].rstrip().endswith(";")
    spare = len(rest) if is_whole else len(rest.partition(";")[2])
    return old[start : len(old) - spare].strip(), new[start : len(new) - spare].strip()


def _window(old: str, new: str) -> tuple[str, str]:
    start = max(len(os.path.commonprefix([old, new])) - 30, 0) if max(len(old), len(new)) > _WIDTH else 0
    old, new = (
        "..." * bool(start) + text[start : start + _WIDTH] + "..." * bool(text[start + _WIDTH :]) for text in (old, new)
    )
    return old, new


def _described(repair: Repair, rank: int, error: LedeError) -> list[str]:
    changes = changed_lines(repair)
    is_elsewhere = repair.text.file != repair.problem.execution.script.source.name
    where = f"line {changes[0][0]}" if len(changes) == 1 else f"{len(changes)} lines"
    where += f" of {repair.text.file}" * is_elsewhere
    reason = repair.reason[0].upper() + repair.reason[1:]
    if rank:
        lines = [f"Or {repair.reason}. It also solves with this change to {where}:"]
    else:
        impact = _impact(repair.problem) if isinstance(error, VerdictError) else ""
        lines = [f"{reason}. The model solves with this change to {where}{impact}:"]
    for line, old, new in changes[:_MOST_LINES]:
        number = f"{line:>{len(str(changes[-1][0]))}} " * (len(changes) > 1)
        lines += [f"  {number}{sign} {text}".rstrip() for sign, text in zip("-+", _window(old, new))]
    return lines + ["`lede repair` lists them all."] * (len(changes) > _MOST_LINES)


def _impact(problem: Problem) -> str:
    """One number by which to recognise the solution."""
    rule, model = problem.determinacy.rule, problem.model
    assert rule
    try:
        impacts = (rule.impact * np.sqrt(problem.covariance().diagonal()))[: len(model.shown)]
    except ModelError:
        return ""
    for variable, shock in np.argwhere(np.abs(impacts) > 1e-12)[:1]:
        return f" (impact on `{model.names[variable]}`: {impacts[variable, shock]:.6g}, after a shock to `{model.shocks[shock]}`)"
    return ""
