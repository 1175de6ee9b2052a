"""Forecasts that hold some variables on a path."""

from __future__ import annotations

import copy
import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, UsageError, counted, listing
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import SolvedModel
from lede_cli.problem.start import Start, deviations
from lede_cli.report.named import Named, Names, picked, position, positions
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.table import Report, Rows, Table, hidden
from lede_cli.script.forgiving import raise_faults
from lede_cli.script.options import names_in
from lede_cli.solvers.linear.conditioning import Conditioned, Immovable, conditioned
from lede_cli.solvers.linear.movement import shock_sizes
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.tasks.forecast import Forecast, ForecastFromData

if TYPE_CHECKING:
    from lede_cli.problem.estimation import ObservedModel

Held = Mapping[tuple[str, int], float]
_IMPLAUSIBLE = 3.0


def stated_paths(problem: Problem) -> dict[tuple[str, int], float]:
    """Those of the file's `conditional_forecast_paths`."""
    execution = problem.execution
    raise_faults(execution, {"conditional_forecast_paths"})
    if not execution.state.held:
        raise ModelError("there is no path to hold: give --given FILE, or a block `conditional_forecast_paths`")
    values = execution.require(list(execution.state.held.values()), "the forecast").tolist()
    return {key: value for key, value in zip(execution.state.held, values) if value == value}


def stated_shocks(problem: Problem) -> list[str]:
    """The `controlled_varexo` of the file's `conditional_forecast`."""
    option = problem.command.options.get("controlled_varexo") if problem.command else None
    if option is None:
        raise UsageError("say which shocks hold the paths, with --using or `controlled_varexo`")
    for name in names_in(option):
        if name not in problem.model.shocks:
            raise problem.execution.script.error(option.at, f"`{name}` is not a shock")
    return names_in(option)


class ConditionalForecast(Forecast):
    """As a `Forecast`, and `shocks["e"]` is the path of a shock that holds it, in its own units.

    `sizes["e"]` is that in standard deviations, and `plain` is the forecast with nothing held. The band covers
    the other shocks. The controlled ones offset those in the held periods, as surprises, and are zero at other times.
    """

    def __init__(
        self,
        source: SolvedModel | ObservedModel,
        held: Held,
        using: Sequence[str],
        periods: int | None,
        start: Start,
        level: float,
    ) -> None:
        self._solution = solution = source if isinstance(source, SolvedModel) else source.solution
        info, self.held, self.using = solution.info, held, tuple(using)
        assert info.problem is not None
        self.problem = info.problem
        rows = positions({name for name, _ in held}, info.shown, "variable")
        controlled = np.array([position(name, info.shocks, "shock") for name in using], dtype=np.intp)
        last = self._check(picked(info.shown, rows), periods)
        self._periods = periods = periods or max(20, last)
        self.plain = plain = (
            Forecast(source, periods, start, level, None)
            if isinstance(source, SolvedModel)
            else ForecastFromData(source, periods, level, None)
        )
        self.gauges = plain.gauges
        targets = np.full((periods, len(rows)), np.nan)
        for (name, period), value in held.items():
            targets[period - 1, picked(info.shown, rows).index(name)] = self._reported(name, value)
        gaps = (targets - plain.mean.values[rows].T) / plain.scales[rows]
        if (unknown := (np.isnan(gaps) & ~np.isnan(targets)).any(axis=0)).any():
            raise ModelError(f"the data do not reveal the level of {listing(picked(info.shown, rows[unknown]))}")
        covariance = info.covariance()
        factor, is_free = cholesky(covariance), ~np.isin(np.arange(len(covariance)), controlled)
        rule, sizes = solution.natural_rule(factor), shock_sizes(factor)
        self._gaps = gaps
        self._condition = functools.partial(conditioned, rule, rows, controlled, sizes, factor * is_free[:, None])
        try:
            found = self._condition(gaps, plain.last_root)
        except Immovable as stuck:
            raise self._immovable(stuck, picked(info.shown, rows)) from None
        self._targets = dict(zip(picked(info.shown, rows), targets.T))
        count = len(info.shown)
        mean = plain.mean.values + found.shifts.T[:count] * plain.scales[:, None]
        mean[rows] = np.where(np.isnan(targets.T), mean[rows], targets.T)
        errors = np.where(np.isnan(mean), np.nan, found.errors.T[:count] * plain.scales[:, None])
        self._set_band(info.shown, mean, errors, level)
        self._captions, self.units = info.captions(np.arange(count)), plain.units
        values = np.zeros((len(covariance), periods))
        values[controlled] = found.shocks.T
        self.shocks = Named(values, shock=info.shocks).counting("horizon")
        spreads = np.sqrt(covariance.diagonal())[controlled]
        self.sizes = Named(found.shocks.T / np.where(spreads > 0, spreads, np.nan)[:, None], shock=self.using)
        self.sizes.counting("horizon")
        self._warn_of_sizes()

    def showing(self, variables: Names, periods: int | None = None) -> Self:
        """The same forecast, whose tables and picture have these variables. `periods` shortens the picture."""
        other, info = copy.copy(self), self._solution.info
        other._captions = info.captions(positions(variables, info.shown, "variable"))
        other._periods = min(periods or self._periods, self._periods)
        return other

    def axis(self) -> tuple[Array, str]:
        """The periods' places in a picture, and its label."""
        return self.plain.axis()

    def baseline(self, number: int) -> float | None:
        """Where a picture marks this variable's steady state."""
        return self.plain.baseline(number)

    def from_known_state(self, is_held: bool) -> Conditioned:
        """With no doubt about period 0; and unless `is_held`, with every variable free."""
        return self._condition(self._gaps if is_held else self._gaps * np.nan, self.plain.last_root[:, :0])

    def _check(self, names: tuple[str, ...], periods: int | None) -> int:
        """Gives the last period that is held."""
        if not names:
            raise ModelError("no variable is held in any period")
        if len(set(self.using)) != len(names) or len(self.using) != len(names):
            counts = f"holding {listing(names)} takes {counted(len(names), 'different shock')}"
            raise ModelError(f"{counts}, one for each, but the forecast is to use {listing(self.using) or 'none'}")
        last = max(period for _, period in self.held)
        if periods and periods < last:
            raise UsageError(f"a path is held until period {last}, so the forecast needs at least that many periods")
        return last

    def _reported(self, name: str, value: float) -> float:
        """A path is given in levels, or in logs under `loglinear`, whatever --log shows."""
        info, plain = self._solution.info, self.plain
        row, problem = info.shown.index(name), info.problem
        if isinstance(plain, ForecastFromData):
            return (value - info.steady[row]) * plain.scales[row] + plain.baselines[row]
        if problem and info.logged[row] and not problem.defaults.loglinear:
            return float(deviations(problem, np.array([row]), np.array([value]))[0]) * info.scale
        return (value - info.steady[row]) * info.scale if info.is_percent else value

    def _immovable(self, stuck: Immovable, names: tuple[str, ...]) -> ModelError:
        variables = [name for name, is_stuck in zip(names, stuck.stuck) if is_stuck]
        shocks = [shock for shock, name in zip(self.using, names) if (name, stuck.period) in self.held]
        what = listing(variables) + " apart from each other" * (len(variables) > 1)
        impact = self._solution.rule.impact[self._solution.info.shown.index(variables[0])]
        able = [
            shock for shock, effect in zip(self._solution.shocks, impact) if abs(effect) > 1e-9 * np.abs(impact).max()
        ]
        hint = f"`{variables[0]}` responds at once to {listing(able) or 'no shock'}."
        pairing = ["The variables, in the order of declaration, pair with the shocks as listed."] * (len(names) > 1)
        return ModelError(f"{listing(shocks)} cannot move {what} in period {stuck.period}", None, [hint, *pairing])

    def _warn_of_sizes(self) -> None:
        for shock, sizes in zip(self.using, np.nan_to_num(np.abs(self.sizes.values))):
            if sizes.max() > _IMPLAUSIBLE:
                peak = f"{sizes.max():.3g} standard deviations of `{shock}` in period {sizes.argmax() + 1}"
                why = "it hardly moves what it holds" if sizes.max() > 100 else "people would doubt the model's rule"
                self._solution.info.notify(
                    Note(f"holding this path takes {peak}, which is implausible: {why}", None, True)
                )

    def report(self) -> Report:
        """The tables of `lede forecast --given`."""
        plain, last = self.plain, max(period for _, period in self.held)

        def table(name: str, title: str, columns: Sequence[str], values: Array) -> Table:
            return Table(name, title, ["period"], columns, lambda: [plain.rows((), values)], trailing=plain.date_column)

        def parts() -> list[Rows]:
            return [plain.rows([name], self._values(name)) for name in self._captions]

        main = plain.report().tables[0]._replace(parts=parts)
        shocks = table("shocks", "Shocks, in their own units", self._solution.shocks, self.shocks.values.T)
        sizes = table(
            "shock_sizes", "The shocks that it takes, in standard deviations", self.using, self.sizes.values.T[:last]
        )
        lead = (
            f"In {plain.units}, holding {listing(self._targets)} by surprises in {listing(self.using)}."
            f" The {100 * self.level:g}% band covers the other shocks{' and the last state' * bool(plain.past.size)}."
        )
        has_sizes = not np.isnan(self.sizes.values).any()
        tables = [main, shocks._replace(shown=not has_sizes), sizes._replace(digits=2) if has_sizes else hidden(sizes)]
        return Report(tables, [lead], self._picture)

    def _picture(self) -> Multiples:
        (x, label), panels = self.plain.axis(), []
        for name, caption in self._captions.items():
            row = self._solution.info.shown.index(name)
            lines = [Line("conditional", x, self.mean[name], band) for band in self._fan(name)]
            lines.append(Line("unconditional", x, self.plain.mean[name]))
            lines += [Line("held", x, self._targets[name], dotted=True)] if name in self._targets else []
            lines = [_cut(line, self._periods) for line in lines]
            panels.append(Panel(caption, lines, self.plain.baseline(row)))
        return Multiples(panels, f"{label} ({self._bands})", self.plain.units).gauged(self.gauges())


def _cut(line: Line, count: int) -> Line:
    band = line.band and (line.band[0][:count], line.band[1][:count])
    return line._replace(x=line.x[:count], y=line.y[:count], band=band)
