"""Dynare's functions that need no model: tables, filters and small questions."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_float, as_int, as_numbers, as_text, as_texts
from lede_cli.script.structures import VERSION, column

FUNCTIONS = Library()


def hp_trend(series: Array, smoothing: float) -> Array:
    """Of each column: it solves (I + λ D′D) τ = y, where D takes second differences."""
    from scipy.linalg import solveh_banded

    count, weights = len(series), (1.0, -2.0, 1.0)
    if count < 3:
        return series
    bands = np.zeros((3, count))
    bands[0] = 1
    for i in range(3):
        for j in range(i, 3):
            bands[j - i, i : count - 2 + i] += smoothing * weights[i] * weights[j]
    return solveh_banded(bands, series, lower=True, check_finite=False)


@FUNCTIONS.add("sample_hp_filter")
def sample_hp_filter(series: Value, smoothing: Value = 1600.0) -> tuple[Array, Array]:
    values = as_numbers(series)
    trend = hp_trend(values, as_float(smoothing) if np.size(smoothing) else 1600.0)
    return trend, values - trend


@FUNCTIONS.add("occbin.unpack_simulations")
def unpack_simulations(model: Value, results: Value, options: Value) -> Value:
    """`oo_`, with each variable's OccBin paths and steady state, and each surprise's values, under its name."""
    if not isinstance(model, dict) or not isinstance(results, dict):
        raise MatlabError("expected `M_`, `oo_` and `options_`")
    if not isinstance(found := results.get("occbin"), dict):
        return {**results, "occbin": Unknown("oo_.occbin", "only `occbin_solver` sets, under `lede run`")}
    simul, variables, shocks = found["simul"], as_texts(model["endo_names"]), as_texts(model["exo_names"])
    used = [shocks[int(number) - 1] for number in as_numbers(simul["exo_pos"]).ravel()]
    parts = {
        "endo_linear": zip(variables, as_numbers(simul["linear"]).T),
        "endo_piecewise": zip(variables, as_numbers(simul["piecewise"]).T),
        "endo_ss": zip(variables, as_numbers(simul["ys"])),
        "exo": zip(used, as_numbers(simul["shocks_sequence"]).T),
    }
    unpacked = {part: {name: column(values) for name, values in pairs} for part, pairs in parts.items()}
    return {**results, "occbin": {**found, **unpacked}}


@FUNCTIONS.add("dyntable", call=True)
def dyntable(call: Call, *arguments: Value) -> None:
    """Before Dynare 4.5 it did not take `options_` first."""
    if isinstance(arguments[0], dict):
        if arguments[0].get("noprint"):
            return
        arguments = arguments[1:]
    title, headers, labels, values, _, _, decimals, *_ = arguments
    cells = [[f"{value:.{as_int(decimals)}f}" for value in row] for row in as_numbers(values).real.tolist()]
    if len(names := as_texts(labels)) < len(cells):
        raise MatlabError("`dyntable` has fewer labels than rows")
    rows = [[text.strip() for text in as_texts(headers)]] if np.size(as_texts(headers)) > 1 else []
    rows += [[name.rstrip(), *row] for name, row in zip(names, cells)]
    first = max((len(row[0]) for row in rows), default=0)
    width = 2 + max((len(cell) for row in rows for cell in row[1:]), default=0)
    lines = [row[0].ljust(first) + "".join(cell.rjust(width) for cell in row[1:]) for row in rows]
    call.runtime.write("\n".join(["", *as_texts(title), *lines, ""]))


@FUNCTIONS.add("skipline", call=True)
def skipline(call: Call, count: Value = 1.0) -> None:
    call.runtime.allocate(as_int(count))
    call.runtime.write("\n" * as_int(count))


@FUNCTIONS.add("varlist_indices")
def varlist_indices(wanted: Value, listed: Value, *_: Value) -> tuple[Array, int]:
    names = [name.rstrip() for name in as_texts(listed)]
    chosen = list(dict.fromkeys(name.rstrip() for name in as_texts(wanted))) or names
    for name in chosen:
        if name not in names:
            raise MatlabError(f"`{name}` is not a variable of the model", is_deliberate=True)
    return np.array([names.index(name) + 1.0 for name in chosen]), len(chosen)


@FUNCTIONS.add("kalman_transition_matrix")
def kalman_transition_matrix(rule: Value, rows: Value, states: Value, *_: Value) -> tuple[Array, Array]:
    """A and B for the chosen `rows` of the rule, among which the states are at these places."""
    chosen, places = (as_numbers(numbers).ravel().astype(int) - 1 for numbers in (rows, states))
    transition = np.zeros((len(chosen),) * 2)
    transition[:, places] = as_numbers(known(rule["ghx"]))[chosen]
    return transition, as_numbers(known(rule["ghu"]))[chosen]


@FUNCTIONS.add("lyapunov_symm")
def lyapunov_symm(transition: Value, covariance: Value, *_: Value) -> Array:
    """X = A X A′ + B. The other arguments choose a method."""
    from scipy.linalg import solve_discrete_lyapunov

    if np.abs(np.linalg.eigvals(as_numbers(transition))).max() > 1 - 1e-6:
        raise Unknown("lyapunov_symm with a unit root", "lede does not do")
    return solve_discrete_lyapunov(as_numbers(transition), as_numbers(covariance))


@FUNCTIONS.add("cellofchararraymaxlength")
def longest(texts: Value) -> int:
    return max(map(len, as_texts(texts)))


@FUNCTIONS.add("dynare_version")
def dynare_version() -> str:
    return VERSION


@FUNCTIONS.add("user_has_matlab_license", "user_has_octave_forge_package")
def has_toolbox(name: Value) -> bool:
    return any(word in as_text(name).lower() for word in ("optim", "stat"))


@FUNCTIONS.add("isoctave", "matlab_ver_less_than", "octave_ver_less_than")
def is_old_or_octave(*_: Value) -> bool:
    return False
