"""Polynomials, as rows of coefficients with the highest power first."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import is_vector, matrix, oriented_like, square, vector
from lede_cli.matlab.library.numbers.linear_algebra import charged, finite
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int, as_numbers

FUNCTIONS = Library()


@FUNCTIONS.add("roots", call=True)
def roots(call: Call, value: Value) -> Array:
    if matrix(value).size and not is_vector(matrix(value)):
        raise MatlabError("roots needs a vector")
    call.runtime.allocate(size := matrix(value).size, size)
    call.runtime.spend(size**3 // 2000)
    return np.roots(finite(vector(value))) + 0.0


@FUNCTIONS.add("poly", call=True)
def poly(call: Call, value: Value) -> Array:
    zeros = vector(value) if is_vector(matrix(value)) else np.linalg.eigvals(charged(call, square(value)))
    return np.reshape(np.poly(zeros), (1, -1))


@FUNCTIONS.add("polyval")
def polyval(coefficients: Value, points: Value, fit: Value = None, scaling: Value = None) -> Array:
    centre, spread = (0, 1) if scaling is None else vector(scaling)
    x, terms = (as_numbers(points) - centre) / spread, vector(coefficients)
    total = np.full(x.shape, terms[0] if len(terms) else 0.0)
    for term in terms[1:]:
        total = total * x + term
    return total


@FUNCTIONS.add("polyfit", call=True)
def polyfit(call: Call, points: Value, values: Value, degree: Value) -> Value:
    x, y, terms = vector(points), vector(values), as_int(degree) + 1
    if len(x) != len(y):
        raise MatlabError("polyfit needs one value for each point")
    call.runtime.allocate(len(x), terms)
    scaling = np.array([x.mean(), x.std(ddof=1)] if call.nargout > 2 else [0, 1])
    powers = np.vander((x - scaling[0]) / scaling[1], terms)
    orthogonal, upper = np.linalg.qr(powers)
    coefficients = np.linalg.solve(upper, orthogonal.conj().T @ y)
    fit = {"R": upper, "df": float(len(x) - terms), "normr": float(np.linalg.norm(y - powers @ coefficients))}
    return coefficients[None], fit, scaling


@FUNCTIONS.add("polyder")
def polyder(value: Value) -> Array:
    slopes = np.trim_zeros(np.polyder(vector(value)), "f")
    return slopes[None] if slopes.size else np.zeros((1, 1))


@FUNCTIONS.add("polyint")
def polyint(value: Value, constant: Value = 0.0) -> Array:
    return np.polyint(vector(value), k=as_float(constant))[None]


@FUNCTIONS.add("deconv")
def deconv(dividend: Value, divisor: Value) -> tuple[Array, Array]:
    top, bottom = vector(dividend), vector(divisor)
    if len(bottom) > len(top):
        return np.zeros(1), matrix(dividend)
    quotient = np.polydiv(top, bottom)[0]
    remainder = top - np.convolve(quotient, bottom)
    return oriented_like(quotient, matrix(dividend)), oriented_like(remainder, matrix(dividend))
