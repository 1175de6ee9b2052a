"""Summaries of a sample."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    along,
    in_class_of,
    is_empty,
    is_vector,
    reals,
    split_words,
    to_reduce,
    unsupported,
    vector,
    whole_numbers,
)
from lede_cli.matlab.library.numbers.reductions import NAN_WORDS
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int, as_numbers

FUNCTIONS = Library()


class Sample:
    """Numbers to summarise along one axis, with a weight for each. One that is left out has no weight."""

    def __init__(self, name: str, value: Value, options: Sequence[Value]) -> None:
        dimensions, words = split_words(name, options, ("all", *NAN_WORDS))
        self.numbers, self.axis = to_reduce(as_numbers(value), dimensions, words)
        self.weights = 1.0 - (np.isnan(self.numbers) & ("omitnan" in words))

    def total(self, terms: Array) -> Array:
        return np.where(self.weights > 0, terms * self.weights, 0).sum(self.axis, keepdims=True)

    def count(self) -> Array:
        return self.weights.sum(self.axis, keepdims=True)

    def mean(self, terms: Array | None = None) -> Array:
        return self.total(self.numbers if terms is None else terms) / self.count()

    def moment(self, order: int) -> Array:
        return self.mean((self.numbers - self.mean()) ** order)

    def quantile(self, probability: float) -> Array:
        """The sorted numbers stand at the middles of equal steps of probability."""
        if not self.numbers.shape[self.axis]:
            return self.mean()
        ordered, last = np.sort(reals(self.numbers), self.axis), np.maximum(self.count() - 1, 0)
        position = np.clip(probability * self.count() - 0.5, 0, last)
        below, above = (
            np.take_along_axis(ordered, end(position).astype(int), self.axis) for end in (np.floor, np.ceil)
        )
        between = np.where(below == above, below, (1 - position % 1) * below + position % 1 * above)
        return np.where(np.isnan(np.take_along_axis(ordered, last.astype(int), self.axis)), np.nan, between)


def mean(value: Value, *options: Value) -> Array:
    return Sample("mean", value, options).mean()


def median(value: Value, *options: Value) -> Value:
    return in_class_of(Sample("median", value, options).quantile(0.5), value)


def var(value: Value, *options: Value) -> tuple[Array, Array]:
    others, words = split_words("var", options, ("all", *NAN_WORDS))
    sample = Sample("var", value, [*others[1:], *words])
    weights = np.zeros(1) if not others or is_empty(others[0]) else vector(others[0])
    if len(weights) > 1:
        sample.weights = np.moveaxis(np.moveaxis(sample.weights, sample.axis, -1) * weights, -1, sample.axis)
    elif weights[0] not in (0, 1):
        raise MatlabError("the weight must be 0, 1 or a vector")
    count = sample.count()
    divisor = count - (count > 1) if len(weights) == 1 and weights[0] == 0 else count
    return sample.total(np.abs(sample.numbers - sample.mean()) ** 2) / divisor, sample.mean()


def std(value: Value, *options: Value) -> tuple[Array, Array]:
    variance, centre = var(value, *options)
    return np.sqrt(variance), centre


def _add_with_nan_form(function: Callable[..., Value]) -> None:
    FUNCTIONS.add(function.__name__)(function)
    FUNCTIONS.add(f"nan{function.__name__}")(lambda *arguments: function(*arguments, "omitnan"))


for _function in (mean, median, var, std):
    _add_with_nan_form(_function)

FUNCTIONS.add("geomean")(lambda value, *options: np.exp(mean(np.log(reals(value)), *options)))
FUNCTIONS.add("harmmean")(lambda value, *options: 1 / mean(1 / reals(value), *options))
FUNCTIONS.add("rms")(lambda value, *options: np.sqrt(mean(np.abs(as_numbers(value)) ** 2, *options)))
FUNCTIONS.add("meansq")(lambda value, *options: mean(np.abs(as_numbers(value)) ** 2, *options))
FUNCTIONS.add("moment")(lambda value, order, *options: Sample("moment", value, options).moment(as_int(order)))


def _is_off(flag: Value) -> bool:
    return not is_empty(flag) and as_float(flag) == 0


@FUNCTIONS.add("skewness")
def skewness(value: Value, is_biased: Value = None, *options: Value) -> Array:
    sample = Sample("skewness", value, [*options, "omitnan"])
    skew, n = sample.moment(3) / sample.moment(2) ** 1.5, sample.count()
    return np.where(n < 3, np.nan, skew * np.sqrt(n * (n - 1)) / (n - 2)) if _is_off(is_biased) else skew


@FUNCTIONS.add("kurtosis")
def kurtosis(value: Value, is_biased: Value = None, *options: Value) -> Array:
    sample = Sample("kurtosis", value, [*options, "omitnan"])
    tails, n = sample.moment(4) / sample.moment(2) ** 2, sample.count()
    if not _is_off(is_biased):
        return tails
    return np.where(n < 4, np.nan, 3 + (n - 1) / ((n - 2) * (n - 3)) * ((n + 1) * tails - 3 * (n - 1)))


@FUNCTIONS.add("mad")
def mad(value: Value, uses_median: Value = None, *options: Value) -> Array:
    sample = Sample("mad", value, [*options, "omitnan"])
    is_mean = is_empty(uses_median) or _is_off(uses_median)
    sample.numbers = np.abs(sample.numbers - (sample.mean() if is_mean else sample.quantile(0.5)))
    return sample.mean() if is_mean else sample.quantile(0.5)


@FUNCTIONS.add("prctile", call=True)
def prctile(call: Call, value: Value, percentages: Value, *options: Value) -> Array:
    sample, levels = Sample("prctile", value, [*options, "omitnan"]), vector(percentages) / 100
    if not ((levels >= 0) & (levels <= 1)).all():
        raise MatlabError("a quantile's probability must be between 0 and 1")
    call.runtime.allocate(sample.count().size, len(levels))
    quantiles = np.concatenate([sample.quantile(level) for level in levels], sample.axis)
    return quantiles.reshape(as_numbers(percentages).shape) if is_vector(reals(value)) and not options else quantiles


@FUNCTIONS.add("quantile", call=True)
def quantile(call: Call, value: Value, probabilities: Value, *options: Value) -> Array:
    if type(probabilities) is float and probabilities > 1:
        call.runtime.allocate(count := as_int(probabilities))
        probabilities = np.arange(1, count + 1)[None] / (count + 1)
    return prctile(call, value, 100 * reals(probabilities), *options)


@FUNCTIONS.add("iqr")
def iqr(value: Value, *options: Value) -> Array:
    sample = Sample("iqr", value, [*options, "omitnan"])
    return sample.quantile(0.75) - sample.quantile(0.25)


@FUNCTIONS.add("bounds")
def bounds(value: Value, *options: Value) -> tuple[Array, Array]:
    sample = Sample("bounds", value, options if "includenan" in map(str, options) else [*options, "omitnan"])
    return sample.quantile(0), sample.quantile(1)


FUNCTIONS.add("range")(lambda value, *options: np.subtract(*bounds(value, *options)[::-1]))


@FUNCTIONS.add("mode")
def mode(value: Value, *options: Value) -> tuple[Value, Array]:
    def commonest(line: Array) -> list[float]:
        numbers, counts = np.unique(line[~np.isnan(line)], return_counts=True)
        return [numbers[counts.argmax()], counts.max()] if counts.size else [math.nan, 0]

    sample = Sample("mode", value, options)
    found = np.apply_along_axis(commonest, sample.axis, sample.numbers)
    return in_class_of(found.take([0], sample.axis), value), found.take([1], sample.axis)


@FUNCTIONS.add("zscore")
def zscore(value: Value, weight: Value = 0.0, *dimension: Value) -> tuple[Array, Array, Array]:
    spread, centre = std(value, weight, *dimension)
    return (as_numbers(value) - centre) / np.where(spread == 0, 1, spread), centre, spread


@FUNCTIONS.add("normalize")
def normalize(value: Value, *options: Value) -> Array:
    dimension, _ = split_words("normalize", options, ("zscore",))
    spread, centre = std(value, 0.0, *dimension, "omitnan")
    return (as_numbers(value) - centre) / spread


def _add_moving(name: str, summary: Callable[..., Value]) -> None:
    @FUNCTIONS.add(name, call=True)
    def moving(call: Call, value: Value, window: Value, *options: Value) -> Array:
        others, words = split_words(name, options, NAN_WORDS)
        weight = [others.pop(0) if others else 0.0] if name in ("movstd", "movvar") else []
        (array, axis), widths = along(as_numbers(value), *others), whole_numbers(window)
        before, after = widths if len(widths) == 2 else (widths[0] // 2, (widths[0] - 1) // 2)
        if min(before, after) < 0:
            raise unsupported(f"{name} with an empty window")
        call.runtime.spend(10 * (length := array.shape[axis]))
        parts = (array.take(range(max(at - before, 0), min(at + after + 1, length)), axis) for at in range(length))
        return np.concatenate([summary(part, *weight, axis + 1.0, *words) for part in parts], axis)


_add_moving("movmean", mean)
_add_moving("movmedian", median)
_add_moving("movvar", lambda *arguments: var(*arguments)[0])
_add_moving("movstd", lambda *arguments: std(*arguments)[0])
_add_moving("movsum", lambda part, *options: Sample("movsum", part, options).total(part))
_add_moving("movmin", lambda *arguments: bounds(*arguments)[0])
_add_moving("movmax", lambda *arguments: bounds(*arguments)[1])
