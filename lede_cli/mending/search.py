"""Gathers the edits that suit a failure, and solves the mended files in order of likelihood."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lede_cli.diagnosis.repairs import Move
from lede_cli.errors import LedeError, LimitError, ModelErrors, Place, SearchError, ignore
from lede_cli.language.program import expanded, read_program
from lede_cli.language.source import Source
from lede_cli.mending import reading, rewrites, sense, values
from lede_cli.mending.draft import Draft
from lede_cli.mending.edits import Edit, Rewritten, rewritten
from lede_cli.mending.equations import Candidate, ForVerdict, for_steady_state
from lede_cli.mending.levels import Levels, parsing_work
from lede_cli.mending.sketch import Sketch, Unsketchable
from lede_cli.mending.slips import slips
from lede_cli.mending.trials import Case, Trial, Trials
from lede_cli.problem.failure import parameter_moves
from lede_cli.problem.problem import Problem
from lede_cli.script.steady import is_stated

FAR_FETCHED = 9.5
_BEHIND_THE_BEST = 3.5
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
    """`failed` is the trial of the case as it stands. `moves` are the parameters found to change its verdict."""

    def __init__(self, case: Case, failed: Trial, trials: Trials, depth: int = 0) -> None:
        self._case, self._failed, self._trials, self._depth = case, failed, trials, depth
        self._floor = int(0.45 * trials.left)
        self._guesses = self._known_roots = np.zeros(0)
        self.moves: list[Move] = []
        self.draft: Draft | None = None
        with contextlib.suppress(LedeError):
            program = read_program(case.request, ignore)
            self.draft = Draft(program.source, program.statements, case.request.cached)

    @np.errstate(all="ignore")
    def repairs(self, most: int) -> list[Repair]:
        """The likeliest first."""
        try:
            source = self.draft.source if self.draft else expanded(self._case.request, ignore).source
        except LedeError:
            return []
        found: list[Repair] = []
        tried = set()
        for edit, foreseen in sorted(self._candidates(source), key=lambda c: c.edit.cost + c.foreseen):
            bar = min(FAR_FETCHED, found[0].cost + _BEHIND_THE_BEST) if found else FAR_FETCHED
            if self._trials.left < 0 or edit.cost + foreseen >= (found[-1].cost if len(found) == most else bar):
                break
            text = rewritten(self._case.request, source, edit.changes)
            if text and text.after not in tried:
                tried.add(text.after)
                if (repair := self._tried(source, edit, text)) and repair.cost < FAR_FETCHED:
                    found = _distinct([*found, repair])[:most]
        return found

    def _tried(self, source: Source, edit: Edit, text: Rewritten) -> Repair | None:
        case = self._case._replace(request=text.request(self._case.request))
        trial, place = self._trials.of_file(case), source.place(edit.offset)
        if trial.problem and not trial.error:
            cost = edit.cost
            if self._failed.problem or edit.cost > 2:
                cost += sense.solution_oddness(trial.problem.determinacy, self._known_roots) / (
                    1 if self._known_roots.size else 3
                )
            if len(self._guesses) == len(trial.problem.point.variables):
                cost += sense.distance(trial.problem.point.variables, self._guesses)
            return Repair(text, place, edit.reason, cost, trial.problem)
        if edit.cost < 2.5 and self._depth < _MOST_SLIPS and self._is_progress(trial):
            for rest in Search(case, trial, self._trials, self._depth + 1).repairs(1):
                if rest.text.file == text.file and rest.cost < 5:
                    reason = edit.reason if edit.reason in rest.reason else f"{edit.reason}, and {rest.reason}"
                    both = text._replace(after=rest.text.after)
                    return Repair(both, place, reason, max(edit.cost, rest.cost) + 0.1, rest.problem)
        return None

    def _is_progress(self, trial: Trial) -> bool:
        """Whether a file that could not be read has got further, so that it has a second mistake."""
        if self._failed.script or not (self._failed.error and trial.error):
            return False
        if trial.script:
            return True
        before, after = (
            [e.place.line for e in errors_of(error) if e.place] for error in (self._failed.error, trial.error)
        )
        return len(after) < len(before) or (
            bool(after)
            and trial.error.message != self._failed.error.message
            and (after[0] >= before[0] or not self.draft)
        )

    def _candidates(self, source: Source) -> Iterator[Candidate]:
        error, problem, draft = self._failed.error, self._failed.problem, self.draft
        if error is None or isinstance(error, LimitError):
            return
        at = error.place and reading.offset_of(source, error.place)
        if at is not None and (draft is None or not self._failed.script):
            yield from map(Candidate, reading.punctuation(source, at) if draft is None else self._uncompiled(draft, at))
        elif draft and not problem:
            yield from map(Candidate, [*reading.declarations(draft), *(reading.spelling(draft, at) if at else ())])
        elif draft and problem:
            levels = Levels(draft, problem, self._trials)
            if at is not None and error.exit_code == 1:
                yield from map(Candidate, reading.spelling(draft, at))
                yield from map(Candidate, values.missing_values(draft, problem))
            if (
                any(
                    np.isnan(levels.values[name])
                    and not draft.assignment("parameter", name)
                    and not draft.assignment("formula", name)
                    for name in (problem.model.parameters[n].name for n in problem.model.used_parameters)
                )
                and not problem.execution.script.has_steady_program
            ):
                return
            yield from self._unsolved(draft, problem, levels, error)

    def _uncompiled(self, draft: Draft, at: int) -> Iterator[Edit]:
        yield from reading.spelling(draft, at)
        yield from reading.declarations(draft)
        yield from (edit for edit in rewrites.log_rewrites(draft) if edit.cost < 2)
        yield from (edit for edit in reading.punctuation(draft.source, at) if ";" not in edit.changes[0].new)
        if any("linear" in block.options for block in draft.blocks("model")):
            sketch = Sketch(draft, {})
            for equation in [equation for equation in draft.equations if equation.at == at]:
                for edit in slips(draft, equation):
                    self._trials.spend(parsing_work(equation))
                    with contextlib.suppress(Unsketchable):
                        if (node := draft.parsed(equation, edit)) and sketch.is_linear(sketch.lowered(node)):
                            yield edit.dearer(-2.0)

    def _unsolved(self, draft: Draft, problem: Problem, levels: Levels, error: LedeError) -> Iterator[Candidate]:
        model, stated, trials = problem.model, is_stated(problem.execution), self._trials
        is_guessed = not stated and not model.linear
        if is_guessed:
            self._guesses = np.array([levels.values[variable.name] for variable in model.variables])
        yield from self._parameter_edits(draft, levels)
        yield from (Candidate(edit) for edit in rewrites.log_rewrites(draft) if is_guessed)
        if "determinacy" in vars(problem):
            self._known_roots = problem.determinacy.roots
            self.moves = parameter_moves(problem, values.out_of_range(draft, levels.values))
            yield from (Candidate(edit) for move in self.moves if (edit := values.move_edit(draft, move)))
            yield from map(Candidate, rewrites.timing_rewrites(draft))
            yield from ForVerdict(draft, problem, levels.values if is_guessed else None, trials).candidates(self._floor)
            if is_guessed:
                yield from (Candidate(edit.dearer(1.0), 1.0) for edit in levels.guess_edits())
        elif isinstance(error, SearchError) or error.exit_code == 1:
            yield from for_steady_state(draft, levels.values, stated, trials, self._floor)
            failing = [
                model.labels[model.static_rows[row]].text
                for row in np.flatnonzero(levels.misfits(levels.values) > 1e-7)
            ]
            names = {name for e in draft.equations if " ".join(e.text.split()) in failing for name in e.names}
            names |= {name for local in reversed(draft.of_kind("local")) for name in local.names}
            if stated:
                yield from map(Candidate, levels.formula_edits(names, self._floor))
            else:
                yield from (Candidate(edit, 1.0) for edit in levels.guess_edits())

    def _parameter_edits(self, draft: Draft, levels: Levels) -> Iterator[Candidate]:
        """Another value needs no reading or compiling, so these are screened by solving."""
        script, case = self._failed.script, self._case
        assert script
        allowance = self._trials.left - (self._trials.left - self._floor) // 3
        for name, value, edit in sorted(values.range_edits(draft, levels.values), key=lambda found: found[2].cost):
            if self._trials.left > allowance and name not in case.fixed:
                if not self._trials.of_script(case._replace(fixed={**case.fixed, name: value}), script).error:
                    yield Candidate(edit)


def _distinct(repairs: list[Repair]) -> list[Repair]:
    """In order of cost, without those that give the same numbers as a likelier one."""
    kept: list[Repair] = []
    for repair in sorted(repairs, key=lambda repair: repair.cost):
        if not any(_is_same(repair.problem, other.problem) for other in kept):
            kept.append(repair)
    return kept


def _is_same(one: Problem, other: Problem) -> bool:
    pairs = [(one.point.variables, other.point.variables)]
    if one.determinacy.rule and other.determinacy.rule:
        pairs.append((one.determinacy.rule.columns, other.determinacy.rule.columns))
    return all(a.shape == b.shape and np.allclose(a, b, rtol=1e-6, atol=1e-9) for a, b in pairs)
