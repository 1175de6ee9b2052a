"""The names of a sheet's cells and ranges."""

from __future__ import annotations

import re

# The top, left, bottom and right of a slice. An end that is not given is None.
Area = tuple[int, int, int | None, int | None]
WHOLE: Area = (0, 0, None, None)
_AREA = r"([A-Z]{0,3})(\d{0,7})(?:(?::|\.\.)([A-Z]{0,3})(\d{0,7}))?"


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def area_named(text: str) -> Area | None:
    """From a range such as `B2:D9`."""
    if not (found := re.fullmatch(_AREA, text.upper().replace("$", ""), re.ASCII)):
        return None
    left, top, right, bottom = (part or "" for part in found.groups())
    corner = max(int(top or 0) - 1, 0), max(column_number(left) - 1, 0)
    return *corner, int(bottom or 0) or None, column_number(right) or None
