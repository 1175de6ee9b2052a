"""Puts a report's variables in the order that a reader asked for."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lede_cli.report.pictures import Multiples, Picture
from lede_cli.report.table import Cell, Report, Rows, Table

# The key columns that name variables. `row` is that of a state space's G.
_KEYS = ("variable", "row")
Ranks = Mapping[Cell, int]


def in_order(report: Report, variables: Sequence[str]) -> Report:
    """The same report, with the rows, columns and panels of these variables in this order."""
    ranks, draw = _ranks(variables), report.picture
    return report._replace(
        tables=[_table(table, ranks) for table in report.tables],
        picture=(lambda: panels_in_order(draw(), variables)) if draw else None,
    )


def panels_in_order(picture: Picture, variables: Sequence[str]) -> Picture:
    if not isinstance(picture, Multiples):
        return picture
    rows = [list(panels) for _, panels in itertools.groupby(picture.panels, lambda panel: panel.row)]
    ranks = _ranks(variables)
    return picture._replace(panels=[row[n] for row in rows for n in _order([panel.name for panel in row], ranks)])


def _ranks(variables: Sequence[str]) -> Ranks:
    return {name: rank for rank, name in enumerate(dict.fromkeys(variables))}


def _order(names: Sequence[Cell], ranks: Ranks) -> list[int]:
    """Positions in `names`. Those with a rank change places among themselves, and the others stay."""
    ranked = iter(sorted((n for n, name in enumerate(names) if name in ranks), key=lambda n: ranks[names[n]]))
    return [next(ranked) if name in ranks else n for n, name in enumerate(names)]


def _table(table: Table, ranks: Ranks) -> Table:
    columns = _order(table.values, ranks)
    key = next((n for n, name in enumerate(table.keys) if name in _KEYS), None)

    def parts() -> Iterator[Rows]:
        found = (part._replace(values=part.values[:, columns]) for part in table.parts())
        if key is None:
            return found
        if key == 0 and table.grouped:
            groups = [part for part in found if part.keys]
            return (groups[n] for n in _order([part.keys[0][0] for part in groups], ranks))
        return (_rows(part, key, ranks) for part in found)

    excerpt = table.excerpt and _table(table.excerpt, ranks)
    return table._replace(values=[table.values[n] for n in columns], parts=parts, excerpt=excerpt)


def _rows(part: Rows, key: int, ranks: Ranks) -> Rows:
    """Rows that agree in the columns before `key` stay together."""
    order: list[int] = []
    for _, run in itertools.groupby(part.keys, lambda cells: tuple(cells[:key])):
        start = len(order)
        order += [start + n for n in _order([cells[key] for cells in run], ranks)]
    ends = [part.trailing[n] for n in order] if part.trailing else ()
    return Rows([part.keys[n] for n in order], part.values[np.array(order, dtype=np.intp)], ends)
