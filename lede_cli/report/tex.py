"""Tables and equations as LaTeX that fits the page of a plain `article`."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lede_cli.errors import printable
from lede_cli.report.layout import Display
from lede_cli.report.rounding import heading, texts
from lede_cli.report.table import Formula, Report, Table
from lede_cli.report.tex_math import math_lines, math_width
from lede_cli.report.tex_text import LINE, escaped, text_lines, text_width

_NUMBER = re.compile(r"(-?)(\d+(?:\.\d+)?)(?:e([-+]\d+))?")
# A page holds 45 lines at 10 pt, and 38 at 12 pt.
_MOST_LINES = 36
# A table that is a little too wide is set tighter rather than split: the command, its scale, and the gap of columns.
_SIZES = (
    ("", 1.0, 12.0),
    (r"\small\setlength{\tabcolsep}{4pt}", 0.93, 8.0),
    (r"\footnotesize\setlength{\tabcolsep}{3pt}", 0.85, 6.0),
    (r"\footnotesize\setlength{\tabcolsep}{2pt}", 0.85, 4.0),
)
_WIDEST_LABEL = 90.0
_BETWEEN = "\n\\bigskip\n"
_GAP = _SIZES[0][2]
_NARROWEST_TEXT, _NARROWEST_FORMULA, _WIDEST_TAG, _BOLD = 80.0, 150.0, 130.0, 1.17


class _Line(NamedTuple):
    tex: str
    width: float


def _formula_lines(tex: str, room: float) -> list[_Line]:
    lines = [tex] if room == math.inf else math_lines(tex, room)
    return [
        _Line(
            "$" + r"\displaystyle " * (r"\frac" in line) + r"\quad " * bool(n) + f"{line}$",
            math_width(line) + 10 * bool(n),
        )
        for n, line in enumerate(lines)
    ]


def _cell_lines(text: str, room: float) -> list[_Line]:
    if isinstance(text, Formula):
        return _formula_lines(text.latex, room)
    if number := _NUMBER.fullmatch(text):
        sign, digits, exponent = number.groups()
        width = 7.8 * len(sign) + 5 * len(digits) - 2.2 * ("." in digits)
        if exponent:
            return [
                _Line(rf"${sign}{digits} \times 10^{{{int(exponent)}}}$", width + 29 + 4 * len(str(abs(int(exponent)))))
            ]
        return [_Line(f"${text}$", width)]
    lines = [text] if text_width(text) <= room else text_lines(text, room)
    return [_Line(escaped(line), text_width(line)) for line in lines]


def latex_text(text: str) -> str:
    """A cell on one line."""
    return _cell_lines(text, math.inf)[0].tex


class _Column:
    """`cells` are the heading and then the rows, each as its lines."""

    def __init__(self, texts: Sequence[str], room: float = math.inf) -> None:
        self._texts = texts
        self.cells = [_cell_lines(text, room) for text in texts]
        self.width = max(line.width for cell in self.cells for line in cell)
        self.has_formulas = any(isinstance(text, Formula) for text in texts)
        self.is_numeric = not self.has_formulas and all(
            _NUMBER.fullmatch(text) or text in ("-", "inf", "-inf") for text in texts[1:]
        )

    def within(self, room: float) -> _Column:
        return self if self.width <= room else _Column(self._texts, room)


def _span(columns: Sequence[_Column], scale: float = 1.0, gap: float = _GAP) -> float:
    return scale * sum(column.width for column in columns) + gap * (len(columns) - 1)


def _narrowed(columns: Sequence[_Column], room: float) -> list[_Column]:
    """The widest columns of words and formulas are wrapped to share what the others leave, but not to a sliver."""
    elastic = sorted((column for column in columns if not column.is_numeric), key=lambda column: column.width)
    left = room - _span(columns) + sum(column.width for column in elastic)
    while elastic and elastic[0].width <= left / len(elastic):
        left -= elastic.pop(0).width
    share = left / max(len(elastic), 1)
    return [
        column.within(max(share, _NARROWEST_FORMULA if column.has_formulas else _NARROWEST_TEXT))
        if column in elastic
        else column
        for column in columns
    ]


def _packed(columns: Sequence[_Column], room: float) -> list[list[_Column]]:
    blocks: list[list[_Column]] = [[]]
    for column in columns:
        if blocks[-1] and _span([*blocks[-1], column]) > room:
            blocks.append([])
        blocks[-1].append(column)
    return blocks


def _blocks(columns: list[_Column], repeated: Sequence[int]) -> tuple[str, list[list[_Column]]]:
    """The command that sets the size, and the columns of each block. Each block starts with the `repeated` ones."""
    for command, scale, gap in _SIZES:
        if _span(columns, scale, gap) <= LINE:
            return command, [columns]
    if _span(narrowed := _narrowed(columns, LINE)) <= LINE:
        return "", [narrowed]
    keys = _narrowed([columns[index] for index in repeated], LINE / 2)
    while _span(keys) > 0.65 * LINE:
        keys.pop()
    room = LINE - _span(keys) - _GAP
    others = [column.within(room) for index, column in enumerate(columns) if index not in repeated[: len(keys)]]
    blocks = _packed(others, room)
    # As even as that many blocks can be.
    while (room := room - 5) > 0 and len(evener := _packed(others, room)) == len(blocks):
        blocks = evener
    return "", [keys + block for block in blocks]


def _rows(columns: Sequence[_Column]) -> list[list[str]]:
    """A wrapped cell goes on in further lines of the table, so that a page can break inside it."""
    return [
        [
            " & ".join(line.tex for line in lines) + r" \\"
            for lines in itertools.zip_longest(*cells, fillvalue=_Line("", 0))
        ]
        for cells in zip(*(column.cells for column in columns))
    ]


def _spaced(line: str) -> str:
    return rf"\noalign{{\smallskip}} {line} \noalign{{\smallskip}}" if r"\frac" in line else line


def _block(columns: Sequence[_Column], size: str, title: str, group_starts: set[int]) -> str:
    header, *rows = _rows(columns)
    body = [_spaced(line) for n, row in enumerate(rows) for line in [r"\hline"] * (n in group_starts) + row]
    caption = [
        rf"\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{\rlap{{\textbf{{{escaped(line)}}}}}}} \\"
        for line in (text_lines(title, LINE / _BOLD) if title else ())
    ]
    head = [*caption, r"\hline", *header, r"\hline"]
    alignment = "@{}" + "".join("r" if column.is_numeric else "l" for column in columns) + "@{}"
    height = sum(1 + min(1.6 * line.count(r"\frac"), 3) for line in head + body if line != r"\hline")
    if height > _MOST_LINES:
        lines = [rf"\begin{{longtable}}[l]{{{alignment}}}", *head, r"\endhead", r"\hline", r"\endfoot", *body]
        lines.append(r"\end{longtable}")
    else:
        lines = [rf"\noindent\begin{{tabular}}{{{alignment}}}", *head, *body, r"\hline", r"\end{tabular}"]
    return "\n".join([f"{{{size}", *lines[:-1], lines[-1] + "}"] if size else lines) + "\n"


def _table(table: Table, digits: int | None, is_titled: bool) -> str:
    parts = [texts(part, table.digits if digits is None else digits) for part in table.parts()]
    rows = [row for part in parts for row in part]
    columns = [_Column(cells) for cells in zip(table.columns, *rows)]
    repeated = [*range(len(table.keys) if table.repeated is None else table.repeated)]
    repeated += range(len(columns) - len(table.trailing), len(columns))
    size, blocks = _blocks(columns, repeated)
    starts = {n for n in range(1, len(rows)) if table.grouped and rows[n][0] != rows[n - 1][0]}
    titles = itertools.chain([heading(table) * is_titled], itertools.repeat(""))
    written = [_block(block, size, title, starts) for block, title in zip(blocks, titles)]
    return f"% {printable(table.name)}\n" + _BETWEEN.join(written)


def _packages(text: str) -> str:
    needed = ["amsmath"] * (r"\begin{align*}" in text or r"\operatorname" in text)
    needed += ["longtable"] * (r"\begin{longtable}" in text)
    return f"% Needs \\usepackage{{{','.join(needed)}}}\n" if needed else "% Needs no package.\n"


def _aligned(rows: Iterable[Iterable[str]]) -> str:
    """The lines of each equation, as one display that may run over pages."""
    body = " \\\\[1ex]\n".join(" \\\\\n".join(lines) for lines in rows)
    return f"{{\\allowdisplaybreaks\n\\begin{{align*}}\n{body}\n\\end{{align*}}}}\n"


def _display(display: Display) -> str:
    """A label is at the left, or else on lines of its own above."""
    widths = [text_width(label) + 10 for label, _ in display.rows if label]
    room = LINE - 10 - max((width for width in widths if width <= _WIDEST_LABEL), default=0)

    def lines(label: str, tex: str) -> list[str]:
        first, *rest = ["& " + r"\quad " * bool(n) + line for n, line in enumerate(math_lines(tex, room))]
        if text_width(label) + 10 > _WIDEST_LABEL:
            return [*(rf"& \mbox{{{escaped(line)}}}" for line in text_lines(label, room)), first, *rest]
        return [rf"\mbox{{{escaped(label)}}} \quad " * bool(label) + first, *rest]

    return _aligned(lines(*row) for row in display.rows)


def _comment(text: str) -> str:
    return "".join(f"% {printable(line)}\n" for line in text.split("\n"))


def _prose(lead: Sequence[str]) -> Iterator[str]:
    """Advice on what to type is no part of a paper. TeX cannot hyphenate names, so lines are ragged."""
    for text in lead:
        if isinstance(text, Display):
            yield _display(text)
        elif "`lede " in text or " --" in text:
            yield _comment(text)
        else:
            yield "\\par\\smallskip\\noindent\n" + "\n".join(map(escaped, text_lines(text, LINE))) + "\n"


def latex(report: Report, digits: int | None) -> Iterator[str]:
    """A lone table has no title, as the paper will give it a caption. A lead is typeset only if it has equations."""
    is_typeset = any(isinstance(text, Display) for text in report.lead)
    wanted = [table for table in report.tables if not (table.retold and is_typeset)]
    tables = _BETWEEN.join(_table(table, digits, is_typeset or len(wanted) > 1) for table in wanted)
    if is_typeset:
        lead = f"{{\\raggedright\n{''.join(_prose(report.lead))}\\par}}\n" + _BETWEEN * bool(tables)
    else:
        lead = "".join(map(_comment, report.lead))
    yield from (_packages(lead + tables), lead, tables)


def _equation(name: str, tex: str) -> list[str]:
    """The name is a tag at the right, or else lines of its own above."""
    lines = [r"\quad " * bool(n) + line for n, line in enumerate(math_lines(tex, LINE - 10))]
    if text_width(name) > _WIDEST_TAG:
        return [rf"\mbox{{{escaped(line)}}}" for line in text_lines(f"{name}:", LINE - 10)] + lines
    return [*lines[:-1], rf"{lines[-1]} \tag{{{escaped(name)}}}"]


def equations(named: Iterable[tuple[str, str]], remark: str) -> str:
    """Pairs of a name and a formula, as one display that may run over pages."""
    text = _aligned((f"& {line}" for line in _equation(*pair)) for pair in named)
    return f"{_packages(text)}% {remark}\n{text}"
