"""Policy functions on a grid, as a result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.records import dated
from lede_cli.errors import LedeError, LimitError, Note, UsageError, counted, listing
from lede_cli.limits import GLOBAL_CELLS
from lede_cli.problem.failure import failure
from lede_cli.problem.problem import Problem
from lede_cli.problem.regimes import BindingBoundsSolver
from lede_cli.report.named import picked, position, positions
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.result import Result
from lede_cli.report.table import Cell, Report, Rows, Table, record_table
from lede_cli.script.execution import NO_GUESS
from lede_cli.script.steady import point_of
from lede_cli.solvers.algebra.complementarity import Bounds
from lede_cli.solvers.grids.policies import accuracy, default_axes, linear_policy, value_function
from lede_cli.solvers.grids.recursive import recursive_form
from lede_cli.solvers.grids.time_iteration import Equations, Nodes, iterate
from lede_cli.tasks.gauges import path_gauges

_WIDENINGS = 4
_LARGE_ERROR = 1e-2
_ROWS_SHOWN = 30


def _local_problem(problem: Problem) -> Problem:
    """The problem whose first-order rule is the start: with the bounds slack if that works, else with them binding."""
    model, execution = problem.model, problem.execution
    if not model.bounded:
        return problem
    bounds = Bounds.of(model, point_of(execution, execution.state.parameters, [0.0] * len(model.names)).parameters)
    try:
        slack = problem.rerun({}, NO_GUESS)
        levels = slack.point.variables[bounds.variables, None]
        if slack.determinacy.rule and ((bounds.lower <= levels) & (levels <= bounds.upper)).all():
            return slack
    except LedeError:
        pass
    return Problem(execution, problem.command, make_solver=BindingBoundsSolver)


class GlobalSolution(Result):
    """`solution["c"]` has c at every node: an axis for each of `states`, then one for the Markov state.

    `grid` maps each state to its values, and `markov` each Markov variable to its value in each Markov state.
    """

    def __init__(
        self,
        problem: Problem,
        grid: Mapping[str, Iterable[float]],
        nodes: int,
        progress: Callable[[float, float], None] | None,
    ) -> None:
        problem.refuse_under_discretion("global solution")
        problem.note_relaxed_regime(warning=True)
        if not 2 <= nodes <= 400:
            raise UsageError("a process needs from 2 to 400 nodes")
        problem.refuse_percent("a global solution")
        if problem.log or problem.defaults.loglinear:
            problem.notify(Note("a global solution is reported in levels"))
        self._problem, model = problem, problem.model
        local = _local_problem(problem).in_levels()
        form = recursive_form(model, local.point, problem.covariance(), problem.execution.state.chains, nodes)
        if local.determinacy.rule is None:
            raise failure(local, repairs=True)
        self._local, self._rule = local, local.determinacy.rule
        self.states = tuple(model.names[state] for state in form.states)
        given = {
            position(name.removesuffix("(-1)"), self.states, "endogenous state"): _axis(name, axis)
            for name, axis in grid.items()
        }
        bounds = Bounds.of(model, local.point.parameters)
        for number, axis in given.items():
            own = bounds.variables == form.states[number]
            if (axis[0] < bounds.lower[own]).any() or (axis[-1] > bounds.upper[own]).any():
                raise UsageError(f"the grid of `{self.states[number]}` reaches past its bound")
        reach = np.ones(len(self.states))
        for _ in range(_WIDENINGS + 1):
            axes = default_axes(local.model, local.point, self._rule, problem.covariance(), form, reach)
            axes = [given.get(number, axis) for number, axis in enumerate(axes)]
            cells = np.prod([float(len(axis)) for axis in axes]) * len(form.chain.transition) ** 2 * len(model.entries)
            if cells > GLOBAL_CELLS:
                raise LimitError(
                    "this grid is too large for a global solution; use fewer points in --grid, or lower --nodes"
                )
            self._equations = Equations(model, local.point, form, axes)
            self._nodes = Nodes.of(axes, len(form.chain.transition))
            self._values, self.iterations = iterate(self._equations, self._nodes, self._linear(self._nodes), progress)
            outside = self._share_outside()
            if not (short := [n for n, share in enumerate(outside) if share > 0.1 and n not in given]):
                break
            reach[short] *= 2
        self.grid = dict(zip(self.states, axes))
        self.markov = dict(zip(picked(model.names, np.array(form.drivers, dtype=np.intp)), form.chain.states))
        self._review(outside)

    def _review(self, outside: Array) -> None:
        problem = self._problem
        if leaving := [name for name, share in zip(self.states, outside) if share]:
            count = counted(round(outside.max() * len(self._nodes.markov)), "node")
            message = f"the policy for {listing(leaving)} leaves the grid at {count}"
            problem.notify(Note(f"{message}, where it is extrapolated; widen it with --grid", warning=True))
        label, error, *_ = max(self._errors, key=lambda row: np.nan_to_num(row[1], nan=np.inf))
        if not error < _LARGE_ERROR:
            size = f"reaches {error:.2g}" if np.isfinite(error) else "is not finite"
            problem.notify(
                Note(f"between the nodes the error of equation `{label}` {size}; use a finer --grid", warning=True)
            )

    def _linear(self, nodes: Nodes) -> Array:
        return linear_policy(self._equations, self._local.model, self._rule, nodes)

    def _share_outside(self) -> Array:
        chosen, axes = self._values[self._equations.form.states], self._equations.axes
        margins = [1e-8 * np.ptp(axis) for axis in axes]
        return np.array(
            [((x < axis[0] - gap) | (x > axis[-1] + gap)).mean() for x, axis, gap in zip(chosen, axes, margins)]
        )

    def _shaped(self, values: Array) -> Array:
        return values.reshape(*map(len, self._equations.axes), -1)

    def __getitem__(self, variable: str) -> Array:
        return self._shaped(self._values[position(variable, self._problem.model.shown, "variable")])

    def at(self, variable: str, states: Mapping[str, float]) -> Array:
        """The variable at these lagged states, between the nodes too: a value for each Markov state."""
        point = np.array([[states[name] for name in self.states]], dtype=float)
        source = position(variable, self._problem.model.shown, "variable")
        return self._equations.interpolant(self._values[[source]], [source])(point)[0, :, 0]

    @cached_property
    def _value(self) -> tuple[Array, Array] | None:
        return value_function(self._equations, self._nodes, self._values)

    @property
    def value(self) -> Array | None:
        """A planner's value function, in the shape of the policies. None if there is no planner, or no discounting."""
        return self._shaped(self._value[0]) if self._value else None

    @cached_property
    def _errors(self) -> list[tuple[Any, ...]]:
        labels = [self._problem.model.labels[row].name for row in self._equations.form.rows]
        ours, linear = accuracy(self._equations, self._values), accuracy(self._equations, self._linear(self._nodes))
        return [(label, *a, *b) for label, a, b in zip(labels, ours.tolist(), linear.tolist())]

    def accuracy(self) -> list[tuple[Cell, ...]]:
        """Each equation's largest and mean error between the nodes, then the same for the first-order rule."""
        return self._errors + (
            [("Bellman", float(self._value[1].max()), float(self._value[1].mean()), None, None)] if self._value else []
        )

    def report(self, variables: Iterable[str] | None = None) -> Report:
        """The tables of `lede global`."""
        model, form = self._problem.model, self._equations.form
        rows = [int(row) for row in positions(variables, model.shown, "variable") if row not in form.drivers]
        keys, names = [*(dated(name, -1) for name in self.states), *self.markov], [model.names[row] for row in rows]
        values = np.vstack((self._values[rows], *([self._value[0]] if self._value else []))).T
        points = np.hstack((self._nodes.states, self._values[form.drivers].T))
        columns = [*names, *["value_" if "value" in model.names else "value"] * bool(self._value)]
        policy = Table("policy", "Policy at the nodes", keys, columns, lambda: [Rows(points.tolist(), values)])
        headings = ["equation", "max_error", "mean_error", "linear_max_error", "linear_mean_error"]
        errors = record_table(
            "accuracy", "Relative errors between the nodes, and the first-order rule's", headings, self.accuracy
        )
        lead = (
            f"Time iteration converged in {counted(self.iterations, 'iteration')}, on {counted(len(points), 'node')}."
        )
        tables = [policy, errors]
        if len(points) > _ROWS_SHOWN:
            sample = self._sample()
            title = "Policy at a few of the nodes (--table policy or --csv gives all)"
            excerpt = policy._replace(title=title, parts=lambda: [Rows(points[sample].tolist(), values[sample])])
            tables = [policy._replace(excerpt=excerpt), errors]
        return Report(tables, [lead], lambda: self._picture(rows))

    def _sample(self) -> Array:
        numbers = self._shaped(np.arange(len(self._nodes.markov)))
        counts = [5 if len(self.states) == 1 else 3] * len(self.states) + [3 if len(self.states) < 3 else 1]
        kept = [
            np.unique(np.linspace(0, size - 1, n).round().astype(int)) if n > 1 else [size // 2]
            for size, n in zip(numbers.shape, counts)
        ]
        return numbers[np.ix_(*kept)].ravel()

    def _picture(self, rows: list[int]) -> Multiples:
        """Along the first state, any others at their middle, in the lowest and the highest Markov state."""
        if not self.states:
            raise UsageError("the model has no endogenous state to draw the policy against")
        model, linear, x = self._problem.model, self._linear(self._nodes), self._equations.axes[0]
        numbers = self._shaped(np.arange(len(self._nodes.markov)))
        numbers = numbers[(slice(None), *(size // 2 for size in numbers.shape[1:-1]))]
        panels = []
        for row in rows:
            lines = []
            for colour, state in enumerate(dict.fromkeys((0, numbers.shape[1] - 1))):
                where = "".join(f", {name} = {levels[state]:.3g}" for name, levels in self.markov.items())
                for dash, (kind, values) in enumerate((("global", self._values), ("linear", linear))):
                    lines.append(Line(kind + where, x, values[row, numbers[:, state]], style=(colour, dash)))
            panels.append(Panel(model.caption(model.names[row]), lines, baseline=None))
        gauges = path_gauges(model.names, self._values, np.zeros(len(model.names), bool), False)
        return Multiples(panels, f"level of {dated(self.states[0], -1)}", "levels").gauged(gauges)


def _axis(name: str, values: Iterable[float]) -> Array:
    axis = np.array(list(values), dtype=float)
    if len(axis) < 2 or not np.isfinite(axis).all() or (np.diff(axis) <= 0).any():
        raise UsageError(f"the grid of `{name}` needs at least 2 rising values")
    return axis
