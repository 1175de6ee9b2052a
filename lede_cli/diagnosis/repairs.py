"""Finds the parameters that would give a model a unique solution, and the values past which they do."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.diagnosis import naming
from lede_cli.diagnosis.causes import Fault
from lede_cli.diagnosis.tracing import Mode
from lede_cli.errors import LedeError
from lede_cli.solvers.linear.first_order import solve_linear
from lede_cli.solvers.linear.system import LinearSystem

# About half a second's worth. Counting work, not time, gives the same advice on any machine.
_MOST_WORK = 400_000


class FailedModel(NamedTuple):
    """`linearized` gives the system at other parameter values, at a cost of `rerun_work` beside its evaluations."""

    model: CompiledModel
    point: Point
    system: LinearSystem
    cut: float
    linearized: Callable[[Mapping[str, float]], LinearSystem]
    rerun_work: int = 1000


class Move(NamedTuple):
    """The solution is unique once the parameter goes from `value` past `edge`."""

    name: str
    value: float
    edge: float

    def __str__(self) -> str:
        way = "rises" if self.edge > self.value else "falls"
        return f"once `{self.name}` passes {self.edge:z.4g} (it {way} from {self.value:.6g})"


def is_natural(name: str, value: float, new: float) -> bool:
    """Whether an economist could accept `new` in place of `value`: on its side of zero, and in its usual range."""
    if naming.is_discount_factor(name) and value > 0.8:
        return 0.9 < new < 0.9995 or (value > 1 and 0.9 < new <= 1.001)
    if naming.is_share(name) and 0 < value < 1:
        return value / 2 < new < min(1.5 * value, 1)
    if naming.is_persistence(name) or naming.is_share(name):
        return (0.02 < new <= 1.001) or (value < 0 and -1.001 <= new < 0)
    return not value or 1 / 20 < new / value < 20


@np.errstate(all="ignore")
def repairs(failed: FailedModel, faults: list[Fault], first: Collection[str] = (), most: int = 2) -> list[Move]:
    """The parameters in `first` are tried first, and at any value that does not turn them negative.

    Others must stay natural, and the nearest win.
    """
    return _Search(failed, faults, first).moves(most)


def evaluation_work(model: CompiledModel) -> int:
    """What has gone into evaluating the model's equations so far, in units of about a microsecond."""
    sides, slopes = model.sides, model.jacobian
    around_slopes = 500 + len(model.variables) ** 2 // 4
    return sides.runs * (130 + len(sides.steps) // 4) + slopes.runs * (around_slopes + len(slopes.steps) // 4)


class _Search:
    def __init__(self, failed: FailedModel, faults: list[Fault], first: Collection[str]) -> None:
        self.failed = failed
        self.model = failed.model
        self.modes = [(fault, mode) for fault in faults for mode in fault.modes]
        self.first = first
        system = failed.system
        self._spent = -evaluation_work(self.model)
        self.solving_work = 700 + system.size**2 // 4 + (len(system.led) + len(system.lagged)) ** 3 // 300

    @property
    def work_left(self) -> int:
        return _MOST_WORK - self._spent - evaluation_work(self.model)

    def moves(self, most: int) -> list[Move]:
        found: dict[str, Move] = {}
        steps = self._steps_to_circle()
        # The root that a parameter carries over the circle need not be the one that was blamed.
        for name in filter(naming.is_for_inflation, self.first):
            steps.append((False, np.inf, name, max(1.3 - self._value(name), 0.3)))
        for _, _, name, step in sorted(steps):
            value = self._value(name)
            if name in found or len(found) == most:
                continue
            is_free = name in self.first
            edge = self._crossing(name, step) if is_free or is_natural(name, value, value + step / 2) else None
            if edge and not edge < 0 < value and (is_free or is_natural(name, value, edge)):
                found[name] = Move(name, value, edge)
        return list(found.values())

    def _value(self, name: str) -> float:
        return float(self.failed.point.parameters[self.model.parameter_numbers[name]])

    def _is_unique(self, name: str, value: float) -> bool:
        self._spent += self.failed.rerun_work + self.solving_work
        try:
            return solve_linear(self.failed.linearized({name: value}), self.failed.cut).rule is not None
        except LedeError:
            return False

    def _steps_to_circle(self) -> list[tuple[bool, float, str, float]]:
        """The change in each parameter that would carry each root to the circle, behind its rank."""
        steps = []
        for name in self._parameters_by_nearness():
            value = self._value(name)
            nudge = 1e-6 * (abs(value) if abs(value) > 1e-100 else 1)
            if self.work_left < _MOST_WORK / 2:
                break
            self._spent += self.failed.rerun_work + len(self.modes) * self.failed.system.size**2 // 100
            try:
                nudged = self.failed.linearized({name: value + nudge})
            except LedeError:
                continue
            for fault, mode in self.modes:
                slope = _modulus_change(self.failed.system, nudged, fault, mode) / nudge
                if 1e-7 < abs(slope) * max(abs(value), 0.1) < np.inf and self.failed.cut < 1e6:
                    gap = self.failed.cut - abs(mode.root)
                    step = float((gap + np.copysign(1e-4, gap)) / slope)
                    # A discount factor is nearer to 1 than to 0, and its changes count against that gap.
                    scale = max(abs(1 - value), 1e-3) / 5 if naming.is_discount_factor(name) else max(abs(value), 0.05)
                    steps.append((name not in self.first, abs(step) / scale, name, step))
        return steps

    def _parameters_by_nearness(self) -> list[str]:
        """Those in the roots' own equations come early, in case the budget runs out."""
        model, weights = self.model, np.zeros(len(self.model.parameters))
        weights[[model.parameter_numbers[name] for name in self.first]] = 1e6
        for fault, mode in self.modes:
            for row, share in zip(fault.part.block.rows, mode.equations):
                slots = model.sides.behind(model.sides.outputs[2 * row : 2 * row + 2]) if row < model.dynamic else []
                weights[[slot for slot in slots if slot < len(weights)]] += share + 1e-6
        order = np.argsort(-weights, kind="stable")
        return [model.parameters[number].name for number in order if np.isfinite(self.failed.point.parameters[number])]

    def _crossing(self, name: str, step: float) -> float | None:
        """The value past which the solution is unique, by bisection from a value at which it is."""
        bad = self._value(name)
        trials = (bad + share * step for share in (1.02, 0.5, 1.3, 2, 4) if self.work_left > 0)
        good = next((value for value in trials if self._is_unique(name, value)), None)
        while good is not None and abs(good - bad) > 1e-5 * max(abs(good), abs(step)):
            if self.work_left < -_MOST_WORK:
                return None
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self._is_unique(name, middle) else (good, middle)
        return None if good is None else round(good, 3 - int(np.floor(np.log10(max(abs(good), abs(step))))))


def _modulus_change(before: LinearSystem, after: LinearSystem, fault: Fault, mode: Mode) -> float:
    """First-order change of |root|: d root = −left′ dM right / (left′ M′ right)."""
    root, inner = mode.root or 1e-9, fault.part.system
    change = (after.at(root) - before.at(root))[np.ix_(*fault.part.block)]
    slope = mode.left @ (2 * root * inner.alpha0 + inner.alpha1) @ mode.right
    return float((-(mode.left @ change @ mode.right) / (slope or 1) * np.conj(root)).real / abs(root))
