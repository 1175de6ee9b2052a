"""Finds where a MATLAB line in a model file ends, and what statements it holds. `matlab/` parses them."""

from __future__ import annotations

import re

from lede_cli.language import syntax as s

_TOKEN = re.compile(
    r"""(?P<comment>(?://|%|\#)[^\n]*|/\*.*?(?:\*/|\Z))
      | (?P<continuation>\.\.\.[ \t]*(?:/\*.*?\*/)?[^\n]*\n?)
      | (?P<space>[^\S\n]+)
      | (?P<word>[0-9]+\.[0-9]+\w*|\w+|"(?:[^"\n\\]|\\.)*"|"[^"\n]*")
      | .""",
    re.VERBOSE | re.DOTALL,
)
_STRING = re.compile(r"'(?:[^'\n]|'')*'")
_OPENS_VALUE = re.compile(r"""[\w'"(\[{@]|\.\d|[-+](?!\s)|[~!](?!=)""")
_CLOSES_VALUE = re.compile(r"""[\w'")\]}.]""")
_OPENS = re.compile(r"(else\s+)?(if|for|parfor|while|switch|try|do|unwind_protect)\b(?!\s*=[^=])")
_CLOSES = re.compile(r"(^|\s)end(if|for|while|switch|_try_catch|_unwind_protect)?$|^until\b")
_KEYWORDS = frozenset({"if", "elseif", "case", "while", "switch"})


def native_line(text: str, start: int) -> s.Native:
    """The line at `start`, which runs on after `...` and inside square or curly brackets.

    Each of its statements keeps its length, with a comma for a space between elements.
    """
    code: list[str] = []
    statements: list[tuple[int, str]] = []
    pieces: list[str] = []
    brackets: list[str] = []
    begin = at = start
    previous = ""
    while found := _TOKEN.match(text, at):
        piece = found[0]
        in_matrix = bool(brackets) and brackets[-1] != "("
        after_value = previous not in _KEYWORDS and bool(_CLOSES_VALUE.match(previous))
        if piece == "\n" and not in_matrix:
            break
        at = found.end()
        code.append(re.sub(".", " ", piece) if found.lastgroup == "comment" else piece)
        if found.lastgroup in ("comment", "continuation", "space"):
            separates = in_matrix and after_value and _OPENS_VALUE.match(text, at)
            pieces.append(("," if separates else " ").ljust(len(piece)))
            previous = "," if separates else previous
            continue
        if piece == "'":
            quoted = _STRING.match(text, found.start())
            if quoted and (not after_value or pieces[-1].isspace()):
                code[-1], piece, at = quoted[0], quoted[0], quoted.end()
        elif piece in ("(", "[", "{"):
            brackets.append(piece)
        elif piece in (")", "]", "}"):
            del brackets[-1:]
        elif piece in (";", ",") and not brackets:
            statements.append((begin, "".join(pieces)))
            begin, pieces, previous = at, [], ""
            continue
        previous = ";" if piece == "\n" else piece
        pieces.append(previous)
    statements.append((begin, "".join(pieces)))
    parts = tuple((at + len(part) - len(part.lstrip()), part.strip()) for at, part in statements if part.strip())
    return s.Native(start, "".join(code), parts)


def depth_change(line: s.Native) -> int:
    """How many more blocks the line opens than it closes."""
    return sum(bool(_OPENS.match(text)) - bool(_CLOSES.search(text)) for _, text in line.statements)
