"""What a sample of each observable should look like, if the model made it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.linear.moments import Unfiltered, stationary_part
from lede_cli.solvers.linear.rule import Rule

# A longer sample is taken to be this long, which makes its mean and its trend seem less certain than they are.
_LONGEST = 240


class Expected(NamedTuple):
    """Expected squares for one observable, over a sample of T periods.

    `mean` is that of the sample's mean, `spread` of the distance from that mean, `trend` of the part of that distance
    which a straight line fits, and `change` of the change from one period to the next.
    Only `change` means anything if the observable is not `stationary`. `unit_roots` counts those of the whole rule.
    """

    stationary: bool
    mean: float
    spread: float
    trend: float
    change: float
    unit_roots: int


def expected_samples(rule: Rule, factor: Array, observed: Indices, errors: Array, periods: int) -> list[Expected]:
    """With Γ the T × T covariance of a series, E (w′y)² = w′Γw = Σ_j γ(j) Σ_t w(t) w(t+j).

    `factor` (m × m) is a square root of the shocks' covariance, and `errors` (p) the measurement errors' variances.
    """
    process, stationary = stationary_part(rule, factor, observed)
    count = max(2, min(periods, _LONGEST))
    covariances = Unfiltered(process).autocovariances(count - 1, diagonal=True)
    covariances[0] += errors

    def of_weighted(weights: Array) -> Array:
        products = np.correlate(weights, weights, "full")[count - 1 :]
        return 2 * products @ covariances - products[0] * covariances[0]

    line = np.arange(count) - (count - 1) / 2
    mean, trend = of_weighted(np.full(count, 1 / count)), of_weighted(line / np.sqrt(count * line @ line))
    change = 2 * (covariances[0] - covariances[1])
    if not stationary.all():
        change = np.where(stationary, change, _changes(rule, factor, observed, count) + 2 * errors)
    squares = np.column_stack([mean, covariances[0] - mean, trend, change]).clip(0).tolist()
    roots = len(rule.lagged) - len(process.T)
    return [Expected(bool(flag), a, b, c, d, roots) for flag, (a, b, c, d) in zip(stationary, squares)]


def _changes(rule: Rule, factor: Array, observed: Indices, periods: int) -> Array:
    """The sum of the squared changes in the responses to each shock."""
    response = rule.impact @ factor
    total = (response[observed] ** 2).sum(axis=1)
    for _ in range(min(periods, 40)):
        response, before = rule.transition @ response[rule.lagged], response
        total += ((response - before)[observed] ** 2).sum(axis=1)
    return total
