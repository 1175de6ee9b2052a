"""Which estimated values the observables can tell apart."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, ModelError, SearchError, counted, listing
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.report.named import Named
from lede_cli.report.pictures import Bars
from lede_cli.report.result import Result
from lede_cli.report.table import Report, record_table
from lede_cli.solvers.filtering.information import Process, Spectrum, identification
from lede_cli.solvers.filtering.starts import DIFFUSE, start_of

DEFAULT_PERIODS = 300
_WEAK = 2.0
_USUAL_MOVE = 0.1
# Five evenly spaced points, with the weights of the slope at 0 and of the fourth difference, which shows the noise.
_STENCILS = (
    (np.arange(-2, 3), np.array([1, -8, 0, 8, -1]) / 12),
    (np.arange(5), np.array([-25, 48, -36, 16, -3]) / 12),
    (-np.arange(5), np.array([25, -48, 36, -16, 3]) / 12),
)
_FOURTH_DIFFERENCE = np.array([1, -4, 6, -4, 1])


class Identification(Result):
    """`identified["beta"]` is true or false. `confused_with["beta"]` lists the values that can make up for it.

    `strength` is the value over the standard error that a sample of `periods` would give it, or 0 if not identified.
    A file with no `estimated_params` has all its parameters and shocks checked.
    """

    def __init__(self, estimation: Estimation, periods: int | None = None) -> None:
        self._estimation, base = estimation, estimation.at()
        values = dict(zip(estimation.names, estimation.start.tolist())) or _calibration(base)
        if not values:
            raise ModelError("the model has no parameter or shock to identify")
        sample = estimation.sample if estimation.has_data and periods is None else None
        self.periods = len(sample.values) - sample.presample if sample else periods or _stated_periods(estimation)
        self._middle = float(sample.times.mean()) if sample else self.periods / 2
        self._levels_seen = _levels_seen(base)
        self._base, self._values, self.parameters = self._process(base), values, tuple(values)
        spreads = {
            item.name: item.prior.std for item in estimation.estimated if item.prior and item.prior.std < math.inf
        }
        self._spectrum = Spectrum(self._base, self.periods)
        moves, steps, doubts = zip(*map(self._felt_move, values))
        found = identification(self._spectrum, steps, doubts)
        sizes = np.array([abs(value) or spreads.get(name, math.nan) for name, value in values.items()])
        self._is_tied = bool(np.isnan(found.errors).any())
        self.identified = Named(found.identified, parameter=self.parameters)
        self.strength = Named(np.where(found.identified, sizes / moves / found.errors, 0), parameter=self.parameters)
        self.confused_with = {
            name: [other for other, is_linked in zip(values, row) if is_linked]
            for name, row in zip(values, found.linked)
        }

    def _summary(self) -> str:
        return f"{self.identified.values.sum()} of {len(self.parameters)} identified"

    def _process(self, model: ObservedModel) -> Process:
        space = model.space
        level = self._levels_seen @ (model.levels + self._middle * model.slopes)
        rule = [matrix[rows] for rows in (space.lagged, space.observed) for matrix in (space.transition, space.impact)]
        return Process(rule[0], rule[1], rule[2], rule[3], space.shocks, space.errors, level, model.slopes)

    def _moved(self, name: str, change: float) -> Process:
        values = {**self._values, name: self._values[name] + change}
        return self._process(self._estimation.with_values(values, quiet=True)) if change else self._base

    def _felt_move(self, name: str) -> tuple[float, Process, Process]:
        """A move of the value's own size, unless that is too near zero to be felt; and its `_slopes`."""
        move = abs(self._values[name]) or _USUAL_MOVE
        step, doubt = self._slopes(name, move)
        if move < _USUAL_MOVE and np.linalg.norm(self._spectrum.effects(step)) < 1e-3:
            with contextlib.suppress(SearchError):
                return _USUAL_MOVE, *self._slopes(name, _USUAL_MOVE)
        return move, step, doubt

    def _slopes(self, name: str, move: float) -> tuple[Process, Process]:
        """The change in the process for this move, to first order, and a bound on its error."""
        found: list[tuple[float, Process, Process]] = []
        for offsets, weights in _STENCILS:
            for share in (3e-4, 3e-5, 3e-6):
                with contextlib.suppress(LedeError):
                    parts = [np.array(part) for part in zip(*(self._moved(name, share * move * k) for k in offsets))]
                    step, doubt = (
                        Process(*(np.tensordot(each, part - part[0], 1) / share for part in parts))
                        for each in (weights, _FOURTH_DIFFERENCE / 8)
                    )
                    found.append((_largest(doubt) / (_largest(step) + 1e-300), step, doubt))
                    if found[-1][0] < 1e-9:
                        break
            if found:
                return min(found, key=lambda entry: entry[0])[1:]
        raise SearchError(f"the model has no unique solution on either side of `{name}` = {self._values[name]:g}")

    def _sentences(self) -> list[str]:
        lost = [name for name in self.parameters if not self.identified[name]]
        sentences = [] if lost else [f"All {len(self.parameters)} are identified at these values."]
        if idle := [name for name in lost if not self.confused_with[name]]:
            sentences.append(f"The observables do not depend on {listing(idle)} here.")
        if mixed := [name for name in lost if self.confused_with[name]]:
            sentences.append(f"{listing(mixed)} can move together and leave the observables as they are.")
        if lost:
            sentences.append("Calibrate what is not identified, or one of each group, or observe more.")
        if self._is_tied:
            return [*sentences, "There are no strengths, as the model ties its observables together."]
        sentences.append(f"The strength is the value over its standard error in {counted(self.periods, 'period')}.")
        if zero := [name for name in self.parameters if math.isnan(self.strength[name])]:
            sentences.append(f"A value of zero has none: {listing(zero)}.")
        if weak := [name for name in self.parameters if 0 < self.strength[name] < _WEAK]:
            sentences.append(f"It is below {_WEAK:g} for {listing(weak)}: there the data say little.")
        return sentences

    def report(self) -> Report:
        """The table of `lede identify`."""
        rows = [
            (name, bool(self.identified[name]), float(self.strength[name]), ", ".join(self.confused_with[name]))
            for name in self.parameters
        ]

        def picture() -> Bars:
            order = np.argsort(-self.strength.values, kind="stable")
            labels = [self.parameters[number] for number in order]
            marks = ["" if self.identified[name] else "not identified" for name in labels]
            marks = ["identified" if math.isnan(self.strength[name]) else mark for name, mark in zip(labels, marks)]
            labels = list(map(self._estimation.problem.model.caption, labels))
            return Bars(labels, self.strength.values[order], "strength: the value over its standard error", True, marks)

        columns = ["parameter", "identified", "strength", "confused_with"]
        table = record_table("identification", "Identification", columns, lambda: rows)._replace(digits=2)
        return Report([table], self._sentences(), picture)


def _stated_periods(estimation: Estimation) -> int:
    command = estimation.command
    option = command.options.get("periods") if command and command.keyword == "identification" else None
    return (int(option.text) if option and option.text.isdigit() else 0) or DEFAULT_PERIODS


def _largest(process: Process) -> float:
    return max(float(np.abs(part).max(initial=0)) for part in process)


def _calibration(model: ObservedModel) -> dict[str, float]:
    compiled, script = model.problem.model, model.problem.execution.script
    values = zip(compiled.parameter_numbers, model.problem.point.parameters.tolist())
    sizes = zip(
        compiled.shocks + model.estimation.observed, (*model.space.shocks.diagonal(), *model.space.errors.diagonal())
    )
    return {name: value for name, value in values if value == value and name not in script.formula_targets} | {
        f"stderr {name}": math.sqrt(variance) for name, variance in sizes if variance
    }


def _levels_seen(model: ObservedModel) -> Array:
    """Projects the observables' means on what the data reveal: not what `prefilter` or a diffuse start absorbs."""
    space, count = model.space, len(model.space.observed)
    if model.estimation.options.flag("prefilter"):
        return np.zeros((count, count))
    if space.start != DIFFUSE:
        return np.eye(count)
    start = start_of(space)
    loadings = start.diffuse[space.observed]
    loadings = loadings * (np.abs(loadings) > start.faint[space.observed, None])
    return np.eye(count) - loadings @ np.linalg.pinv(loadings, 1e-9)
