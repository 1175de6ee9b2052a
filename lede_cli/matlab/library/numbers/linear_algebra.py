"""Inverses, norms, ranks, functions of a matrix, and matrix equations."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import EPSILON, along, is_vector, matrix, split_words, square
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_numbers, as_text, is_text

FUNCTIONS = Library()


def charged(call: Call, array: Array) -> Array:
    """Counts the work of factorising it."""
    call.runtime.spend(array.size * min(array.shape) // 2000)
    return array


def finite(array: Array) -> Array:
    if not np.isfinite(array).all():
        raise MatlabError("the matrix must not contain NaN or Inf")
    return array


def _inverse(array: Array) -> tuple[Array, float]:
    """With the reciprocal of the condition number."""
    if not array.size:
        return array, math.inf
    try:
        inverse = np.linalg.inv(array)
    except np.linalg.LinAlgError:
        return np.full(array.shape, np.inf), 0.0
    return inverse, 0.0 if np.isinf(array).any() else float(1 / np.linalg.norm(array, 1) / np.linalg.norm(inverse, 1))


@FUNCTIONS.add("inv", call=True)
def inv(call: Call, value: Value) -> tuple[Array, float]:
    inverse, condition = _inverse(charged(call, square(value)))
    if condition < EPSILON and call.nargout < 2:
        call.runtime.warn("inv was given a matrix that is singular, or nearly so")
    return inverse, condition


FUNCTIONS.add("rcond", call=True)(lambda call, value: _inverse(charged(call, square(value)))[1])
FUNCTIONS.add("det", call=True)(lambda call, value: np.linalg.det(charged(call, square(value))))
FUNCTIONS.add("trace")(lambda value: np.trace(square(value)))


def _decomposed(call: Call, value: Value, tolerance: Value, is_full: bool = False) -> tuple[Array, Array, Array]:
    """The singular vectors, with only those singular values that count as more than zero."""
    array = charged(call, finite(matrix(value)))
    if is_full:
        call.runtime.allocate(max(array.shape), max(array.shape))
    left, sizes, right = np.linalg.svd(array, full_matrices=is_full)
    least = max(array.shape) * np.spacing(sizes.max(initial=0)) if tolerance is None else as_float(tolerance)
    return left, sizes[sizes > least], right.conj().T


@FUNCTIONS.add("rank", call=True)
def rank(call: Call, value: Value, tolerance: Value = None) -> int:
    return len(_decomposed(call, value, tolerance)[1])


@FUNCTIONS.add("pinv", call=True)
def pinv(call: Call, value: Value, tolerance: Value = None) -> Array:
    left, sizes, right = _decomposed(call, value, tolerance)
    return right[:, : len(sizes)] / sizes @ left[:, : len(sizes)].conj().T


@FUNCTIONS.add("null", call=True)
def null(call: Call, value: Value, tolerance: Value = None) -> Array:
    split_words("null", [tolerance], ())
    _, sizes, right = _decomposed(call, value, tolerance, is_full=True)
    return right[:, len(sizes) :]


@FUNCTIONS.add("orth", call=True)
def orth(call: Call, value: Value, tolerance: Value = None) -> Array:
    left, sizes, _ = _decomposed(call, value, tolerance)
    return left[:, : len(sizes)]


FUNCTIONS.add("lsqminnorm", call=True)(lambda call, a, b, tolerance=None: pinv(call, a, tolerance) @ matrix(b))
FUNCTIONS.add("linsolve", call=True)(lambda call, a, b: call.runtime.call("mldivide", [a, b])[0])


@FUNCTIONS.add("norm", call=True)
def norm(call: Call, value: Value, kind: Value = 2.0) -> float:
    array, (_, words) = matrix(value), split_words("norm", [kind], ("fro", "inf", "-inf"))
    if not array.size or "fro" in words:
        return float(np.linalg.norm(array))
    order = float(as_text(kind)) if is_text(kind) else as_float(kind)
    if is_vector(array):
        return math.hypot(*np.abs(array).flat) if order == 2 else float(np.linalg.norm(array.ravel(), order))
    if order not in (1, 2, math.inf):
        raise MatlabError("the norm of a matrix must be 1, 2, Inf or 'fro'")
    return float(np.linalg.norm(charged(call, array), order) if np.isfinite(array).all() else np.abs(array).max())


@FUNCTIONS.add("vecnorm")
def vecnorm(value: Value, order: Value = 2.0, dimension: Value = None) -> Array:
    array, axis = along(as_numbers(value), dimension)
    return np.linalg.norm(array, as_float(order), axis, keepdims=True)


@FUNCTIONS.add("cond", call=True)
def cond(call: Call, value: Value, kind: Value = 2.0) -> float:
    if is_text(kind) or as_float(kind) != 2:
        return norm(call, value, kind) * norm(call, _inverse(square(value))[0], kind)
    return float(np.linalg.cond(charged(call, finite(matrix(value))))) if matrix(value).size else 0.0


def _add_matrix_function(name: str) -> None:
    @FUNCTIONS.add(name, call=True)
    def of_matrix(call: Call, value: Value) -> Array:
        import warnings

        import scipy.linalg

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return getattr(scipy.linalg, name)(charged(call, finite(square(value))))


for _name in ("expm", "logm", "sqrtm"):
    _add_matrix_function(_name)


@FUNCTIONS.add("dlyap", call=True)
def dlyap(call: Call, transition: Value, constant: Value) -> Array:
    from scipy.linalg import solve_discrete_lyapunov

    roots = np.linalg.eigvals(charged(call, finite(square(transition))))
    if (np.abs(np.outer(roots, roots.conj()) - 1) < 1e-14).any():
        raise MatlabError("the Lyapunov equation has no unique solution")
    return solve_discrete_lyapunov(square(transition), square(constant))


@FUNCTIONS.add("sylvester", call=True)
def sylvester(call: Call, left: Value, right: Value, constant: Value) -> Array:
    from scipy.linalg import solve_sylvester

    a, b = charged(call, square(left)), charged(call, square(right))
    sums = np.abs(np.add.outer(np.linalg.eigvals(a), np.linalg.eigvals(b)))
    if sums.min() <= EPSILON * sums.max():
        raise MatlabError("the Sylvester equation has no unique solution")
    return solve_sylvester(a, b, matrix(constant))


FUNCTIONS.add("lyap", call=True)(lambda call, a, q: sylvester(call, a, square(a).conj().T, -square(q)))


@FUNCTIONS.add("issymmetric")
def issymmetric(value: Value) -> bool:
    return np.array_equal(matrix(value), matrix(value).T)


FUNCTIONS.add("ishermitian")(lambda value: np.array_equal(matrix(value), matrix(value).conj().T))
FUNCTIONS.add("istriu")(lambda value: not np.tril(matrix(value), -1).any())
FUNCTIONS.add("istril")(lambda value: not np.triu(matrix(value), 1).any())
FUNCTIONS.add("isdiag")(lambda value: not (np.triu(matrix(value), 1).any() or np.tril(matrix(value), -1).any()))


@FUNCTIONS.add("rref", call=True)
def rref(call: Call, value: Value, tolerance: Value = None) -> tuple[Array, Array]:
    array = charged(call, matrix(value)).copy()
    least = max(array.shape) * EPSILON * norm(call, array, math.inf) if tolerance is None else as_float(tolerance)
    pivots: list[int] = []
    for column in range(array.shape[1]):
        row = len(pivots)
        if np.abs(array[row:, column]).max(initial=0) <= least:
            array[row:, column] = 0
            continue
        largest = row + int(np.abs(array[row:, column]).argmax())
        array[[row, largest]] = array[[largest, row]]
        leading = array[row] / array[row, column]
        array -= np.outer(array[:, column], leading)
        array[row] = leading
        pivots.append(column)
    return array, np.array([pivots]) + 1.0
