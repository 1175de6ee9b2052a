"""Responses, moments, decompositions and forecasts over the draws of a posterior."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, ModelError, counted
from lede_cli.report.named import Names
from lede_cli.report.result import Result
from lede_cli.report.table import Report, hidden
from lede_cli.script.draw_files import PosteriorDraws
from lede_cli.solvers.posterior.diagnostics import hpd
from lede_cli.tasks.decomposition import Decomposition
from lede_cli.tasks.forecast import Forecast
from lede_cli.tasks.moments import Moments
from lede_cli.tasks.responses import Responses

MOST_DRAWS, MOST_WITH_SMOOTHER, _FEWEST_DRAWS = 1200, 400, 100
_CELLS_KEPT = 20_000_000
_BANDED_MOMENTS = ("mean", "std", "variance", "variance_decomposition")
_MOMENTS = (
    *_BANDED_MOMENTS,
    "covariance",
    "correlation",
    "autocorrelation",
    "autocovariance",
    "forecast_error_decomposition",
)


class _Result(Protocol):
    def report(self) -> Report: ...


T = TypeVar("T")
R = TypeVar("R", bound=_Result)
Progress = Callable[[float, float], None] | None
# A result at these values. Its second argument asks for no notes.
AtDraw = Callable[[dict[str, float], bool], T]


def at_each(draws: PosteriorDraws, compute: AtDraw[T], most: int, progress: Progress = None) -> Iterator[T]:
    """At no more than `most` draws, evenly spaced. Only the first may make notes."""
    rows = np.unique(np.linspace(0, len(draws.values) - 1, min(most, len(draws.values))).round().astype(int))
    for done, row in enumerate(rows.tolist()):
        try:
            yield compute(dict(zip(draws.names, draws.values[row].tolist())), done > 0)
        except LedeError as error:
            if done:
                message = f"at draw {row + 1} of {draws.source}, {error.message}"
                raise type(error)(message, error.place, error.details[:1]) from None
            raise
        if progress:
            progress(done + 1, len(rows))


def _stacked(
    draws: PosteriorDraws, compute: AtDraw[T], arrays: Callable[[T], Sequence[Array]], most: int, progress: Progress
) -> tuple[T, list[Array]]:
    """The first draw's result, and each of its `arrays` with the draws along a new first axis."""
    first = next(at_each(draws, compute, 1))
    shapes = [part.shape for part in arrays(first)]
    most = min(most, max(_CELLS_KEPT // max(sum(part.size for part in arrays(first)), 1), _FEWEST_DRAWS))
    found = [arrays(result) for result in at_each(draws, compute, most, progress)]
    if any([part.shape for part in parts] != shapes for parts in found):
        raise ModelError(f"a shock has a variance at only some of the draws of {draws.source}; choose with --shock")
    return first, [np.array(parts) for parts in zip(*found)]


def _summaries(values: Array, level: float) -> tuple[Array, Array, Array]:
    """The mean and the two ends of the band. What does not exist at some draw has none."""
    mean = values.mean(axis=0)
    lower, upper = (np.where(np.isnan(mean), np.nan, end) for end in hpd(values, level))
    return mean, lower, upper


def _with(result: T, **attributes: Any) -> T:
    other = copy.copy(result)
    vars(other).update(attributes)
    return other


class Bands(Result, Generic[R]):
    """`mean`, `lower` and `upper` are each like the result at one set of values: `bands.lower["e", "y"]`.

    The band is the shortest interval that holds the share `level` of the `count` draws, for each number on its own.
    """

    def __init__(self, mean: R, lower: R, upper: R, count: int, level: float) -> None:
        self.mean, self.lower, self.upper, self.count, self.level = mean, lower, upper, count, level

    def _summary(self) -> str:
        return f"the posterior mean of {type(self.mean).__name__}, over {counted(self.count, 'draw')}"

    def report(self, *choice: Names) -> Report:
        """The mean's tables, then `lower` and `upper` for the main one. `choice` is as for the result's own report."""
        report, ends = self.mean.report(*choice), []
        for name, end in (("lower", self.lower), ("upper", self.upper)):
            main, *others = end.report(*choice).tables
            ends.append(main._replace(name=name, title=f"{name.capitalize()} end of the band. {main.title}"))
            ends += [hidden(t._replace(name=f"{t.name}_{name}")) for t in others if t.name in _BANDED_MOMENTS]
        # Long tables of paths are better seen with --plot.
        is_long = report.tables[0].grouped
        band = f"the {100 * self.level:g}% band"
        if is_long:
            drawn = "; --plot draws it" if isinstance(self.mean, Responses) else ""
            where = f"For {band}, add --table lower or --table upper{drawn}."
        else:
            where = f"The last two tables, `lower` and `upper`, hold {band}."
        lead = f"Posterior means over {counted(self.count, 'draw')}. {where}"
        tables = [*report.tables, *(hidden(t) if is_long else t for t in ends)]
        return Report(tables, [*report.lead, lead], report.picture)


def responses(
    draws: PosteriorDraws, compute: AtDraw[Responses], level: float, progress: Progress = None
) -> Bands[Responses]:
    first, [values] = _stacked(draws, compute, lambda result: [result.values], MOST_DRAWS, progress)
    mean, lower, upper = (_with(first, values=part) for part in _summaries(values, level))
    mean.band, mean.band_level = (lower, upper), level
    return Bands(mean, lower, upper, len(values), level)


def decomposition(
    draws: PosteriorDraws, compute: AtDraw[Decomposition], level: float, progress: Progress = None
) -> Bands[Decomposition]:
    first, [values] = _stacked(draws, compute, lambda result: [result.values], MOST_WITH_SMOOTHER, progress)
    mean, lower, upper = (_with(first, values=part) for part in _summaries(values, level))
    return Bands(mean, lower, upper, len(values), level)


def moments(draws: PosteriorDraws, compute: AtDraw[Moments], level: float, progress: Progress = None) -> Bands[Moments]:
    first, stacks = _stacked(
        draws, compute, lambda found: [getattr(found, n).values for n in _MOMENTS], MOST_DRAWS, progress
    )
    mean, lower, upper = (
        _with(first, **{name: _with(getattr(first, name), values=part) for name, part in zip(_MOMENTS, parts)})
        for parts in zip(*(_summaries(values, level) for values in stacks))
    )
    return Bands(mean, lower, upper, len(stacks[0]), level)


def forecast(draws: PosteriorDraws, compute: AtDraw[Forecast], most: int, progress: Progress = None) -> Forecast:
    """Each draw gives a normal forecast, and the band is the central part of their mixture."""
    first, (means, errors, past) = _stacked(
        draws, compute, lambda found: [found.mean.values, found.std_error.values, found.past], most, progress
    )
    parts = {
        "mean": means.mean(axis=0),
        "std_error": np.sqrt((errors**2).mean(axis=0) + means.var(axis=0)),
        "lower": mixture_quantile(means, errors, 0.5 - first.level / 2),
        "upper": mixture_quantile(means, errors, 0.5 + first.level / 2),
    }
    named = {name: _with(first.mean, values=values) for name, values in parts.items()}
    return _with(first, **named, past=past.mean(axis=0), draws=len(means))


@np.errstate(all="ignore")
def mixture_quantile(means: Array, errors: Array, share: float) -> Array:
    """x with Σ_d Φ((x − means_d) / errors_d) / D = share, over the first axis, by bisection."""
    from scipy.special import ndtr

    low, high = (means - 9 * errors).min(axis=0), (means + 9 * errors).max(axis=0)
    for _ in range(50):
        middle = (low + high) / 2
        is_below = ndtr((middle - means) / errors.clip(1e-300)).mean(axis=0) < share
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2
