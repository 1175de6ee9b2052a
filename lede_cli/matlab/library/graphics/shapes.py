"""Filled shapes: bars, areas and polygons."""

from __future__ import annotations

import functools

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.arguments import Line, Properties, columns, matrix, vector, without_lines
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.library.graphics.series import add_series, attempted, drawing, row
from lede_cli.matlab.runtime import Library
from lede_cli.matlab.values import Cell, Strings, Value, as_float, shape_of

FUNCTIONS = Library()


def _feet(heights: Array) -> Array:
    """Where each part of a stack starts: the positive ones pile up from zero, and the negative ones down."""
    up, down = np.fmax(heights, 0), np.fmin(heights, 0)
    return np.where(heights < 0, down.cumsum(axis=1) - down, up.cumsum(axis=1) - up)


def bars(axes: Graphic, data: list[Value], properties: Properties, kind: str = "bars") -> list[Graphic]:
    data, line = without_lines(data)
    ruler = axes.part("yaxis" if kind == "barh" else "xaxis")
    share = as_float(properties.get("barwidth", 0.8))
    if len(data) == 3 or (len(data) == 2 and shape_of(data[1]) == (1, 1) != shape_of(data[0])):
        share = as_float(data.pop())
    if len(data) == 2 and isinstance(names := data[0], Cell | Strings):
        data[0] = np.arange(1.0, names.items.size + 1)[None]
        ruler.set_field("ticklabels", names)
    x, y = columns(*data)
    if not y.size:
        return []
    ruler.facts["bars"] = np.union1d(ruler.facts.get("bars", []), x[:, 0])
    count, gaps = y.shape[1], np.diff(np.unique(x[:, 0]))
    room = float(gaps.min()) if gaps.size else 1.0
    is_stacked = bool(properties.keys() & {"stacked", "stack"}) or properties.get("barlayout") == "stacked"
    feet = _feet(y) if is_stacked else np.zeros(y.shape)
    if count > 1 and not is_stacked:
        room *= min(0.8, count / (count + 1.5)) / count
    given = ({"facecolor": line["color"]} if "color" in line else {}) | properties
    made = [add_series(axes, "bar", given, "facecolor", x=x[:, 0], y=heights) for heights in y.T]
    for place, series in enumerate(made):
        offset = 0.0 if is_stacked else room * (place - (count - 1) / 2)
        series.facts |= {"kind": kind, "offset": offset, "foot": feet[:, place], "width": share * room}
        series.properties |= {"xendpoints": row(x[:, 0] + offset), "yendpoints": row(feet[:, place] + y[:, place])}
    return made


_LAYOUTS = ("grouped", "group", "stacked", "stack", "hist", "histc")
drawing(FUNCTIONS, "bar", flags=_LAYOUTS)(bars)
drawing(FUNCTIONS, "barh", flags=_LAYOUTS)(functools.partial(bars, kind="barh"))


@drawing(FUNCTIONS, "area")
def _area(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    data, _ = without_lines(data)
    base = as_float(data.pop() if len(data) > 1 and shape_of(data[-1]) == (1, 1) else properties.get("basevalue", 0.0))
    x, y = columns(*data)
    feet = np.nancumsum(y, axis=1) - np.nan_to_num(y)
    made = [add_series(axes, "area", properties, "facecolor", x=one, y=other) for one, other in zip(x.T, y.T)]
    for place, series in enumerate(made):
        series.facts |= {"foot": feet[:, place], "base": None if place else base}
    return made


def _polygons(axes: Graphic, group: list[Value], properties: Properties) -> list[Graphic]:
    x, y, *rest = group
    colour = {"facecolor": rest[-1].properties.get("color") if isinstance(rest[-1], Line) else rest[-1]} if rest else {}
    x, y = columns(x, y)
    return [add_series(axes, "patch", {"facecolor": "k"} | colour | properties, "", x=x, y=y)]


@drawing(FUNCTIONS, "fill")
def _fill(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    groups = (data[start : start + 3] for start in range(0, len(data), 3))
    return [made for group in groups for made in attempted(axes, functools.partial(_polygons, axes, group, properties))]


@drawing(FUNCTIONS, "patch", adds=True)
def _patch(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    if "vertices" in properties:
        corners = matrix(properties["vertices"])[matrix(properties["faces"]).T.astype(int) - 1]
        data = [corners[..., 0], corners[..., 1]]
    return _polygons(axes, data or [properties["xdata"], properties["ydata"]], properties)


@drawing(FUNCTIONS, "rectangle", adds=True)
def _rectangle(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    if vector(properties.get("curvature", 0.0)).any():
        raise MatlabError("lede cannot draw a rounded rectangle")
    left, bottom, width, height = vector(properties["position"])
    corners = [left + width * np.array([[0, 1, 1, 0]]), bottom + height * np.array([[0, 0, 1, 1]])]
    return _polygons(axes, corners, {"facecolor": "none", "handlevisibility": "off"} | properties)
