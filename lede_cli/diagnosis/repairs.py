"""Tries the usual repairs on a model without a unique solution. Only one that has been solved is offered."""

from __future__ import annotations

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.diagnosis.causes import Fault
from lede_cli.diagnosis.tracing import Mode
from lede_cli.errors import LedeError, Place, lines_of, listing
from lede_cli.solvers.linear.first_order import solve_linear
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem, redated

# A few seconds' worth. Counting work, not time, gives the same advice on any machine.
_MOST_WORK = 2_000_000


class FailedModel(NamedTuple):
    """`impulses` are the shocks' usual sizes; `linearized` gives the system at other parameter values."""

    model: CompiledModel
    point: Point
    system: LinearSystem
    cut: float
    impulses: Array
    linearized: Callable[[Mapping[str, float]], LinearSystem]


class _Redating(NamedTuple):
    """Move one variable a period earlier: in one equation, or in all of them if `row` is None.

    `law` is the equation that sets its lead. Lower ranks are offered first.
    """

    variable: int
    row: int | None
    law: int
    likely: bool
    rank: int


@np.errstate(all="ignore")
def repairs(failed: FailedModel, faults: list[Fault]) -> tuple[list[str], Place | None]:
    """What to try, and the line to change if a likely repair points to one."""
    search = _Search(failed, faults)
    advice, row = search.redatings(likely=True)
    if row is not None:
        return advice, failed.model.labels[row].place
    return search.parameter_moves() + search.redatings(likely=False)[0], None


class _Search:
    def __init__(self, failed: FailedModel, faults: list[Fault]) -> None:
        self.failed = failed
        self.model = failed.model
        self.faults = faults
        system, steps = failed.system, len(self.model.jacobian.steps)
        self.work_left = _MOST_WORK
        self.linearizing_work = 300 + steps * (1 if self.model.linear else 24) // 4 + system.size**2 // 200
        self.solving_work = 500 + system.size**2 // 20 + (len(system.led) + len(system.lagged)) ** 3 // 1000

    def _rule(self, system: Callable[[], LinearSystem]) -> Rule | None:
        if self.work_left < 0:
            return None
        self.work_left -= self.linearizing_work + self.solving_work
        try:
            return solve_linear(system(), self.failed.cut).rule
        except LedeError:
            return None

    # ---- Timing

    def redatings(self, likely: bool) -> tuple[list[str], int | None]:
        """Several re-datings can each give a unique solution, and only the user knows which is meant."""
        distinct: dict[tuple[int, int | None], _Redating] = {}
        for candidate in sorted(self._timing_candidates(), key=lambda candidate: candidate.rank):
            distinct.setdefault((candidate.variable, candidate.row), candidate)
        groups = [[candidate] for candidate in distinct.values() if candidate.likely == likely]
        solved = ((group, self._rule(functools.partial(self._redated, group))) for group in groups)
        found = list(itertools.islice(((group, rule) for group, rule in solved if rule), 3))
        for size in range(2, len(groups) + 1) if likely and not found else ():
            joint = [group[0] for group in groups[:size]]
            if rule := self._rule(functools.partial(self._redated, joint)):
                found = [(joint, rule)]
                break
        if not found:
            return [], None
        (group, rule), *others = found
        advice = [
            *map(self._finding, group),
            f"Try this: {self._advice(group)}. Then the solution is unique{self._impact(rule)}.",
        ]
        return advice + [f"It is also unique if you {self._advice(other)}." for other, _ in others], group[0].law

    def _redated(self, group: list[_Redating]) -> LinearSystem:
        everywhere = {move.variable for move in group if move.row is None}
        rows = {move.row for move in group}
        return redated(self.model, self.failed.point, lambda row, variable: -(row in rows or variable in everywhere))

    def _timing_candidates(self) -> Iterator[_Redating]:
        """Variables whose lead is the only one in some equation, as in a law of motion."""
        model, count = self.model, len(self.model.variables)
        dates: dict[int, set[tuple[int, int]]] = defaultdict(set)
        for _, row, source, shift in model.dynamic_entries:
            if source < count:
                dates[row].add((source, shift))
        lagged = {source for terms in dates.values() for source, shift in terms if shift < 0}
        shocked = {row for _, row, source, _ in model.dynamic_entries if source >= count}
        spare = [fault.part.block for fault in self.faults if fault.part.determinacy.verdict == "indeterminate"]
        inside = {int(row) for block in spare for row in block.rows}
        for row in sorted(dates if inside else (), key=lambda row: row not in inside):
            leads = [(source, shift) for source, shift in dates[row] if shift > 0]
            if len(leads) != 1 or leads[0][1] != 1:
                continue
            variable = leads[0][0]
            inputs = model.sides.behind([model.sides.outputs[2 * row]])
            on_left = {
                model.arguments[slot - len(model.parameters)]
                for slot in inputs
                if len(model.parameters) <= slot < model.sides.inputs
            }
            likely = (variable, 1) in on_left
            is_alone = {source for source, _ in dates[row]} == {variable}
            # A process with its own shock is surest, then a stock that accumulates; x = x(+1) is an Euler equation.
            if row not in inside and (variable in lagged or not likely):
                continue
            if is_alone and row in shocked:
                yield _Redating(variable, row, row, likely, 0)
            elif likely or is_alone or (variable, 0) not in on_left:
                accumulates = (variable, 0) in dates[row] and (variable, 0) not in on_left and not is_alone
                yield _Redating(variable, row if variable in lagged or is_alone else None, row, likely, 2 - accumulates)

    def _finding(self, move: _Redating) -> str:
        model, name = self.model, self.model.names[move.variable]
        if move.row is not None:
            return f"The law of motion of `{name}` on {model.labels[move.row]} is dated one period ahead."
        places = [model.labels[row].place for _, row, source, _ in model.dynamic_entries if source == move.variable]
        return f"`{name}` appears today and ahead but never lagged ({lines_of(places)}), so it is free to jump."

    def _advice(self, group: list[_Redating]) -> str:
        names = self.model.names
        stocks = " ".join(dict.fromkeys(names[move.variable] for move in group if move.row is None))
        steps = [f"declare `predetermined_variables {stocks};`"] if stocks else []
        for move in group:
            if move.row is not None:
                name, line = names[move.variable], self.model.labels[move.row].place.line
                steps.append(f"date line {line} one period earlier (`{name}` from `{name}(-1)`)")
        return " and ".join(steps)

    def _impact(self, rule: Rule) -> str:
        impacts = (rule.impact * self.failed.impulses)[: len(self.model.shown)]
        for variable, shock in np.argwhere(np.abs(impacts) > 1e-12)[:1]:
            names = self.model.names[variable], self.model.shocks[shock]
            return f" (impact on `{names[0]}`: {impacts[variable, shock]:.6g}, after a shock to `{names[1]}`)"
        return ""

    # ---- Parameters

    def parameter_moves(self) -> list[str]:
        modes = [(fault, mode) for fault in self.faults for mode in fault.modes]
        steps = self._steps_to_circle(modes)
        ranked = sorted((move for moves in steps for move in moves[:8]), key=lambda move: move[0])
        found: dict[str, str] = {}
        for _, name, step in ranked:
            if name not in found and len(found) < 3 and (edge := self._crossing(name, step)) is not None:
                way = "rises" if step > 0 else "falls"
                found[name] = f"once `{name}` passes {edge:z.4g} (it {way} from {self._value(name):.6g})"
        if found:
            first, *others = found.values()
            return [f"The solution is unique {first}.", *(f"Or {other}." for other in others)]
        jointly = {
            name: float(f"{self._value(name) + 1.5 * step:.3g}") for moves in steps for _, name, step in moves[:1]
        }
        if len(jointly) > 1 and self._unique(jointly):
            settings = listing((f"`{name}` = {value:g}" for name, value in jointly.items()), quote="")
            return [f"The solution is unique with {settings}."]
        return []

    def _value(self, name: str) -> float:
        return float(self.failed.point.parameters[self.model.parameter_numbers[name]])

    def _unique(self, values: Mapping[str, float]) -> bool:
        return self._rule(lambda: self.failed.linearized(values)) is not None

    def _steps_to_circle(self, modes: list[tuple[Fault, Mode]]) -> list[list[tuple[float, str, float]]]:
        """For each root, the change in each parameter that would carry it to the circle, the smallest first."""
        steps: list[list[tuple[float, str, float]]] = [[] for _ in modes]
        for name in self._parameters_by_nearness(modes):
            value = self._value(name)
            nudge = 1e-6 * (abs(value) if abs(value) > 1e-100 else 1)
            if self.work_left < _MOST_WORK / 2:
                break
            self.work_left -= self.linearizing_work + len(modes) * self.failed.system.size**2 // 100
            try:
                nudged = self.failed.linearized({name: value + nudge})
            except LedeError:
                continue
            for moves, (fault, mode) in zip(steps, modes):
                slope = _modulus_change(self.failed.system, nudged, fault, mode) / nudge
                if 1e-7 < abs(slope) * max(abs(value), 0.1) < np.inf and self.failed.cut < 1e6:
                    gap = self.failed.cut - abs(mode.root)
                    step = (gap + np.copysign(1e-4, gap)) / slope
                    moves.append((abs(step) / max(abs(value), 0.05), name, step))
        return [sorted(moves) for moves in steps]

    def _parameters_by_nearness(self, modes: list[tuple[Fault, Mode]]) -> list[str]:
        """Those in the roots' own equations come first, in case the budget runs out."""
        model, weights = self.model, np.zeros(len(self.model.parameters))
        for fault, mode in modes:
            for row, share in zip(fault.part.block.rows, mode.equations):
                slots = model.sides.behind(model.sides.outputs[2 * row : 2 * row + 2]) if row < model.dynamic else []
                weights[[slot for slot in slots if slot < len(weights)]] += share + 1e-6
        order = np.argsort(-weights, kind="stable")
        return [model.parameters[number].name for number in order if np.isfinite(self.failed.point.parameters[number])]

    def _crossing(self, name: str, step: float) -> float | None:
        """The value past which the solution is unique, by bisection from a value at which it is."""
        bad = self._value(name)
        trials = (bad + share * step for share in (1.02, 0.5, 1.3, 2, 4))
        good = next((value for value in trials if self._unique({name: value})), None)
        while good is not None and abs(good - bad) > 1e-6 * max(abs(good), abs(step)):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self._unique({name: middle}) else (good, middle)
        return None if good is None else round(good, 4 - int(np.floor(np.log10(max(abs(good), abs(step))))))


def _modulus_change(before: LinearSystem, after: LinearSystem, fault: Fault, mode: Mode) -> float:
    """First-order change of |root|: d root = −left′ dM right / (left′ M′ right)."""
    root, inner = mode.root or 1e-9, fault.part.system
    change = (after.at(root) - before.at(root))[np.ix_(*fault.part.block)]
    slope = mode.left @ (2 * root * inner.alpha0 + inner.alpha1) @ mode.right
    return float((-(mode.left @ change @ mode.right) / (slope or 1) * np.conj(root)).real / abs(root))
