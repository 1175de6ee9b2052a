"""What data could tell of each parameter: how it moves the observables' means and spectrum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.linear.moments import persistent

_LEAST_RANK = 1e-7
_FREQUENCIES = (48, 400)
_MOST_PEAKS = 12


class Process(NamedTuple):
    """x(t) = T x(t−1) + R ε(t) and obs(t) = level + slope t + Z x(t−1) + D ε(t) + u(t), with Q = var ε and H = var u.

    The same record holds a change in each of those.
    """

    T: Array
    R: Array
    Z: Array
    D: Array
    Q: Array
    H: Array
    level: Array
    slope: Array


class Verdicts(NamedTuple):
    """For k parameters. `linked` (k × k) marks the pairs that share a direction in which nothing observable moves.

    `errors` are the standard errors to expect: infinite if not identified, and NaN if the spectrum is singular.
    """

    identified: Array
    linked: Array
    errors: Array


class Spectrum:
    """S(ω) = G Q G* + H, with G = D + Z (e^iω − T)⁻¹ R, at the frequencies of a sample of this many periods.

    It holds the same as the autocovariances at all lags, and it exists under a unit root too.
    """

    def __init__(self, process: Process, periods: int, frequencies: Array | None = None) -> None:
        count = int(np.clip(periods // 2, *_FREQUENCIES))
        points = np.exp(1j * (np.pi * (np.arange(count) + 0.5) / count if frequencies is None else frequencies))
        inverses = np.linalg.inv(points[:, None, None] * np.eye(len(process.T)) - process.T)
        self._process, self._periods = process, periods
        self._moved, self._seen = inverses @ process.R, process.Z @ inverses
        self._gain = process.D + process.Z @ self._moved
        self.values = self._gain @ process.Q @ _adjoint(self._gain) + process.H
        sizes = np.sqrt(np.abs(np.diagonal(self.values, axis1=1, axis2=2)))
        self._sizes = np.maximum(sizes, 1e-4 * np.median(sizes, axis=0))
        self._sizes[self._sizes == 0] = 1

    def change(self, step: Process) -> Array:
        """dS, in units of the observables' sizes at each frequency."""
        gain = step.D + step.Z @ self._moved + self._seen @ step.R + self._seen @ step.T @ self._moved
        half = gain @ self._process.Q @ _adjoint(self._gain)
        return self._scaled(half + _adjoint(half) + self._gain @ step.Q @ _adjoint(self._gain) + step.H)

    def _scaled(self, matrices: Array) -> Array:
        return matrices / self._sizes[:, :, None] / self._sizes[:, None, :]

    def effects(self, step: Process) -> Array:
        """All that the step moves, as one vector with no units."""
        change, typical = self.change(step), np.median(self._sizes, axis=0)
        process, weight = self._process, len(change) ** -0.5
        means = step.level / (typical + np.abs(process.level)), step.slope / (typical + np.abs(process.slope))
        return np.concatenate((weight * change.real.ravel(), weight * change.imag.ravel(), *means))

    def information_root(self, steps: Sequence[Process]) -> Array | None:
        """W, where Whittle's information matrix is W′W = Σ_ω tr(S⁻¹ dS S⁻¹ dS) and the means' part."""
        if np.median(np.linalg.eigvalsh(self._scaled(self.values))[:, 0]) < 1e-12:
            return None
        periods, count, fine = self._periods, len(self.values), self
        shares, lowest = np.full(count, 1 / count), _whitening(self.values[0], self._sizes[0])
        for_level, for_slope = lowest * periods**0.5, lowest * (periods**3 / 12) ** 0.5
        if nodes := _nodes_around_peaks(np.linalg.eigvals(self._process.T), count, periods):
            frequencies, shares = nodes
            fine = Spectrum(self._process, periods, frequencies)
            # The variance of an estimated mean is the spectrum's mass near zero. For an AR(1) this weight is exact.
            variance = np.tensordot(shares / (1 + (periods * np.tan(frequencies / 2)) ** 2), fine.values.real, 1)
            for_level = _whitening(variance, np.sqrt(variance.diagonal()).clip(1e-150))
        whiten = _whitening(fine.values, fine._sizes) * fine._sizes[:, None, :]
        whiten *= (periods / 2 * shares[:, None, None]) ** 0.25

        def column(step: Process) -> Array:
            spread = (whiten @ fine.change(step) @ _adjoint(whiten)).ravel()
            both = np.concatenate((spread, for_level @ step.level, for_slope @ step.slope))
            return np.concatenate((both.real, both.imag))

        return np.column_stack([column(step) for step in steps])


def _whitening(variances: Array, sizes: Array) -> Array:
    """W with W V W* = I, for each variance V of things that have about these sizes."""
    values, vectors = np.linalg.eigh(variances / sizes[..., :, None] / sizes[..., None, :])
    return _adjoint(vectors) / np.sqrt(values.clip(1e-14))[..., :, None] / sizes[..., None, :]


def _nodes_around_peaks(roots: Array, count: int, periods: int) -> tuple[Array, Array] | None:
    """Frequencies and their shares of 0 … π, if a stable root's peak is too narrow for `count` even ones."""
    slow = roots[(np.abs(roots) ** (2 * count) > 1e-3) & ~persistent(roots)]
    if not len(slow):
        return None
    peaks = np.append(slow[np.argsort(-np.abs(slow))[:_MOST_PEAKS]], 1 - 2 / max(periods, 2))
    edges = np.linspace(0, np.pi, count // 4 + 1)
    while True:
        middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        is_wide = widths > np.abs(np.exp(1j * middles)[:, None] - peaks).min(axis=1)
        if not is_wide.any():
            break
        edges = np.union1d(edges, middles[is_wide])
    places, weights = np.polynomial.legendre.leggauss(4)
    return (middles[:, None] + np.outer(widths / 2, places)).ravel(), np.outer(widths / 2 / np.pi, weights).ravel()


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def identification(spectrum: Spectrum, steps: Sequence[Process], doubts: Sequence[Process]) -> Verdicts:
    """`steps` are the changes for a typical move of each parameter, and `doubts` their numerical errors.

    The standard errors are in units of those moves.
    """
    effects = np.column_stack([spectrum.effects(step) for step in steps])
    sizes, noise = np.linalg.norm(effects, axis=0), np.array([np.linalg.norm(spectrum.effects(d)) for d in doubts])
    moves = sizes > np.maximum(10 * noise, 1e-9)
    scales = np.where(moves, 1 / np.where(moves, sizes, 1), 0)
    tolerance = float(np.clip(3 * (noise * scales).max(), _LEAST_RANK, 1e-4))
    _, values, directions = np.linalg.svd(np.linalg.qr(effects * scales, mode="r"))
    rank = int((values > tolerance).sum())
    flat = directions[rank:].T @ directions[rank:]
    # Noise turns the flat directions by about its size over the smallest value that is not flat.
    least = float(np.clip(tolerance / values[rank - 1] / 10, 1e-5, 1e-2)) if rank else 0.0
    identified = flat.diagonal() <= least**2
    linked = (np.abs(flat) > least * np.sqrt(np.maximum.outer(flat.diagonal(), flat.diagonal()).clip(0))) & ~identified
    linked &= linked.T & ~np.eye(len(steps), dtype=bool)
    errors, root = np.full(len(steps), np.nan), spectrum.information_root(steps)
    if root is not None and rank:
        _, values, turn = np.linalg.svd(root * scales @ directions[:rank].T, full_matrices=False)
        errors = scales * np.linalg.norm(turn @ directions[:rank] / values.clip(1e-150)[:, None], axis=0)
    return Verdicts(identified, linked, np.where(identified, errors, np.inf))
