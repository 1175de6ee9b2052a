"""The equations' sparse second and third derivatives at the steady state, in the units of the linear system."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.external import EXTERNAL_PREFIX
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.variants import hessian, third_derivatives
from lede_cli.errors import ModelError


class Derivatives(NamedTuple):
    """Each value has its row and a column of `arguments`. Every ordering is listed, and repeated entries add up."""

    values: Array
    rows: Indices
    arguments: Indices

    def where(self, kept: Array) -> Derivatives:
        return Derivatives(self.values[kept], self.rows[kept], self.arguments[:, kept])

    def between(self, slopes: Array) -> Array:
        """Σ value · x′_a x′_bᵀ over the last two arguments a and b, given each argument's slopes x′."""
        return (slopes[self.arguments[-2]] * self.values[:, None]).T @ slopes[self.arguments[-1]]

    def expected(self, loadings: Array) -> Array:
        """Each value times the covariance of its last two arguments, given their loadings on standardised shocks."""
        return self.values * (loadings[self.arguments[-2]] * loadings[self.arguments[-1]]).sum(axis=1)


def _joined(*parts: Derivatives) -> Derivatives:
    return Derivatives(*(np.concatenate(fields, axis=-1) for fields in zip(*parts)))


class Expansion:
    """For x = x̄ exp(x̂), the derivatives in x̂ are x̄ f′, x̄² f″ + x̄ f′ and x̄³ f‴ + 3 x̄² f″ + x̄ f′."""

    def __init__(self, model: CompiledModel, point: Point, logged: Array) -> None:
        self.model, self._inputs = model, model.inputs(point)
        self._in_logs = np.pad(logged, (0, len(model.exogenous)))[model.argument_sources]
        self._units = np.where(self._in_logs, self._inputs[len(model.parameters) :], 1.0)
        entries = np.array([entry for entry, *_ in model.dynamic_entries], dtype=np.intp)
        own = np.array([model.entries[entry][1] for entry in entries], dtype=np.intp)
        slopes = Derivatives(model.jacobian.at(self._inputs)[entries], model.entry_rows[entries], own[None])
        self._first = self._scaled(slopes.where(self._in_logs[own]), "first")
        routine, rows, first, second = hessian(model)
        self._second = self._scaled(Derivatives(routine.at(self._inputs), rows, np.array([first, second])), "second")
        self.second = _joined(self._second, self._repeating(self._first, [0, 0]))

    def _scaled(self, found: Derivatives, ordinal: str) -> Derivatives:
        model = self.model
        moves = model.argument_sources < len(model.variables) + len(model.shocks)
        found = found.where(np.asarray(moves[found.arguments].all(axis=0)))
        for row in found.rows[~np.isfinite(found.values)][:1]:
            message = f"this equation has no finite {ordinal} derivative at the steady state"
            raise ModelError(message, model.labels[row].place)
        return found._replace(values=found.values * self._units[found.arguments].prod(axis=0))

    @staticmethod
    def _repeating(found: Derivatives, pattern: list[int]) -> Derivatives:
        return found._replace(arguments=found.arguments[pattern])

    def third(self) -> Derivatives:
        routine, rows, arguments = third_derivatives(self.model)
        for operation, *_ in routine.steps:
            if operation.startswith(EXTERNAL_PREFIX) and len(words := operation.split()) > 4:
                raise ModelError(
                    f"order 3 needs third derivatives, which the external function `{words[1]}` cannot give; "
                    "write its formula in the model, or use order 2"
                )
        plain = self._scaled(Derivatives(routine.at(self._inputs), rows, arguments), "third")
        second = self._second.where(self._in_logs[self._second.arguments[0]])
        mixed = (self._repeating(second, pattern) for pattern in ([0, 0, 1], [0, 1, 0], [1, 0, 0]))
        return _joined(plain, *mixed, self._repeating(self._first, [0, 0, 0]))

    def by_argument(self, led: Array, current: Array, given: Array) -> Array:
        """A row for each argument, from those of the led variables, of all variables, and of the states and shocks."""
        columns = [self.model.timing.columns.get((source, shift or 0), 0) for source, shift in self.model.arguments]
        return np.concatenate((led, current, given))[columns]
