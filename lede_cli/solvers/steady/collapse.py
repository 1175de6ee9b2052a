"""False steady states, at zero and at infinity: the residuals fade there only because the equations' terms do."""

from __future__ import annotations

import re

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note, Place, SteadyStateError, listing
from lede_cli.solvers.steady.static_system import StaticSystem


def refuse_runaway(system: StaticSystem, values: Array) -> None:
    """Raise if an equation holds only in the limit, as a variable runs off to infinity."""
    model, is_large = system.model, np.abs(values) > 10
    if model.linear or not is_large.any():
        return
    layout, rounded = system.layout, np.where(np.abs(values) < 1e-12, 0.0, values)
    as_found, slopes, gaps = system.slopes(values), system.slopes(rounded), np.abs(system.residuals(rounded))[:, None]
    has_faded = (gaps < 1e-9) & (gaps > 1e-6 * slopes.sizes[:, None]) & (np.abs(slopes.jacobian * values) > 0.01 * gaps)
    has_faded &= (np.abs(system.residuals(values)) > 1e-6 * as_found.sizes).any()
    # Far enough out, exp() is 0 to the last bit, and so is its slope.
    has_underflowed = ~slopes.gross.any(axis=0) & (np.abs(values - system.point.variables) > 500)
    has_faded[layout.rows, layout.columns] |= has_underflowed[layout.columns]
    for row, column in np.argwhere(has_faded & is_large)[:1]:
        way = "infinity" if values[column] > 0 else "minus infinity"
        message = f"`{model.names[column]}` has no finite steady state: this equation sends it to {way}"
        hint = "If it is the log of something that is 0, use the level. If it is a stock, something must hold it back."
        raise SteadyStateError(message, model.labels[model.static_rows[row]].place, [hint])


def empty_economy_warnings(system: StaticSystem, values: Array) -> list[Note]:
    """Zeros can solve the equations, and still not be the economy that the user's guesses describe."""
    model, guess, layout = system.model, system.point.variables, system.layout
    lost = (np.abs(values) <= 1e-9 * np.abs(guess)) & (guess != 0)
    lost[list(model.multipliers)] = False
    if model.linear or not lost.any():
        return []
    findings, place = _emptying_process(system, values)
    if place:
        return [Note(f"{findings[0][0].lower()}{findings[0][1:]} {findings[1]}", place, warning=True)]
    # An equation has emptied if its sides are gone, and with them a slope: its variables multiply each other.
    before, after = np.abs(system.sides(guess)).min(axis=1), np.abs(system.sides(values)).max(axis=1)
    flattened = system.cells(values)[1] <= 1e-6 * system.cells(guess)[1]
    has_emptied = (after <= 1e-9 * before) & (before > 0)
    rows = layout.rows[has_emptied[layout.rows] & flattened & (system.cells(guess)[1] > 0)]
    if not len(rows) or lost.sum() < 2:
        return []
    names = listing(model.names[variable] for variable in np.flatnonzero(lost))
    message = f"this may be an economy of zeros: {names} are 0 in the steady state, against their guesses"
    return [Note(f"{message}, which empties this equation", model.labels[layout.equations[rows[0]]].place, True)]


def collapse_findings(system: StaticSystem, values: Array) -> tuple[list[str], Place | None]:
    """What went to zero in a failed search, and the line that sent it there if one did."""
    findings, place = _emptying_process(system, values)
    if system.collapsed:
        names = listing(system.model.names[variable] for variable in system.collapsed)
        findings.append(f"The search slides to an economy of zeros: with {names} at 0, the equations fail.")
    return findings, place


def _emptying_process(system: StaticSystem, values: Array) -> tuple[list[str], Place | None]:
    """A process with a mean of 0, for a variable that multiplies one whole side of another equation."""
    model, guess = system.model, system.point.variables
    _, _, _, rows, columns = system.layout
    others = np.where(guess != 0, guess, 0.7)
    for row in np.flatnonzero(np.bincount(rows) == 1):
        variable = int(columns[rows == row][0])
        at_zero, at_one = others.copy(), others.copy()
        at_zero[variable], at_one[variable] = 0, 1
        sides, otherwise = system.sides(at_zero), system.sides(at_one)
        if abs(values[variable]) > 1e-9 or sides[row, 0] != sides[row, 1]:
            continue
        emptied = ((sides == 0) & (np.abs(otherwise) > 0)).any(axis=1)
        for other in np.flatnonzero(emptied).tolist():
            if other != row and _side_has_others(system, other, variable, at_one, sides[other] == 0):
                name, label = model.names[variable], model.labels[model.static_rows[row]]
                victim = model.labels[model.static_rows[other]]
                against = f", against a guess of {guess[variable]:g}" if guess[variable] else ""
                in_logs = re.sub(rf"\b{name}\b(\s*\(\s*[-+]?\d+\s*\))?", r"log(\g<0>)", label.text)
                return [
                    f"The process on {label} makes `{name}` 0{against}, which empties {victim}.",
                    f"For a level around 1, write `{in_logs}`, or use `exp({name})` on {victim}.",
                ], label.place
    return [], None


def _side_has_others(system: StaticSystem, row: int, variable: int, values: Array, is_zero: Array) -> bool:
    """Whether the side that vanished holds another variable too, so that this one is a factor in it."""
    moved = values * 1.1
    moved[variable] = values[variable]
    return bool((system.sides(moved)[row] != system.sides(values)[row])[is_zero].any())
