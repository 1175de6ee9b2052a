"""Exact second moments of a pruned rule: those of first order, and what the higher orders add."""

from __future__ import annotations

import itertools
import math
from functools import cached_property

import numpy as np

from lede_cli import limits
from lede_cli.arrays import Array, Indices
from lede_cli.errors import LimitError
from lede_cli.solvers.linear.filters import Filter
from lede_cli.solvers.linear.moments import SecondMoments
from lede_cli.solvers.perturbation.ergodic import LongRun
from lede_cli.solvers.perturbation.pruned_covariances import HigherCovariances

_ROUNDING = 1e-14
_OVERHEAD_PER_LAG = 1_000_000


def _memory(modulus: float) -> int:
    """The periods in which a root of this modulus dies out to rounding error."""
    return math.ceil(-45 / math.log(max(modulus, 0.1)))


def _filter_memory(kind: Filter) -> float:
    return _memory(np.abs(kind.poles()).min()) if kind.smoothing else math.inf


def _weights(kind: Filter, count: int) -> Array:
    """w(j) = ∫ squared gain · cos(jω) dω / π, from 0 to π, for j below `count`."""
    if not kind.smoothing:
        lags = np.arange(count) / math.pi
        return (kind.high * np.sinc(lags * kind.high) - kind.low * np.sinc(lags * kind.low)) / math.pi
    frequencies = np.linspace(0, math.pi, count + int(_filter_memory(kind)))
    return np.fft.irfft([kind.squared_gain(frequency) for frequency in frequencies])[:count]


class PrunedMoments:
    """`first` has the first-order moments of the variables `rows`, after the filter `kind` if there is one."""

    def __init__(self, first: SecondMoments, long_run: LongRun, rows: Indices, kind: Filter | None) -> None:
        self._first, self._long_run, self._rows, self._kind = first, long_run, rows, kind
        self._known: dict[tuple[int, bool], Array] = {}

    def __getstate__(self) -> dict[str, object]:
        """The working arrays are large, and can be made again."""
        return {name: value for name, value in vars(self).items() if name != "_higher"}

    @cached_property
    def _higher(self) -> HigherCovariances:
        return HigherCovariances(self._long_run, self._rows)

    @property
    def variances(self) -> Array:
        variances = self._first.variances + self._added(0, diagonal=False)[0].diagonal()
        return np.where(variances > _ROUNDING * self._higher.gross**2, variances, 0.0)

    def by_shock(self) -> Array:
        """Shocks multiply each other, so no share belongs to one of them."""
        return np.full((len(self._rows), len(self._long_run.factor)), np.nan)

    def autocovariances(self, lags: int, diagonal: bool) -> Array:
        return self._first.autocovariances(lags, diagonal) + self._added(lags, diagonal)

    @np.errstate(all="ignore")
    def _added(self, lags: int, diagonal: bool) -> Array:
        if (lags, diagonal) not in self._known:
            terms = (matrix.diagonal().copy() if diagonal else matrix for matrix in self._higher)
            if self._kind is None:
                total = np.array(list(itertools.islice(terms, lags + 1)))
            else:
                # Filtered, Γ(j) becomes the sum over all l of w(j − l) Γ(l), where Γ(−l) = Γ(l)′.
                count, shown = self._lags_summed(self._kind, lags), np.arange(lags + 1)
                weights, first = _weights(self._kind, count + lags + 1), next(terms)
                total = np.multiply.outer(weights[shown], first)
                for lag, term in zip(range(1, count + 1), terms):
                    total += np.multiply.outer(weights[abs(shown - lag)], term)
                    total += np.multiply.outer(weights[shown + lag], term.T)
            total[0] = (total[0] + total[0].T) / 2
            if not (np.isfinite(total).all() and np.isfinite(self._higher.gross**2).all()):
                raise LimitError("the pruned moments are beyond any number; are the shocks' variances right?")
            self._known[lags, diagonal] = total
        return self._known[lags, diagonal]

    def _lags_summed(self, kind: Filter, lags: int) -> int:
        """Until the model or the filter has forgotten. Each order may pass a shock along all the states."""
        roots = np.abs(self._long_run.roots)
        count = int(min(_memory(roots.max(initial=0)) + 3 * len(roots) + 3, _filter_memory(kind) + lags))
        if count * (self._higher.steps_per_lag + _OVERHEAD_PER_LAG) > limits.PRUNED_FILTER_STEPS:
            raise LimitError(
                f"filtered moments of the pruned rule need a sum over {count:,} lags, too many for a model of this "
                "size; choose fewer variables, or leave out the filter or the pruning"
            )
        return count
