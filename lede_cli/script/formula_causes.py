"""When the values of `steady_state_model` fail: which formula or equation is likeliest to be wrong."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.operations import BUILT_IN
from lede_cli.compiled.usage import usages
from lede_cli.errors import LedeError, SteadyStateError, ignore, lines_of
from lede_cli.script.execution import Execution
from lede_cli.script.formula_faults import Replay, WrongFormula
from lede_cli.script.state import Scalar
from lede_cli.script.steady_causes import missing_exp, odd_parameter
from lede_cli.solvers.steady.failure import failing_rows
from lede_cli.solvers.steady.search import search
from lede_cli.solvers.steady.static_system import StaticSystem


@np.errstate(all="ignore")
def with_stated_cause(
    error: SteadyStateError, execution: Execution, parameters: list[Scalar], levels: list[Scalar]
) -> SteadyStateError:
    """`parameters` and `levels` are what `steady_state_model` starts from."""
    if not Replay.suits(execution):
        return error
    replay = Replay(execution, parameters, levels)
    system = StaticSystem(execution.model, replay.point, effort=0.05)
    failing = np.flatnonzero(failing_rows(system.sides(replay.point.variables))).tolist()

    def holds_with(number: int, value: float) -> bool:
        point = Replay(execution, [*parameters[:number], value, *parameters[number + 1 :]], levels).point
        return not failing_rows(StaticSystem(execution.model, point).sides(point.variables)).any()

    if cause := odd_parameter(execution, holds_with):
        return SteadyStateError(error.message, cause.place, cause.lines)
    if any(map(math.isnan, replay.values)):
        return _not_real(error, replay, replay.wrong_formulas(failing))
    if cause := missing_exp(system, failing):
        return SteadyStateError(error.message, cause.place, [*cause.lines, error.details[0]])
    if not (wrong := sorted(replay.wrong_formulas(failing), key=lambda formula: _innocence(replay, formula))):
        return _with_solved_values(error, replay, system) if len(failing) > 1 else error
    best, others = wrong[0], _other_formulas(wrong[1:])
    outcome = f"gives `{best.name}` = {_beside(best.gives, best.needed)}"
    outcome += f", but the equations need {_beside(best.needed, best.gives)}"
    # One formula against one equation: either may be the slip, and the equation goes first unless more is known.
    is_odder = _oddness(replay.model, replay.point.variables) > _oddness(replay.model, best.point.variables) + 0.5
    if len(failing) == 1 and not is_odder and not _omits_a_name(replay, best, failing[0]):
        needed, gives = _beside(best.needed, best.gives), _beside(best.gives, best.needed)
        verdict = f"The others hold, and all would at `{best.name}` = {needed}. "
        verdict += (
            f"If the equation is right, the slip is in the formula on line {best.place.line}, which gives {gives}."
        )
        return SteadyStateError(error.message, error.place, [error.details[0], verdict, *others])
    labels = [execution.model.labels[execution.model.static_rows[row]] for row in failing]
    details = [*others, f"As it is, {lines_of((label.place for label in labels), 3)} do not hold."]
    if len(failing) == 1:
        details = [error.details[0], "The others hold, so the slip is in this formula or in that equation.", *others]
    return SteadyStateError(f"this formula of steady_state_model {outcome}", best.place, details)


def _beside(value: float, other: float) -> str:
    """With enough digits to tell the two apart."""
    return f"{value:.{6 if f'{value:.6g}' != f'{other:.6g}' else 12}g}"


def _other_formulas(wrong: list[WrongFormula]) -> list[str]:
    cures = [f"`{one.name}` = {one.needed:.6g} on line {one.place.line}" for one in wrong[:2]]
    return [f"They would also hold with {', or with '.join(cures)}."] if cures else []


def _oddness(model: CompiledModel, values: Array) -> float:
    """How little the values look like an economy: levels that are negative, or of extreme size."""
    logs: set[int] = set()
    for equation in usages(model):
        logs |= equation.raised | {variable for variable, _ in equation.left if equation.takes_logs}
    levels = np.delete(values[: len(model.shown)], [variable for variable in logs if variable < len(model.shown)])
    sizes = np.abs(np.log10(np.abs(levels[np.abs(levels) > 1e-9])))
    return 0.0 if model.linear else float((levels < -1e-9).sum() + np.maximum(sizes - 1, 0).sum())


def _innocence(replay: Replay, formula: WrongFormula) -> tuple[int, bool, int]:
    """The cure that leads to the likeliest economy goes first, and a plain number is seldom a slip."""
    return round(_oddness(replay.model, formula.point.variables)), not replay.reads[formula.number], -formula.number


def _omits_a_name(replay: Replay, formula: WrongFormula, row: int) -> bool:
    """Whether the formula has only names from the equation, but lacks one on which the equation turns."""
    model, point, reads, names = replay.model, formula.point, replay.reads[formula.number], replay.names_on(row)
    if not reads or not reads - BUILT_IN.keys() <= names:
        return False
    for name in names - reads - {formula.name}:
        levels, parameters = point.levels, point.parameters.copy()
        values, at = (
            (levels, model.sources[name]) if name in model.sources else (parameters, model.parameter_numbers[name])
        )
        # A formula may well leave out a term that is 0, or a factor that is 1.
        if values[at] not in (0, 1):
            values[at] *= 1.1
            moved = Point(levels[: len(model.variables)], levels[len(model.variables) :], parameters)
            if failing_rows(model.sides_at(moved))[model.static_rows[row]]:
                return True
    return False


def _not_real(error: SteadyStateError, replay: Replay, wrong: list[WrongFormula]) -> SteadyStateError:
    """Follow a root or log of a negative number back to the formula that made it negative."""
    failed = origin = next(number for number, value in enumerate(replay.values) if math.isnan(value))
    while True:
        inputs = [replay.origin_of(name, origin) for name in sorted(replay.reads[origin])]
        if not (negative := [number for number in inputs if number is not None and replay.values[number] < 0]):
            break
        origin = min(negative)
    earlier = sorted(
        (one for one in wrong if one.number <= failed), key=lambda one: (one.number != origin, -one.number)
    )
    if earlier and earlier[0].number == failed:
        details = [f"The equations need `{earlier[0].name}` = {earlier[0].needed:.6g}.", *_other_formulas(earlier[1:])]
        return SteadyStateError(error.message, error.place, details)
    origin = earlier[0].number if earlier else origin
    if origin == failed:
        return error
    message = f"this formula of steady_state_model gives `{replay.formulas[origin].name}` = {replay.values[origin]:.6g}"
    message += f", but the equations need {earlier[0].needed:.6g}" if earlier else ""
    effect = f"From that, line {replay.place(failed).line} gets no real number for `{replay.formulas[failed].name}`."
    return SteadyStateError(message, replay.place(origin), [effect, *_other_formulas(earlier[1:])])


def _with_solved_values(error: SteadyStateError, replay: Replay, system: StaticSystem) -> SteadyStateError:
    """No one result mends the block, so solve the equations from its values and compare."""
    try:
        solved = search(system, ignore, quick=True)
    except LedeError:
        return error
    for number, formula in enumerate(replay.formulas):
        source, gives = replay.model.sources.get(formula.name), replay.values[number]
        is_last = replay.origin_of(formula.name, len(replay.formulas)) == number
        if source is not None and is_last and not math.isclose(gives, solved[source], rel_tol=1e-3, abs_tol=1e-5):
            needed = round(solved[source], 12) + 0.0
            message = f"this formula of steady_state_model gives `{formula.name}` = {gives:.6g}"
            message += f", but the equations give {needed:.6g}"
            finding = "It is the first that differs from their own solution, though mending it alone may not be enough."
            return SteadyStateError(message, replay.place(number), [finding, error.details[0]])
    return error
