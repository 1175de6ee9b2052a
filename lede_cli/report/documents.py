"""Tables to paste into a paper or a page: LaTeX and Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lede_cli.errors import printable
from lede_cli.report.rounding import texts
from lede_cli.report.table import Formula, Report, Table

_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_GREEK_NAMES = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon
    phi chi psi omega"""
_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψω", _GREEK_NAMES.split()))
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")


def latex_text(text: str) -> str:
    if isinstance(text, Formula):
        return f"${text.latex}$"
    if _NUMBER.fullmatch(text):
        mantissa, _, exponent = text.partition("e")
        return f"${mantissa}" + (rf" \times 10^{{{int(exponent)}}}$" if exponent else "$")
    return "".join(rf"$\{_GREEK[c]}$" if c in _GREEK else _LATEX.get(c, c) for c in printable(text))


def markdown_text(text: str) -> str:
    # An underscore between letters is plain text in Markdown.
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def _rows(table: Table, digits: int | None) -> Iterator[list[str]]:
    for part in table.parts():
        yield from texts(part, table.digits if digits is None else digits)


def latex(report: Report, digits: int | None) -> Iterator[str]:
    """Plain `tabular`s, which need no package."""
    for sentence in report.lead:
        yield "".join(f"% {printable(line)}\n" for line in sentence.split("\n"))
    for table in report.tables:
        alignment = "l" * len(table.keys) + "r" * len(table.values) + "l" * len(table.trailing)
        yield f"% {printable(table.name)}\n\\begin{{tabular}}{{{alignment}}}\n\\hline\n"
        yield " & ".join(map(latex_text, table.columns)) + " \\\\\n\\hline\n"
        for row in _rows(table, digits):
            yield " & ".join(map(latex_text, row)) + " \\\\\n"
        yield "\\hline\n\\end{tabular}\n\n"


def markdown(report: Report, digits: int | None) -> Iterator[str]:
    for sentence in report.lead:
        laid_out = "\n".join("    " + printable(line) for line in sentence.split("\n"))
        yield (laid_out if sentence.startswith(" ") else markdown_text(sentence)) + "\n\n"
    for table in report.tables:
        yield f"**{markdown_text(table.title + (f' each {table.keys[0]}' if table.grouped else ''))}**\n\n"
        yield "| " + " | ".join(map(markdown_text, table.columns)) + " |\n"
        yield "|" + " --- |" * len(table.keys) + " ---: |" * len(table.values) + " --- |" * len(table.trailing) + "\n"
        for row in _rows(table, digits):
            yield "| " + " | ".join(map(markdown_text, row)) + " |\n"
        yield "\n"
