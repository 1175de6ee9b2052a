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
    from lede_cli.api.calibrated import CalibratedModel
    from lede_cli.api.folders import run
    from lede_cli.api.matrices import solve_matrices
    from lede_cli.api.model import Model, expand, load, repair
    from lede_cli.api.observed import ModelWithData
    from lede_cli.api.posterior import Posterior
    from lede_cli.api.rendering import plot, render, save
    from lede_cli.api.solution import SecondOrderSolution, Solution, ThirdOrderSolution
    from lede_cli.api.variants import Variants, in_order, variants
    from lede_cli.report.named import Named
    from lede_cli.report.result import Result
    from lede_cli.report.table import Report, Table
    from lede_cli.tasks.check import Check
    from lede_cli.tasks.closed_forms import ClosedForms
    from lede_cli.tasks.compare import Comparison
    from lede_cli.tasks.conditional import ConditionalForecast
    from lede_cli.tasks.decomposition import Decomposition
    from lede_cli.tasks.derive import Derivation
    from lede_cli.tasks.estimate import Estimate
    from lede_cli.tasks.forecast import Forecast
    from lede_cli.tasks.global_solution import GlobalSolution
    from lede_cli.tasks.identification import Identification
    from lede_cli.tasks.likelihood import Likelihood
    from lede_cli.tasks.linearize import Linearization
    from lede_cli.tasks.moments import Moments
    from lede_cli.tasks.msv import MsvSolutions
    from lede_cli.tasks.occbin import PiecewisePath
    from lede_cli.tasks.posterior_bands import Bands
    from lede_cli.tasks.repair import Repairs
    from lede_cli.tasks.responses import Responses
    from lede_cli.tasks.run import Run
    from lede_cli.tasks.series import Series
    from lede_cli.tasks.simple_rule import OptimalRule
    from lede_cli.tasks.smoothing import Smoothing
    from lede_cli.tasks.statespace import StateSpace
    from lede_cli.tasks.steady import SteadyState
    from lede_cli.tasks.sweep import Sweep
    from lede_cli.tasks.variants import Overlay

released.install()

__version__ = "0.1.0"
__all__ = [
    "Bands",
    "CalibratedModel",
    "Check",
    "ClosedForms",
    "Comparison",
    "ConditionalForecast",
    "Decomposition",
    "Derivation",
    "Estimate",
    "Forecast",
    "GlobalSolution",
    "Identification",
    "IndeterminateError",
    "LedeError",
    "LedeWarning",
    "Likelihood",
    "LimitError",
    "Linearization",
    "Model",
    "ModelError",
    "ModelWithData",
    "Moments",
    "MsvSolutions",
    "Named",
    "NoStableSolutionError",
    "Note",
    "OptimalRule",
    "OutputError",
    "Overlay",
    "PiecewisePath",
    "Posterior",
    "Repairs",
    "Report",
    "Responses",
    "Result",
    "Run",
    "SearchError",
    "SecondOrderSolution",
    "Series",
    "SingularError",
    "Smoothing",
    "Solution",
    "StateSpace",
    "SteadyState",
    "SteadyStateError",
    "Sweep",
    "Table",
    "ThirdOrderSolution",
    "UsageError",
    "Variants",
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
    "api.calibrated": "CalibratedModel",
    "api.folders": "run",
    "api.matrices": "solve_matrices",
    "api.model": "Model expand load repair",
    "api.observed": "ModelWithData",
    "api.posterior": "Posterior",
    "api.rendering": "plot render save",
    "api.solution": "SecondOrderSolution Solution ThirdOrderSolution",
    "api.variants": "Variants in_order variants",
    "report.named": "Named",
    "report.result": "Result",
    "report.table": "Report Table",
    "tasks.check": "Check",
    "tasks.closed_forms": "ClosedForms",
    "tasks.compare": "Comparison",
    "tasks.conditional": "ConditionalForecast",
    "tasks.decomposition": "Decomposition",
    "tasks.derive": "Derivation",
    "tasks.estimate": "Estimate",
    "tasks.forecast": "Forecast",
    "tasks.global_solution": "GlobalSolution",
    "tasks.identification": "Identification",
    "tasks.likelihood": "Likelihood",
    "tasks.linearize": "Linearization",
    "tasks.moments": "Moments",
    "tasks.msv": "MsvSolutions",
    "tasks.occbin": "PiecewisePath",
    "tasks.posterior_bands": "Bands",
    "tasks.repair": "Repairs",
    "tasks.responses": "Responses",
    "tasks.run": "Run",
    "tasks.series": "Series",
    "tasks.simple_rule": "OptimalRule",
    "tasks.smoothing": "Smoothing",
    "tasks.statespace": "StateSpace",
    "tasks.steady": "SteadyState",
    "tasks.sweep": "Sweep",
    "tasks.variants": "Overlay",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"lede_cli.{home}"), name)
    raise AttributeError(f"module 'lede_cli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
