"""Interpolation on a grid of any number of dimensions."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.budget import allocate, spend
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import is_vector, reals, split_words, unsupported, vector
from lede_cli.matlab.runtime import Library
from lede_cli.matlab.values import Cell, Object, Value, as_float, as_text, is_text, settled

FUNCTIONS = Library()


def _axes_and_table(given: Sequence[Value]) -> tuple[list[Array], Array]:
    """From the values alone, or after a cell of vectors, vectors or the arrays of `ndgrid`."""
    *grids, values = given
    table = reals(values)
    table = table.ravel() if is_vector(table) else table
    grids = grids[0].flat() if grids and isinstance(grids[0], Cell) else grids
    axes = [np.arange(1.0, size + 1) for size in table.shape] if not grids else []
    for axis, grid in enumerate(map(reals, grids)):
        axes.append(grid.ravel() if is_vector(grid) else np.moveaxis(grid, axis, 0).reshape(grid.shape[axis], -1)[:, 0])
    if tuple(map(len, axes)) != table.shape:
        raise unsupported("interpolation with a grid whose size is not that of the values")
    if not all(len(axis) > 1 and (np.diff(axis) > 0).all() for axis in axes):
        raise unsupported("interpolation on a grid that does not increase")
    return axes, table


def _crossed(vectors: Sequence[Value]) -> Sequence[Array]:
    allocate([len(vector(each)) for each in vectors])
    return np.meshgrid(*map(vector, vectors), indexing="ij")


def _interpolated(axes: Sequence[Array], table: Array, queries: Sequence[Array], method: str, fill: Value) -> Array:
    """With no `fill`, the method goes on beyond the grid."""
    from scipy import interpolate

    points = np.stack(queries, -1)
    spend(100 + (points.size + table.size) // 10)
    if method == "spline":
        knots, degrees = [], tuple(min(3, len(axis) - 1) for axis in axes)
        for number, axis in enumerate(axes):
            curve = interpolate.make_interp_spline(axis, table, degrees[number], axis=number)
            table = np.moveaxis(curve.c, 0, number)
            knots.append(curve.t)
        found = interpolate.NdBSpline(tuple(knots), table, degrees)(points)
    elif method == "pchip" and len(axes) == 1:
        found = interpolate.PchipInterpolator(axes[0], table)(queries[0])
    elif method == "linear":
        found = interpolate.RegularGridInterpolator(axes, table, bounds_error=False, fill_value=None)(points)
    else:
        raise unsupported(f"the method '{method}' on this grid")
    is_outside = ((points < [axis[0] for axis in axes]) | (points > [axis[-1] for axis in axes])).any(-1)
    return found if fill is None else np.where(is_outside, fill, found)


@FUNCTIONS.add("interpn")
def interpn(*arguments: Value) -> Array:
    given, words = split_words("interpn", arguments, ("linear", "spline"))
    fill = None if "spline" in words else math.nan
    if words and not is_text(arguments[-1]):
        fill = as_float(given.pop())
    has_grid = len(given) % 2 == 1 and len(given) != reals(given[0]).ndim + 1
    has_grid |= len(given) == 3 and is_vector(reals(given[0]))
    count = len(given) // 2 + 1 if has_grid else 1
    axes, table = _axes_and_table(given[:count])
    queries: Sequence[Array] = [reals(each) for each in given[count:]]
    if len(queries) != len(axes) or (len(given) == 2 and queries[0].size == 1):
        raise unsupported("interpn that refines a grid")
    if len({query.shape for query in queries}) > 1:
        if not all(query.size == max(query.shape) for query in queries):
            raise MatlabError("the points must be arrays of one size, or vectors")
        queries = _crossed(queries)
    return _interpolated(axes, table, queries, min(words, default="linear"), fill)


@FUNCTIONS.add("interp3")
def interp3(*arguments: Value) -> Array:
    """As `interpn`, but the first two axes are laid out as by `meshgrid`."""
    x, y, z, table, at_x, at_y, at_z, *options = arguments
    return interpn(y, x, z, table, at_y, at_x, at_z, *options)


class Interpolant(Object):
    class_name = "griddedInterpolant"

    def __init__(self, axes: Sequence[Array], table: Array, method: str, beyond: str) -> None:
        self.axes, self.table, self.method, self.beyond = axes, table, method, beyond

    def element(self, subscripts: Sequence[Value]) -> Value:
        if isinstance(subscripts[0], Cell):
            queries = _crossed(subscripts[0].flat())
        elif len(subscripts) < len(self.axes):
            queries = list(reals(*subscripts).T)
        else:
            queries = [reals(each) for each in subscripts]
        if self.beyond == "nearest":
            queries = [np.clip(query, axis[0], axis[-1]) for query, axis in zip(queries, self.axes, strict=True)]
        fill = math.nan if self.beyond == "none" else None
        return settled(_interpolated(self.axes, self.table, queries, self.method, fill))

    def field(self, name: str) -> Value:
        fields = {"Values": settled(self.table), "Method": self.method, "ExtrapolationMethod": self.beyond}
        return fields[name] if name in fields else super().field(name)

    def with_field(self, name: str, value: Value) -> Object:
        if name != "Values":
            return super().with_field(name, value)
        return Interpolant(*_axes_and_table([*(axis[None] for axis in self.axes), value]), self.method, self.beyond)


@FUNCTIONS.add("griddedInterpolant")
def gridded_interpolant(*arguments: Value) -> Interpolant:
    words = [as_text(each).lower() for each in arguments if is_text(each)] or ["linear"]
    if words[-1] not in (words[0], "nearest", "none"):
        raise unsupported(f"'{words[-1]}' extrapolation of a '{words[0]}' interpolant")
    return Interpolant(*_axes_and_table([each for each in arguments if not is_text(each)]), words[0], words[-1])
