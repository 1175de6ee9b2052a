"""Turns a statement's expressions into nodes of a graph, so that they need not be read again for new values."""

from __future__ import annotations

import math
from typing import TypeAlias

from lede_cli.compiled.differentiable import substituted
from lede_cli.compiled.graph import Graph
from lede_cli.compiled.operations import BUILT_IN, EXTERNAL
from lede_cli.compiled.routine import Routine
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.script.expressions import MIRRORED, OPERATIONS
from lede_cli.script.state import Scalar
from lede_cli.script.steady import starting_levels

_Operand: TypeAlias = "_Term | float"


class Untraceable(Exception):
    """It is more than arithmetic on single numbers: only MATLAB can give its value."""


class Trace:
    """`parameters` and `levels` hold a node for each value of the script. They start as constants."""

    def __init__(self, execution: Execution, graph: Graph) -> None:
        self.graph, self._execution, self._model = graph, execution, execution.model
        self.parameters = [self.constant(value) for value in execution.state.parameters]
        self.levels = [self.constant(value) for value in starting_levels(execution)]
        self._temporaries: dict[str, int] = {}

    def constant(self, value: Scalar) -> int:
        return self.graph.constant(math.nan if isinstance(value, Unknown) else value)

    def outputs(self, routine: Routine, numbers: list[int]) -> list[int]:
        """These outputs of one of the model's routines, with every date at its level."""
        arguments = [self.levels[source] for source in self._model.argument_sources]
        return substituted(self.graph, routine, self.parameters + arguments, numbers)

    def residuals(self, rows: list[int]) -> list[int]:
        sides = self.outputs(self._model.sides, [2 * row + side for row in rows for side in (0, 1)])
        return [self.graph.node("sub", left, right) for left, right in zip(sides[::2], sides[1::2])]

    def apply_formulas(self) -> None:
        """Follow `steady_state_model`, and then set the variables that were added to the model."""
        model = self._model
        for formula in self._execution.script.formulas or ():
            node = self(formula.value)
            if formula.name in model.parameter_numbers:
                self.parameters[model.parameter_numbers[formula.name]] = node
            elif formula.name in model.sources:
                self.levels[model.sources[formula.name]] = node
            else:
                self._temporaries[formula.name] = node
        self._temporaries.clear()
        for variable, row in model.definitions:
            self.levels[variable] = self.outputs(model.sides, [2 * row + 1])[0]

    def __call__(self, node: s.Expression) -> int:
        if isinstance(node, s.Number):
            return self.graph.constant(node.value)
        if isinstance(node, s.Name):
            return self._named(node)
        if isinstance(node, s.Unary):
            return self.graph.node("neg", self(node.operand))
        if isinstance(node, s.Binary):
            return self._binary(node.operator, self(node.left), self(node.right))
        if isinstance(node, s.Chain):
            total = self(node.first)
            for symbol, operand in node.rest:
                total = self._binary(symbol, total, self(operand))
            return total
        if isinstance(node, s.Call) and isinstance(node.target, s.Name):
            return self._call(node.target.name, node.arguments)
        raise Untraceable

    def _named(self, node: s.Name) -> int:
        model = self._model
        if node.name in model.parameter_numbers:
            return self.parameters[model.parameter_numbers[node.name]]
        if node.name in model.sources:
            return self.levels[model.sources[node.name]]
        if node.name in self._temporaries:
            return self._temporaries[node.name]
        try:
            value = self._execution.evaluate(node)
        except Unknown as unknown:
            value = unknown
        if not isinstance(value, float | bool | Unknown) or self._is_program(node.name):
            raise Untraceable
        return self.constant(value)

    def _is_program(self, name: str) -> bool:
        """The user's own code may read the parameters from `M_`."""
        return self._execution.has_workspace() and bool(self._execution.workspace().files.program(name))

    def _binary(self, symbol: str, left: int, right: int) -> int:
        if symbol in MIRRORED:
            symbol, left, right = MIRRORED[symbol], right, left
        return self.graph.node(OPERATIONS[symbol], left, right)

    def _call(self, name: str, arguments: tuple[s.Expression, ...]) -> int:
        function = BUILT_IN.get(name.lower()) or (None if self._is_program(name) else EXTERNAL.get(name))
        if function is None:
            raise Untraceable
        terms = [_Term(self.graph, self(argument)) for argument in arguments]
        try:
            return function(terms[0].apply, *terms).node
        except (TypeError, IndexError):
            raise Untraceable from None


class _Term:
    """A node with Python's operators, which is how the built-in functions are written."""

    def __init__(self, graph: Graph, node: int) -> None:
        self._graph, self.node = graph, node

    def apply(self, name: str, *operands: _Operand) -> _Term:
        nodes = (x.node if isinstance(x, _Term) else self._graph.constant(x) for x in operands)
        return _Term(self._graph, self._graph.node(name, *nodes))

    def __neg__(self) -> _Term:
        return self.apply("neg", self)

    def __add__(self, other: _Operand) -> _Term:
        return self.apply("add", self, other)

    def __sub__(self, other: _Operand) -> _Term:
        return self.apply("sub", self, other)

    def __rsub__(self, other: float) -> _Term:
        return self.apply("sub", other, self)

    def __mul__(self, other: _Operand) -> _Term:
        return self.apply("mul", self, other)

    def __truediv__(self, other: _Operand) -> _Term:
        return self.apply("div", self, other)

    __radd__, __rmul__ = __add__, __mul__
