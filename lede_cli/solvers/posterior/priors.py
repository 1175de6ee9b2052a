"""Prior densities, each given by its mean and standard deviation as in Dynare."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array


class ImpossiblePrior(ValueError):
    """No density of this shape has these moments."""


class Prior(NamedTuple):
    """A density on `low` … `high`, in terms of y = x − low where that end is finite.

    | shape | density, up to its constant |
    | normal | exp(−(x − a)² / 2b²) |
    | beta | y^(a−1) (high − x)^(b−1) |
    | gamma | y^(a−1) exp(−y/b) |
    | inv_gamma | y^(−2a−1) exp(−b/y²) |
    | inv_gamma2 | y^(−a−1) exp(−b/y) |
    | weibull | y^(a−1) exp(−(y/b)^a) |
    | uniform | 1 |
    """

    shape: str
    mean: float
    std: float
    a: float
    b: float
    low: float
    high: float

    def quantile(self, share: Array | float, from_top: bool = False) -> Array:
        """The value with this share of the mass below it, or above it."""
        a, b, low, share = self.a, self.b, self.low, np.asarray(share, float)
        if self.shape == "uniform":
            return self.high - share * (self.high - low) if from_top else low + share * (self.high - low)
        with np.errstate(all="ignore"):
            if self.shape == "weibull":
                return low + b * (-np.log(share) if from_top else -np.log1p(-share)) ** (1 / a)
            from scipy import special

            if self.shape == "normal":
                return a + b * special.ndtri(share) * (-1 if from_top else 1)
            if self.shape == "beta":
                part = (self.high - low) * special.betaincinv(*((b, a) if from_top else (a, b)), share)
                return self.high - part if from_top else low + part
            rising = self.shape == "gamma"
            gamma = (special.gammainccinv if from_top == rising else special.gammaincinv)(a, share)
            return low + (b * gamma if rising else (b / gamma) ** (0.5 if self.shape == "inv_gamma" else 1))

    @property
    def mode(self) -> float:
        """The mean, where the density has no single peak."""
        a, b, low = self.a, self.b, self.low
        if self.shape == "beta" and max(a, b) > 1:
            return low + (self.high - low) * max(a - 1, 0) / (max(a - 1, 0) + max(b - 1, 0))
        peaks: dict[str, Callable[[], float]] = {
            "gamma": lambda: max(a - 1, 0) * b,
            "inv_gamma": lambda: math.sqrt(2 * b / (2 * a + 1)),
            "inv_gamma2": lambda: b / (a + 1),
            "weibull": lambda: b * (max(a - 1, 0) / a) ** (1 / a),
        }
        return low + peaks[self.shape]() if self.shape in peaks else self.mean


def prior_from(shape: str, mean: float | None, std: float | None, third: float | None, fourth: float | None) -> Prior:
    """`third` and `fourth` are the ends of a beta or uniform density; `third` is where the other skewed ones begin."""
    if shape == "uniform" and (third is not None or fourth is not None):
        if mean is not None or std is not None:
            raise ImpossiblePrior("give either its mean and standard deviation, or its two ends")
        if third is None or fourth is None or not -math.inf < third < fourth < math.inf:
            raise ImpossiblePrior("it needs two finite ends, the lower one first")
        return Prior(shape, (third + fourth) / 2, (fourth - third) / math.sqrt(12), 0, 0, third, fourth)
    if mean is None or std is None or not math.isfinite(mean):
        raise ImpossiblePrior("it needs a mean and a standard deviation")
    if not 1e-150 < std <= (math.inf if shape.startswith("inv_gamma") else 1e150):
        raise ImpossiblePrior(f"its standard deviation cannot be {std:g}")
    if shape == "normal":
        return Prior(shape, mean, std, mean, std, -math.inf, math.inf)
    if shape == "uniform":
        return Prior(shape, mean, std, 0, 0, mean - math.sqrt(3) * std, mean + math.sqrt(3) * std)
    low, high = third or 0.0, (1.0 if fourth is None else fourth) if shape == "beta" else math.inf
    if not -math.inf < low < mean < high or (shape == "beta" and high == math.inf):
        raise ImpossiblePrior(f"its mean must lie between its ends, {low:g} and {high:g}")
    m, ratio = mean - low, min(std / (mean - low), 1e150) ** 2
    if ratio < 1e-24:
        raise ImpossiblePrior("its standard deviation is too small beside its mean")
    if shape == "beta":
        if std**2 >= (most := m * (high - mean)):
            raise ImpossiblePrior(f"with this mean, its standard deviation must be below {math.sqrt(most):.4g}")
        total = most / std**2 - 1
        a, b = total * m / (high - low), total * (high - mean) / (high - low)
    elif shape == "gamma":
        a, b = 1 / ratio, m * ratio
    elif shape == "inv_gamma2":
        a, b = 2 + 1 / ratio, m * (1 + 1 / ratio)
    elif shape == "weibull":
        inverse = _root(lambda k: math.lgamma(1 + 2 * k) - 2 * math.lgamma(1 + k) - math.log1p(ratio))
        a, b = 1 / inverse, m / math.gamma(1 + inverse)
    else:
        excess = _root(lambda e: math.log1p(ratio) + math.log(e) + 2 * _log_gamma_ratio(1 + e)) if ratio < 1e30 else 0
        shape, a = "inv_gamma", 1 + excess
        b = m * m * math.exp(-2 * _log_gamma_ratio(a))
    return Prior(shape, mean, std, a, b, low, high)


def _log_gamma_ratio(a: float) -> float:
    """log Γ(a − ½) − log Γ(a). For a large a, the difference of the two would lose its digits."""
    if a < 300:
        return math.lgamma(a - 0.5) - math.lgamma(a)
    return -math.log(a) / 2 + (3 / 8 + (1 / 8 + (3 / 64 + 1 / 64 / a) / a) / a) / a


def _root(rising: Callable[[float], float]) -> float:
    """The positive root of a rising function, by bisection of its log."""
    low, high = -80.0, 60.0
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(math.exp(middle)) > 0 else (middle, high)
    return math.exp(low)


@functools.cache
def _terms(prior: Prior) -> tuple[float, ...]:
    """c, p, q, w and r, where the log density is c + p log y + q log(high − x) − w y^r."""
    a, b, width = prior.a, prior.b, prior.high - prior.low
    if prior.shape == "normal":
        return -math.log(b * math.sqrt(math.tau)), 0, 0, 0.5 / b**2, 2
    if prior.shape == "uniform":
        return -math.log(width), 0, 0, 0, 1
    if prior.shape == "beta":
        return math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b) - (a + b - 1) * math.log(width), a - 1, b - 1, 0, 1
    if prior.shape == "gamma":
        return -math.lgamma(a) - a * math.log(b), a - 1, 0, 1 / b, 1
    if prior.shape == "weibull":
        return math.log(a) - a * math.log(b), a - 1, 0, b**-a, a
    power = 2 if prior.shape == "inv_gamma" else 1
    return math.log(power) + a * math.log(b) - math.lgamma(a), -power * a - 1, 0, b, -power


class Priors:
    """log p(x) = Σ_i log p_i(x_i), for k independent priors and x of length k, or … × k."""

    def __init__(self, priors: Sequence[Prior]) -> None:
        self._constant, self._p, self._q, self._w, self._r = np.array([_terms(p) for p in priors]).reshape(-1, 5).T
        self._low, self._high = np.array([(prior.low, prior.high) for prior in priors]).reshape(-1, 2).T
        self._origin = np.array([prior.a if prior.shape == "normal" else prior.low for prior in priors])

    def terms(self, x: Array) -> Array:
        """Each prior's log density: −∞ outside its support."""
        y = x - self._origin
        with np.errstate(all="ignore"):
            near, far = np.where(self._p != 0, y, 1), np.where(self._q != 0, self._high - x, 1)
            terms = self._constant + self._p * np.log(near) + self._q * np.log(far) - self._w * y**self._r
        return np.where((x >= self._low) & (x <= self._high) & (terms < np.inf), terms, -np.inf)

    def log_density(self, x: Array) -> float:
        return float(self.terms(x).sum())

    def with_gradient(self, x: Array) -> tuple[float, Array]:
        y = x - self._origin
        with np.errstate(all="ignore"):
            near, far = np.where(self._p != 0, y, 1), np.where(self._q != 0, self._high - x, 1)
            slopes = self._p / near - self._q / far - self._w * self._r * y ** (self._r - 1)
        return self.log_density(x), slopes
