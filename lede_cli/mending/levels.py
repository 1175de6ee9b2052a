"""The values that a file states or guesses for its steady state, as they would be after an edit."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterator
from functools import cached_property

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import Point
from lede_cli.errors import listing
from lede_cli.language import syntax as s
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.edits import Change, Edit, replacement, wrapping
from lede_cli.mending.gaps import Gaps
from lede_cli.mending.slips import slips
from lede_cli.mending.trials import Trials
from lede_cli.problem.problem import Problem
from lede_cli.script.state import Scalar
from lede_cli.solvers.steady.failure import failing_rows
from lede_cli.solvers.steady.static_system import StaticSystem

Values = dict[str, float]


def _number(value: object) -> float:
    return value if isinstance(value, float) else math.nan


class Levels:
    """Runs the `steps`, which are the guesses and then the formulas. `values` are what they leave, by name."""

    def __init__(self, draft: Draft, problem: Problem, trials: Trials) -> None:
        self._draft, self._execution, self._model, self._trials = draft, problem.execution, problem.model, trials
        self.steps = [*draft.of_kind("guess"), *draft.of_kind("formula")]
        fixed = problem.execution.fixed
        self._calibration = [step for step in draft.of_kind("parameter") if step.name not in fixed]
        self.values = self.run({})

    def run(self, replaced: dict[Statement, s.Expression | float], given: Values | None = None) -> Values:
        """With other expressions or values in some steps, and `given` values before the first."""
        model, parameters = self._model, self._execution.state.parameters.copy()
        levels: list[Scalar] = [(given or {}).get(name, 0.0) for name in model.names]
        evaluate = self._execution.evaluator(parameters, levels)
        self._trials.spend(100 + 25 * len(self.steps) + 5000 * self._execution.script.calls_matlab)
        for step in [*self._recomputed(replaced), *self.steps]:
            assert isinstance(step.node, s.Assignment)
            new, names = replaced.get(step, step.node.value), step.node.names
            for name, value in zip(names, [new] if isinstance(new, float) else evaluate.outputs(new, len(names))):
                if name in model.parameter_numbers:
                    parameters[model.parameter_numbers[name]] = _number(value)
                elif name in model.sources:
                    levels[model.sources[name]] = _number(value)
                else:
                    evaluate.temporaries[name] = value
        named = [*zip(model.parameter_numbers, parameters), *zip(model.names, levels), *evaluate.temporaries.items()]
        return dict.fromkeys(self._draft.kinds, math.nan) | {name: _number(value) for name, value in named}

    def _recomputed(self, replaced: Container[Statement]) -> Iterator[Statement]:
        """The assignments to parameters that are replaced, or that read one which is."""
        moved: set[str] = set()
        for step in self._calibration:
            if step in replaced or (moved and step.names & moved):
                moved.add(step.name)
                yield step

    def sides(self, values: Values) -> Array:
        """Of each static equation."""
        model, count = self._model, len(self._model.variables)
        self._trials.spend(100 + len(model.sides.steps) // 2)
        levels, parameters = (
            np.array([values[name] for name in names]) for names in (model.names, model.parameter_numbers)
        )
        point = Point(levels[:count], levels[count:], parameters)
        if model.definitions or model.multipliers:
            self._trials.spend(2000)
            system = StaticSystem(model, point)
            point = system.at(system.with_multipliers(system.completed(point.variables)))
        return model.sides_at(point)[list(model.static_rows)]

    def misfits(self, values: Values) -> Array:
        """How far each equation is from holding: from 0 to 1, and 2 if it has no value."""
        sides = self.sides(values)
        return np.nan_to_num(np.abs(sides[:, 0] - sides[:, 1]) / (np.abs(sides).sum(axis=1) + 0.01), nan=2.0)

    def holds(self, values: Values) -> bool:
        """Two sides that have both faded away are not equal for that."""
        left, right = (sides := self.sides(values)).T
        has_faded = (left * right > 0) & (np.abs(left - right) > 1e-3 * np.abs(left)) & (np.abs(sides).max() > 1e6)
        return not (failing_rows(sides) | has_faded).any()

    def _with(self, name: str, step: Statement | None, value: float) -> Values:
        return self.run({step: value}) if step else self.run({}, {name: value})

    def target(self, name: str, step: Statement | None) -> float | None:
        """The value of this name alone at which every equation holds, by Gauss and Newton's method."""

        def residuals(value: float) -> Array:
            sides = self.sides(self._with(name, step, value))
            # A parameter moves every level at once, and the gaps must not seem to close because all shrink.
            sizes = np.abs(sides).sum(axis=1) + 0.01 if step and step.kind == "parameter" else 1.0
            return np.asarray((sides[:, 0] - sides[:, 1]) / sizes)

        own = self.values[name]
        # A power of a level that was left at 0 has no slope there.
        starts = (own, -own, 1.0, 0.3, own / 10, own * 10) if step or own else (1.0, 0.3, 0.0)
        value = next((v for v in starts if np.isfinite(residuals(v)).all()), None)
        if value is None:
            return None
        now = residuals(value)
        for _ in range(25):
            nudge = 1e-7 * (abs(value) or 1)
            slope = (residuals(value + nudge) - now) / nudge
            move = -float(slope @ now / (slope @ slope))
            # What a step cannot explain even to first order lies elsewhere.
            if not math.isfinite(move) or np.linalg.norm(now + move * slope) > 0.97 * np.linalg.norm(now):
                break
            for share in (1, 0.5, 0.1, 0.01):
                if np.linalg.norm(after := residuals(value + share * move)) < np.linalg.norm(now):
                    value, now = value + share * move, after
                    break
            else:
                break
        return value if self.holds(self._with(name, step, value)) else None

    @cached_property
    def are_near_exact(self) -> bool:
        """Whether the guesses satisfy all equations but a few."""
        failing = (self.misfits(self.values) > 1e-6).sum()
        return bool(self.steps and 0 < failing <= max(1, len(self._draft.equations) // 8))

    def _suspects(self) -> list[Statement]:
        """The steps that the failing equations' values come from, last first."""
        model, found = self._model, []
        rows = np.array(model.static_rows)[failing_rows(self.sides(self.values))].tolist()
        slots = model.sides.behind([model.sides.outputs[2 * row + side] for row in rows for side in (0, 1)])
        names = {
            word for slot in slots if slot < model.sides.inputs for word in re.findall(r"\w+", model.input_name(slot))
        }
        for step in reversed([*self._calibration, *self.steps]):
            if step.name in names:
                found.append(step)
                names |= step.names
        return found

    def formula_edits(self, floor: int) -> Iterator[Edit]:
        """Edits of one step after which every equation holds, until the work left is `floor`."""
        yield from self._omitted_formulas()
        suspects, halfway = self._suspects(), (self._trials.left + floor) // 2
        steps = [step for step in suspects if step.kind != "parameter" or step.names]
        targets = {step: self.target(step.name, step) for step in steps if self._trials.left > halfway}
        culprits = {step: target for step, target in targets.items() if target is not None}
        found = False
        for step in [*culprits, *(step for step in steps if step not in culprits)]:
            if step not in culprits and (found or step.kind == "parameter"):
                continue
            edits = slips(self._draft, step)
            if step in culprits:
                self._trials.spend(20_000 + 300 * len(step.text))
                edits += Gaps(self._draft, self.run({step: culprits[step]})).filled(step, culprits[step])
            for edit in sorted(edits, key=lambda edit: edit.cost):
                if self._trials.left < floor:
                    return
                self._trials.spend(parsing_work(step))
                if (node := self._draft.parsed(step, edit)) and self.holds(self.run({step: node})):
                    found = True
                    yield edit._replace(reason=f"in the value of `{step.name}`, {edit.reason}").dearer(
                        self._draft.strangeness(step, edit) - (2.6 if step.kind == "parameter" else 3.6)
                    )
        for step in suspects:
            if step not in steps and not found and self._trials.left > floor:
                yield from self._unrounded(step)

    def _unrounded(self, step: Statement) -> Iterator[Edit]:
        """For a number that must agree exactly with others, and was written to a few digits."""
        own, digits = self.values.get(step.name, 0.0), re.fullmatch(r"\d*\.(\d{2,})\s*", step.text)
        exact = self.target(step.name, step) if digits else None
        if digits and exact and abs(exact - own) < min(10.0 ** -len(digits[1]), 0.01 * own):
            reason = f"`{step.name}` = {own:g} is rounded, but the steady state needs it exactly"
            yield replacement(step.start, step.start + digits.end(1), f"{exact:.12g}", 3.0, reason)

    def _omitted_formulas(self) -> Iterator[Edit]:
        """For a variable that `steady_state_model` leaves at 0: the right side of its equation, or else a number."""
        draft, formulas = self._draft, self._draft.of_kind("formula")
        given = {step.name for step in self.steps}
        omitted = (
            [name for name in draft.named("var") if name not in given and draft.dates[name, 0]] if formulas else []
        )
        for name in omitted[:6]:
            if value := self.target(name, None):
                at, reason = formulas[-1].end + 1, f"`{name}` has no formula in steady_state_model, so it is 0"
                shows = next(
                    m.start for item in draft.of_kind("equation", "local") for m in item.variables if m.name == name
                )
                for equation in draft.equations:
                    left, _, right = " ".join(equation.text.split()).partition("=")
                    if left.strip() == name and sum(m.name == name for m in equation.variables) == 1:
                        undated = re.sub(r"(?<=\w)\(\s*[-+]?\d+\s*\)", "", right).strip()
                        yield Edit((Change(at, at, f" {name} = {undated};"),), 0.0, reason, equation.at)
                yield Edit((Change(at, at, f" {name} = {value:.12g};"),), 1.0, reason, shows)

    def logarithms(self, kind: str) -> Iterator[Edit]:
        """For formulas or guesses that give levels throughout, where the equations are in logs."""
        draft = self._draft
        last = {step.name: step for step in draft.of_kind(kind) if draft.wrappers[step.name, "exp"]}
        steps = [step for name, step in last.items() if self.values[name] > 0 and not step.text.startswith("log")]
        if len(steps) < 2:
            return
        logs = {step.name: math.log(self.values[step.name]) for step in steps}
        before, after = (_badness(self.misfits(values)) for values in (self.values, self.values | logs))
        if after < 0.6 * before:
            # At the end of the block, as formulas before it may read the levels.
            at = draft.of_kind(kind)[-1].end + 1
            reason = f"the values of {listing(logs, 4)} are levels, but the equations have their logs"
            text = "".join(f" {name} = log({name});" for name in logs)
            yield Edit((Change(at, at, text),), 1.0, reason, steps[0].at)

    def guess_edits(self, floor: int) -> Iterator[Edit]:
        """Other guesses, each the likelier the nearer it brings the equations to holding."""
        draft, misfits = self._draft, self.misfits(self.values)
        before = _badness(misfits)
        worst = [self._model.labels[self._model.static_rows[row]].text for row in np.argsort(-misfits, kind="stable")]
        named = dict.fromkeys(re.findall(r"\w+", " ".join(worst[: int((misfits > 0.05).sum())])))
        # A guess that is negative or missing is a likelier culprit than a positive one.
        for name in sorted((name for name in named if name in self._model.shown), key=lambda n: self.values[n] > 0):
            if self._trials.left < floor:
                return
            step, own = draft.assignment("guess", name), self.values[name]
            options = []
            for value, edit in self._other_guesses(name, step, own):
                after = self.misfits(self._with(name, step, value))
                if (gain := before - _badness(after)) > 0.05:
                    options.append(edit.dearer(-min(gain, 2.5) - 3.0 * (after.max() < 1e-4)))
            yield from sorted(options, key=lambda edit: edit.cost)[:2]

    def _other_guesses(self, name: str, step: Statement | None, own: float) -> Iterator[tuple[float, Edit]]:
        fills: tuple[float, ...] = (1.0, 0.3, 0.03, 3.0, 10.0, 100.0, -1.0)
        exact = self.target(name, step) if self.are_near_exact else None
        fills = fills if exact is None else (exact,)
        if step is None:
            for block in self._draft.blocks("initval")[-1:]:
                at = self._draft.code.find(";", block.at) + 1
                for fill in fills:
                    yield (
                        fill,
                        Edit(
                            (Change(at, at, f" {name} = {fill:g};"),),
                            5.0,
                            f"`{name}` has no guess, so it starts from 0",
                        ),
                    )
            return
        reason = f"the guess for `{name}`, {own:.4g}, is far from its steady state"
        if math.isfinite(own) and own:
            if found := re.fullmatch(r"(?s)exp\s*(\([^()]*\))\s*", step.text):
                inner = replacement(step.start, step.start + found.start(1), "", 4.0, reason)
                yield math.log(own), inner
            others = {-own: 3.5 if own < 0 else 5.0, own / 100: 5.0, own / 10: 5.5, own * 10: 6.0, own * 100: 6.0}
            for value, cost in others.items():
                yield value, replacement(step.start, step.end, f"{value:.6g}", cost, reason)
            if own > 0:
                reason_in_logs = f"the guess for `{name}` is a level, where a logarithm is needed"
                cost = 3.5 if self._draft.wrappers[name, "exp"] else 5.5
                yield (
                    math.log(own),
                    Edit(wrapping(step.start, step.end, "log"), cost, reason_in_logs if cost < 4 else reason),
                )
        for fill in fills:
            yield fill, replacement(step.start, step.end, f"{fill:g}", 5.5 if own else 4.5, reason)


def _badness(misfits: Array) -> float:
    return float(np.sqrt(misfits).sum() + (misfits > 1.5).sum())


def parsing_work(statement: Statement) -> int:
    return 150 + 9 * len("".join(statement.text.split()))
