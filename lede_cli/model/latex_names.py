"""Names as LaTeX, spelt from their letters. A file's own TeX names are not used: they could run any command."""

from __future__ import annotations

import re

_GREEK = set(
    """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi
    omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega""".split()
)
_WORDS = re.compile(r"[A-Za-z0-9]+(_[A-Za-z0-9]+)*")
_DATED = re.compile(r"(.+)\(([-+]\d+)\)")
_FORECAST = re.compile(r"expectation\(-1\)\((\w+(?:\([-+]\d+\))?)\)")


def literal(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", r"\\_", name)


def _word(word: str) -> str:
    return f"\\{word}" if word in _GREEK else word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


def name_latex(name: str, shift: int | None = 0, is_dated: bool = True) -> str:
    """A shift of None is the steady state."""
    # Otherwise `c_` would look like `c`, and a parameter `c_t` like c at date t.
    is_plain = _WORDS.fullmatch(name) and not name.endswith("_t")
    head, *subscripts = map(_word, name.split("_")) if is_plain else [rf"\mathit{{{literal(name)}}}"]
    if shift is None:
        head = rf"\bar{{{head}}}"
    elif is_dated:
        subscripts.append(f"t{shift:+d}" if shift else "t")
    return f"{head}_{{{','.join(subscripts)}}}" if subscripts else head


def term_latex(term: str) -> str:
    """A variable or shock as tables name it: `e`, `k(-1)` or `expectation(-1)(pi)`."""
    if forecast := _FORECAST.fullmatch(term):
        return f"E_{{t-1}} {term_latex(forecast[1])}"
    dated = _DATED.fullmatch(term)
    return name_latex(dated[1], int(dated[2])) if dated else name_latex(term)
