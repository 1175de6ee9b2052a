"""Failures and remarks, each with its place in the user's file."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

# Slow to compile, so that waits until some text needs it.
_CONTROL = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
_EXCERPT_WIDTH = 72


def printable(text: str) -> str:
    """One line of text that cannot steer a terminal."""
    return text if text.isprintable() else re.sub(_CONTROL, lambda found: " " if found[0] in "\t\n" else "?", text)


class Place(NamedTuple):
    """A position in a file that the user wrote. `text` is the whole of that line."""

    file: str
    line: int
    column: int
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def excerpt(self) -> list[str]:
        """The source line and a caret beneath it, cut around the caret if the line is long."""
        start = max(0, self.column - _EXCERPT_WIDTH + 12) if len(self.text) > _EXCERPT_WIDTH else 0
        shown = self.text[start : start + _EXCERPT_WIDTH].rstrip()
        before = "..." if start else ""
        after = "..." if self.text[start + _EXCERPT_WIDTH :].strip() else ""
        caret = " " * (len(before) + self.column - 1 - start) + "^"
        return [before + shown + after, caret] if shown else []


class LedeError(Exception):
    """The base of every failure. `details` are further lines: evidence, and what to try."""

    exit_code = 1

    def __init__(self, message: str, place: Place | None = None, details: Sequence[str] = ()) -> None:
        super().__init__(message, place, tuple(details))
        self.message = message
        self.place = place
        self.details = tuple(details)

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.message}" if self.place else self.message]
        if self.place:
            lines += ["    " + line for line in self.place.excerpt()]
        lines += ["  " + line for line in self.details]
        return "\n".join(map(printable, lines))


class ModelError(LedeError):
    """The file cannot be read, is wrong, or needs something that lede does not do."""


class ModelErrors(ModelError):
    """Several faults of one file, reported together."""

    def __init__(self, errors: Sequence[LedeError]) -> None:
        super().__init__(errors[0].message, errors[0].place, errors[0].details)
        self.errors = tuple(errors)
        self.args = (self.errors,)

    def __str__(self) -> str:
        return "\nerror: ".join(map(str, self.errors))


class LimitError(ModelError):
    """The input is past one of the stated limits."""


class OutputError(LedeError):
    """A result could not be written."""


class UsageError(LedeError):
    """An option or argument is wrong."""

    exit_code = 2


class SearchError(LedeError):
    """A numerical search failed."""

    exit_code = 3


class SteadyStateError(SearchError):
    """No steady state was found, or the file's formulas do not give one."""


class VerdictError(LedeError):
    """The model lacks a unique stable solution."""

    verdict: str


class IndeterminateError(VerdictError):
    """There are many stable solutions."""

    exit_code = 4
    verdict = "indeterminate"


class NoStableSolutionError(VerdictError):
    """There is no stable solution."""

    exit_code = 5
    verdict = "none"


class SingularError(VerdictError):
    """The equations do not pin down the variables."""

    exit_code = 6
    verdict = "singular"


def verdict_error(verdict: str, sentence: str, place: Place | None = None, details: Sequence[str] = ()) -> VerdictError:
    kind = next(kind for kind in VerdictError.__subclasses__() if kind.verdict == verdict)
    return kind(sentence[0].lower() + sentence[1:].rstrip("."), place, details)


class LedeWarning(UserWarning):
    """The category under which the library passes its warnings to Python."""


def raise_all(errors: Sequence[LedeError]) -> None:
    """Raise the errors together, if there are any."""
    distinct = list({str(error): error for error in errors}.values())
    if distinct:
        raise distinct[0] if len(distinct) == 1 else ModelErrors(distinct)


class Note(NamedTuple):
    """A remark on a run that goes on. A warning is one that may bear on the numbers."""

    message: str
    place: Place | None = None
    warning: bool = False

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.message}" if self.place else self.message)


Notify = Callable[[Note], None]


def ignore(note: Note) -> None:
    """The `Notify` of a caller that wants no remarks."""


def warn(note: Note) -> None:
    """The library's usual `Notify`."""
    if note.warning:
        warnings.warn(str(note), LedeWarning, stacklevel=2)


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    import difflib

    by_folded = {other.lower(): other for other in known if other != name}
    found = difflib.get_close_matches(name.lower()[:100], by_folded, n=1, cutoff=0.65)
    return by_folded[found[0]] if found else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: a likely spelling, or nothing."""
    other = closest(name, known)
    return f"; did you mean `{other}`?" if other else ""


def listing(items: Iterable[object], most: int = 8, quote: str = "`") -> str:
    """`a`, `b` and `c`, cut short if there are many."""
    words = [f"{quote}{item}{quote}" for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def lines_of(places: Iterable[Place], most: int = 8) -> str:
    """`line 7` or `lines 7 and 8`, with file names when there is more than one file."""
    spots = list(dict.fromkeys((place.file, place.line) for place in places))
    if len({file for file, _ in spots}) > 1:
        return listing((f"{file}:{line}" for file, line in spots), most, "")
    return ("line " if len(spots) == 1 else "lines ") + listing(sorted(n for _, n in spots), most, "")
