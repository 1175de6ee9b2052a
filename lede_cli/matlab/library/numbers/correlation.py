"""Covariances, correlations and least squares."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    is_vector,
    matrix,
    named_options,
    split_words,
    unsupported,
    vector,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_text, is_text

FUNCTIONS = Library()


def _variables(call: Call, first: Value, second: Value = None) -> Array:
    """A column for each. Two arguments are two variables, whatever their shape."""
    if second is not None:
        if len(vector(first)) != len(vector(second)):
            raise MatlabError("the two samples must have the same size")
        return np.c_[vector(first), vector(second)]
    array = matrix(first)
    if is_vector(array) or array.shape == (0, 0):
        return array.reshape(-1, 1)
    call.runtime.allocate(array.shape[1], array.shape[1])
    return array


def _complete(array: Array) -> Array:
    return array[~np.isnan(array).any(1)]


def _centred(array: Array) -> Array:
    return array - array.sum(0) / len(array)


@FUNCTIONS.add("cov", call=True)
def cov(call: Call, value: Value, *options: Value) -> Array:
    others, words = split_words("cov", options, ("omitrows", "includenan"))
    is_biased = bool(others) and type(others[-1]) is float and others[-1] in (0, 1) and others.pop() == 1
    array = _variables(call, value, *others)
    deviations = _centred(_complete(array) if "omitrows" in words else array)
    count = len(deviations)
    return deviations.conj().T @ deviations / (count if is_biased or count < 2 else count - 1)


FUNCTIONS.add("nancov", call=True)(lambda call, *arguments: cov(call, *arguments, "omitrows"))


@FUNCTIONS.add("corrcov")
def corrcov(value: Value) -> tuple[Array, Array]:
    spreads = np.sqrt(np.diag(matrix(value)))
    return matrix(value) / np.outer(spreads, spreads), spreads


@FUNCTIONS.add("tiedrank")
def tiedrank(value: Value) -> Array:
    def ranks(line: Array) -> Array:
        _, groups, counts = np.unique(line, return_inverse=True, return_counts=True)
        return np.where(np.isnan(line), np.nan, (counts.cumsum() - (counts - 1) / 2)[groups])

    return np.apply_along_axis(ranks, int(len(matrix(value)) == 1), matrix(value))


def _correlations(a: Array, b: Array, rows: str, is_ranked: bool) -> tuple[Array, Array]:
    """With the number of observations behind each."""
    if rows == "pairwise":
        pairs = [[_correlations(x[:, None], y[:, None], "complete", is_ranked) for y in b.T] for x in a.T]
        return np.array(pairs)[:, :, 0, 0, 0], np.array(pairs)[:, :, 1, 0, 0]
    if rows == "complete":
        a, b = np.hsplit(_complete(np.c_[a, b]), [a.shape[1]])
    elif rows != "all":
        raise unsupported(f"'Rows', '{rows}'")
    a, b = (_centred(tiedrank(side) if is_ranked else side) for side in (a, b))
    found = a.conj().T @ b / np.sqrt(np.outer((np.abs(a) ** 2).sum(0), (np.abs(b) ** 2).sum(0)))
    return found / np.maximum(np.abs(found), 1), np.full(found.shape, float(len(a)))


def _correlated(call: Call, a: Array, b: Array, pairs: tuple[Value, ...]) -> Value:
    options = {name: as_text(text).lower() for name, text in named_options("corr", pairs, ("rows", "type")).items()}
    if (kind := options.get("type", "pearson")) not in ("pearson", "spearman"):
        raise unsupported(f"corr(..., 'Type', '{kind}')")
    if len(a) != len(b):
        raise MatlabError("the two samples must have the same number of rows")
    call.runtime.allocate(a.shape[1], b.shape[1])
    found, counts = _correlations(a, b, options.get("rows", "all"), kind == "spearman")
    if a is b:
        np.fill_diagonal(found, np.sign(np.diag(found)))
    if call.nargout < 2 or kind != "pearson":
        return found
    from scipy.special import betainc

    chances = betainc((counts - 2) / 2, 0.5, 1 - found**2)
    if a is b:
        np.fill_diagonal(chances, 1)
    return found, chances


@FUNCTIONS.add("corr", call=True)
def corr(call: Call, value: Value, *others: Value) -> Value:
    array = matrix(value)
    if others and not is_text(others[0]):
        return _correlated(call, array, matrix(others[0]).copy(), others[1:])
    return _correlated(call, array, array, others)


@FUNCTIONS.add("corrcoef", call=True)
def corrcoef(call: Call, value: Value, *others: Value) -> Value:
    array = _variables(call, value, *others[: len(others) % 2])
    return _correlated(call, array, array, others[len(others) % 2 :])


def _least_squares(regressors: Array, outcomes: Array) -> tuple[Array, Array]:
    """The coefficients, and the inverse of X'X."""
    if len(regressors) != len(outcomes):
        raise MatlabError("the outcome and the regressors must have the same number of rows")
    if np.linalg.matrix_rank(regressors / np.abs(regressors).max(0, initial=1e-300)) < regressors.shape[1]:
        raise unsupported("a regression on collinear columns")
    orthogonal, upper = np.linalg.qr(regressors)
    inverse = np.linalg.inv(upper)
    return np.linalg.solve(upper, orthogonal.T @ outcomes), inverse @ inverse.T


@FUNCTIONS.add("regress", call=True)
def regress(call: Call, outcome: Value, regressors: Value, level: Value = 0.05) -> Value:
    y, x = vector(outcome), matrix(regressors)
    if len(x) != len(y):
        raise MatlabError("the outcome and the regressors must have the same number of rows")
    is_used = ~np.isnan(np.c_[y, x]).any(1)
    slopes, inverse = _least_squares(x[is_used], y[is_used])
    if call.nargout < 2:
        return slopes
    from scipy.special import fdtrc, stdtrit

    errors, freedom = y - x @ slopes, is_used.sum() - len(slopes)
    squares = np.nansum(errors**2)
    variance, critical = squares / freedom, stdtrit(freedom, 1 - as_float(level) / 2)
    margins = critical * np.sqrt(variance * np.diag(inverse))
    unexplained = 1 - ((x @ inverse) * x).sum(1)
    error_margins = critical * np.sqrt((unexplained * squares - errors**2) / (freedom - 1))
    centre = y[is_used].mean()
    ratio = ((x[is_used] @ slopes - centre) ** 2).sum() / (len(slopes) - 1) / variance if len(slopes) > 1 else np.nan
    fit = [1 - squares / ((y[is_used] - centre) ** 2).sum(), ratio, fdtrc(len(slopes) - 1, freedom, ratio), variance]
    intervals = np.c_[slopes - margins, slopes + margins]
    return slopes, intervals, errors, np.c_[errors - error_margins, errors + error_margins], np.array([fit])


@FUNCTIONS.add("lscov")
def lscov(regressors: Value, outcomes: Value, weights: Value = None) -> Value:
    x, y = matrix(regressors), matrix(outcomes)
    if weights is not None and is_vector(matrix(weights)):
        x, y = (np.sqrt(vector(weights))[:, None] * side for side in (x, y))
    elif weights is not None:
        x, y = (np.linalg.solve(np.linalg.cholesky(matrix(weights)), side) for side in (x, y))
    slopes, inverse = _least_squares(x, y)
    variances = ((y - x @ slopes) ** 2).sum(0, keepdims=True) / (len(x) - len(slopes))
    return slopes, np.sqrt(np.diag(inverse)[:, None] * variances), variances, inverse * variances[0, 0]
