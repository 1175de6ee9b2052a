"""Small linear results written as equations, for people."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import listing
from lede_cli.problem.problem import Problem
from lede_cli.report.named import position

_MOST_EQUATIONS, _MOST_TERMS = 12, 8
_WIDTH = 80


def number_text(number: complex) -> str:
    if abs(number.imag) < 1e-7 * abs(number) or not number:
        return f"{number.real:z.6g}"
    return f"{number.real:z.6g}{number.imag:+.6g}i"


def signed_terms(terms: Iterable[tuple[float, str]], times: str = "*") -> list[str]:
    """`a` and `-2*b`, leaving out zeros, and factors of 1."""
    sizes = ((value < 0, f"{abs(value):.6g}", name) for value, name in terms if value)
    return [
        "-" * int(is_negative) + (name if size == "1" else size + times + name) for is_negative, size, name in sizes
    ]


def joined(terms: Sequence[str]) -> str:
    rest = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:])
    return " ".join([*terms[:1], *rest]) or "0"


def sum_text(terms: Iterable[tuple[float, str]], times: str = " ") -> str:
    """`a - 2 b`."""
    return joined(signed_terms(terms, times))


def _broken(text: str, room: int) -> Iterator[str]:
    """Lines that end before an operator, inside as few brackets as possible."""
    depths = list(itertools.accumulate((letter == "(") - (letter == ")") for letter in text))
    start = 0
    while len(text) - start > room:
        signs = re.compile(r" [-+=] |[*/]").finditer(text, start + room // 4, start + room + 1)
        if not (breaks := [(depths[sign.start()], sign[0] in "*/", -sign.start()) for sign in signs]):
            break
        end = -min(breaks)[2]
        yield text[start:end]
        start = end + (text[end] == " ")
    yield text[start:]


def equations(sides: Iterable[tuple[str, str]], between: str = " = ") -> str:
    """A laid-out paragraph, from each left and right side."""
    sides, lines = list(sides), []
    width = max((len(left) for left, _ in sides), default=0)
    for left, right in sides:
        start = f"  {left:{min(width, _WIDTH // 3)}}{between}"
        parts = _broken(right, max(_WIDTH - len(start), _WIDTH // 2))
        lines += [(" " * len(start) if n else start) + part for n, part in enumerate(parts)]
    return "\n".join(lines)


def as_typed(wanted: Iterable[str] | None, names: Sequence[str]) -> list[int]:
    """Where the wanted names are, in the order in which they were asked for."""
    chosen = names if wanted is None else [wanted] if isinstance(wanted, str) else wanted
    return [position(name, names, "variable") for name in dict.fromkeys(chosen)]


def without_noise(coefficients: Array) -> Array:
    sizes = np.abs(coefficients)
    return np.where(sizes > 1e-12 * sizes.max(initial=0), coefficients, 0)


def is_small(coefficients: Array) -> bool:
    """Whether equations are easier to read than a table."""
    if not 0 < len(coefficients) <= _MOST_EQUATIONS:
        return False
    return bool(np.count_nonzero(without_noise(coefficients), axis=1).max() <= _MOST_TERMS)


def rule_equations(variables: Sequence[str], terms: Sequence[str], coefficients: Array) -> str:
    rows = without_noise(coefficients).tolist()
    return equations((name, sum_text(zip(row, terms), "*")) for name, row in zip(variables, rows))


def units_text(problem: Problem, shocks: int | None = None) -> str:
    """What the names in an equation stand for. `shocks` is how many of them it has."""
    shown, logged = problem.model.shown, problem.logged
    text = f"in {'log deviations' if logged.any() else 'deviations'} from the steady state"
    if logged.any() and (plain := [name for name, in_logs in zip(shown, logged) if not in_logs]):
        text += f" (plain deviations for {listing(plain, 4, quote='')})"
    return text + ", with the other shocks at 0" * (shocks is not None and shocks < len(problem.model.shocks))
