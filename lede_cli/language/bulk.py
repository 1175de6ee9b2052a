"""Keeps a huge file from taking minutes: a count made before parsing, and short cuts for plain numbers."""

from __future__ import annotations

import re

from lede_cli import limits
from lede_cli.errors import LimitError
from lede_cli.language import syntax as s
from lede_cli.language.source import Source

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"(?://|%)[^\n]*|/\*.*?(?:\*/|\Z)|({_NUMBER}|\w+|'[^'\n]*'|\S)", re.DOTALL)
_PLAIN_ASSIGNMENT = re.compile(rf"([A-Za-z_]\w*)\s*=\s*(-?)({_NUMBER})\s*;", re.ASCII)


def check_length(source: Source, stops: frozenset[str]) -> None:
    """Comments cost nothing. Nor does what follows the first of `stops`."""
    if len(source.text) <= limits.SOURCE_TOKENS:
        return
    count = 0
    for found in _TOKEN.finditer(source.text):
        if token := found[1]:
            if token in stops:
                return
            count += 1
            if count > limits.SOURCE_TOKENS:
                message = f"the file has more names, numbers and signs than the limit of {limits.SOURCE_TOKENS:,}"
                advice = "Long tables of numbers are quick to read from a file of their own, with `load`."
                raise LimitError(message, source.place(found.start()), [advice])


def plain_assignment(text: str, start: int, end: int) -> s.Assignment | None:
    """What the grammar makes of `name = number;`, in a tenth of the time."""
    found = _PLAIN_ASSIGNMENT.fullmatch(text, start, end)
    if not found:
        return None
    return s.Assignment(start, found[1], _signed(found.start(2), found[2], found[3]))


def _signed(at: int, sign: str, digits: str) -> s.Expression:
    number = s.Number(at + len(sign), float(digits))
    return s.Unary(at, sign, number) if sign else number
