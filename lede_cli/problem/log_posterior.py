"""The log posterior and its gradient, to be asked for many thousands of times."""

from __future__ import annotations

import collections
import contextlib
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.problem.observed_maps import Filterable, PlainMap, QuickMap, detached
from lede_cli.problem.tracing import Untraceable
from lede_cli.solvers.algebra.differences import differences
from lede_cli.solvers.filtering.doubling import DoublingFilter, Likelihood
from lede_cli.solvers.filtering.kalman import run_filter

# A shortcut is used only if it agrees this well with the plain way, at the start and near it.
_AGREEMENT = 2e-8
# A doubling that rounding has spoilt by no more than this still gives a good gradient.
_ROUGH_AGREEMENT = 1e-5
_OTHER_STARTS = 40


class _Outcome(NamedTuple):
    """The log likelihood, or why it is −∞. `steps` are there if a gradient can pass back through them."""

    value: float
    why: str = ""
    steps: tuple[Filterable, Likelihood] | None = None


class LogPosterior:
    """A function of x, the estimated values in the order of `estimation.estimated`. It depends on x alone.

    It is −∞ where the model cannot give the data, and `why` says what failed. It raises nothing and makes no notes.
    `tally` counts the `points` asked for, those left to the plain `loop`, and the gradients taken by `differences`.
    """

    def __init__(self, estimation: Estimation) -> None:
        self._build(detached(estimation))

    def __getstate__(self) -> tuple[Estimation, tuple[Array, float]]:
        return self._estimation, self._witness

    def __setstate__(self, state: Any) -> None:
        estimation, (values, expected) = state
        self._build(estimation)
        if not self._agree(self._outcome(values).value, expected, 1e-6):
            message = "a worker gets another likelihood, as it lacks a file or a function handle that the model needs"
            raise LedeError(message, None, ["Use --jobs 1, and no --scheduler."])

    @np.errstate(all="ignore")
    def _build(self, estimation: Estimation) -> None:
        self._estimation, self._sample = estimation, estimation.sample
        self._count = int(np.isfinite(self._sample.values).sum())
        self._sizes = np.array([abs(start) or 0.1 for start in estimation.start.tolist()]) / 10
        self._last = b"", ""
        self.tally: collections.Counter[str] = collections.Counter()
        self._plain = PlainMap(estimation)
        self._map: PlainMap | QuickMap = self._plain
        self._filter: DoublingFilter | None = None
        self._witness = estimation.start, -math.inf
        for values in self._starts():
            if isinstance(reference := self._plain.model(values), ObservedModel):
                plain = Filterable(reference.space, reference.deviations)
                if math.isfinite(value := self._filtered(plain).value):
                    self._witness, self._plain.guess = (values, value), reference.problem.point.variables
                    self._choose_shortcuts(reference, plain, value)
                    break
        self.tally.clear()

    def _starts(self) -> Iterator[Array]:
        """The file's starting values and, in case those have no likelihood, others ever further from them."""
        estimation, random = self._estimation, np.random.default_rng(0)
        yield estimation.start
        self._plain.guess = np.zeros(0)
        for count in range(1, _OTHER_STARTS + 1):
            others = [
                float(item.prior.quantile(share)) if item.prior else start + 30 * size * (share - 0.5)
                for item, start, size, share in zip(
                    estimation.estimated, estimation.start, self._sizes, random.uniform(0.1, 0.9, len(self._sizes))
                )
            ]
            values = estimation.start + min(count / 10, 1) * (np.array(others) - estimation.start)
            yield values.clip(estimation.lower, estimation.upper)

    def _choose_shortcuts(self, reference: ObservedModel, plain: Filterable, value: float) -> None:
        self._filter = DoublingFilter(~np.isnan(self._sample.values), self._sample.presample)
        if not self._agree(self._filtered(plain).value, value, _AGREEMENT):
            self._filter = None
        with contextlib.suppress(Untraceable):
            quick, values = QuickMap(reference, self._plain), reference.values
            # What was wrongly taken to be fixed shows only at another point.
            lean = np.maximum(np.abs(values), self._sizes) * (0.7 + 0.3 * np.cos(np.arange(len(values)) ** 2))
            for size in (-1e-3, 1e-3, -1e-6, 1e-6):
                if math.isfinite(there := self._filtered(self._plain.at(nearby := values + size * lean)).value):
                    break
            pairs = (values, value), (nearby, there)
            if all(self._agree(self._filtered(quick.at(x)).value, known, _AGREEMENT) for x, known in pairs):
                self._map = quick

    def _agree(self, first: float, second: float, tolerance: float) -> bool:
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=tolerance * self._count)

    @property
    def has_exact_gradient(self) -> bool:
        """If not, a gradient costs two values for each of x."""
        return self._map is not self._plain and self._filter is not None

    def value(self, x: Array) -> float:
        """The log likelihood plus the log prior."""
        return sum(self.parts(x))

    @np.errstate(all="ignore")
    def parts(self, x: Array) -> tuple[float, float]:
        """The log likelihood and the log prior. Both are −∞ outside the bounds; without priors the second is else 0."""
        x = np.asarray(x, float)
        prior = self._estimation.log_prior(x)
        return self._within_bounds(x, prior).value, prior

    @np.errstate(all="ignore")
    def with_gradient(self, x: Array) -> tuple[float, Array]:
        """The value and its gradient, which is zero where the value is −∞."""
        x = np.asarray(x, float)
        estimation = self._estimation
        prior, prior_slopes = estimation.priors.with_gradient(x) if estimation.priors else (0.0, np.zeros(len(x)))
        if not ((estimation.lower <= x) & (x <= estimation.upper)).all():
            prior = -math.inf
        value, why, steps = self._within_bounds(x, prior)
        if why:
            return -math.inf, np.zeros(len(x))
        gradient = steps[0].pull_back(steps[1].slopes()) if steps and steps[0].pull_back else None
        if gradient is None or not np.isfinite(gradient).all():
            self.tally["differences"] += 1
            gradient = differences(lambda y: self._outcome(y).value, x, value, np.maximum(np.abs(x), self._sizes))
        return value + prior, gradient + prior_slopes

    def why(self, x: Array) -> str:
        """`bounds`, `steady state`, `indeterminate`, `no stable solution`, `covariance` or `singular`; or nothing.

        It costs nothing for the x that was asked for last.
        """
        if (key := np.asarray(x, float).tobytes()) != self._last[0]:
            self.parts(np.frombuffer(key))
        return self._last[1]

    def _within_bounds(self, x: Array, prior: float) -> _Outcome:
        self.tally["points"] += 1
        outcome = self._outcome(x) if prior > -math.inf and np.isfinite(x).all() else _Outcome(-math.inf, "bounds")
        self._last = x.tobytes(), outcome.why
        return outcome

    def _outcome(self, x: Array) -> _Outcome:
        return self._filtered(self._map.at(x))

    def _filtered(self, model: Filterable | str) -> _Outcome:
        if isinstance(model, str):
            return _Outcome(-math.inf, model)
        found = self._filter.run(model.space, model.deviations) if self._filter else None
        if found and found.trusted:
            return _Outcome(found.value, "", (model, found))
        self.tally["loop"] += 1
        try:
            value = float(run_filter(model.space, model.deviations).contributions[self._sample.presample :].sum())
        except (LedeError, np.linalg.LinAlgError):
            return _Outcome(-math.inf, "singular")
        return _Outcome(
            value, "", (model, found) if found and self._agree(found.value, value, _ROUGH_AGREEMENT) else None
        )
