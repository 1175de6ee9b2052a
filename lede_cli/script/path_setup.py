"""The history, shocks and terminal values that a file lays out for a perfect-foresight path."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array
from lede_cli.errors import LedeError, LimitError, ModelError
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.script import series, unused
from lede_cli.script.execution import Execution
from lede_cli.script.options import Options
from lede_cli.script.path_arrays import path_arrays, take_arrays
from lede_cli.script.state import Scalar, State
from lede_cli.script.steady import adopt_parameters, apply_formulas, is_stated, point_of, steady_state
from lede_cli.solvers.paths.stacked import Trajectory
from lede_cli.solvers.steady.static_system import StaticSystem

DEFAULT_HORIZON = 200


def set_up(execution: Execution, command: s.Command | None = None) -> None:
    """`perfect_foresight_setup`: later statements do not change the path, but MATLAB lines may edit its arrays."""
    state = execution.state
    if (
        command
        and "datafile" in command.options
        and command.keyword != "perfect_foresight_with_expectation_errors_setup"
    ):
        series.load_trajectory(execution, command)
    state.overruled = []
    if is_stated(execution):
        # Dynare evaluates the formulas here, in place of the values of the last initval or endval.
        try:
            stated = _stated_levels(execution)
            state.overruled = unused.overruled_levels(execution, stated)
            state.levels[: len(stated)] = stated
        except LedeError as error:
            state.lost["path"] = Unknown("", "", failure=error)
    state.set_up = None
    state.set_up, state.arrays = state.copy(), None
    if command:
        execution.put_results(functools.partial(_with_arrays, execution.copy()))


def _with_arrays(execution: Execution, results: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    try:
        arrays = path_arrays(execution.model, _laid_out(execution, execution.state, horizon(execution)))
    except LedeError as error:
        arrays = dict.fromkeys(
            ("endo_simul", "exo_simul"), Unknown("oo_.endo_simul", "could not be set up", failure=error)
        )
    return {**results, **arrays}, {}


def _stated_levels(execution: Execution) -> list[Scalar]:
    levels = execution.state.levels.copy()
    if execution.model.conditions:
        adopt_parameters(execution, point := steady_state(execution))
        return point.variables.tolist()
    apply_formulas(execution, execution.state.parameters, levels)
    return levels[: len(execution.model.variables)]


def horizon(execution: Execution) -> int:
    return Options(execution).count("periods", 0) or DEFAULT_HORIZON


def snapshot_of(execution: Execution) -> State:
    """The state at the path's setup; if the file has none, the present one."""
    state = execution.state
    if state.set_up is not None:
        return state.set_up
    set_up(execution)
    snapshot, state.set_up = state.set_up, None
    assert snapshot is not None
    return snapshot


def trajectory_of(execution: Execution, snapshot: State, periods: int | None) -> Trajectory:
    state = execution.state
    execution.require_part("path", "the path")
    if state.set_up and not snapshot.series:
        for at, message in snapshot.overruled:
            execution.warn(at, message)
    unused.warn_of_late_blocks(execution, snapshot)
    if not state.arrays:
        return _laid_out(execution, snapshot, periods or horizon(execution))
    trajectory = _laid_out(execution, snapshot, horizon(execution), with_shocks=False)
    if periods not in (None, trajectory.periods):
        raise ModelError("the file edits oo_.endo_simul or oo_.exo_simul for another horizon than this one")
    take_arrays(execution.model, trajectory, *state.arrays)
    return trajectory


def _completed(execution: Execution, levels: list[Scalar]) -> Array:
    point = point_of(execution, execution.state.parameters, levels)
    return np.concatenate((StaticSystem(execution.model, point).completed(point.variables), point.exogenous))


def history_of(execution: Execution, state: State, before: int) -> Array | None:
    """`histval` for periods 1 − before to 0. What it leaves out is 0, as in Dynare."""
    if "history" in state.lost:
        raise state.lost["history"].error("the starting point")
    if state.history is None:
        return None
    history = np.zeros((len(execution.model.names), before))
    for (source, period), value in zip(state.history, execution.require(list(state.history.values()), "histval")):
        if period > -before:
            history[source, before - 1 + period] = value
    return history


def _laid_out(execution: Execution, state: State, periods: int, with_shocks: bool = True) -> Trajectory:
    lag, after = execution.model.reach
    before = max(lag, 1)
    if periods * len(execution.model.names) > limits.PATH_CELLS:
        raise LimitError(f"periods times variables is over the limit of {limits.PATH_CELLS:,} for a path")
    terminal = _completed(execution, state.levels)
    values = np.repeat(terminal[:, None], before + periods + after, axis=1)
    history = history_of(execution, state, before)
    if state.series:
        series.lay_out(execution, state.series, values[:, before - lag :])
        for at in list(state.written.values())[:1] if state.initial else ():
            execution.warn(at, f"the path takes its values from {state.series.name}, not from initval and endval")
    elif history is not None and state.initial is not None:
        raise ModelError("histval and endval cannot be used together: with histval, initval gives the terminal values")
    if history is not None or (state.initial is not None and not state.series):
        values[:, :before] = _completed(execution, state.initial or [])[:, None] if history is None else history
    if with_shocks:
        apply_known_shocks(execution, state, values[:, before : before + periods], strict=True)
    # `steady_state()` is read when the path is solved, so a `steady` after the setup counts.
    if any(shift is None for _, shift in execution.model.arguments):
        terminal = _completed(execution, execution.state.levels)
    return Trajectory(values, before, after, terminal)


def apply_known_shocks(execution: Execution, state: State, values: Array, strict: bool) -> None:
    """`values` has a column for each period from 1. Unless `strict`, later shocks are left out."""
    periods = values.shape[1]
    for shock in (shock for shock in state.known_shocks if shock.learnt == 1):
        if strict and shock.last > periods:
            raise execution.script.error(
                shock.at, f"this shock in period {shock.last} is past the horizon of {periods}"
            )
        if shock.first < 1:
            execution.warn(shock.at, "a shock in period 0 has no effect; set it in histval")
        dates = np.arange(max(shock.first, 1), min(shock.last, periods) + 1)
        given = shock.values[dates - shock.first] if len(shock.values) > 1 else shock.values
        values[shock.source, dates - 1] = given * (values[shock.source, dates - 1] if shock.scales else 1)
