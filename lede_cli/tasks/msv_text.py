"""MSV candidates in words: why each is kept or rejected, with those that share a reason together."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Sequence

import numpy as np

from lede_cli.errors import counted
from lede_cli.report.layout import Display
from lede_cli.solvers.linear.msv import Candidate
from lede_cli.tasks.equation_text import number_latex, number_text

REASONS = {
    "complex": "rejected: it splits a complex pair of roots, so its coefficients are not real",
    "singular": "rejected: its roots fit only some past values of the variables, not all",
    "explosive": "rejected: it solves the equations, but explodes",
    "stable": "kept: it solves the equations and does not explode",
    "loose": "rejected: it is stable, but gives no single response to shocks",
}
_MOST_ROWS, _MOST_RANGES, _MOST_ZEROS, _WIDTH = 12, 4, 4, 80


def outcome(candidate: Candidate) -> str:
    """A key of `REASONS`."""
    if not candidate.rule:
        return candidate.status
    return "explosive" if not candidate.stable else "loose" if np.isnan(candidate.rule.impact).any() else "stable"


def _roots(candidate: Candidate) -> list[str]:
    others = [number_text(root) for root in candidate.roots.tolist() if abs(root) > 1e-12]
    zeros = len(candidate.roots) - len(others)
    return (["0"] * zeros if zeros <= _MOST_ZEROS else [f"0 ({zeros} times)"]) + others


def roots_text(candidate: Candidate) -> str:
    return ", ".join(_roots(candidate))


def paired_roots(candidate: Candidate) -> list[str]:
    """A complex pair is one entry, `a±bi`."""
    texts = _roots(candidate)
    for root in candidate.roots.tolist():
        upper, lower = number_text(root), number_text(root.conjugate())
        if root.imag > 0 and upper != lower and upper in texts and lower in texts:
            texts[texts.index(upper)] = f"{root.real:z.6g}±{root.imag:.6g}i"
            texts.remove(lower)
    return texts


def _ranges(ids: Sequence[int]) -> str:
    """`2, 7-9`."""
    runs = [[id for _, id in run] for _, run in itertools.groupby(enumerate(ids), lambda pair: pair[1] - pair[0])]
    texts = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_MOST_RANGES]]
    more = sum(map(len, runs[_MOST_RANGES:]))
    return ", ".join(texts) + f" and {more} more" * bool(more)


def _root_latex(text: str) -> str:
    number, _, times = text.partition(" ")
    # The braces keep a line from breaking inside a complex number.
    return f"{{{number_latex(number)}}}" + rf"\, \text{{{times}}}" * bool(times)


def _listed(rows: Sequence[tuple[tuple[str, ...], list[int]]]) -> Display:
    labels = [f"{_ranges(ids)}:" for _, ids in rows]
    width = min(max(map(len, labels)), _WIDTH // 3)
    lines, typeset = [], []
    for label, (roots, _) in zip(labels, rows):
        word = "root" if len(roots) == 1 and not set(roots[0]) & set("± ") else "roots"
        start = f"  {label:>{width}} {word} "
        lines += textwrap.wrap(
            ", ".join(roots),
            _WIDTH,
            initial_indent=start,
            subsequent_indent=" " * min(len(start), _WIDTH // 2),
            break_long_words=False,
            break_on_hyphens=False,
        )
        typeset.append((label, rf"\text{{{word}}} \, \, " + r", \, ".join(map(_root_latex, roots))))
    return Display.of("\n".join(lines), typeset)


def group_text(candidates: Sequence[Candidate], outcomes: Sequence[str]) -> list[str]:
    """For each of these outcomes, its reason and then a line for each set of roots."""
    paragraphs: list[str] = []
    for kind in outcomes:
        group = [found for found in candidates if outcome(found) == kind]
        by_roots: dict[tuple[str, ...], list[int]] = {}
        for found in group:
            by_roots.setdefault(tuple(paired_roots(found)), []).append(found.id)
        if rows := list(by_roots.items()):
            subject = f"Candidate {group[0].id} is" if len(group) == 1 else f"Each of these {len(group)} candidates is"
            paragraphs += [f"{subject} {REASONS[kind]}.", _listed(rows[:_MOST_ROWS])]
        if more := sum(len(ids) for _, ids in rows[_MOST_ROWS:]):
            paragraphs += [f"That leaves out {counted(more, 'candidate')}.", "For all of them, add --table candidates."]
    return paragraphs
