"""Which edits are worth trying, for each way in which a file can fail."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.diagnosis.naming import is_for_inflation
from lede_cli.diagnosis.repairs import Move
from lede_cli.diagnosis.suspects import suspects
from lede_cli.errors import LimitError
from lede_cli.language.source import Source
from lede_cli.mending import rates, reading, redundancy, rewrites, sense, values
from lede_cli.mending.draft import Draft
from lede_cli.mending.edits import Edit
from lede_cli.mending.equations import Candidate, ForVerdict, for_steady_state
from lede_cli.mending.levels import Levels, parsing_work
from lede_cli.mending.sketch import Sketch, Unsketchable
from lede_cli.mending.slips import slips
from lede_cli.mending.trials import GivenFile, Trial, Trials
from lede_cli.problem.failure import parameter_moves
from lede_cli.problem.problem import Problem
from lede_cli.script.steady import is_stated

_KEPT_FOR_TRIALS = 0.4
_CONVINCING = 1.2
_NEW_SUSPECT = 1.5
_BESIDE_PASSIVE = 2.5


class Candidates:
    """`draft` is None if the file cannot be read. `moves` are the parameters that were found to change the verdict."""

    def __init__(self, case: GivenFile, failed: Trial, draft: Draft | None, trials: Trials) -> None:
        self._case, self._failed, self._draft, self._trials = case, failed, draft, trials
        self._floor = int(_KEPT_FOR_TRIALS * trials.left)
        self._guesses = np.zeros(0)
        self.moves: list[Move] = []
        self.doubts: list[str] = []

    def oddness(self, edit: Edit, mended: Problem) -> float:
        """The cost of what the mended model's solution shows."""
        if self._draft and edit.reason == redundancy.REASON and not redundancy.loses_nothing(self._draft, mended):
            return math.inf
        odd = 0.0
        if self._failed.problem and self._failed.has_verdict:
            odd += sense.solution_oddness(mended.determinacy, self._failed.problem.determinacy.roots)
            odd += _NEW_SUSPECT * (_odd_dates(mended) > _odd_dates(self._failed.problem))
        elif len(self._guesses):
            odd += sense.solution_oddness(mended.determinacy, np.zeros(0)) / 3
        if len(self._guesses) == len(mended.point.variables):
            odd += sense.distance(mended.point.variables, self._guesses_with(mended))
        return odd

    def _guesses_with(self, mended: Problem) -> Array:
        """A guess that is written as a parameter moves with it."""
        assert self._draft
        guesses, model = self._guesses.copy(), mended.model
        for index, variable in enumerate(model.variables):
            step = self._draft.assignment("guess", variable.name)
            if step and (number := model.parameter_numbers.get(step.text.strip())) is not None:
                guesses[index] = mended.point.parameters[number]
        return guesses

    def all(self, source: Source) -> Iterator[Candidate]:
        error, problem, draft = self._failed.error, self._failed.problem, self._draft
        if error is None or isinstance(error, LimitError):
            return
        at = reading.offset_of(source, error.place) if error.place and error.exit_code == 1 else None
        if draft is None:
            yield from _plain(reading.punctuation(source, at) if at is not None else ())
            return
        yield from _plain(reading.spelling(draft, at) if at is not None else ())
        if problem is None:
            yield from _plain(self._uncompiled(draft, at))
            return
        levels, model = Levels(draft, problem, self._trials), problem.model
        is_indeterminate = self._failed.has_verdict and problem.determinacy.verdict == "indeterminate"
        self.doubts = values.doubts(draft, levels.values, is_indeterminate)
        yield from _plain(values.missing_values(draft, problem) if at is not None else ())
        lacking = [
            name for number in model.used_parameters if math.isnan(levels.values[name := model.parameters[number].name])
        ]
        is_assigned = all(draft.assignment("parameter", name) or draft.assignment("formula", name) for name in lacking)
        if is_assigned or problem.execution.script.has_steady_program:
            yield from self._unsolved(draft, problem, levels)

    def _uncompiled(self, draft: Draft, at: int | None) -> Iterator[Edit]:
        yield from reading.declarations(draft)
        yield from redundancy.removals(draft)
        if at is None:
            return
        yield from reading.foreign_notation(draft, at)
        if draft.is_declared_linear:
            yield from rewrites.without_exps(draft)
            sketch = Sketch(draft, {})
            for equation in [equation for equation in draft.equations if equation.at == at]:
                for edit in sorted(slips(draft, equation), key=lambda edit: edit.cost):
                    if self._trials.left < self._floor:
                        return
                    self._trials.spend(parsing_work(equation))
                    with contextlib.suppress(Unsketchable):
                        if (node := draft.parsed(equation, edit)) and sketch.is_linear(sketch.lowered(node)):
                            yield edit.dearer(draft.strangeness(equation, edit) - 2.0)

    def _unsolved(self, draft: Draft, problem: Problem, levels: Levels) -> Iterator[Candidate]:
        model, stated, trials = problem.model, is_stated(problem.execution), self._trials
        is_guessed = not stated and not model.linear
        is_exact = stated or (is_guessed and levels.are_near_exact)
        found = list(self._parameter_edits(draft, levels))
        if is_guessed:
            self._guesses = np.array([levels.values[variable.name] for variable in model.variables])
            found += _plain(rewrites.level_processes(draft, levels.values))
            found += (Candidate(edit, 0.3) for edit in levels.guess_edits(self._share(0.35)))
        if not self._failed.has_verdict:
            found += for_steady_state(draft, levels.values, stated, is_exact, trials, self._share(0.6))
            found += _plain(levels.formula_edits(self._floor) if stated else ())
            found += _plain(levels.logarithms("formula" if stated else "guess"))
        else:
            found += _plain(rewrites.timing_rewrites(draft))
            if is_guessed and is_exact:
                found += for_steady_state(draft, levels.values, False, True, trials, self._share(0.5))
            found += ForVerdict(draft, problem, None if stated else levels.values, trials).candidates(self._floor)
            unsuited = values.out_of_range(draft, levels.values)
            if unsuited or min((c.edit.cost + c.foreseen for c in found), default=9) > _CONVINCING:
                passive = [
                    name for name in draft.named("parameters") if is_for_inflation(name) and levels.values[name] < 1
                ]
                self.moves = parameter_moves(problem, [*unsuited, *passive])
                found += _plain(edit for move in self.moves if (edit := values.move_edit(draft, move)))
        # Many edits of a rule happen to strengthen it. A coefficient that is plainly too low explains more.
        passive_edits = [c for c in found if not c.foreseen and values.is_about_passive_policy(c.edit)]
        for candidate in found:
            is_rival = passive_edits and candidate not in passive_edits
            yield candidate._replace(edit=candidate.edit.dearer(_BESIDE_PASSIVE)) if is_rival else candidate

    def _share(self, share: float) -> int:
        """The work that will be left when this share of what is allowed for screening is spent."""
        return int(self._trials.left - share * (self._trials.left - self._floor))

    def _parameter_edits(self, draft: Draft, levels: Levels) -> Iterator[Candidate]:
        """Another value needs no reading or compiling, so these are screened by solving."""
        script, case, floor = self._failed.script, self._case, self._share(0.3)
        edits = [*values.range_edits(draft, levels.values), *values.formula_edits(draft, levels.values)]
        edits += rates.parameter_edits(draft, levels.values)
        unsuited = values.out_of_range(draft, levels.values)
        if self._failed.has_verdict:
            used = [name for name in draft.named("parameters") if any(name in e.names for e in draft.equations)]
            edits += values.switched_on(draft, levels.values, used)
        for name, value, edit in sorted(edits, key=lambda found: found[2].cost):
            is_affordable = script and self._trials.left > floor and name not in case.fixed
            changed = case._replace(fixed={**case.fixed, name: value})
            if script and is_affordable and not self._trials.of_script(changed, script).error:
                yield Candidate(edit, is_proven=True)
            elif is_affordable and name in unsuited and len(unsuited) > 1 and self._failed.has_verdict:
                yield Candidate(edit, 2.0)  # it may be one of two mistakes


def _odd_dates(problem: Problem) -> int:
    found = suspects(problem.model, problem.point)
    return sum(suspect.kind in ("stock", "euler", "process", "date") for suspect in found)


def _plain(edits: Iterable[Edit]) -> Iterator[Candidate]:
    return map(Candidate, edits)
