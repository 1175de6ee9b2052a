"""Where released names are now. A program that imports them from their old places keeps working.

This is the only file that knows the old names. Nothing is imported until one of them is asked for.
"""

from __future__ import annotations

import importlib
import operator
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

# Each old module, and the modules that now hold its names.
_MODULES = {
    "analysis": "",
    "analysis.decoupling": "solvers.linear.decoupling",
    "analysis.diagnosis": "diagnosis.causes",
    "analysis.filters": "solvers.linear.filters",
    "analysis.moments": "solvers.linear.moments",
    "analysis.one_equation": "tasks.one_equation",
    "analysis.paths": "solvers.paths.rule_paths",
    "analysis.policies": "solvers.grids.policies",
    "analysis.pruning": "solvers.perturbation.pruning solvers.perturbation.ergodic",
    "analysis.repairs": "diagnosis.repairs",
    "analysis.responses": "solvers.linear.responses",
    "analysis.tracing": "diagnosis.tracing",
    "api.case": "api.calibrated",
    "api.defaults": "problem.defaults",
    "api.derivation": "tasks.derive",
    "api.discretion": "tasks.compare",
    "api.explanation": "tasks.explain",
    "api.foresight": "tasks.path",
    "api.global_solution": "tasks.global_solution",
    "api.linear": "tasks.check tasks.linearize",
    "api.loading": "problem.loading stack",
    "api.moments": "tasks.moments",
    "api.msv": "tasks.msv problem.selection",
    "api.named": "report.named",
    "api.responses": "tasks.responses",
    "api.running": "tasks.run",
    "api.second_order": "api.solution",
    "api.series": "tasks.series problem.start",
    "api.simulation": "tasks.simulation tasks.forecast tasks.statespace",
    "api.solution": "problem.solved",
    "api.steady": "tasks.steady",
    "api.sunspots": "problem.selection compiled.records",
    "api.sweep": "tasks.sweep",
    "api.symbolic": "tasks.closed_forms",
    "api.workers": "workers",
    "language.shock_files": "data.shock_files",
    "language.slips": "language.syntax_errors",
    "report.documents": "report.tex",
    "script.context": "script.execution",
    "script.interpreter": "script.runner",
    "script.course": "script.path_setup",
    "solvers.blocks": "solvers.algebra.blocks",
    "solvers.chains": "solvers.grids.chains",
    "solvers.complementarity": "solvers.algebra.complementarity",
    "solvers.discretion": "solvers.linear.discretion",
    "solvers.domain": "compiled.domain",
    "solvers.echelon": "solvers.algebra.echelon",
    "solvers.first_order": "solvers.linear.first_order solvers.linear.rule",
    "solvers.foresight": "solvers.paths.foresight",
    "solvers.free_levels": "solvers.steady.free_levels",
    "solvers.lapack": "solvers.algebra.lapack",
    "solvers.linear_system": "solvers.linear.system",
    "solvers.msv": "solvers.linear.msv",
    "solvers.newton": "solvers.steady.newton solvers.steady.iteration",
    "solvers.pencil": "solvers.linear.pencil",
    "solvers.recursive": "solvers.grids.recursive",
    "solvers.scaling": "solvers.algebra.scaling",
    "solvers.second_order": "solvers.perturbation.second_order",
    "solvers.splines": "solvers.grids.splines",
    "solvers.static_system": "solvers.steady.static_system",
    "solvers.steady_failure": "solvers.steady.failure",
    "solvers.steady_search": "solvers.steady.search",
    "solvers.subspaces": "solvers.linear.subspaces",
    "solvers.sunspots": "solvers.linear.sunspots",
    "solvers.sylvester": "solvers.algebra.sylvester",
    "solvers.time_iteration": "solvers.grids.time_iteration",
}
_NAMES = {
    "Case": "CalibratedModel",
    "Context": "Execution",
    "Course": "Trajectory",
    "Interpreter": "Runner",
    "Patient": "FailedModel",
    "Quadratic": "QuadraticObjective",
    "Setting": "RuleInfo",
    "course_of": "trajectory_of",
    "shock_names": "sunspot_names",
}
# For each class, its old attributes and their new names.
_ATTRIBUTES = {
    "CalibratedModel": {"context": "execution"},
    "Model": {"context": "execution"},
    "RuleInfo": {"case": "problem"},
    "SecondOrderSolution": {"quadratic": "higher"},
    "Solution": {"setting": "info"},
}
_PREFIX = "lede_cli."
Class = TypeVar("Class", bound=type)


def released_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of an old module."""

    def find(name: str) -> Any:
        if not name.startswith("__"):
            for home in _MODULES[module.removeprefix(_PREFIX)].split():
                names = vars(importlib.import_module(_PREFIX + home))
                for known in (name, _NAMES.get(name)):
                    if known in names:
                        return names[known]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def keeps_released_attributes(kind: Class) -> Class:
    for old, new in _ATTRIBUTES[kind.__name__].items():
        setattr(kind, old, property(operator.attrgetter(new), doc=f"The earlier name of `{new}`."))
    return kind


class _OldModules:
    """An import hook. It comes last, so it is asked only for modules that have no file."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or (old := name.removeprefix(_PREFIX)) not in _MODULES:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, is_package="." not in old)

    def create_module(self, spec: ModuleSpec) -> None:
        """The usual empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = released_names(module.__name__)


def install() -> None:
    sys.meta_path.append(_OldModules())
