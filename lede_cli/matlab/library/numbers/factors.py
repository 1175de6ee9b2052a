"""Eigenvalues, and the factorisations of a matrix."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import matrix, split_words, square, unsupported, vector
from lede_cli.matlab.library.numbers.linear_algebra import charged, finite
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int, as_numbers, as_text, is_text

FUNCTIONS = Library()
_REGIONS = {
    "lhp": lambda roots: roots.real < 0,
    "rhp": lambda roots: roots.real > 0,
    "udi": lambda roots: np.abs(roots) < 1,
    "udo": lambda roots: np.abs(roots) > 1,
}


def _is_hermitian(array: Array) -> bool:
    return np.array_equal(array, array.conj().T)


def _cholesky(array: Array) -> Array | None:
    """The lower factor, from the lower triangle."""
    try:
        factor = np.linalg.cholesky(array)
    except np.linalg.LinAlgError:
        return None
    return None if np.isnan(factor).any() else factor


def _generalised(a: Array, b: Array) -> tuple[Array, Array]:
    import scipy.linalg

    if _is_hermitian(a) and _is_hermitian(b) and _cholesky(b) is not None:
        return scipy.linalg.eigh(a, b)
    (tops, bottoms), vectors = scipy.linalg.eig(a, b, homogeneous_eigvals=True)
    roots = np.where(bottoms == 0, tops.real / bottoms.real, tops / bottoms)
    return roots, vectors / (np.abs(vectors.real) + np.abs(vectors.imag)).max(0)


@FUNCTIONS.add("eig", call=True)
def eig(call: Call, value: Value, *options: Value) -> Value:
    others, words = split_words("eig", options, ("vector", "matrix", "balance"))
    array = charged(call, finite(square(value)))
    if not array.size:
        return array, array
    if others:
        roots, vectors = _generalised(array, finite(square(*others)))
    else:
        roots, vectors = np.linalg.eigh(array) if _is_hermitian(array) else np.linalg.eig(array)
    if call.nargout < 2:
        return np.diag(roots) if "matrix" in words else roots
    if call.nargout < 3:
        return vectors, roots if "vector" in words else np.diag(roots)
    if others:
        raise unsupported("the left eigenvectors of a pair of matrices")
    left = np.linalg.inv(vectors).conj().T
    return vectors, roots if "vector" in words else np.diag(roots), left / np.linalg.norm(left, axis=0)


@FUNCTIONS.add("chol", call=True)
def chol(call: Call, value: Value, *options: Value) -> tuple[Array, int]:
    others, words = split_words("chol", options, ("lower", "upper"))
    if others:
        raise MatlabError("chol takes one matrix")
    array = charged(call, square(value) if "lower" in words else square(value).conj().T)
    size = len(array)
    while (factor := _cholesky(array[:size, :size])) is None:
        if call.nargout < 2:
            raise MatlabError("chol needs a positive definite matrix", "MATLAB:posdef")
        size -= 1
        charged(call, array)
    return factor if "lower" in words else factor.conj().T, 0 if size == len(array) else size + 1


@FUNCTIONS.add("lu", call=True)
def lu(call: Call, value: Value, form: Value = "matrix") -> Value:
    import scipy.linalg

    _, words = split_words("lu", [as_text(form)], ("vector", "matrix"))
    call.runtime.allocate(len(matrix(value)), len(matrix(value)))
    order, lower, upper = scipy.linalg.lu(charged(call, matrix(value)))
    if call.nargout < 2:
        packed = np.zeros_like(matrix(value))
        packed[: len(upper)] = upper
        packed[:, : len(upper)] += np.tril(lower, -1)
        return packed
    if call.nargout == 2:
        return order @ lower, upper
    return lower, upper, order.argmax(0)[None] + 1.0 if "vector" in words else order.T


def _is_economical(name: str, options: tuple[Value, ...], allowed: tuple[str, ...]) -> bool:
    others, words = split_words(name, options, ("econ", *allowed))
    if any(type(other) is not float or other for other in others):
        raise unsupported(f"{name} of two matrices")
    return bool(others) or "econ" in words


@FUNCTIONS.add("qr", call=True)
def qr(call: Call, value: Value, *options: Value) -> Value:
    array, is_economical = charged(call, matrix(value)), _is_economical("qr", options, ("vector", "matrix"))
    call.runtime.allocate(len(array), min(array.shape) if is_economical else len(array))
    if call.nargout < 3:
        orthogonal, upper = np.linalg.qr(array, "reduced" if is_economical else "complete")
        return upper if call.nargout < 2 else (orthogonal, upper)
    import scipy.linalg

    orthogonal, upper, order = scipy.linalg.qr(array, mode="economic" if is_economical else "full", pivoting=True)
    is_listed = any(not is_text(option) or as_text(option) == "vector" for option in options)
    return orthogonal, upper, order[None] + 1.0 if is_listed else np.eye(len(order))[:, order]


@FUNCTIONS.add("svd", call=True)
def svd(call: Call, value: Value, *options: Value) -> Value:
    array, is_economical = charged(call, finite(matrix(value))), _is_economical("svd", options, ())
    if call.nargout < 2:
        return np.linalg.svd(array, compute_uv=False)
    if is_economical and not is_text(options[0]):
        is_economical = array.shape[0] > array.shape[1]
    call.runtime.allocate(max(array.shape), min(array.shape) if is_economical else max(array.shape))
    left, sizes, right = np.linalg.svd(array, full_matrices=not is_economical)
    middle = np.zeros((left.shape[1], len(right)))
    np.fill_diagonal(middle, sizes)
    return left, middle, right.conj().T


@FUNCTIONS.add("schur", call=True)
def schur(call: Call, value: Value, form: Value = "real") -> Value:
    import scipy.linalg

    _, words = split_words("schur", [as_text(form)], ("real", "complex"))
    triangle, basis = scipy.linalg.schur(charged(call, finite(square(value))))
    if "complex" in words and triangle.dtype.kind != "c":
        triangle, basis = scipy.linalg.rsf2csf(triangle, basis)
    return triangle if call.nargout < 2 else (basis, triangle)


@FUNCTIONS.add("qz", call=True)
def qz(call: Call, first: Value, second: Value, form: Value = "complex") -> Value:
    import scipy.linalg

    (output,) = split_words("qz", [as_text(form)], ("real", "complex"))[1]
    pair = charged(call, finite(square(first))), finite(square(second))
    a, b, left, right = scipy.linalg.qz(*pair, output="real")
    if output == "complex" and np.tril(a, -1).any():
        a, b, left, right = scipy.linalg.qz(*pair, output="complex")
    if call.nargout < 5:
        return a, b, left.conj().T, right
    return a, b, left.conj().T, right, right @ _generalised(a, b)[1]


@FUNCTIONS.add("ordeig")
def ordeig(first: Value, second: Value = None) -> Array:
    a = square(first)
    b = np.eye(len(a)) if second is None else square(second)
    tops, bottoms = np.diag(a), np.diag(b)
    roots = np.where(bottoms == 0, np.abs(tops) / 0.0, tops / bottoms).astype(complex)
    for start in np.flatnonzero(np.diag(a, -1)):
        block = slice(start, start + 2)
        roots[block] = np.linalg.eigvals(np.linalg.solve(b[block, block], a[block, block]))
    return roots


def _selected(choice: Value, roots: Array) -> Array:
    if is_text(choice):
        (region,) = split_words("ordqz", [choice], _REGIONS)[1]
        return _REGIONS[region](roots)
    if len(np.unique(marks := vector(choice))) > 2:
        raise unsupported("reordering into more than two clusters")
    return marks > marks.min()


@FUNCTIONS.add("ordqz", call=True)
def ordqz(call: Call, first: Value, second: Value, left: Value, right: Value, choice: Value) -> Value:
    from scipy.linalg import get_lapack_funcs

    factors = [charged(call, square(first)), square(second), square(left).conj().T, square(right)]
    reorder = get_lapack_funcs("tgsen", factors)
    result = reorder(
        _selected(choice, ordeig(first, second)), *factors, ijob=0, lwork=4 * len(factors[0]) + 16, liwork=1
    )
    if result[-1]:
        raise MatlabError("ordqz could not reorder the eigenvalues")
    return result[0], result[1], result[-7].conj().T, result[-6]


@FUNCTIONS.add("ordschur", call=True)
def ordschur(call: Call, basis: Value, triangle: Value, choice: Value) -> Value:
    from scipy.linalg import get_lapack_funcs

    factors = [charged(call, square(triangle)), square(basis)]
    result = get_lapack_funcs("trsen", factors)(_selected(choice, ordeig(triangle)), *factors, job="N")
    if result[-1]:
        raise MatlabError("ordschur could not reorder the eigenvalues")
    return result[1], result[0]


@FUNCTIONS.add("eigs", call=True)
def eigs(call: Call, value: Value, count: Value = 6.0, which: Value = "largestabs") -> Value:
    """All the eigenvalues are found, and the wanted ones are kept."""
    if not isinstance(value, np.ndarray | float) or not isinstance(count, float):
        raise unsupported("eigs of a function, or of two matrices")
    vectors, diagonal = map(as_numbers, call.runtime.call("eig", [value], 2))
    roots = np.diag(diagonal)
    if is_text(which):
        keys = {"largestabs": -abs(roots), "smallestabs": abs(roots), "largestreal": -roots.real}
        keys |= {"smallestreal": roots.real, "lm": -abs(roots), "sm": abs(roots), "lr": -roots.real, "sr": roots.real}
        key = keys[as_text(which).lower()]
    else:
        key = abs(roots - as_float(which))
    chosen = np.argsort(key, kind="stable")[: as_int(count)]
    return (vectors[:, chosen], np.diag(roots[chosen]), 0.0) if call.nargout > 1 else roots[chosen]
