"""Several results of one kind as one: tables stacked under a first column, and pictures laid over each other."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from lede_cli.report.pictures import Multiples, Panel
from lede_cli.report.table import Rows, Table


def union(lists: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in lists for name in names))


def stacked(tables: Mapping[str, Sequence[Table]], key: str = "model") -> list[Table]:
    """`tables` are by label. A column that only some have is missing for the others."""
    names = union([table.name for table in own] for own in tables.values())
    return [
        _stacked({label: table for label, own in tables.items() for table in own if table.name == name}, key)
        for name in names
    ]


def _stacked(tables: Mapping[str, Table], key: str) -> Table:
    first = next(iter(tables.values()))
    columns, trailing = union(t.values for t in tables.values()), union(t.trailing for t in tables.values())
    is_long = first.grouped or "period" in first.keys

    def widened(label: str, table: Table, part: Rows) -> Rows:
        values = part.values
        if list(table.values) != columns:
            values = np.full((len(part.keys), len(columns)), np.nan)
            values[:, [columns.index(name) for name in table.values]] = part.values
        ends = part.trailing or ([[None] * len(trailing)] * len(values) if trailing else ())
        return Rows([(label, *keys) for keys in part.keys], values, ends)

    def parts() -> Iterator[Rows]:
        """People get a block for each part, so only a series, which may be too long to hold, stays in several."""
        each = ((widened(label, table, part) for part in table.parts()) for label, table in tables.items())
        if not is_long:
            yield from _joined([part for own in each for part in own])
        for own in each:
            yield from _joined(list(own)) if first.grouped else own

    titles = {table.title for table in tables.values()}
    title = first.title if len(titles) == 1 else first.name.replace("_", " ").capitalize()
    # A grouped table's title leads up to its first column, which is now another.
    title = re.sub(r" (to|of|at \w+)$", "", title) if first.grouped else title
    return first._replace(
        title=title.rstrip(",") + (", under" if "," in title else " under") if is_long else title,
        keys=[key, *first.keys],
        values=columns,
        parts=parts,
        shown=any(table.shown for table in tables.values()),
        grouped=is_long,
        repeated=None if first.repeated is None else first.repeated + 1,
        excerpt=None,
        is_slow=any(table.is_slow for table in tables.values()),
        trailing=trailing,
    )


def _joined(parts: list[Rows]) -> Iterator[Rows]:
    if parts:
        keys, ends = [row for part in parts for row in part.keys], [row for part in parts for row in part.trailing]
        yield Rows(keys, np.concatenate([part.values for part in parts]), ends)


def overlaid(pictures: Mapping[str, Multiples]) -> Multiples:
    """A panel for each variable, with a line for each label. A steady state is marked only if all share it."""
    panels: dict[str, Panel] = {}
    for label, picture in pictures.items():
        for panel in picture.panels:
            known = panels.get(panel.name, panel._replace(lines=[], units=panel.units or picture.y_label))
            marks = known.baseline, panel.baseline
            is_shared = marks[0] is not None and marks[1] is not None and np.isclose(marks[0], marks[1], 1e-9, 1e-12)
            panels[panel.name] = known._replace(
                lines=[*known.lines, *(line._replace(label=label) for line in panel.lines)],
                baseline=known.baseline if is_shared else None,
                title=max(known.title, panel.title, key=len),
                noise=max(known.noise, panel.noise),
                units=" or ".join(union([known.units.split(" or "), [panel.units or picture.y_label]])),
            )
    x_label = " or ".join(union([picture.x_label] for picture in pictures.values()))
    return Multiples(list(panels.values()), x_label, "").gauged({})
