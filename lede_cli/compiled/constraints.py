"""Occasionally binding constraints as numeric routines: when each binds, and the forms that equations then take."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lede_cli.compiled.external import Externals
from lede_cli.compiled.records import Argument, Label
from lede_cli.compiled.routine import Routine
from lede_cli.errors import Place, listing


class Constraint(NamedTuple):
    """`strict` says of its `bind` and its `relax` condition whether it is false when the two sides are equal."""

    name: str
    place: Place
    strict: tuple[bool, bool]


class Form(NamedTuple):
    """What the equation in `row` is while the constraints in `bind` bind and those in `relax` do not."""

    row: int
    bind: frozenset[str]
    relax: frozenset[str]
    label: Label

    def holds(self, binding: Iterable[str]) -> bool:
        return self.bind.issubset(binding) and self.relax.isdisjoint(binding)


class CompiledConstraints(NamedTuple):
    """Both routines take the model's parameters, then these `arguments`.

    `expansion` gives the residual of each of `forms`, then its derivative for each form and argument in `entries`.
    `conditions` gives four values for each of `declared`: the sides of `bind`, then those of `relax`. A condition
    holds if its first side is below its second. `declared` is empty if the tags were read, and their block was not.
    """

    declared: tuple[Constraint, ...]
    forms: tuple[Form, ...]
    arguments: tuple[Argument, ...]
    expansion: Routine
    entries: tuple[tuple[int, int], ...]
    conditions: Routine

    @property
    def names(self) -> tuple[str, ...]:
        tagged = sorted({name for form in self.forms for name in form.bind | form.relax})
        return tuple(constraint.name for constraint in self.declared) or tuple(tagged)

    @property
    def described(self) -> str:
        return f"the constraint{'s' * (len(self.names) > 1)} {listing(self.names)}"

    def calling(self, externals: Externals) -> CompiledConstraints:
        return self._replace(expansion=self.expansion.calling(externals), conditions=self.conditions.calling(externals))
