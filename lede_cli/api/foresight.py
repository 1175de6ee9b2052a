"""The perfect-foresight path as a result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.analysis import paths
from lede_cli.api.named import positions
from lede_cli.api.series import Series, ShockInput, Start, apply_start, shock_series
from lede_cli.arrays import Array
from lede_cli.compiled.model import Point
from lede_cli.errors import LedeError, ModelError, Note, UsageError, ignore, lines_of, listing
from lede_cli.script import course as courses
from lede_cli.script.news import revisions
from lede_cli.script.state import State
from lede_cli.script.steady import point_of
from lede_cli.script.unused import warn_of_other_shocks
from lede_cli.solvers.complementarity import Bounds
from lede_cli.solvers.foresight import Course, solve_path
from lede_cli.solvers.linear_path import solve_linear_path
from lede_cli.solvers.static_system import StaticSystem
from lede_cli.solvers.steady_failure import failing_rows
from lede_cli.solvers.steady_search import search

if TYPE_CHECKING:
    from lede_cli.api.case import Case


def perfect_foresight(
    case: Case, periods: int | None, linear: bool, start: Start, shocks: ShockInput, variables: Iterable[str] | None
) -> tuple[Series, Course]:
    model, context, count = case.model, case.context, len(case.model.variables)
    case.refuse_under_discretion("perfect-foresight path")
    rows = positions(variables, model.shown, "variable")
    if periods is not None and periods < 1:
        raise UsageError("the number of periods must be at least 1")
    given = shock_series(shocks, model.names[count:], case.notify)
    if given and periods is None and not case.defaults.options.count("periods", 0):
        periods = max(courses.DEFAULT_HORIZON, given.periods[-1])
    snapshot = courses.snapshot_of(context)
    course = _at_rest_if_unset(case, courses.course_of(context, snapshot, periods))
    if case.command and case.is_path:
        warn_of_other_shocks(context, case.command.keyword)
    apply_start(case, course.values[:, : course.before], start)
    if given and given.periods[-1] > course.periods:
        raise ModelError(
            f"the shocks run to period {given.periods[-1]}, past the horizon of {course.periods}; raise --periods"
        )
    for name, column in given.columns.items() if given else ():
        course.values[model.sources[name], course.before - 1 + np.array(given.periods if given else [])] = column

    has_news = bool(snapshot.news) or any(shock.learnt > 1 for shock in snapshot.known_shocks)
    if has_news or (case.command and "expectation_errors" in case.command.keyword):
        if linear or case.defaults.options.flag("linear_approximation"):
            raise ModelError("lede follows news that is learnt later only on a nonlinear path")
        course = _with_news(case, snapshot, course)
        values = course.values
    elif linear:
        values = _linear(case.in_levels(), course)
    elif case.defaults.options.flag("linear_approximation"):
        _warn_of_bounds(case)
        values = solve_linear_path(model, case.point, course)
    else:
        values = _nonlinear(case, course)
    shown, steady = values[:count, course.before - 1 : course.inner.stop], course.steady[:count].copy()
    units = "levels"
    if case.log or case.defaults.loglinear:
        logged, base = case.logged, 1.0 if case.defaults.loglinear else case.point.variables[case.logged, None]
        shown, units = shown.copy(), "logs" if case.defaults.loglinear else "log deviations"
        with np.errstate(all="ignore"):
            shown[logged], steady[logged, None] = np.log(shown[logged] / base), np.log(steady[logged, None] / base)
        shown[np.isinf(shown)] = np.nan
    captions = {model.shown[row]: model.caption(model.shown[row]) for row in rows}
    title, span = f"Perfect-foresight path, in {units}", range(course.periods + 1)
    series = Series("path", title, captions, steady[rows], span, lambda: iter([shown[rows].T]))
    return series, course._replace(values=values)


def _nonlinear(case: Case, course: Course, is_final: bool = True) -> Array:
    context = case.context
    parameters = point_of(context, context.state.parameters, course.steady.tolist()).parameters
    bounds = Bounds.of(case.model, parameters, case.honours_bounds)
    values = solve_path(case.model, parameters, course, bounds, case.notify)
    if is_final:
        _review_end(case, course._replace(values=values), parameters)
    return values


def _with_news(case: Case, snapshot: State, course: Course) -> Course:
    """Each time something is learnt, the rest of the path is solved again from where it stands."""
    values, revised = course.values.copy(), list(revisions(case.context, snapshot, course))
    for period, course in revised:
        rest = np.hstack((values[:, period - 1 :][:, : course.before], course.values[:, course.before + period - 1 :]))
        values[:, period - 1 :] = _nonlinear(case, course._replace(values=rest), is_final=period == revised[-1][0])
    return course._replace(values=values)


def _warn_of_bounds(case: Case) -> None:
    if bounded := case.model.bounded:
        case.notify(Note("a linear path ignores the model's bounds", case.model.labels[bounded[0][0]].place, True))


def _at_rest_if_unset(case: Case, course: Course) -> Course:
    """A file that sets up no path has only guesses in its initval, so the path runs to and from the steady state."""
    state, count = case.context.state, len(case.model.variables)
    if state.set_up or state.initial or state.series or case.is_path:
        return course
    steady = case.point.variables
    course.values[:count, course.before * (state.history is not None) :] = steady[:, None]
    course.steady[:count] = steady
    return course


def _linear(case: Case, course: Course) -> Array:
    """Backward from the history and forward from the known shocks, around the terminal steady state."""
    model, rule, timing = case.model, case.solve(repairs=True).rule, case.model.timing
    count, lag = len(model.variables), course.before
    _warn_of_bounds(case)
    steady = case.point.levels[:, None]
    gaps = np.pad(course.values - steady, ((0, 0), (0, lag)))
    forcing = paths.known_forcing(model, case.point, gaps[count:], lag, course.periods + lag)
    sources = timing.sources[rule.lagged]
    start = np.where(sources < count, gaps[sources, lag - 1 + timing.offsets[rule.lagged]], 0)
    values = course.values.copy()
    path = paths.driven(rule, start, paths.anticipated(case.system, rule, forcing))
    values[:count, course.inner] = path[: course.periods, :count].T + steady[:count]
    return values


def _review_end(case: Case, course: Course, parameters: Array) -> None:
    """With leads, the terminal values shape the whole path, so they had better be where the model is going."""
    model, count = case.model, len(case.model.variables)
    # Under `differentiate_forward_vars` only changes have leads, and their terminal values are 0.
    led = {source for _, _, source, shift in model.dynamic_entries if shift > 0 and source < count}
    if all(model.names[source].startswith("diff(") for source in led):
        return
    terminal = course.values[:, -1]
    system = StaticSystem(model, Point(terminal[:count], terminal[count:], parameters), effort=0.1)
    bounds = Bounds.of(model, parameters, case.honours_bounds)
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
        return case.notify(Note(message, warning=True))
    gaps = np.abs(course.values[:count, : course.inner.stop] - terminal[:count, None])[: len(model.shown)]
    short = gaps[:, -1] > np.maximum(5e-3 * gaps.max(axis=1), 1e-6 * (1 + np.abs(terminal[: len(gaps)])))
    if short.any():
        names = listing((model.shown[row] for row in np.flatnonzero(short)), 5)
        message = f"by period {course.periods} the path has not reached its terminal values ({names})"
        case.notify(Note(f"{message}: the horizon may be too short, or a unit root moves them for good", warning=True))
