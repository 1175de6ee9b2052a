"""Builds routines: shares repeated work, drops trivial steps, and takes exact sparse derivatives."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence

from lede_cli.compiled.external import PACK, Externals, differentiated, is_external
from lede_cli.compiled.operations import ON_FLOATS, apply
from lede_cli.compiled.routine import Routine, Step

_INPUT, _CONSTANT = "input", "constant"


class Graph:
    """Each distinct operation is one numbered node. The first nodes are the inputs.

    Derivatives are taken in the inputs from `first_active` on; those before it are parameters.
    """

    def __init__(self, inputs: int, first_active: int) -> None:
        self.inputs = inputs
        self.externals: Externals | None = None
        self.nodes: list[Step] = [(_INPUT, -1, -1)] * inputs
        self.active = [index >= first_active for index in range(inputs)]
        self.constants: dict[int, float] = {}
        self._known: dict[object, int] = {}
        self.zero, self.one, self.minus_one = self.constant(0), self.constant(1), self.constant(-1)

    @classmethod
    def replay(cls, routine: Routine, first_active: int) -> tuple[Graph, list[int]]:
        """The graph of a routine, and the nodes of its outputs."""
        graph = cls(routine.inputs, first_active)
        graph.externals = routine.externals
        nodes = [*range(routine.inputs), *map(graph.constant, routine.constants)]
        for name, a, b in routine.steps:
            nodes.append(graph.node(name, nodes[a], nodes[b] if b >= 0 else -1))
        return graph, [nodes[slot] for slot in routine.outputs]

    def constant(self, value: float) -> int:
        key = float(value) + 0.0
        if key not in self._known:
            self._known[key] = len(self.nodes)
            self.constants[len(self.nodes)] = key
            self.nodes.append((_CONSTANT, -1, -1))
            self.active.append(False)
        return self._known[key]

    def node(self, name: str, a: int, b: int = -1) -> int:
        step = (name, a, b)
        found = self._known.get(step)
        if found is None:
            found = self._simplified(name, a, b)
            if found is None:
                found = len(self.nodes)
                self.nodes.append(step)
                self.active.append(self.active[a] or (b >= 0 and self.active[b]))
            self._known[step] = found
        return found

    def _simplified(self, name: str, a: int, b: int) -> int | None:
        """Dynare simplifies before it looks at timing, so `0*y(+1)` has no lead and `a/a` is 1."""
        zero, one, constants = self.zero, self.one, self.constants
        if a in constants and (b < 0 or b in constants) and not is_external(name):
            value = apply(name, *(constants[operand] for operand in (a, b) if operand >= 0))
            if math.isfinite(value):
                return self.constant(value)
        if name == "mul":
            if zero in (a, b):
                return zero
            if a == one or b == one:
                return b if a == one else a
            if self.minus_one in (a, b):
                return self.node("neg", b if a == self.minus_one else a)
        elif name == "add":
            if a == zero or b == zero:
                return b if a == zero else a
            if self.nodes[b][0] == "neg":
                return self.node("sub", a, self.nodes[b][1])
        elif name == "sub":
            if b in (zero, a):
                return a if b == zero else zero
            if a == zero:
                return self.node("neg", b)
        elif name == "neg" and self.nodes[a][0] == "neg":
            return self.nodes[a][1]
        elif name == "div" and b != zero and (a == zero or b in (one, a)):
            return one if a == b else a
        elif name == "pow" and b in (zero, one):
            return one if b == zero else a
        elif name == "gate" and a in constants:
            return self.node("mul", a, b)
        return None

    def reach(self, root: int) -> list[int]:
        """The active nodes that `root` is computed from, last first."""
        nodes, active = self.nodes, self.active
        pending = [root] if active[root] else []
        found = set(pending)
        while pending:
            for operand in nodes[pending.pop()][1:]:
                if operand >= 0 and active[operand] and operand not in found:
                    found.add(operand)
                    pending.append(operand)
        return sorted(found, reverse=True)

    def gradient(self, root: int) -> dict[int, int]:
        """The derivative in each active input that `root` mentions, by one backward sweep."""
        slopes = {root: self.one}
        result = {}
        for index in self.reach(root):
            slope = slopes.get(index, self.zero)
            name, a, b = self.nodes[index]
            if name == _INPUT:
                result[index] = slope
                continue
            for position, operand in enumerate((a, b) if name in ON_FLOATS else self._arguments(name, a)):
                if operand >= 0 and self.active[operand]:
                    part = self._chain(slope, index, position)
                    slopes[operand] = self.node("add", slopes[operand], part) if operand in slopes else part
        return result

    def external(self, operation: str, arguments: Sequence[int]) -> int:
        return self.node(operation, functools.reduce(functools.partial(self.node, PACK), arguments))

    def _arguments(self, name: str, packed: int) -> list[int]:
        """Those of an external step. The `pack` steps before it pass on no slope."""
        later: list[int] = []
        while self.nodes[packed][0] == PACK:
            _, packed, last = self.nodes[packed]
            later.insert(0, last)
        return [] if name == PACK else [packed, *later]

    def _chain(self, slope: int, index: int, position: int) -> int:
        """`slope` times the derivative of a node in its first or second operand."""
        name, a, b = self.nodes[index]
        n = self.node
        if name in ("add", "sub", "neg"):
            return n("neg", slope) if name == "neg" or (name == "sub" and position) else slope
        if name in ("mul", "gate"):
            return n("mul", slope, a if position else b)
        if name == "div":
            return n("neg", n("mul", n("div", slope, b), index)) if position else n("div", slope, b)
        if name == "log":
            return n("div", slope, a)
        if name == "pow":
            if position:
                return n("mul", slope, n("gate", index, n("log", a)))
            return n("mul", slope, n("gate", b, n("pow", a, n("sub", b, self.one))))
        if name in ("max", "min"):
            # At a tie the second argument counts, as in Dynare.
            first = n("lt", b, a) if name == "max" else n("lt", a, b)
            return n("mul", slope, n("sub", self.one, first) if position else first)
        if is_external(name):
            return n("mul", slope, n(differentiated(name, position), a))
        if name == "polygamma":
            return n("mul", slope, n(name, n("add", a, self.one), b))
        return n("mul", slope, _SLOPES[name](self, a, index)) if name in _SLOPES else self.zero

    def routine(self, outputs: Sequence[int]) -> Routine:
        """The steps that the outputs need, and no others."""
        needed = [False] * (len(self.nodes) + 1)  # the spare last entry takes the operand -1
        for output in outputs:
            needed[output] = True
        for index in range(len(self.nodes) - 1, self.inputs - 1, -1):
            if needed[index]:
                _, a, b = self.nodes[index]
                needed[a] = needed[b] = True
        constants = [index for index in self.constants if needed[index]]
        steps = [i for i in range(self.inputs, len(self.nodes)) if needed[i] and i not in self.constants]
        slot = {index: number for number, index in enumerate([*range(self.inputs), *constants, *steps])}
        slot[-1] = -1
        return Routine(
            self.inputs,
            [self.constants[index] for index in constants],
            [(name, slot[a], slot[b]) for name, a, b in map(self.nodes.__getitem__, steps)],
            [slot[output] for output in outputs],
            self.externals,
        )


def _bell(g: Graph, x: int, height: float, width: float) -> int:
    """height · exp(width · x²)"""
    return g.node("mul", g.constant(height), g.node("exp", g.node("mul", g.constant(width), g.node("mul", x, x))))


def _quadratic(g: Graph, x: int, constant: int, sign: str, power: float) -> int:
    """(constant ± x²)^power"""
    return g.node("pow", g.node(sign, g.constant(constant), g.node("mul", x, x)), g.constant(power))


# The derivative of y = f(x), given the nodes of x and y. Steps and comparisons have none.
_SLOPES: dict[str, Callable[[Graph, int, int], int]] = {
    "exp": lambda g, x, y: y,
    "sqrt": lambda g, x, y: g.node("div", g.constant(0.5), y),
    "cbrt": lambda g, x, y: g.node("div", g.constant(1 / 3), g.node("mul", y, y)),
    "abs": lambda g, x, y: g.node("sign", x),
    "sin": lambda g, x, y: g.node("cos", x),
    "cos": lambda g, x, y: g.node("neg", g.node("sin", x)),
    "tan": lambda g, x, y: _quadratic(g, y, 1, "add", 1),
    "asin": lambda g, x, y: _quadratic(g, x, 1, "sub", -0.5),
    "acos": lambda g, x, y: g.node("neg", _quadratic(g, x, 1, "sub", -0.5)),
    "atan": lambda g, x, y: _quadratic(g, x, 1, "add", -1),
    "sinh": lambda g, x, y: g.node("cosh", x),
    "cosh": lambda g, x, y: g.node("sinh", x),
    "tanh": lambda g, x, y: _quadratic(g, y, 1, "sub", 1),
    "asinh": lambda g, x, y: _quadratic(g, x, 1, "add", -0.5),
    "acosh": lambda g, x, y: _quadratic(g, x, -1, "add", -0.5),
    "atanh": lambda g, x, y: _quadratic(g, x, 1, "sub", -1),
    "erf": lambda g, x, y: _bell(g, x, 2 / math.sqrt(math.pi), -1),
    "erfc": lambda g, x, y: _bell(g, x, -2 / math.sqrt(math.pi), -1),
    "normcdf": lambda g, x, y: _bell(g, x, 1 / math.sqrt(math.tau), -0.5),
    "norminv": lambda g, x, y: _bell(g, y, math.sqrt(math.tau), 0.5),
    "gamma": lambda g, x, y: g.node("mul", y, g.node("polygamma", g.zero, x)),
    "loggamma": lambda g, x, y: g.node("polygamma", g.zero, x),
}
