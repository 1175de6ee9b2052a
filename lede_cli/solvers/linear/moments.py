"""Exact second moments of a rule, for the variables that have them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra.lapack import schur
from lede_cli.solvers.linear.first_order import UNIT_BAND
from lede_cli.solvers.linear.movement import probes
from lede_cli.solvers.linear.rule import Rule

LOADING_TOLERANCE = 1e-9


class Process(NamedTuple):
    """x(t) = T x(t−1) + R w(t) and y(t) = G x(t−1) + B w(t), with w of unit variance."""

    T: Array
    R: Array
    G: Array
    B: Array
    roots: Array


class SecondMoments(Protocol):
    @property
    def variances(self) -> Array: ...

    def by_shock(self) -> Array:
        """Each variable's variance from each shock."""

    def autocovariances(self, lags: int, diagonal: bool) -> Array:
        """E[y(t) y(t−j)′] for j = 0 … lags, or only the diagonals."""


def persistent(roots: Array) -> Array:
    return np.abs(roots) > 1 - UNIT_BAND


def without_roots(
    rule: Rule, factor: Array, variables: Indices, unbounded: Callable[[Array], Array]
) -> tuple[Process, Array]:
    """The process without the roots that `unbounded` marks, and each variable's relative loading on those."""
    scaled = rule.in_units(rule.units)
    form = schur(scaled.transition[rule.lagged])
    dropped = unbounded(form.roots)
    form, count = form.reordered(dropped), int(dropped.sum())
    loadings = scaled.transition[variables] @ form.vectors
    sizes = np.maximum(np.abs(loadings).max(axis=1, initial=0), 1e-3)
    process = Process(
        form.form[count:, count:],
        form.vectors[:, count:].T @ scaled.impact[rule.lagged] @ factor,
        loadings[:, count:] * rule.units[variables, None],
        rule.impact[variables] @ factor,
        form.roots[count:],
    )
    return process, np.abs(loadings[:, :count]).max(axis=1, initial=0) / sizes


def stationary_part(rule: Rule, factor: Array, variables: Indices) -> tuple[Process, Array]:
    """The process without its unit roots, and which variables that leaves unchanged.

    Files write 0.999999 for 1. The change in such a variable loads faintly on that root, and keeps its
    moments if counting the root as stable would give the same variance.
    """
    process, loadings = without_roots(rule, factor, variables, persistent)
    stationary = loadings <= LOADING_TOLERANCE
    if (faint := ~stationary & (loadings < 100 * UNIT_BAND)).any():
        fuller, exact_loadings = without_roots(rule, factor, variables, lambda roots: np.abs(roots) > 1 - 1e-7)
        same = np.isclose(Unfiltered(fuller).variances, Unfiltered(process).variances, rtol=1e-4, atol=0)
        stationary |= faint & same & (exact_loadings <= LOADING_TOLERANCE)
    return process, stationary


@np.errstate(all="ignore")
def _solves_lyapunov(transition: Array, shocks: Array, root: Array) -> bool:
    """Whether T Σ T′ + R R′ − Σ is small beside its terms along a few directions, for Σ = Z Z′."""
    spreads = np.sqrt((root**2).sum(axis=1))
    gross = np.abs(transition) @ spreads + np.sqrt((shocks**2).sum(axis=1)) + spreads
    gross += 1e-6 * gross.max(initial=0) + 1e-150
    directions = probes(1 / gross)
    carried = transition @ (root @ (root.T @ (transition.T @ directions)))
    residuals = carried + shocks @ (shocks.T @ directions) - root @ (root.T @ directions)
    return bool((np.abs(residuals) <= 1e-10 * len(gross) * gross[:, None]).all())


class Unfiltered:
    """Solves Σ = T Σ T′ + R R′ by doubling a square root of Σ, so that no variance can come out negative."""

    def __init__(self, process: Process) -> None:
        self.process = process

    @cached_property
    @np.errstate(all="ignore")
    def _powers(self) -> list[Array]:
        """T, T², T⁴, … for as long as they matter."""
        powers: list[Array] = []
        power = self.process.T
        while np.abs(power).max(initial=0) > 1e-13 and len(powers) < 60:
            powers.append(power)
            power = power @ power
            power[np.abs(power) < 1e-100] = 0  # subnormal numbers are slow
        return powers

    def _root(self, shocks: Array) -> Array:
        """Z with Z Z′ = Σ_j T^j R R′ T′^j, accepted on its residual."""
        for method in (self._by_doubling, self._by_bartels_stewart):
            if _solves_lyapunov(self.process.T, shocks, root := method(shocks)):
                return root
        raise SearchError("the variances could not be found to rounding error: the model is too ill-conditioned")

    def _by_bartels_stewart(self, shocks: Array) -> Array:
        from scipy.linalg import solve_discrete_lyapunov

        with warnings.catch_warnings(action="ignore"):
            try:
                values, vectors = np.linalg.eigh(solve_discrete_lyapunov(self.process.T, shocks @ shocks.T, "bilinear"))
            except ValueError:
                return np.full(shocks.shape, np.nan)
        return vectors * np.sqrt(values.clip(0))

    @np.errstate(all="ignore")
    def _by_doubling(self, shocks: Array) -> Array:
        root = shocks
        for power in self._powers:
            root = np.concatenate((root, power @ root), axis=1)
            if root.shape[1] > 2 * len(root):
                root = np.asarray(np.linalg.qr(root.T, mode="r")).T
        return root

    @cached_property
    def state_root(self) -> Array:
        return self._root(self.process.R)

    @cached_property
    def _variable_root(self) -> Array:
        return np.concatenate((self.process.G @ self.state_root, self.process.B), axis=1)

    @property
    def variances(self) -> Array:
        return (self._variable_root**2).sum(axis=1)

    def by_shock(self) -> Array:
        _, R, G, B, _ = self.process
        shares = B**2
        active = np.flatnonzero(R.any(axis=0))
        for shock in active:
            root = self.state_root if len(active) == 1 else self._root(R[:, [shock]])
            shares[:, shock] += ((G @ root) ** 2).sum(axis=1)
        return shares

    def autocovariances(self, lags: int, diagonal: bool) -> Array:
        return np.array([(a * b.T).sum(axis=1) if diagonal else a @ b for a, b in self._factors(lags)])

    def _factors(self, lags: int) -> Iterator[tuple[Array, Array]]:
        T, R, G, _, _ = self.process
        yield self._variable_root, self._variable_root.T
        with_states = np.concatenate((T @ self.state_root, R), axis=1) @ self._variable_root.T
        for _ in range(lags):
            yield G, with_states
            with_states = T @ with_states
