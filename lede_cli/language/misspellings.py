"""Words one slip of the finger from a keyword or an option, which would otherwise be passed over in silence."""

from __future__ import annotations

import functools

from lede_cli.language import keywords

# MATLAB and Dynare functions that only look like slips.
_REAL_WORDS = frozenset({"mode", "simult"})
KEYWORDS = keywords.COMMANDS | {*keywords.BLOCKS, "planner_objective"}


def shortenings(name: str) -> list[str]:
    """Two names share one of these if they differ in case, or by one letter added, changed or moved."""
    folded = name.lower()[:60]
    return [folded, *(folded[:at] + folded[at + 1 :] for at in range(len(folded) if len(folded) > 2 else 0))]


@functools.cache
def _index(words: frozenset[str]) -> dict[str, str]:
    return {key: word for word in sorted(words) for key in shortenings(word)}


def meant(word: str, words: frozenset[str]) -> str | None:
    if word.lower() in words or word in _REAL_WORDS or not word[-1:].isalpha():
        return None
    found = (_index(words).get(key) for key in shortenings(word))
    # Three letters are a slip only if they are the right three.
    return next((other for other in found if other and (len(other) > 3 or sorted(other) == sorted(word))), None)
