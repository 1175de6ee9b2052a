"""Simulations, forecasts and the state-space form of a solution."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from lede_cli import limits
from lede_cli.analysis import paths
from lede_cli.analysis.responses import cholesky, propagate
from lede_cli.api.named import Named, check_cells, picked, positions
from lede_cli.api.series import Series, ShockInput, Start, initial_states, level_units, shock_series
from lede_cli.arrays import Array
from lede_cli.errors import LimitError, Note, UsageError
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.table import Report, Rows, Table, matrix_table
from lede_cli.script.course import apply_known_shocks

if TYPE_CHECKING:
    from lede_cli.api.solution import Solution

Names = Iterable[str] | None
_CELLS_AT_ONCE = 100_000


def simulate(
    solution: Solution, periods: int | None, seed: int, burn: int, shocks: ShockInput, start: Start, variables: Names
) -> Series:
    setting = solution.setting
    rows = positions(variables, setting.shown, "variable")
    given = shock_series(shocks, setting.shocks, setting.notify)
    length = (given.periods[-1] if given else 200) if periods is None else periods
    if length < 1 or burn < 0 or seed < 0:
        raise UsageError("a simulation needs at least 1 period, and a seed and a burn-in that are not negative")
    if (length + burn) * len(solution.variables) > limits.SIMULATED_CELLS:
        raise LimitError(f"periods times variables is over the limit of {limits.SIMULATED_CELLS:,} for a simulation")
    factor = cholesky(setting.covariance()) if burn or not given else np.zeros((len(setting.shocks),) * 2)
    if not given and not factor.any():
        setting.notify(Note("no shock has a variance, so nothing is drawn; give one in a shocks block, or with --std"))
    if case := setting.case:
        if given and case.point.exogenous.any():
            case.notify(Note("the shocks given are added to their levels in initval", warning=True))
        if case.context.state.known_shocks:
            case.notify(Note("a simulation leaves out the shocks that the file announces; `lede path` has them"))
    table = np.zeros((given.periods[-1] if given else 0, len(setting.shocks)))
    for name, column in given.columns.items() if given else ():
        table[np.array(given.periods if given else []) - 1, setting.shocks.index(name)] = column
    first, (offsets, units) = initial_states(setting, solution.rule.lagged, start), level_units(setting)
    batch = max(_CELLS_AT_ONCE // len(solution.variables), 100)

    def parts() -> Iterator[Array]:
        draw, advance = _sampler(solution, seed, factor, first), solution.stepper(first)
        for begin in range(0, burn, batch):
            advance(draw(min(batch, burn - begin)))
        for begin in range(0, length, batch):
            count, known = min(batch, length - begin), table[begin : begin + batch]
            innovations = np.pad(known[:count], ((0, max(count - len(known), 0)), (0, 0))) if given else draw(count)
            yield advance(innovations)[:, rows] + offsets[rows]

    return Series(
        "simulation", f"Simulation, in {units}", setting.captions(rows), offsets[rows], range(1, length + 1), parts
    )


def _sampler(solution: Solution, seed: int, factor: Array, start: Array) -> Callable[[int], Array]:
    """A function that draws the next so many periods' shocks: normal, or whatever takes a chain to its next state."""
    generator, case = np.random.default_rng(seed), solution.setting.case
    walks = []
    for stand_in in case.model.chains if case else ():
        assert case is not None
        variable = case.model.sources[stand_in.variable]
        mean, persistence = case.point.parameters[[case.model.parameter_numbers[name] for name in stand_in[2:]]]
        gap = float(start[solution.rule.lagged == variable].sum())
        level = mean * np.exp(gap) if case.logged[variable] else mean + gap
        walk = case.context.state.chains[stand_in.variable].walker(generator.spawn(1)[0], level if gap else None)
        walks.append((solution.shocks.index(stand_in.shock), walk, mean, persistence, [gap * case.units[variable]]))

    def draw(periods: int) -> Array:
        shocks = generator.standard_normal((periods, len(factor))) @ factor.T
        for column, walk, mean, persistence, last in walks:
            gaps = np.concatenate((last, walk(periods) - mean))
            shocks[:, column], last[0] = gaps[1:] - persistence * gaps[:-1], gaps[-1]
        return shocks

    return draw


class Forecast:
    """`mean`, `std_error`, `lower` and `upper` give paths from period 1, as in `forecast.mean["y"]`."""

    def __init__(self, solution: Solution, periods: int, start: Start, level: float, variables: Names) -> None:
        setting, rule = solution.setting, solution.rule
        rows = positions(variables, setting.shown, "variable")
        check_cells(periods, len(rule.impact), len(setting.shocks) + 4)
        if not 0 < level < 1:
            raise UsageError("the level of a forecast band must be between 0 and 1, such as 0.9")
        offsets, self._units = level_units(setting)
        pushes = _announced(solution, periods)
        mean = (
            paths.driven(rule, initial_states(setting, rule.lagged, start), pushes)[:periods, rows] + offsets[rows]
        ).T
        with np.errstate(all="ignore"):
            responses = propagate(rule, rule.impact @ cholesky(setting.covariance()), periods, rows)
            errors = np.sqrt((responses**2).sum(axis=2).cumsum(axis=0)).T
            half = statistics.NormalDist().inv_cdf(0.5 + level / 2) * errors
            parts = [
                Named(part, variable=picked(setting.shown, rows)) for part in (mean, errors, mean - half, mean + half)
            ]
        self.mean, self.std_error, self.lower, self.upper = parts
        self.level = level
        self._captions, self._baselines, self._periods = setting.captions(rows), offsets[rows], periods

    def report(self) -> Report:
        columns = ["mean", "std_error", "lower", "upper"]

        def parts() -> Iterator[Rows]:
            for name in self._captions:
                keys = [(name, period + 1) for period in range(self._periods)]
                yield Rows(keys, np.column_stack([getattr(self, column)[name] for column in columns]))

        def picture() -> Multiples:
            x, panels = np.arange(1, self._periods + 1), []
            for (name, caption), baseline in zip(self._captions.items(), self._baselines.tolist()):
                mean, half = self.mean[name], self.upper[name] - self.mean[name]
                # The inner band of the fan is one standard error, unless the outer one is narrower.
                bands = [(mean - width, mean + width) for width in (half, np.minimum(half, self.std_error[name]))]
                panels.append(Panel(caption, [Line("", x, mean, band) for band in bands], baseline))
            return Multiples(
                panels, f"periods ahead (bands: one standard error, and {100 * self.level:g}%)", self._units
            )

        lead = f"In {self._units}, with a {100 * self.level:g}% band for the shocks to come."
        return Report(
            [Table("forecast", "Forecast of", ["variable", "period"], columns, parts, grouped=True)], [lead], picture
        )


def _announced(solution: Solution, periods: int) -> Array:
    """What the announced values of `varexo_det` shocks add to each period, for at least this many periods."""
    case, size = solution.setting.case, len(solution.rule.impact)
    first = len(case.model.variables) + len(case.model.shocks) if case else 0
    announced = [shock for shock in case.context.state.known_shocks if shock.source >= first] if case else []
    if not case or not announced:
        return np.zeros((periods, size))
    if solution.setting.choice:
        raise UsageError("a forecast with announced `varexo_det` shocks needs the unique stable solution")
    case.context.require_part("path", "the forecast")
    model, (lag, lead) = case.model, case.model.reach
    horizon = max(periods, *(shock.last + lag for shock in announced))
    check_cells(horizon, size)
    steady = case.point.levels[:, None]
    values = np.repeat(steady, lag + horizon + lead, axis=1)
    apply_known_shocks(case.context, case.context.state, values[:, lag:], strict=False)
    values[:first] = steady[:first]
    forcing = paths.known_forcing(model, case.point, (values - steady)[len(model.variables) :], lag, horizon)
    return paths.anticipated(case.system, solution.rule, forcing)


class StateSpace:
    """x(t+1) = A x(t) + C w(t+1) and y(t) = G x(t). x is yesterday's states and today's shocks; w has unit variance."""

    def __init__(self, solution: Solution, variables: Names) -> None:
        setting, rule = solution.setting, solution.rule
        rows, count = positions(variables, setting.shown, "variable"), len(setting.shocks)
        whole = np.hstack((rule.transition, rule.impact))
        self.A = np.pad(whole[rule.lagged], ((0, count), (0, 0)))
        self.C = np.vstack((np.zeros((len(rule.lagged), count)), cholesky(setting.covariance())))
        self.G = whole[rows]
        self.states = setting.states + setting.shocks
        self.shocks = setting.shocks
        self.variables = picked(setting.shown, rows)
        self._units = solution.units

    def report(self, shocks: Names = None) -> Report:
        chosen = positions(shocks, self.shocks, "shock")
        tables = [
            matrix_table("A", "A", "row", self.states, self.states, self.A.view),
            matrix_table("C", "C", "row", self.states, picked(self.shocks, chosen), self.C[:, chosen].view),
            matrix_table("G", "G", "row", self.variables, self.states, self.G.view),
        ]
        return Report(
            tables, [f"x' = A x + C w' and y = G x, in {self._units} from the steady state; w has unit variance."]
        )
