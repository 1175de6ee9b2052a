"""Warnings on series that the model is most unlikely to have made. Starting values are rough, so the bars are high."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note, SearchError, counted
from lede_cli.problem.estimation import ObservedModel
from lede_cli.problem.sample import Sample
from lede_cli.solvers.filtering.expected import Expected, expected_samples
from lede_cli.solvers.linear.responses import cholesky

_FEWEST = 12  # observations from which a spread or a trend can be judged
_SPREAD_RATIO = 15
_STANDARD_ERRORS = 5
_OUTLIER = 15  # standard deviations
_ANNUAL, _PERCENT = (2.8, 5.5), (50, 800)  # ratios that point to these units
_TREND_SHARE = 0.8  # of the variance
_TREND_ODDS = 40  # the trend's variance over the rest, as a multiple of what the model expects


def data_warnings(model: ObservedModel) -> Iterator[Note]:
    """At most one for each observable."""
    sample, space, deviations = model.sample, model.space, model.deviations
    with np.errstate(all="ignore"):
        try:
            rule, errors = model.solution.natural_rule(factor := cholesky(space.shocks)), np.diag(space.errors)
            expected = expected_samples(rule, factor, space.observed, errors, len(deviations))
        except SearchError:
            return
        faults = [_Series(sample, column, deviations[:, column], each).fault() for column, each in enumerate(expected)]
    for name, fault in zip(sample.names, faults):
        if fault:
            yield Note(f"`{name}` {fault}", warning=True)
    if idle := int(np.isfinite(sample.values[::-1]).max(axis=1).argmax()):
        message = f"{sample.source} ends with {counted(idle, 'period')} in which nothing is observed"
        yield Note(f"{message}; a forecast starts after that", warning=True)


class _Series:
    """`deviations` are the observations less the steady state and the trend."""

    def __init__(self, sample: Sample, column: int, deviations: Array, expected: Expected) -> None:
        self._sample, self._expected = sample, expected
        self._rows = np.flatnonzero(np.isfinite(deviations))
        self._values, self._deviations = sample.values[self._rows, column], deviations[self._rows]
        self._changes = np.diff(self._deviations) / np.sqrt(np.diff(self._rows))

    def fault(self) -> str | None:
        if not len(self._rows):
            return f"has no observations in the rows used of {self._sample.source}"
        if len(self._rows) >= _FEWEST // 2 and not np.ptp(self._values):
            return f"is {self._values[0]:.4g} in every period" if self._expected.change else None
        if len(self._rows) < _FEWEST:
            return None
        if not self._expected.stationary:
            return self._outlier() or self._spread_of_changes() or self._drift()
        return self._outlier() or self._trend() or self._spread() or self._mean()

    def _outlier(self) -> str | None:
        worst = int(np.abs(self._values - np.median(self._values)).argmax())
        rest = self._values[self._values != self._values[worst]]
        if len(rest) < _FEWEST or not 0 < _OUTLIER * rest.std() < abs(self._values[worst] - rest.mean()):
            return None
        row, dates = self._rows[worst], self._sample.dates
        when = dates[row : row + 1].labels[0] if dates else f"observation {self._sample.first + row}"
        found = f"is {self._values[worst]:.4g} in {when}, and otherwise from {rest.min():.3g} to {rest.max():.3g}"
        return f"{found}; is that a slip, a total, or a code for a missing value?"

    def _trend(self) -> str | None:
        line, expected = self._rows - self._rows.mean(), self._expected
        slope = line @ self._deviations / (line @ line)
        fitted = slope**2 * line.var()
        rest = max(self._deviations.var() - fitted, 0)
        # A very smooth series is nearly a line in any sample, so there only the line's size tells.
        is_straighter = fitted * (expected.spread - expected.trend) > _TREND_ODDS * rest * expected.trend
        is_steeper = fitted > _STANDARD_ERRORS**2 * expected.trend
        is_telling = is_straighter and (is_steeper or expected.trend < expected.spread / 3)
        return self._trending(slope) if fitted > _TREND_SHARE * (fitted + rest) and is_telling else None

    def _drift(self) -> str | None:
        """A second unit root may be the drift itself."""
        span = self._rows[-1] - self._rows[0]
        moved, spread = self._deviations[-1] - self._deviations[0], self._changes.std()
        bar = (
            _STANDARD_ERRORS * max(spread, math.sqrt(self._expected.change)) * math.sqrt(span * _inertia(self._changes))
        )
        return self._trending(moved / span) if self._expected.unit_roots == 1 and abs(moved) > bar else None

    def _trending(self, slope: float) -> str:
        beyond = " more than its `observation_trends`" if np.ptp(self._values - self._deviations) > 1e-9 else ""
        found = f"{'rises' if slope > 0 else 'falls'} by {abs(slope):.2g} a period{beyond}"
        return f"{found}, but the model has no such trend; is it a level in place of a growth rate or a gap?"

    def _spread(self) -> str | None:
        found, expected = self._deviations.std(), math.sqrt(self._expected.spread)
        # By chance a persistent series may hardly move, but its changes are still of the usual size.
        is_calm = 3 * self._changes.std() < math.sqrt(self._expected.change)
        if not expected or not (found > _SPREAD_RATIO * expected or (_SPREAD_RATIO * found < expected and is_calm)):
            return None
        cause = _scale_cause(found / expected)
        return f"has a standard deviation of {found:.3g}, and the model's is {expected:.3g}; {cause}"

    def _spread_of_changes(self) -> str | None:
        found, expected = math.sqrt(np.mean(self._changes**2)), math.sqrt(self._expected.change)
        if not expected or (expected < _SPREAD_RATIO * found and self._changes.std() < _SPREAD_RATIO * expected):
            return None
        cause = _scale_cause(found / expected)
        return f"changes by about {found:.3g} a period, and in the model by {expected:.3g}; {cause}"

    def _mean(self) -> str | None:
        found, gap, spread = self._values.mean(), self._deviations.mean(), self._deviations.std()
        level, expected, count = found - gap, self._expected, len(self._rows)
        ratio = found / level if abs(level) > 1e-6 * abs(found) else math.inf
        error = math.sqrt(expected.mean + expected.spread / count)
        # Other units scale the mean and the changes alike, and a mean that was taken out is zero to many digits.
        wider = self._changes.std() / math.sqrt(expected.change) if expected.change else math.nan
        is_rescaled = ratio > 0 and not 1 / _ANNUAL[0] < wider < _ANNUAL[0] and 1 / 1.5 < wider / ratio < 1.5
        if is_rescaled or abs(found) < spread / 1000:
            bar = 3 * error
        else:
            # The model's standard error may be too small, because its shocks are.
            own_error = spread * math.sqrt(min(_inertia(self._deviations) / count, 1))
            bar = max(_STANDARD_ERRORS * max(error, own_error), spread)
        cause = _mean_cause(found, level, ratio, spread) or (_units_cause(wider) if is_rescaled else None)
        if not cause:  # a rough starting value is then the likeliest reason
            bar, cause = max(bar, _STANDARD_ERRORS * spread), "check its units, and what sets its steady state"
        if abs(gap) <= bar:
            return None
        return f"has a mean of {found:.3g}, and the model's is {0 if math.isinf(ratio) else level:.3g}; {cause}"


def _inertia(values: Array) -> float:
    """(1 + ρ) / (1 − ρ): by how much an autocorrelation ρ raises the variance of a sum."""
    centred = values - values.mean()
    rho = min(max(centred[1:] @ centred[:-1] / (centred @ centred or 1), 0), 0.99)
    return (1 + rho) / (1 - rho)


def _scale_cause(ratio: float) -> str:
    if ratio > 2000:
        return "is it a level where the model has a log or a growth rate?"
    if ratio > 1:
        return "is it in percent and the model in fractions, or are the shocks too small?"
    return "is it in fractions and the model in percent, or are the shocks too large?"


def _mean_cause(found: float, level: float, ratio: float, spread: float) -> str | None:
    if math.isinf(ratio):
        return "take out its mean (`prefilter=1`), or add a constant to its equation"
    if abs(found) < spread / 10:
        return "has its mean been taken out?"
    if abs(abs(found - level) - 1) < 0.05 and max(found, level) < 1.2:
        return "is one a gross rate, 1 + r, and the other r?"
    if not 1 / _ANNUAL[1] < ratio < _ANNUAL[1]:
        if level > 0 and abs(found - math.log(level)) < spread:
            return "is it in logs and the model in levels?"
        if found > 0 and abs(math.log(found) - level) < abs(level) / 10:
            return "is it in levels and the model in logs?"
    return _units_cause(ratio)


def _units_cause(ratio: float) -> str | None:
    for (low, high), larger, smaller in ((_ANNUAL, "annual", "quarterly"), (_PERCENT, "in percent", "in fractions")):
        if low < ratio < high or low * ratio < 1 < high * ratio:
            data, model = (larger, smaller) if ratio > 1 else (smaller, larger)
            return f"is it {data} and the model {model}?"
    return None
