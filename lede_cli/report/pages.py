"""A report as one web page, which needs no other file, no script and no network."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from lede_cli.errors import Note, UsageError, printable
from lede_cli.optional import is_installed, needs
from lede_cli.report.galleries import paged
from lede_cli.report.html_tables import formula, joined, sentences, table_html
from lede_cli.report.pictures import Picture
from lede_cli.report.rounding import heading
from lede_cli.report.table import Report, Table

_EQUATION_ROOM = 400.0
_MOST_EQUATIONS, _MOST_OPEN_EQUATIONS, _MOST_COLUMNS = 500, 25, 200
# Past these a browser crawls. A table that only programs usually read is cut sooner.
_MOST_CELLS, _MOST_EXTRA_CELLS, _LARGEST_SVG = 100_000, 5_000, 1_500_000
_PAGE = Markup("""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 60rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }}
h1 {{ font-size: 1.6rem }}
h2 {{ font-size: 1.25rem; margin-top: 2rem; border-bottom: 1px solid #ccc }}
summary {{ font-weight: 600; cursor: pointer; margin: 1rem 0 .4rem }}
table {{ border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }}
th, td {{ padding: .15rem .6rem; text-align: right; white-space: nowrap }}
td[style] {{ white-space: normal }}
th {{ position: sticky; top: 0; background: #fff; box-shadow: inset 0 -1px #333 }}
tbody tr:nth-child(even) {{ background: #f4f6f8 }}
details > div {{ max-height: 36rem; width: fit-content; max-width: 100% }}
math {{ font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; font-size: 1.1rem; margin: .2rem 0 }}
.equations {{ overflow-x: auto }}
.equations td {{ text-align: left; white-space: normal }}
.equations td:first-child {{ color: #555 }}
figure {{ margin: 1rem 0 }}
img {{ max-width: 100% }}
pre {{ overflow-x: auto }}
.warning {{ color: #a13a00 }}
@media print {{ details > div {{ max-height: none }} }}
</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
""")


class Background(NamedTuple):
    """What a page shows beside a report.

    `models` pairs each file's name with its equations, each a name and its LaTeX, or None if it cannot be shown.
    `pictures` are a run's, and `printed` is what its code printed. `command` is the line that was typed.
    """

    title: str
    models: Sequence[tuple[str, Sequence[tuple[str, str | None]]]] = ()
    notes: Sequence[Note] = ()
    pictures: Sequence[tuple[str, Picture]] = ()
    printed: str = ""
    command: str = ""


def _folded(summary: str, content: Markup, is_open: bool) -> Markup:
    return Markup("<details{}><summary>{}</summary>\n{}\n</details>").format(
        " open" * is_open, printable(summary), content
    )


def _equations(name: str, equations: Sequence[tuple[str, str | None]], is_only: bool) -> Markup:
    rows = (
        Markup("<tr><td>{}</td><td>{}</td></tr>").format(
            printable(label), formula(tex, _EQUATION_ROOM) if tex else "not shown here; lede derive writes it out"
        )
        for label, tex in equations[:_MOST_EQUATIONS]
    )
    table = Markup('<section class="equations"><table>\n{}\n</table></section>').format(joined(rows))
    if len(equations) > _MOST_EQUATIONS:
        table += Markup("<p><small>Showing {} of {:,} equations.</small></p>").format(_MOST_EQUATIONS, len(equations))
    return _folded(name, table, is_only and len(equations) <= _MOST_OPEN_EQUATIONS)


def _figures(report: Report, pictures: Sequence[tuple[str, Picture]]) -> Iterator[Markup]:
    try:
        pictures = [("", report.picture()), *pictures] if report.picture else pictures
    except UsageError as error:
        yield Markup("<p>This result has no picture: {}.</p>").format(error.message)
    if not pictures:
        return
    if not is_installed("matplotlib"):
        yield Markup("<p>This page has no pictures. Drawing them {}</p>").format(needs("matplotlib"))
        return
    from lede_cli.report import figures

    for name, picture in paged(pictures):
        kind, data = "svg+xml", figures.page(name, picture, "svg")
        if len(data) > _LARGEST_SVG:
            kind, data = "png", figures.page(name, picture, "png")
        caption = Markup("<figcaption>{}</figcaption>").format(printable(name)) if name else ""
        yield Markup('<figure>{}<img alt="{}" src="data:image/{};base64,{}"></figure>').format(
            caption, printable(name) or "A picture of the results", kind, base64.b64encode(data).decode()
        )


def _table(table: Table, digits: int | None) -> Markup:
    cells = _MOST_CELLS if table.shown else _MOST_EXTRA_CELLS
    most_rows = max(cells // max(min(len(table.columns), _MOST_COLUMNS), 1), 20)
    return _folded(heading(table), table_html(table, digits, most_rows, _MOST_COLUMNS), table.shown)


def _note(note: Note) -> Markup:
    return Markup('<p class="warning">Warning: {}</p>' if note.warning else "<p>Note: {}</p>").format(str(note))


def page(report: Report, digits: int | None, background: Background) -> bytes:
    """The tables that the terminal leaves out are there too, folded."""
    tables = [table._replace(shown=False) if table.retold and report.lead else table for table in report.tables]
    shown = [table.excerpt or table for table in tables if table.shown]
    extra = [table._replace(shown=False) for table in tables if table.excerpt or not table.shown]
    printed = "\n".join(map(printable, background.printed.expandtabs().split("\n")))
    sections = {
        "Equations": [_equations(*model, len(background.models) == 1) for model in background.models],
        "Pictures": list(_figures(report, background.pictures)),
        "Printed by the code": [Markup("<pre>{}</pre>").format(printed)] if printed.strip() else [],
        "Tables": [_table(table, digits) for table in shown],
        "Further tables": [_table(table, digits) for table in extra],
    }
    # The notes are read only now, as computing a table may add to them.
    body = [Markup("<p><code>{}</code></p>").format(printable(background.command))] if background.command else []
    body += [*sentences(report.lead), *map(_note, dict.fromkeys(background.notes))]
    body += [Markup("<h2>{}</h2>\n{}").format(title, joined(parts)) for title, parts in sections.items() if parts]
    return _PAGE.format(title=printable(background.title), body=joined(body)).encode()
