"""Tells whether new slopes in some equations would give a unique solution, mostly without solving.

For M(z) = Σ slopes · z^shift, the solution is unique only if det M(z) does not wind around 0 as z goes round the
unit circle. A new row r(z) in place of row i multiplies that determinant by r(z) · M(z)⁻¹[:, i].
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError
from lede_cli.mending.sketch import Slopes
from lede_cli.mending.trials import Trials, solving_work
from lede_cli.problem.problem import Problem
from lede_cli.solvers.linear.first_order import Determinacy, solve_linear
from lede_cli.solvers.linear.system import of_slopes

# The upper half of the circle, most closely near 1, where most roots are.
_ANGLES = np.concatenate(([0.0], np.geomspace(1e-7, 0.1, 60), np.linspace(0.1, np.pi, 80)[1:]))
_LARGEST_INVERTED = 150


class Dynamics:
    """`rows` are the slopes of each dynamic equation at the failing model's steady state."""

    def __init__(self, problem: Problem, trials: Trials) -> None:
        self._model = model = problem.model
        self._trials = trials
        self.verdict = problem.determinacy
        slopes = model.jacobian.at(model.inputs(problem.point)).tolist()
        self.rows: list[Slopes] = [{} for _ in range(model.dynamic)]
        for entry, row, source, shift in model.dynamic_entries:
            self.rows[row][model.names[source], shift] = slopes[entry]
        self._circle = self.verdict.cut * np.exp(1j * _ANGLES)

    @cached_property
    def _inverses(self) -> Array | None:
        """M(z)⁻¹ as equation × variable × point."""
        size = len(self.rows)
        if self.verdict.verdict == "singular" or size > _LARGEST_INVERTED:
            return None
        self._trials.spend(30 * size**2)
        matrices = np.zeros((len(_ANGLES), size, size), complex)
        for row, slopes in enumerate(self.rows):
            for (name, shift), slope in slopes.items():
                if (column := self._model.sources[name]) < size:
                    matrices[:, row, column] += slope * self._circle**shift
        with contextlib.suppress(np.linalg.LinAlgError):
            return np.linalg.inv(matrices).transpose(2, 1, 0)
        return None

    def _may_be_unique(self, row: int, slopes: Slopes) -> bool:
        if self._inverses is None:
            return True
        ratio = np.zeros(len(_ANGLES), complex)
        for (name, shift), slope in slopes.items():
            if (column := self._model.sources[name]) < len(self.rows):
                ratio += slope * self._circle**shift * self._inverses[row, column]
        turns = np.angle(ratio[1:] * ratio[:-1].conj())
        return bool(
            round(turns.sum() / np.pi) == self.verdict.explosive - self.verdict.needed or abs(turns).max() > 2.5
        )

    def solved(self, changed: Mapping[int, Slopes]) -> Determinacy | None:
        """The result with these rows in place of the model's, if it is unique."""
        if not all(np.isfinite(list(slopes.values())).all() for slopes in changed.values()):
            return None
        if any(name not in self._model.sources for slopes in changed.values() for name, _ in slopes):
            return None
        if all(slopes == self.rows[row] for row, slopes in changed.items()):
            return None
        if len(changed) == 1 and not self._may_be_unique(*next(iter(changed.items()))):
            return None
        self._trials.spend(solving_work(len(self.rows)))
        try:
            system = of_slopes(self._model, [changed.get(row, slopes) for row, slopes in enumerate(self.rows)])
            result = solve_linear(system, self.verdict.cut)
        except LedeError:
            return None
        return result if result.rule else None
