"""Cuts a MATLAB line into statements, and settles what its spaces and quotes mean."""

from __future__ import annotations

import re

_TOKEN = re.compile(
    r"""(?P<comment>(?://|%|\#)[^\n]*|/\*.*?(?:\*/|\Z))
      | (?P<continuation>\.\.\.[ \t]*(?:/\*.*?\*/)?[^\n]*\n?)
      | (?P<space>[^\S\n]+)
      | (?P<word>[0-9]+\.[0-9]+\w*|\w+|"[^"\n]*")
      | .""",
    re.VERBOSE | re.DOTALL,
)
_STRING = re.compile(r"'(?:[^'\n]|'')*'")
_OPENS_VALUE = re.compile(r"""[\w'"(\[{@]|\.\d|[-+](?!\s)|[~!](?!=)""")
_CLOSES_VALUE = re.compile(r"""[\w'"`)\]}.]""")
_KEYWORDS = frozenset({"if", "elseif", "case", "while", "switch"})


def split_line(text: str, start: int) -> tuple[list[tuple[int, str]], int]:
    """The statements of the line at `start`, each with its offset, and the offset after the line.

    A line runs on after `...` and inside square or curly brackets. A statement keeps its length:
    comments become spaces, a space between elements a comma, and a transposing quote a backquote.
    """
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
        if found.lastgroup in ("comment", "continuation", "space"):
            separates = in_matrix and after_value and _OPENS_VALUE.match(text, at)
            pieces.append(("," if separates else " ").ljust(len(piece)))
            previous = "," if separates else previous
            continue
        if piece == "'":
            quoted = _STRING.match(text, found.start())
            if quoted and (not after_value or pieces[-1].isspace()):
                piece, at = quoted[0], quoted.end()
            else:
                piece = "`"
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
    return [(at + len(code) - len(code.lstrip()), code.strip()) for at, code in statements if code.strip()], at
