"""Reads `occbin_constraints` and the `bind` and `relax` tags. The model itself keeps the relaxed forms alone."""

from __future__ import annotations

import re
from collections.abc import Mapping

import sympy as sp

from lede_cli.compiled.constraints import CompiledConstraints, Constraint, Form
from lede_cli.compiled.graph import Graph
from lede_cli.compiled.records import Argument, dated
from lede_cli.errors import ModelError, listing, suggestion
from lede_cli.language import syntax as s
from lede_cli.language.syntax_errors import without_comments
from lede_cli.model.functions import Expr
from lede_cli.model.lowering import Lowering
from lede_cli.model.model import Equation, Switch, SymbolicModel
from lede_cli.model.symbols import symbols_in
from lede_cli.model.translation import Translator

_PARTS = ("bind", "relax", "error_bind", "error_relax")
_EXAMPLE = "`name 'zlb'; bind i < 0;`"


def tagged(tags: Mapping[str, str], tag: str) -> frozenset[str]:
    """The constraints that the `bind` or `relax` tag names."""
    return frozenset(filter(None, map(str.strip, tags.get(tag, "").split(","))))


def is_form(equation: Equation) -> bool:
    return "bind" in equation.tags or "relax" in equation.tags


def switches_of(structure: list[s.Command], translate: Translator) -> list[Switch]:
    """The constraints of the `occbin_constraints` blocks."""
    source = translate.declarations.source
    written: dict[str, dict[str, s.Command]] = {}
    parts: dict[str, s.Command] | None = None
    for item in (item for block in structure if block.keyword == "occbin_constraints" for item in block.items):
        assert isinstance(item, s.Command)
        value, place = s.objective_of(item), source.place(item.at)
        if item.keyword == "name" and isinstance(value, s.Text) and re.fullmatch(r"\w+", value.value):
            if value.value in written:
                raise ModelError(f"there are two constraints named `{value.value}`", place)
            parts = written[value.value] = {"name": item}
        elif parts is None or item.keyword not in _PARTS:
            raise ModelError(f"expected a one-word name in quotes and then its conditions, as in {_EXAMPLE}", place)
        elif parts.setdefault(item.keyword, item) is not item:
            raise ModelError(f"this constraint has two `{item.keyword}` lines", place)
    return [_switch(name, parts, translate) for name, parts in written.items()]


def _switch(name: str, parts: dict[str, s.Command], translate: Translator) -> Switch:
    place = translate.declarations.source.place(parts["name"].at)
    if "bind" not in parts:
        raise ModelError(f"the constraint `{name}` needs a `bind` condition, as in {_EXAMPLE}", place)
    for size in parts.keys() & {"error_bind", "error_relax"}:
        translate(s.objective_of(parts[size]))  # Only its names are checked: no inexact path is ever accepted.
    low, high, strict = _condition(parts["bind"], translate)
    relax = _condition(parts["relax"], translate) if "relax" in parts else (high, low, not strict)
    return Switch(Constraint(name, place, (strict, relax[2])), (low, high, *relax[:2]))


def _condition(item: s.Command, translate: Translator) -> tuple[Expr, Expr, bool]:
    """The side that is lower when it holds, the other side, and whether it is strict."""
    node, declarations = s.objective_of(item), translate.declarations
    place = declarations.source.place(item.at)
    if not _is_inequality(node) or any(map(_is_inequality, s.children(node))):
        raise ModelError(f"`{item.keyword}` takes one inequality, with `<`, `<=`, `>` or `>=`", place)
    assert isinstance(node, s.Binary)
    sides = [translate.as_dated(node.left), translate.as_dated(node.right)]
    for name, shift in (date for side in sides for date in translate.symbols.dates_in(side)):
        if shift or declarations.kinds.get(name) != "var":
            message = f"a condition can hold only today's variables, and not `{dated(name, shift)}`"
            raise ModelError(message, place, ["Add a variable that equals it, and use that."])
    low, high = sides if node.operator.startswith("<") else sides[::-1]
    return low, high, "=" not in node.operator


def _is_inequality(node: s.Expression) -> bool:
    return isinstance(node, s.Binary) and node.operator[0] in "<>"


def check_forms(forms: list[Equation], switches: list[Switch], translate: Translator) -> None:
    """Each equation with several forms has a name, known constraints, and one form for the steady state."""
    names = [switch.constraint.name for switch in switches]
    seen: dict[tuple[object, ...], Equation] = {}
    for form in forms:
        place, bind, relax = form.label.place, tagged(form.tags, "bind"), tagged(form.tags, "relax")
        if not form.tags.get("name"):
            raise ModelError("an equation with a `bind` or `relax` tag needs the `name` that its forms share", place)
        if not bind | relax or bind & relax:
            raise ModelError("`bind` and `relax` each name constraints, and never the same one", place)
        for unknown in sorted((bind | relax).difference(names)) if names else ():
            raise ModelError(f"`occbin_constraints` has no `{unknown}`{suggestion(unknown, names)}", place)
        # All forms without `bind` hold in the steady state.
        first = seen.setdefault((form.label.name, "static" in form.tags, bind, bind and relax), form)
        if first is not form:
            message = f"this form of `{form.label.name}` holds in the same regime as that of line"
            raise ModelError(f"{message} {first.label.place.line}", place)
    for form in forms:
        if (form.label.name, "static" in form.tags, frozenset(), frozenset()) not in seen:
            hint = f"Add one with the tags [name='{form.label.name}', relax='{form.tags['bind']}']."
            raise ModelError(f"`{form.label.name}` has no form for when no constraint binds", form.label.place, [hint])
    used = {name for form in forms for tag in ("bind", "relax") for name in tagged(form.tags, tag)}
    for switch in switches:
        if switch.constraint.name not in used:
            message = f"no equation has a `bind` or `relax` tag for {listing([switch.constraint.name])}"
            raise ModelError(message, switch.constraint.place)
    source = translate.declarations.source
    if forms and (found := re.search(r"\boccbin_\w+_bind(?=\s*=[^=]|['\"]\s*,)", without_comments(source.text))):
        message = f"lede has no parameter `{found[0]}`: the relaxed forms hold wherever OccBin does not choose"
        raise ModelError(message, source.place(found.start()))


def _symbols_of(model: SymbolicModel) -> dict[Expr, None]:
    """Those in the forms and the conditions, in order."""
    expressions = [form.residual for form in model.forms] + [side for switch in model.switches for side in switch.sides]
    return dict.fromkeys(symbol for expression in expressions for symbol in symbols_in(expression))


def foreign_symbols(model: SymbolicModel) -> set[Expr]:
    """Those that the relaxed model lacks."""
    if not model.forms:
        return set()
    own = [equation.residual for equation in model.equations] + ([model.planner.objective] if model.planner else [])
    return set(_symbols_of(model)).difference(*map(symbols_in, own))


def compile_constraints(
    model: SymbolicModel, equations: list[Equation], sources: Mapping[str, int]
) -> CompiledConstraints:
    """`equations` are the model's dynamic ones, in the order of their rows."""
    dates = {symbol: model.symbols.dates[symbol] for symbol in _symbols_of(model) if symbol in model.symbols.dates}
    first = len(model.parameters)
    symbols = [*(sp.Symbol(parameter.name) for parameter in model.parameters), *dates]
    graph = Graph(len(symbols), first)
    lower = Lowering(graph, {symbol: slot for slot, symbol in enumerate(symbols)})
    rows = {equation.label.name: row for row, equation in enumerate(equations) if is_form(equation)}
    forms = [form for form in model.forms if "static" not in form.tags]
    residuals = [lower(form.residual) for form in forms]
    gradients = [graph.gradient(residual) for residual in residuals]
    return CompiledConstraints(
        tuple(switch.constraint for switch in model.switches),
        tuple(Form(rows[f.label.name], tagged(f.tags, "bind"), tagged(f.tags, "relax"), f.label) for f in forms),
        tuple(Argument(sources[name], shift) for name, shift in dates.values()),
        graph.routine(residuals + [slope for gradient in gradients for slope in gradient.values()]),
        tuple((number, slot - first) for number, gradient in enumerate(gradients) for slot in gradient),
        graph.routine([lower(side) for switch in model.switches for side in switch.sides]),
    )
