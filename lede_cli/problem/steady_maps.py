"""The ways to find the steady state again and again, as some parameters θ move.

Each puts nodes for the levels and parameters in a graph, whose inputs are θ and then its own `unknowns` u. It also
gives u at any θ, and carries a gradient in u back to θ.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.graph import Graph
from lede_cli.compiled.model import Point
from lede_cli.errors import LedeError
from lede_cli.problem.problem import Problem
from lede_cli.problem.tracing import Trace, Untraceable
from lede_cli.script.steady import is_stated, program_of
from lede_cli.solvers.algebra.differences import differences
from lede_cli.solvers.steady.continuation import Continuation
from lede_cli.solvers.steady.static_system import StaticSystem


class Family(NamedTuple):
    """The problems that differ from `reference` in the parameters `numbers`. `at` gives the one for values of those."""

    reference: Problem
    numbers: Sequence[int]
    at: Callable[[Array], Problem]

    @property
    def values(self) -> Array:
        """θ at the reference."""
        execution = self.reference.execution
        return execution.require([execution.state.parameters[number] for number in self.numbers], "this result")

    def point(self, theta: Array) -> Point | None:
        """By the usual means, which are slow."""
        try:
            return self.at(theta).point
        except LedeError:
            return None

    def trace(self, unknowns: int = 0) -> Trace:
        trace = Trace(self.reference.execution, Graph(len(self.numbers) + unknowns, 0))
        for node, number in enumerate(self.numbers):
            trace.parameters[number] = node
        return trace

    def nearby(self) -> Iterator[tuple[Array, Point]]:
        """Values a little way from the reference in every parameter, with their steady state."""
        values = self.values
        lean = np.where(values == 0, 0.1, values) * (0.7 + 0.3 * np.cos(np.arange(len(values)) ** 2))
        for size in (-1e-2, 1e-2, -1e-4, 1e-4):
            if point := self.point(values + size * lean):
                yield values + size * lean, point


class SteadyMap(Protocol):
    """If `needs_check`, nothing has yet shown that the levels satisfy the equations."""

    trace: Trace
    needs_check: bool

    def unknowns(self, theta: Array) -> Array | None:
        """None if there is no steady state."""

    def pull_back(self, theta: Array, unknowns: Array, unknowns_bar: Array) -> Array: ...


def steady_map(family: Family) -> SteadyMap:
    """The quickest way that gives this model's steady state."""
    execution, model = family.reference.execution, family.reference.model
    if not is_stated(execution):
        trace = family.trace()
        trace.levels = [trace.constant(level) for level in family.reference.point.levels.tolist()]
        is_fixed = all(node in trace.graph.constants for node in trace.residuals(list(model.static_rows)))
        return _Formulas(trace, False) if is_fixed else _Searched(family)
    if program_of(execution) is None:
        with contextlib.suppress(Untraceable):
            trace = family.trace()
            before = trace.parameters.copy()
            trace.apply_formulas()
            if not model.conditions:
                return _Formulas(trace, True)
            # A planner's formulas leave the multipliers, and maybe the instruments, to a search.
            if trace.parameters == before and (searched := _Searched(family)).agrees_nearby():
                return searched
    return _Evaluated(family)


class _Formulas:
    """The graph itself holds the steady state."""

    def __init__(self, trace: Trace, needs_check: bool) -> None:
        self.trace, self.needs_check = trace, needs_check

    def unknowns(self, theta: Array) -> Array | None:
        return theta[:0]

    def pull_back(self, theta: Array, unknowns: Array, unknowns_bar: Array) -> Array:
        return np.zeros(len(theta))


class _Searched:
    """u is the variables, found by Newton's method from the reference, or else by the usual search."""

    needs_check = False

    def __init__(self, family: Family) -> None:
        self._family, model, point = family, family.reference.model, family.reference.point
        self.trace = trace = family.trace(len(model.variables))
        trace.levels[: len(model.variables)] = range(len(family.numbers), trace.graph.inputs)
        self._newton = Continuation(trace.graph, trace.residuals(list(model.static_rows)), StaticSystem(model, point))

    def agrees_nearby(self) -> bool:
        """Whether the equations alone move the steady state as the file's own code does."""
        for theta, point in self._family.nearby():
            found, given = self._newton.solve(theta.tolist()), point.variables
            moved = np.abs(given - self._family.reference.point.variables)
            return found is not None and bool(
                (np.abs(found - given) <= 1e-4 * moved + 1e-9 * (1 + np.abs(given))).all()
            )
        return False

    def unknowns(self, theta: Array) -> Array | None:
        if (found := self._newton.solve(theta.tolist())) is not None:
            return found
        point = self._family.point(theta)
        return None if point is None else point.variables

    def pull_back(self, theta: Array, unknowns: Array, unknowns_bar: Array) -> Array:
        return self._newton.pull_back(theta.tolist(), unknowns, unknowns_bar)


class _Evaluated:
    """u is the variables and then every parameter, as the file's own code gives them.

    If that sets no parameter, the gradient follows from the equations. Otherwise it takes differences of that code.
    """

    needs_check = False

    def __init__(self, family: Family) -> None:
        self._family, model, first = family, family.reference.model, len(family.numbers)
        self._count, self._numbers = len(model.variables), list(family.numbers)
        self.trace = trace = family.trace(self._count + len(model.parameters))
        trace.levels[: self._count] = range(first, first + self._count)
        trace.parameters[:] = range(first + self._count, trace.graph.inputs)
        stated = family.reference.execution.state.parameters
        self._given = np.array([value if isinstance(value, float) else np.nan for value in stated])
        self._implicit = searched if (searched := _Searched(family)).agrees_nearby() else None

    def unknowns(self, theta: Array) -> Array | None:
        point = self._family.point(theta)
        return None if point is None else np.concatenate((point.variables, point.parameters))

    def _changes(self, theta: Array) -> Array | None:
        """u, less what the parameters were before the code ran."""
        if (unknowns := self.unknowns(theta)) is None:
            return None
        unknowns[self._count :][self._numbers] -= theta
        return np.nan_to_num(unknowns)

    @functools.cached_property
    def _is_read(self) -> Array:
        """Which of θ seem to matter to the code. Most do not, and one run can then confirm that for all of them."""
        for theta, _ in self._family.nearby():
            base, moves = self._changes(theta), np.diag(np.abs(theta) * 1e-3)
            return np.array([not self._is_unmoved(theta - move, base) for move in moves], bool)
        return np.ones(len(self._numbers), bool)

    def _is_unmoved(self, theta: Array, base: Array | None) -> bool:
        changes = self._changes(theta)
        return changes is not None and base is not None and np.array_equal(changes, base)

    def pull_back(self, theta: Array, unknowns: Array, unknowns_bar: Array) -> Array:
        count, given = self._count, self._given.copy()
        given[self._numbers] = theta
        direct = unknowns_bar[count:][self._numbers]
        if self._implicit and np.array_equal(unknowns[count:], given, equal_nan=True):
            return direct + self._implicit.pull_back(theta, unknowns[:count], unknowns_bar[:count])
        base, sizes = self._changes(theta), np.maximum(np.abs(theta), np.abs(self._family.values) / 10)
        sizes[sizes == 0] = 0.1
        lean = ~self._is_read * sizes * (1.5 + np.cos(np.arange(len(theta)) ** 2)) * 1e-5
        is_read = self._is_read | (not self._is_unmoved(theta - lean, base))

        def weighed(moved: Array) -> float:
            changes = self._changes(moved)
            return np.nan if changes is None or base is None else float(unknowns_bar @ (changes - base))

        return direct + differences(weighed, theta, 0.0, sizes * is_read)
