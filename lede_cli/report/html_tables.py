"""Tables as HTML, for a page or a notebook. All text goes through `Markup.format`, which escapes it."""

from __future__ import annotations

import functools
import math
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from markupsafe import Markup

from lede_cli.errors import printable
from lede_cli.report.layout import AnyReport, AnyTable, Display, Formula, Layout, Rows
from lede_cli.report.rounding import heading, texts
from lede_cli.report.tex_math import math_lines

# Browsers break no formula by themselves. These are points of a 10 pt font, as in LaTeX.
_CELL_ROOM, _DISPLAY_ROOM = 300.0, 400.0
_LEFT = Markup(' style="text-align:left"')


def joined(parts: Iterable[str]) -> Markup:
    return Markup("\n").join(parts)


@functools.lru_cache(1024)
def formula(tex: str, room: float) -> Markup:
    """MathML. `tex` is lede's own printing of an expression, never a user's TeX."""
    from latex2mathml.converter import convert

    # TeX sets a thin space before the name of a function, and MathML does not.
    tex = re.sub(r"(?<=[\w}] )(?=\\(exp|log|sin|cos|tan))", r"\\, ", tex)
    lines = [convert(r"\quad " * bool(n) + line) for n, line in enumerate(math_lines(tex, room))]
    return Markup("<br>".join(lines).replace('display="inline"', 'displaystyle="true"'))


def _content(text: str) -> str:
    return formula(text.latex, _CELL_ROOM) if isinstance(text, Formula) else printable(text)


def _sliced(part: Rows, rows: slice) -> Rows:
    return Rows(part.keys[rows], part.values[rows], part.trailing[rows])


def _ends(table: AnyTable, digits: int, most: int) -> tuple[list[list[str]], list[list[str]], int]:
    """The first rows and the last, `most` in all, and how many the table has."""
    first: list[list[str]] = []
    last: deque[list[str]] = deque(maxlen=most // 2)
    count = 0
    for part in table.parts():
        size, wanted = len(part.keys), most - most // 2 - len(first)
        if size <= most:
            rows = texts(part, digits)
            first += rows[:wanted]
            last += rows[wanted:]
        else:
            first += texts(_sliced(part, slice(wanted)), digits)
            last += texts(_sliced(part, slice(size - most // 2, None)), digits)
        count += size
    return first, list(last), count


def _is_number(text: str) -> bool:
    try:
        return not isinstance(text, Formula) and (text == "-" or not math.isnan(float(text)))
    except ValueError:
        return False


def shortened(
    table: AnyTable, digits: int | None, most_rows: int, most_columns: int
) -> tuple[list[Sequence[str]], list[bool], str]:
    """The header and the rows as text; which columns are numbers; and a remark, if the table has lost its middle."""
    first, last, count = _ends(table, table.digits if digits is None else digits, most_rows)
    columns = table.columns
    is_long, is_wide = count > most_rows, len(columns) > most_columns

    def kept(cells: Sequence[str]) -> Sequence[str]:
        return [*cells[: most_columns - 3], "…", *cells[-3:]] if is_wide else cells

    rows = [kept(row) for row in (columns, *first, *last)]
    are_numbers = [all(map(_is_number, cells[1:])) for cells in zip(*rows)]
    if is_long:
        rows.insert(len(first) + 1, ["⋮"] * len(are_numbers))
    sizes = [f"{most_rows:,} of {count:,} rows"] * is_long + [f"{most_columns:,} of {len(columns):,} columns"] * is_wide
    return rows, are_numbers, f"Showing {' and '.join(sizes)}." if sizes else ""


def table_html(table: AnyTable, digits: int | None, most_rows: int, most_columns: int) -> Markup:
    """A table past either limit loses its middle, and says so."""
    (header, *rows), are_numbers, remark = shortened(table, digits, most_rows, most_columns)
    aligned = [Markup() if is_number else _LEFT for is_number in are_numbers]

    def line(tag: str, cells: Sequence[str]) -> Markup:
        cell = Markup("<{0}{1}>{2}</{0}>")
        return Markup("<tr>{}</tr>").format(
            Markup().join(cell.format(tag, *c) for c in zip(aligned, map(_content, cells)))
        )

    return Markup(
        '<div style="overflow-x:auto"><table>\n<thead>{}</thead>\n<tbody>\n{}\n</tbody></table></div>{}'
    ).format(
        line("th", header),
        joined(line("td", row) for row in rows),
        Markup("<p><small>{}</small></p>").format(remark) if remark else "",
    )


def _display(display: Display) -> Markup:
    row = Markup('<tr style="background:none"><td{0}>{1}</td><td{0}>{2}</td></tr>')
    rows = (row.format(_LEFT, printable(label), formula(tex, _DISPLAY_ROOM)) for label, tex in display.rows)
    return Markup('<div style="overflow-x:auto"><table>\n{}\n</table></div>').format(joined(rows))


def sentences(lead: Sequence[str]) -> Iterator[Markup]:
    """Indented text is laid out already."""
    for text in lead:
        if isinstance(text, Display):
            yield _display(text)
        elif text.startswith(" ") and not isinstance(text, Formula):
            yield Markup('<pre style="margin-bottom:1em">{}</pre>').format("\n".join(map(printable, text.split("\n"))))
        else:
            yield Markup("<p>{}</p>").format(_content(text))


def fragment(
    result: AnyTable | AnyReport, digits: int | None = None, most_rows: int = 20, most_columns: int = 20
) -> str:
    """For a notebook's `_repr_html_`: what the terminal would show, with long and wide tables shortened."""
    lead: Sequence[str] = ()
    if isinstance(result, Layout):
        tables = [result]
    else:
        lead, tables = result.lead, [table.excerpt or table for table in result.tables if table.shown]
        tables = [table for table in tables if not (table.retold and lead)]
    titled = Markup("<p><b>{}</b></p>\n{}")
    blocks = [titled.format(printable(heading(t)), table_html(t, digits, most_rows, most_columns)) for t in tables]
    return str(Markup("<div>\n{}\n</div>").format(joined([*sentences(lead), *blocks])))
