"""Solves the mended files in order of likelihood, and keeps those that work."""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

import numpy as np

from lede_cli.diagnosis.causes import diagnose
from lede_cli.errors import LedeError, ModelErrors, Place, ignore
from lede_cli.language.program import expanded, read_program
from lede_cli.language.source import Source
from lede_cli.mending.candidates import Candidates
from lede_cli.mending.draft import Draft
from lede_cli.mending.edits import Edit, Rewritten, rewritten
from lede_cli.mending.trials import GivenFile, Trial, Trials
from lede_cli.problem.problem import Problem

_FAR_FETCHED = 9.5
_BEHIND_THE_BEST = 3.5
_PLAIN = 2.5
_MOST_SLIPS = 10


class Repair(NamedTuple):
    """`problem` is the mended file's, which has been solved."""

    text: Rewritten
    place: Place
    reason: str
    cost: float
    problem: Problem


def errors_of(error: LedeError) -> tuple[LedeError, ...]:
    return error.errors if isinstance(error, ModelErrors) else (error,)


class Search:
    """`failed` is the trial of the case as it stands."""

    def __init__(self, case: GivenFile, failed: Trial, trials: Trials, depth: int = 0) -> None:
        self._case, self._failed, self._trials, self._depth = case, failed, trials, depth
        self._draft: Draft | None = None
        with contextlib.suppress(LedeError):
            program = read_program(case.request, ignore)
            self._draft = Draft(program.source, program.statements, case.request.cached)
        self.candidates = Candidates(case, failed, self._draft, trials)

    @np.errstate(all="ignore")
    def repairs(self, most: int) -> list[Repair]:
        """The likeliest first."""
        try:
            source = self._draft.source if self._draft else expanded(self._case.request, ignore).source
        except LedeError:
            return []
        found: list[Repair] = []
        tried: set[bytes] = set()
        for edit, foreseen, is_proven in sorted(self.candidates.all(source), key=lambda c: c.edit.cost + c.foreseen):
            bar = min(_FAR_FETCHED, found[0].cost + _BEHIND_THE_BEST) if found else _FAR_FETCHED
            if edit.cost + foreseen >= (found[-1].cost if found[most - 1 :] else bar):
                break
            if tried and self._trials.left < 0 and (found or not is_proven):
                continue
            text = rewritten(self._case.request, source, edit.changes)
            if text and text.after not in tried:
                tried.add(text.after)
                if (repair := self._tried(source, edit, text)) and repair.cost < _FAR_FETCHED:
                    found = _distinct([*found, repair])[:most]
        return [repair for repair in found if repair.cost < found[0].cost + _BEHIND_THE_BEST]

    def _tried(self, source: Source, edit: Edit, text: Rewritten) -> Repair | None:
        case = self._case._replace(request=text.request(self._case.request))
        trial, place = self._trials.of_file(case), source.place(edit.offset)
        if trial.problem and not trial.error:
            cost = edit.cost + self.candidates.oddness(edit, trial.problem)
            return Repair(text, place, edit.reason, cost, trial.problem)
        if (
            edit.cost < _PLAIN
            and self._depth < _MOST_SLIPS
            and self._trials.left > 0
            and self._is_progress(case, trial)
        ):
            for rest in Search(case, trial, self._trials, self._depth + 1).repairs(1):
                if rest.text.file == text.file and rest.cost < _PLAIN + 1:
                    reason = rest.reason if edit.reason in rest.reason else f"{edit.reason}, and {rest.reason}"
                    both = text._replace(after=rest.text.after)
                    return Repair(both, place, reason, max(edit.cost, rest.cost) + 0.1, rest.problem)
        return None

    def _is_progress(self, case: GivenFile, trial: Trial) -> bool:
        """Whether the file has got further, so that it has a second mistake."""
        if self._failed.script and trial.problem and trial.has_verdict:
            earlier = self._failed.problem if self._failed.has_verdict else None
            return earlier is None or _excess(trial.problem) < _excess(earlier)
        if self._failed.script and self._failed.error and trial.error:
            return self._failed.error.exit_code == 1 != trial.error.exit_code
        if self._failed.script or not (self._failed.error and trial.error):
            return False
        before, after = (errors_of(error) for error in (self._failed.error, trial.error))
        if trial.script or len(after) < len(before):
            return True
        if self._draft:
            return False
        first, now = before[0].place, after[0].place
        with contextlib.suppress(LedeError):
            read_program(case.request, ignore)
            return True
        return bool(first and now and now[:3] > (first.file, first.line, first.column + 2))


def _excess(problem: Problem) -> float:
    """The roots too many or too few, block by block, as two faults may cancel. Infinite if it is singular."""
    parts = [fault.part.determinacy for fault in diagnose(problem.model, problem.system, problem.determinacy).faults]
    return sum(max(abs(part.explosive - part.needed), 1) for part in parts) or math.inf


def _distinct(repairs: list[Repair]) -> list[Repair]:
    """In order of cost, without those that give the same numbers as a likelier one, or say the same."""
    kept: list[Repair] = []
    for repair in sorted(repairs, key=lambda repair: repair.cost):
        is_said = any((repair.place, repair.reason) == (other.place, other.reason) for other in kept)
        if not is_said and not any(_is_same(repair.problem, other.problem) for other in kept):
            kept.append(repair)
    return kept


def _is_same(one: Problem, other: Problem) -> bool:
    pairs = [(one.point.variables, other.point.variables)]
    if one.determinacy.rule and other.determinacy.rule:
        pairs.append((one.determinacy.rule.columns, other.determinacy.rule.columns))
    return all(a.shape == b.shape and np.allclose(a, b, rtol=1e-6, atol=1e-9) for a, b in pairs)
