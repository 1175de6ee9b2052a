"""Exact moments of filtered variables: the integral of squared gain times spectral density."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import UsageError
from lede_cli.solvers.linear.moments import Process, persistent

_NODES = 10


class Filter(NamedTuple):
    """Hodrick–Prescott if `smoothing` is set; else the ideal band from `low` to `high` radians."""

    description: str
    smoothing: float = 0.0
    low: float = 0.0
    high: float = math.pi

    def squared_gain(self, frequency: float) -> float:
        weight = self.smoothing * (2 * math.sin(frequency / 2)) ** 4
        return (weight / (1 + weight)) ** 2 if self.smoothing else 1.0

    def unbounded(self, roots: Array) -> Array:
        """The roots whose variance the filter leaves infinite."""
        angles = np.abs(np.angle(roots))
        passed = (angles >= max(self.low - 1e-6, 1e-4)) & (angles <= self.high + 1e-6)
        return (persistent(roots) & passed) | (np.abs(roots) > 1 + 1e-4)

    def poles(self) -> Array:
        """Where the gain is singular, which sets how finely it must be sampled."""
        return np.roots([1, -2 + 1j / math.sqrt(self.smoothing), 1]) if self.smoothing else np.zeros(0)


def parse_filter(text: str, number: Callable[[str], float] = float) -> Filter | None:
    """`none`, `hp=1600` or `band=6:32`."""
    kind, _, value = text.strip().lower().partition("=")
    try:
        numbers = [number(part) for part in (value or {"hp": "1600", "band": "6:32"}.get(kind, "0")).split(":")]
    except ValueError:
        numbers = []
    if kind == "none" and not value:
        return None
    if kind == "hp" and len(numbers) == 1 and 0 < numbers[0] < 1e12:
        return Filter(f"HP filter, lambda = {numbers[0]:g}", smoothing=numbers[0])
    if kind == "band" and len(numbers) == 2 and 2 <= numbers[0] < numbers[1] < 1e6:
        return Filter(
            f"cycles of {numbers[0]:g} to {numbers[1]:g} periods",
            0,
            math.tau / numbers[1],
            math.tau / numbers[0],
        )
    raise UsageError(f"`{text}` is not a filter: write none, hp=1600, or band=6:32 with 2 <= shortest < longest")


class Filtered:
    """Gauss–Legendre panels, each no wider than its distance to a pole, give the integral to rounding error."""

    def __init__(self, process: Process, kind: Filter) -> None:
        from scipy.linalg import rsf2csf

        self.process = process
        self.kind = kind
        form, vectors = rsf2csf(process.T, np.eye(len(process.T))) if process.T.size else (process.T, process.T)
        self._triangular = form, vectors.conj().T @ process.R, process.G @ vectors

    def _panels(self, lags: int) -> Iterator[tuple[float, float]]:
        kind, roots = self.kind, self.process.roots
        # The gain's zero at frequency 0 cancels the poles there.
        roots = roots[(np.abs(roots) > 0.1) & (np.abs(roots - 1) > 1e-4 * bool(kind.smoothing))]
        poles = np.log(np.concatenate((roots, kind.poles())).astype(complex))
        poles = np.abs(poles.imag) + 1j * poles.real
        widest = min(0.5, 5 / (lags + 1 + np.count_nonzero(np.abs(self.process.roots) < 0.9) / 4))
        pending = [(kind.low, kind.high)]
        while pending:
            low, high = pending.pop()
            middle = (low + high) / 2
            if high - low > max(min(widest, np.abs(poles - middle).min(initial=np.inf)), 1e-7):
                pending += [(low, middle), (middle, high)]
            else:
                yield low, high

    def _responses(self, lags: int) -> Iterator[tuple[float, Array]]:
        """Each frequency, and the variables' response there times the root of its weight."""
        from scipy.linalg import solve_triangular

        form, shocks, loadings = self._triangular
        shifted, diagonal = -form.astype(complex), np.diag_indices(len(form))
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        for low, high in self._panels(lags):
            for frequency, weight in zip(low + (nodes + 1) * (high - low) / 2, weights * (high - low) / math.tau):
                shifted[diagonal] = np.exp(1j * frequency) - form[diagonal]
                states = solve_triangular(shifted, shocks, check_finite=False) if shocks.size else shocks
                yield (
                    frequency,
                    (self.process.B + loadings @ states) * math.sqrt(weight * self.kind.squared_gain(frequency)),
                )

    @cached_property
    def _by_shock(self) -> Array:
        return np.asarray(sum(np.abs(response) ** 2 for _, response in self._responses(0)))

    def by_shock(self) -> Array:
        return self._by_shock

    @property
    def variances(self) -> Array:
        return self._by_shock.sum(axis=1)

    def autocovariances(self, lags: int, diagonal: bool) -> Array:
        size = len(self.process.B)
        total = np.zeros((lags + 1, size) if diagonal else (lags + 1, size, size))
        for frequency, response in self._responses(lags):
            density = (np.abs(response) ** 2).sum(axis=1) if diagonal else response @ response.conj().T
            total += np.multiply.outer(np.exp(1j * frequency * np.arange(lags + 1)), density).real
        return total
