"""The search for a steady state: cheap and close to the guess first, then further afield."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.domain import fault_origins
from lede_cli.errors import Note, Notify, listing
from lede_cli.solvers.algebra.blocks import Block, triangular_blocks
from lede_cli.solvers.steady.acceptance import has_collapsed
from lede_cli.solvers.steady.collapse import empty_economy_warnings, refuse_runaway
from lede_cli.solvers.steady.failure import ACCEPTED_RESIDUAL, search_failure
from lede_cli.solvers.steady.iteration import Iteration, Outcome, regular_solver
from lede_cli.solvers.steady.near_unit_roots import near_miss_warnings, near_misses, with_levels_held
from lede_cli.solvers.steady.newton import dogleg, newton
from lede_cli.solvers.steady.static_system import StaticSystem

_FILLS = (1.0, 0.5, 0.2, 0.9, 2.0, 10.0, 0.05, -0.5)
_RANDOM_STARTS = 120


def solve_directly(system: StaticSystem) -> Array | None:
    """One solve for a linear model, unless its static system is singular or close to it."""
    guess = system.point.variables
    residuals = system.residuals(guess)
    if not residuals.any():
        return guess
    slopes = system.slopes(guess)
    if not np.isfinite(residuals).all() or not (solve := regular_solver(slopes.jacobian, slopes.gross, 1e-7)):
        return None
    # From zero rather than from the guess, so that a steady state of zero is exact.
    constants = system.residuals(np.zeros(len(guess))) if guess.any() else residuals
    whole = Block(np.arange(len(guess)), np.arange(len(guess)))
    found = newton(system, whole, -solve(constants), halvings=0, steps=2)
    return _tidied(system, whole, found.values) if found.solved else None


@np.errstate(all="ignore")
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
        return _accepted(system, whole, near.values, notify)
    is_near_miss = near_misses(system, guess) or near_misses(system, near.values)
    if is_near_miss and (held := with_levels_held(system, whole, guess)) is not None:
        for note in near_miss_warnings(system, held, guess, is_held=True):
            notify(note)
        return held
    if _nearly_solved(system, whole, near.values):
        return _accepted_roughly(system, near.values, notify)
    if model.linear:
        raise search_failure(system, guess, whole, near.values)

    blocks = _blocks(system)
    found, stuck = _by_blocks(system, blocks, guess, restarts=False)
    if not found.solved:
        found = _descend(system, whole, guess)
        if not found.solved and _nearly_solved(system, whole, found.values):
            return _accepted_roughly(system, found.values, notify)
    if not found.solved and not quick:
        found, stuck = _by_blocks(system, blocks, guess, restarts=True)
        if not found.solved and len(blocks) > 1:
            # With a unit root, a block's level can be one that a later block rules out.
            restarted = _restarted(system, whole, found.values)
            found = restarted if restarted.solved else found
        if found.solved:
            notify(_restart_note(system, guess))
    if not found.solved:
        refuse_runaway(system, found.values if system.rejected is None else system.rejected)
        raise search_failure(system, guess, stuck, found.values)
    return _accepted(system, whole, found.values, notify)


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
    polished = newton(system, whole, values, halvings=0, steps=0)
    return Outcome(polished.values if polished.solved else values, True), blocks[-1]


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
    if system.model.linear:
        return bool((np.abs(now.residuals) <= 1e-4 * (now.sizes + np.abs(now.jacobian).sum(axis=1))).all())
    is_close = np.abs(now.residuals) <= 1e-4 * now.sizes
    if not is_close.all() and (has_collapsed(now) or np.abs(now.residuals[~is_close]).max() > 1e-10):
        return False
    return not regular_solver(now.jacobian, now.gross, 1e-8)


def _accepted_roughly(system: StaticSystem, values: Array, notify: Notify) -> Array:
    refuse_runaway(system, values)
    residuals = np.abs(system.residuals(values))
    label = system.model.labels[system.model.static_rows[residuals.argmax()]]
    message = f"the steady state leaves a residual of {residuals.max():.1e} here, which the search cannot remove"
    notify(Note(message, label.place, warning=True))
    return values


def _accepted(system: StaticSystem, whole: Block, values: Array, notify: Notify) -> Array:
    refuse_runaway(system, values)
    values, guess = _tidied(system, whole, values), system.point.variables
    for note in near_miss_warnings(system, values, guess, is_held=False) or empty_economy_warnings(system, values):
        notify(note)
    return values


def _tidied(system: StaticSystem, whole: Block, values: Array) -> Array:
    """Values that are zero but for rounding become zero, if the equations hold as well that way."""
    tiny = (np.abs(values) < 1e-12) & (values != 0)
    if tiny.any():
        rounded = Iteration(system, whole, np.where(tiny, 0.0, values))
        is_guessed = np.abs(values) > 1e-3 * system.typical
        if rounded.usable and not (tiny & is_guessed).any() and not len(rounded.unmet(1e-2)):
            return rounded.values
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
