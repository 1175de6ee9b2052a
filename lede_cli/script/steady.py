"""The steady state at a script's current values: from the file's formulas, or by search."""

from __future__ import annotations

import contextlib
import math
import os
from typing import cast

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import Point
from lede_cli.errors import (
    LedeError,
    ModelError,
    Note,
    SteadyStateError,
    ignore,
    lines_of,
    listing,
    raise_all,
)
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.script.formulas import run_formulas
from lede_cli.script.options import Options
from lede_cli.script.state import NOT_REAL, Scalar
from lede_cli.script.unused import warn_of_overruled_parameters
from lede_cli.solvers.steady.bounds import at_bounds, presses_on_bounds
from lede_cli.solvers.steady.failure import ACCEPTED_RESIDUAL, check_stated, failing_rows
from lede_cli.solvers.steady.free_levels import anchored, free_levels
from lede_cli.solvers.steady.search import search, solve_directly
from lede_cli.solvers.steady.static_system import StaticSystem

_INSTRUMENT_ROUNDS = 50
_MOST_KEPT = 50
_TOLERANCES = ("tolf", "solve_tolf", "dynatol.f")


def steady_state(execution: Execution) -> Point:
    """Found once for each set of values, since `steady;` and the command after it ask for the same."""
    state, found = execution.state, execution.steady_states
    # MATLAB code that has run since may have changed what a program or a helper reads.
    turn = (
        execution.workspace().turns
        if execution.has_workspace() and (execution.script.programs or is_stated(execution))
        else 0
    )
    key = (*state.parameters, *state.levels, (turn, state.options.get("nocheck")))
    if len(found) > _MOST_KEPT:
        found.clear()
    if key not in found:
        try:
            found[key] = point = _steady_state(execution)
            found[(*state.parameters, *point.variables.tolist(), *point.exogenous.tolist(), key[-1])] = point
        except LedeError as error:
            found[key] = error
    if isinstance(found[key], LedeError):
        raise found[key]
    return found[key]


def adopt(execution: Execution, point: Point) -> None:
    """Make the steady state the script's current values, as `steady;` does."""
    execution.state.levels[: len(point.variables)] = point.variables.tolist()
    adopt_parameters(execution, point)


def adopt_parameters(execution: Execution, point: Point) -> None:
    execution.state.parameters[:] = _merged(execution.state.parameters, point.parameters)


def _merged(parameters: list[Scalar], values: Array) -> list[Scalar]:
    return [old if math.isnan(new) else new for old, new in zip(parameters, values.tolist())]


def program_of(execution: Execution) -> str | None:
    """The path of `NAME_steadystate.m`. As in Dynare, a `steady_state_model` block goes before it."""
    script = execution.script
    if script.formulas is not None or not (execution.has_workspace() or script.has_steady_program):
        return None
    return execution.workspace().files.program(f"{script.stem}_steadystate")


def is_stated(execution: Execution) -> bool:
    """Whether the user gives the steady state, by formulas or by a program."""
    return execution.script.formulas is not None or program_of(execution) is not None


def starting_levels(execution: Execution) -> list[Scalar]:
    """The file's guesses, with each Markov chain at its mean."""
    model, state, levels = execution.model, execution.state, execution.state.levels.copy()
    for chain in model.chains:
        levels[model.sources[chain.variable]] = state.parameters[model.parameter_numbers[chain.mean]]
    return levels


def _steady_state(execution: Execution) -> Point:
    model = execution.model
    parameters, levels = execution.state.parameters.copy(), starting_levels(execution)
    if is_stated(execution):
        try:
            return _stated(execution, parameters, levels)
        except SteadyStateError as error:
            raise _with_cause(execution, error, parameters, levels) from None
    # With a neighbour's steady state at hand, this is one point of many, and must fail fast.
    system = StaticSystem(
        model, point_of(execution, parameters, levels), effort=1.0 if execution.guess is None else 0.02
    )
    if model.linear and (values := solve_directly(system)) is not None:
        return system.at(values)
    try:
        return system.at(_with_guessed_levels(execution, system, _searched(execution, system)))
    except SteadyStateError as error:
        if model.bounded:
            with contextlib.suppress(SteadyStateError):
                if presses_on_bounds(system, point := at_bounds(model, system.point, effort=0.2)[1]):
                    execution.notify(Note("the steady state is at this bound", model.labels[model.bounded[0][0]].place))
                    return point
        raise _with_cause(execution, error, parameters, levels) from None


def _with_cause(
    execution: Execution, error: SteadyStateError, parameters: list[Scalar], levels: list[Scalar]
) -> LedeError:
    """The same failure, told from its likeliest cause. One point of many must fail fast, and nobody reads why."""
    found = execution.steady_states
    if execution.guess is not None or execution.notify is ignore or any(error is old for old in found.values()):
        return error
    # A failed `steady;` and the command after it fail alike.
    if (key := (*parameters, str(error))) not in found:
        if is_stated(execution):
            from lede_cli.script.formula_causes import with_stated_cause

            found[key] = with_stated_cause(error, execution, parameters, levels)
        else:
            from lede_cli.script.search_causes import with_search_cause

            found[key] = with_search_cause(error, execution, point_of(execution, parameters, levels))
    return cast(LedeError, found[key])


def _searched(execution: Execution, system: StaticSystem) -> Array:
    if execution.guess is not None and execution.guess.size and system.residuals(system.point.variables).any():
        with contextlib.suppress(SteadyStateError):
            return search(StaticSystem(system.model, system.at(execution.guess), effort=0.02), ignore, quick=True)
    return search(system, execution.notify)


def _with_guessed_levels(execution: Execution, system: StaticSystem, values: Array) -> Array:
    model, guess = system.model, system.point.variables
    if model.under_discretion:
        return values
    if np.array_equal(values, guess):
        return values
    if not (free := free_levels(system, values, execution.notify)):
        return values
    names = listing(model.names[index] for index in free)
    values = anchored(system, values, free)
    if not model.linear:
        execution.notify(Note(f"the steady state is not unique: the level of {names} rests on its starting value"))
    return values


def point_of(execution: Execution, parameters: list[Scalar], levels: list[Scalar]) -> Point:
    """The values as arrays. Only a parameter that no equation uses may be unknown."""
    model = execution.model
    errors = []
    for number in model.used_parameters:
        value, declared = parameters[number], model.parameters[number]
        if isinstance(value, Unknown):
            error = value.error("the model")
            errors.append(error if error.place else ModelError(error.message, declared.place, error.details))
    raise_all(list({error.place: error for error in reversed(errors)}.values())[::-1][:5])
    values = execution.require(levels, "the steady state")
    numbers = np.array([math.nan if isinstance(value, Unknown) else value for value in parameters])
    return Point(values[: len(model.variables)], values[len(model.variables) :], numbers)


def apply_formulas(execution: Execution, parameters: list[Scalar], levels: list[Scalar]) -> None:
    """Run `steady_state_model`, or else the steady-state program, on the two lists."""
    if program := program_of(execution):
        from lede_cli.script.steady_program import run_program

        return run_program(execution, program, parameters, levels)
    run_formulas(execution, parameters, levels)


def _by_formulas(execution: Execution, parameters: list[Scalar], levels: list[Scalar]) -> tuple[StaticSystem, Array]:
    parameters, levels = parameters.copy(), levels.copy()
    apply_formulas(execution, parameters, levels)
    try:
        system = StaticSystem(execution.model, point_of(execution, parameters, levels))
    except ModelError as error:
        if any(isinstance(level, Unknown) and level.why == NOT_REAL for level in levels):
            raise SteadyStateError(error.message, error.place, error.details) from None
        raise
    return system, system.with_multipliers(system.completed(system.point.variables))


def _stated(execution: Execution, parameters: list[Scalar], levels: list[Scalar]) -> Point:
    model = execution.model
    first = {name: formula.at for formula in reversed(execution.script.formulas or []) for name in formula.names}
    program = program_of(execution)
    added = {model.names[variable] for variable in (*model.multipliers, *dict(model.definitions))}
    added |= {chain.variable for chain in model.chains}
    omitted = [name for name in model.shown if name not in first and name not in added]
    if program:
        # Under a planner the program is given the instruments, and lede looks for their values.
        omitted = Options(execution).names("instruments") or list(model.shown) if model.conditions else []
    elif omitted and not model.conditions:
        message = f"steady_state_model does not set {listing(omitted, 5)}: the value from initval, or 0, stands"
        execution.notify(Note(message, warning=not model.linear))
    # With a planner, an instrument's formula may refer to its own guess.
    for name in first.keys() & model.shown if not model.conditions else ():
        levels[model.sources[name]] = Unknown(
            name, "steady_state_model sets only further down", execution.place(first[name])
        )
    system, values = _by_formulas(execution, parameters, levels)
    warn_of_overruled_parameters(execution, system.point.parameters.tolist())
    # The formulas may be conditional on what they omit, such as a planner's instruments: search for those.
    for _ in range(_INSTRUMENT_ROUNDS if model.conditions and omitted else 0):
        if (np.abs(system.residuals(values)) <= system.slopes(values).tolerance).all():
            break
        found = search(StaticSystem(model, system.at(values)), execution.notify)
        changes = [found[model.sources[name]] - values[model.sources[name]] for name in omitted]
        levels[: len(found)] = found.tolist()
        system, values = _by_formulas(execution, parameters, levels)
        if np.abs(changes).max() < 1e-13:
            break
    options = Options(execution)
    if not (options.flag("nocheck") or options.flag("diffuse_filter")):
        tolerance = max(ACCEPTED_RESIDUAL, *(options.number(name, 0) for name in _TOLERANCES))
        check_stated(system, values, tolerance, execution.notify, os.path.basename(program or "steady_state_model"))
    elif (failing := np.flatnonzero(failing_rows(system.sides(values)))).size:
        lines = lines_of(model.labels[model.static_rows[row]].place for row in failing)
        execution.notify(
            Note(f"the steady state does not satisfy {lines}, but the file turns the check off", warning=True)
        )
    return system.at(values)
