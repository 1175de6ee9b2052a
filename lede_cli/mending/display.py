"""A repair as lines before and after."""

from __future__ import annotations

from lede_cli.language.decoding import decode
from lede_cli.mending.search import Repair

_WIDTH = 110
_CONTEXT = 40


def changed_lines(repair: Repair) -> list[tuple[int, str, str]]:
    """Each line's number, and its text before and after, cut to the statements that changed."""
    before, after = (decode(data, "").split("\n") for data in (repair.text.before, repair.text.after))
    return [(line, *_cut(old, new)) for line, (old, new) in enumerate(zip(before, after), 1) if old != new]


def before_and_after(old: str, new: str) -> list[str]:
    """Long lines are cut around their first difference."""
    start = max(min(_common(old, new) - _CONTEXT, max(len(old), len(new)) - _WIDTH), 0)
    end = start + _WIDTH
    texts = (("-", old), ("+", new))
    return [f"{sign} {'...' * bool(start)}{text[start:end]}{'...' * bool(text[end:])}" for sign, text in texts if text]


def _common(one: str, other: str) -> int:
    """How many characters the two begin with alike."""
    return next((at for at, (a, b) in enumerate(zip(one, other)) if a != b), min(len(one), len(other)))


def _cut(old: str, new: str) -> tuple[str, str]:
    head = _common(old, new)
    tail = _common(old[head:][::-1], new[head:][::-1])
    start = old.rfind(";", 0, max(head - 2, 0)) + 1
    rest = old[len(old) - tail :]
    is_whole = all(text[: len(text) - tail].rstrip().endswith(";") for text in (old, new))
    spare = len(rest) if is_whole else len(rest.partition(";")[2])
    return old[start : len(old) - spare].strip(), new[start : len(new) - spare].strip()
