"""What a table and a report hold. `table.py` adds what their users can do with them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from lede_cli.arrays import Array
from lede_cli.errors import UsageError, listing, suggestion
from lede_cli.report.pictures import Picture

T = TypeVar("T")


class Formula(str):
    """A cell that holds an expression in .mod syntax, with its LaTeX."""

    latex: str

    @classmethod
    def of(cls, text: str, latex: str) -> Formula:
        formula = cls(text)
        formula.latex = latex
        return formula


class Display(str):
    """A laid-out paragraph of equations. For typesetting, `rows` has each one's label, if any, and its LaTeX."""

    rows: Sequence[tuple[str, str]]

    @classmethod
    def of(cls, text: str, rows: Iterable[tuple[str, str]]) -> Display:
        display = cls(text)
        display.rows = list(rows)
        return display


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


class Layout(NamedTuple, Generic[T]):
    """`parts` computes the rows when they are wanted, a part at a time, so a table costs nothing until written.

    NaN is a missing value. The formats for people leave out a table that is not `shown`. They repeat
    the first `repeated` columns in each block of a wide table, and with `grouped` they make a heading
    of the first column. `digits` is their default number of decimals, and `excerpt` is what
    they show in place of a long table that was not asked for by name. `trailing` columns, such as
    dates, follow the values.

    The terminal, LaTeX and HTML leave out a table that is `retold` by the report's lead, as equations. A repr
    leaves out one that `is_slow` to compute.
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
    excerpt: T | None = None
    trailing: Sequence[str] = ()
    retold: bool = False
    is_slow: bool = False

    @property
    def columns(self) -> list[str]:
        """The names of all the columns, as in the CSV."""
        own = apart_from(self.values, [*self.keys, *self.trailing])
        return [*own[: len(self.keys)], *self.values, *own[len(self.keys) :]]

    def rows(self) -> list[list[Cell]]:
        """All the cells, as a list for each row."""
        return [row for part in self.parts() for row in part.cells()]


class Contents(NamedTuple, Generic[T]):
    """What a command hands over: its tables, the main one first, and sentences for people to read before them.

    `picture` says what `--plot` draws.
    """

    tables: list[T]
    lead: Sequence[str] = ()
    picture: Callable[[], Picture] | None = None


AnyTable = Layout[Any]
AnyReport = Contents[Any]
L = TypeVar("L", bound=AnyTable)


def table_named(tables: Sequence[L], name: str | None) -> L:
    """None is the main one."""
    if not tables:
        raise UsageError("this result has no table")
    found = {table.name: table for table in tables}
    if name is not None and name not in found:
        hint = suggestion(str(name), found) or f"; the tables are {listing(found, 20)}"
        raise UsageError(f"there is no table `{name}`{hint}")
    return tables[0] if name is None else found[name]
