"""What an economist would find odd in an equation, a solution or a value. Each oddity has a cost, as an edit has."""

from __future__ import annotations

import cmath
import math
import re

import numpy as np

from lede_cli.arrays import Array
from lede_cli.diagnosis.naming import is_inflation, is_interest_rate, is_slack, is_spending
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.sketch import Slopes
from lede_cli.solvers.linear.first_order import Determinacy


def equation_oddness(draft: Draft, equation: Statement, slopes: Slopes) -> float:
    """`slopes` are those of left side − right side."""
    dates: dict[str, dict[int, float]] = {}
    for (name, shift), slope in slopes.items():
        if draft.kinds.get(name) == "var" and abs(slope) > 1e-12:
            dates.setdefault(name, {})[shift] = slope
    odd = sum(1.5 for own in dates.values() if max(own) - min(own) >= len(own))
    odd += 2.0 * (bool(dates) and not any(0 in own for own in dates.values()))
    is_shocked = any(draft.kinds.get(name) == "varexo" for name, _ in slopes)
    odd += 2.0 * (is_shocked and len(dates) == 1 and any(max(own) > 0 for own in dates.values()))
    if equation.subject is None:
        return odd
    subject = equation.subject.name
    own = dates.get(subject, {})
    if not (today := own.get(0)):
        return odd + (2.5 if equation.subject.shift == 0 else 1.0)
    # From here, the weight of each term as it would stand on the right of `subject = ...`.
    weights = {key: -slope / today for key, slope in slopes.items() if key != (subject, 0) and abs(slope) > 1e-12}
    lag, lead = weights.get((subject, -1), 0.0), weights.get((subject, 1), 0.0)
    odd += 2.5 * (lag < 0 and -2 not in own) + 2.5 * (lead < 0) + 1.5 * (lead != 0 and lag + lead > 1.03)
    return odd + _against_theory(subject, weights, lead)


def _against_theory(subject: str, weights: Slopes, lead: float) -> float:
    """The three signs that every textbook agrees on."""
    if is_interest_rate(subject):
        return 5.0 * (sum(weight for (name, _), weight in weights.items() if is_inflation(name)) < 0)
    if is_inflation(subject) and lead > 0:
        slack = [weight for (name, _), weight in weights.items() if is_slack(name)]
        return 6.0 * (len(slack) == 1 and slack[0] < 0)
    if is_spending(subject) and lead > 0:
        rates = [weight for (name, _), weight in weights.items() if is_interest_rate(name)]
        prices = [weight for (name, _), weight in weights.items() if is_inflation(name)]
        return 3.0 * (bool(rates) and min(rates) > 0) + 3.0 * (bool(prices) and max(prices) < 0)
    return 0.0


def solution_oddness(result: Determinacy, before: Array) -> float:
    """Of the roots that an edit brings in. Those that it only shifts a little were odd `before`, and count for less."""
    new = _root_oddness(result.roots, before)
    return min(new - 0.7 * min(new, _root_oddness(before, result.roots)), 6.0)


def _root_oddness(roots: Array, known: Array) -> float:
    """Of those that are not known, and that flip sign, swing fast or never die out."""
    odd = 0.0
    for root in roots[np.isfinite(roots) & (roots.imag >= 0)].tolist():
        if not (np.abs(known - root) < 1e-6).any() and 0.02 < abs(root) < 50:
            nearness, turn = min(abs(root), 1 / abs(root)), abs(cmath.phase(root)) / math.pi
            odd += 4.0 * nearness * min(2 * turn, 1) + 2.0 * (abs(root - 1) < 1e-5)
    return odd


def distance(values: Array, guesses: Array) -> float:
    """How far a steady state is from the guesses that the user gave: 0 if it is at them, and at most 5."""
    given = np.isfinite(guesses) & (guesses != 0)
    if not given.any():
        return 0.0
    gaps = np.abs(values - guesses)[given] / (np.abs(values) + np.abs(guesses) + 0.02)[given]
    return float(4.0 * np.sqrt(gaps.mean()) + (gaps > 0.9).any())


def weights_in(draft: Draft) -> set[str]:
    """The parameters p that stand as a factor (1 − p), and so are shares between 0 and 1."""
    text = " ; ".join(statement.text for statement in draft.statements)
    powers = set(re.findall(r"\^\s*\(\s*1\s*-\s*(\w+)\s*\)", text))
    factors = set(re.findall(r"\(\s*1\s*-\s*(\w+)\s*\)\s*\*", text)) | set(
        re.findall(r"\*\s*\(\s*1\s*-\s*(\w+)\s*\)", text)
    )
    return {name for name in factors - powers if draft.kinds.get(name) == "parameters"}
