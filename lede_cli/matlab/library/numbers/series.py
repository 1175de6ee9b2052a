"""Filters, transforms and the correlations of time series."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    along,
    is_empty,
    is_vector,
    matrix,
    named_options,
    oriented_like,
    reals,
    split_words,
    unsupported,
    vector,
    whole_numbers,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int, as_numbers, as_text, is_text

FUNCTIONS = Library()


@FUNCTIONS.add("filter", call=True)
def filter_(call: Call, top: Value, bottom: Value, value: Value, start: Value = None, dimension: Value = None) -> Value:
    b, a = vector(top), vector(bottom)
    if not len(a) or a[0] == 0:
        raise MatlabError("the first coefficient of the denominator must not be zero")
    order = max(len(a), len(b)) - 1
    b, a = (np.r_[side, np.zeros(order + 1 - len(side))] / a[0] for side in (b, a))
    array, axis = along(as_numbers(value), dimension)
    moved = np.moveaxis(array, axis, 0)
    inputs = moved.reshape(len(moved), math.prod(moved.shape[1:]))
    initial = np.zeros((order, 1)) if is_empty(start) else as_numbers(start).reshape(order, -1)
    state = np.zeros((order + 1, inputs.shape[1]), np.result_type(a, b, array, initial))
    state[:order] = initial
    outputs = np.zeros(inputs.shape, state.dtype)
    call.runtime.spend(len(inputs))
    # A loop is quicker than importing scipy.signal, for a series of any usual length.
    ahead, behind, has_feedback = b[1:, None], a[1:, None], a[1:].any()
    for period, x in enumerate(inputs):
        outputs[period] = y = b[0] * x + state[0]
        state[:order] = state[1:] + ahead * x - (behind * y if has_feedback else 0)
    return np.moveaxis(outputs.reshape(moved.shape), 0, axis), state[:order].reshape(order, *moved.shape[1:])


def _part(full: Array, shape: tuple[int, ...], kernel: tuple[int, ...], form: Value) -> Array:
    (word,) = split_words("conv", [as_text(form)], ("full", "same", "valid"))[1]
    if word == "same":
        return full[tuple(slice(k // 2, k // 2 + n) for n, k in zip(shape, kernel))]
    return full[tuple(slice(k - 1, n) for n, k in zip(shape, kernel))] if word == "valid" else full


@FUNCTIONS.add("conv", call=True)
def conv(call: Call, first: Value, second: Value, form: Value = "full") -> Array:
    a, b = vector(first), vector(second)
    if not (is_vector(matrix(first)) and is_vector(matrix(second))):
        raise MatlabError("conv needs two vectors")
    call.runtime.spend(len(a) * len(b) // 2000)
    model = second if as_text(form) == "full" and len(a) <= len(b) else first
    return oriented_like(_part(np.convolve(a, b), a.shape, b.shape, form), matrix(model))


@FUNCTIONS.add("conv2", call=True)
def conv2(call: Call, first: Value, second: Value, form: Value = "full") -> Array:
    a, b = matrix(first), matrix(second)
    call.runtime.allocate(*(shape := np.add(a.shape, b.shape) - 1))
    call.runtime.spend(b.size * (1 + a.size // 2000))
    full = np.zeros(shape, np.result_type(a, b))
    for (row, column), weight in np.ndenumerate(b):
        full[row : row + len(a), column : column + a.shape[1]] += weight * a
    return _part(full, a.shape, b.shape, form)


def _transformed(call: Call, value: Value, length: Value, dimension: Value) -> tuple[Array, int]:
    array, axis = along(as_numbers(value), dimension)
    size = array.shape[axis] if is_empty(length) else as_int(length)
    call.runtime.allocate(size, array.size / max(array.shape[axis], 1))
    return np.fft.fft(array, size, axis) if array.size else array, axis


@FUNCTIONS.add("fft", call=True)
def fft(call: Call, value: Value, length: Value = None, dimension: Value = None) -> Array:
    spectrum, axis = _transformed(call, value, length, dimension)
    if as_numbers(value).dtype.kind == "c":
        return spectrum
    # Exact symmetry lets `ifft` see that the series was real.
    return (spectrum + _mirrored(spectrum, axis)) / 2


def _mirrored(spectrum: Array, axis: int) -> Array:
    return np.roll(np.flip(spectrum, axis), 1, axis).conj()


@FUNCTIONS.add("ifft", call=True)
def ifft(call: Call, value: Value, length: Value = None, dimension: Value = None) -> Array:
    split_words("ifft", [length, dimension], ())
    spectrum = as_numbers(value)
    series, axis = _transformed(call, spectrum.conj(), length, dimension)
    series = series.conj() / series.shape[axis]
    is_real = series.shape == spectrum.shape and axis < spectrum.ndim and (spectrum == _mirrored(spectrum, axis)).all()
    return series.real if is_real else series


def _add_shift(name: str, shift: Callable[..., Array]) -> None:
    FUNCTIONS.add(name)(lambda value, dim=None: shift(as_numbers(value), None if dim is None else as_int(dim) - 1))


_add_shift("fftshift", np.fft.fftshift)
_add_shift("ifftshift", np.fft.ifftshift)


def _columns(value: Value) -> Array:
    return matrix(value).T if len(matrix(value)) == 1 else matrix(value)


@FUNCTIONS.add("detrend", call=True)
def detrend(call: Call, value: Value, kind: Value = 1.0) -> Array:
    _, words = split_words("detrend", [kind], ("constant", "linear"))
    degree, series = int("linear" in words) if words else as_int(kind), _columns(value)
    call.runtime.allocate(len(series), degree + 1)
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, len(series)), degree + 1))[0]
    return (series - basis @ (basis.T @ series)).reshape(matrix(value).shape)


@FUNCTIONS.add("hpfilter")
def hpfilter(value: Value, *options: Value) -> tuple[Array, Array]:
    """The trend, and then the cycle."""
    from scipy.linalg import solveh_banded

    named = {"smoothing": options[0]} if len(options) == 1 else named_options("hpfilter", options, ("smoothing",))
    series, smoothing = _columns(value), as_float(named.get("smoothing", 1600.0))
    if len(series) < 3 or not (np.isfinite(series).all() and math.isfinite(smoothing)):
        raise unsupported("hpfilter of a very short series, or with values that are missing or infinite")
    inner = np.ones(len(series) - 2)
    bands = smoothing * np.array([np.convolve(inner, weights) for weights in ([0, 0, 1], [0, -2, -2], [1, 4, 1])])
    bands[2] += 1
    trend = solveh_banded(bands, series)
    return trend, series - trend


@FUNCTIONS.add("lagmatrix", call=True)
def lagmatrix(call: Call, value: Value, lags: Value) -> Array:
    series = _columns(value)
    call.runtime.allocate(series.size, len(whole_numbers(lags)))
    sources = [np.arange(len(series))[:, None] - lag for lag in whole_numbers(lags)]
    return np.hstack(
        [np.where((at >= 0) & (at < len(series)), series[at[:, 0] % len(series)], np.nan) for at in sources]
    )


def _lagged_products(call: Call, x: Array, y: Array, most: int) -> Array:
    """The sums of x(t + lag) * y(t), for lags from -most to most."""
    call.runtime.allocate(2 * most + 1)
    call.runtime.spend(len(x) * most // 2000)
    length = max(len(x), len(y))
    return np.correlate(np.pad(x, (most, most + length - len(x))), np.pad(y, (0, length - len(y))), "valid")


def _lag_count(name: str, options: tuple[Value, ...], length: int) -> int:
    named = {"numlags": options[0]} if len(options) == 1 else named_options(name, options, ("numlags",))
    return min(20, length - 1) if is_empty(named.get("numlags")) else as_int(named["numlags"])


@FUNCTIONS.add("crosscorr", call=True)
def crosscorr(call: Call, first: Value, second: Value, *options: Value) -> tuple[Array, Array, Array]:
    if (
        not (is_vector(reals(first)) and is_vector(reals(second)))
        or np.isnan(np.r_[vector(first), vector(second)]).any()
    ):
        raise unsupported("the correlogram of a matrix, or of a series with gaps")
    x, y = vector(first) - vector(first).mean(), vector(second) - vector(second).mean()
    most = _lag_count("crosscorr", options, length := min(len(x), len(y)))
    found = _lagged_products(call, y, x, most) / np.sqrt((x @ x) * (y @ y))
    parts = found, np.arange(-most, most + 1.0), np.array([2, -2]) / math.sqrt(length)
    correlations, lags, limits = (oriented_like(part, reals(first)) for part in parts)
    return correlations, lags, limits


@FUNCTIONS.add("autocorr", call=True)
def autocorr(call: Call, value: Value, *options: Value) -> tuple[Array, Array, Array]:
    correlations, lags, limits = crosscorr(call, value, value, *options)
    return oriented_like(correlations[lags >= 0], lags), oriented_like(lags[lags >= 0], lags), limits


def _add_cross_product(name: str, is_centred: bool) -> None:
    @FUNCTIONS.add(name, call=True)
    def cross_product(call: Call, value: Value, *options: Value) -> tuple[Array, Array]:
        others, words = split_words(name, options, ("none", "biased", "unbiased", "coeff", "normalized"))
        partner = others.pop(0) if others and type(others[0]) is not float else value
        if not (is_vector(matrix(value)) and is_vector(matrix(partner))) or len(others) > 1 or is_text(value):
            raise unsupported(f"{name} of a matrix")
        x, y = (vector(side) - is_centred * vector(side).mean() for side in (value, partner))
        length = max(len(x), len(y))
        most = as_int(others[0]) if others else length - 1
        sums, lags = _lagged_products(call, x, y, most), np.arange(-most, most + 1.0)
        if words & {"coeff", "normalized"}:
            sums = sums / (np.linalg.norm(x) * np.linalg.norm(y))
        elif words & {"biased", "unbiased"}:
            sums = sums / np.maximum(length - np.abs(lags) * ("unbiased" in words), 1)
        return oriented_like(sums, matrix(value)), lags[None]


_add_cross_product("xcorr", False)
_add_cross_product("xcov", True)
