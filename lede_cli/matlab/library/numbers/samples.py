"""Describing and tidying a sample: its density, its gaps and its scale."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.numbers._arguments import (
    along,
    is_empty,
    is_vector,
    matrix,
    named_options,
    oriented_like,
    reals,
    square,
    unsupported,
    vector,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int, as_text, class_of, is_text

FUNCTIONS = Library()


def _doubles(name: str, value: Value) -> Array:
    if class_of(value) != "double":
        raise unsupported(f"{name} of a {class_of(value)}")
    return reals(value)


def _observed(name: str, value: Value) -> Array:
    if not is_vector(_doubles(name, value)):
        raise unsupported(f"{name} of a matrix")
    return vector(value)[~np.isnan(vector(value))]


@FUNCTIONS.add("ksdensity", call=True)
def ksdensity(call: Call, value: Value, *others: Value) -> Value:
    """With no outputs it draws the density."""
    sample, has_points = _observed("ksdensity", value), bool(others) and not is_text(others[0])
    options = named_options("ksdensity", others[has_points:], ("bandwidth", "width", "numpoints", "npoints"))
    spread = np.median(np.abs(sample - np.median(sample))) / 0.6745 or np.ptp(sample)
    usual = float(spread * (4 / (3 * len(sample))) ** 0.2) or 1.0
    width = as_float(options.get("bandwidth", options.get("width", usual)))
    if has_points and not is_empty(others[0]):
        points = reals(others[0])
    else:
        call.runtime.allocate(count := as_int(options.get("numpoints", options.get("npoints", 100.0))))
        points = np.linspace(sample.min() - 3 * width, sample.max() + 3 * width, count)[None]
    call.runtime.spend(points.size * (1 + len(sample) // 300))
    heights = [np.exp(-(((point - sample) / width) ** 2) / 2).mean() for point in points.flat]
    density = np.reshape(heights, points.shape) / (width * math.sqrt(2 * math.pi))
    if not call.nargout:
        call.runtime.call("plot", [points, density], 0)
        return None
    return density, points, width


@FUNCTIONS.add("ecdf", call=True)
def ecdf(call: Call, value: Value) -> Value:
    levels, counts = np.unique(_observed("ecdf", value), return_counts=True)
    shares, points = np.r_[0, counts.cumsum() / counts.sum()], np.r_[levels[0], levels]
    if not call.nargout:
        call.runtime.call("stairs", [points[None], shares[None]], 0)
        return None
    return shares, points


@FUNCTIONS.add("parcorr", call=True)
def parcorr(call: Call, value: Value, *options: Value) -> tuple[Array, Array]:
    """The last coefficient of a regression on a constant and that many lags."""
    lags = call.runtime.call("autocorr", [value, *options], 2)[1]
    series, found = vector(value), [1.0]
    for order in range(1, len(vector(lags))):
        call.runtime.spend(order * len(series) // 10)
        windows = np.lib.stride_tricks.sliding_window_view(series, order + 1)
        if len(windows) <= order:
            raise unsupported("parcorr with more lags than the series can tell apart")
        found.append(np.linalg.lstsq(np.c_[windows[:, :-1], np.ones(len(windows))], windows[:, -1])[0][0])
    return oriented_like(np.array(found), reals(value)), lags


FUNCTIONS.add("ismissing")(lambda value: np.isnan(_doubles("ismissing", value)))
FUNCTIONS.add("anynan")(lambda value: np.isnan(vector(value)).any())
FUNCTIONS.add("allfinite")(lambda value: np.isfinite(vector(value)).all())


@FUNCTIONS.add("rmmissing")
def rmmissing(value: Value, dimension: Value = None) -> tuple[Array, Array]:
    array, axis = along(matrix(_doubles("rmmissing", value)), dimension)
    has_gap = np.asarray(np.isnan(array).any(1 - axis, keepdims=True))
    return np.compress(~has_gap.ravel(), array, axis), has_gap


@FUNCTIONS.add("fillmissing", call=True)
def fillmissing(call: Call, value: Value, method: Value, *others: Value) -> Array:
    kind, rest = as_text(method).lower(), list(others)
    constant = reals(rest.pop(0)).item() if kind == "constant" else None
    if kind not in ("constant", "previous", "next", "nearest", "linear", "spline", "pchip") or len(rest) > 1:
        raise unsupported(f"fillmissing(..., '{kind}') with these options")

    def filled(series: Array) -> Array:
        result, gaps, times = series.copy(), np.isnan(series), np.arange(float(len(series)))
        if constant is not None:
            result[gaps] = constant
        elif gaps.any() and not gaps.all():
            if (~gaps).sum() < 2:
                raise unsupported("fillmissing from one observation")
            given = [times[None, ~gaps], series[None, ~gaps], times[None, gaps], kind, "extrap"]
            result[gaps] = vector(call.runtime.call("interp1", given)[0])
        return result

    array, axis = along(_doubles("fillmissing", value), *rest)
    return np.apply_along_axis(filled, axis, array)


@FUNCTIONS.add("rescale")
def rescale(value: Value, low: Value = 0.0, high: Value = 1.0) -> Array:
    array = _doubles("rescale", value)
    shares = (array - np.nanmin(array)) / (np.nanmax(array) - np.nanmin(array) or 1)
    return reals(low).item() + shares * (reals(high) - reals(low)).item()


@FUNCTIONS.add("smooth", call=True)
def smooth(call: Call, value: Value, span: Value = 5.0) -> Array:
    """A moving average whose window narrows at the ends, so as to stay centred."""
    series = _observed("smooth", value)
    if len(series) != len(vector(value)) or not isinstance(span, float) or span < 1:
        raise unsupported("smooth with gaps, or with anything but a number of points")
    call.runtime.spend(len(series) * (3 + as_int(span) // 1000))
    reaches = [min((as_int(span) - 1) // 2, at, len(series) - 1 - at) for at in range(len(series))]
    return np.array([series[at - reach : at + reach + 1].mean() for at, reach in enumerate(reaches)])


@FUNCTIONS.add("price2ret")
def price2ret(prices: Value) -> Array:
    array, axis = along(_doubles("price2ret", prices))
    return np.diff(np.log(array), axis=axis)


@FUNCTIONS.add("cov2corr")
def cov2corr(covariance: Value) -> tuple[Array, Array]:
    deviations = np.sqrt(np.diag(square(covariance)))[None]
    return deviations, square(covariance) / (deviations.T * deviations)


@FUNCTIONS.add("corr2cov")
def corr2cov(deviations: Value, correlation: Value = None) -> Array:
    scales = vector(deviations)
    return np.outer(scales, scales) * (np.eye(len(scales)) if is_empty(correlation) else square(correlation))
