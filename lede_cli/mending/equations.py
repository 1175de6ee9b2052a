"""Screens edits of the equations: against the steady state or the guesses, and then against the count of roots."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lede_cli.diagnosis import tracing
from lede_cli.diagnosis.causes import diagnose
from lede_cli.mending import rates, sense
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.dynamics import Dynamics
from lede_cli.mending.edits import Edit
from lede_cli.mending.gaps import Gaps
from lede_cli.mending.levels import Values, parsing_work
from lede_cli.mending.rewrites import missing_parts
from lede_cli.mending.sketch import Sketch, Slopes, Unsketchable, residual_of
from lede_cli.mending.slips import slips
from lede_cli.mending.trials import Trials
from lede_cli.problem.problem import Problem

_HOLDS = 1e-6
_FARTHEST = 9.0
_MOST_CREDIT = 2.5
_ELSEWHERE = 1.5
# For an equation with more than arithmetic in it, which only a trial can judge.
_UNSCREENED = 3.0


class Candidate(NamedTuple):
    """`foreseen` is the further cost that a trial is expected to find. One that `is_proven` is known to solve."""

    edit: Edit
    foreseen: float = 0.0
    is_proven: bool = False


def rows_of(draft: Draft, problem: Problem) -> dict[Statement, int]:
    """The row of each written equation that is in the dynamic model."""
    rows: dict[object, list[int]] = {}
    for row, label in enumerate(problem.model.labels[: problem.model.dynamic]):
        rows.setdefault(label.place, []).append(row)
    places = ((equation, rows.get(draft.source.place(equation.at))) for equation in draft.equations)
    return {equation: free.pop(0) for equation, free in places if free}


def users_of(draft: Draft, statement: Statement) -> list[Statement]:
    """The equations that an equation or a local is part of."""
    if statement.kind == "equation":
        return [statement]
    names = {statement.name}
    for local in draft.of_kind("local"):
        names |= {local.name} if local.names & names else set()
    return [equation for equation in draft.equations if equation.names & names]


class _Edited:
    """The equations at one set of values."""

    def __init__(self, draft: Draft, values: Values) -> None:
        self._draft = draft
        self.sketch = Sketch(draft, values)
        self.misfits: dict[Statement, float] = {}
        for equation in draft.equations:
            try:
                self.misfits[equation] = self.sketch.misfit(self.sketch.lowered(residual_of(equation)))
            except Unsketchable:
                continue
        self.failing = {equation for equation, misfit in self.misfits.items() if misfit > _HOLDS}

    def roots(self, statement: Statement, edit: Edit) -> dict[Statement, int] | None:
        """The node of each equation that the edit changes."""
        if (node := self._draft.parsed(statement, edit)) is None:
            return None
        try:
            if statement.kind == "equation":
                return {statement: self.sketch.lowered(node)}
            with self.sketch.redefined(statement.name, node):
                return {user: self.sketch.lowered(residual_of(user)) for user in users_of(self._draft, statement)}
        except Unsketchable:
            return None

    def muting(self, roots: dict[Statement, int]) -> float:
        """The cost of an edit that makes an equation hold by a factor or a power of 0."""
        muted = 0
        for equation, root in roots.items():
            if equation in self.misfits:
                before = self.sketch.slopes(self.sketch.lowered(residual_of(equation)))
                after = self.sketch.slopes(root)
                muted += sum(abs(before.get(key, 0)) > 0 and not abs(slope) > 0 for key, slope in after.items())
        return 2.5 * min(muted, 3)

    def _lacks_a_guess(self, equation: Statement) -> bool:
        """Whether it raises to a power a level that initval leaves at 0, which is reason enough for it to fail."""
        code, runs = self._draft.code, equation.outline.runs
        bases = [base for run in runs for base, power in pairwise(run.operands) if power.operator == "^"]
        return any(
            base.start <= mention.start < base.end and not re.search(r"[\w)]\s*[-+]", code[base.core : base.end])
            for mention in equation.variables
            if not mention.within and not self._draft.assignment("guess", mention.name)
            for base in bases
        )

    def agreement(self, roots: dict[Statement, int]) -> float:
        """The cost of an edit, judged by how well its equations then hold at guesses."""
        before = max((self.misfits.get(equation, 0.0) for equation in roots), default=0.0)
        after = max(map(self.sketch.misfit, roots.values()), default=0.0)
        others = [misfit for equation, misfit in self.misfits.items() if equation not in roots]
        usual = float(np.clip(np.quantile(others or [0.1], 0.75), 1e-4, 0.1))
        # An equation with no value at the guesses, or far off, says more about them than about itself.
        credit = 4.0 if after < 1e-3 or before < 0.5 else 1.5 if before > 1.5 else 2.5
        credit = 0.5 if any(map(self._lacks_a_guess, roots)) else credit
        return float(np.clip(0.8 * math.log((after + usual) / (before + usual)), -credit, 4.0))


def for_steady_state(
    draft: Draft, values: Values, is_stated: bool, is_exact: bool, trials: Trials, floor: int
) -> Iterator[Candidate]:
    """Edits that bring the equations to hold at stated values, or nearer to holding at guesses.

    Values that are meant to be exact also show what is missing from an equation.
    """
    at = _Edited(draft, values)
    suspects = [s for s in draft.of_kind("equation", "local") if at.failing & set(users_of(draft, s))]
    if is_stated:
        suspects = [s for s in suspects if at.failing <= set(users_of(draft, s))]
    suspects.sort(key=lambda s: -max(at.misfits.get(user, 0.0) for user in users_of(draft, s)))
    gaps = Gaps(draft, values) if is_exact and suspects else None
    for statement in suspects:
        if trials.left < floor:
            return
        edits = [*slips(draft, statement), *missing_parts(draft, statement)]
        edits += rates.equation_edits(draft, statement, values)
        trials.spend(15 * len(edits))
        if gaps and statement.kind == "equation":
            trials.spend(300 * len(statement.text))
            edits += gaps.filled(statement)
        for edit in sorted(edits, key=lambda edit: edit.cost):
            if trials.left < floor:
                return
            trials.spend(parsing_work(statement))
            if not (roots := at.roots(statement, edit)):
                continue
            if is_stated and all(abs(at.sketch.value(root)) < 1e-5 for root in roots.values()):
                odd = sum(sense.equation_oddness(draft, e, at.sketch.slopes(root)) for e, root in roots.items())
                yield Candidate(
                    edit.dearer(min(odd, 3.0) - 3.0 + at.muting(roots) + draft.strangeness(statement, edit))
                )
            elif not is_stated and (cost := at.agreement(roots)) < 0:
                yield Candidate(edit.dearer(cost + at.muting(roots) + draft.strangeness(statement, edit)), 1.0)


class ForVerdict:
    """For a model that has a steady state, and no unique solution around it."""

    def __init__(self, draft: Draft, problem: Problem, guesses: Values | None, trials: Trials) -> None:
        """`guesses` are None if the steady state is stated."""
        model, point = problem.model, problem.point
        self._draft, self._problem, self._trials = draft, problem, trials
        values = dict(
            zip([*model.parameter_numbers, *model.names], [*point.parameters.tolist(), *point.levels.tolist()])
        )
        self._at, self._guessed = _Edited(draft, values), _Edited(draft, guesses) if guesses else None
        self._dynamics = Dynamics(problem, trials)
        self._rows = rows_of(draft, problem)
        self._may_move = model.linear and problem.execution.script.formulas is None

    def _blame(self) -> dict[int, float]:
        """A cost for each row that could be at fault, which is least where the offending roots come from."""
        problem = self._problem
        if problem.determinacy.verdict == "singular":
            return dict.fromkeys(tracing.dependence(problem.system)[0].tolist(), 3.5)
        blame = dict.fromkeys(range(problem.model.dynamic), _ELSEWHERE)
        diagnosis = diagnose(problem.model, problem.system, problem.determinacy)
        for fault in diagnosis.faults:
            if fault.part.determinacy.explosive and not fault.part.determinacy.needed:
                # What grows by its own lags is not mended from afar, though a fault elsewhere may offset it.
                blame = {row: cost + 2.0 * (cost == _ELSEWHERE) for row, cost in blame.items()}
            shares = np.max([mode.equations / mode.equations.max() for mode in fault.modes] or [1.0], axis=0)
            for row, share in zip(fault.part.block.rows.tolist(), np.broadcast_to(shares, len(fault.part.block.rows))):
                blame[row] = min(-0.25 * math.log(share + 1e-9), 0.7) + 4.0 * diagnosis.is_pegged
        return blame

    def candidates(self, floor: int) -> Iterator[Candidate]:
        """The likeliest edits are screened first, until the work left is `floor`."""
        draft, blame, queue = self._draft, self._blame(), []
        for statement in draft.of_kind("equation", "local"):
            users = [user for user in users_of(draft, statement) if self._rows.get(user) in blame]
            if users and self._trials.left > floor:
                cost = min(blame[self._rows[user]] for user in users)
                hope = min(
                    max(self._oddness(user, self._dynamics.rows[self._rows[user]]) for user in users), _MOST_CREDIT
                )
                if self._guessed:
                    hope += 2.0 * max(self._guessed.misfits.get(user, 0.0) > 0.05 for user in users)
                edits = [*slips(draft, statement, with_dates=True), *missing_parts(draft, statement)]
                self._trials.spend(15 * len(edits))
                queue += [(edit.cost + cost - hope, statement, edit.dearer(cost)) for edit in edits]
        best = _FARTHEST
        for least, statement, edit in sorted(queue, key=lambda entry: entry[0]):
            if self._trials.left < floor or least > min(best + 3.0, _FARTHEST):
                return
            self._trials.spend(250 + parsing_work(statement))
            if candidate := self._screened(statement, edit):
                edit = candidate.edit.dearer(draft.strangeness(statement, edit))
                best = min(best, edit.cost + candidate.foreseen + 2.0 * bool(self._guessed and not self._may_move))
                yield candidate._replace(edit=edit)

    def _oddness(self, equation: Statement, slopes: Slopes) -> float:
        return sense.equation_oddness(self._draft, equation, slopes)

    def _screened(self, statement: Statement, edit: Edit) -> Candidate | None:
        if statement.kind == "equation" and statement not in self._at.misfits:
            return Candidate(edit, _UNSCREENED)
        sketch, roots = self._at.sketch, self._at.roots(statement, edit)
        if not roots or not roots.keys() <= self._rows.keys():
            return None
        if self._problem.model.linear and not all(map(sketch.is_linear, roots.values())):
            return None
        if not self._may_move and any(
            sketch.misfit(root) > _HOLDS + 2 * self._at.misfits.get(e, 0) for e, root in roots.items()
        ):
            if self._guessed and (guessed := self._guessed.roots(statement, edit)):
                cost = self._guessed.agreement(guessed)
                return Candidate(edit.dearer(cost + self._at.muting(roots)), 2.5) if cost < 0.5 else None
            return None
        slopes = {equation: sketch.slopes(root) for equation, root in roots.items()}
        if not (result := self._dynamics.solved({self._rows[equation]: new for equation, new in slopes.items()})):
            return None
        odd = sum(
            self._oddness(e, new) - self._oddness(e, self._dynamics.rows[self._rows[e]]) for e, new in slopes.items()
        )
        if self._may_move and self._guessed and (guessed := self._guessed.roots(statement, edit)):
            odd += self._guessed.agreement(guessed)
        return Candidate(
            edit.dearer(max(odd, -_MOST_CREDIT)), sense.solution_oddness(result, self._dynamics.verdict.roots)
        )
