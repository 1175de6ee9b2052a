"""Densities whose modes, moments and integrals are known."""

import math

import numpy as np

from lede_cli.solvers.posterior.density import Target
from lede_cli.solvers.posterior.priors import prior_from


class Known:
    """`function` gives the log density and its gradient, or None where the model would be indeterminate."""

    def __init__(self, function, lower, upper):
        self.function, self.lower, self.upper = function, lower, upper

    def why(self, x):
        if not ((self.lower <= x) & (x <= self.upper)).all():
            return "bounds"
        return "" if self.function(x) else "indeterminate"

    def with_gradient(self, x):
        found = ((self.lower <= x) & (x <= self.upper)).all() and self.function(x)
        return (float(found[0]), np.array(found[1], float)) if found else (-math.inf, np.zeros(len(x)))

    def value(self, x):
        return self.with_gradient(x)[0]


def target(function, size, lower=-math.inf, upper=math.inf, spread=3.0):
    """`spread` is that of the priors, from which starts are drawn. None makes it a likelihood."""
    lower, upper = np.zeros(size) + lower, np.zeros(size) + upper
    priors = (prior_from("normal", 0, spread, None, None),) * size if spread else ()
    return Target(Known(function, lower, upper), lower, upper, priors)


class Normal:
    """Its integral is 1."""

    def __init__(self, mean, covariance):
        self.mean, self.covariance = np.array(mean, float), np.array(covariance, float)
        self.precision = np.linalg.inv(self.covariance)
        self.height = -np.linalg.slogdet(math.tau * self.covariance)[1] / 2

    def __call__(self, x):
        slope = self.precision @ (self.mean - x)
        return self.height + slope @ (x - self.mean) / 2, slope


def random_normal(size, seed, orders=0):
    """Correlated, with standard deviations that span so many orders of magnitude either way."""
    random = np.random.default_rng(seed)
    root, units = random.normal(size=(size, size + 2)), 10 ** random.uniform(-orders, orders, size)
    return Normal(units * random.normal(size=size), root @ root.T / size * np.outer(units, units))


class Blend:
    def __init__(self, *parts):
        self.parts = parts

    def __call__(self, x):
        values, slopes = zip(*(part(x) for _, part in self.parts))
        terms = np.log([weight for weight, _ in self.parts]) + values
        total = np.logaddexp.reduce(terms)
        return total, np.exp(terms - total) @ slopes


def two_modes(size=2):
    """70% of the mass is in a wide mode at −2, and 30% in a higher, narrow one at 2."""
    return Blend((0.7, Normal([-2] * size, 0.25 * np.eye(size))), (0.3, Normal([2] * size, 0.04 * np.eye(size))))


def banana(x):
    """x₀ ~ N(0, 1) and x₁ ~ N(x₀², 0.3²)."""
    gap = (x[1] - x[0] ** 2) / 0.3
    return -(x[0] ** 2 + gap**2) / 2 - math.log(0.3 * math.tau), [-x[0] + 2 * x[0] * gap / 0.3, -gap / 0.3]


def funnel(x):
    """x₀ ~ N(0, 1.5²), and the others ~ N(0, exp x₀)."""
    count, precision = len(x) - 1, math.exp(min(-x[0], 300))
    squares = x[1:] @ x[1:] * precision
    value = -(x[0] ** 2 / 2.25 + squares + count * x[0] + len(x) * math.log(math.tau)) / 2 - math.log(1.5)
    return value, [-x[0] / 2.25 + (squares - count) / 2, *(-x[1:] * precision)]


def cauchy(x):
    return -np.log(math.pi * (1 + x * x)).sum(), -2 * x / (1 + x * x)


def beyond_a_line(x):
    """A standard normal, cut to (x₀ + x₁)/√2 > 1."""
    return (-(x @ x + len(x) * math.log(math.tau)) / 2, -x) if x[0] + x[1] > math.sqrt(2) else None


def beyond_a_circle(x):
    """A normal about (0.3, 0.4, 0, …), cut to x₀² + x₁² > 4."""
    gap = x - np.append([0.3, 0.4], np.zeros(len(x) - 2))
    return (-gap @ gap / 2, -gap) if x[0] ** 2 + x[1] ** 2 > 4 else None


class Variance:
    """The posterior of x = (μ, σ) given data ~ N(μ, σ²), where μ ~ N(0, 1) and σ is exponential with mean 1."""

    def __init__(self, data):
        self.data = data

    def __call__(self, x):
        if x[1] < 1e-100:
            return None
        gaps = (self.data - x[0]) / x[1]
        value = -(gaps @ gaps + x[0] ** 2) / 2 - len(gaps) * math.log(x[1]) - x[1]
        return value, [gaps.sum() / x[1] - x[0], (gaps @ gaps - len(gaps)) / x[1] - 1]
