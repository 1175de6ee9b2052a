"""Keeps a script's state and the structs that MATLAB code sees in step.

Values never change, so whatever MATLAB code has edited is a new object, and is found by comparing identities.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Notify
from lede_cli.language import syntax as s
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Cell, Value, as_numbers, as_texts, is_text
from lede_cli.script import structures
from lede_cli.script.known_shocks import shock_structs, shocks_from
from lede_cli.script.layout import layout_of
from lede_cli.script.script import Script
from lede_cli.script.settings import lose_fields, set_field
from lede_cli.script.state import NOT_A_NUMBER, NOT_REAL, Scalar, State
from lede_cli.script.structures import Struct

NAMES = ("M_", "oo_", "options_")
INITIAL = {"ys0_": "steady_state", "ex0_": "exo_steady_state"}
# Edits to these would change a result, and are not followed.
_NOT_FOLLOWED = {
    "M_": {
        "endo_histval": "history",
        "exo_histval": "history",
        "exo_det_histval": "path",
        "surprise_shocks": "surprises",
    },
    "oo_": {"exo_det_simul": "path"},
}


class Stateful(Protocol):
    """The part of an execution that is exchanged."""

    script: Script
    state: State
    deviations: Mapping[str, float]
    notify: Notify
    waiting: list[Any]

    def set_parameter(self, name: str, value: Scalar, at: int) -> Scalar: ...

    def note_replaced(self, name: str, value: Scalar, at: int) -> None: ...


class Exchange:
    """`shown` are the structs as MATLAB code was last given them, or as it was last seen to have them."""

    def __init__(self, script: Script) -> None:
        self._script, self._model = script, script.model
        unread = {
            name: {field: Unknown(f"{name}.{field}", "lede does not provide") for field in fields}
            for name, fields in _NOT_FOLLOWED.items()
        }
        self.shown: dict[str, Struct] = {
            "M_": {**structures.model_fields(script), **unread["M_"]},
            "oo_": {
                "dynare_version": structures.VERSION,
                "endo_simul": EMPTY,
                "exo_simul": EMPTY,
                "dr": EMPTY,
                **unread["oo_"],
            },
            "options_": structures.default_options(script.model),
        }
        self._last: State | None = None
        self._initial: list[Scalar] | None = None
        self._initial_shown: Struct = {}
        # `loglinear` leaves logs in `oo_.steady_state`, and those are no new levels.
        self.logged_levels: Value = None

    def show(self, execution: Stateful) -> dict[str, Struct]:
        """Bring the structs up to date with the state."""
        state, last, model = execution.state, self._last, self._model
        m, oo, options = (self.shown[name] for name in NAMES)
        if last is None or state.parameters != last.parameters:
            m = {**m, "params": structures.parameter_column(self._script, state.parameters)}
        if last is None or (state.covariances, state.lost) != (last.covariances, last.lost):
            m = {**m, **structures.covariance_fields(model, state, execution.deviations)}
        if last is None or state.known_shocks is not last.known_shocks:
            m = {**m, "det_shocks": shock_structs(model, state.known_shocks)}
        if last is None or state.levels != last.levels:
            oo = {**oo, **structures.level_columns(model, state.levels)}
        if last is None or (state.measurement_errors, state.data) != (last.measurement_errors, last.data):
            errors, listed = structures.observed_fields(model, state)
            m, options = {**m, **errors}, {**options, **listed}
        before = last.options if last else {}
        for name in (*state.options, *(name for name in before if name not in state.options)):
            if (option := state.options.get(name)) != before.get(name):
                options = structures.with_option(options, name, option)
        self.shown, self._last = dict(zip(NAMES, (m, oo, options))), state.copy()
        return self.shown

    def take(self, execution: Stateful, structs: Mapping[str, Value]) -> None:
        """Carry into the state what differs in these structs from the shown ones."""
        for name in NAMES:
            new, old = structs.get(name, self.shown[name]), self.shown[name]
            if new is not old:
                if not isinstance(new, dict | Unknown):
                    new = Unknown(name, "is no longer a struct")
                {"M_": self._take_model, "oo_": self._take_results, "options_": self._take_options}[name](
                    execution, new, old
                )

    def keep(self, execution: Stateful, structs: Mapping[str, Value]) -> None:
        """As `take`, for the globals themselves. The user's other edits to them stay."""
        self.take(execution, structs)
        wanted = self.shown["M_"].get("params")
        for name in NAMES:
            if isinstance(struct := structs.get(name), dict):
                self.shown[name] = {**self.shown[name], **struct} if name == "M_" else struct
            elif isinstance(struct, Unknown) and name != "M_":
                self.shown[name] = dict.fromkeys(self.shown[name], struct)
        self._last = execution.state.copy()
        if self.shown["M_"].get("params") is not wanted:
            # What `--set` holds in place must be shown again.
            self._last.parameters = []

    def initial_columns(self, state: State) -> Struct:
        """`ys0_` and `ex0_`: the levels before `endval`. Empty if they are as last shown."""
        if state.initial == self._initial:
            return {}
        self._initial = state.initial and state.initial.copy()
        columns = structures.level_columns(self._model, state.initial or state.levels)
        self._initial_shown = {name: columns[field] for name, field in INITIAL.items()}
        return self._initial_shown

    def take_initial(self, state: State, variables: Mapping[str, Value]) -> None:
        model, first = self._model, len(self._model.variables)
        for name, sources in zip(INITIAL, (range(first), range(first, first + len(model.shocks)))):
            values = self._changed(dict(variables), self._initial_shown, name, len(sources))
            if values is not None and 0 not in np.shape(variables[name]):
                initial = (state.initial or state.levels).copy()
                initial[sources.start : sources.stop] = _scalars(values, [model.names[source] for source in sources])
                state.initial, self._initial = initial, initial.copy()
                self._initial_shown = {**self._initial_shown, name: variables[name]}

    def _changed(self, new: Struct | Unknown, old: Struct, field: str, size: int) -> Array | Unknown | None:
        """A field's numbers, if it was replaced."""
        value = new.get(field) if isinstance(new, dict) else new
        if value is None or value is old.get(field) or value is self.logged_levels:
            return None
        try:
            numbers = as_numbers(known(value))
        except Unknown as unknown:
            return unknown
        except MatlabError:
            return Unknown(field, "no longer holds numbers")
        if size >= 0 and numbers.size < size:
            return Unknown(field, f"holds {numbers.size} numbers where the model has {size}")
        return numbers

    def _take_model(self, execution: Stateful, new: Struct | Unknown, old: Struct) -> None:
        state, model = execution.state, self._model
        if (
            isinstance(new, dict)
            and (names := new.get("param_names", old["param_names"])) is not old["param_names"]
            and _texts(names) != list(model.parameter_numbers)
        ):
            new = Unknown("M_", "is that of another model")
        if (values := self._changed(new, old, "params", len(model.parameters))) is not None:
            at = self._script.native_at("param")
            for name, value, before in zip(
                model.parameter_numbers, _scalars(values, list(model.parameter_numbers)), state.parameters.copy()
            ):
                is_still_unset = (
                    isinstance(value, Unknown) and value.why == NOT_A_NUMBER and isinstance(before, Unknown)
                )
                if value != before and not is_still_unset:
                    execution.set_parameter(name, value, at)
        if (matrix := self._changed(new, old, "Sigma_e", -1)) is not None:
            if not isinstance(matrix, Unknown) and (matrix.shape != (len(model.shocks),) * 2 or matrix.dtype != float):
                matrix = Unknown("M_.Sigma_e", "does not have a real row and column for each shock")
            if isinstance(matrix, Unknown):
                state.lost["covariance"] = matrix
            else:
                at = self._script.native_at("Sigma_e")
                state.covariances = {(i, j): (matrix.item(i, j), at) for i, j in np.argwhere(matrix).tolist()}
                state.lost.pop("covariance", None)
        if (matrix := self._changed(new, old, "H", -1)) is not None:
            self._take_errors(state, matrix)
        shocks = new.get("det_shocks") if isinstance(new, dict) else new
        if shocks is not None and shocks is not old["det_shocks"]:
            try:
                edited = shocks_from(model, shocks, self._script.native_at("det_shocks"))
                state.known_shocks = (*edited, *(shock for shock in state.known_shocks if shock.learnt > 1))
            except Unknown as unknown:
                state.lost["path"] = unknown
        self._lose_parts(state, "M_", new, old)

    def _take_errors(self, state: State, matrix: Array | Unknown) -> None:
        rows = [self._model.sources[entry.name] for entry in state.data.observed]
        if (
            not isinstance(matrix, Unknown)
            and matrix.any()
            and (matrix.shape != (len(rows),) * 2 or matrix.dtype != float)
        ):
            matrix = Unknown("M_.H", "does not have a real row and column for each observed variable")
        if isinstance(matrix, Unknown):
            state.lost["data"] = matrix
        else:
            at, entries = self._script.native_at("M_.H"), np.argwhere(matrix).tolist()
            state.measurement_errors = {(rows[i], rows[j]): (matrix.item(i, j), at) for i, j in entries}

    def _take_results(self, execution: Stateful, new: Struct | Unknown, old: Struct) -> None:
        state, model, layout = execution.state, self._model, layout_of(self._model)
        first, random = len(model.variables), len(model.variables) + len(model.shocks)
        for field, sources in (
            ("steady_state", layout.rows[:first].tolist()),
            ("exo_steady_state", range(first, random)),
            ("exo_det_steady_state", range(random, len(model.names))),
        ):
            if (values := self._changed(new, old, field, min(len(sources), len(model.shown)))) is not None:
                for source, value in zip(sources, _scalars(values, [model.names[source] for source in sources])):
                    state.levels[source] = value
        edits = [self._changed(new, old, field, -1) for field in ("endo_simul", "exo_simul")]
        if state.set_up and any(edit is not None for edit in edits):
            arrays = [
                old.get(field) if edit is None else edit for field, edit in zip(("endo_simul", "exo_simul"), edits)
            ]
            try:
                state.arrays = as_numbers(known(arrays[0])), as_numbers(known(arrays[1]))
            except Unknown as unknown:
                state.lost["path"] = unknown
        self._lose_parts(state, "oo_", new, old)

    def _lose_parts(self, state: State, name: str, new: Struct | Unknown, old: Struct) -> None:
        for field, part in _NOT_FOLLOWED[name].items():
            value = new.get(field) if isinstance(new, dict) else new
            is_untouched = isinstance(value, Unknown) and value.subject == f"{name}.{field}" and not value.steps
            if value is not None and value is not old.get(field) and not is_untouched:
                edited = Unknown(f"{name}.{field}", "MATLAB code changes in a way that lede does not follow")
                state.lost[part] = value if isinstance(value, Unknown) else edited

    def _take_options(self, execution: Stateful, new: Struct | Unknown, old: Struct) -> None:
        for field, value in _differences(new, old, ""):
            if isinstance(value, Unknown):
                lose_fields(execution.state, field, value)
            elif (text := _option_text(value)) is not None:
                set_field(execution.state, field, s.Option(self._script.native_at(f"options_.{field}"), text))


def _texts(value: Value) -> list[str] | None:
    try:
        return [text.rstrip() for text in as_texts(value)]
    except (MatlabError, Unknown):
        return None


def _scalars(values: Array | Unknown, names: list[str]) -> Iterator[Scalar]:
    for name, value in zip(names, [values] * len(names) if isinstance(values, Unknown) else values.ravel("F").tolist()):
        if isinstance(value, Unknown):
            yield value
        elif value != value:
            yield Unknown(name, NOT_A_NUMBER)
        else:
            yield Unknown(name, NOT_REAL) if value.imag else value.real


def _differences(new: Any, old: Any, path: str) -> Iterator[tuple[str, Value]]:
    if isinstance(new, dict):
        for name, value in new.items():
            before = old.get(name) if isinstance(old, dict) else None
            if value is not before:
                yield from _differences(value, before, f"{path}.{name}" if path else name)
    elif not (isinstance(new, float | bool | str) and isinstance(old, float | bool | str) and new == old):
        yield path, new


def _option_text(value: Value) -> str | None:
    """As a statement would write it."""
    if isinstance(value, Cell) or is_text(value):
        return " ".join(_texts(value) or ())
    try:
        return " ".join(map(repr, as_numbers(value).real.ravel().tolist()))
    except MatlabError:
        return None
