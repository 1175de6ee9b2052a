"""The perfect-foresight path as a result."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.model import Point
from lede_cli.errors import LedeError, ModelError, Note, SearchError, UsageError, ignore, lines_of, listing
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import PERCENT
from lede_cli.problem.solving import solve
from lede_cli.problem.start import Start, apply_start
from lede_cli.report.named import positions
from lede_cli.script import path_setup
from lede_cli.script.history_causes import with_history_cause
from lede_cli.script.news import revisions
from lede_cli.script.state import State
from lede_cli.script.steady import point_of
from lede_cli.script.unused import warn_of_erased_changes, warn_of_other_shocks
from lede_cli.solvers.algebra.complementarity import Bounds
from lede_cli.solvers.paths import rule_paths
from lede_cli.solvers.paths.foresight import solve_path
from lede_cli.solvers.paths.linear_foresight import solve_linear_path
from lede_cli.solvers.paths.stacked import Trajectory
from lede_cli.solvers.steady.failure import failing_rows
from lede_cli.solvers.steady.search import search
from lede_cli.solvers.steady.static_system import StaticSystem
from lede_cli.tasks.basis import Basis
from lede_cli.tasks.gauges import path_gauges
from lede_cli.tasks.series import Series, ShockInput, shock_series


def perfect_foresight(
    problem: Problem,
    periods: int | None,
    linear: bool,
    start: Start,
    shocks: ShockInput,
    variables: Iterable[str] | None,
) -> tuple[Series, Trajectory]:
    """The path as a result, and with its history and terminal values. `Model.path` describes the arguments."""
    model, execution, count = problem.model, problem.execution, len(problem.model.variables)
    problem.refuse_under_discretion("perfect-foresight path")
    problem.note_relaxed_regime(warning=True)
    for shock in execution.state.surprises[:1]:
        execution.warn(shock.at, "as in Dynare, a path does not use `shocks(surprise)`; `lede occbin` does")
    rows = positions(variables, model.shown, "variable")
    if periods is not None and periods < 1:
        raise UsageError("the number of periods must be at least 1")
    given = shock_series(shocks, model.names[count:], problem.notify)
    if given and periods is None and not problem.defaults.options.count("periods", 0):
        periods = max(path_setup.DEFAULT_HORIZON, given.periods[-1])
    snapshot = path_setup.snapshot_of(execution)
    trajectory = _at_rest_if_unset(problem, path_setup.trajectory_of(execution, snapshot, periods))
    if problem.command and problem.is_path:
        warn_of_other_shocks(execution, problem.command.keyword)
    warn_of_erased_changes(execution)
    apply_start(problem, trajectory.values[:, : trajectory.before], start)
    if given and given.periods[-1] > trajectory.periods:
        raise ModelError(
            f"the shocks run to period {given.periods[-1]}, past the horizon of {trajectory.periods}; raise --periods"
        )
    for name, column in given.columns.items() if given else ():
        trajectory.values[model.sources[name], trajectory.before - 1 + np.array(given.periods if given else [])] = (
            column
        )

    has_news = bool(snapshot.news) or any(shock.learnt > 1 for shock in snapshot.known_shocks)
    if has_news or (problem.command and "expectation_errors" in problem.command.keyword):
        if linear or problem.defaults.options.flag("linear_approximation"):
            raise ModelError("lede follows news that is learnt later only on a nonlinear path")
        trajectory = _with_news(problem, snapshot, trajectory)
        values = trajectory.values
    elif linear:
        values = _linear(problem.in_levels(), trajectory)
    elif problem.defaults.options.flag("linear_approximation"):
        _warn_of_bounds(problem)
        values = solve_linear_path(model, problem.point, trajectory)
    else:
        values = _nonlinear(problem, trajectory)
    shown, steady = values[:count, trajectory.before - 1 : trajectory.inner.stop], trajectory.steady[:count].copy()
    units = "levels"
    if problem.log or problem.defaults.loglinear:
        logged, base = (
            problem.logged,
            1.0 if problem.defaults.loglinear else problem.point.variables[problem.logged, None],
        )
        shown, units = shown.copy(), "logs" if problem.defaults.loglinear else "log deviations"
        with np.errstate(all="ignore"):
            shown[logged], steady[logged, None] = np.log(shown[logged] / base), np.log(steady[logged, None] / base)
        shown[np.isinf(shown)] = np.nan
        _review_logs(problem, snapshot, shown, rows)
    if problem.is_percent:
        origin = problem.levels if problem.defaults.loglinear else np.where(problem.logged, 0, problem.levels)
        shown, steady, units = 100 * (shown - origin[:, None]), 100 * (steady - origin), PERCENT
    captions = {model.shown[row]: model.caption(model.shown[row]) for row in rows}
    title, span = f"Perfect-foresight path, in {units}", range(trajectory.periods + 1)
    logs = problem.logged[:count] if units != "levels" else np.zeros(count, bool)
    gauges = path_gauges(model.shown, values[:count], logs, problem.is_percent)
    series = Series("path", title, captions, steady[rows], span, lambda: iter([shown[rows].T]), gauges.copy)
    series.basis = Basis({model.shown[row]: bool(logs[row]) for row in rows} if problem.log else {})
    return series, trajectory._replace(values=values)


def _review_logs(problem: Problem, snapshot: State, shown: Array, rows: Indices) -> None:
    """`shown` has the logs of the path."""
    if lost := [problem.model.shown[row] for row in rows if np.isnan(shown[row]).any()]:
        message = f"where the path of {listing(lost)} is not positive it has no log, so those cells are left empty"
        problem.notify(Note(message, warning=True))
    if snapshot.initial is not None and (problem.is_percent or not problem.defaults.loglinear):
        message = "the file has an `endval`, so the deviations are from the final steady state, not the initial one"
        problem.notify(Note(message, warning=True))


def _nonlinear(problem: Problem, trajectory: Trajectory, is_final: bool = True) -> Array:
    execution = problem.execution
    parameters = point_of(execution, execution.state.parameters, trajectory.steady.tolist()).parameters
    bounds = Bounds.of(problem.model, parameters, problem.honours_bounds)
    try:
        values = solve_path(problem.model, parameters, trajectory, bounds, problem.notify)
    except SearchError as error:
        raise with_history_cause(
            error, execution, trajectory, lambda other: solve_path(problem.model, parameters, other, bounds, ignore)
        ) from None
    if is_final:
        _review_end(problem, trajectory._replace(values=values), parameters)
    return values


def _with_news(problem: Problem, snapshot: State, trajectory: Trajectory) -> Trajectory:
    """Each time something is learnt, the rest of the path is solved again from where it stands."""
    values, revised = trajectory.values.copy(), list(revisions(problem.execution, snapshot, trajectory))
    for period, trajectory in revised:
        rest = np.hstack(
            (values[:, period - 1 :][:, : trajectory.before], trajectory.values[:, trajectory.before + period - 1 :])
        )
        values[:, period - 1 :] = _nonlinear(
            problem, trajectory._replace(values=rest), is_final=period == revised[-1][0]
        )
    return trajectory._replace(values=values)


def _warn_of_bounds(problem: Problem) -> None:
    if bounded := problem.model.bounded:
        problem.notify(
            Note("a linear path ignores the model's bounds", problem.model.labels[bounded[0][0]].place, True)
        )


def _at_rest_if_unset(problem: Problem, trajectory: Trajectory) -> Trajectory:
    """A file that sets up no path has only guesses in its initval, so the path runs to and from the steady state."""
    state, count = problem.execution.state, len(problem.model.variables)
    if state.set_up or state.initial or state.series or problem.is_path:
        return trajectory
    steady = problem.point.variables
    trajectory.values[:count, trajectory.before * (state.history is not None) :] = steady[:, None]
    trajectory.steady[:count] = steady
    return trajectory


def _linear(problem: Problem, trajectory: Trajectory) -> Array:
    """Backward from the history and forward from the known shocks, around the terminal steady state."""
    model, rule, timing = problem.model, solve(problem, repairs=True).rule, problem.model.timing
    count, lag = len(model.variables), trajectory.before
    _warn_of_bounds(problem)
    steady = problem.point.levels[:, None]
    gaps = np.pad(trajectory.values - steady, ((0, 0), (0, lag)))
    forcing = rule_paths.known_forcing(model, problem.point, gaps[count:], lag, trajectory.periods + lag)
    sources = timing.sources[rule.lagged]
    start = np.where(sources < count, gaps[sources, lag - 1 + timing.offsets[rule.lagged]], 0)
    values = trajectory.values.copy()
    path = rule_paths.driven(rule, start, rule_paths.anticipated(problem.system, rule, forcing))
    values[:count, trajectory.inner] = path[: trajectory.periods, :count].T + steady[:count]
    return values


def _review_end(problem: Problem, trajectory: Trajectory, parameters: Array) -> None:
    """With leads, the terminal values shape the whole path, so they had better be where the model is going."""
    model, count = problem.model, len(problem.model.variables)
    # Under `differentiate_forward_vars` only changes have leads, and their terminal values are 0.
    led = {source for _, _, source, shift in model.dynamic_entries if shift > 0 and source < count}
    if all(model.names[source].startswith("diff(") for source in led):
        return
    terminal = trajectory.values[:, -1]
    system = StaticSystem(model, Point(terminal[:count], terminal[count:], parameters), effort=0.1)
    bounds = Bounds.of(model, parameters, problem.honours_bounds)
    sides = system.sides(terminal[:count])
    sides[:, 1] = sides[:, 0] - bounds.folded(sides[:, :1] - sides[:, 1:], terminal[:, None])[0][:, 0]
    if (failing := np.flatnonzero(failing_rows(sides))).size:
        lines = lines_of(model.labels[model.static_rows[row]].place for row in failing)
        message = f"the terminal values are no steady state ({lines} would not hold)"
        try:
            steady = search(system, ignore)[: len(model.shown)]
            moved = [
                f"{name} = {new:.5g}" for name, new, old in zip(model.shown, steady, terminal) if abs(new - old) > 1e-9
            ]
            message += f", which would be {listing(moved, quote='')}. Put `steady;` after the last initval or endval"
        except LedeError:
            pass
        return problem.notify(Note(message, warning=True))
    gaps = np.abs(trajectory.values[:count, : trajectory.inner.stop] - terminal[:count, None])[: len(model.shown)]
    short = gaps[:, -1] > np.maximum(5e-3 * gaps.max(axis=1), 1e-6 * (1 + np.abs(terminal[: len(gaps)])))
    if short.any():
        names = listing((model.shown[row] for row in np.flatnonzero(short)), 5)
        message = f"by period {trajectory.periods} the path has not reached its terminal values ({names})"
        problem.notify(
            Note(f"{message}: the horizon may be too short, or a unit root moves them for good", warning=True)
        )
