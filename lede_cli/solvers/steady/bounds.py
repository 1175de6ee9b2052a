"""The steady state of a model that rests at its bounds."""

from __future__ import annotations

import numpy as np

from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.variants import with_bounds_binding
from lede_cli.errors import ignore
from lede_cli.solvers.algebra.complementarity import Bounds
from lede_cli.solvers.steady.search import search
from lede_cli.solvers.steady.static_system import StaticSystem


def at_bounds(model: CompiledModel, guess: Point, effort: float = 1.0) -> tuple[CompiledModel, Point]:
    """The model with each bounded equation replaced by `variable = limit`, and its steady state."""
    binding = with_bounds_binding(model, Bounds.of(model, guess.parameters).nearest)
    system = StaticSystem(binding, guess, effort)
    return binding, system.at(search(system, ignore))


def presses_on_bounds(system: StaticSystem, point: Point) -> bool:
    """Whether each bounded equation holds, or else would push its variable past the bound."""
    bounds, values = Bounds.of(system.model, point.parameters), point.variables
    return bool(np.abs(bounds.folded(system.residuals(values)[:, None], values[:, None])[0]).max() < 1e-9)
