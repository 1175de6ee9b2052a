"""What a model says of its names and equations, apart from the mathematics."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lede_cli.errors import Place


class Declared(NamedTuple):
    """A variable, shock or parameter. `role` is empty for what the user declared in the usual way.

    A `multiplier` belongs to a planner's constraint, a `helper` stands for an expectation and is
    never shown, and a `deterministic` shock is a `varexo_det`.
    """

    name: str
    place: Place
    tex: str = ""
    long_name: str = ""
    role: str = ""


class Label(NamedTuple):
    """An equation as the user knows it. `name` is its tag, or else its number."""

    name: str | int
    place: Place
    text: str

    def __str__(self) -> str:
        return f"line {self.place.line}" + (f" ({self.name})" if isinstance(self.name, str) else "")


class Argument(NamedTuple):
    """A dated variable or shock. `source` counts the variables, then the shocks.

    `shift` is None for `steady_state(x)`, which moves with x in the static system alone.
    """

    source: int
    shift: int | None


class StandIn(NamedTuple):
    """The names in the AR(1) process that stands for a Markov chain in a local solution."""

    variable: str
    shock: str
    mean: str
    persistence: str


def dated(name: str, shift: int | None) -> str:
    """`k`, `k(-1)`, `k(+2)` or `steady_state(k)`."""
    return f"steady_state({name})" if shift is None else f"{name}({shift:+d})" if shift else name


def sunspot_names(variables: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"sunspot_{name}" for name in variables)
