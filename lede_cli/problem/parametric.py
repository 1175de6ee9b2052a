"""The linear system as a quick function of some parameters θ, with its gradient. No script is run again."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.differentiable import Differentiable
from lede_cli.errors import LedeError
from lede_cli.language import syntax as s
from lede_cli.problem.steady_maps import Family, steady_map
from lede_cli.problem.tracing import Untraceable
from lede_cli.solvers.linear.system import LinearSystem, placement
from lede_cli.solvers.steady.failure import ACCEPTED_RESIDUAL


class Linearised(NamedTuple):
    """`system` and `levels` are as a `Problem`'s. `extras` are the values of the further expressions."""

    system: LinearSystem
    levels: Array
    extras: Array
    theta: Array
    unknowns: Array


class ParametricSystem:
    """For a `family` whose reference has a linear system. `expressions` are evaluated at each steady state too.

    Raises `Untraceable` under discretion, or if one of the expressions needs MATLAB.
    """

    def __init__(self, family: Family, expressions: Sequence[s.Expression] = ()) -> None:
        self._family, problem, model = family, family.reference, family.reference.model
        if model.under_discretion:
            raise Untraceable
        self._steady = steady_map(family)
        trace, graph, timing, system = self._steady.trace, self._steady.trace.graph, model.timing, problem.system
        logged = np.flatnonzero(problem.logged).tolist()
        units = {source: trace.levels[source] for source in logged}
        entries, rows, columns = placement(model)
        slopes = [
            graph.node("mul", slope, units.get(source, graph.one))
            for slope, source in zip(
                trace.outputs(model.jacobian, entries.tolist()), model.entry_sources[entries].tolist()
            )
        ]
        levels = trace.levels[: len(model.variables)]
        for source in logged if problem.defaults.loglinear else ():
            levels[source] = graph.node("log", levels[source])
        outputs = [*slopes, *levels, *map(trace, expressions)]
        self._outputs, self._slopes, self._levels = Differentiable(graph, outputs), len(slopes), len(levels)
        self._gaps = Differentiable(graph, trace.residuals(self._rows_to_check()))
        ends = np.cumsum([0, *(block.shape[1] for block in system[:4])]).tolist()
        self._blocks = [slice(start, stop) for start, stop in itertools.pairwise(ends)]
        self._empty, self._cells, self._timing = (
            np.zeros((system.size, ends[-1])),
            rows * ends[-1] + columns,
            system[4:],
        )
        self._empty[np.arange(model.dynamic, system.size)[:, None], timing.links] = (1, -1)

    def _rows_to_check(self) -> list[int]:
        """The equations that may not hold at what was found, and must."""
        model, options = self._family.reference.model, self._family.reference.defaults.options
        rows = {row for row, _ in model.bounded}
        if self._steady.needs_check and not (options.flag("nocheck") or options.flag("diffuse_filter")):
            rows.update(model.static_rows)
        if len(model.labels) > model.dynamic and not options.flag("nocheck"):
            rows.update(range(len(model.labels)))
        return sorted(rows)

    @np.errstate(all="ignore")
    def at(self, theta: Array) -> Linearised | None:
        """None if there is no steady state, or no finite derivative there."""
        if (unknowns := self._steady.unknowns(theta)) is None:
            return None
        inputs = theta.tolist() + unknowns.tolist()
        outputs = self._outputs(inputs)
        if not np.isfinite(outputs).all():
            return None
        if not (np.abs(self._gaps(inputs)) <= ACCEPTED_RESIDUAL).all() and not self._passes_after_all(theta):
            return None
        matrix = self._empty.copy()
        matrix.ravel()[self._cells] = outputs[: self._slopes]
        lead, alpha1, lag, beta = (matrix[:, block] for block in self._blocks)
        system, rest = LinearSystem(lead, alpha1, lag, beta, *self._timing), outputs[self._slopes :]
        return Linearised(system, rest[: self._levels], rest[self._levels :], theta, unknowns)

    def _passes_after_all(self, theta: Array) -> bool:
        """The usual check allows for large variables, and for the file's own tolerance."""
        try:
            return self._family.at(theta).system is not None
        except LedeError:
            return False

    @np.errstate(all="ignore")
    def pull_back(self, found: Linearised, system_bar: LinearSystem, levels_bar: Array, extras_bar: Array) -> Array:
        """The gradient in θ, given those in what was `found`. It may be NaN where a derivative does not exist."""
        slopes_bar = np.concatenate(system_bar[:4], axis=1).take(self._cells)
        inputs, count = found.theta.tolist() + found.unknowns.tolist(), len(found.theta)
        inputs_bar = self._outputs.pull_back(inputs, np.concatenate((slopes_bar, levels_bar, extras_bar)))
        return inputs_bar[:count] + self._steady.pull_back(found.theta, found.unknowns, inputs_bar[count:])
