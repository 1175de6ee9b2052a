"""A model as sympy equations."""

from __future__ import annotations

from typing import NamedTuple

from lede_cli.compiled.constraints import Constraint
from lede_cli.compiled.records import Declared, Label, StandIn
from lede_cli.errors import Note, Place
from lede_cli.model.functions import Expr, add, negate
from lede_cli.model.symbols import Symbols


class Bound(NamedTuple):
    """Limits on a variable, as expressions in the parameters. An absent one is infinite."""

    variable: str
    lower: Expr
    upper: Expr


class Equation(NamedTuple):
    """`defines` names the added variable on the left, if the equation is only its definition.

    A first-order condition has the tag `condition`, which names the chosen variable.
    """

    left: Expr
    right: Expr
    label: Label
    tags: dict[str, str]
    defines: str = ""
    bound: Bound | None = None

    @property
    def residual(self) -> Expr:
        return add(self.left, negate(self.right))


class Planner(NamedTuple):
    regime: str
    objective: Expr
    discount: Expr
    place: Place


class Transversality(NamedTuple):
    """discount^t times `carried` must tend to zero."""

    owner: str
    discount: Expr
    carried: Expr


class Switch(NamedTuple):
    """An occasionally binding constraint. `sides` are those of `bind`, then of `relax`, each with the lower first."""

    constraint: Constraint
    sides: tuple[Expr, Expr, Expr, Expr]


class SymbolicModel(NamedTuple):
    """Predetermined variables are re-dated and trends removed. Leads and lags keep their length.

    `forms` are all the equations with a `bind` or `relax` tag. Those without `bind` are among `equations` too.
    """

    variables: tuple[Declared, ...]
    exogenous: tuple[Declared, ...]
    parameters: tuple[Declared, ...]
    equations: tuple[Equation, ...]
    symbols: Symbols
    notes: tuple[Note, ...]
    multipliers: tuple[str, ...]
    planner: Planner | None
    transversality: tuple[Transversality, ...]
    chains: tuple[StandIn, ...]
    forms: tuple[Equation, ...] = ()
    switches: tuple[Switch, ...] = ()
