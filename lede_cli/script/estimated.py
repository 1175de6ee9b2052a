"""Values that are put in place at a computing statement: estimated ones, and those of `--params`.

Each has a name such as `beta`, `stderr e` or `corr e u`. Unlike `--set`, they do not reach earlier assignments.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

from lede_cli.errors import ModelError, Note, counted, listing
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.script import shocks
from lede_cli.script.data_blocks import is_same, name_of
from lede_cli.script.execution import Execution
from lede_cli.script.state import EstimatedLine, ParameterValues, Scalar


def sources_of(execution: Execution, name: str) -> list[int]:
    """None for a parameter, one for `stderr e`, and two for `corr e u`."""
    return sorted(execution.model.sources[word] for word in name.split()[1:])


def in_mode_order(execution: Execution, names: Iterable[str]) -> list[str]:
    """As in Dynare: standard deviations, then correlations, the shocks' before the errors'; then parameters."""

    def rank(name: str) -> tuple[int, bool]:
        sources = sources_of(execution, name)
        return len(sources) or 3, bool(sources) and sources[0] < len(execution.model.variables)

    return sorted(names, key=rank)


def current_value(execution: Execution, name: str) -> Scalar | None:
    """None if the file has not set it."""
    sources = sources_of(execution, name)
    if not sources:
        number = execution.model.parameter_numbers[name]
        value = execution.state.parameters[number]
        return None if value is execution.script.unassigned[number] else value
    if sources[1:] and (stated := shocks.standing_correlations(execution).get((sources[0], sources[1]))):
        return stated[0]
    (entries, row), (_, column) = shocks.entries_of(execution, sources[0]), shocks.entries_of(execution, sources[-1])
    if (row, column) not in entries:
        return None
    values = [entries.get(pair, (0.0, 0))[0] for pair in ((row, column), (row, row), (column, column))]
    if unknown := next((value for value in values if isinstance(value, Unknown)), None):
        return unknown
    covariance, first, second = (abs(v) if i else v for i, v in enumerate(execution.require(values, name).tolist()))
    if row == column:
        return math.sqrt(first)
    return covariance / math.sqrt(first * second) if first * second else None


def starting_value(execution: Execution, line: EstimatedLine) -> Scalar | None:
    """The line's own start; else the calibration, if the file asks for that or has no prior; else the prior mean."""
    if line.start is not None:
        return line.start
    if execution.state.data.uses_calibration or not line.shape:
        value = current_value(execution, line.name)
        if value is not None and (value or not line.name.startswith("stderr ") or not line.shape):
            return value
    return _own_start(line)


def _own_start(line: EstimatedLine) -> Scalar | None:
    if line.start is not None:
        return line.start
    if line.shape == "uniform" and line.moments[0] is None:
        low, high = line.moments[2:]
        return (low + high) / 2 if isinstance(low, float) and isinstance(high, float) else None
    return line.moments[0] if line.shape else None


def idle_correlations(execution: Execution) -> list[str]:
    """In Dynare, a calibrated covariance stays for good if the line that estimates its correlation starts at 0."""
    idle = []
    for line in execution.state.data.estimated:
        if line.name.startswith("corr ") and _own_start(line) == 0:
            (entries, row), (_, column) = (shocks.entries_of(execution, n) for n in sources_of(execution, line.name))
            value, at = entries.get((row, column), (0.0, line.at))
            idle += [line.name] if value and at != line.at else []
    return idle


def place(execution: Execution, values: Mapping[str, Scalar], at: int = 0) -> None:
    """A stated `corr` stays a correlation, and a stated covariance a covariance."""
    state, moved = execution.state, set()
    correlations, idle = shocks.standing_correlations(execution), idle_correlations(execution)
    lines = {line.name: line.at for line in state.data.estimated}
    for name in idle:
        pair = sources_of(execution, name)
        correlations.pop((pair[0], pair[1]), None)
    state.correlations = correlations.copy()
    for name, given in values.items():
        sources, value = sources_of(execution, name), given if isinstance(given, Unknown) else float(given)
        if name in idle:
            continue
        if not sources:
            state.parameters[execution.model.parameter_numbers[name]] = value
        elif sources[1:]:
            correlations[sources[0], sources[1]] = (value, lines.get(name, at))
        else:
            variance = value * value if isinstance(value, float) else value
            shocks.set_covariance(execution, sources[0], sources[0], variance, at)
        moved.update(sources)
    for (first, second), (value, where) in correlations.items():
        if first in moved or second in moved:
            shocks.set_correlation(execution, first, second, value, where)


def overrides(execution: Execution) -> dict[str, float]:
    """What `--set` and `--std` give, by these names."""
    deviations = {f"stderr {name}": value for name, value in execution.deviations.items()}
    return {**execution.fixed, **deviations}


def named_values(execution: Execution, given: ParameterValues, strict: bool = True) -> dict[str, float]:
    """A file's values, by the names that the model has. Unless `strict`, other names stay as they are."""
    if given.names is None:
        names = in_mode_order(execution, [line.name for line in execution.state.data.estimated])
        if len(names) != len(given.values):
            raise ModelError(
                f"{given.source} holds {counted(len(given.values), 'value')} without names, "
                f"but `estimated_params` has {len(names)} by the point where they are needed"
            )
        return dict(zip(names, given.values))
    values: dict[str, float] = {}
    for label, value in zip(given.names, given.values):
        words = re.findall(r"[^\s,]+", label) or [""]
        if len(words) == 1 and words[0] in execution.model.sources and given.is_mode_file:
            words.insert(0, "stderr")
        keyword = words.pop(0).lower() if len(words) > 1 else ""
        try:
            if len(words) != {"": 1, "stderr": 1, "corr": 2}.get(keyword):
                raise ModelError(f"expected a parameter, `stderr NAME` or `corr NAME NAME`, not `{label}`")
            name = name_of(execution, keyword, words)
        except ModelError as error:
            if strict:
                raise ModelError(f"{given.source}: {error.message}") from None
            name = label
        if keyword == "corr" and abs(value) > 1:
            raise ModelError(f"{given.source}: `{name}` cannot be {value:g}")
        if any(is_same(name, other) for other in values):
            raise ModelError(f"{given.source}: `{name}` is given twice")
        known = (line.name for line in execution.state.data.estimated if is_same(line.name, name))
        values[next(known, name)] = value
    return values


def place_params(execution: Execution, given: ParameterValues) -> None:
    values, overriding = named_values(execution, given), overrides(execution)
    place(execution, {name: overriding.get(name, value) for name, value in values.items()})
    warn_of_frozen(execution, values.keys() - overriding.keys(), f"is taken from {given.source}", values)


def _uncalibrated(execution: Execution) -> list[EstimatedLine]:
    given = overrides(execution)
    lines = execution.state.data.estimated
    return [line for line in lines if line.name not in given and current_value(execution, line.name) is None]


def fill_uncalibrated(execution: Execution) -> None:
    """A parameter that the file estimates and never sets takes its starting value."""
    values = {
        line.name: start
        for line in _uncalibrated(execution)
        if " " not in line.name and (start := starting_value(execution, line)) is not None
    }
    if values:
        place(execution, values)
        message = f"the file does not calibrate {listing(values, 5)}: the start in `estimated_params` is used"
        execution.notify(Note(message))


def warn_of_unsized_shocks(execution: Execution) -> None:
    """As in Dynare, they have no variance until the estimation."""
    sizes = {f"stderr {shock}" for shock in execution.model.shocks}
    if names := [line.name for line in _uncalibrated(execution) if line.name in sizes]:
        message = f"the file estimates {listing(names, 5)}, but no `shocks` block gives a value, so it is 0 here"
        execution.notify(Note(f"{message}; --params or --std gives another", warning=True))


def lose_estimated(execution: Execution, cause: Unknown, at: int) -> None:
    """After a statement that would have moved the estimated values, and that was not done."""
    names = [line.name for line in execution.state.data.estimated if line.name not in overrides(execution)]
    place(execution, {name: cause.passed_to(name, execution.place(at)) for name in names}, at)


def warn_of_frozen(execution: Execution, moved: Iterable[str], how: str, replaced: Iterable[str] = ()) -> None:
    """Of parameters that the file computed from one of those that are `moved`, and that keep their old values."""
    script, model = execution.script, execution.model
    origins, moved = {name: name for name in moved}, set(moved)
    places: dict[str, int] = {}
    for at, target, reads in _assignments(script.written):
        if target in moved:
            continue
        origins.pop(target, None)
        if origin := next((origins[name] for name in reads if name in origins), None):
            origins[target], places[target] = origin, at
    formulas = script.formulas or []
    used = {model.parameters[number].name for number in model.used_parameters}
    used |= {node.name for formula in formulas for node in s.names_in(formula.value)} & model.parameter_numbers.keys()
    used -= {*replaced, *execution.fixed, *script.formula_targets}
    if (frozen := [name for name in places if name in origins and name in used]) and not script.has_steady_program:
        first, others = frozen[0], f"; so it is with {listing(frozen[1:], 5)}" if frozen[1:] else ""
        message = f"`{origins[first]}` {how}, but `{first}` keeps the value computed from it here, as in Dynare{others}"
        execution.warn(places[first], f"{message}. To let it follow, define it in the model block with `#`")
    _warn_of_frozen_shocks(execution, origins, how, {*moved, *replaced})


def _warn_of_frozen_shocks(execution: Execution, origins: Mapping[str, str], how: str, replaced: set[str]) -> None:
    """`origins` has the moved parameter behind each name. Only the `shocks` blocks that have been run count."""
    state = execution.state
    replaced = replaced | overrides(execution).keys() | {line.name for line in state.data.estimated}
    standing = {at for _, at in (*state.covariances.values(), *state.measurement_errors.values())}
    for block in execution.script.commands:
        items = [item for item in block.items if isinstance(item, s.ShockItem)] if block.keyword == "shocks" else []
        for before, item in zip([*items[:1], *items], items):
            entry = item if item.names else before
            name = " ".join(["corr" if entry.names[1:] else "stderr", *(node.name for node in entry.names)])
            read = [origins[node.name] for value in item.values for node in s.names_in(value) if node.name in origins]
            if read and entry.at in standing and not any(is_same(name, other) for other in replaced):
                message = f"`{read[0]}` {how}, but `{name}` keeps the value computed from it here, as in Dynare"
                execution.warn(item.at, f"{message}. To let it follow, scale the shock in the model block")
                return


def _assignments(statements: list[s.Statement]) -> Iterable[tuple[int, str, list[str]]]:
    """The place of each, the name that it sets, and the names that it reads."""
    for statement in statements:
        if isinstance(statement, s.Assignment):
            yield statement.at, statement.name, [node.name for node in s.names_in(statement.value)]
        for at, text in s.native_statements([statement]):
            if found := re.match(r"(?s)(\w+)\s*=(?!=)(.*)", text):
                yield at, found[1], re.findall(r"[A-Za-z_]\w*", found[2])
