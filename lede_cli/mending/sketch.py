"""Values and slopes of an edited equation, straight from its syntax, at a small part of the cost of compiling."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Mapping

from lede_cli.compiled.graph import Graph
from lede_cli.compiled.operations import ON_FLOATS, apply
from lede_cli.language import syntax as s
from lede_cli.mending.draft import Draft, Statement
from lede_cli.script.expressions import MIRRORED, OPERATIONS

Slopes = dict[tuple[str, int], float]
# Stands for something left out of an expression, whose value is sought.
GAP = "_gap_"


class Unsketchable(Exception):
    """The expression needs more than arithmetic."""


def residual_of(statement: Statement) -> s.Expression:
    node = statement.node
    return s.Chain(0, node.left, (("-", node.right),)) if isinstance(node, s.Equation) else node.value


class Sketch:
    """All edits share one graph, so each costs only the steps that are new. `values` are by name."""

    def __init__(self, draft: Draft, values: Mapping[str, float]) -> None:
        self._draft = draft
        self._reach = max((abs(shift) for _, shift in draft.dates), default=0) + 2
        fixed = [(name, None) for name in (*draft.kinds, GAP)]
        shifts = range(-self._reach, self._reach + 1)
        self._inputs = [*fixed, *((name, shift) for name in draft.named("var", "varexo") for shift in shifts)]
        self._slots = {key: slot for slot, key in enumerate(self._inputs)}
        self._graph = Graph(len(self._inputs), len(fixed))
        self._values = [values.get(name, math.nan) for name, _ in self._inputs]
        self._locals = {local.name: residual_of(local) for local in draft.of_kind("local")}
        self._lowered_locals: dict[tuple[str, int | None], int] = {}
        self.gap = math.nan

    def lowered(self, node: s.Expression, moved: int | None = 0) -> int:
        """With each date `moved`, or at the steady state if that is None."""
        graph = self._graph
        if type(node) is s.Name:
            return self._name(node.name, moved)
        if type(node) is s.Number:
            return graph.constant(node.value)
        if type(node) is s.Chain:
            total = self.lowered(node.first, moved)
            for symbol, operand in node.rest:
                total = graph.node(OPERATIONS[symbol], total, self.lowered(operand, moved))
            return total
        if type(node) is s.Unary:
            return graph.node("neg", self.lowered(node.operand, moved))
        if type(node) is s.Binary and node.operator not in MIRRORED:
            return graph.node(
                OPERATIONS[node.operator], self.lowered(node.left, moved), self.lowered(node.right, moved)
            )
        if type(node) is s.Call and type(node.target) is s.Name and node.arguments:
            return self._call(node.target.name, node.arguments, moved)
        raise Unsketchable

    def _name(self, name: str, shift: int | None) -> int:
        if name == GAP:
            return self._graph.constant(self.gap)
        if name in self._locals:
            if (name, shift) not in self._lowered_locals:
                self._lowered_locals[name, shift] = self._graph.constant(math.nan)  # in case it refers to itself
                self._lowered_locals[name, shift] = self.lowered(self._locals[name], shift)
            return self._lowered_locals[name, shift]
        is_dated = shift is not None and self._draft.kinds.get(name) in ("var", "varexo")
        key = (name, (shift or 0) - (name in self._draft.predetermined) if is_dated else None)
        if key not in self._slots:
            raise Unsketchable
        return self._slots[key]

    def _call(self, name: str, arguments: tuple[s.Expression, ...], moved: int | None) -> int:
        if name in self._draft.kinds and (shift := s.whole_number(arguments[0])) is not None:
            return self._name(name, None if moved is None else moved + shift)
        function = "log" if name.lower() == "ln" else name.lower()
        if function == "steady_state":
            return self.lowered(arguments[0], None)
        if function not in ON_FLOATS or len(arguments) != (2 if function in ("max", "min") else 1):
            raise Unsketchable
        try:
            return self._graph.node(function, *(self.lowered(argument, moved) for argument in arguments))
        except TypeError:
            raise Unsketchable from None

    @contextlib.contextmanager
    def redefined(self, local: str, node: s.Expression) -> Iterator[None]:
        kept = self._locals, self._lowered_locals
        self._locals, self._lowered_locals = {**self._locals, local: node}, {}
        try:
            yield
        finally:
            self._locals, self._lowered_locals = kept

    def value(self, root: int) -> float:
        values, graph = self._values, self._graph
        for index in range(len(values), root + 1):
            name, a, b = graph.nodes[index]
            operands = (values[a],) if b < 0 else (values[a], values[b])
            values.append(graph.constants[index] if index in graph.constants else apply(name, *operands))
        return values[root]

    def slopes(self, root: int) -> Slopes:
        """In each variable and shock at each date."""
        gradient = self._graph.gradient(root).items()
        return {(self._inputs[slot][0], self._inputs[slot][1] or 0): self.value(slope) for slot, slope in gradient}

    def is_linear(self, root: int) -> bool:
        return not any(self._graph.active[slope] for slope in self._graph.gradient(root).values())

    def misfit(self, root: int) -> float:
        """How far an equation is from holding, beside the size of its terms: from 0 to 1, and 2 if it has no value."""
        residual, size, pending = self.value(root), 0.0, [root]
        while pending:
            name, a, b = self._graph.nodes[node := pending.pop()]
            if name in ("add", "sub") and len(pending) < 100:
                pending += (a, b)
            else:
                size += abs(self.value(node))
        return abs(residual) / (size + 1e-6) if math.isfinite(residual) else 2.0
