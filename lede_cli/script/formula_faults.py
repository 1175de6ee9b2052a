"""Finds the formula of `steady_state_model` whose result alone keeps the equations from holding."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import Point
from lede_cli.compiled.operations import BUILT_IN
from lede_cli.errors import Place, ignore
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution
from lede_cli.script.formulas import run_formulas
from lede_cli.script.state import Scalar
from lede_cli.solvers.steady.blame import common_root
from lede_cli.solvers.steady.failure import ACCEPTED_RESIDUAL
from lede_cli.solvers.steady.static_system import StaticSystem

# Counted in steps of a routine, of which a formula is worth some tens. It comes to about a second.
_MOST_WORK = 4_000_000
_FORMULA_WORK = 60


class WrongFormula(NamedTuple):
    """With `needed` in place of what the formula `gives`, the block leads to the steady state `point`."""

    number: int
    name: str
    place: Place
    gives: float
    needed: float
    point: Point


def _real(value: Any) -> float:
    return float(value) if isinstance(value, float | bool) else math.nan


class Replay:
    """The block, run again with one result replaced. `values` are what it gives as written, or NaN."""

    def __init__(self, execution: Execution, parameters: list[Scalar], levels: list[Scalar]) -> None:
        self._execution = execution.copy()
        self._execution.notify = ignore
        self._start = parameters, levels
        self._work = 0
        self.model, self.formulas = execution.model, execution.script.formulas or []
        self.reads = [{node.name for node in s.names_in(formula.value)} for formula in self.formulas]
        self._results, self.point = self._run({})
        self.values = [_real(results[0]) for results in self._results]

    @staticmethod
    def suits(execution: Execution) -> bool:
        """A block that calls MATLAB code may be slow, or may do more than compute."""
        pending = [formula.value for formula in execution.script.formulas or ()]
        while pending:
            node = pending.pop()
            if isinstance(node, s.Call) and not (
                isinstance(node.target, s.Name) and node.target.name.lower() in BUILT_IN
            ):
                return False
            pending += s.children(node)
        return bool(execution.script.formulas) and not execution.script.programs and not execution.model.conditions

    def place(self, number: int) -> Place:
        return self._execution.place(self.formulas[number].at)

    def _run(self, held: dict[int, list[Any]]) -> tuple[list[list[Any]], Point]:
        parameters, levels = (values.copy() for values in self._start)
        results = run_formulas(self._execution, parameters, levels, held)
        numbers, count = np.array([_real(level) for level in levels]), len(self.model.variables)
        point = Point(numbers[:count], numbers[count:], np.array([_real(value) for value in parameters]))
        self._work += _FORMULA_WORK * (len(results) - len(held)) + 8 * len(results) + len(self.model.sides.steps) + 600
        return results, point._replace(variables=StaticSystem(self.model, point).completed(point.variables))

    def followers(self, number: int) -> tuple[set[int], set[str]]:
        """The later formulas that rest on this one, and all the names that it moves."""
        numbers, names = set(), set(self.formulas[number].names)
        for later in range(number + 1, len(self.formulas)):
            if self.reads[later] & names:
                numbers.add(later)
                names.update(self.formulas[later].names)
        return numbers, names

    def origin_of(self, name: str, before: int) -> int | None:
        return next((number for number in reversed(range(before)) if name in self.formulas[number].names), None)

    def names_on(self, row: int) -> set[str]:
        """The variables, shocks and parameters of a static equation."""
        model, routine, label = self.model, self.model.sides, self.model.static_rows[row]
        names = [*model.parameter_numbers, *(model.names[source] for source, _ in model.arguments)]
        return {names[slot] for slot in routine.behind(routine.outputs[2 * label : 2 * label + 2]) if slot < len(names)}

    def wrong_formulas(self, failing: list[int]) -> list[WrongFormula]:
        """Each formula for which some other result makes every equation hold."""
        rows = [self.names_on(row) for row in failing]
        added = {self.model.names[variable] for variable, _ in self.model.definitions}
        found = []
        # A wrong formula fails the equation that it was derived from, so its own name is likely to be there.
        direct = [all(formula.name in names for names in rows) for formula in self.formulas]
        for number in sorted(range(len(direct)), key=lambda number: (not direct[number], -number)):
            if self._work > _MOST_WORK:
                break
            followers, moved = self.followers(number)
            self._work += len(direct)
            if not self.formulas[number].others and all(names & (moved | added) for names in rows):
                found += self._mended(number, followers)
        return found

    def _mended(self, number: int, followers: set[int]) -> list[WrongFormula]:
        held = {other: results for other, results in enumerate(self._results) if other not in followers}

        def sides(value: float) -> tuple[Array, Point]:
            point = self._run({**held, number: [value]})[1]
            return StaticSystem(self.model, point).sides(point.variables), point

        def scaled(both: Array) -> Array:
            return np.asarray(1e-7 * np.abs(both).sum(axis=1) + ACCEPTED_RESIDUAL)

        gives = self.values[number]
        for start in dict.fromkeys(value for value in (gives, -gives, 0.5, 1.0) if math.isfinite(value)):
            if not np.isfinite(tolerances := scaled(sides(start)[0])).all() or self._work > _MOST_WORK:
                continue

            def gaps(value: float, tolerances: Array = tolerances) -> Array:
                return np.asarray(np.subtract(*sides(value)[0].T) / tolerances)

            if (needed := common_root(gaps, start)) is not None:
                needed = 0.0 if abs(needed) < 1e-9 else needed
                both, point = sides(needed)
                if (np.abs(both[:, 0] - both[:, 1]) <= scaled(both)).all() and not self._has_faded(point):
                    return [WrongFormula(number, self.formulas[number].name, self.place(number), gives, needed, point)]
        return []

    def _has_faded(self, point: Point) -> bool:
        """Equations also come to hold as the whole economy shrinks to nothing."""
        before = np.nan_to_num(np.abs(self.point.variables))
        return int((np.abs(point.variables) < 1e-5 * before).sum()) > max(2, len(before) // 4) and not self.model.linear
