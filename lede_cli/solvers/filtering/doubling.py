"""The log likelihood by doubling in time, and its gradient. It is exact, and takes about log T steps."""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra.lapack import lapack
from lede_cli.solvers.filtering.blocks import Addition, Blocks, Breakdown, Join, Period, Slopes, added_by, shifted
from lede_cli.solvers.filtering.openings import Motion, Opening, opening
from lede_cli.solvers.filtering.schedule import Schedule, schedule
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.solvers.filtering.starts import MIXED, RICCATI, WIDE

# Within these, rounding leaves eight digits or so of the result.
_MOST_CANCELLATION, _MOST_STRAIN = 1e6, 1e8
# A wide start makes C₁J₂ large when the shocks are small, which does little harm.
_WIDE_ALLOWANCE = 100
# The shift is this share of the variance that 2⁴ periods of shocks give each state.
_SHIFT, _SHIFT_DOUBLINGS = 3e-4, 4
# What the data say of a diffuse direction, as a share of the most that they could: nothing, or clearly something.
_UNREVEALED, _REVEALED = 1e-10, 1e-7


class RuleSlopes(NamedTuple):
    """The gradients in the like-named fields of an `ObservedRule`, and in the deviations (T × p).

    They hold for changes that leave a variance of zero at zero.
    """

    transition: Array
    impact: Array
    shocks: Array
    errors: Array
    deviations: Array


class DoublingFilter:
    """For data in which `seen` (T × p) marks what is not missing. The first `presample` periods are not summed."""

    def __init__(self, seen: Array, presample: int) -> None:
        self._general = schedule(seen, presample)
        self._square = schedule(seen, presample, opening_last=True) if seen[1:].all() else None

    @np.errstate(all="ignore")
    def run(self, space: ObservedRule, deviations: Array) -> Likelihood | None:
        """None if the method breaks down. If the result is not `trusted`, the plain filter has the last word."""
        rows = np.concatenate((space.lagged, space.observed))
        impact, k = space.impact[rows], len(space.lagged)
        errors = np.zeros((len(rows), len(rows)))
        errors[k:, k:] = space.errors
        motion = Motion(space.transition[rows], impact.dot(space.shocks).dot(impact.T), errors)
        sources = np.count_nonzero(space.shocks.diagonal()) + np.count_nonzero(space.errors.diagonal())
        square = self._square if sources == len(space.observed) else None
        shift = _shift(motion) if square is None or space.start == RICCATI else None
        try:
            units = np.ones(len(rows)) if space.units is None else space.units[rows]
            first = opening(space.start, motion, rows, units, np.zeros(k) if shift is None else shift)
            if square:
                with contextlib.suppress(Breakdown):
                    if (found := Likelihood(space, motion, first, deviations, square, None)).trusted:
                        return found
            return Likelihood(
                space, motion, first, deviations, self._general, _shift(motion) if shift is None else shift
            )
        except (Breakdown, SearchError):
            return None


def _shift(motion: Motion) -> Array:
    k = motion.loading.shape[1]
    power, total = motion.loading[:k], motion.shocks[:k, :k]
    for _ in range(_SHIFT_DOUBLINGS):
        total, power = total + power.dot(total).dot(power.T), power.dot(power)
    return _SHIFT * np.abs(total.diagonal())


class Likelihood:
    """`value` is the log likelihood. It is `trusted` unless rounding may have spoilt it.

    With no `shift`, there must be as many sources of noise as series in every period after the first.
    """

    def __init__(
        self,
        space: ObservedRule,
        motion: Motion,
        first: Opening,
        deviations: Array,
        plan: Schedule,
        shift: Array | None,
    ) -> None:
        self._space, self._motion, self._first, self._plan, self._shape = space, motion, first, plan, deviations.shape
        k, count = len(space.lagged), len(space.observed)
        noise, variance = motion.shocks + motion.errors, first.variance
        self._shift = np.zeros(k) if shift is None else shift
        if shift is not None:
            noise = shifted(noise, motion.loading, shift, shift)
        # More variance along a diffuse direction changes nothing either, and makes the first F regular.
        self._widening = _widening(first, k)
        if shift is not None or self._widening.size:
            variance = shifted(variance, first.loading, self._widening, self._shift)
        self._periods: list[Period] = []
        for number, (seen, periods, signs) in enumerate(plan.singles):
            loading, own = (motion.loading, noise) if number else (first.loading, variance)
            values = deviations.take(periods, axis=0)
            if len(seen) < count:
                rows = np.concatenate((np.arange(k), k + seen))
                loading, own, values = loading[rows], own[rows][:, rows], values[:, seen]
            self._periods.append(Period(loading, own, values, signs, shift is None and number > 0))
        self._blocks = blocks = [period.blocks for period in self._periods]
        self._joins: list[Join] = []
        for pair in plan.pairs:
            self._joins.append(join := Join(blocks[pair.left], blocks[pair.right], pair))
            blocks.append(join.blocks)
        self._ends = [_End(blocks[kind], row, sign, self._widening) for kind, row, sign in plan.ends]
        additions = [period.addition for period in self._periods] + [end.addition for end in self._ends]
        allowance = _WIDE_ALLOWANCE if space.start in (WIDE, MIXED) and shift is not None else 1
        additions.append(added_by(self._joins, plan.pairs, plan.signs, allowance))
        self.value, gross, self.strain = (float(sum(part)) for part in zip(*additions))
        if not math.isfinite(self.value + gross + self.strain):
            raise Breakdown
        self.cancellation = gross / max(abs(self.value), deviations.size)
        self.trusted = self.cancellation < _MOST_CANCELLATION and self.strain < _MOST_STRAIN

    @np.errstate(all="ignore")
    def slopes(self) -> RuleSlopes:
        """By running the joins backward."""
        space, plan, k = self._space, self._plan, len(self._space.lagged)
        slopes = [Slopes(blocks) for blocks in self._blocks]
        for end, (kind, _, _) in zip(self._ends, plan.ends):
            end.pull_back(slopes[kind])
        for join, pair, own in zip(self._joins[::-1], plan.pairs[::-1], slopes[::-1]):
            join.pull_back(own, slopes[pair.left], slopes[pair.right])
        deviations_bar = np.zeros(self._shape)
        parts = [self._single_bar(number, slopes[number], deviations_bar) for number in range(len(plan.singles))]
        (first_bar, variance_bar), loading = parts[0], self._motion.loading
        first_bar = first_bar + 2 * variance_bar.dot(self._first.loading) * self._widening
        loading_bar, shocks_bar, errors_bar = self._first.pull_back(first_bar, variance_bar)
        for moved_bar, noise_bar in parts[1:]:
            loading_bar = loading_bar + moved_bar + 2 * noise_bar.dot(loading) * self._shift
            shocks_bar, errors_bar = shocks_bar + noise_bar, errors_bar + noise_bar
        impact = space.impact[np.concatenate((space.lagged, space.observed))]
        weighted = shocks_bar.dot(impact)
        rows_bar = np.concatenate((loading_bar, 2 * weighted.dot(space.shocks)), axis=1)
        rule_bar = np.zeros((len(space.impact), rows_bar.shape[1]))
        rule_bar[space.lagged] = rows_bar[:k]
        np.add.at(rule_bar, space.observed, rows_bar[k:])
        return RuleSlopes(rule_bar[:, :k], rule_bar[:, k:], impact.T.dot(weighted), errors_bar[k:, k:], deviations_bar)

    def _single_bar(self, number: int, slopes: Slopes, deviations_bar: Array) -> tuple[Array, Array]:
        """The gradients in this kind of period's W and Σ, with zeros for what it does not see."""
        (seen, periods, _), k, (length, count) = self._plan.singles[number], len(self._shift), self._shape
        loading_bar, noise_bar, values_bar = self._periods[number].pull_back(slopes)
        cells = (periods[:, None] * count + seen).ravel()
        deviations_bar += np.bincount(cells, values_bar.ravel(), length * count).reshape(self._shape)
        if len(seen) == count:
            return loading_bar, noise_bar
        chosen = np.eye(k + count)[np.concatenate((np.arange(k), k + seen))]
        return chosen.T.dot(loading_bar), chosen.T.dot(noise_bar).dot(chosen)


def _widening(first: Opening, k: int) -> Array:
    """For each diffuse direction, a variance of about the size of one period's noise."""
    count = first.loading.shape[1]
    if not count:
        return np.zeros(0)
    return np.full(count, first.variance.diagonal()[:k].max() or 1.0)


class _End:
    """Integrates exp(η′δ − δ′Jδ/2) over the diffuse δ. A direction that the data never reveal is left out."""

    def __init__(self, blocks: Blocks, row: int, sign: float, widening: Array) -> None:
        self._row, self._sign, self._states = row, sign, len(blocks.A)
        self.addition = Addition(0.0, 0.0, 0.0)
        self._inverse, self._mean = blocks.J, blocks.eta[row]
        if widening.size:
            values, vectors, failed = lapack.dsyev(blocks.J)
            shares = values * widening
            revealed = shares > _REVEALED
            if failed or not (revealed | (np.abs(shares) < _UNREVEALED)).all():
                raise Breakdown
            values, vectors = values[revealed], vectors[:, revealed]
            self._inverse = (vectors / values).dot(vectors.T)
            self._mean = self._inverse.dot(blocks.eta[row])
            level, sizes = sign * (self._mean.dot(blocks.eta[row]) - np.log(values).sum()) / 2, np.abs(self._mean)
            self.addition = Addition(level, np.abs(blocks.J).dot(sizes).dot(sizes), (1 / shares[revealed]).sum())

    def pull_back(self, slopes: Slopes) -> None:
        k, rows = self._states, slice(self._row, self._row + 1)
        zeros = np.zeros((k, k)), np.zeros((k, len(self._mean)))
        slopes.add(rows, np.zeros(k), self._mean, *zeros, self._sign * self._inverse)
