"""Solve linear expectational difference equations, from Dynare .mod files or from matrices.

model = load("models/rbc.mod")
model.solve(beta=0.98).irf(periods=40)["e", "y"]
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from lede_cli import released
from lede_cli.errors import (
    IndeterminateError,
    LedeError,
    LedeWarning,
    LimitError,
    ModelError,
    NoStableSolutionError,
    Note,
    OutputError,
    SearchError,
    SingularError,
    SteadyStateError,
    UsageError,
    VerdictError,
)

if TYPE_CHECKING:
    from lede_cli.api.folders import run
    from lede_cli.api.matrices import solve_matrices
    from lede_cli.api.model import Model, expand, load, repair
    from lede_cli.api.rendering import plot, render, save
    from lede_cli.api.solution import Solution
    from lede_cli.api.variants import in_order, variants

released.install()

__version__ = "0.1.0"
__all__ = [
    "IndeterminateError",
    "LedeError",
    "LedeWarning",
    "LimitError",
    "Model",
    "ModelError",
    "NoStableSolutionError",
    "Note",
    "OutputError",
    "SearchError",
    "SingularError",
    "Solution",
    "SteadyStateError",
    "UsageError",
    "VerdictError",
    "expand",
    "in_order",
    "load",
    "plot",
    "render",
    "repair",
    "run",
    "save",
    "solve_matrices",
    "variants",
]

# Imported on first use, so that `lede --help` loads no numerical library.
_HOMES = {
    "Model": "model",
    "expand": "model",
    "load": "model",
    "repair": "model",
    "Solution": "solution",
    "solve_matrices": "matrices",
    "plot": "rendering",
    "render": "rendering",
    "save": "rendering",
    "run": "folders",
    "variants": "variants",
    "in_order": "variants",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lede_cli' has no attribute {name!r}")
    return getattr(importlib.import_module(f"lede_cli.api.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
