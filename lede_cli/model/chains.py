"""A Markov chain as an AR(1) process with its mean, variance and autocorrelation, for local solutions."""

from __future__ import annotations

import sympy as sp

from lede_cli.compiled.records import Declared, Label, StandIn
from lede_cli.language import syntax as s
from lede_cli.model.declarations import Declarations
from lede_cli.model.model import Equation
from lede_cli.model.symbols import Symbols


def stand_ins(structure: list[s.Command], declarations: Declarations, symbols: Symbols) -> dict[StandIn, Equation]:
    """Each chain becomes a variable, with a shock and two parameters that its block will set."""
    found: dict[StandIn, Equation] = {}
    for entry in (command.entries[0] for command in structure if command.keyword == "markov"):
        name, place = entry.name, declarations.source.place(entry.at)
        if any(other.variable == name for other in found):
            declarations.fail(entry.at, f"`{name}` already has a markov block")
        elif declarations.expect(entry, "varexo"):
            added = []
            for wanted, kind in (
                (f"markov_{name}", "varexo"),
                (f"{name}_mean", "parameters"),
                (f"{name}_persistence", "parameters"),
            ):
                added.append(new := declarations.fresh(wanted))
                declarations.add(Declared(new, place), kind)
            # Declared again, so that it comes after the model's own variables.
            del declarations.kinds[name]
            declarations.add(declarations.records[name], "var")
            mean, persistence = sp.Symbol(added[1]), sp.Symbol(added[2])
            right = mean + persistence * (symbols.at(name, -1) - mean) + symbols.at(added[0])
            found[StandIn(name, *added)] = Equation(
                symbols.at(name), right, Label(f"chain {name}", place, f"chain {name}"), {}
            )
    return found
