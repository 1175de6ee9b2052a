"""Dynare's functions that read or set one value in `M_` or `oo_`."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import suggestion
from lede_cli.language.options.invocation import HELPERS
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import Builtin, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_float, as_numbers, as_text, as_texts, settled, tidied
from lede_cli.script.state import NOT_A_NUMBER
from lede_cli.script.structures import Struct, column
from lede_cli.script.workspace import DynareWorkspace

_KINDS = {"param_names": "parameter", "exo_names": "shock", "endo_names": "variable"}


def field(struct: Value, *path: str) -> Value:
    for name in path:
        if not isinstance(known(struct), dict) or name not in struct:
            raise MatlabError(f"`{name}` has not been computed yet, or has been cleared")
        struct = struct[name]
    return known(struct)


def index_of(model: Value, names: str, name: Value) -> int:
    listed, wanted = [text.rstrip() for text in as_texts(field(model, names))], as_text(name).rstrip()
    if wanted not in listed:
        raise MatlabError(f"`{wanted}` is not a {_KINDS[names]}{suggestion(wanted, listed)}", is_deliberate=True)
    return listed.index(wanted)


class _Accessors:
    def __init__(self, workspace: DynareWorkspace) -> None:
        self._workspace = workspace

    def _global(self, name: str) -> Struct:
        return field(self._workspace.interpreter.globals, name)

    def _with_entry(self, name: str, place: tuple[int, int], value: Value) -> None:
        model = self._global("M_")
        numbers = as_numbers(field(model, name))
        numbers = numbers.astype(complex if isinstance(value, complex) else numbers.dtype)
        numbers[np.unravel_index(place[0], numbers.shape) if name == "params" else place] = value
        self._workspace.interpreter.globals["M_"] = {**model, name: tidied(numbers)}

    def set_param_value(self, name: Value, value: Value) -> None:
        workspace, model = self._workspace, self._global("M_")
        number, name, base = index_of(model, "param_names", name), as_text(name).rstrip(), workspace.interpreter.base
        if not workspace.in_steady_program and name in base.pinned:
            if workspace.current and isinstance(value, float):
                execution = workspace.current.execution
                execution.note_replaced(name, value, execution.script.native_at(name))
            value = base.pinned[name]
        if not isinstance(value, Unknown | complex):
            value = as_float(value)
        elif isinstance(value, Unknown) and (place := workspace.interpreter.place):
            value = value.passed_to(name, place)
        is_partial = isinstance(value, Unknown) or isinstance(model.get("params"), Unknown)
        if is_partial and workspace.current and not workspace.in_steady_program:
            # `M_.params` is unknown as a whole, while the state keeps each parameter apart.
            workspace.collect()
            scalar = Unknown(name, NOT_A_NUMBER) if isinstance(value, complex) or value != value else value
            workspace.current.execution.set_parameter(name, scalar, workspace.current.execution.script.native_at(name))
            workspace.publish()
        elif is_partial:
            workspace.interpreter.globals["M_"] = {
                **model,
                "params": value if isinstance(value, Unknown) else model["params"],
            }
        else:
            self._with_entry("params", (number, 0), value)
        base.set(name, value)

    def get_param_by_name(self, name: Value) -> Value:
        workspace, model = self._workspace, self._global("M_")
        number = index_of(model, "param_names", name)
        if isinstance(model.get("params"), Unknown) and workspace.current and not workspace.in_steady_program:
            workspace.collect()
            workspace.publish()
            return known(workspace.current.execution.state.parameters[number])
        return as_numbers(field(model, "params")).flat[number]

    def set_shock_stderr_value(self, name: Value, value: Value) -> None:
        number = index_of(self._global("M_"), "exo_names", name)
        self._with_entry("Sigma_e", (number, number), as_float(value) ** 2)

    def get_shock_stderr_by_name(self, name: Value) -> Value:
        number = index_of(model := self._global("M_"), "exo_names", name)
        return np.sqrt(as_numbers(field(model, "Sigma_e"))[number, number])

    def get_mean(self, *names: Value) -> Value:
        """The steady state of these variables."""
        if names and isinstance(names[-1], float):
            raise Unknown("get_mean with an order", "lede does not have")
        rows = [index_of(self._global("M_"), "endo_names", name) for name in names]
        results = self._global("oo_")
        levels = (
            field(results, "dr", "ys") if isinstance(known(results.get("dr")), dict) else field(results, "steady_state")
        )
        return as_numbers(levels).ravel()[rows]

    def get_irf(self, shock: Value, *names: Value) -> Value:
        """In levels, with the steady state as the first row."""
        results, columns = self._global("oo_"), []
        for name in names:
            level = as_numbers(field(results, "dr", "ys")).flat[index_of(self._global("M_"), "endo_names", name)]
            columns.append(level + np.append(0, field(results, "irfs", f"{as_text(name)}_{as_text(shock)}")))
        return np.column_stack(columns)

    def get_smooth(self, *names: Value) -> Value:
        return self._series(("SmoothedVariables", "SmoothedShocks"), names)

    def get_update(self, *names: Value) -> Value:
        return self._series(("UpdatedVariables",), names)

    def _series(self, parts: tuple[str, ...], names: tuple[Value, ...]) -> Array:
        series = {name: path for part in parts for name, path in field(self._global("oo_"), part).items()}
        return np.column_stack([as_numbers(field(series, as_text(name))) for name in names])

    def send_endogenous_variables_to_workspace(self) -> None:
        self._workspace.interpreter.warn("as in Dynare 5, each variable becomes a row; Dynare 6 makes it a column")
        self._send("endo_names", as_numbers(field(self._global("oo_"), "endo_simul"))[:, None])

    def send_exogenous_variables_to_workspace(self) -> None:
        self._send("exo_names", as_numbers(field(self._global("oo_"), "exo_simul")).T)

    def _send(self, names: str, paths: Array) -> None:
        for name, path in zip(as_texts(field(self._global("M_"), names)), paths):
            self._workspace.interpreter.base.set(name, settled(path))

    def send_irfs_to_workspace(self) -> None:
        for name, path in field(self._global("oo_"), "irfs").items():
            self._workspace.interpreter.base.set(name, column(known(path)))

    def set_dynare_seed(self, *arguments: Value) -> None:
        seed = next((value for value in arguments if isinstance(value, float)), 0.0)
        self._workspace.seed, self._workspace.simulations = abs(int(seed)), 0
        self._workspace.interpreter.call("rng", [float(abs(int(seed)) % 2**32)], 0)


def _refusal(name: str) -> Callable[..., NoReturn]:
    def refuse(*arguments: Value) -> NoReturn:
        raise Unknown(name, "lede does not do")

    return refuse


def functions(workspace: DynareWorkspace) -> Library:
    library, accessors = Library(), _Accessors(workspace)
    for name, treatment in HELPERS.items():
        if treatment.kind == "refused":
            library[name] = Builtin(_refusal(name), effects=tuple(treatment.results))
        elif treatment.kind == "harmless":
            library[name] = Builtin(lambda *arguments: None, takes_unknown=True)
    for name in ("get_param_by_name", "get_shock_stderr_by_name", "get_mean", "get_irf", "set_dynare_seed"):
        library[name] = Builtin(getattr(accessors, name))
    library |= {"get_smooth": Builtin(accessors.get_smooth), "get_update": Builtin(accessors.get_update)}
    for kind in ("endogenous_variables", "exogenous_variables", "irfs"):
        library[f"send_{kind}_to_workspace"] = Builtin(getattr(accessors, f"send_{kind}_to_workspace"))
    library["set_param_value"] = Builtin(accessors.set_param_value, effects=("M_.params",), takes_unknown=True)
    library["set_shock_stderr_value"] = Builtin(accessors.set_shock_stderr_value, effects=("M_.Sigma_e",))
    return library
