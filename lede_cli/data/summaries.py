"""Rows that are not periods: totals, means and footnotes."""

from __future__ import annotations

import math
import re
from collections.abc import Collection

from lede_cli.data.label_words import heading_kind, is_summary
from lede_cli.data.tables import Row, Table, is_number, number_in
from lede_cli.errors import Notify

_FOOTNOTE = re.compile(r"(?i)[#*](?!n/?a\b|[a-z/0]+[!?]$)|(sources?|notes?)\b")


def without_summaries(table: Table, series: Collection[int], notify: Notify) -> Table:
    """`series` are the columns whose numbers are wanted."""
    others = [column for column in range(len(table.header.cells)) if column not in series]
    labels = [column for column in others if heading_kind(table.header.cells[column])]
    rows = list(table.rows)
    while rows and _is_footnote(rows[-1], series):
        notify(table.note(rows.pop(), 0, "passed over this line, which has no numbers"))
    kept = []
    for row in rows:
        telling = labels if any(row.cells[column] for column in labels) else others
        if summaries := [at for at in telling if not is_number(row.cells[at]) and is_summary(row.cells[at])]:
            message = f"left out the row `{row.cells[summaries[0]]}`, which is not a period"
            notify(table.warning(row, summaries[0], message))
        else:
            kept.append(row)
    unlabelled = [row for row in kept if not any(row.cells[column] for column in labels)]
    if unlabelled == kept[-1:] and len(kept) > 2 and (what := summary_in_last(kept, series)):
        notify(table.warning(kept.pop(), 0, f"left out this row, which has no label and is the {what} of those above"))
    return table._replace(rows=kept)


def _is_footnote(row: Row, series: Collection[int]) -> bool:
    first, *rest = row.cells
    if not first or any(rest):
        return False
    return bool(_FOOTNOTE.match(first)) or (0 not in series and len(re.findall(r"[^\W\d_]{3,}", first)) > 1)


def summary_in_last(rows: list[Row], series: Collection[int]) -> str | None:
    """`total` or `mean`, if the last row is that of the others in every column, and not by being all zeros."""
    kinds, is_new = ["total", "mean"], False
    for column in series:
        *cells, last = (number_in(row.cells[column]) for row in rows)
        above = [number for number in cells if math.isfinite(number)]
        summaries = {"total": sum(above), "mean": sum(above) / max(len(above), 1)}
        kinds = [kind for kind in kinds if math.isclose(summaries[kind], last, rel_tol=1e-6, abs_tol=1e-15)]
        if not kinds:
            return None
        is_new = is_new or (last != 0 and last not in above)
    return kinds[0] if is_new else None
