"""False steady states, at zero and at infinity: the residuals fade there only because the equations' terms do."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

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
    for process in zero_processes(system):
        if process.empties and abs(values[process.variable]) <= 1e-9:
            findings, place = process.finding(system)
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


def collapse_findings(system: StaticSystem) -> list[str]:
    """What went to zero in a failed search."""
    names = listing((system.model.names[variable] for variable in system.collapsed), 4)
    return [f"The search slides to an economy of zeros: with {names} at 0, the equations fail."] if names else []


class ZeroProcess(NamedTuple):
    """The process on `row` has a mean of 0, but its `variable` multiplies a term of `victim`, or a whole side."""

    row: int
    variable: int
    victim: int
    empties: bool

    def finding(self, system: StaticSystem) -> tuple[list[str], Place]:
        model, guess = system.model, system.point.variables[self.variable]
        label, victim = (model.labels[model.static_rows[row]] for row in (self.row, self.victim))
        name, effect = model.names[self.variable], "empties" if self.empties else "removes a term from"
        against = f", against a guess of {guess:g}" if guess else ""
        in_logs = re.sub(rf"\b{name}\b(\s*\(\s*[-+]?\d+\s*\))?", r"log(\g<0>)", label.text)
        return [
            f"The process on {label} makes `{name}` 0{against}, which {effect} {victim}.",
            f"For a level around 1, write `{in_logs}`, or use `exp({name})` where it multiplies.",
        ], label.place


def zero_processes(system: StaticSystem) -> Iterator[ZeroProcess]:
    guess, (_, _, _, rows, columns) = system.point.variables, system.layout
    others = np.where(guess != 0, guess, 0.7)
    for row in np.flatnonzero(np.bincount(rows) == 1).tolist():
        variable = int(columns[rows == row][0])
        at_zero, at_one = others.copy(), others.copy()
        at_zero[variable], at_one[variable] = 0, 1
        sides, otherwise = system.sides(at_zero), system.sides(at_one)
        if sides[row, 0] != sides[row, 1] or np.isinf(sides[row, 0]) or otherwise[row, 0] == otherwise[row, 1]:
            continue
        emptied = np.flatnonzero(((sides == 0) & (np.abs(otherwise) > 0)).any(axis=1)).tolist()
        whole = [other for other in emptied if _side_has_others(system, other, variable, at_one, sides[other] == 0)]
        tilted = rows[(columns != variable) & (system.cells(at_zero)[1] != system.cells(at_one)[1])].tolist()
        for victim in [other for other in whole + tilted if other != row][:1]:
            yield ZeroProcess(row, variable, victim, victim in whole)


def _side_has_others(system: StaticSystem, row: int, variable: int, values: Array, is_zero: Array) -> bool:
    """Whether the side that vanished holds another variable too, so that this one is a factor in it."""
    moved = values * 1.1
    moved[variable] = values[variable]
    return bool((system.sides(moved)[row] != system.sides(values)[row])[is_zero].any())
