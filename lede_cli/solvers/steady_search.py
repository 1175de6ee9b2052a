"""The search for a steady state: cheap and close to the guess first, then further afield."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note, Notify, SteadyStateError, listing
from lede_cli.solvers import scaling
from lede_cli.solvers.blocks import triangular_blocks
from lede_cli.solvers.domain import fault_origins
from lede_cli.solvers.lapack import lu
from lede_cli.solvers.newton import Block, Iteration, Outcome, dogleg, newton
from lede_cli.solvers.static_system import StaticSystem
from lede_cli.solvers.steady_failure import ACCEPTED_RESIDUAL, search_failure

_FILLS = (1.0, 0.5, 0.2, 0.9, 2.0, 10.0, 0.05, -0.5)
_RANDOM_STARTS = 120


def solve_directly(system: StaticSystem) -> Array | None:
    """One solve for a linear model, unless its static system is singular or close to it."""
    guess = system.point.variables
    residuals = system.residuals(guess)
    if not residuals.any():
        return guess
    jacobian = system.jacobian(guess)
    rows, columns = scaling.by_largest(np.abs(jacobian))
    factored = lu(jacobian * rows[:, None] * columns)
    if factored.rcond < 1e-7 or not np.isfinite(residuals).all():
        return None
    # From zero rather than from the guess, so that a steady state of zero is exact.
    constants = system.residuals(np.zeros(len(guess))) if guess.any() else residuals
    values = -factored.solve(rows * constants)
    return _tidied(system, values * columns)


def search(system: StaticSystem, notify: Notify, quick: bool = False) -> Array:
    """The steady state from the system's point as a guess. `quick` leaves out the restarts."""
    model = system.model
    guess = np.nan_to_num(system.completed(system.point.variables), posinf=0, neginf=0)
    if not system.residuals(guess).any():
        return guess
    guess = system.with_multipliers(guess)
    whole = Block(np.arange(len(model.static_rows)), np.arange(len(guess)))
    # Undamped Newton settles a linear model or a good guess, and wanders nowhere.
    near = newton(system, whole, guess, halvings=0, steps=12)
    if near.solved:
        return _accepted(system, whole, near.values)
    if _nearly_solved(system, whole, near.values):
        return _accepted_roughly(system, whole, near.values, notify)
    if model.linear:
        raise search_failure(system, guess, whole, near.values)

    blocks = _blocks(system)
    found, stuck = _by_blocks(system, blocks, guess, restarts=False)
    if not found.solved:
        found = _descend(system, whole, guess)
        if not found.solved and _nearly_solved(system, whole, found.values):
            return _accepted_roughly(system, whole, found.values, notify)
    if not found.solved and not quick:
        found, stuck = _by_blocks(system, blocks, guess, restarts=True)
        if not found.solved and len(blocks) > 1:
            # With a unit root, a block's level can be one that a later block rules out.
            restarted = _restarted(system, whole, found.values)
            found = restarted if restarted.solved else found
        if found.solved:
            notify(_restart_note(system, guess))
    if not found.solved:
        raise search_failure(system, guess, stuck, found.values)
    return _accepted(system, whole, found.values)


def _blocks(system: StaticSystem) -> list[Block]:
    size = len(system.point.variables)
    pattern = np.zeros((size, size), bool)
    pattern[system.layout.rows, system.layout.columns] = True
    return triangular_blocks(pattern)


def _by_blocks(system: StaticSystem, blocks: list[Block], values: Array, restarts: bool) -> tuple[Outcome, Block]:
    """The outcome, and the block at which the search ended."""
    for block in blocks:
        if system.residuals(values)[block.rows].any():
            found = _descend(system, block, values)
            if restarts and not found.solved:
                again = _restarted(system, block, values)
                found = again if again.solved or not Iteration(system, block, found.values).usable else found
            if not found.solved:
                return found, block
            values = found.values
    whole = Block(np.arange(len(values)), np.arange(len(values)))
    return Outcome(newton(system, whole, values, halvings=0, steps=0).values, True), blocks[-1]


def _descend(system: StaticSystem, block: Block, values: Array) -> Outcome:
    found = dogleg(system, block, values, weighted=False)
    if not found.solved:
        other = newton(system, block, values, halvings=25)
        found = other if other.solved else dogleg(system, block, values, weighted=True)
    return found


def _restarted(system: StaticSystem, block: Block, values: Array) -> Outcome:
    best = Outcome(values, False)
    allowance = system.work + system.remaining // 2
    for start in _starts(values[block.columns]):
        trial = values.copy()
        trial[block.columns] = start
        trial[block.columns] = system.with_multipliers(trial)[block.columns]
        if system.work > allowance:
            break
        if np.isfinite(system.residuals(trial)[block.rows]).all():
            found = _descend(system, block, trial)
            if found.solved:
                return found
            best = found if best.values is values else best
    return best


def _starts(guess: Array) -> Iterator[Array]:
    """Other guesses, in a fixed order: first for the variables that had none, then for all."""
    missing = guess == 0
    if missing.any() and not missing.all():
        yield from (np.where(missing, fill, guess) for fill in _FILLS)
    yield from (np.full(len(guess), fill) for fill in _FILLS)
    draw = np.random.default_rng(0)
    for attempt in range(min(_RANDOM_STARTS, 12 * len(guess))):
        factors = np.exp(draw.normal(size=len(guess)) * (0.3, 1.0, 2.0)[attempt % 3])
        yield factors * (np.where(missing, 0.7, guess) if attempt % 2 else 0.7)


def _nearly_solved(system: StaticSystem, whole: Block, values: Array) -> bool:
    """Under a unit root, rounded parameters leave a residual that no values can remove."""
    now = Iteration(system, whole, values)
    if not now.usable or np.abs(now.residuals).max() > ACCEPTED_RESIDUAL:
        return False
    # Residuals also fade as variables run off to infinity, and then the terms fade with them.
    terms = now.sizes + (np.abs(now.jacobian).sum(axis=1) if system.model.linear else 1e-6)
    return bool((np.abs(now.residuals) <= 1e-4 * terms).all())


def _accepted_roughly(system: StaticSystem, whole: Block, values: Array, notify: Notify) -> Array:
    _refuse_runaway(system, whole, values)
    residuals = np.abs(system.residuals(values))
    label = system.model.labels[system.model.static_rows[residuals.argmax()]]
    message = f"the steady state leaves a residual of {residuals.max():.1e} here, which the search cannot remove"
    notify(Note(message, label.place, warning=True))
    return values


def _refuse_runaway(system: StaticSystem, whole: Block, values: Array) -> None:
    """Residuals also fade as a variable runs off to infinity, but only because the equation's terms fade with them."""
    model, is_large = system.model, np.abs(values) > 10
    if model.linear or not is_large.any():
        return
    as_found, rounded = (Iteration(system, whole, x) for x in (values, np.where(np.abs(values) < 1e-12, 0.0, values)))
    if not (np.abs(as_found.residuals) > 1e-6 * as_found.sizes).any():
        return
    gaps = np.abs(rounded.residuals)[:, None]
    has_faded = (gaps < 1e-9) & (gaps > 1e-6 * rounded.sizes[:, None])
    for row, column in np.argwhere(has_faded & is_large & (np.abs(rounded.jacobian * values) > 0.1 * gaps))[:1]:
        way = "infinity" if values[column] > 0 else "minus infinity"
        message = f"`{model.names[column]}` has no finite steady state: this equation sends it to {way}"
        hint = "If it is the log of something that is 0, use the level. If it is a stock, something must hold it back."
        raise SteadyStateError(message, model.labels[model.static_rows[row]].place, [hint])


def _accepted(system: StaticSystem, whole: Block, values: Array) -> Array:
    _refuse_runaway(system, whole, values)
    return _tidied(system, values)


def _tidied(system: StaticSystem, values: Array) -> Array:
    """Values that are zero but for rounding become zero, if the equations hold as well that way."""
    tiny = (np.abs(values) < 1e-12) & (values != 0)
    if tiny.any():
        rounded = np.where(tiny, 0.0, values)
        sides = system.sides(rounded)
        gaps = np.abs(sides[:, 0] - sides[:, 1])
        if (gaps <= 1e-15 * np.abs(sides).sum(axis=1)).all():
            return rounded
        if (gaps <= 4 * np.maximum(np.abs(system.residuals(values)), 1e-3 * system.slopes(values).tolerance)).all():
            return rounded
    return values + 0.0


def _restart_note(system: StaticSystem, guess: Array) -> Note:
    model = system.model
    inputs, first = model.inputs(system.at(guess)), len(model.parameters)
    broken: set[int] = set()
    for routine in (model.sides, model.jacobian):
        slots = routine.behind(fault_origins(routine, routine.slots(inputs)))
        broken.update(model.arguments[slot - first].source for slot in slots if first <= slot < routine.inputs)
    names = [name for source, name in enumerate(model.shown) if source in broken and not guess[source]]
    cause = f"{listing(names)} had no usable guess" if names else "the search failed from the guesses given"
    return Note(f"{cause}; the steady state was found from other starting values (set them in initval)")
