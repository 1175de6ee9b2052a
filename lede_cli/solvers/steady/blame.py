"""Which equation, or which one number, stands between the user's own values and a steady state."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.blocks import Block
from lede_cli.solvers.steady.newton import newton
from lede_cli.solvers.steady.static_system import StaticSystem

_LARGEST = 1500
# How far a guess may be off, as a share of its size; and one that is missing, in its own units.
_GUESS_ERROR, _NO_GUESS_ERROR = 0.1, 0.3


@np.errstate(all="ignore")
def odd_rows(system: StaticSystem, guess: Array) -> list[int]:
    """The equations that disagree most with the guesses, the worst first.

    If the guesses err with covariance D, the residuals r have covariance S = J D J′. Equation i scores
    (S⁻¹r)ᵢ² / (S⁻¹)ᵢᵢ: by how much less the guesses must move if it alone is left out.
    """
    residuals, slopes = system.residuals(guess), system.slopes(guess)
    rows = np.flatnonzero(np.isfinite(residuals) & np.isfinite(slopes.jacobian).all(axis=1))
    if not 0 < len(rows) <= _LARGEST:
        return []
    errors = np.where(guess != 0, _GUESS_ERROR * np.abs(guess), _NO_GUESS_ERROR)
    sizes = slopes.gross[rows] @ errors + 1e-12
    spread = slopes.jacobian[rows] * errors / sizes[:, None]
    if not np.isfinite(spread).all():
        return []
    precision = np.linalg.inv(spread @ spread.T + 1e-8 * np.eye(len(rows)))
    gaps = residuals[rows] / sizes
    scores = np.nan_to_num((precision @ gaps) ** 2 / precision.diagonal())
    # An equation that holds is not blamed for being the only way round one that does not.
    scores *= np.minimum(np.abs(gaps) / np.abs(gaps).max(), 0.1) ** 0.5
    return [int(rows[at]) for at in np.argsort(-scores)[:3] if scores[at] > 0.3 * scores.max()]


@np.errstate(all="ignore")
def misfits(system: StaticSystem, values: Array) -> Array:
    """Each residual as a share of its equation's terms, from 0 to 1. It is 1 for an equation that has no value."""
    gaps = np.abs(system.residuals(values))
    return np.asarray(np.nan_to_num(gaps / (system.slopes(values).sizes + 1e-9), nan=1, posinf=1).clip(max=1))


@np.errstate(all="ignore")
def better_guesses(system: StaticSystem, guess: Array) -> list[tuple[int, float]]:
    """Variables and values that alone remove most of the misfit, the best first. Each solves a failing equation."""
    before, layout, found = misfits(system, guess), system.layout, {}
    for row in np.argsort(-before, kind="stable")[:3].tolist():
        for column in layout.columns[layout.rows == row].tolist():
            if before[layout.rows[layout.columns == column]].sum() < 0.5 * before.sum() or system.remaining < 0:
                continue
            for start in dict.fromkeys((guess[column], abs(guess[column]), 0.5)):
                values = guess.copy()
                values[column] = start
                solved = newton(system, Block(np.array([row]), np.array([column])), values, halvings=10, steps=30)
                if solved.solved and (after := misfits(system, solved.values).sum()) < 0.5 * before.sum():
                    found[float(after)] = column, float(f"{solved.values[column]:.6g}")
                    break
    return list(dict.fromkeys(found[misfit] for misfit in sorted(found)))


@np.errstate(all="ignore")
def common_root(gaps: Callable[[float], Array], start: float, steps: int = 25) -> float | None:
    """A t near `start` at which every entry of gaps(t) lies within ±1, by the Gauss–Newton method."""
    value, now, stalls = start, gaps(start), 0
    for _ in range(steps if np.isfinite(now).all() else 0):
        nudge = 1e-7 * (abs(value) or 1)
        slope = (gaps(value + nudge) - now) / nudge
        step = -float(slope @ now / (slope @ slope))
        if not np.isfinite(step) or abs(step) < 1e-3 * nudge:
            break
        for _ in range(8):
            if (trial := gaps(value + step)) @ trial < now @ now:
                break
            step /= 3
        else:
            break
        stalls += bool(trial @ trial > 0.9 * (now @ now))
        value, now = value + step, trial
        if stalls > 2 or np.abs(now).max() < 1e-4:
            break
    return value if np.abs(now).max() <= 1 else None
