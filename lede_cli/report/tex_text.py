"""Plain text as LaTeX, and how wide it will be. Widths are points of Computer Modern at 10 pt, rounded up."""

from __future__ import annotations

import functools
import re
import unicodedata

from lede_cli.errors import printable

# The line of a plain `article` is 345 pt. At 11 pt and 12 pt it holds a little less text, and this fits those too.
LINE = 326.0

_LOWER_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon
    phi chi psi omega"""
_SIGNS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega le ge ne approx pm times cdot infty to"
_MARKS = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*`"},
    **{mark: f"$\\{name}$" for mark, name in zip("αβγδεζηθικλμνξπρστυφχψω", _LOWER_GREEK.split())},
    **{mark: f"$\\{name}$" for mark, name in zip("ΓΔΘΛΞΠΣΥΦΨΩ≤≥≠≈±×·∞→", _SIGNS.split())},
    **{mark: f"\\{name}{{}}" for mark, name in zip("ßæÆœŒøØłŁı…", "ss ae AE oe OE o O l L i ldots".split())},
    **{"−": "$-$", "–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "{``}", "”": "''", "′": "$'$", "\xa0": "~"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
_WIDTHS = {
    mark: width
    for marks, width in {
        "il.,:;!'[]|`": 2.8,
        "fj-": 3.4,
        " _Irst()": 4.0,
        "cez": 4.5,
        '0123456789ago*/$"?{}\\^~': 5.0,
        "bdhknpquvxyJS": 5.6,
        "wBCEFLPTZαβγδεζηθικλμνξπρστυφχψω": 7.3,
        "ADGHKNOQRUVXY+=<>&@": 7.8,
        "m%#": 8.4,
        "M": 9.2,
    }.items()
    for mark in marks
}
_WIDEST = 10.3
_UNSET = re.compile(f"[^ -~{re.escape(''.join(_MARKS))}]")


def _accented(mark: str) -> str | None:
    parts = unicodedata.normalize("NFD", mark)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return None


def _settable(text: str) -> str:
    """pdflatex stops at a character that its fonts lack, so such a one is given by its number."""
    text = unicodedata.normalize("NFC", printable(text))
    return _UNSET.sub(lambda found: found[0] if _accented(found[0]) else f"<U+{ord(found[0]):04X}>", text)


def escaped(text: str) -> str:
    """Text that runs no command, whatever it holds."""
    return "".join(_MARKS.get(mark) or _accented(mark) or mark for mark in _settable(text))


@functools.lru_cache(4096)
def text_width(text: str) -> float:
    return sum(_WIDTHS.get(mark, _WIDEST) for mark in _settable(text))


def text_lines(text: str, room: float) -> list[str]:
    """Broken at spaces. Only a word that is wider than a whole line is cut."""
    lines = [""]
    for word in _settable(text).split():
        if lines[-1] and text_width(f"{lines[-1]} {word}") > room:
            lines.append("")
        lines[-1] += " " * bool(lines[-1])
        for piece in word if text_width(word) > room else [word]:
            if lines[-1] and text_width(lines[-1] + piece) > room:
                lines.append("")
            lines[-1] += piece
    return lines
