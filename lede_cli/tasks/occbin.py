"""A simulation with occasionally binding constraints, beside the one that ignores them."""

from __future__ import annotations

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array
from lede_cli.errors import LimitError, Note, UsageError
from lede_cli.problem.piecewise import PiecewiseModel, constraints_of, spells
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import PERCENT
from lede_cli.report.named import Names, picked, position, positions
from lede_cli.report.pictures import Line, Multiples, Panel, Shade
from lede_cli.report.result import Result
from lede_cli.report.table import Report, Table, apart_from, hidden, record_table
from lede_cli.script.forgiving import raise_faults
from lede_cli.script.state import KnownShock
from lede_cli.tasks.gauges import path_gauges
from lede_cli.tasks.series import Series, ShockInput, shock_series

PERIODS = 100


class PiecewisePath(Result):
    """`piecewise["y"]` and `linear["y"]` are a variable's levels with and without the constraints, from period 1.

    `regimes["zlb"]` is true where that constraint binds. `shocks` has the surprises, as periods × shocks.
    """

    def __init__(self, problem: Problem, periods: int | None, shocks: ShockInput) -> None:
        self.constraints = constraints_of(problem).names
        self.problem = problem = _in_levels(problem)
        self.shocks = _surprises(problem, periods, shocks)
        _review_start(problem)
        in_levels = problem.in_levels()
        in_levels.is_regime_known = True
        self.history = history = PiecewiseModel(in_levels).simulate(self.shocks)
        self.regimes = dict(zip(self.constraints, history.binding.T))
        self.periods = range(1, len(self.shocks) + 1)
        self.piecewise, self.linear = self._series(None)

    def _series(self, variables: Names) -> tuple[Series, Series]:
        model, rows = self.problem.model, positions(variables, self.problem.model.shown, "variable")
        captions = {name: model.caption(name) for name in picked(model.shown, rows)}
        logged, steady = self.problem.logged[rows], self.problem.point.variables[rows]
        offsets, scales = np.where(logged, 0, steady), np.where(logged, steady, 1)
        if self.problem.is_percent:
            offsets, scales = np.zeros(len(rows)), scales / 100

        def series(name: str, title: str, path: Array) -> Series:
            values = path[:, rows] / scales + offsets
            return Series(name, f"{title}, in {self._units}", captions, offsets, self.periods, lambda: iter([values]))

        return (
            series("piecewise", "With the constraints", self.history.piecewise),
            series("linear", "Without the constraints", self.history.linear),
        )

    @property
    def _units(self) -> str:
        if self.problem.is_percent:
            return PERCENT
        logged = self.problem.logged[: len(self.problem.model.shown)]
        return "log deviations" if logged.all() else "log deviations or levels" if logged.any() else "levels"

    def __getitem__(self, variable: str) -> Array:
        return self.piecewise[variable]

    def expected(self, period: int) -> dict[str, Array]:
        """For each constraint, whether people in this period expect it to bind, from then until all relax for good."""
        if period not in self.periods:
            raise UsageError(f"the periods run from 1 to {len(self.periods)}")
        date = max(date for date in self.history.expected if date < period)
        return dict(zip(self.constraints, self.history.expected[date][period - 1 - date :].T))

    def report(self, variables: Names = None) -> Report:
        """The tables of `lede occbin`."""
        lead = [f"`{name}` binds in {spells(flags)}." for name, flags in self.regimes.items()]
        regimes = record_table(
            "regimes",
            "Whether each constraint binds",
            [*apart_from(self.constraints, ["period"]), *self.constraints],
            lambda: [(period, *flags) for period, flags in zip(self.periods, self.history.binding.tolist())],
        )
        piecewise, linear = self._series(variables)
        tables = [piecewise.report().tables[0], hidden(linear.report().tables[0]), hidden(regimes)]
        return Report(tables, lead, lambda: self.picture(piecewise.variables))

    def expected_table(self, periods: list[int]) -> Table:
        """The spells that people expect, a row for each."""

        def rows() -> list[tuple[int, str, int, int]]:
            return [
                (period, name, period + first, period + end - 1)
                for period in periods
                for name, flags in self.expected(period).items()
                for first, end in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
            ]

        columns = ["period", "constraint", "first", "last"]
        return record_table("expected_regimes", "The binding spells that are expected in each period", columns, rows)

    def picture(self, names: Names, with_constant: bool = True) -> Multiples:
        """Both paths of these variables or shocks, with the binding periods shaded."""
        model, x, panels = self.problem.model, np.array(self.periods), []
        for name in names or ():
            if name in model.shocks:
                lines, baseline = [Line("piecewise", x, self.shocks[:, model.shocks.index(name)])], 0.0
            else:
                row = position(name, model.shown, "variable")
                is_deviation = self.problem.logged[row] or self.problem.is_percent
                steady = 0.0 if is_deviation else float(self.problem.point.variables[row])
                shift = 0.0 if with_constant else steady
                lines = [
                    Line("piecewise", x, self.piecewise[name] - shift),
                    Line("linear", x, self.linear[name] - shift),
                ]
                baseline = steady - shift
            panels.append(Panel(model.caption(name), lines, baseline))
        shades = [Shade(f"{name} binds", x, flags) for name, flags in self.regimes.items() if flags.any()]
        units = self._units if with_constant else self._units.replace("levels", "deviations")
        count, plain = len(model.shown), "levels" if with_constant else "deviations"
        levels = self.history.piecewise[:, :count] + self.problem.point.variables[:count]
        gauges = path_gauges(model.shown, levels, self.problem.logged[:count], self.problem.is_percent, plain)
        return Multiples([panel._replace(shades=shades) for panel in panels], "period", units).gauged(gauges)


def _in_levels(problem: Problem) -> Problem:
    """Without any `loglinear` that is still in force, under which Dynare mixes logs with levels."""
    execution = problem.execution.copy()
    if problem.defaults.loglinear:
        message = "OccBin's paths are in levels, whatever `loglinear` says; --log gives log deviations"
        problem.notify(Note(message, problem.defaults.place("loglinear")))
        del execution.state.options["loglinear"]
    is_occbin = problem.command and problem.command.keyword.startswith("occbin")
    other = Problem(execution, problem.command if is_occbin else None, problem.log)
    other.is_regime_known = True
    return other


def _surprises(problem: Problem, periods: int | None, source: ShockInput) -> Array:
    """Periods × shocks. Unless `periods` says otherwise, they go on at least to the last surprise."""
    model, execution = problem.model, problem.execution
    raise_faults(execution, ["occbin_setup"])
    if periods is not None and periods < 1:
        raise UsageError("the number of periods must be at least 1")
    given = shock_series(source, model.shocks, problem.notify)
    written = () if given else written_surprises(problem)
    last = given.periods[-1] if given else max((shock.last for shock in written), default=1)
    periods = periods or max(problem.defaults.options.whole_number("simul_periods", PERIODS, least=1), last)
    if periods > limits.PERIODS or periods * (model.timing.size + len(model.shocks)) > limits.CELLS // 4:
        raise LimitError(f"{periods:,} periods of this model are more than OccBin's paths can hold")
    table = np.zeros((periods, len(model.shocks)))
    for shock in written:
        values = np.broadcast_to(shock.values, shock.last - shock.first + 1)[: max(periods - shock.first + 1, 0)]
        table[shock.first - 1 : shock.last, shock.source - len(model.variables)] = values
    if given:
        dates = np.array(given.periods) - 1
        for name, column in given.columns.items():
            table[dates[dates < periods], model.shocks.index(name)] = np.array(column)[dates < periods]
    if (given or written) and problem.point.exogenous[: len(model.shocks)][table.any(axis=0)].any():
        problem.notify(Note("the surprises are added to the shocks' levels in initval"))
    return table


def written_surprises(problem: Problem) -> tuple[KnownShock, ...]:
    """Those of the file that its solver sees, or all of them if it has no solver."""
    execution, command = problem.execution, problem.command
    state = execution.state
    execution.require_part("surprises", "the simulation")
    is_solver = command is not None and command.keyword == "occbin_solver"
    seen = state.surprises_set_up if is_solver else state.surprises
    if seen is not state.surprises and state.surprises:
        message = "as in Dynare, these surprises are not used, as no `occbin_setup` follows them before the solver"
        execution.warn(state.surprises[-1].at, message)
    elif not seen:
        message = "there is no surprise, so nothing moves; give some in `shocks(surprise)`, or with --shocks"
        problem.notify(Note(message, warning=True))
    return seen


def _review_start(problem: Problem) -> None:
    execution = problem.execution
    execution.require_part("occbin", "the simulation")
    if execution.state.history or "history" in execution.state.lost:
        problem.notify(Note("as in Dynare, OccBin starts at the steady state, and not from histval", warning=True))
    for shock in execution.state.known_shocks[:1]:
        execution.warn(shock.at, "OccBin does not use shocks that are known in advance; write `shocks(surprise)`")
