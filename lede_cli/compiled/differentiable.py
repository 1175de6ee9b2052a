"""Functions of a few inputs, made of routines with everything else folded in, and the gradients of their outputs."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.graph import Graph
from lede_cli.compiled.routine import Routine


def substituted(graph: Graph, routine: Routine, inputs: Sequence[int], outputs: Sequence[int]) -> list[int]:
    """The nodes of these of the routine's outputs, when its inputs are the given nodes."""
    graph.externals = graph.externals or routine.externals
    slots, first = [routine.outputs[output] for output in outputs], routine.first_step
    nodes = {-1: -1}
    for slot in routine.behind(slots):
        if slot >= first:
            name, a, b = routine.steps[slot - first]
            nodes[slot] = graph.node(name, nodes[a], nodes[b])
        else:
            nodes[slot] = (
                inputs[slot] if slot < routine.inputs else graph.constant(routine.constants[slot - routine.inputs])
            )
    return [nodes[slot] for slot in slots]


class Differentiable:
    """The `outputs` of a graph as a function of its inputs. Those that are constant cost nothing."""

    def __init__(self, graph: Graph, outputs: Sequence[int]) -> None:
        self._constants = np.array([graph.constants.get(node, 0.0) for node in outputs])
        self._varying = np.array([n for n, node in enumerate(outputs) if node not in graph.constants], dtype=np.intp)
        self._forward = graph.routine([outputs[n] for n in self._varying])

    @property
    def is_constant(self) -> bool:
        return not len(self._varying)

    def __call__(self, inputs: list[float]) -> Array:
        values = self._constants.copy()
        if len(self._varying):
            values[self._varying] = self._forward.at(inputs)
        return values

    def pull_back(self, inputs: list[float], outputs_bar: Array) -> Array:
        """The gradient in the inputs, given that in the outputs, by one backward sweep."""
        return self._backward.at(outputs_bar[self._varying].tolist() + inputs)

    @functools.cached_property
    def _backward(self) -> Routine:
        weights = range(len(self._varying))
        inputs = range(len(weights), len(weights) + self._forward.inputs)
        graph = Graph(inputs.stop, inputs.start)
        total = graph.zero
        for weight, node in enumerate(substituted(graph, self._forward, inputs, weights)):
            total = graph.node("add", total, graph.node("mul", weight, node))
        slopes = graph.gradient(total)
        return graph.routine([slopes.get(slot, graph.zero) for slot in inputs])
