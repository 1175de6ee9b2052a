"""The primitive operations of a routine, on floats and on arrays, and the functions written with them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

Function = Callable[..., Any]


def _special(name: str) -> Function:
    def function(*arguments: Any) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(*arguments)

    return function


def _elementwise(function: Callable[[float], float]) -> Function:
    """For functions that `math` has and numpy lacks: importing scipy.special costs more than most runs."""
    on_array = np.vectorize(function, otypes=[float])
    return lambda x: on_array(x) if np.ndim(x) else np.float64(function(x))


def _normcdf(x: float) -> float:
    return math.erfc(-x / math.sqrt(2)) / 2


def _comparison(compare: Function) -> Function:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b) * 1.0)[()]


_ARITHMETIC: dict[str, Function] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
}
_ELEMENTARY = ("exp", "log", "sqrt", "cbrt", "sin", "cos", "tan", "asin", "acos", "atan")
_HYPERBOLIC = ("sinh", "cosh", "tanh", "asinh", "acosh", "atanh")

# These follow IEEE rules: outside a function's domain the result is NaN or infinite.
ON_ARRAYS: dict[str, Function] = {
    **_ARITHMETIC,
    **{name: getattr(np, name) for name in (*_ELEMENTARY, *_HYPERBOLIC, "pow", "sign")},
    "div": np.divide,
    "max": np.maximum,
    "min": np.minimum,
    "lt": _comparison(operator.lt),
    "le": _comparison(operator.le),
    "eq": _comparison(operator.eq),
    "ne": _comparison(operator.ne),
    # A product that is 0 when its first factor is, even if the second is infinite.
    "gate": lambda a, b: np.where(a == 0, 0.0, a * b)[()],
    "erf": _elementwise(math.erf),
    "erfc": _elementwise(math.erfc),
    "normcdf": _elementwise(_normcdf),
    "norminv": _special("ndtri"),
    "gamma": _special("gamma"),
    "loggamma": _special("gammaln"),
    "polygamma": _special("polygamma"),
}

# Several times faster on floats, but these raise outside their domain.
ON_FLOATS: dict[str, Function] = {
    **ON_ARRAYS,
    **_ARITHMETIC,
    **{name: getattr(math, name) for name in (*_ELEMENTARY, *_HYPERBOLIC, "pow", "erf", "erfc")},
    "gate": lambda a, b: a * b if a else 0.0,
    "normcdf": _normcdf,
}

KINKS = frozenset({"abs", "sign", "max", "min", "lt", "le", "eq", "ne"})


def apply(operation: str, *arguments: float) -> float:
    try:
        return float(ON_FLOATS[operation](*arguments))
    except (ArithmeticError, ValueError):
        with np.errstate(all="ignore"):
            return float(ON_ARRAYS[operation](*map(np.float64, arguments)))


def _normpdf(f: Function, z: Any) -> Any:
    return f("exp", -f("pow", z, 2) / 2) / math.sqrt(math.tau)


def _weibull(f: Function, z: Any, shape: Any) -> Any:
    return shape * f("pow", z, shape - 1) * f("exp", -f("pow", z, shape))


def _primitive(name: str) -> Function:
    return lambda f, x: f(name, x)


# Each takes `f`, which applies a primitive by name, so one definition serves numbers and sympy alike.
BUILT_IN: dict[str, Function] = {
    **{name: _primitive(name) for name in (*_ELEMENTARY, *_HYPERBOLIC, "abs", "sign", "erf", "erfc")},
    "ln": _primitive("log"),
    "log10": lambda f, x: f("log", x) / math.log(10),
    "max": lambda f, a, b: f("max", a, b),
    "min": lambda f, a, b: f("min", a, b),
    "normcdf": lambda f, x, mu=0, sigma=1: f("normcdf", (x - mu) / sigma),
    "normpdf": lambda f, x, mu=0, sigma=1: _normpdf(f, (x - mu) / sigma) / sigma,
}

# MATLAB's own functions, which a model reaches through `external_function`.
EXTERNAL: dict[str, Function] = {
    "gamma": _primitive("gamma"),
    "gammaln": _primitive("loggamma"),
    "erfinv": lambda f, x: f("norminv", (x + 1) / 2) / math.sqrt(2),
    "norminv": lambda f, p, mu=0, sigma=1: mu + sigma * f("norminv", p),
    "logncdf": lambda f, x, mu=0, sigma=1: f("normcdf", (f("log", x) - mu) / sigma),
    "lognpdf": lambda f, x, mu=0, sigma=1: _normpdf(f, (f("log", x) - mu) / sigma) / (x * sigma),
    "logninv": lambda f, p, mu=0, sigma=1: f("exp", mu + sigma * f("norminv", p)),
    "expcdf": lambda f, x, mu=1: 1 - f("exp", -f("max", x, 0) / mu),
    "exppdf": lambda f, x, mu=1: f("le", 0, x) * f("exp", -x / mu) / mu,
    "expinv": lambda f, p, mu=1: -mu * f("log", 1 - p),
    "unifcdf": lambda f, x, a=0, b=1: f("min", f("max", (x - a) / (b - a), 0), 1),
    "unifpdf": lambda f, x, a=0, b=1: f("le", a, x) * f("le", x, b) / (b - a),
    # `abs` keeps the formula finite below 0, where it is multiplied by 0.
    "wblcdf": lambda f, x, a=1, b=1: f("le", 0, x) * (1 - f("exp", -f("pow", f("abs", x) / a, b))),
    "wblpdf": lambda f, x, a=1, b=1: f("le", 0, x) * _weibull(f, f("abs", x) / a, b) / a,
}
