"""A result as its repr shows it: briefly, with no long work and no failure."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterator

from markupsafe import Markup
from rich.cells import cell_len

from lede_cli.errors import counted, listing, printable
from lede_cli.report.html_tables import fragment, shortened
from lede_cli.report.layout import AnyReport, AnyTable, Contents
from lede_cli.report.rounding import heading

Preview = Callable[[], AnyReport | None]
_MOST_TABLES, _MOST_SENTENCES, _WIDTH = 12, 40, 100
_UNDONE = "Nothing is computed until it is asked for, as by to_pandas()."


def _chosen(report: AnyReport | None) -> tuple[AnyReport, str]:
    """What to show, and a remark that names the tables."""
    if report is None:
        return Contents([]), _UNDONE
    wanted = [table for table in report.tables if table.shown]
    shown = [table for table in wanted if not table.is_slow][:_MOST_TABLES]
    names = [table.name for table in report.tables]
    remarks = [_UNDONE] * any(table.is_slow for table in wanted)
    if len(names) > 1:
        remarks.append(f"to_pandas(name) gives any of {counted(len(names), 'table')}: {listing(names, 12, '')}.")
    lead = [*report.lead[:_MOST_SENTENCES], *["…"] * (len(report.lead) > _MOST_SENTENCES)]
    return Contents(shown, lead), " ".join(remarks)


def _wrapped(text: str) -> str:
    """Indented text is laid out already."""
    if text.startswith(" "):
        return "\n".join(map(printable, text.split("\n")))
    return textwrap.fill(printable(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _lines(table: AnyTable) -> Iterator[str]:
    rows, are_numbers, remark = shortened(table, None, 20, 10)
    widths = [max(map(cell_len, cells)) for cells in zip(*rows)]
    yield _wrapped(heading(table))
    for row in rows:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths))
        cells = (gap + cell if is_number else cell + gap for cell, gap, is_number in zip(row, gaps, are_numbers))
        yield printable("  ".join(cells).rstrip())
    if remark:
        yield remark


def _failure(error: Exception) -> str:
    return f"Its tables cannot be shown: {printable(str(error))}"


def as_text(title: str, preview: Preview) -> str:
    try:
        report, remark = _chosen(preview())
        tables = [table.excerpt or table for table in report.tables if not (table.retold and report.lead)]
        blocks = [*map(_wrapped, report.lead), *("\n".join(_lines(table)) for table in tables), _wrapped(remark)]
    except Exception as error:
        blocks = [_failure(error)]
    return f"<{printable(title)}>\n{_joined(blocks)}".rstrip()


def _joined(blocks: list[str]) -> str:
    return "\n\n".join(filter(None, blocks))


def as_html(title: str, preview: Preview) -> str:
    try:
        report, remark = _chosen(preview())
        body = Markup(fragment(report))
    except Exception as error:
        body, remark = Markup(), _failure(error)
    page = Markup("<div><p><code>{}</code></p>\n{}\n<p><small>{}</small></p></div>")
    # Jupyter would take what lies between two dollar signs for TeX.
    guarded = Markup('<div class="tex2jax_ignore mathjax_ignore">{}</div>')
    return str(guarded.format(page.format(printable(title), body, printable(remark))))
