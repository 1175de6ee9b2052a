"""An edit of the parsed text, and the same edit made in the bytes that the user wrote."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from lede_cli.errors import Place
from lede_cli.language.decoding import read_bytes, wide_encoding
from lede_cli.language.files import Request
from lede_cli.language.source import Source


class Change(NamedTuple):
    """Put `new` in place of the text from `start` to `end`."""

    start: int
    end: int
    new: str


class Edit(NamedTuple):
    """`cost` is minus the log of how likely it is to be what the user meant: 0 is sure, and 10 far-fetched.

    `at` is where the mistake shows, if that is not the first change.
    """

    changes: tuple[Change, ...]
    cost: float
    reason: str
    at: int | None = None

    @property
    def offset(self) -> int:
        return self.changes[0].start if self.at is None else self.at

    def dearer(self, more: float) -> Edit:
        return self._replace(cost=self.cost + more)


def replacement(start: int, end: int, new: str, cost: float, reason: str) -> Edit:
    return Edit((Change(start, end, new),), cost, reason)


def wrapping(start: int, end: int, function: str = "") -> tuple[Change, Change]:
    return Change(start, start, f"{function}("), Change(end, end, ")")


def changed(text: str, changes: Iterable[Change], start: int = 0, end: int | None = None) -> str:
    """A stretch of the text, with the changes made in it."""
    pieces = []
    for change in sorted(changes, key=lambda change: change[:2]):
        pieces += [text[start : change.start], change.new]
        start = change.end
    return "".join(pieces) + text[start:end]


class Rewritten(NamedTuple):
    """One of the user's files, before and after. No line changes its number."""

    file: str
    before: bytes
    after: bytes

    def request(self, original: Request) -> Request:
        if self.file == original.name:
            return original._replace(data=self.after)
        return original._replace(overlay=(*original.overlay, (os.path.abspath(self.file), self.after)))


def rewritten(request: Request, source: Source, changes: Iterable[Change]) -> Rewritten | None:
    """None if the changes are in text that a macro made, or in more than one file."""
    spans = {(source.place(start), source.place(end), source.text[start:end], new) for start, end, new in changes}
    files = {place.file for span in spans for place in span[:2]}
    if len(files) != 1:
        return None
    file = files.pop()
    data = (
        request.data if file == request.name else dict(request.overlay).get(os.path.abspath(file)) or read_bytes(file)
    )
    lines = _lines(data)
    by_line: dict[int, list[Change]] = {}
    for first, last, old, new in spans:
        if first.line != last.line or first.text[first.column - 1 : last.column - 1] != old or _in_macro(first):
            return None
        mark = first.line == 1 and lines[0][0].startswith("\ufeff")
        by_line.setdefault(first.line - 1, []).append(Change(first.column - 1 + mark, last.column - 1 + mark, new))
    after = (
        changed(text, by_line.get(row, ())).encode(codec, "surrogatepass") for row, (text, codec) in enumerate(lines)
    )
    return Rewritten(file, data, b"".join(after)) if lines else None


def _in_macro(place: Place) -> bool:
    return any(found.start() < place.column - 1 < found.end() for found in re.finditer(r"@\{[^}]*\}", place.text))


def _lines(data: bytes) -> list[tuple[str, str]]:
    """Each line with its ending, and a codec that gives its bytes back."""
    line = r"[^\r\n]*(?:\r+\n|\r|\n)|[^\r\n]+"
    if codec := wide_encoding(data):
        return [(text, codec) for text in re.findall(line, data.decode(codec, "surrogatepass"))]
    lines = []
    for raw in re.findall(line.encode(), data):
        try:
            lines.append((raw.decode("utf-8"), "utf-8"))
        except UnicodeDecodeError:
            lines.append((raw.decode("latin-1"), "latin-1"))
    return lines
