"""From sympy equations to routines for their values and exact sparse derivatives."""

from __future__ import annotations

import sympy as sp

from lede_cli import limits
from lede_cli.compiled.graph import Graph
from lede_cli.compiled.model import CompiledModel, CompiledPlanner
from lede_cli.compiled.operations import KINKS
from lede_cli.compiled.records import Argument, dated
from lede_cli.errors import LedeError, ModelError, counted, listing, raise_all
from lede_cli.model.counting import check_counts
from lede_cli.model.lowering import Lowering
from lede_cli.model.model import Equation, SymbolicModel


def compile_model(model: SymbolicModel) -> CompiledModel:
    equations, dynamic, static_rows = _arranged(model.equations)
    names = [declared.name for declared in model.variables + model.exogenous]
    sources = {name: source for source, name in enumerate(names)}
    dates = {symbol: date for symbol, date in model.symbols.dates.items() if date[0] in sources}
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
    uses = [{arguments[slot - first].source for slot in gradient} for gradient in gradients[:dynamic]]
    variables = set(range(len(model.variables)))
    open_rows = [row for row, equation in enumerate(equations) if equation.tags.get("condition") == ""]
    uses = [variables if row in open_rows else used & variables for row, used in enumerate(uses)]
    check_counts(model.variables, [equation.label for equation in equations[:dynamic]], uses)

    moving = {first + slot: dated(names[s], shift) for slot, (s, shift) in enumerate(arguments) if shift is not None}
    errors: list[LedeError] = []
    for equation, residual, gradient in zip(equations, residuals, gradients):
        if equation.tags.get("model") == "linear" and (curved := _nonlinear(graph, residual, gradient, moving)):
            message = f"this equation is not linear in {listing(curved)}, but its block is `model(linear)`"
            errors.append(ModelError(message, equation.label.place, ["Write `model;`, and lede linearises it."]))
    raise_all(errors[: limits.ERRORS_SHOWN])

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


def _nonlinear(graph: Graph, residual: int, gradient: dict[int, int], moving: dict[int, str]) -> list[str]:
    """The dated variables in which the equation is curved or kinked."""
    kinks = [node for node in graph.reach(residual) if graph.nodes[node][0] in KINKS]
    slopes = [slope for slot, slope in gradient.items() if slot in moving]
    return [moving[slot] for slot in sorted({n for root in kinks + slopes for n in graph.reach(root)} & moving.keys())]
