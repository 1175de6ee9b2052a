"""Dynare's `M_`, `oo_` and `options_` as MATLAB structs: the parts that the file's statements set."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lede_cli.compiled.model import CompiledModel
from lede_cli.compiled.records import Declared
from lede_cli.language import syntax as s
from lede_cli.language.options.fields import ALIASES
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Cell, NameList, Structs, Value, boxed, settled
from lede_cli.script.layout import layout_of
from lede_cli.script.script import Script
from lede_cli.script.state import NOT_A_NUMBER, NOT_REAL, Scalar, State

Struct = dict[str, Any]
VERSION = "5.3"

# The defaults that MATLAB code reads back.
_OPTIONS: Struct = {
    **dict.fromkeys(
        """periods hp_filter one_sided_hp_filter loglinear logged_steady_state noprint nomoments nocorr nofunctions
        nodecomposition nograph nodisplay relative_irf pruning TeX debug block bytecode k_order_solver stack_solve_algo
        contemporaneous_correlation linear_approximation homotopy_mode partial_information diffuse_filter console_mode
        use_dll""".split(),
        0.0,
    ),
    **{"irf": 40.0, "ar": 5.0, "order": 2.0, "drop": 100.0, "replic": 50.0, "simul_replic": 1.0, "solve_algo": 4.0},
    **{"solve_tolf": 2.0 ** (-52 / 3), "solve_tolx": 2.0 ** (-104 / 3), "dr_display_tol": 1e-6, "verbosity": 1.0},
    **dict.fromkeys(("qz_criterium", "irf_shocks", "conditional_variance_decomposition"), EMPTY),
    "dynatol": {"f": 1e-5, "x": 1e-5},
    "steady": {"maxit": 50.0},
    "simul": {"maxit": 50.0},
    "steadystate": {"nocheck": 0.0},
    "bandpass": {"indicator": 0.0, "passband": np.array([[6.0, 32.0]])},
    "lmmcp": {"status": 0.0},
    "forecasts": {"conf_sig": 0.9},
    "occbin": {"simul": {"periods": 100.0, "check_ahead_periods": 200.0, "maxit": 30.0, "curb_retrench": 0.0}},
    "graph_format": "eps",
}
_FIELD_OF = {name: field for field, name in ALIASES.items()} | {"tex": "TeX"}


def column(values: Any) -> Value:
    return settled(np.asarray(values, dtype=float).reshape(-1, 1))


def with_field(struct: Mapping[str, Any], path: Sequence[str], value: Value) -> Struct:
    inner = struct.get(path[0])
    return {
        **struct,
        path[0]: with_field(inner if isinstance(inner, dict) else {}, path[1:], value) if path[1:] else value,
    }


def _names(prefix: str, items: Sequence[Declared], added: Sequence[str] = ()) -> Struct:
    def listed(names: list[str]) -> Value:
        return NameList.column([*names, *added])

    return {
        f"{prefix}_names": listed([item.name for item in items]),
        f"{prefix}_names_tex": listed([item.tex or item.name.replace("_", "\\_") for item in items]),
        f"{prefix}_names_long": listed([item.long_name or item.name for item in items]),
        f"{prefix}_nbr": float(len(items) + len(added)),
    }


def model_fields(script: Script) -> Struct:
    """The fields of `M_` that never change."""
    model, layout = script.model, layout_of(script.model)
    shown, shocks = len(model.shown), len(model.shocks)
    static, backward, mixed, forward = map(float, layout.counts)
    lag, lead = float(layout.is_lagged.any()), float(layout.is_led.any())
    dates = np.array([layout.is_lagged] * int(lag) + [np.ones(len(layout.rows), bool)] + [layout.is_led] * int(lead))
    fields = "endo_index", "type", "orig_index", "orig_lead_lag"
    helpers = [
        dict(zip(fields, map(float, (row, helper.kind, helper.original, helper.offset))))
        for row, helper in enumerate(layout.helpers, shown + 1)
    ]
    tags = [(float(row), "name", str(label.name)) for row, label in enumerate(model.labels[: model.dynamic], 1)]
    return {
        **{"fname": script.stem, "dname": script.stem, "dynare_version": VERSION},
        **_names("endo", model.variables[:shown], layout.names[shown:]),
        **_names("exo", model.exogenous[:shocks]),
        **_names("exo_det", model.exogenous[shocks:]),
        **_names("param", model.parameters),
        "orig_endo_nbr": float(shown),
        "aux_vars": settled(Structs(boxed(helpers), fields)) if helpers else EMPTY,
        **{"eq_nbr": float(len(layout.rows)), "orig_eq_nbr": float(model.dynamic - len(model.conditions))},
        "equations_tags": Cell(boxed((cell for tag in tags for cell in tag), (3, len(tags))).T),
        "lead_lag_incidence": settled(dates * dates.cumsum().reshape(dates.shape) * 1.0),
        **{"nstatic": static, "npred": backward, "nboth": mixed, "nfwrd": forward},
        **{"nspred": backward + mixed, "nsfwrd": mixed + forward, "ndynamic": backward + mixed + forward},
        "state_var": settled(np.sort(layout.states)[None] + 1.0),
        **{"maximum_lag": lag, "maximum_endo_lag": lag, "maximum_lead": lead, "maximum_endo_lead": lead},
        **{"maximum_exo_lag": 0.0, "maximum_exo_lead": 0.0},
        **{"orig_maximum_lag": float(model.reach[0]), "orig_maximum_lead": float(model.reach[1])},
        "exo_names_orig_ord": settled(np.arange(1.0, shocks + 1)[None]),
    }


def parameter_column(script: Script, parameters: Sequence[Scalar]) -> Value:
    """As in Dynare, a parameter that has no value yet is NaN. One that lede cannot compute spoils the whole."""
    for value, unassigned in zip(parameters, script.unassigned):
        if isinstance(value, Unknown) and value is not unassigned and value.why not in (NOT_A_NUMBER, NOT_REAL):
            return value
    return column([np.nan if isinstance(value, Unknown) else value for value in parameters])


def level_columns(model: CompiledModel, levels: Sequence[Scalar]) -> Struct:
    """The fields of `oo_` that hold the present levels."""

    def known_column(sources: Sequence[int]) -> Value:
        values = [levels[source] for source in sources]
        return next((value for value in values if isinstance(value, Unknown)), None) or column(values)

    first, random = len(model.variables), len(model.variables) + len(model.shocks)
    return {
        "steady_state": known_column(model.timing.sources[layout_of(model).rows].tolist()),
        "exo_steady_state": known_column(range(first, random)),
        "exo_det_steady_state": known_column(range(random, len(levels))),
    }


def covariance_fields(model: CompiledModel, state: State, deviations: Mapping[str, float]) -> Struct:
    matrix = np.zeros((len(model.shocks),) * 2)
    try:
        known(state.lost.get("covariance"))
        for place, (value, _) in state.covariances.items():
            matrix[place] = known(value)
    except Unknown as unknown:
        return {"Sigma_e": unknown, "Correlation_matrix": unknown}
    for number, name in enumerate(model.shocks):
        matrix[number, number] = deviations[name] ** 2 if name in deviations else matrix[number, number]
    scales = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1))
    correlations = matrix / scales / scales[:, None]
    np.fill_diagonal(correlations, 1)
    return {"Sigma_e": settled(matrix), "Correlation_matrix": settled(correlations)}


def observed_fields(model: CompiledModel, state: State) -> tuple[Struct, Struct]:
    """`M_.H`, the covariances of the measurement errors, and `options_.varobs`."""
    names = [entry.name for entry in state.data.observed]
    rows = [model.sources[name] for name in names]
    values = [state.measurement_errors.get((row, other), (0.0, 0))[0] for row in rows for other in rows]
    matrix: Value = next((value for value in values if isinstance(value, Unknown)), None)
    if matrix is None:
        matrix = settled(np.array(values, float).reshape(len(rows), -1)) if any(values) else 0.0
    listed = {"varobs": Cell.column(names), "varobs_id": settled(np.array([rows]) + 1.0)} if names else {}
    return {"H": matrix}, listed


def default_options(model: CompiledModel) -> Struct:
    regime = model.planner.regime if model.planner else ""
    facts = {
        "linear": model.linear,
        "ramsey_policy": regime == "commitment",
        "discretionary_policy": regime == "discretion",
    }
    return {**_OPTIONS, **facts}


def with_option(options: Struct, name: str, option: s.Option | Unknown | None) -> Struct:
    """`options_` with one of a statement's options in its field. None turns a flag off."""
    value: Value = option
    if option is None:
        value = 0.0
    elif isinstance(option, s.Option):
        words = re.findall(r"[^\s,\[\]()']+", option.text)
        try:
            value = 1.0 if option.text.lower() == name else settled(np.array([[float(word) for word in words]]))
        except ValueError:
            value = Cell.column(words) if name == "irf_shocks" else option.text.strip("'")
    return with_field(options, _FIELD_OF.get(name, name).split("."), value)
