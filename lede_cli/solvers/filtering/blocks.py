"""Blocks of periods: what one period says, how two blocks join, and how a gradient passes back through both.

A block is (A, C, J, b, η, c): given the state x before it, its last state is N(Ax + b, C) and its log likelihood is
c + η′x − x′Jx/2 (Särkkä and García-Fernández, 2021). Blocks with the same gaps share A, C and J, and each has a
row of b and η, and a sign with which it counts.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import lapack
from lede_cli.solvers.filtering.schedule import Pair

_LOG_TAU = math.log(math.tau)
# A large D means that the shift has swamped the true variance, which costs more digits than a large C₁J₂.
_DAMPING_WEIGHT = 1e3


class Breakdown(Exception):
    """The method cannot be trusted here, and the plain filter must be asked."""


class Blocks(NamedTuple):
    """A and J have a column for each of the states before, and C is None if it is zero."""

    A: Array
    C: Array | None
    J: Array
    b: Array
    eta: Array


class Addition(NamedTuple):
    """`level` is what some steps add to c. Rounding can spoil it in two ways: `gross` is the size of the terms that
    may cancel, and `strain` says how ill-conditioned the solves were.
    """

    level: float
    gross: float
    strain: float


class Slopes:
    """The gradient in some blocks. Each has a row of `r`, the gradient in b, and of `x`, its smoothed first state.

    With sums over the rows, Ā = r′x + rx, C̄ = (r′r + rr)/2 and J̄ = −(x′x + xx)/2.
    """

    def __init__(self, blocks: Blocks) -> None:
        self.r, self.x = np.empty(blocks.b.shape), np.empty(blocks.eta.shape)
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
        self._signs, self._count = signs, float(signs.sum())
        k = len(noise) - values.shape[1]
        self._whitening, log_determinant, strain = _whitening(noise[k:, k:])
        self._gain = gain = self._whitening.dot(noise[k:, :k])
        self._loading = seen = self._whitening.dot(loading[k:])
        self._values = white = values.dot(self._whitening.T)
        left = None if is_square or not k else noise[:k, :k] - gain.T.dot(gain)
        self.blocks = Blocks(loading[:k] - gain.T.dot(seen), left, seen.T.dot(seen), white.dot(gain), white.dot(seen))
        squares = white * white
        level = -(signs.dot(squares).sum() + self._count * (log_determinant + len(gain) * _LOG_TAU)) / 2
        self.addition = Addition(level, squares.sum(), strain)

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
    pivots = factor.diagonal().tolist()
    closeness = max(own / pivot / pivot for own, pivot in zip(variance.diagonal().tolist(), pivots))
    return lapack.dtrtri(factor, lower=1)[0], 2 * sum(map(math.log, pivots)), closeness


class Join:
    """Block 1 and then block 2, with D = (I + C₁J₂)⁻¹, V = DC₁, w = η₂ − J₂b₁ and z = b₁ + Vw:

    A = A₂DA₁,  C = A₂VA₂′ + C₂,  J = A₁′J₂DA₁ + J₁,  b = A₂z + b₂,  η = A₁′D′w + η₁,  c += (η₂′b₁ + w′z + log|D|)/2.
    """

    __slots__ = ("_carried", "_informed", "_pair", "_second", "_spread", "blocks", "diagonals", "vectors")

    def __init__(self, first: Blocks, second: Blocks, pair: Pair) -> None:
        self._second, self._pair = second, pair
        a1, c1, j1, b1, eta1 = first
        a2, c2, j2, b2, eta2 = second
        b1, eta2 = b1[pair.left_rows], eta2[pair.right_rows]
        w = eta2 - b1.dot(j2)
        if c1 is None:
            self._spread, self.diagonals, carried, z, c = None, None, a1, b1, c2
        else:
            divisor = j2.dot(c1) + _identity(len(j2))
            factors, pivots, _ = lapack.dgetrf(divisor.T)
            damping = lapack.dgetri(factors, pivots)[0]
            spread = damping.dot(c1)
            spread = (spread + spread.T) * 0.5
            reach = a2.dot(spread)
            self._spread = damping, spread, reach
            self.diagonals = factors.diagonal(), divisor.diagonal(), damping.diagonal()
            carried, z, c = damping.dot(a1), b1 + w.dot(spread), reach.dot(a2.T)
            if c2 is not None:
                c += c2
        self._carried, self._informed, self.vectors = carried, j2.dot(carried), (eta2, b1, w, z)
        self.blocks = Blocks(
            a2.dot(carried),
            c,
            a1.T.dot(self._informed) + j1,
            z.dot(a2.T) + b2[pair.right_rows],
            w.dot(carried) + eta1[pair.left_rows],
        )

    def pull_back(self, own: Slopes, first: Slopes, second: Slopes) -> None:
        """With P = A₂D, Q = DA₁, R = A₂V and U = J₂Q:  x₂ = z + Qx + R′r  and  r₁ = η₂ + A₂′r − J₂x₂.

        The moments follow the linear parts of these, [r₁; x₂] = [P′ −U; R′ Q] [r; x], and gain −J₂D and V.
        A C₁ that is None stays zero as the rule moves, so its rr is not needed.
        """
        pair, (a2, _, j2, _, _), (eta2, _, _, z) = self._pair, self._second, self.vectors
        q, u, r, x, (rr, rx, xx) = self._carried, self._informed, own.r, own.x, own.moments
        turned = q.T
        x2, rx2, onward = z + x.dot(turned), rx.dot(turned), q.dot(xx)
        if self._spread is None:
            rr1, rx1, xx2 = rr, a2.T.dot(rx) - u.dot(xx), onward.dot(turned)
        else:
            damping, spread, reach = self._spread
            p = a2.dot(damping)
            x2 += r.dot(reach)
            rx2 += rr.dot(reach)
            xx2 = rx2.T.dot(reach) + (reach.T.dot(rx) + onward).dot(turned) + pair.total * spread
            rx1 = p.T.dot(rx) - u.dot(xx)
            rr1 = (p.T.dot(rr) - u.dot(rx.T)).dot(p) - rx1.dot(u.T) - pair.total * j2.dot(damping)
        first.add(pair.left_rows, eta2 + r.dot(a2) - x2.dot(j2), x, rr1, rx1, xx)
        second.add(pair.right_rows, r, x2, rr, rx2, xx2)


def added_by(joins: Sequence[Join], pairs: Sequence[Pair], signs: Array, allowance: float) -> Addition:
    """`signs` are those of all their rows in turn. C₁J₂ may be `allowance` times as large as usual."""
    # Summing for all joins at once is much quicker than for each.
    if not joins:
        return Addition(0.0, 0.0, 0.0)
    eta2, b1, w, z = map(np.concatenate, zip(*(join.vectors for join in joins)))
    terms = eta2 * b1 + w * z
    level, strain = signs.dot(terms).sum(), 0.0
    if solved := [(join.diagonals, pair.total) for join, pair in zip(joins, pairs) if join.diagonals]:
        diagonals = np.abs(np.array([diagonals for diagonals, _ in solved]))
        level -= np.dot([total for _, total in solved], np.log(diagonals[:, 0])).sum()
        strain = max(diagonals[:, 1].max() / allowance, _DAMPING_WEIGHT * diagonals[:, 2].max())
    return Addition(level / 2, np.abs(terms).sum(), strain)


@functools.lru_cache(maxsize=8)
def _identity(size: int) -> Array:
    return np.eye(size)


def shifted(noise: Array, loading: Array, before: Array, after: Array) -> Array:
    """Σ + W S₀ W′ − [S₁ 0; 0 0], with the diagonals `before` and `after`.

    The filter then carries the states' variance less S, which changes no result. But blocks start from a variance of S
    rather than of zero, which keeps their A small and their F regular.
    """
    total = noise + (loading * before).dot(loading.T)
    total.ravel()[:: len(total) + 1][: len(after)] -= after
    return total
