"""For a model with one equation too many, of which one may follow from the others."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lede_cli.mending.draft import Draft
from lede_cli.mending.edits import Edit, replacement
from lede_cli.mending.sketch import Sketch, Unsketchable, residual_of
from lede_cli.problem.problem import Problem
from lede_cli.script.targets import values_at

REASON = "this equation follows from the others, as a budget constraint does by Walras's law"
# Stands for the shift of one period. Any number that is not a root would do.
_SHIFT = 0.7 + 0.4j


def removals(draft: Draft) -> Iterator[Edit]:
    """Of the equations that could be accounts, the last first. `loses_nothing` must confirm each."""
    if len(draft.equations) == len(draft.named("var")) + 1:
        for rank, equation in enumerate(reversed(draft.equations)):
            if len(equation.variables) > 2 and max(len(run.terms) for run in equation.outline.runs) > 1:
                looks_ahead = any(mention.shift > 0 for mention in equation.variables)
                yield replacement(equation.at, equation.end + 1, "", 2.5 + 0.5 * looks_ahead + rank / 1000, REASON)


def loses_nothing(draft: Draft, mended: Problem) -> bool:
    """Whether all the draft's equations hold in the mended model, at its steady state and to first order."""
    sketch = Sketch(draft, values_at(mended.model, mended.point))
    columns = {name: column for column, name in enumerate(draft.named("var", "varexo"))}
    rows = np.zeros((len(draft.equations), len(columns) + 1), complex)
    for row, equation in zip(rows, draft.equations):
        try:
            root = sketch.lowered(residual_of(equation))
        except Unsketchable:
            return False
        if sketch.misfit(root) > 1e-5:
            return False
        for (name, shift), slope in sketch.slopes(root).items():
            row[columns[name]] += slope * _SHIFT**shift
        row /= np.abs(row).max() or 1
    return bool(np.isfinite(rows).all() and np.linalg.svd(rows, compute_uv=False)[-1] < 1e-7)
