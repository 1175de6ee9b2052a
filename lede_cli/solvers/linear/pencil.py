"""The roots of a linear system, and the subspace of its stable ones.

With x(t) = (lagged variables at t−1, led variables at t), the system is D x(t+1) = E x(t). Static
variables are removed first, so there is one root for each lagged and each led variable.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra.lapack import lapack, lu, schur
from lede_cli.solvers.linear.system import LinearSystem

# A root this large is a zero on D's diagonal, but for rounding.
_INFINITE = 1e10
# Outside the unit circle, so that long chains of lags stay well conditioned, and no round number.
_SHIFT = -1.0137


class Spectrum(NamedTuple):
    """`stable` is an orthonormal basis of the stable roots' subspace.

    `regularity` is near 0 if the pencil comes close to having a root 0/0.
    """

    roots: Array
    stable: Array
    regularity: float


class _Layout(NamedTuple):
    """Which variables are static and which led ones are not lagged, and the rows that need no equation."""

    static: Indices
    only_led: Array
    ties: Array


@functools.lru_cache(maxsize=2)
def _layout(size: int, led_bytes: bytes, lagged_bytes: bytes) -> _Layout:
    led, lagged = np.frombuffer(led_bytes, np.intp), np.frombuffer(lagged_bytes, np.intp)
    position = np.full(size, -1)
    position[lagged] = np.arange(len(lagged))
    mixed = np.flatnonzero(position[led] >= 0)
    is_static = position < 0
    is_static[led] = False
    # A variable that is both lagged and led stands twice in x, and these rows tie its copies together.
    order = len(led) + len(lagged)
    ties = np.zeros((len(mixed), 2 * order))
    ties[np.arange(len(mixed)), position[led[mixed]]] = 1
    ties[np.arange(len(mixed)), order + len(lagged) + mixed] = 1
    return _Layout(np.flatnonzero(is_static), (position[led] < 0) * 1.0, ties)


def reduced_pencil(system: LinearSystem) -> tuple[Array, Array, float]:
    """D and E, and how far the static variables' columns are from dependent."""
    alpha1, led, lagged = system.alpha1, system.led, system.lagged
    static, only_led, ties = _layout(system.size, led.tobytes(), lagged.tobytes())
    both = np.concatenate((alpha1[:, lagged], system.lead, -system.lag, alpha1[:, led] * -only_led), axis=1)
    independence = 1.0
    if len(static):
        factors, reflectors, _, _ = lapack.dgeqrf(alpha1[:, static], lwork=64 * system.size)
        independence = float(np.abs(factors.diagonal()).min())
        if both.size:
            both = lapack.dormqr("L", "T", factors, reflectors, both, 64 * (both.shape[1] + 80))[0]
    pencil = np.concatenate((both[len(static) :], ties))
    return pencil[:, : len(pencil)], pencil[:, len(pencil) :], independence


class QZ(NamedTuple):
    """Q′ E Z = S and Q′ D Z = T, with S and T upper triangular but for S's 2 × 2 blocks."""

    s: Array
    t: Array
    z: Array
    roots: Array
    regularity: float

    def reordered(self, first: Array) -> QZ | None:
        """With the roots that `first` marks moved to the top left; None if they cannot be told from the rest."""
        if first[: first.sum()].all():
            return self
        s, t, real, imaginary, scale, _, z, *_, failed = lapack.dtgsen(
            first, self.s, self.t, self.z, self.z, ijob=0, wantq=0
        )
        return None if failed else QZ(s, t, z, _ratios(real + 1j * imaginary, scale), self.regularity)


def qz(d: Array, e: Array) -> QZ:
    if not d.size:
        return QZ(d, d, d, np.zeros(0, complex), 1.0)
    work = 16 * len(d) + 64
    s, t, _, real, imaginary, scale, _, z, _, failed = lapack.dgges(lambda *_: 0, e, d, jobvsl=0, lwork=work)
    if failed:
        raise SearchError("the QZ decomposition did not converge")
    top = real + 1j * imaginary
    return QZ(s, t, z, _ratios(top, scale), float(np.maximum(np.abs(top), scale).min()))


def by_qz(d: Array, e: Array, cut: float) -> Spectrum:
    form = qz(d, e)
    stable = np.abs(form.roots) < cut
    ordered = form.reordered(stable)
    return Spectrum(form.roots, (ordered or form).z[:, : stable.sum()], form.regularity if ordered else 0.0)


def by_shifted_schur(d: Array, e: Array, cut: float) -> Spectrum | None:
    """The same from the Schur form of (E − σD)⁻¹ D, whose roots are 1/(root − σ): several times faster."""
    shifted = lu(e - _SHIFT * d)
    if shifted.rcond < 1e-8:
        return None
    try:
        form = schur(shifted.solve(d))
        roots = _ratios(1 + _SHIFT * form.roots, form.roots)
        stable = np.abs(roots) < cut
        return Spectrum(roots, form.reordered(stable).vectors[:, : stable.sum()], 1.0)
    except SearchError:
        return None


def _ratios(top: Array, bottom: Array) -> Array:
    finite = np.abs(top) < _INFINITE * np.abs(bottom)
    return np.divide(top, bottom, out=np.full(len(top), complex(np.inf)), where=finite)
