"""What data could tell of each parameter: how it moves the observables' means and spectrum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array

_LEAST_RANK = 1e-7
_FREQUENCIES = (48, 400)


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

    def __init__(self, process: Process, periods: int) -> None:
        count = int(np.clip(periods // 2, *_FREQUENCIES))
        points = np.exp(1j * np.pi * (np.arange(count) + 0.5) / count)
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
        values, vectors = np.linalg.eigh(self._scaled(self.values))
        if np.median(values[:, 0]) < 1e-12:
            return None
        whiten, periods = _adjoint(vectors) / np.sqrt(values.clip(1e-14))[:, :, None], self._periods

        def column(step: Process) -> Array:
            spread = (whiten @ self.change(step) @ _adjoint(whiten)).ravel() * (periods / 2 / len(values)) ** 0.5
            means = np.array([step.level * periods**0.5, step.slope * (periods**3 / 12) ** 0.5]) / self._sizes[0]
            both = np.concatenate((spread, (means @ whiten[0].T).ravel()))
            return np.concatenate((both.real, both.imag))

        return np.column_stack([column(step) for step in steps])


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
