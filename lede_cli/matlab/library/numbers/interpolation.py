"""Values between the points of a grid."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import broadcast, is_vector, matrix, reals, split_words, vector
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int, as_numbers, is_text, settled

FUNCTIONS = Library()


def _ordered(points: Array, values: Array) -> tuple[Array, Array]:
    if len(points) != len(values) or len(points) < 2:
        raise MatlabError("interpolation needs two or more points, and a value for each")
    order = np.argsort(points)
    if not (np.diff(points[order]) > 0).all():
        raise MatlabError("the points of an interpolation must be distinct")
    return points[order], values[order]


def _intervals(grid: Array, queries: Array) -> tuple[Array, Array]:
    """The interval that each falls in or beyond, and how far along it."""
    interval = np.clip(np.searchsorted(grid, queries, "right") - 1, 0, len(grid) - 2)
    return interval, (queries - grid[interval]) / (grid[interval + 1] - grid[interval])


def _interpolated(grid: Array, values: Array, queries: Array, method: str) -> Array:
    """`values` has a row for each point."""
    if method in ("spline", "pchip"):
        from scipy.interpolate import CubicSpline, PchipInterpolator

        return (CubicSpline if method == "spline" else PchipInterpolator)(grid, values)(queries)
    interval, share = _intervals(grid, queries)
    below, above, share = values[interval], values[interval + 1], share[:, None]
    if method == "linear":
        return np.where(share == 0, below, np.where(share == 1, above, below + share * (above - below)))
    takes_above = {"nearest": share >= 0.5, "previous": share >= 1, "next": share > 0}[method]
    has_none = np.isnan(share) | ((share < 0) & (method == "previous")) | ((share > 1) & (method == "next"))
    return np.where(has_none, np.nan, np.where(takes_above, above, below))


@FUNCTIONS.add("interp1", call=True)
def interp1(call: Call, first: Value, second: Value, *others: Value) -> Array:
    if not others or is_text(others[0]):
        count = matrix(first).size if is_vector(matrix(first)) else len(matrix(first))
        first, second, others = np.arange(1.0, count + 1)[None], first, (second, *others)
    methods = ("linear", "nearest", "previous", "next", "spline", "pchip")
    fill, words = split_words("interp1", others[1:], (*methods, "extrap"))
    method = next((word for word in methods if word in words), "linear")
    table, queries = matrix(second), reals(others[0])
    grid, values = _ordered(vector(first), table.reshape(-1, 1) if is_vector(table) else table)
    call.runtime.allocate(queries.size, values.shape[1])
    found = _interpolated(grid, values, flat := queries.ravel(), method)
    if fill or not words & {"extrap", "spline", "pchip"}:
        found[(flat < grid[0]) | (flat > grid[-1])] = as_float(*fill) if fill else math.nan
    if is_vector(table):
        return found.reshape(queries.shape)
    return found if is_vector(queries) else found.reshape(*queries.shape, -1)


@FUNCTIONS.add("interp2", call=True)
def interp2(call: Call, *arguments: Value) -> Array:
    given, words = split_words("interp2", arguments, ("linear", "nearest", "spline"))
    if len(given) < 5:
        rows, columns = matrix(given[0]).shape
        given = [np.arange(1.0, columns + 1)[None], np.arange(1.0, rows + 1)[None], *given]
    x, y, table, query_x, query_y, *fill = map(matrix, given)
    ys, table = _ordered(y.ravel() if is_vector(y) else y[:, 0], table)
    xs, table = _ordered(x.ravel() if is_vector(x) else x[0], table.T)
    query_x, query_y = broadcast(query_x, query_y, runtime=call.runtime)
    (i, s), (j, t) = _intervals(xs, query_x), _intervals(ys, query_y)
    if "spline" in words:
        from scipy.interpolate import NdBSpline, make_interp_spline

        across = make_interp_spline(xs, table, min(3, len(xs) - 1))
        down = make_interp_spline(ys, across.c.T, min(3, len(ys) - 1))
        found = NdBSpline((across.t, down.t), down.c.T, (across.k, down.k))(np.stack([query_x, query_y], -1))
    elif "nearest" in words:
        found = table[i + (s >= 0.5), j + (t >= 0.5)]
    else:
        near, far = ((1 - s) * table[i, row] + s * table[i + 1, row] for row in (j, j + 1))
        found = (1 - t) * near + t * far
    if "spline" in words and not fill:
        return found
    return np.where((s >= 0) & (s <= 1) & (t >= 0) & (t <= 1), found, as_float(*fill) if fill else math.nan)


def _add_piecewise(name: str) -> None:
    @FUNCTIONS.add(name)
    def piecewise(points: Value, heights: Value, queries: Value = None) -> Value:
        from scipy.interpolate import CubicSpline, PchipInterpolator

        table = matrix(heights)
        values, ends = table.reshape(-1, 1) if is_vector(table) else table.T, None
        if name == "spline" and len(values) == len(vector(points)) + 2:
            values, ends = values[1:-1], ((1, values[0]), (1, values[-1]))
        grid, values = _ordered(vector(points), values)
        curve = (
            PchipInterpolator(grid, values) if name == "pchip" else CubicSpline(grid, values, 0, ends or "not-a-knot")
        )
        pieces = {
            "form": "pp",
            "breaks": grid[None],
            "coefs": settled(curve.c.reshape(4, -1).T),
            "pieces": len(grid) - 1.0,
            "order": 4.0,
            "dim": float(values.shape[1]),
        }
        return pieces if queries is None else ppval(pieces, queries)


_add_piecewise("spline")
_add_piecewise("pchip")


@FUNCTIONS.add("ppval")
def ppval(pieces: Value, points: Value) -> Array:
    grid, queries, count = vector(pieces["breaks"]), reals(points), as_int(pieces["dim"])
    interval, _ = _intervals(grid, flat := queries.ravel())
    coefficients = as_numbers(pieces["coefs"]).reshape(len(grid) - 1, count, -1)[interval]
    found = np.zeros((count, len(flat)))
    for term in coefficients.T:
        found = found * (flat - grid[interval]) + term
    return (
        found.reshape(queries.shape)
        if count == 1
        else found
        if is_vector(queries)
        else found.reshape(-1, *queries.shape)
    )
