"""When the search for a steady state fails: which equation, guess or parameter is likeliest to be wrong."""

from __future__ import annotations

from itertools import islice

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.usage import usages
from lede_cli.errors import LedeError, Place, SteadyStateError, ignore, lines_of
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution
from lede_cli.script.state import Scalar
from lede_cli.script.steady_causes import Cause, missing_exp, odd_parameter
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.steady.blame import better_guesses, misfits, odd_rows
from lede_cli.solvers.steady.collapse import zero_processes
from lede_cli.solvers.steady.failure import SearchFailure, describe_row, failing_rows
from lede_cli.solvers.steady.newton import dogleg, newton
from lede_cli.solvers.steady.search import search
from lede_cli.solvers.steady.static_system import StaticSystem

_MOST_TRIALS = 4


@np.errstate(all="ignore")
def with_search_cause(error: SteadyStateError, execution: Execution, point: Point) -> SteadyStateError:
    """`point` has the guesses from which the search failed."""
    model = execution.model
    system = StaticSystem(model, point, effort=0.05)
    guess = system.with_multipliers(np.nan_to_num(system.completed(point.variables), posinf=0, neginf=0))
    failing = np.flatnonzero(failing_rows(system.sides(guess))).tolist()

    def holds_with(number: int, value: float) -> bool:
        parameters = point.parameters.copy()
        parameters[number] = value
        return _solves(model, point._replace(parameters=parameters))

    cause = (
        odd_parameter(execution, holds_with)
        or missing_exp(system, failing)
        or _level_process(system, guess)
        or _bad_guess(execution, system, guess)
    )
    if cause:
        return SteadyStateError("no steady state was found", cause.place, cause.lines)
    return _with_odd_equation(error, system, guess) if not model.linear else error


def _solves(model: CompiledModel, point: Point) -> bool:
    try:
        search(StaticSystem(model, point, effort=0.02), ignore, quick=True)
    except LedeError:
        return False
    return True


def _level_process(system: StaticSystem, guess: Array) -> Cause | None:
    """A process with a mean of 0, if the other equations have a steady state once it is 1."""
    logs = set().union(*(equation.raised for equation in usages(system.model)))
    for process in islice(zero_processes(system), _MOST_TRIALS):
        if process.variable in logs or not (process.empties or guess[process.variable] > 0):
            continue
        start, everything = np.where(guess != 0, guess, 0.7), np.arange(len(guess))
        start[process.variable] = 1
        rest = Block(np.delete(everything, process.row), np.delete(everything, process.variable))
        if newton(system, rest, start, halvings=25).solved or dogleg(system, rest, start, weighted=False).solved:
            lines, place = process.finding(system)
            return Cause(place, lines)
    return None


def _bad_guess(execution: Execution, system: StaticSystem, guess: Array) -> Cause | None:
    """One guess that the others contradict, if the search succeeds with the value that they suggest."""
    model, written = system.model, _guess_places(execution)
    for variable, value in better_guesses(system, guess)[:_MOST_TRIALS]:
        mended = guess.copy()
        mended[variable] = value
        if _solves(model, system.at(mended)):
            name = model.names[variable]
            fault = f"The guess for `{name}` is {guess[variable]:.6g}" if name in written else f"`{name}` has no guess"
            finding = f"{fault}. With `{name} = {value:.6g};` in initval, the steady state is found."
            return Cause(written.get(name, model.variables[variable].place), [finding])
    return None


def _guess_items(execution: Execution) -> list[list[s.Assignment]]:
    blocks = [command for command in execution.script.commands if command.keyword == "initval"]
    return [[item for item in block.items if isinstance(item, s.Assignment)] for block in blocks]


def _guess_places(execution: Execution) -> dict[str, Place]:
    return {item.name: execution.place(item.at) for block in _guess_items(execution) for item in block}


def written_guesses(execution: Execution) -> Array | None:
    """The values of the file's one initval block, which `steady;` has replaced by now. None if they cannot be told."""
    model, script, blocks = execution.model, execution.script, _guess_items(execution)
    if len(blocks) != 1 or script.formulas is not None or script.has_steady_program or script.calls_matlab:
        return None
    # For a path, initval may hold a starting point that is far from the steady state on purpose.
    if any(command.keyword in ("endval", "simul", "perfect_foresight_setup") for command in script.commands):
        return None
    levels: list[Scalar] = [0.0] * len(model.names)
    evaluate = execution.evaluator(execution.state.parameters.copy(), levels)
    for item in blocks[0]:
        try:
            (value,) = evaluate.outputs(item.value, 1)
        except LedeError:
            return None
        if item.name not in model.sources or not isinstance(value, float):
            return None
        levels[model.sources[item.name]] = value
    return np.array(levels[: len(model.variables)])


def _with_odd_equation(error: SteadyStateError, system: StaticSystem, guess: Array) -> SteadyStateError:
    """Point to the equation that the guesses fit worst. An error with its own reason yields only to a clear case."""
    model, gaps = system.model, misfits(system, guess)
    undefined = np.flatnonzero(~np.isfinite(system.residuals(guess))).tolist()
    rows = undefined if len(undefined) == 1 else [] if undefined else odd_rows(system, guess)
    if not guess.any() or not rows:
        return error
    first, *others = (model.static_rows[row] for row in rows)
    rest, place = np.delete(gaps, rows[0]).max(initial=0), model.labels[first].place
    is_clear = rest < 0.05 * gaps[rows[0]]
    # A process that fails at the guesses only says that its own guess is off.
    is_process = (system.layout.rows == rows[0]).sum() == 1
    if not isinstance(error, SearchFailure) and (not is_clear or is_process or place == error.place):
        return error
    verdict = "holds" if rest < 1e-6 else "nearly holds"
    lines = [
        f"At the guesses, every equation {verdict} but this one."
        if is_clear
        else "The guesses fit this equation worst.",
        describe_row(model, first, system.at(guess)),
    ]
    if others and not is_clear:
        lines.append(
            f"If it is right, look at {lines_of(model.labels[row].place for row in others)}, or at the guesses."
        )
    lines += error.findings if isinstance(error, SearchFailure) else []
    return SteadyStateError("no steady state was found", place, lines)
