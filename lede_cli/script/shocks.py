"""The `shocks` and `mshocks` blocks, and the covariance matrix that they add up to."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, listing
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.script.news import learnt_in
from lede_cli.script.state import KnownShock, Scalar

Entries = dict[tuple[int, int], tuple[Scalar, int]]


def run_block(execution: Execution, block: s.Command) -> None:
    state, error = execution.state, execution.script.error
    learnt = learnt_in(execution, block)
    if "overwrite" in block.options:
        state.known_shocks = tuple(shock for shock in state.known_shocks if shock.learnt != learnt)
        if block.keyword == "shocks" and learnt == 1:
            state.covariances, state.measurement_errors, state.correlations = {}, {}, {}
            state.lost.pop("covariance", None)
    items = [item for item in block.items if isinstance(item, s.ShockItem)]
    correlations: list[tuple[int, int, Scalar, int]] = []
    seen: set[frozenset[str]] = set()
    for position, item in enumerate(items):
        following = [other.keyword for other in items[position + 1 : position + 3]]
        if not item.names:
            before = items[position - 1] if position else item
            if before.keyword != ("periods" if item.keyword == "values" else "var") or before.values:
                raise error(item.at, f"`{item.keyword}` must follow " + _FOLLOWS[item.keyword])
        elif len(item.names) == 1 and not item.values and following == ["periods", "values"]:
            state.known_shocks += dated_values(
                execution, item.names[0], items[position + 1], items[position + 2], block, "path"
            )
            state.last_block = block
        elif item.values or (len(item.names) == 1 and following[:1] == ["stderr"]):
            names = frozenset(name.name for name in item.names)
            if names in seen:
                raise error(item.at, f"this block sets the (co)variance of {listing(sorted(names))} twice")
            seen.add(names)
            _random_entry(execution, item, item if item.values else items[position + 1], correlations)
        else:
            raise error(item.at, "expected `= value`, `stderr`, or `periods` and `values` for this shock")
    for first, second, value, at in correlations:
        has_effect = set_correlation(execution, first, second, value, at)
        if not has_effect and not any(command.keyword == "estimated_params" for command in execution.script.commands):
            execution.warn(at, "this correlation has no effect: a shock in it has no variance yet")


def entries_of(execution: Execution, source: int) -> tuple[Entries, int]:
    """The covariances that a shock's variance is among, or a measurement error's, and its number there."""
    count = len(execution.model.variables)
    return (
        (execution.state.measurement_errors, source)
        if source < count
        else (execution.state.covariances, source - count)
    )


def set_covariance(execution: Execution, first: int, second: int, value: Scalar, at: int) -> None:
    """`first` and `second` are the sources of two shocks, or of two observed variables."""
    (entries, row), (_, column) = entries_of(execution, first), entries_of(execution, second)
    entries[row, column] = entries[column, row] = (value, at)


def set_correlation(execution: Execution, first: int, second: int, value: Scalar, at: int) -> bool:
    """False if it is lost, for lack of a variance."""
    (entries, row), (_, column) = entries_of(execution, first), entries_of(execution, second)
    factors = [value, *(entries.get((i, i), (0.0, 0))[0] for i in (row, column))]
    unknown = next((factor for factor in factors if isinstance(factor, Unknown)), None)
    rho, a, b = (factor if isinstance(factor, float) else 0.0 for factor in factors)
    set_covariance(execution, first, second, unknown or rho * math.sqrt(abs(a * b)), at)
    pair = min(first, second), max(first, second)
    execution.state.correlations = {**execution.state.correlations, pair: (value, at)}
    return bool(unknown or a * b or not rho)


def standing_correlations(execution: Execution) -> dict[tuple[int, int], tuple[Scalar, int]]:
    """Each `corr` that no covariance has replaced since. It stays a correlation when a standard deviation moves."""
    standing = {}
    for (first, second), (value, at) in execution.state.correlations.items():
        (entries, row), (_, column) = entries_of(execution, first), entries_of(execution, second)
        if (row, column) in entries and entries[row, column][1] == at:
            standing[first, second] = (value, at)
    return standing


_FOLLOWS = {"stderr": "`var NAME;`", "periods": "`var NAME;`", "values": "`periods`"}


def _random_entry(
    execution: Execution,
    entry: s.ShockItem,
    holder: s.ShockItem,
    correlations: list[tuple[int, int, Scalar, int]],
) -> None:
    model, names = execution.model, [name.name for name in entry.names]
    sources, count = [model.sources[name] for name in names], len(model.variables)
    if max(sources) < count:
        if not execution.script.mentions("varobs"):
            message = "is a variable, not a shock: this is a measurement error, which only commands with data use"
            execution.warn(entry.at, f"{listing(names)} {message}")
    elif min(sources) < count or max(sources) >= count + len(model.shocks):
        raise execution.script.error(entry.at, "only a shock declared by `varexo` can have a variance or covariance")
    value = execution.evaluate.number(holder.values[0], f"{holder.keyword} {', '.join(names)}", holder.at)
    if holder.keyword == "stderr" and isinstance(value, float):
        if value < 0:
            execution.warn(holder.at, f"this standard deviation is negative; as in Dynare, {-value:g} is used")
        value *= value
    first, second = sources[0], sources[-1]
    if first == second and names[0] in execution.deviations:
        value = execution.deviations[names[0]] ** 2
    if entry.keyword == "corr":
        correlations.append((first, second, value, entry.at))
    else:
        set_covariance(execution, first, second, value, entry.at)


def dated_values(
    execution: Execution, name: s.Name, periods: s.ShockItem, values: s.ShockItem, block: s.Command, part: str
) -> tuple[KnownShock, ...]:
    """A value that is not known spoils that `part` of the state."""
    state, error = execution.state, execution.script.error
    source = execution.model.sources[name.name]
    if source < len(execution.model.variables):
        raise error(name.at, f"`{name.name}` is a variable: only a shock can be given values by period")
    if len(periods.periods) != len(values.values):
        counts = f"{len(periods.periods)} periods or ranges and {len(values.values)} values"
        raise error(values.at, f"there are {counts}; give one value, or one vector in brackets, for each")
    found = []
    for (first, last), node in zip(periods.periods, values.values):
        try:
            numbers = np.ravel(execution.evaluate(node), "F")
        except Unknown as unknown:
            state.lost[part] = unknown.passed_to(name.name, execution.place(node.at))
            continue
        numbers = numbers.astype(float) if numbers.dtype.kind in "fbiu" else np.zeros(0)
        if len(numbers) not in (1, last - first + 1) or not np.isfinite(numbers).all():
            raise error(node.at, f"periods {first} to {last} need one number, or one for each period")
        scales, learnt = block.keyword == "mshocks", learnt_in(execution, block)
        found.append(KnownShock(node.at, source, first, last, numbers, scales, learnt))
    return tuple(found)


def set_triangle(execution: Execution, matrix: s.Command) -> None:
    """The old statement `Sigma_e = [...]`, which gives the upper or the lower triangle, or all of it."""
    rows = [item.values for item in matrix.items if isinstance(item, s.ListItem)]
    size, lengths = len(execution.model.shocks), [len(row) for row in rows]
    is_upper = lengths == list(range(size, 0, -1))
    if not (is_upper or lengths in (list(range(1, size + 1)), [size] * size)):
        raise execution.script.error(
            matrix.at, f"`Sigma_e` must be a triangle of the {size} × {size} covariance matrix"
        )
    execution.state.lost.pop("covariance", None)
    for row, nodes in enumerate(rows):
        for column, node in enumerate(nodes, row if is_upper else 0):
            entry = execution.evaluate.number(node, "Sigma_e", node.at), node.at
            execution.state.covariances[row, column] = execution.state.covariances[column, row] = entry


def covariance(execution: Execution) -> Array:
    """The shocks' covariance matrix, checked. A value that is not known is an error."""
    shocks, entries = execution.model.shocks, execution.state.covariances
    execution.require_part("covariance", "this result")
    entries = entries | {
        (i, i): (execution.deviations[n] ** 2, 0) for i, n in enumerate(shocks) if n in execution.deviations
    }
    return checked_matrix(execution, entries, shocks)


def checked_matrix(execution: Execution, entries: Entries, shocks: Sequence[str]) -> Array:
    """The covariance matrix of these shocks or measurement errors."""
    matrix = np.zeros((len(shocks),) * 2)
    values = execution.require([value for value, _ in entries.values()], "this result")
    for ((row, column), (_, at)), value in zip(entries.items(), values.tolist()):
        matrix[row, column] = value
        if not math.isfinite(value) or (row == column and value < 0):
            raise InvalidCovariance(
                f"`{shocks[row]}` cannot have a variance of {value:g}", execution.script.source.place(at)
            )
    if pairs := [pair for pair in entries if pair[0] != pair[1] and matrix[pair]]:
        scales = np.sqrt(matrix.diagonal()).clip(1e-150)
        with np.errstate(all="ignore"):
            correlations = (matrix / scales / scales[:, None]).clip(-2, 2)
        roots, vectors = np.linalg.eigh(correlations)
        if roots[0] < -1e-8 or not np.allclose(correlations, correlations.T):
            weights = np.abs(vectors[:, 0])
            worst = max(pairs, key=lambda pair: weights[pair[0]] * weights[pair[1]] * abs(correlations[pair]))
            names = listing(name for name, weight in zip(shocks, weights) if weight > 1e-6)
            message = f"the covariance matrix of {names} is not symmetric positive semi-definite"
            hint = "No shocks can have these covariances: each correlation must lie within ±1, and agree with the rest."
            raise InvalidCovariance(message, execution.script.source.place(entries[worst][1]), [hint])
    return matrix


class InvalidCovariance(ModelError):
    """The matrix is known, and no shocks could have it."""
