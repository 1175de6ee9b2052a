"""A figure that a user's own code has drawn, as plain data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array

Colour = tuple[float, ...]
Limits = tuple[float, float]
MOST_AXES = 120
MOST_MARKS = 20_000
_LARGEST = 1e300
_FILLING_THE_FRAME = ("image", "contour", "bands")


class Style(NamedTuple):
    """`colour` is that of lines and edges. None, and an empty `dash` or `marker`, draw nothing. Sizes are in points."""

    colour: Colour | None = (0.0, 0.0, 0.0)
    dash: str = "-"
    width: float = 1.0
    marker: str = ""
    marker_size: float = 6.0
    fill: Colour | None = None
    opacity: float = 1.0


class Mark(NamedTuple):
    """One series. What `extra` holds depends on the kind.

    | kind | data | `extra` |
    | --- | --- | --- |
    | line, stairs, stem | vectors, with `z` for a line in space | |
    | scatter | vectors | areas, and perhaps shades or rows of red, green and blue |
    | area | `y` is the top | the bottom |
    | bars, barh | `x` is the place and `y` the end, whichever way they lie | starts, widths |
    | errors | vectors | lengths below and above |
    | patch | a column for each polygon | |
    | xline, yline | the one vector | |
    | contour, bands, surface, mesh, image | three matrices of one shape | levels, or one number for how many |
    """

    kind: str
    x: Array
    y: Array
    z: Array | None = None
    style: Style = Style()
    extra: tuple[Array, ...] = ()
    label: str = ""
    on_right: bool = False

    def reach(self, axis: str) -> list[Array]:
        """The values that must fit on the axis "x", "y" or "z"."""
        x, y = [self.x], [self.y]
        if self.kind in ("bars", "barh"):
            x, y = [self.x - self.extra[1] / 2, self.x + self.extra[1] / 2], [self.y, self.extra[0]]
        elif self.kind == "area":
            y.append(self.extra[0])
        elif self.kind == "stem":
            y.append(np.zeros(1))
        elif self.kind == "errors":
            y = [self.y - self.extra[0], self.y + self.extra[1]]
        elif self.kind == "image":
            x, y = ([_with_half_cells(values)] for values in (self.x[0], self.y[:, 0]))
        if self.kind == "barh":
            x, y = y, x
        return {"x": x, "y": y, "z": [] if self.z is None else [self.z]}[axis]


def _with_half_cells(centres: Array) -> Array:
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return np.array([centres[0] - half, centres[-1] + half])


class Scale(NamedTuple):
    """One axis. An infinite limit follows the data."""

    label: str = ""
    limits: Limits = (-math.inf, math.inf)
    is_tight: bool = False
    is_log: bool = False
    is_reversed: bool = False
    has_grid: bool = False
    ticks: Array | None = None
    tick_labels: Sequence[str] | None = None
    tick_angle: float = 0.0


class Note(NamedTuple):
    """Text at a point of the data or, with `is_relative`, of the unit square."""

    text: str
    x: float
    y: float
    is_relative: bool = False
    colour: Colour = (0.0, 0.0, 0.0)
    across: str = "left"
    up: str = "center"
    angle: float = 0.0


class Legend(NamedTuple):
    """`entries` are places in the chart's marks, with their names. `location` is as in MATLAB, or "shared"."""

    entries: Sequence[tuple[int, str]]
    location: str = "best"
    columns: int = 1
    title: str = ""


class Cell(NamedTuple):
    """The tiles from `first` to `last` of a grid, counted from 0 along its rows."""

    rows: int = 1
    columns: int = 1
    first: int = 0
    last: int = 0

    @property
    def spans(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The rows and the columns that it covers, each as a start and a stop."""
        (top, one), (bottom, other) = divmod(self.first, self.columns), divmod(self.last, self.columns)
        return (top, bottom + 1), (min(one, other), max(one, other) + 1)


class Chart(NamedTuple):
    """One pair of axes. `box` places it by left, bottom, width and height instead. `remark` tells what is missing."""

    marks: Sequence[Mark] = ()
    title: str = ""
    x: Scale = Scale()
    y: Scale = Scale()
    z: Scale = Scale()
    right: Scale | None = None
    cell: Cell = Cell()
    box: tuple[float, ...] | None = None
    legend: Legend | None = None
    notes: Sequence[Note] = ()
    remark: str = ""
    has_frame: bool = True
    is_equal: bool = False
    view: tuple[float, float] | None = None
    colour_bar: str | None = None
    colour_map: Array | None = None
    colour_limits: Limits | None = None

    def limits(self, axis: str) -> Limits:
        """Of "x", "y", "z" or "right": those that were set, or else round numbers that take in the data."""
        scale: Scale = getattr(self, axis)
        marks = [m for m in self.marks if axis in ("x", "z") or m.on_right == (axis == "right")]
        with np.errstate(all="ignore"):
            parts = [part.ravel() for mark in marks for part in mark.reach("y" if axis == "right" else axis)]
        values = np.concatenate([*parts, []])
        values = values[(np.abs(values) < _LARGEST) & ((values > 1 / _LARGEST) | (not scale.is_log))]
        forward, back = (math.log10, lambda power: 10.0**power) if scale.is_log else (float, float)
        low, high = _apart(forward(values.min()), forward(values.max())) if values.size else (0.0, 1.0)
        if not scale.is_tight and not any(mark.kind in _FILLING_THE_FRAME for mark in marks):
            low, high = _rounded(low, high)
        low, high = back(low), back(high)
        start, stop = (abs(end) < _LARGEST and (end > 0 or not scale.is_log) for end in scale.limits)
        low, high = scale.limits[0] if start else low, scale.limits[1] if stop else high
        return (low, high) if low < high else (low, low + max(abs(low), 1))


def _apart(low: float, high: float) -> Limits:
    """Rounding noise around a constant is not magnified."""
    if high - low > max(1e-12 * abs(high), 1 / _LARGEST):
        return low, high
    margin = max(1.0, abs(high) / 10)
    return low - margin, high + margin


def _rounded(low: float, high: float) -> Limits:
    power = math.floor(math.log10((high - low) / 10))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if (high - low) / (size * 10.0**power) <= 10 + 1e-9)
    ends = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return round(ends[0] * step, -power), round(ends[1] * step, -power)


class Drawing(NamedTuple):
    charts: Sequence[Chart] = ()
    title: str = ""
    x_label: str = ""
    y_label: str = ""
    notes: Sequence[Note] = ()
    remark: str = ""

    def checked(self) -> Drawing:
        """One that is empty, or too large to draw, says so instead."""
        marks = sum(len(chart.marks) for chart in self.charts)
        if len(self.charts) > MOST_AXES:
            return Drawing((), self.title, remark=f"not drawn: {len(self.charts)} panels; the most is {MOST_AXES}")
        if marks > MOST_MARKS:
            return Drawing((), self.title, remark=f"not drawn: {marks} series; the most is {MOST_MARKS}")
        return self if self.charts or self.notes or self.remark else self._replace(remark="an empty figure")
