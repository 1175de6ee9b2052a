"""`differentiate_forward_vars`: a lead becomes today's value plus changes, which are 0 after a path's horizon."""

from __future__ import annotations

import re

from lede_cli.compiled.records import Declared, Label
from lede_cli.language import syntax as s
from lede_cli.model.functions import Expr, add, negate
from lede_cli.model.model import Equation
from lede_cli.model.symbols import replaced
from lede_cli.model.translation import Translator

OPTION = "differentiate_forward_vars"


def differenced(
    option: s.Option, variables: list[Declared], equations: list[Equation], translate: Translator
) -> tuple[list[Declared], list[Equation]]:
    """The variables and equations, with the helpers and their definitions at the end."""
    symbols, declarations = translate.symbols, translate.declarations
    listed = [] if option.text.lower() == OPTION else re.findall(r"\w+", option.text)
    chosen = {name for name in listed if declarations.expect(s.Entry(option.at, name), "var")}
    chosen = chosen or {variable.name for variable in variables}
    place = declarations.source.place(option.at)
    definitions: dict[str, Expr] = {}

    def replacement(symbol: Expr) -> Expr:
        name, lead = symbols.dates.get(symbol, ("", None))
        if name not in chosen or lead is None or lead < 1:
            return symbol
        change = f"diff({name})"
        definitions[change] = add(symbols.at(name), negate(symbols.at(name, -1)))
        if lead == 1 or not listed:
            return add(symbols.at(name), *(symbols.at(change, period) for period in range(1, lead + 1)))
        # Dynare leaves its own helpers out of a list, so a longer lead ends at the terminal value.
        definitions[f"expectation(0)({name}(+1))"] = add(symbols.at(name), symbols.at(change, 1))
        return symbols.at(f"expectation(0)({name}(+1))", lead - 1)

    equations = [
        e._replace(left=replaced(e.left, replacement), right=replaced(e.right, replacement)) for e in equations
    ]
    return (
        variables + [Declared(name, place, role="helper") for name in definitions],
        equations + [Equation(symbols.at(n), value, Label(n, place, n), {}, n) for n, value in definitions.items()],
    )
