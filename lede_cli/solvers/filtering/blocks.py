"""Blocks of periods: what one period says, how two blocks join, and how a gradient passes back through both.

A block is (A, C, J, b, η, c): given the state x before it, its last state is N(Ax + b, C) and its log likelihood is
c + η′x − x′Jx/2 (Särkkä and García-Fernández, 2021). Blocks with the same gaps share A, C and J, and each has a
row of b and η. `signs` weigh the rows, and `level` is the weighted sum of what a step adds to c. Rounding spoils that
in two ways: `gross` is the size of the terms that may cancel, and `strain` says how ill-conditioned a solve was.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import lapack
from lede_cli.solvers.filtering.schedule import Pair

_LOG_TAU = math.log(math.tau)


class Breakdown(Exception):
    """The method cannot be trusted here, and the plain filter must be asked."""


class Blocks(NamedTuple):
    """A and J have a column for each of the states before, and C is None if it is zero."""

    A: Array
    C: Array | None
    J: Array
    b: Array
    eta: Array


class Slopes:
    """The gradient in some blocks. Each has a row of `r`, the gradient in b, and of `x`, its smoothed first state.

    With sums over the rows, Ā = r′x + rx, C̄ = (r′r + rr)/2 and J̄ = −(x′x + xx)/2.
    """

    def __init__(self, blocks: Blocks) -> None:
        self.r, self.x = np.zeros(blocks.b.shape), np.zeros(blocks.eta.shape)
        self._moments: tuple[Array, Array, Array] | None = None

    def add(self, rows: slice, r: Array, x: Array, rr: Array, rx: Array, xx: Array) -> None:
        self.r[rows], self.x[rows] = r, x
        old = self._moments
        self._moments = (rr, rx, xx) if old is None else (old[0] + rr, old[1] + rx, old[2] + xx)

    @property
    def moments(self) -> tuple[Array, Array, Array]:
        """rr, rx and xx."""
        assert self._moments is not None
        return self._moments


class Period:
    """[x; obs] = W x(−1) + noise of covariance Σ, with W = [T; Z] and a row of `values` for each such period.

    With F = Σ_oo and K = Σ_xo F⁻¹:  A = T − KZ,  C = Σ_xx − KΣ_ox,  J = Z′F⁻¹Z,  b = K obs,  η = Z′F⁻¹obs.
    `is_square` says that obs reveals all the noise, so that C = 0.
    """

    def __init__(self, loading: Array, noise: Array, values: Array, signs: Array, is_square: bool) -> None:
        self._signs, self._count = signs, signs.sum()
        k = len(noise) - values.shape[1]
        self._whitening, log_determinant, self.strain = _whitening(noise[k:, k:])
        self._gain = gain = self._whitening.dot(noise[k:, :k])
        self._loading = seen = self._whitening.dot(loading[k:])
        self._values = white = values.dot(self._whitening.T)
        left = None if is_square or not k else noise[:k, :k] - gain.T.dot(gain)
        self.blocks = Blocks(loading[:k] - gain.T.dot(seen), left, seen.T.dot(seen), white.dot(gain), white.dot(seen))
        squares = white * white
        self.level = -(signs.dot(squares).sum() + self._count * (log_determinant + len(gain) * _LOG_TAU)) / 2
        self.gross = squares.sum()

    def pull_back(self, slopes: Slopes) -> tuple[Array, Array, Array]:
        """The gradients in W, Σ and the values. The score of the noise is ξ = [r; u], with u = F⁻¹(obs − Zx) − K′r."""
        whitening, (rr, rx, xx), k = self._whitening, slopes.moments, self._gain.shape[1]
        gain, loading = whitening.T.dot(self._gain), whitening.T.dot(self._loading)
        u = self._values.dot(whitening) - slopes.x.dot(loading.T) - slopes.r.dot(gain.T)
        scores = np.concatenate((slopes.r, u), axis=1)
        signed = scores.T * self._signs
        ur, ux = -gain.dot(rr) - loading.dot(rx.T), -gain.dot(rx) - loading.dot(xx)
        noise_bar = signed.dot(scores)
        noise_bar[:k, :k] += rr
        noise_bar[k:, :k] += ur
        noise_bar[:k, k:] += ur.T
        noise_bar[k:, k:] -= ur.dot(gain.T) + ux.dot(loading.T) + self._count * whitening.T.dot(whitening)
        return signed.dot(slopes.x) + np.concatenate((rx, ux)), (noise_bar + noise_bar.T) / 4, -signed[k:].T


def _whitening(variance: Array) -> tuple[Array, float, float]:
    """L⁻¹ with LL′ = F; log det F; and the most by which a series' variance exceeds that given the others before it."""
    if not len(variance):
        return variance, 0.0, 0.0
    factor, failed = lapack.dpotrf(variance, lower=1)
    if failed:
        raise Breakdown
    pivots = factor.diagonal() ** 2
    return lapack.dtrtri(factor, lower=1)[0], np.log(pivots).sum(), (variance.diagonal() / pivots).max()


class Join:
    """Block 1 and then block 2, with D = (I + C₁J₂)⁻¹, V = DC₁, w = η₂ − J₂b₁ and z = b₁ + Vw:

    A = A₂DA₁,  C = A₂VA₂′ + C₂,  J = A₁′J₂DA₁ + J₁,  b = A₂z + b₂,  η = A₁′D′w + η₁,  c += (η₂′b₁ + w′z + log|D|)/2.
    """

    def __init__(self, first: Blocks, second: Blocks, pair: Pair, signs: Array) -> None:
        self._second, self._pair, self._count = second, pair, signs.sum()
        b1, eta2 = first.b[pair.left_rows], second.eta[pair.right_rows]
        w = eta2 - b1.dot(second.J)
        self.level, self.strain = 0.0, 0.0
        if first.C is None:
            self._spread, carried, z, left = None, first.A, b1, second.C
        else:
            divisor = second.J.dot(first.C)
            diagonal = divisor.ravel()[:: len(divisor) + 1]
            diagonal += 1
            self.strain = np.abs(diagonal).sum()
            factors, pivots, _ = lapack.dgetrf(divisor.T, overwrite_a=1)
            self.level = -self._count * np.log(np.abs(factors.diagonal())).sum() / 2
            damping = lapack.dgetri(factors, pivots, overwrite_lu=1)[0]
            self.strain += np.abs(damping.diagonal()).sum()
            spread = damping.dot(first.C)
            spread = (spread + spread.T) / 2
            reach = second.A.dot(spread)
            self._spread = damping, spread, reach
            carried, z, left = damping.dot(first.A), b1 + w.dot(spread), reach.dot(second.A.T)
            if second.C is not None:
                left += second.C
        self._carried, self._z, self._informed = carried, z, second.J.dot(carried)
        terms = eta2 * b1 + w * z
        self.level += signs.dot(terms).sum() / 2
        self.gross = np.abs(terms).sum()
        self.blocks = Blocks(
            second.A.dot(carried),
            left,
            first.A.T.dot(self._informed) + first.J,
            z.dot(second.A.T) + second.b[pair.right_rows],
            w.dot(carried) + first.eta[pair.left_rows],
        )

    def pull_back(self, own: Slopes, first: Slopes, second: Slopes) -> None:
        """With P = A₂D, Q = DA₁, R = A₂V and U = J₂Q:  x₂ = z + Qx + R′r  and  r₁ = η₂ + A₂′r − J₂x₂.

        The moments follow the linear parts of these, [r₁; x₂] = [P′ −U; R′ Q] [r; x], and gain −J₂D and V.
        """
        pair, later, (rr, rx, xx) = self._pair, self._second, own.moments
        q, u = self._carried, self._informed
        x2 = self._z + own.x.dot(q.T)
        rx2, onward = rx.dot(q.T), q.dot(xx)
        if self._spread is None:
            p, xx2 = later.A, onward.dot(q.T)
        else:
            damping, spread, reach = self._spread
            p = later.A.dot(damping)
            x2 += own.r.dot(reach)
            rx2 += rr.dot(reach)
            xx2 = rx2.T.dot(reach) + (reach.T.dot(rx) + onward).dot(q.T) + self._count * spread
        r1 = later.eta[pair.right_rows] + own.r.dot(later.A) - x2.dot(later.J)
        rx1 = p.T.dot(rx) - u.dot(xx)
        rr1 = (p.T.dot(rr) - u.dot(rx.T)).dot(p) - rx1.dot(u.T)
        rr1 -= self._count * (later.J if self._spread is None else later.J.dot(damping))
        first.add(pair.left_rows, r1, own.x, rr1, rx1, xx)
        second.add(pair.right_rows, own.r, x2, rr, rx2, xx2)


def shifted(noise: Array, loading: Array, before: Array, after: Array) -> Array:
    """Σ + W S₀ W′ − [S₁ 0; 0 0], with the diagonals `before` and `after`.

    The filter then carries the states' variance less S, which changes no result. But blocks start from a variance of S
    rather than of zero, which keeps their A small and their F regular.
    """
    total = noise + (loading * before).dot(loading.T)
    total.ravel()[:: len(total) + 1][: len(after)] -= after
    return total
