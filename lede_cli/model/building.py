"""From the statements that define a model to its sympy equations."""

from __future__ import annotations

from collections.abc import Collection

from lede_cli.compiled.records import Declared, Label
from lede_cli.errors import ModelError, Note, raise_all
from lede_cli.language import syntax as s
from lede_cli.language.source import Source
from lede_cli.language.syntax_errors import without_comments
from lede_cli.model import constraints, differencing, optimisers
from lede_cli.model.chains import stand_ins
from lede_cli.model.declarations import Declarations
from lede_cli.model.functions import primitive
from lede_cli.model.model import Equation, SymbolicModel
from lede_cli.model.selection import selected
from lede_cli.model.translation import Translator
from lede_cli.model.trends import detrended


def build(
    structure: list[s.Command], source: Source, regime: str | None = None, programs: Collection[str] = ()
) -> SymbolicModel:
    blocks = [command for command in structure if command.keyword in ("model", "agent")]
    if not any(block.items for block in blocks):
        state = "has no equations: they go between `model;` and `end;`" if source.text.strip() else "is empty"
        raise ModelError(f"{source.name} {state}")
    declarations = Declarations(structure, source, programs)
    blocks = selected(blocks, declarations)
    translate = Translator(declarations)
    chains = stand_ins(structure, declarations, translate.symbols)
    translate.later_locals = {
        item.name: item.at for block in blocks for item in block.items if isinstance(item, s.Assignment)
    }
    equations: list[Equation] = []
    derived: list[optimisers.Derived] = []
    forms: list[Equation] = []
    for block in blocks:
        written = _equations(block, translate, len(equations) + 1, forms)
        derived += [optimisers.agent(block, written, translate)] if block.keyword == "agent" else []
        equations += written
    equations += chains.values()
    switches = constraints.switches_of(structure, translate)
    planner = optimisers.planner(structure, translate, regime)
    equations += [condition for part in derived for condition in part.conditions]
    equations = detrended(equations + translate.definitions, translate)
    raise_all(declarations.errors)
    constraints.check_forms(forms, switches, translate)

    variables = _variables(declarations, translate, equations) + translate.helpers
    variables += [new for part in derived for new in part.multipliers if new.name not in declarations.kinds]
    if planner:
        derived.append(optimisers.policy(planner, structure, variables, equations, translate))
        variables, equations = variables + derived[-1].multipliers, equations + derived[-1].conditions
    is_discretion = planner is not None and planner.regime == "discretion"
    for option in [block.options[differencing.OPTION] for block in blocks if differencing.OPTION in block.options][:1]:
        if not is_discretion:  # which has no paths
            variables, equations = differencing.differenced(option, variables, equations, translate)
            raise_all(declarations.errors)
    return SymbolicModel(
        tuple(variables),
        tuple(declarations.of_kind("varexo", "varexo_det")),
        tuple(declarations.of_kind("parameters")),
        tuple(equations),
        translate.symbols,
        tuple(declarations.notes),
        tuple(multiplier.name for part in derived for multiplier in part.multipliers),
        planner,
        tuple(limit for part in derived for limit in part.transversality),
        tuple(chains),
        tuple(detrended(forms, translate) if forms else ()),
        tuple(switches),
    )


def _variables(declarations: Declarations, translate: Translator, equations: list[Equation]) -> list[Declared]:
    """The variables that results show. The companion of each `var(log)` adds its definition to the equations."""
    variables = declarations.of_kind("var")
    if declarations.source.lenient:
        used = {name for name, _ in translate.symbols.dates.values()}
        unused = [variable for variable in variables if variable.name not in used]
        declarations.notes += [Note(f"`{v.name}` is in no equation, and is dropped", v.place, True) for v in unused]
        variables = [variable for variable in variables if variable.name in used]
    for variable in list(variables):
        if "log" in declarations.options[variable.name]:
            name, at = f"LOG_{variable.name}", translate.symbols.at
            label = Label(name, variable.place, f"{name} = log({variable.name})")
            variables.append(Declared(name, variable.place))
            equations.append(Equation(at(name), primitive("log", at(variable.name)), label, {}, name))
    return variables


def _equations(block: s.Command, translate: Translator, first_number: int, forms: list[Equation]) -> list[Equation]:
    """Those that hold while no constraint binds. Each with a `bind` or `relax` tag is added to `forms`."""
    source = translate.declarations.source
    equations: list[Equation] = []
    for item in block.items:
        if isinstance(item, s.Assignment):
            translate.define_local(item)
        elif isinstance(item, s.Equation):
            text = " ".join(without_comments(source.text[item.at : item.end]).split())
            label = Label(item.tags.get("name") or first_number + len(equations), source.place(item.at), text)
            tags = {name: value for name, value in item.tags.items() if name not in ("model", "condition")}
            tags |= {"model": "linear"} if "linear" in block.options else {}
            bound = None if item.bound is None else translate.bound(item.bound)
            equation = Equation(translate(item.left), translate(item.right), label, tags, bound=bound)
            if constraints.is_form(equation):
                if block.keyword == "agent":
                    raise ModelError("an agent's constraint cannot have a `bind` or `relax` tag", label.place)
                forms.append(equation)
            equations += [] if constraints.tagged(tags, "bind") else [equation]
    return equations
