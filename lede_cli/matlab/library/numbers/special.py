"""The error, gamma, beta and Bessel functions, and counting."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import broadcast, reals, split_words, vector, whole_numbers
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int

FUNCTIONS = Library()


def special() -> Any:
    import scipy.special

    return scipy.special


def erfc(x: Array) -> Array:
    """A few numbers are not worth the import of scipy."""
    return np.reshape([math.erfc(number) for number in x.flat], x.shape) if x.size < 50 else special().erfc(x)


def _add_single(name: str, of_float: Callable[[float], float] | None = None) -> None:
    @FUNCTIONS.add(name)
    def single(x: Value) -> Value:
        if name == "gammaln" and (reals(x) < 0).any():
            raise MatlabError("gammaln needs numbers that are not negative")
        if of_float and type(x) is float:
            try:
                return of_float(x)
            except (ValueError, OverflowError):
                pass  # The answer is infinite, which the general way handles.
        found = getattr(special(), name)(numbers := reals(x))
        return np.where((numbers < 0) & (numbers % 1 == 0), np.inf, found) if name == "gamma" else found


_add_single("erf", math.erf)
_add_single("erfc", math.erfc)
_add_single("gamma", math.gamma)
_add_single("gammaln", math.lgamma)
for _name in ("erfcx", "erfinv", "erfcinv"):
    _add_single(_name)
FUNCTIONS["lgamma"] = FUNCTIONS["gammaln"]


def _add_general(name: str, order: tuple[int, ...], lower: str, upper: str = "") -> None:
    """`order` puts MATLAB's arguments in scipy's order. `upper` is the function for the other tail."""

    @FUNCTIONS.add(name, call=True)
    def general(call: Call, *arguments: Value) -> Array:
        numbers, words = split_words(name, arguments, ("lower", "upper") if upper else ())
        if len(numbers) != len(order):
            raise TypeError(f"{name} takes {len(order)} numbers")
        expanded = broadcast(*[reals(numbers[position]) for position in order], runtime=call.runtime)
        if name.startswith("bessel") and (expanded[1] < 0).any():
            expanded = [expanded[0], expanded[1] + 0j]
        return getattr(special(), upper if "upper" in words else lower)(*expanded)


_add_general("beta", (0, 1), "beta")
_add_general("betaln", (0, 1), "betaln")
_add_general("gammainc", (1, 0), "gammainc", "gammaincc")
_add_general("gammaincinv", (1, 0), "gammaincinv", "gammainccinv")
_add_general("betainc", (1, 2, 0), "betainc", "betaincc")
_add_general("betaincinv", (1, 2, 0), "betaincinv", "betainccinv")
for _letter in "ijky":
    _add_general(f"bessel{_letter}", (0, 1), f"{_letter}v")


@FUNCTIONS.add("psi")
def psi(first: Value, second: Value = None) -> Array:
    return special().psi(reals(first)) if second is None else special().polygamma(as_int(first), reals(second))


@FUNCTIONS.add("expint")
def expint(x: Value) -> Array:
    return special().exp1(reals(x) + 0j if (reals(x) < 0).any() else reals(x))


@FUNCTIONS.add("lambertw")
def lambertw(first: Value, second: Value = None) -> Array:
    return special().lambertw(reals(first)) if second is None else special().lambertw(reals(second), as_int(first))


@FUNCTIONS.add("factorial")
def factorial(value: Value) -> Array:
    if min(numbers := whole_numbers(value), default=0) < 0:
        raise MatlabError("factorial needs numbers that are not negative")
    found = [float(math.factorial(number)) if number <= 170 else math.inf for number in numbers]
    return np.reshape(found, reals(value).shape, order="F")


@FUNCTIONS.add("nchoosek", call=True)
def nchoosek(call: Call, value: Value, count: Value) -> Value:
    items, chosen = vector(value), as_int(count)
    total = as_int(value) if len(items) == 1 else len(items)
    if chosen < 0 or (len(items) == 1 and chosen > total):
        raise MatlabError("nchoosek needs a count between 0 and n")
    fewer = min(chosen, total - chosen)
    ways = math.inf if fewer > 1100 or (exact := math.comb(total, chosen)) >= 2**1023 else float(exact)
    if len(items) == 1:
        return ways
    call.runtime.allocate(ways, chosen)
    return np.array(list(itertools.combinations(items, chosen))).reshape(int(ways), chosen)


@FUNCTIONS.add("perms", call=True)
def perms(call: Call, value: Value) -> Array:
    items = vector(value)
    call.runtime.allocate(factorial(float(len(items))).item(), len(items))
    return np.array(list(itertools.permutations(items[::-1])))


@FUNCTIONS.add("primes", call=True)
def primes(call: Call, limit: Value) -> Array:
    call.runtime.allocate(size := max(math.floor(as_float(limit)) + 1, 0))
    is_prime = np.arange(size) > 1
    for number in range(2, math.isqrt(size) + 1):
        is_prime[number * number :: number] = False
    return np.flatnonzero(is_prime)[None]


@FUNCTIONS.add("isprime", call=True)
def isprime(call: Call, value: Value) -> Array:
    numbers = whole_numbers(value)
    divisors = primes(call, math.sqrt(max([*numbers, 0])))
    found = [number > 1 and bool((number % divisors[divisors < number]).all()) for number in numbers]
    return np.array(found, bool).reshape(reals(value).shape, order="F")
