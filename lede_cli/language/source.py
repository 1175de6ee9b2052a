"""The text that is parsed, and the way back from it to what the user wrote."""

from __future__ import annotations

import bisect
import functools
import itertools
import re
from typing import NamedTuple

from lede_cli.errors import Place


class Origin(NamedTuple):
    """Where a line of expanded text came from.

    Each of `substitutions` is one `@{...}`: its start and end in the expanded line, then in the written one.
    """

    file: str
    line: int
    text: str
    substitutions: tuple[tuple[int, int, int, int], ...] = ()

    def place(self, column: int = 0) -> Place:
        written = column
        for start, end, written_start, written_end in self.substitutions:
            if column >= start:
                written = written_start if column < end else written_end + column - end
        return Place(self.file, self.line, written + 1, self.text)


class Source:
    """Text after macro expansion. Syntax nodes hold offsets into it, which `place` resolves."""

    def __init__(self, name: str, text: str, origins: list[Origin] | None = None, options: str = "") -> None:
        self.name = name
        self.text = text
        self._origins = origins
        self._options = options

    @functools.cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @functools.cached_property
    def _starts(self) -> list[int]:
        return list(itertools.accumulate((len(line) + 1 for line in self._lines[:-1]), initial=0))

    def _row(self, offset: int) -> int:
        return bisect.bisect_right(self._starts, offset) - 1

    def _origin(self, row: int) -> Origin:
        return self._origins[row] if self._origins else Origin(self.name, row + 1, self._lines[row])

    @property
    def first_line_options(self) -> str:
        """What stands in `// --+ options: ... +--`, and then the options of the `dynare` command."""
        found = re.match(r"\s*(?://|%)\s*--\+\s*options:(.*?)\+--", self.text)
        return f"{found[1] if found else ''} {self._options}".strip()

    @property
    def first_line_words(self) -> list[tuple[str, str]]:
        """Each option of the first line, and its value."""
        words = re.findall(r'(?:"[^"]*"|\[[^\]]*\]|[^\s,])+', re.sub(r"\s*=\s*", "=", self.first_line_options))
        return [(word[:2], word[2:]) if word.startswith(("-D", "-I")) else word.partition("=")[::2] for word in words]

    @property
    def lenient(self) -> bool:
        """Dynare's `nostrict`: unused variables are dropped, and so are undeclared names in initval."""
        return ("nostrict", "") in self.first_line_words

    def place(self, offset: int) -> Place:
        row = self._row(offset)
        return self._origin(row).place(offset - self._starts[row])

    def fingerprint(self, start: int, end: int) -> object:
        """Everything that the text and the places of a stretch depend on."""
        rows = range(self._row(start), self._row(end) + 1)
        return self.text[start:end], self.place(start).column, [tuple(self._origin(row)) for row in rows]
