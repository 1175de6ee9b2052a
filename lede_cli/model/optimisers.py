"""Turns agents' and planners' problems into equations and multipliers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from lede_cli.compiled.records import Declared, Label
from lede_cli.errors import LimitError, ModelError, Place, counted, raise_all
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.model.functions import Expr, Less, add, negate
from lede_cli.model.lagrangian import first_order_conditions
from lede_cli.model.model import Bound, Equation, Planner, Transversality
from lede_cli.model.symbols import evaluated, written_size
from lede_cli.model.translation import Translator

_LARGEST_PROBLEM = 200_000


class Derived(NamedTuple):
    multipliers: list[Declared]
    conditions: list[Equation]
    transversality: list[Transversality]


class _Problem(NamedTuple):
    """`sense` is 1 if the objective is maximised and −1 if it is minimised."""

    owner: str
    objective: Expr
    constraints: list[tuple[Expr, Expr]]
    chosen: Mapping[str, Place]
    discount: Expr
    bounds: Mapping[str, Bound]
    sense: Expr
    place: Place


def _conditions(problem: _Problem, translate: Translator) -> tuple[list[Equation], list[Transversality]]:
    if sum(map(written_size, [problem.objective, *(g for _, g in problem.constraints)])) > _LARGEST_PROBLEM:
        raise LimitError(f"written out, this problem is over the limit of {_LARGEST_PROBLEM:,} terms", problem.place)
    raise_all(translate.declarations.errors)
    names = list(problem.chosen)
    found = first_order_conditions(problem.objective, problem.constraints, names, problem.discount, translate.symbols)
    equations, limits = [], []
    for name, condition in zip(names, found):
        if condition.slope == 0:
            raise ModelError(
                f"`{name}` is chosen, but is in neither the objective nor a constraint", problem.chosen[name]
            )
        # At a lower bound a maximiser would like less, and the bound's convention is left ≥ right.
        left = -problem.sense * condition.slope if name in problem.bounds else condition.slope
        label = Label(f"{problem.owner}: {name}", problem.place, f"the {problem.owner}'s condition for {name}")
        equations.append(Equation(left, sp.S.Zero, label, {"condition": name}, bound=problem.bounds.get(name)))
        if condition.carried != 0:
            limits.append(Transversality(problem.owner, problem.discount, condition.carried))
    return equations, limits


def agent(block: s.Command, constraints: list[Equation], translate: Translator) -> Derived:
    """The multiplier of `left = right` is the gain from a unit more on the right."""
    declarations, symbols, owner = translate.declarations, translate.symbols, block.entries[0].name
    place = declarations.source.place(block.at)
    parts = [item for item in block.items if isinstance(item, s.Command)]
    entries = [entry for part in parts if part.keyword == "choose" for entry in part.entries]
    chosen = {entry.name: declarations.source.place(entry.at) for entry in entries if declarations.expect(entry, "var")}
    goals = [part for part in parts if part.keyword != "choose"]
    if not entries or len(goals) != 1:
        raise ModelError(f"the agent `{owner}` needs a `choose` line and one `maximize` line", place)
    objective = translate(s.objective_of(goals[0]))
    objective = negate(objective) if goals[0].keyword == "minimize" else objective
    bounds = _bounds(block, translate)
    raise_all(declarations.errors)
    if len(chosen) <= len(constraints):
        counts = f"{counted(len(chosen), 'variable')} under {counted(len(constraints), 'constraint')}"
        raise ModelError(f"`{owner}` chooses {counts}, which leaves too few free variables", place)
    if stray := bounds.keys() - chosen.keys():
        raise ModelError(f"`{owner}` bounds `{stray.pop()}`, but does not choose it", place)
    for constraint in constraints:
        if not any(name in chosen for name, _ in symbols.dates_in(constraint.residual)):
            message = f"this constraint holds nothing that `{owner}` chooses; it belongs in the model block"
            raise ModelError(message, constraint.label.place)

    option = block.options.get("discount")
    if unknown := block.options.keys() - {"discount"}:
        raise ModelError(f"an agent's only option is `discount`, not `{unknown.pop()}`", place)
    terms = [objective, *(constraint.residual for constraint in constraints)]
    if option is None and (
        timed := [n for term in terms for n, shift in symbols.dates_in(term) if shift and n in chosen]
    ):
        message = f"`{owner}` chooses `{timed[0]}` for more than today, so it needs a discount factor"
        raise ModelError(message, place, [f"Write `agent {owner}(discount = beta);`."])
    names = [
        constraint.tags.get("multiplier") or declarations.fresh(f"mu_{owner}" + f"_{number}" * (len(constraints) > 1))
        for number, constraint in enumerate(constraints, 1)
    ]
    pairs = [(symbols.at(name), add(c.right, negate(c.left))) for name, c in zip(names, constraints)]
    discount = translate(option.expression) if option and option.expression else sp.S.One
    problem = _Problem(owner, objective, pairs, chosen, discount, bounds, 1, place)
    multipliers = [Declared(name, c.label.place, role="multiplier") for name, c in zip(names, constraints)]
    return Derived(multipliers, *_conditions(problem, translate))


def _bounds(block: s.Command, translate: Translator) -> dict[str, Bound]:
    bounds: dict[str, Bound] = {}
    for item in block.items:
        if isinstance(item, s.ListItem) and (new := translate.bound(item.values[0])):
            old = bounds.get(new.variable, new)
            lower, upper = (
                old.lower if new.lower == -sp.oo else new.lower,
                old.upper if new.upper == sp.oo else new.upper,
            )
            bounds[new.variable] = Bound(new.variable, lower, upper)
    return bounds


def planner(structure: Sequence[s.Command], translate: Translator, regime: str | None) -> Planner | None:
    """The file's planner, if it has one. `regime` overrides the file's choice of commitment or discretion."""
    source = translate.declarations.source
    statements = [command for command in structure if command.keyword in keywords.PLANNERS]
    objectives = [command for command in structure if command.keyword == "planner_objective"]
    if not statements and not regime:
        return None
    if not objectives:
        raise ModelError(
            "optimal policy needs a `planner_objective`", source.place(statements[0].at) if statements else None
        )
    regimes = ["discretion" if command.keyword == "discretionary_policy" else "commitment" for command in statements]
    if len(set(regimes)) > 1 and not regime:
        message = "a file cannot run under both commitment and discretion; `lede compare` shows the two side by side"
        raise ModelError(message, source.place(statements[-1].at))
    options = {name: option for command in reversed(statements) for name, option in command.options.items()}
    discount = sp.S.One
    if keywords.DISCOUNT in translate.declarations.kinds:
        discount = sp.Symbol(keywords.DISCOUNT)
    elif (option := options.get("planner_discount")) and option.expression:
        discount = translate(option.expression)
    if option := options.get("instruments"):
        for name in option.text.strip("()[]").replace(",", " ").split():
            translate.declarations.expect(s.Entry(option.at, name), "var")
    objective = translate.as_dated(s.objective_of(objectives[0]))
    return Planner(regime or regimes[0], objective, discount, source.place(objectives[0].at))


def policy(
    plan: Planner,
    structure: Sequence[s.Command],
    variables: list[Declared],
    equations: list[Equation],
    translate: Translator,
) -> Derived:
    """Under discretion the conditions are found in numbers, so here they are only empty places."""
    constraints = [equation for equation in equations if "static" not in equation.tags]
    free = len(variables) - len(constraints)
    if free < 1:
        counts = f"{counted(len(constraints), 'equation')} for {counted(len(variables), 'variable')}"
        advice = ["Remove the equation that sets each instrument, such as the Taylor rule."]
        raise ModelError(f"the planner has too few free variables: the model has {counts}", plan.place, advice)
    if plan.regime == "discretion":
        labels = [Label(f"targeting rule {n + 1}", plan.place, f"targeting rule {n + 1}") for n in range(free)]
        return Derived([], [Equation(sp.S.Zero, sp.S.Zero, label, {"condition": ""}) for label in labels], [])
    symbols = translate.symbols
    names = [translate.declarations.fresh(f"MULT_{number}") for number in range(1, len(constraints) + 1)]
    bounds = {
        name: bound
        for block in structure
        if block.keyword == "ramsey_constraints"
        for name, bound in _bounds(block, translate).items()
    }
    if tagged := [constraint for constraint in constraints if constraint.bound]:
        raise ModelError("under a planner, put bounds in a `ramsey_constraints` block", tagged[0].label.place)
    problem = _Problem(
        "planner",
        plan.objective,
        [(symbols.at(name), constraint.residual) for name, constraint in zip(names, constraints)],
        {variable.name: variable.place for variable in variables},
        plan.discount,
        bounds,
        _sense(plan.objective, translate) if bounds else 1,
        plan.place,
    )
    multipliers = [Declared(name, c.label.place, role="multiplier") for name, c in zip(names, constraints)]
    return Derived(multipliers, *_conditions(problem, translate))


def _sense(objective: Expr, translate: Translator) -> Expr:
    """Files give a loss as often as a utility, and only a bound can tell. A convex objective is a loss."""
    symbols, objective = translate.symbols, evaluated(objective)
    curvature = sum((objective.diff(symbols.at(*date), 2) for date in symbols.dates_in(objective)), sp.S.Zero)
    if curvature.is_number:
        return -1 if curvature > 0 else 1
    return 1 - 2 * Less(0, symbols.shifted(curvature, None))
