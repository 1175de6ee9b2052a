"""Says why there is no steady state, or why the stated one is not one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.domain import describe_fault
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.errors import Note, Notify, SteadyStateError, lines_of, listing
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.steady.collapse import collapse_findings
from lede_cli.solvers.steady.newton import newton
from lede_cli.solvers.steady.static_system import StaticSystem

# Dynare's tolerance for a steady state that it is handed.
ACCEPTED_RESIDUAL = 1e-5
_WORST_SHOWN = 3


class SearchFailure(SteadyStateError):
    """The search ended without a reason of its own. `findings` hold whatever equation is at fault."""

    findings: Sequence[str] = ()


def failing_rows(sides: Array, tolerance: float = ACCEPTED_RESIDUAL) -> Array:
    """Which equations do not hold. Very large variables are allowed their rounding error."""
    with np.errstate(all="ignore"):
        gaps = np.abs(sides[:, 0] - sides[:, 1])
        return ~(np.isfinite(gaps) & (gaps <= tolerance + 1e-12 * np.abs(sides[:, 0])))


def describe_row(model: CompiledModel, row: int, point: Point) -> str:
    label = model.labels[row]
    left, right = model.sides_at(point)[row]
    if not np.isfinite([left, right]).all():
        return f"On {label}, {describe_fault(model, model.sides, 2 * row, 2 * row + 2, model.inputs(point))}."
    left, right = (0.0 if abs(side) < 1e-13 * max(abs(left), abs(right)) else side + 0.0 for side in (left, right))
    digits = 6 if f"{left:.6g}" != f"{right:.6g}" else 12
    return f"The equation on {label} has {left:.{digits}g} on its left and {right:.{digits}g} on its right."


@np.errstate(all="ignore")
def check_stated(system: StaticSystem, values: Array, tolerance: float, notify: Notify, origin: str) -> None:
    """Raise unless the values, which the formulas or the program `origin` gave, are a steady state."""
    failing = failing_rows(system.sides(values), tolerance)
    if not failing.any():
        return _warn_if_only_small(system, values, notify, origin)
    residuals = np.abs(np.nan_to_num(system.residuals(values), nan=np.inf))
    failing &= ~(residuals <= 1e-2 * system.slopes(values).tolerance)
    model, wrong = system.model, [row for row in np.argsort(-residuals, kind="stable") if failing[row]]
    if not wrong:
        return
    details = []
    for row in wrong[:_WORST_SHOWN]:
        details.append(describe_row(model, model.static_rows[row], system.at(values)))
        if cures := _cures(system, values, row):
            details.append(f"  It would hold at {', or at '.join(cures)}.")
    labels = [model.labels[model.static_rows[row]] for row in wrong]
    message = f"the values of {origin} do not satisfy {lines_of((label.place for label in labels), 4)}"
    raise SteadyStateError(message, labels[0].place, details)


def _warn_if_only_small(system: StaticSystem, values: Array, notify: Notify, origin: str) -> None:
    """Dynare's tolerance is absolute, so in small units it would let any values pass."""
    sides = system.sides(values)
    gaps = np.abs(sides[:, 0] - sides[:, 1])
    if not (gaps > 1e-3 * np.abs(sides).sum(axis=1)).any():
        return
    slopes = system.slopes(values)
    dust = 4e-15 * np.minimum(slopes.gross.sum(axis=1), 1)
    rows = np.flatnonzero((gaps > 1e-3 * slopes.sizes) & (gaps > dust))
    for row in system.layout.equations[system.beyond_rounding(values, rows, gaps[rows] / 100)[:1]]:
        left, right = system.model.sides_at(system.at(values))[row]
        message = f"at the values of {origin} this equation has {left:.3g} on its left and {right:.3g}"
        message += " on its right; as in Dynare it passes, but only because both are small"
        notify(Note(message, system.model.labels[row].place, warning=True))


def _cures(system: StaticSystem, values: Array, row: int) -> list[str]:
    """For each of a few variables in the equation, the value that alone would make it hold."""
    cures = []
    for column in np.sort(system.layout.columns[system.layout.rows == row])[:20]:
        found = newton(system, Block(np.array([row]), np.array([column])), values, halvings=10, steps=30)
        if found.solved:
            broken = int(failing_rows(system.sides(found.values)).sum())
            cures.append((broken, f"`{system.model.names[column]}` = {found.values[column]:.6g}"))
    return [text for _, text in sorted(cures, key=lambda cure: cure[0])[:3]]


@np.errstate(all="ignore")
def search_failure(system: StaticSystem, guess: Array, block: Block, values: Array) -> SteadyStateError:
    if contradiction := _contradiction(system, guess, values):
        return contradiction
    model = system.model
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(
            np.abs(system.residuals(values)) / (system.slopes(values).tolerance + 1e-300), nan=np.inf
        )
    order = sorted(block.rows, key=lambda row: -errors[row])
    worst = [model.static_rows[row] for row in order[:_WORST_SHOWN] if errors[row] > 1 or row == order[0]]
    names = listing((model.names[column] for column in block.columns), 4)
    lines = lines_of((model.labels[model.static_rows[row]].place for row in block.rows), 4)
    findings = collapse_findings(system)
    details = [*findings, f"The search fails in the block that determines {names} ({lines}). Where it ends:"]
    details += ["  " + describe_row(model, row, system.at(values)) for row in worst]
    if undefined := [row for row in block.rows if not np.isfinite(system.residuals(guess)[row])]:
        details.append("At the starting values:")
        details += ["  " + describe_row(model, model.static_rows[row], system.at(guess)) for row in undefined[:2]]
    details.append("Check these equations, give better guesses in initval, or write a steady_state_model block.")
    error = SearchFailure("no steady state was found", model.labels[worst[0]].place, details)
    error.findings = findings
    return error


def _contradiction(system: StaticSystem, guess: Array, values: Array) -> SteadyStateError | None:
    """Equations whose variables cancel from some sum of them, while their constants do not."""
    model, residuals = system.model, system.residuals(values)
    jacobian = system.slopes(values).jacobian
    usable = np.flatnonzero(np.isfinite(residuals) & np.isfinite(jacobian).all(axis=1))
    if not 0 < len(usable) <= 2000:
        return None
    scales, columns = scaling.by_largest(np.abs(jacobian[usable]))
    left, singular, _ = np.linalg.svd(jacobian[usable] * scales[:, None] * columns)
    null = left[:, int((singular > 1e-12).sum()) :]
    weights = null @ (null.T @ (scales * residuals[usable]))
    if np.abs(weights).max() < 1e-9:
        return None
    rows = usable[np.abs(weights) > 1e-7 * np.abs(weights).max()]
    # The sum must be flat everywhere, not just at a point where the search stalled.
    moved = system.residuals(values * 1.03 + 0.01 * np.cos(np.arange(len(values)))) - residuals
    if not abs((weights * scales)[np.isin(usable, rows)] @ moved[rows]) < 1e-8 * np.abs(weights).max():
        return None
    labels = [model.labels[model.static_rows[row]] for row in rows]
    unmet = rows[failing_rows(system.sides(guess), 1e-12)[rows]]
    cancels = (jacobian[system.layout.rows, system.layout.columns] == 0)[np.isin(system.layout.rows, rows)].any()
    if 0 < len(unmet) <= min(3, len(rows) / 2) and (len(rows) > _WORST_SHOWN or not cancels):
        # The other equations agree with each other, so the stray constant is in one of these.
        details = ["At the starting values:"]
        details += ["  " + describe_row(model, model.static_rows[row], system.at(guess)) for row in unmet]
        details.append("No values can close that gap. Look for a term that has lost its variable, or for a trend.")
        place = model.labels[model.static_rows[unmet[0]]].place
        return SteadyStateError("no steady state exists, so no guess can work", place, details)
    details = [_demand(system, values, row, jacobian[row]) for row in rows[: _WORST_SHOWN + 1]]
    details.append("If a variable drifts or grows, write the model in its change, or divide it by its trend.")
    lines = lines_of((label.place for label in labels), 4)
    message = f"no steady state exists, so no guess can work: {lines} cannot hold with every variable constant"
    return SteadyStateError(message, labels[-1].place, details)


def _demand(system: StaticSystem, values: Array, row: int, slopes: Array) -> str:
    """What one equation asks of a steady state."""
    model, present = system.model, system.layout.columns[system.layout.rows == row]
    label = model.labels[model.static_rows[row]]
    cancelled = [model.names[column] for column in present if not slopes[column]]
    subject = (
        f"{listing(cancelled, 3)} cancel{'s' * (len(cancelled) == 1)} from {label}, which"
        if cancelled
        else f"The equation on {label}"
    )
    remaining = np.flatnonzero(slopes)
    if len(remaining) == 1 and (found := newton(system, Block(np.array([row]), remaining), values, 10)).solved:
        return f"{subject} needs `{model.names[remaining[0]]}` = {round(found.values[remaining[0]], 14) + 0.0:.6g}."
    if not len(remaining):
        return f"{subject} is then off by {abs(system.residuals(values)[row]):.6g} whatever the values."
    return f"{subject} ties {listing((model.names[column] for column in remaining), 4)}."
