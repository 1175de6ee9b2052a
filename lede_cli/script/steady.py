"""The steady state at a script's current values: from the file's formulas, or by search."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import Point
from lede_cli.compiled.variants import with_bounds_binding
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
from lede_cli.script.context import Context, DynareNames
from lede_cli.script.evaluation import Evaluator
from lede_cli.script.options import Options
from lede_cli.script.state import Scalar
from lede_cli.script.unknown import Unknown
from lede_cli.script.unused import warn_of_overruled_parameters
from lede_cli.solvers.complementarity import Bounds
from lede_cli.solvers.free_levels import anchored, free_levels
from lede_cli.solvers.static_system import StaticSystem
from lede_cli.solvers.steady_failure import ACCEPTED_RESIDUAL, check_stated, failing_rows
from lede_cli.solvers.steady_search import search, solve_directly

_INSTRUMENT_ROUNDS = 50
_TOLERANCES = ("tolf", "solve_tolf", "dynatol.f")


def steady_state(context: Context) -> Point:
    """Found once for each set of values, since `steady;` and the command after it ask for the same."""
    state, found = context.state, context.steady_states
    key = (*state.parameters, *state.levels, state.options.get("nocheck"))
    if key not in found:
        try:
            found[key] = point = _steady_state(context)
            found[(*state.parameters, *point.variables.tolist(), *point.exogenous.tolist(), key[-1])] = point
        except LedeError as error:
            found[key] = error
    if isinstance(found[key], LedeError):
        raise found[key]
    return found[key]


def adopt(context: Context, point: Point) -> None:
    """Make the steady state the script's current values, as `steady;` does."""
    context.state.levels[: len(point.variables)] = point.variables.tolist()
    adopt_parameters(context, point)


def adopt_parameters(context: Context, point: Point) -> None:
    context.state.parameters[:] = _merged(context.state.parameters, point.parameters)


def _merged(parameters: list[Scalar], values: Array) -> list[Scalar]:
    return [old if math.isnan(new) else new for old, new in zip(parameters, values.tolist())]


def _steady_state(context: Context) -> Point:
    script, model = context.script, context.model
    parameters, levels = context.state.parameters.copy(), context.state.levels.copy()
    for chain in model.chains:
        levels[model.sources[chain.variable]] = parameters[model.parameter_numbers[chain.mean]]
    if file := script.steady_state_file:
        _forget_what_file_sets(context, file, parameters)
    if script.formulas is not None:
        return _stated(context, parameters, levels)
    # With a neighbour's steady state at hand, this is one point of many, and must fail fast.
    system = StaticSystem(model, point_of(context, parameters, levels), effort=1.0 if context.guess is None else 0.02)
    if model.linear and (values := solve_directly(system)) is not None:
        return system.at(values)
    try:
        return system.at(_with_guessed_levels(context, system, _searched(context, system)))
    except SteadyStateError:
        if not model.bounded or (point := _at_bounds(system)) is None:
            raise
    context.notify(Note("the steady state is at this bound", model.labels[model.bounded[0][0]].place))
    return point


def _at_bounds(system: StaticSystem) -> Point | None:
    """The steady state with every bound binding, if the bounded equations then point the right way."""
    model, bounds = system.model, Bounds.of(system.model, system.point.parameters)
    with contextlib.suppress(SteadyStateError):
        values = search(StaticSystem(with_bounds_binding(model, bounds.nearest), system.point, effort=0.2), ignore)
        if np.abs(bounds.folded(system.residuals(values)[:, None], values[:, None])[0]).max() < 1e-9:
            return system.at(values)
    return None


def _searched(context: Context, system: StaticSystem) -> Array:
    if context.guess is not None and context.guess.size and system.residuals(system.point.variables).any():
        with contextlib.suppress(SteadyStateError):
            return search(StaticSystem(system.model, system.at(context.guess), effort=0.02), ignore, quick=True)
    return search(system, context.notify)


def _with_guessed_levels(context: Context, system: StaticSystem, values: Array) -> Array:
    model, guess = system.model, system.point.variables
    file = context.script.steady_state_file
    if model.under_discretion:
        return values
    if np.array_equal(values, guess) and (model.linear or not file):
        return values
    if not (free := free_levels(system, values, context.notify)):
        return values
    names = listing(model.names[index] for index in free)
    if file and not model.linear and not guess[free].all():
        message = f"the equations leave the steady state of {names} free, and {file}, which may fix it, is not run"
        raise SteadyStateError(message, None, ["Give the level in initval."])
    values = anchored(system, values, free)
    if not model.linear:
        context.notify(Note(f"the steady state is not unique: the level of {names} rests on its starting value"))
    return values


def point_of(context: Context, parameters: list[Scalar], levels: list[Scalar]) -> Point:
    """The values as arrays. Only a parameter that no equation uses may be unknown."""
    model = context.model
    errors = []
    for number in model.used_parameters:
        value, declared = parameters[number], model.parameters[number]
        if isinstance(value, Unknown):
            error = value.error("the model", context.script.source)
            errors.append(error if error.place else ModelError(error.message, declared.place, error.details))
    raise_all(list({error.place: error for error in reversed(errors)}.values())[::-1][:5])
    values = context.require(levels, "the steady state")
    numbers = np.array([math.nan if isinstance(value, Unknown) else value for value in parameters])
    return Point(values[: len(model.variables)], values[len(model.variables) :], numbers)


def _forget_what_file_sets(context: Context, file: str, parameters: list[Scalar]) -> None:
    numbers = context.model.parameter_numbers
    instead = "searches for the steady state" if context.script.formulas is None else "uses steady_state_model"
    context.notify(Note(f"{file} is MATLAB code and is not run; lede {instead} instead", warning=True))
    for name in context.script.neighbours.parameters_set_by(file, list(numbers)) - context.fixed.keys():
        parameters[numbers[name]] = Unknown(name, f"{file} sets, but that is not run; give it with --set {name}=VALUE")


def apply_formulas(context: Context, parameters: list[Scalar], levels: list[Scalar]) -> None:
    """Run `steady_state_model` on the two lists."""
    model = context.model
    names = DynareNames(context, parameters, levels)
    evaluate = Evaluator(names, simplifies=True)
    for formula in context.script.formulas or ():
        value = evaluate.number(formula.value, formula.name, formula.at)
        if formula.name in model.parameter_numbers:
            context.warn_if_overridden(formula.name, value, formula.at)
            parameters[model.parameter_numbers[formula.name]] = value
        elif formula.name not in model.sources:
            names.temporaries[formula.name] = value
        elif model.sources[formula.name] < len(model.variables):
            levels[model.sources[formula.name]] = value
        else:
            raise context.script.error(formula.at, f"`{formula.name}` is a shock: set its level in initval")


def _by_formulas(context: Context, parameters: list[Scalar], levels: list[Scalar]) -> tuple[StaticSystem, Array]:
    parameters, levels = parameters.copy(), levels.copy()
    apply_formulas(context, parameters, levels)
    try:
        system = StaticSystem(context.model, point_of(context, parameters, levels))
    except ModelError as error:
        if any(isinstance(level, Unknown) and level.why == "is not a real number" for level in levels):
            raise SteadyStateError(error.message, error.place, error.details) from None
        raise
    return system, system.with_multipliers(system.completed(system.point.variables))


def _stated(context: Context, parameters: list[Scalar], levels: list[Scalar]) -> Point:
    model = context.model
    first = {formula.name: formula.at for formula in reversed(context.script.formulas or [])}
    added = {model.names[variable] for variable in (*model.multipliers, *dict(model.definitions))}
    added |= {chain.variable for chain in model.chains}
    omitted = [name for name in model.shown if name not in first and name not in added]
    if omitted and not model.conditions:
        message = f"steady_state_model does not set {listing(omitted, 5)}: the value from initval, or 0, stands"
        context.notify(Note(message, warning=not model.linear))
    # With a planner, an instrument's formula may refer to its own guess.
    for name in first.keys() & model.shown if not model.conditions else ():
        levels[model.sources[name]] = Unknown(name, "steady_state_model sets only further down", first[name])
    system, values = _by_formulas(context, parameters, levels)
    warn_of_overruled_parameters(context, system.point.parameters.tolist())
    # The formulas may be conditional on what they omit, such as a planner's instruments: search for those.
    for _ in range(_INSTRUMENT_ROUNDS if model.conditions and omitted else 0):
        if (np.abs(system.residuals(values)) <= system.slopes(values).tolerance).all():
            break
        found = search(StaticSystem(model, system.at(values)), context.notify)
        changes = [found[model.sources[name]] - values[model.sources[name]] for name in omitted]
        levels[: len(found)] = found.tolist()
        system, values = _by_formulas(context, parameters, levels)
        if np.abs(changes).max() < 1e-13:
            break
    options = Options(context)
    if not (options.flag("nocheck") or options.flag("diffuse_filter")):
        tolerance = max(ACCEPTED_RESIDUAL, *(options.number(name, 0) for name in _TOLERANCES))
        check_stated(system, values, tolerance, context.notify)
    elif (failing := np.flatnonzero(failing_rows(system.sides(values)))).size:
        lines = lines_of(model.labels[model.static_rows[row]].place for row in failing)
        context.notify(
            Note(f"the steady state does not satisfy {lines}, but the file turns the check off", warning=True)
        )
    return system.at(values)
