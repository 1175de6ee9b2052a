"""`varobs`, `estimated_params` and their kin. A fault in them waits for a command that has data."""

from __future__ import annotations

from collections.abc import Callable

from lede_cli.errors import ModelError, suggestion
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution
from lede_cli.script.forgiving import Action, forgiven
from lede_cli.script.state import DataSetup, EstimatedLine, Scalar

SHAPES = ("beta", "gamma", "normal", "uniform", "inv_gamma", "inv_gamma1", "inv_gamma2", "weibull")
_FORM = "A line is `NAME, START, LOWER, UPPER, SHAPE, MEAN, STD;`. The start, the bounds or the prior may be left out."


def name_of(execution: Execution, keyword: str, names: list[str]) -> str:
    """`beta`, `stderr e` or `corr e u`. Raises a `ModelError` with no place if the model has no such value."""
    model = execution.model
    if not keyword:
        if names[0] in model.sources:
            raise ModelError(f"`{names[0]}` is not a parameter; for its standard deviation, write `stderr {names[0]}`")
        if names[0] not in model.parameter_numbers:
            raise ModelError(f"there is no parameter `{names[0]}`{suggestion(names[0], model.parameter_numbers)}")
        return names[0]
    for name in names:
        if name not in model.shocks and name not in model.shown:
            raise ModelError(f"`{name}` is not a shock or a variable{suggestion(name, model.shocks + model.shown)}")
    if len({name in model.shocks for name in names}) > 1 or len(set(names)) < len(names):
        raise ModelError("a correlation is of two shocks, or of the measurement errors of two variables")
    return " ".join([keyword, *names])


def is_same(name: str, other: str) -> bool:
    """`corr e u` is `corr u e`."""
    return sorted(name.split()) == sorted(other.split())


def _items(execution: Execution, block: s.Command) -> list[tuple[str, s.EstimatedItem]]:
    named = []
    for item in block.items:
        assert isinstance(item, s.EstimatedItem)
        try:
            named.append((name_of(execution, item.keyword, [name.name for name in item.names]), item))
        except ModelError as error:
            raise execution.script.error(item.names[0].at, error.message) from None
    return named


def field_values(execution: Execution, name: str, fields: tuple[s.Expression | None, ...]) -> list[Scalar | None]:
    def value(node: s.Expression | None) -> Scalar | None:
        if isinstance(node, s.Unary) and isinstance(inner := value(node.operand), float):
            return -inner
        word = node.name.lower() if isinstance(node, s.Name) else ""
        if node is None or word == "nan":
            return None
        return float("inf") if word == "inf" else execution.evaluate.number(node, name, node.at)

    return [value(node) for node in fields]


def _line(execution: Execution, name: str, item: s.EstimatedItem) -> EstimatedLine:
    shapes = [f"{shape}_pdf" for shape in SHAPES]
    words = [node.name.lower() if isinstance(node, s.Name) else "" for node in item.fields]
    position = next((number for number, word in enumerate(words) if word.endswith("pdf") or word in SHAPES), len(words))
    has_prior = position < len(words) and (words[position].endswith("pdf") or len(words) > position + 2)
    position = position if has_prior else len(words)
    if has_prior and words[position] not in shapes:
        node = item.fields[position]
        message = f"`{words[position]}` is not a prior's shape{suggestion(words[position], shapes)}"
        raise execution.script.error(node.at if node else item.at, message)
    if position not in (0, 1, 3) or (has_prior and not 2 <= len(words) - position - 1 <= 5):
        raise ModelError(f"the line for `{name}` has too many or too few values", execution.place(item.at), [_FORM])
    start, lower, upper = [*field_values(execution, name, item.fields[:position]), None, None, None][:3]
    moments = (*field_values(execution, name, item.fields[position + 1 : position + 5]), None, None)[:4]
    shape = words[position].removesuffix("_pdf") if has_prior else ""
    return EstimatedLine(item.at, name, start, lower, upper, shape, moments if has_prior else ())


def _estimate(execution: Execution, block: s.Command, setup: DataSetup) -> DataSetup:
    lines = [] if "overwrite" in block.options else list(setup.estimated)
    for name, item in _items(execution, block):
        for earlier in lines:
            # A MATLAB loop may come to the same block again.
            if is_same(earlier.name, name) and earlier.at != item.at:
                message = f"`{name}` is estimated twice, here and on line {execution.script.line(earlier.at)}"
                raise execution.script.error(item.at, message)
        lines = [*(line for line in lines if line.at != item.at), _line(execution, name, item)]
    return setup._replace(estimated=tuple(lines))


def _amend(execution: Execution, block: s.Command, setup: DataSetup) -> DataSetup:
    fields = {"init": ["start"], "bounds": ["lower", "upper"], "remove": []}[block.keyword.rpartition("_")[2]]
    lines = list(setup.estimated)
    for name, item in _items(execution, block):
        if len(item.fields) != len(fields):
            form = ", ".join([name, *map(str.upper, fields)])
            raise execution.script.error(item.at, f"in `{block.keyword}`, write `{form};`")
        number = next((number for number, line in enumerate(lines) if is_same(line.name, name)), None)
        if number is None:
            execution.warn(item.at, f"`{name}` is not in `estimated_params` above, so this line has no effect")
        elif fields:
            values = field_values(execution, name, item.fields)
            line = lines[number]
            lines[number] = (
                line._replace(lower=values[0], upper=values[1]) if values[1:] else line._replace(start=values[0])
            )
        else:
            del lines[number]
    uses_calibration = setup.uses_calibration or "use_calibration" in block.options
    return setup._replace(estimated=tuple(lines), uses_calibration=uses_calibration)


def _observe(execution: Execution, command: s.Command, setup: DataSetup) -> DataSetup:
    shown, seen = execution.model.shown, set()
    for entry in command.entries:
        if entry.name not in shown:
            message = f"`{entry.name}` is not a variable of the model{suggestion(entry.name, shown)}"
            raise execution.script.error(entry.at, message)
        if entry.name in seen:
            raise execution.script.error(entry.at, f"`{entry.name}` is listed twice")
        seen.add(entry.name)
    return setup._replace(observed=command.entries)


def _add_trends(execution: Execution, block: s.Command, setup: DataSetup) -> DataSetup:
    trends = []
    for item in block.items:
        assert isinstance(item, s.ListItem)
        call = item.values[0]
        if (
            item.values[1:]
            or not (isinstance(call, s.Call) and isinstance(call.target, s.Name))
            or len(call.arguments) != 1
        ):
            raise execution.script.error(item.at, "expected an observed variable and its slope, as in `y (g);`")
        trends.append(call)
    return setup._replace(trends=tuple(trends))


def _add_groups(execution: Execution, block: s.Command, setup: DataSetup) -> DataSetup:
    name = block.options["name"].text.strip("'\"") if "name" in block.options else "default"
    groups = [(name, item) for item in block.items if isinstance(item, s.GroupItem)]
    shocks, seen = execution.model.shocks, set()
    for shock in (shock for _, item in groups for shock in item.names):
        if shock.name not in shocks:
            raise execution.script.error(shock.at, f"`{shock.name}` is not a shock{suggestion(shock.name, shocks)}")
        if shock.name in seen:
            raise execution.script.error(shock.at, f"`{shock.name}` is in two groups, so the parts would not add up")
        seen.add(shock.name)
    return setup._replace(groups=(*(group for group in setup.groups if group[0] != name), *groups))


def _action(change: Callable[[Execution, s.Command, DataSetup], DataSetup]) -> Action:
    def act(execution: Execution, command: s.Command) -> None:
        execution.state.data = change(execution, command, execution.state.data)

    return forgiven(act)


ACTIONS = {
    "varobs": _action(_observe),
    "estimated_params": _action(_estimate),
    **dict.fromkeys(("estimated_params_init", "estimated_params_bounds", "estimated_params_remove"), _action(_amend)),
    "observation_trends": _action(_add_trends),
    "shock_groups": _action(_add_groups),
}
