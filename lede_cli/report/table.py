"""The one form in which every result reaches the user."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.report.pictures import Picture


class Formula(str):
    """A cell that holds an expression in .mod syntax, with its LaTeX."""

    latex: str

    @classmethod
    def of(cls, text: str, latex: str) -> Formula:
        formula = cls(text)
        formula.latex = latex
        return formula


Cell = str | int | float | bool | None


class Rows(NamedTuple):
    """Some rows of a table: the cells of its key columns, an array for its values, and any trailing cells."""

    keys: Sequence[Sequence[Cell]]
    values: Array
    trailing: Sequence[Sequence[Cell]] = ()

    def cells(self) -> list[list[Cell]]:
        ends = self.trailing or [()] * len(self.keys)
        return [[*keys, *values, *end] for keys, values, end in zip(self.keys, self.values.tolist(), ends)]


def apart_from(taken: Iterable[str], names: Iterable[str]) -> list[str]:
    """Each of these names takes a trailing `_` if the model uses it too."""
    used, free = set(taken), []
    for name in names:
        while name in used:
            name += "_"
        used.add(name)
        free.append(name)
    return free


class Table(NamedTuple):
    """`parts` computes the rows when they are wanted, a part at a time, so a table costs nothing until written.

    NaN is a missing value. The formats for people leave out a table that is not `shown`. They repeat
    the first `repeated` columns in each block of a wide table, and with `grouped` they make a heading
    of the first column. `digits` is their default number of decimals, and `excerpt` is what
    they show in place of a long table that was not asked for by name. `trailing` columns, such as
    dates, follow the values.

    The terminal leaves out a table that is `retold` by the report's lead, as equations.
    """

    name: str
    title: str
    keys: Sequence[str]
    values: Sequence[str]
    parts: Callable[[], Iterable[Rows]]
    shown: bool = True
    grouped: bool = False
    digits: int = 6
    repeated: int | None = None
    excerpt: Table | None = None
    trailing: Sequence[str] = ()
    retold: bool = False

    @property
    def columns(self) -> list[str]:
        own = apart_from(self.values, [*self.keys, *self.trailing])
        return [*own[: len(self.keys)], *self.values, *own[len(self.keys) :]]

    def rows(self) -> list[list[Cell]]:
        return [row for part in self.parts() for row in part.cells()]


def matrix_table(
    name: str,
    title: str,
    key: str,
    labels: Sequence[Cell],
    columns: Sequence[str],
    values: Callable[[], Array],
) -> Table:
    """A table with one key column."""
    return Table(name, title, [key], columns, lambda: [Rows([(label,) for label in labels], values())])


def record_table(name: str, title: str, columns: Sequence[str], rows: Callable[[], Sequence[Sequence[Cell]]]) -> Table:
    """A table whose cells are of any type."""

    def parts() -> list[Rows]:
        records = rows()
        return [Rows(records, np.zeros((len(records), 0)))]

    return Table(name, title, columns, (), parts, repeated=1)


def hidden(table: Table) -> Table:
    return table._replace(shown=False)


class Report(NamedTuple):
    """What a command hands over: its tables, the main one first, and sentences for people to read before them.

    `picture` says what `--plot` draws.
    """

    tables: list[Table]
    lead: Sequence[str] = ()
    picture: Callable[[], Picture] | None = None
