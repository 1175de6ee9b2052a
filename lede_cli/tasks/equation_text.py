"""Small linear results written as equations, for people."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import listing
from lede_cli.model.latex_names import term_latex
from lede_cli.problem.problem import Problem
from lede_cli.report.layout import Display, Formula
from lede_cli.report.named import position

_MOST_EQUATIONS, _MOST_TERMS = 12, 8
_WIDTH = 80


def number_text(number: complex) -> str:
    if abs(number.imag) < 1e-7 * abs(number) or not number:
        return f"{number.real:z.6g}"
    return f"{number.real:z.6g}{number.imag:+.6g}i"


def number_latex(text: str) -> str:
    """From the text of a number."""
    return re.sub(r"e([-+]\d+)", lambda found: rf" \cdot 10^{{{int(found[1])}}}", text).replace("±", r" \pm ")


def term_formula(term: str) -> Formula:
    return Formula.of(term, term_latex(term))


def scaled(factor: Formula, term: Formula, times: str = "*") -> Formula:
    """A factor of 1 is left out."""
    if factor == "1":
        return term
    return Formula.of(factor + times + term, rf"{factor.latex} \, {term.latex}")


def summed(terms: Iterable[tuple[bool, Formula]]) -> Formula:
    """Each term comes with whether it is subtracted."""
    text = latex = ""
    for is_negative, term in terms:
        sign = (" - " if is_negative else " + ") if text else "-" * int(is_negative)
        text, latex = text + sign + term, latex + sign + term.latex
    return Formula.of(text or "0", latex or "0")


def weighted_sum(terms: Iterable[tuple[float, Formula]], times: str = " ") -> Formula:
    """`a - 2 b`, leaving out zeros."""
    sizes = ((value < 0, f"{abs(value):.6g}", term) for value, term in terms if value)
    return summed((minus, scaled(Formula.of(size, number_latex(size)), term, times)) for minus, size, term in sizes)


def equated(left: Formula, right: Formula) -> Formula:
    return Formula.of(f"{left} = {right}", f"{left.latex} = {right.latex}")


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


def _laid_out(sides: Sequence[tuple[str, str]], between: str) -> str:
    lines = []
    width = max((len(left) for left, _ in sides), default=0)
    for left, right in sides:
        start = f"  {left:{min(width, _WIDTH // 3)}}{between}"
        parts = _broken(right, max(_WIDTH - len(start), _WIDTH // 2))
        lines += [(" " * len(start) if n else start) + part for n, part in enumerate(parts)]
    return "\n".join(lines)


def equations(sides: Iterable[tuple[Formula, Formula]]) -> Display:
    """A paragraph, from each left and right side."""
    sides = list(sides)
    return Display.of(_laid_out(sides, " = "), (("", equated(*pair).latex) for pair in sides))


def labelled(rows: Sequence[tuple[str, Formula]]) -> Display:
    """A paragraph, from each label and equation."""
    return Display.of(_laid_out(rows, " "), ((label, equation.latex) for label, equation in rows))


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


def rule_equations(variables: Sequence[str], terms: Sequence[str], coefficients: Array) -> Display:
    rows, named = without_noise(coefficients).tolist(), list(map(term_formula, terms))
    return equations((term_formula(name), weighted_sum(zip(row, named), "*")) for name, row in zip(variables, rows))


def units_text(problem: Problem, shocks: int | None = None) -> str:
    """What the names in an equation stand for. `shocks` is how many of them it has."""
    shown, logged = problem.model.shown, problem.logged
    text = f"in {'log deviations' if logged.any() else 'deviations'} from the steady state"
    if logged.any() and (plain := [name for name, in_logs in zip(shown, logged) if not in_logs]):
        text += f" (plain deviations for {listing(plain, 4, quote='')})"
    return text + ", with the other shocks at 0" * (shocks is not None and shocks < len(problem.model.shocks))
