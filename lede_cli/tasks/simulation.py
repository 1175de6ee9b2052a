"""Simulated histories of a solution."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array
from lede_cli.errors import LimitError, Note, Place, UsageError
from lede_cli.problem.solved import RuleInfo, SolvedModel
from lede_cli.problem.start import Start, initial_states
from lede_cli.report.named import Names, positions
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.tasks.basis import Basis
from lede_cli.tasks.gauges import level_gauges
from lede_cli.tasks.series import Series, ShockInput, level_units, shock_series

_CELLS_AT_ONCE = 100_000


def simulate(
    solution: SolvedModel,
    periods: int | None,
    seed: int,
    burn: int,
    shocks: ShockInput,
    start: Start,
    variables: Names,
    among: Sequence[str] = (),
) -> Series:
    """z(t) = A z(t−1) + B ε(t), in levels. `Solution.simulate` describes the arguments."""
    info = solution.info
    rows = positions(variables, info.shown, "variable")
    given = shock_series(shocks, info.shocks, info.notify)
    length = (given.periods[-1] if given else 200) if periods is None else periods
    if length < 1 or burn < 0 or seed < 0:
        raise UsageError("a simulation needs at least 1 period, and a seed and a burn-in that are not negative")
    if (length + burn) * len(solution.variables) > limits.SIMULATED_CELLS:
        raise LimitError(f"periods times variables is over the limit of {limits.SIMULATED_CELLS:,} for a simulation")
    factor = _shared_factor(info, among) if burn or not given else np.zeros((len(info.shocks),) * 2)
    if not given and not factor.any():
        info.notify(Note("no shock has a variance, so nothing is drawn; give one in a shocks block, or with --std"))
    if problem := info.problem:
        if given and problem.point.exogenous.any():
            problem.notify(Note("the shocks given are added to their levels in initval", warning=True))
        if problem.execution.state.known_shocks:
            problem.notify(Note("a simulation leaves out the shocks that the file announces; `lede path` has them"))
    table = np.zeros((given.periods[-1] if given else 0, len(info.shocks)))
    for name, column in given.columns.items() if given else ():
        table[np.array(given.periods if given else []) - 1, info.shocks.index(name)] = column
    first, (offsets, units) = initial_states(info, solution.rule.lagged, start), level_units(info)
    batch = max(_CELLS_AT_ONCE // len(solution.variables), 100)

    def parts() -> Iterator[Array]:
        draw, advance = sampler(solution, seed, factor, first, among), solution.stepper(first)
        for begin in range(0, burn, batch):
            advance(draw(min(batch, burn - begin)))
        for begin in range(0, length, batch):
            count, known = min(batch, length - begin), table[begin : begin + batch]
            innovations = np.pad(known[:count], ((0, max(count - len(known), 0)), (0, 0))) if given else draw(count)
            yield advance(innovations)[:, rows] * info.scale + offsets[rows]

    title, gauges = f"Simulation, in {units}", partial(level_gauges, solution, rows)
    work = (length + burn) * len(solution.variables) * solution.order**2
    series = Series("simulation", title, info.captions(rows), offsets[rows], range(1, length + 1), parts, gauges, work)
    series.basis = Basis.of(info, rows)
    return series


def _shared_factor(info: RuleInfo, among: Sequence[str]) -> Array:
    """Cholesky's in the order of `among`, so that the order in which a file declares its shocks changes no draw."""
    order = [info.shocks.index(name) for name in dict.fromkeys((*among, *info.shocks)) if name in info.shocks]
    factor, places = np.zeros((len(order),) * 2), np.ix_(order, order)
    factor[places] = cholesky(info.covariance()[places])
    return factor


def explosion_warning(period: int, cure: str, place: Place | None) -> Note:
    return Note(f"the unpruned simulation explodes by period {period}; to keep it stable, {cure}", place, warning=True)


def sampler(
    solution: SolvedModel, seed: int, factor: Array, start: Array, among: Sequence[str] = ()
) -> Callable[[int], Array]:
    """A function that draws the next so many periods' shocks: normal, or whatever takes a chain to its next state.

    A number is drawn for each of `among` too, so that models with other shocks get the same draws for those they share.
    """
    drawn = list(dict.fromkeys((*among, *solution.shocks)))
    own = [drawn.index(name) for name in solution.shocks] if among else slice(None)
    generator, problem = np.random.default_rng(seed), solution.info.problem
    walks = []
    for stand_in in problem.model.chains if problem else ():
        assert problem is not None
        variable = problem.model.sources[stand_in.variable]
        mean, persistence = problem.point.parameters[[problem.model.parameter_numbers[name] for name in stand_in[2:]]]
        gap = float(start[solution.rule.lagged == variable].sum())
        level = mean * np.exp(gap) if problem.logged[variable] else mean + gap
        walk = problem.execution.state.chains[stand_in.variable].walker(generator.spawn(1)[0], level if gap else None)
        walks.append((solution.shocks.index(stand_in.shock), walk, mean, persistence, [gap * problem.units[variable]]))

    def draw(periods: int) -> Array:
        shocks = generator.standard_normal((periods, len(drawn)))[:, own] @ factor.T
        for column, walk, mean, persistence, last in walks:
            gaps = np.concatenate((last, walk(periods) - mean))
            shocks[:, column], last[0] = gaps[1:] - persistence * gaps[:-1], gaps[-1]
        return shocks

    return draw
