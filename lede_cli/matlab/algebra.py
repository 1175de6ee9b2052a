"""The matrix operators `*`, `\\` and `^`, on arrays of doubles."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.budget import allocate, spend
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import RUNNING
from lede_cli.matlab.unknown import Unknown

_PRODUCTS_PER_STEP = 10_000
_EPSILON = float(np.finfo(float).eps)


def mismatch(symbol: str, a: Array, b: Array) -> MatlabError:
    first, second = ("x".join(map(str, array.shape)) for array in (a, b))
    return MatlabError(f"the sizes {first} and {second} do not fit the operator {symbol}", "MATLAB:dimagree")


def product(a: Array, b: Array) -> Array:
    if a.ndim > 2 or b.ndim > 2 or a.shape[1] != len(b):
        raise mismatch("*", a, b)
    if (work := (a.size or len(a)) * b.shape[1]) > _PRODUCTS_PER_STEP:
        allocate((len(a), b.shape[1]))
        spend(work // _PRODUCTS_PER_STEP)
    return a @ b


def solution(a: Array, b: Array) -> Array:
    """`a \\ b`"""
    if a.ndim > 2 or b.ndim > 2 or len(a) != len(b):
        raise mismatch("\\ or /", a, b)
    allocate(shape := (a.shape[1], b.shape[1]))
    spend(10 + a.size * (min(a.shape) + b.shape[1]) // _PRODUCTS_PER_STEP)
    if not a.size or not b.size:
        return np.zeros(shape)
    if len(a) != a.shape[1]:
        return _least_squares(a, b) if np.isfinite(a).all() else np.full(shape, np.nan)
    try:
        x = np.linalg.solve(a, b)
    except np.linalg.LinAlgError:
        from scipy.linalg import lu_factor, lu_solve

        _warn("the matrix is singular to working precision")
        return lu_solve(lu_factor(a, check_finite=False), b, check_finite=False)
    if abs(x).max() * abs(a).max() * 100 * _EPSILON > abs(b).max():
        _warn("the matrix is close to singular or badly scaled, so the result may be inaccurate")
    return x


def _least_squares(a: Array, b: Array) -> Array:
    """If many solutions fit, MATLAB gives the one with the most zeros that pivoted QR finds."""
    from scipy.linalg import qr, solve_triangular

    q, r, order = qr(a, mode="economic", pivoting=True)
    pivots = abs(r.diagonal())
    rank = int((pivots > max(a.shape) * _EPSILON * pivots[0]).sum())
    if rank < min(a.shape):
        _warn(f"the matrix is rank deficient, with rank {rank}")
    x = np.zeros((a.shape[1], b.shape[1]), np.result_type(a, b))
    if rank:
        x[order[:rank]] = solve_triangular(r[:rank, :rank], q[:, :rank].conj().T @ b, check_finite=False)
    return x


def power(a: Array, b: Array) -> Array:
    """`a ^ b`, where one is a matrix."""
    matrix, scalar = (a, b) if b.size == 1 else (b, a)
    if scalar.size != 1 or matrix.ndim > 2 or len(matrix) != matrix.shape[1]:
        raise MatlabError("^ needs a square matrix and a scalar; for each element's power use .^")
    number = scalar.item()
    spend(10 + 10 * len(matrix) ** 3 // _PRODUCTS_PER_STEP)
    if not matrix.size:
        return matrix
    if matrix is a and isinstance(number, float) and number.is_integer():
        return np.linalg.matrix_power(solution(a, np.eye(len(a))) if number < 0 else a, abs(int(number)))
    if not (np.isfinite(matrix).all() and np.isfinite(number)):
        return np.full(matrix.shape, np.nan)
    roots, vectors = np.linalg.eig(matrix)
    if np.linalg.cond(vectors) > 1e7:
        raise Unknown("^", "lede cannot compute for a matrix that lacks a full set of eigenvectors")
    powers = roots.astype(complex) ** number if matrix is a else complex(number) ** roots
    result = vectors * powers @ np.linalg.inv(vectors)
    is_real = np.isrealobj(a) and np.isrealobj(b) and abs(result.imag).max() <= 1e-12 * abs(result).max()
    return result.real if is_real else result


def _warn(message: str) -> None:
    if runtime := RUNNING.get():
        runtime.warn(message)
