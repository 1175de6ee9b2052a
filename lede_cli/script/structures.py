"""The fields of Dynare's `M_`, `oo_` and `options_` that MATLAB lines may read."""

from __future__ import annotations

from typing import Any

import numpy as np

from lede_cli.compiled.model import CompiledModel
from lede_cli.script.legacy import values as v
from lede_cli.script.legacy.evaluation import Fields, Partial
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.script.state import State


def level_range(model: CompiledModel, field: str) -> range:
    """The entries of `State.levels` that a field of `oo_` holds."""
    variables, random = len(model.variables), len(model.variables) + len(model.shocks)
    return {
        "oo_.steady_state": range(variables),
        "oo_.exo_steady_state": range(variables, random),
        "oo_.exo_det_steady_state": range(random, len(model.names)),
    }.get(field, range(0))


class Structure(Fields):
    def __init__(self, path: str, model: CompiledModel, state: State) -> None:
        self.path = path
        self.model = model
        self.state = state

    def field(self, name: str, at: int) -> Any:
        model, state, path = self.model, self.state, f"{self.path}.{name}"
        if path in state.workspace:
            return known(state.workspace[path])
        if self.path == "options_" and name in state.options:
            return float(known(state.options[name]).text)
        names = {
            "endo": [variable.name for variable in model.variables],
            "exo": list(model.shocks),
            "param": list(model.parameter_numbers),
        }
        kind, _, aspect = name.removeprefix("orig_").rpartition("_")
        if self.path == "M_" and kind in names and aspect in ("names", "nbr"):
            # Dynare counts its own helper variables, which differ from ours.
            has_helpers = name.startswith("endo") and model.timing.size != len(model.shown)
            if aspect == "names":
                return v.OpenCell(names[kind]) if has_helpers else names[kind]
            if not has_helpers:
                return float(len(names[kind]))
        elif path in ("M_.maximum_lag", "M_.maximum_lead"):
            return float(any(shift * (1 if name.endswith("lead") else -1) > 0 for *_, shift in model.dynamic_entries))
        elif path == "M_.params":
            return Partial(state.parameters)
        elif path == "M_.Sigma_e":
            return self._covariance()
        elif sources := level_range(model, path):
            return Partial(state.levels[source] for source in sources)
        raise Unknown(path, "lede does not provide", at)

    def _covariance(self) -> Any:
        known(self.state.lost.get("covariance"))
        matrix = np.zeros((len(self.model.shocks),) * 2)
        for (row, column), (value, _) in self.state.covariances.items():
            matrix[row, column] = known(value)
        return v.settled(matrix)
