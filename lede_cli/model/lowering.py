"""One walk from sympy expressions to the nodes of a graph."""

from __future__ import annotations

import math
from collections.abc import Mapping

from lede_cli.compiled.graph import Graph
from lede_cli.model.functions import OPERATIONS, Expr
from lede_cli.model.symbols import postorder


class Lowering:
    def __init__(self, graph: Graph, inputs: Mapping[Expr, int]) -> None:
        self.graph = graph
        self.inputs = inputs
        self._nodes: dict[int, int] = {}
        # An id means nothing once its object is gone.
        self._kept: list[Expr] = []

    def __call__(self, root: Expr) -> int:
        self._kept.append(root)
        for expression in postorder(root, self._nodes):
            self._nodes[id(expression)] = self._lower(expression)
        return self._nodes[id(root)]

    def _lower(self, expression: Expr) -> int:
        graph = self.graph
        if expression.is_Symbol:
            return self.inputs[expression]
        if not expression.args:
            return graph.constant(float(expression) if expression.is_extended_real else math.nan)
        operands = [self._nodes[id(argument)] for argument in expression.args]
        if expression.is_Add:
            total = graph.zero
            for operand in operands:
                total = graph.node("add", total, operand)
            return total
        if expression.is_Mul:
            total = graph.one
            for factor, operand in zip(expression.args, operands):
                if factor.is_Pow and self._nodes[id(factor.args[1])] == graph.minus_one:
                    total = graph.node("div", total, self._nodes[id(factor.args[0])])
                else:
                    total = graph.node("mul", total, operand)
            return total
        if expression.is_Pow and graph.constants.get(operands[1]) == 0.5:
            return graph.node("sqrt", operands[0])
        if expression.func not in OPERATIONS:
            return graph.external(expression.func.operation, operands)
        return graph.node(OPERATIONS[expression.func], *operands)


def value_of(expression: Expr, values: Mapping[Expr, float]) -> float:
    graph = Graph(len(values), len(values))
    root = Lowering(graph, {symbol: slot for slot, symbol in enumerate(values)})(expression)
    return float(graph.routine([root]).at(list(values.values()))[0])
