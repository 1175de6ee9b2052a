"""The one form in which every result reaches the user."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError
from lede_cli.report.layout import Cell as Cell
from lede_cli.report.layout import Contents, Layout
from lede_cli.report.layout import Formula as Formula
from lede_cli.report.layout import Rows as Rows
from lede_cli.report.layout import apart_from as apart_from
from lede_cli.report.pictures import Picture
from lede_cli.report.result import Result


class Table(Result, Layout["Table"]):
    """One table of a report. It has a `name`, a `title`, `columns`, `rows()` and `to_pandas()`."""

    __slots__ = ()

    def report(self) -> Report:
        """This table alone, with all its rows and columns."""
        return Report([self._replace(shown=True, excerpt=None)])

    def _summary(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, tuple(self._replace(parts=list(self.parts()).copy, is_slow=False))


class Report(Result, Contents[Table]):
    """What a command hands over: its `tables`, the main one first, and the sentences that `lead` up to them."""

    __slots__ = ()

    def report(self) -> Report:
        """The report itself, which so serves wherever a result does."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Report, tuple(self._replace(picture=self.picture and _drawn_now(self.picture)))


def _drawn_now(draw: Callable[[], Picture]) -> Callable[[], Picture]:
    """A function that gives the same picture, or the same failure, and that pickles."""
    try:
        return functools.partial(outcome, draw())
    except LedeError as error:
        return functools.partial(outcome, error)


def outcome(found: Picture | LedeError) -> Picture:
    """Bound to its argument, it stands in a pickle for the function that made the picture."""
    if isinstance(found, LedeError):
        raise found
    return found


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
