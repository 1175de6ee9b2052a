"""The paths of a linear system that use only a chosen set of its roots."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.linear import pencil
from lede_cli.solvers.linear.system import LinearSystem


class Subspace(NamedTuple):
    """With c(t+1) = motion · c(t), the lagged variables at t−1 are past · c(t), and z(t) = present · c(t)."""

    past: Array
    present: Array
    motion: Array


def _with_real_pairs_split(form: pencil.QZ) -> pencil.QZ:
    """Rounding can turn a double real root into a complex pair, whose halves could then not be chosen apart."""
    s, t, z, roots, _ = form
    for first in np.flatnonzero((roots.imag > 0) & (roots.imag < 1e-6 * np.maximum(np.abs(roots), 0.1))):
        pair, root = slice(first, first + 2), roots[first].real
        right = np.linalg.svd(s[pair, pair] - root * t[pair, pair])[2][::-1].T
        left = np.linalg.qr(t[pair, pair] @ right)[0]
        for matrix in (s, t):
            matrix[:, pair] = matrix[:, pair] @ right
            matrix[pair] = left.T @ matrix[pair]
            matrix[first + 1, first] = 0
        z[:, pair], roots[pair] = z[:, pair] @ right, root
    return form


class Subspaces:
    """`system` is the given one in balanced variables z / `units`; every result is in those variables."""

    def __init__(self, system: LinearSystem) -> None:
        rows, self.units = scaling.even(system.sizes())
        self.system = system = system.scaled(rows, self.units)
        d, e, _ = pencil.reduced_pencil(system)
        self._form = _with_real_pairs_split(pencil.qz(d, e))
        self.roots = self._form.roots
        self._static = np.setdiff1d(np.arange(system.size), np.union1d(system.led, system.lagged))
        self._static_inverse = np.linalg.pinv(system.alpha1[:, self._static])

    def spanned_by(self, chosen: Array) -> Subspace | None:
        """`chosen` marks finite roots, with both or neither of each complex pair."""
        system, count, states = self.system, int(chosen.sum()), len(self.system.lagged)
        form = self._form.reordered(chosen)
        if form is None:
            return None
        past, jumps = form.z[:states, :count], form.z[states:, :count]
        motion = np.linalg.lstsq(form.t[:count, :count], form.s[:count, :count])[0]
        present = np.zeros((system.size, count))
        present[system.lagged], present[system.led] = past @ motion, jumps
        rest = system.lead @ jumps @ motion + system.alpha1 @ present + system.lag @ past
        present[self._static] = -self._static_inverse @ rest
        return Subspace(past, present, motion)


def null_vectors(system: LinearSystem, root: complex, most: int = 1) -> tuple[Array, Array]:
    """Up to `most` independent columns w, and as many v, with w′ M(root) = 0 and M(root) v = 0."""
    rows, columns = scaling.even(system.sizes())
    matrix = system.scaled(rows, columns).at(root if root.imag else root.real)
    # A large root leaves the rows with a lead far larger than the others.
    lengths = np.maximum(np.abs(matrix).max(axis=1), 1)
    left, singular, right = np.linalg.svd(matrix / lengths[:, None])
    count = int(np.clip((singular < 1e-9).sum(), 1, most))
    return (rows / lengths)[:, None] * left[:, -count:].conj(), columns[:, None] * right[-count:].conj().T


def merged(roots: Array) -> list[complex]:
    """The finite roots. Rounding scatters a k-fold root by about ε^(1/k), so each such cluster takes its mean."""
    finite = roots[np.isfinite(roots)].astype(complex)
    result = []
    for root in finite:
        nearest = finite[np.argsort(np.abs(finite - root), kind="stable")[:6]]
        for size in range(len(nearest), 0, -1):
            cluster = nearest[:size]
            # Three or more scatter in a ring, which close real roots do not.
            reach = 10 * 1e-16 ** (1 / (size if size > 2 and cluster.imag.any() else 2))
            mean = complex(np.sort_complex(cluster).mean())
            if np.abs(cluster - mean).max() <= reach * max(abs(mean), 1 if size <= 2 else 0.01):
                result.append(complex(mean.real) if abs(mean.imag) < 1e-7 else mean)
                break
    return result


def distinct(roots: Array) -> list[tuple[complex, int]]:
    """Each finite root, or one of each complex pair, with the number of times that it occurs."""
    found: list[tuple[complex, int]] = []
    for root in merged(roots):
        same = [n for n, (other, _) in enumerate(found) if abs(root - other) < 1e-7 * max(1, abs(root))]
        if same:
            found[same[0]] = (found[same[0]][0], found[same[0]][1] + 1)
        elif root.imag >= 0:
            found.append((root, 1))
    return found
