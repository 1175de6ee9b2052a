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
    """Some rows of a table: the cells of its key columns, and an array for its value columns."""

    keys: Sequence[Sequence[Cell]]
    values: Array


class Table(NamedTuple):
    """`parts` computes the rows when they are wanted, a part at a time, so a table costs nothing until written.

    NaN is a missing value. The formats for people leave out a table that is not `shown`. They repeat
    the first `repeated` columns in each block of a wide table, and with `grouped` they make a heading
    of the first column. `digits` is their default number of decimals, and `excerpt` is what
    they show in place of a long table that was not asked for by name.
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

    @property
    def columns(self) -> list[str]:
        """A key column whose name the model also uses takes a trailing `_`."""
        taken, names = set(self.values), []
        for key in self.keys:
            while key in taken:
                key += "_"
            taken.add(key)
            names.append(key)
        return [*names, *self.values]

    def rows(self) -> list[list[Cell]]:
        return [[*keys, *values] for part in self.parts() for keys, values in zip(part.keys, part.values.tolist())]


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
