"""What the higher-order parts of a pruned rule add to its autocovariances, exactly, for normal shocks.

v is the stable states and the standardised shocks: v(t+1) = M v(t) + noise, with variance V. A part follows
z(t) = A s(t−1) + P ξ(t), where s is its own states and ξ are features of v. Second order has the features :vv:,
and third order v, :vvv: and v y, where y is the second-order states less their mean. Colons mark Hermite
polynomials, such as :vv: = v v′ − V. One part is even in the shocks and the other odd, so they are uncorrelated.

The features' own variance, of width⁶ entries at order 3, is never formed: only their covariances with each
variable are. Those are `Blocks`, with an array for each kind of feature and in it a row for each variable.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import SearchError
from lede_cli.solvers.perturbation.ergodic import LongRun
from lede_cli.solvers.perturbation.tensors import (
    carried,
    folded_size,
    folding,
    geometric_sum,
    require_memory,
    symmetrised,
    traced,
    transformed,
)

Blocks = list[Array]


@np.errstate(all="ignore")
def _settled(source: Array, matrices: Sequence[Array]) -> Array:
    """X = carried(X, matrices) + source, accepted on each entry's residual. The axes have natural units."""
    total = geometric_sum(source, matrices)
    for _ in range(3):
        residuals = carried(total, matrices) + source - total
        terms = carried(np.abs(total), [np.abs(matrix) for matrix in matrices]) + np.abs(source)
        if (np.abs(residuals) <= 1e-11 * (terms + 1e-3 * terms.max(initial=0))).all():
            return total
        total = total + geometric_sum(residuals, matrices)
    raise SearchError("the pruned variances could not be found to rounding error: the model is too ill-conditioned")


def _flat(block: Array) -> Array:
    return block.reshape(len(block), math.prod(block.shape[1:]))


def _paired(left: Blocks, right: Blocks) -> Array:
    return np.asarray(sum(_flat(a) @ _flat(b).T for a, b in zip(left, right)))


class _Part:
    """Rows are the k states, then the variables. `weights` is P, and `own` the covariances of P ξ(t) with ξ(t).

    `past` is those of s(t−1) with ξ(t), and `onward` takes any such covariances to those with ξ(t+1).
    """

    def __init__(
        self, loadings: Array, weights: Blocks, own: Blocks, past: Blocks, onward: Callable[[Blocks], Blocks]
    ) -> None:
        self._loadings, self._weights, self._onward, self.past = loadings, weights, onward, past
        self._count = k = loadings.shape[1]
        transition, cross = loadings[:k], _paired(past, weights)
        mixed, fresh = transition @ cross[:, :k], _paired([block[:k] for block in own], [w[:k] for w in weights])
        self.variance = _settled(mixed + mixed.T + fresh, [transition] * 2)
        self.with_features = [np.tensordot(loadings[k:], old, 1) + new[k:] for old, new in zip(past, own)]
        self.with_states = self.variance @ loadings[k:].T + cross[:, k:]

    def lagged(self, with_features: Blocks, with_states: Array) -> Iterator[Array]:
        """E[z(t+j) x′] for j = 0, 1, …, given the covariances of x with ξ(t) and with s(t−1)."""
        while True:
            both = self._loadings @ with_states + _paired(self._weights, with_features)
            yield both[self._count :]
            with_features, with_states = self._onward(with_features), both[: self._count]

    def gross(self, sizes: Blocks) -> Array:
        """A bound on the variables' standard deviations if no terms cancelled, given the features' sizes."""
        terms = _paired([np.abs(weight) for weight in self._weights], sizes)[:, 0]
        return (np.abs(self._loadings) @ np.sqrt(np.abs(self.variance.diagonal())) + terms)[self._count :]


class HigherCovariances:
    """For the variables `rows`. The numbers mean nothing for those that the long run does not call stationary."""

    def __init__(self, long_run: LongRun, rows: Indices) -> None:
        rule, factor = long_run.rule, long_run.factor[:, long_run.factor.any(axis=0)]
        self._long_run, self._rows = long_run, rows
        states, self._count = long_run.steady.shape
        k, width = self._count, self._count + factor.shape[1]
        if long_run.cubic:
            cells = 7 * (k + len(rows)) * folded_size(width, 3) + 7 * k**4
            require_memory(cells + long_run.cubic.derivatives.size, "pruned moments at order 3")
        self.steps_per_lag = len(rows) * width ** (3 if long_run.cubic else 2) * (width + len(rows) // 6)
        self._basis = np.zeros((states + len(factor), width))
        self._basis[:states, :k], self._basis[states:, k:] = long_run.steady, factor
        self._slopes = self._reduced(rule.columns) @ self._basis
        self._slopes[:k, :k] = long_run.motion
        self._motion = np.vstack((self._slopes[:k], np.zeros((width - k, width))))
        self._variance = np.eye(width)
        self._variance[:k, :k] = long_run.spread
        self._curvature = self._basis.T @ self._reduced(long_run.quadratic.curvature) @ self._basis

        sizes = np.sqrt(self._variance.diagonal())
        self._even = self._second_order()
        self.gross = self._even.gross([folding(width, 2).folded(np.outer(sizes, sizes)[None])])
        # E[y_b v_a v_c], as b × a × c.
        self._skew = folding(width, 2).unfolded(self._even.past[0])
        self._odd = None
        if long_run.cubic:
            self._odd = self._third_order(long_run.cubic.derivatives, long_run.cubic.risk_slopes)
            mixed = np.outer(sizes, np.sqrt(np.abs(self._even.variance.diagonal())))
            self.gross += self._odd.gross(
                [sizes[None], sizes[folding(width, 3).indices].prod(axis=0)[None], mixed[None]]
            )

    def _reduced(self, rows: Array) -> Array:
        long_run = self._long_run
        return np.concatenate((np.tensordot(long_run.project, rows[long_run.rule.lagged], 1), rows[self._rows]))

    def _second_order(self) -> _Part:
        k, motion, pairs = self._count, self._motion, folding(len(self._motion), 2)

        def onward(blocks: Blocks) -> Blocks:
            return [transformed(blocks[0], motion.T, 2)]

        curvature = pairs.folded(self._curvature)
        own = transformed(curvature, self._variance, 2)
        past = _settled(onward([own[:k]])[0], [motion[:k, :k], motion, motion])
        return _Part(self._slopes[:, :k], [curvature * pairs.counts / 2], [own], [past], onward)

    def _third_order(self, derivatives: Array, risk_slopes: Array) -> _Part:
        k, motion, variance, skew = self._count, self._motion, self._variance, self._skew
        transition, bends, mixed = motion[:k, :k], self._curvature[:k], self._curvature[:, :, :k]
        push = self._reduced(self._long_run.quadratic.correction) + np.tensordot(self._curvature, variance) / 2
        mean = np.linalg.solve(np.eye(k) - transition, push[:k])
        cubes = transformed(self._reduced(derivatives), self._basis, 3)
        slopes = self._reduced(risk_slopes) @ self._basis + mixed @ mean + traced(cubes, variance[None])[..., 0] / 2
        # E[v_a(t+1) y_b(t+1) | t] has the term feed[a, b] · v(t).
        feed = (motion @ variance @ bends).transpose(1, 0, 2)

        def coupling(linear: Array, cubic: Array) -> Array:
            return motion @ traced(cubic, bends) / 2 + np.tensordot(linear, feed, (1, 2))

        def onward(blocks: Blocks) -> Blocks:
            linear, cubic, product = blocks
            product = motion @ product @ transition.T + coupling(linear, cubic)
            return [linear @ motion.T, transformed(cubic, motion.T, 3), product]

        spread = variance @ mixed
        own = [
            slopes @ variance + np.tensordot(mixed, skew, ((1, 2), (1, 0))),
            transformed(cubes, variance, 3),
            self._with_products(slopes) + variance @ traced(cubes, skew) / 2 + spread @ self._even.variance,
        ]
        for row, matrix in zip(own[1], spread):
            row += symmetrised(matrix.T, skew)
        own[2][:, :k] += np.tensordot(mixed[:, :k], self._fourth_moments(feed[:k]), 2)

        sources = onward([block[:k] for block in own])
        past = [_settled(sources[0], [transition, motion]), _settled(sources[1], [transition, *[motion] * 3])]
        past.append(
            _settled(sources[2] + np.tensordot(transition, coupling(*past), 1), [transition, motion, transition])
        )
        weights = [slopes, cubes * folding(len(motion), 3).counts / 6, np.ascontiguousarray(mixed)]
        return _Part(self._slopes[:, :k], weights, own, past, onward)

    def _with_products(self, slopes: Array) -> Array:
        """The covariances of slopes · v with v y."""
        return np.tensordot(slopes, self._skew.transpose(1, 2, 0), 1)

    def _fourth_moments(self, feed: Array) -> Array:
        """E[:v_a v_c: y_b y_d] among the states, as a × b × c × d.

        It is U_abcd + U_cbad, where U is the variance of the derivatives ζ_ab of y_b along Cov(·, v_a).
        They follow ζ(t+1) = T ζ(t) T′ + feed · v(t).
        """
        k = self._count
        transition = self._motion[:k, :k]
        inherited = carried(self._skew[:, :k].transpose(1, 0, 2), [transition, transition, np.eye(len(self._motion))])
        half = np.tensordot(inherited + feed @ self._variance / 2, feed, (2, 2))
        variance = _settled(half + half.transpose(2, 3, 0, 1), [transition] * 4)
        return variance + variance.transpose(2, 1, 0, 3)

    def __iter__(self) -> Iterator[Array]:
        """What is added to E[z(t) z(t−j)′], for j = 0, 1, …"""
        even, odd, slopes = self._even, self._odd, self._slopes[self._count :]
        second = even.lagged(even.with_features, even.with_states)
        if odd is None:
            return second
        # The third-order part also moves with the first-order one, slopes · v, both earlier and later.
        linear, cubic, product = odd.with_features
        with_features = [linear + slopes @ self._variance, cubic, product + self._with_products(slopes)]
        third = odd.lagged(with_features, odd.with_states + odd.past[0] @ slopes.T)
        later = itertools.accumulate(itertools.repeat(self._motion), lambda old, new: new @ old, initial=linear.T)
        return (a + b + slopes @ c for a, b, c in zip(second, third, later))
