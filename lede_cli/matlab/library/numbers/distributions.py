"""The density, the distribution function and the quantiles of the usual distributions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import broadcast, is_empty, matrix, reals, split_words, vector
from lede_cli.matlab.library.numbers.special import erfc, special
from lede_cli.matlab.runtime import Call, Library, Runtime
from lede_cli.matlab.values import Value, as_text

FUNCTIONS = Library()
Formula = Callable[..., Array]
_ROOT_TWO, _ROOT_TWO_PI = math.sqrt(2), math.sqrt(2 * math.pi)


def _all_positive(*parameters: Array) -> Array:
    return np.logical_and.reduce([parameter > 0 for parameter in parameters])


class Family(NamedTuple):
    """Each formula takes a point of the support, or a probability, and then the parameters."""

    defaults: tuple[float | None, ...]
    pdf: Formula
    cdf: Formula
    upper: Formula
    inv: Formula
    is_valid: Formula = _all_positive
    support: tuple[float, float] = (0, math.inf)

    def parameters(self, given: Sequence[Value]) -> list[Array]:
        complete = [*given, *self.defaults[len(given) :]]
        if len(complete) > len(self.defaults) or any(parameter is None for parameter in complete):
            raise TypeError(f"the distribution has {len(self.defaults)} parameters")
        return [reals(parameter) for parameter in complete]

    def evaluate(self, runtime: Runtime, kind: str, point: Value, given: Sequence[Value]) -> Array:
        x, *parameters = broadcast(reals(point), *self.parameters(given), runtime=runtime)
        inside = x if kind == "inv" else np.clip(x, *self.support)
        found = getattr(self, kind)(inside, *parameters)
        if kind == "pdf":
            found = np.where((x != inside) | np.isinf(x), 0.0, found)
        is_defined = (x >= 0) & (x <= 1) if kind == "inv" else ~np.isnan(x)
        return np.where(is_defined & self.is_valid(*parameters), found, np.nan)


def _normal_cdf(x: Array, mean: Array, spread: Array) -> Array:
    return np.where(spread == 0, x >= mean, erfc((mean - x) / spread / _ROOT_TWO) / 2)


def _normal_pdf(x: Array, mean: Array, spread: Array) -> Array:
    return np.exp(-(((x - mean) / spread) ** 2) / 2) / (spread * _ROOT_TWO_PI)


def _normal_inv(p: Array, mean: Array, spread: Array) -> Array:
    return mean + spread * special().ndtri(p)


def _gamma_pdf(x: Array, shape: Array, scale: Array) -> Array:
    return np.exp(special().xlogy(shape - 1, x / scale) - x / scale - special().gammaln(shape)) / scale


def _beta_pdf(x: Array, a: Array, b: Array) -> Array:
    return np.exp(special().xlogy(a - 1, x) + special().xlog1py(b - 1, -x) - special().betaln(a, b))


def _t_pdf(x: Array, freedom: Array) -> Array:
    density = (1 + x**2 / freedom) ** (-(freedom + 1) / 2) / (np.sqrt(freedom) * special().beta(0.5, freedom / 2))
    return np.where(np.isinf(freedom), np.exp(-(x**2) / 2) / _ROOT_TWO_PI, density)


def _binomial_pdf(x: Array, n: Array, p: Array) -> Array:
    return np.where((x % 1 == 0) & (x <= n), _beta_pdf(p, x + 1, n - x + 1) / (n + 1), 0.0)


def _counted(cdf: Formula, upper: Formula, inverse: Formula) -> tuple[Formula, Formula, Formula]:
    """The formulas for a distribution on whole numbers, from those that treat the count as continuous."""

    def quantile(p: Array, *parameters: Array) -> Array:
        count = np.ceil(inverse(p, *parameters))
        return np.where(p == 0, 0, count - ((count > 0) & (cdf(count - 1, *parameters) >= p)))

    return (
        lambda x, *parameters: np.where(x < 0, 0.0, cdf(np.floor(x), *parameters)),
        lambda x, *parameters: np.where(x < 0, 1.0, upper(np.floor(x), *parameters)),
        quantile,
    )


_LINE = (-math.inf, math.inf)
FAMILIES = {
    "norm": Family(
        (0.0, 1.0),
        _normal_pdf,
        _normal_cdf,
        lambda x, mean, spread: np.where(spread == 0, x < mean, _normal_cdf(mean, x, spread)),
        _normal_inv,
        lambda mean, spread: spread >= 0,
        _LINE,
    ),
    "logn": Family(
        (0.0, 1.0),
        lambda x, mean, spread: np.where(x == 0, 0.0, _normal_pdf(np.log(x), mean, spread) / x),
        lambda x, mean, spread: _normal_cdf(np.log(x), mean, spread),
        lambda x, mean, spread: _normal_cdf(mean, np.log(x), spread),
        lambda p, mean, spread: np.exp(_normal_inv(p, mean, spread)),
        lambda mean, spread: spread >= 0,
    ),
    "unif": Family(
        (0.0, 1.0),
        lambda x, low, high: ((x >= low) & (x <= high)) / (high - low),
        lambda x, low, high: np.clip((x - low) / (high - low), 0, 1),
        lambda x, low, high: np.clip((high - x) / (high - low), 0, 1),
        lambda p, low, high: low + p * (high - low),
        lambda low, high: low <= high,
        _LINE,
    ),
    "exp": Family(
        (1.0,),
        lambda x, mean: np.exp(-x / mean) / mean,
        lambda x, mean: -np.expm1(-x / mean),
        lambda x, mean: np.exp(-x / mean),
        lambda p, mean: -mean * np.log1p(-p),
    ),
    "gam": Family(
        (None, 1.0),
        _gamma_pdf,
        lambda x, shape, scale: special().gammainc(shape, x / scale),
        lambda x, shape, scale: special().gammaincc(shape, x / scale),
        lambda p, shape, scale: scale * special().gammaincinv(shape, p),
    ),
    "chi2": Family(
        (None,),
        lambda x, freedom: _gamma_pdf(x, freedom / 2, np.array(2.0)),
        lambda x, freedom: special().chdtr(freedom, x),
        lambda x, freedom: special().chdtrc(freedom, x),
        lambda p, freedom: 2 * special().gammaincinv(freedom / 2, p),
    ),
    "beta": Family(
        (None, None),
        _beta_pdf,
        lambda x, a, b: special().betainc(a, b, x),
        lambda x, a, b: special().betaincc(a, b, x),
        lambda p, a, b: special().betaincinv(a, b, p),
        support=(0, 1),
    ),
    "t": Family(
        (None,),
        _t_pdf,
        lambda x, freedom: special().stdtr(freedom, x),
        lambda x, freedom: special().stdtr(freedom, -x),
        lambda p, freedom: np.where(p % 1 == 0, (p - 0.5) * np.inf, special().stdtrit(freedom, p)),
        support=_LINE,
    ),
    "f": Family(
        (None, None),
        lambda x, m, n: _beta_pdf(m * x / (m * x + n), m / 2, n / 2) * m * n / (m * x + n) ** 2,
        lambda x, m, n: special().fdtr(m, n, x),
        lambda x, m, n: special().fdtrc(m, n, x),
        lambda p, m, n: special().fdtri(m, n, p),
    ),
    "wbl": Family(
        (1.0, 1.0),
        lambda x, scale, shape: shape / scale * (x / scale) ** (shape - 1) * np.exp(-((x / scale) ** shape)),
        lambda x, scale, shape: -np.expm1(-((x / scale) ** shape)),
        lambda x, scale, shape: np.exp(-((x / scale) ** shape)),
        lambda p, scale, shape: scale * (-np.log1p(-p)) ** (1 / shape),
    ),
    "poiss": Family(
        (None,),
        lambda x, mean: np.where((x % 1 == 0) & (x >= 0), _gamma_pdf(mean, x + 1, np.array(1.0)), 0.0),
        *_counted(
            lambda x, mean: special().pdtr(x, mean),
            lambda x, mean: special().pdtrc(x, mean),
            lambda p, mean: np.where(p == 1, np.inf, special().pdtrik(p, mean)),
        ),
        lambda mean: mean >= 0,
        _LINE,
    ),
    "bino": Family(
        (None, None),
        lambda x, n, p: np.where(x < 0, 0.0, _binomial_pdf(x, n, p)),
        *_counted(
            lambda x, n, p: np.where(x >= n, 1.0, special().betaincc(x + 1, n - x, p)),
            lambda x, n, p: np.where(x >= n, 0.0, special().betainc(x + 1, n - x, p)),
            lambda q, n, p: np.where((q == 1) | (p == 1), n, np.where(p == 0, 0, special().bdtrik(q, n, p))),
        ),
        lambda n, p: (n >= 0) & (n % 1 == 0) & (p >= 0) & (p <= 1),
        _LINE,
    ),
}
_LONG_NAMES = {
    "normal": "norm",
    "lognormal": "logn",
    "uniform": "unif",
    "exponential": "exp",
    "gamma": "gam",
    "chisquare": "chi2",
    "weibull": "wbl",
    "poisson": "poiss",
    "binomial": "bino",
}


def short_name(name: Value) -> str:
    split_words("a distribution", [as_text(name)], [*FAMILIES, *_LONG_NAMES])
    return _LONG_NAMES.get(as_text(name).lower(), as_text(name).lower())


def _add_formula(prefix: str, kind: str) -> None:
    @FUNCTIONS.add(prefix + kind, call=True)
    def formula(call: Call, x: Value, *arguments: Value) -> Value:
        if prefix == "norm" and kind != "inv" and type(x) is float and not arguments:
            return math.erfc(-x / _ROOT_TWO) / 2 if kind == "cdf" else math.exp(-x * x / 2) / _ROOT_TWO_PI
        parameters, words = split_words(prefix + kind, arguments, ["upper"] * (kind == "cdf"))
        return FAMILIES[prefix].evaluate(call.runtime, "upper" if words else kind, x, parameters)


def _add_by_name(name: str, kind: str) -> None:
    @FUNCTIONS.add(name, call=True)
    def by_name(call: Call, family: Value, *arguments: Value) -> Value:
        return FUNCTIONS[short_name(family) + kind].function(call, *arguments)


for _name, _kind in (("pdf", "pdf"), ("cdf", "cdf"), ("icdf", "inv")):
    _add_by_name(_name, _kind)
    for _prefix in FAMILIES:
        _add_formula(_prefix, _kind)


def covariance_matrix(value: Value, size: int) -> Array:
    """A row stands for a diagonal matrix."""
    array = np.eye(size) if is_empty(value) else matrix(value)
    array = np.diag(vector(array)) if len(array) == 1 else array
    if array.shape != (size, size) or not np.allclose(array, array.T, atol=1e-12 * np.abs(array).max()):
        raise MatlabError("the covariance must be a symmetric matrix with a row for each variable")
    return array


@FUNCTIONS.add("mvnpdf")
def mvnpdf(points: Value, mean: Value = None, covariance: Value = None) -> Array:
    deviations = matrix(points) - (0 if is_empty(mean) else matrix(mean))
    if deviations.shape[1] == 1 and not is_empty(covariance) and matrix(covariance).size > 1:
        deviations = deviations.T
    variances, axes = np.linalg.eigh(covariance_matrix(covariance, deviations.shape[1]))
    if variances[0] <= 0:
        raise MatlabError("the covariance must be positive definite")
    return np.exp(-((deviations @ axes) ** 2 / variances + np.log(2 * math.pi * variances)).sum(1) / 2)
