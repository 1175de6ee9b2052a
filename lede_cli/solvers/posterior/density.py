"""What the search and the sampler know of a posterior: its log density, its bounds and its priors."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from lede_cli.arrays import Array
from lede_cli.solvers.posterior.priors import Prior

# The phase, the work done in it, and the work that it is expected to take.
Progress = Callable[[str, float, float], None]


class Density(Protocol):
    """A log density that depends on x alone. It is −∞ at an impossible x, and `why` then names the cause."""

    def value(self, x: Array) -> float: ...

    def with_gradient(self, x: Array) -> tuple[float, Array]: ...

    def why(self, x: Array) -> str: ...


class Target(NamedTuple):
    """`density` includes the priors; without any it is a likelihood. A bound may be infinite.

    `patience` is about the most evaluations that the best mode may spend on climbing along an edge.
    """

    density: Density
    lower: Array
    upper: Array
    priors: tuple[Prior, ...]
    patience: int = 40_000


def silent(phase: str, done: float, total: float) -> None:
    """The progress that nobody watches."""
