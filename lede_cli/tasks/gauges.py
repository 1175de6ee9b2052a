"""What a picture needs to know of each variable: its own units, and how much of its movement is rounding."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.problem.solved import PERCENT, SolvedModel
from lede_cli.report.named import picked
from lede_cli.report.pictures import Gauge
from lede_cli.solvers.linear.movement import NOISE
from lede_cli.solvers.linear.responses import cholesky

_MOST_PATH_NOISE = 1e-9


def own_units(logged: Array, is_percent: bool, plain: str, before: str = "") -> list[str]:
    """Each variable's, if only some have logs; `plain` is for the others. Otherwise the result's units hold for all."""
    if logged.all() or not logged.any():
        return [""] * len(logged)
    words = ("percentage points", PERCENT) if is_percent else (plain, "log deviations")
    return [before + words[flag] for flag in logged.astype(int)]


def rule_gauges(
    solution: SolvedModel, rows: Indices, scales: Array | float, units: Sequence[str], impulses: Array | None = None
) -> dict[str, Gauge]:
    """For deviations that are reported times `scales`, after the columns of `impulses` or the usual shocks."""
    sizes = solution.natural_rule(cholesky(solution.info.covariance()) if impulses is None else impulses).units
    # A coefficient that is zero but for rounding passes on a trace of the largest movement.
    noise = NOISE * np.maximum(sizes[rows], min(sizes.max(), 1.0)) * np.abs(scales)
    return {name: Gauge(float(n), units[row]) for name, n, row in zip(picked(solution.info.shown, rows), noise, rows)}


def level_gauges(solution: SolvedModel, rows: Indices) -> dict[str, Gauge]:
    """For a simulation or a forecast."""
    info = solution.info
    return rule_gauges(solution, rows, info.scale, own_units(info.logged[: len(info.shown)], info.is_percent, "levels"))


def path_gauges(
    names: Sequence[str], levels: Array, logged: Array, is_percent: bool, plain: str = "levels"
) -> dict[str, Gauge]:
    """Without a rule, the rounding is that of the largest of all the variables' `levels`, within reason."""
    largest = np.abs(levels[np.isfinite(levels)]).max(initial=float(logged.any()))
    noise = min(NOISE * float(largest), _MOST_PATH_NOISE) * (100 if is_percent else 1)
    return {name: Gauge(noise, units) for name, units in zip(names, own_units(logged, is_percent, plain))}
