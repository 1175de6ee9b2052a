"""Routines derived from a compiled model when needed: higher derivatives, and equations with bounds binding."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.graph import Graph
from lede_cli.compiled.model import CompiledModel
from lede_cli.compiled.routine import Routine


class Hessian(NamedTuple):
    """The routine gives the second derivative of each row in each ordered pair of arguments listed."""

    routine: Routine
    rows: Indices
    first: Indices
    second: Indices


@functools.lru_cache(maxsize=4)
def hessian(model: CompiledModel) -> Hessian:
    offset = len(model.parameters)
    graph, slopes = Graph.replay(model.jacobian, offset)
    found = [
        (node, row, model.entries[entry][1], slot - offset)
        for entry, row, _, _ in model.dynamic_entries
        for slot, node in graph.gradient(slopes[entry]).items()
        if node != graph.zero and model.arguments[slot - offset].shift is not None
    ]
    nodes, rows, first, second = np.array(found, dtype=np.intp).reshape(-1, 4).T
    return Hessian(graph.routine(nodes.tolist()), rows, first, second)


@functools.lru_cache(maxsize=4)
def third_derivatives(model: CompiledModel) -> tuple[Routine, Indices, Indices]:
    """A routine, and each output's row and column of three arguments. Their orderings share one computation."""
    offset, (routine, *pairs) = len(model.parameters), hessian(model)
    graph, curvatures = Graph.replay(routine, offset)
    found = [
        (node, row, *ordering)
        for curvature, row, first, second in zip(curvatures, *(part.tolist() for part in pairs))
        if first <= second
        for slot, node in graph.gradient(curvature).items()
        if slot - offset >= second and node != graph.zero and model.arguments[slot - offset].shift is not None
        for ordering in dict.fromkeys(itertools.permutations((first, second, slot - offset)))
    ]
    columns = np.array(found, dtype=np.intp).reshape(-1, 5).T
    return graph.routine(columns[0].tolist()), columns[1], columns[2:]


def with_poles(model: CompiledModel, inputs: list[float]) -> tuple[Routine, Array]:
    """The sides followed by each denominator and base of a negative power, and the signs that those have here."""
    sides, values = model.sides, model.sides.slots(inputs)
    poles = [
        b if name == "div" else a for name, a, b in sides.steps if name == "div" or (name == "pow" and values[b] < 0)
    ]
    poles = [slot for slot in dict.fromkeys(poles) if slot >= len(model.parameters) and abs(values[slot]) > 0]
    return Routine(sides.inputs, sides.constants, sides.steps, sides.outputs + poles, sides.externals), np.sign(
        [values[p] for p in poles]
    )


def with_bounds_binding(model: CompiledModel, limits: Array) -> CompiledModel:
    """Each bounded equation becomes `variable = limit`."""
    offset = len(model.parameters)
    graph, sides = Graph.replay(model.sides, offset)
    for (row, variable), limit in zip(model.bounded, limits.tolist()):
        if math.isfinite(limit):
            sides[2 * row : 2 * row + 2] = offset + model.arguments.index((variable, 0)), graph.constant(limit)
    gradients = [graph.gradient(graph.node("sub", left, right)) for left, right in zip(sides[::2], sides[1::2])]
    return replace(
        model,
        sides=graph.routine(sides),
        jacobian=graph.routine([slope for gradient in gradients for slope in gradient.values()]),
        entries=tuple((row, slot - offset) for row, gradient in enumerate(gradients) for slot in gradient),
    )
