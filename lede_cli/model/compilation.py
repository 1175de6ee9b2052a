"""From sympy equations to routines for their values and exact sparse derivatives."""

from __future__ import annotations

import sympy as sp

from lede_cli.compiled.graph import Graph
from lede_cli.compiled.model import CompiledModel, CompiledPlanner
from lede_cli.compiled.operations import KINKS
from lede_cli.compiled.records import Argument, dated
from lede_cli.errors import ModelError, counted, lines_of, listing
from lede_cli.model.constraints import compile_constraints, foreign_symbols
from lede_cli.model.counting import Others, count_error
from lede_cli.model.lowering import Lowering
from lede_cli.model.model import Equation, SymbolicModel
from lede_cli.model.pairing import Mentions
from lede_cli.model.symbols import symbols_in


def compile_model(model: SymbolicModel) -> CompiledModel:
    equations, dynamic, static_rows = _arranged(model.equations)
    names = [declared.name for declared in model.variables + model.exogenous]
    sources = {name: source for source, name in enumerate(names)}
    foreign = foreign_symbols(model)
    dates = {s: date for s, date in model.symbols.dates.items() if date[0] in sources and s not in foreign}
    # A bounded variable needs a slot for today, even if the equations hold only its lags.
    dates |= {model.symbols.at(e.bound.variable): (e.bound.variable, 0) for e in equations if e.bound}
    arguments = tuple(Argument(sources[name], shift) for name, shift in dates.values())
    first = len(model.parameters)
    symbols = [*(sp.Symbol(parameter.name) for parameter in model.parameters), *dates]
    graph = Graph(len(symbols), first)
    lower = Lowering(graph, {symbol: slot for slot, symbol in enumerate(symbols)})

    sides = [lower(side) for equation in equations for side in (equation.left, equation.right)]
    residuals = [graph.node("sub", left, right) for left, right in zip(sides[::2], sides[1::2])]
    gradients = [graph.gradient(residual) for residual in residuals]
    open_rows = [row for row, equation in enumerate(equations) if equation.tags.get("condition") == ""]
    _check_counts(model, equations[:dynamic], open_rows, graph, arguments, sides, gradients)
    moving = {first + slot: dated(names[s], shift) for slot, (s, shift) in enumerate(arguments) if shift is not None}
    _check_linear(equations, graph, residuals, gradients, moving)

    slopes = [slope for gradient in gradients for slope in gradient.values()]
    bounds = {row: equation.bound for row, equation in enumerate(equations[:dynamic]) if equation.bound}
    limit_nodes = [lower(limit) for bound in bounds.values() for limit in (bound.lower, bound.upper)]
    is_linear = not any(graph.active[slope] for slope in slopes) and not any(
        name in KINKS and active for (name, _, _), active in zip(graph.nodes, graph.active)
    )
    planner = None
    if plan := model.planner:
        objective = graph.routine([lower(plan.objective), lower(plan.discount)])
        planner = CompiledPlanner(plan.regime, objective, len(open_rows), plan.place)
    return CompiledModel(
        variables=model.variables,
        exogenous=model.exogenous,
        parameters=model.parameters,
        labels=tuple(equation.label for equation in equations),
        dynamic=dynamic,
        static_rows=static_rows,
        definitions=tuple((sources[e.defines], row) for row, e in enumerate(equations) if e.defines),
        arguments=arguments,
        sides=graph.routine(sides),
        jacobian=graph.routine(slopes),
        entries=tuple((row, slot - first) for row, gradient in enumerate(gradients) for slot in gradient),
        linear=is_linear,
        multipliers=tuple(sources[name] for name in model.multipliers),
        conditions=tuple(row for row, equation in enumerate(equations) if equation.tags.get("condition")),
        planner=planner,
        chains=model.chains,
        bounded=tuple((row, sources[bound.variable]) for row, bound in bounds.items()),
        limits=graph.routine(limit_nodes),
        notes=model.notes,
        constraints=compile_constraints(model, equations[:dynamic], sources) if model.forms else None,
    )


def _arranged(written: tuple[Equation, ...]) -> tuple[list[Equation], int, tuple[int, ...]]:
    """The dynamic equations and then the `[static]` ones; the number of the former; the static system."""
    static = [equation for equation in written if "static" in equation.tags]
    dynamic = [equation for equation in written if "static" not in equation.tags]
    replaced = [equation for equation in dynamic if "dynamic" in equation.tags]
    if len(static) != len(replaced):
        message = f"{counted(len(static), '[static] equation')} for {counted(len(replaced), '[dynamic] equation')}"
        raise ModelError(f"the model has {message}; they must pair off", (static + replaced)[0].label.place)
    substitutes = iter(range(len(dynamic), len(written)))
    rows = tuple(next(substitutes) if "dynamic" in e.tags else row for row, e in enumerate(dynamic))
    return dynamic + static, len(dynamic), rows


def _check_counts(
    model: SymbolicModel,
    equations: list[Equation],
    open_rows: list[int],
    graph: Graph,
    arguments: tuple[Argument, ...],
    sides: list[int],
    gradients: list[dict[int, int]],
) -> None:
    """An open row is a planner's condition that is still to be found, and may hold any variable."""
    first, count = len(model.parameters), len(model.variables)
    used = {arguments[slot - first].source for gradient in gradients[: len(equations)] for slot in gradient}
    if len(equations) == count and (open_rows or used.issuperset(range(count))):
        return
    mentions = []
    for row, gradient in enumerate(gradients[: len(equations)]):
        dates: dict[int, set[int | None]] = {variable: {0} for variable in range(count)} if row in open_rows else {}
        for source, shift in (arguments[slot - first] for slot in gradient):
            if source < count:
                dates.setdefault(source, set()).add(shift)
        left = {arguments[node - first].source for node in graph.reach(sides[2 * row]) if node < graph.inputs}
        mentions.append(Mentions(dates, left & dates.keys()))
    symbols = {symbol for equation in model.equations for symbol in symbols_in(equation.residual)}
    names = {model.symbols.dates.get(symbol, (str(symbol), 0))[0] for symbol in symbols}
    labels = [equation.label for equation in equations]
    raise count_error(model.variables, labels, mentions, Others(model.exogenous, model.parameters, names))


def _check_linear(
    equations: list[Equation],
    graph: Graph,
    residuals: list[int],
    gradients: list[dict[int, int]],
    moving: dict[int, str],
) -> None:
    curved = {
        row: names
        for row, equation in enumerate(equations)
        if equation.tags.get("model") == "linear"
        and (names := _nonlinear(graph, residuals[row], gradients[row], moving))
    }
    if not curved:
        return
    row, *later = curved
    message = f"this equation is not linear in {listing(curved[row], 4)}, but its block is `model(linear)`"
    details = [f"The same goes for {lines_of((equations[other].label.place for other in later), 4)}."] if later else []
    plain, roots = _without_exp(graph, [residuals[other] for other in curved])
    if any(_nonlinear(plain, root, plain.gradient(root), moving) for root in roots):
        details.append("Check its brackets and products. Only a block that opens with `model;` may be nonlinear.")
    else:
        subject = "The equations are" if later else "It is"
        details.append(f"{subject} linear without `exp()`: a log-linear model has no need of it.")
    raise ModelError(message, equations[row].label.place, details)


def _without_exp(graph: Graph, roots: list[int]) -> tuple[Graph, list[int]]:
    """The same expressions with x in place of each exp(x) that moves."""
    routine, plain = graph.routine(roots), Graph(graph.inputs, graph.active[: graph.inputs].count(False))
    nodes = [*range(routine.inputs), *map(plain.constant, routine.constants)]
    for name, a, b in routine.steps:
        is_dropped = name == "exp" and plain.active[nodes[a]]
        nodes.append(nodes[a] if is_dropped else plain.node(name, nodes[a], nodes[b] if b >= 0 else -1))
    return plain, [nodes[slot] for slot in routine.outputs]


def _nonlinear(graph: Graph, residual: int, gradient: dict[int, int], moving: dict[int, str]) -> list[str]:
    """The dated variables in which the equation is curved or kinked."""
    kinks = [node for node in graph.reach(residual) if graph.nodes[node][0] in KINKS]
    slopes = [slope for slot, slope in gradient.items() if slot in moving]
    return [moving[slot] for slot in sorted({n for root in kinks + slopes for n in graph.reach(root)} & moving.keys())]
