"""A series as it stands, turned into a mark of a drawing. A property that makes no sense falls back on its default."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.arguments import columns, matrix, vector, word
from lede_cli.matlab.library.graphics.colours import colour_of
from lede_cli.matlab.library.graphics.handles import FAULTS, Graphic
from lede_cli.matlab.library.graphics.tex import readable
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Value, as_float, as_texts
from lede_cli.report.drawings import Colour, Mark, Style

T = TypeVar("T")
D = TypeVar("D")
_BLACK, _GREY = (0.0, 0.0, 0.0), (0.6, 0.6, 0.6)
_DASHES = {"-": "-", "--": "--", "-.": "-.", ":": ":", "none": ""}
_MARKERS = {
    **{marker: marker for marker in "o+.xs^v><_|"},
    **{"*": "x", "square": "s", "d": "D", "diamond": "D", "p": "*", "pentagram": "*", "h": "h", "hexagram": "h"},
}
_LINES = {"line": "line", "stair": "stairs", "stem": "stem", "errorbar": "errors"}


def setting(graphic: Graphic | None, name: str, read: Callable[[Value], T], default: D) -> T | D:
    if graphic is None or (value := graphic.properties.get(name)) is None:
        return default
    try:
        return read(value)
    except FAULTS:
        return default


def bounded(low: float, high: float) -> Callable[[Value], float]:
    return lambda value: float(np.clip(np.nan_to_num(as_float(value)), low, high))


def _lines_of(value: Value) -> list[str]:
    if isinstance(value, Cell):
        return [line for item in value.flat() for line in _lines_of(item)]
    if isinstance(value, float | bool) or (isinstance(value, np.ndarray) and value.dtype.kind != "U"):
        return [f"{number:g}" for number in vector(value)[:100]]
    return ["?"] if isinstance(value, Unknown) else as_texts(value)


def texts_of(graphic: Graphic | None, name: str, styled_by: Graphic | None = None) -> list[str]:
    """Text that is unknown is shown as a question mark."""
    lines = setting(graphic, name, _lines_of, ())
    is_plain = setting(styled_by or graphic, "interpreter", word, "") == "none"
    return [line.strip() if is_plain else readable(line) for line in lines]


def text_of(graphic: Graphic | None, name: str = "string", styled_by: Graphic | None = None) -> str:
    return "\n".join(texts_of(graphic, name, styled_by)).strip()


def _stroke(series: Graphic, colour: Colour | None, width: float) -> Style:
    return Style(
        colour,
        _DASHES.get(setting(series, "linestyle", word, "-"), "-"),
        # Widths meant for a window that fills a screen are too heavy on a page.
        0.75 * setting(series, "linewidth", bounded(0.8, 5), width / 0.75),
        _MARKERS.get(setting(series, "marker", word, ""), ""),
        0.7 * setting(series, "markersize", bounded(1, 30), 6),
    )


def _line_style(series: Graphic, width: float = 1.1) -> Style:
    colour = setting(series, "color", colour_of, _BLACK)
    fill = setting(series, "markerfacecolor", colour_of, colour if "markerfacecolor" in series.properties else None)
    return _stroke(series, colour, width)._replace(fill=fill)


def _shape_style(series: Graphic) -> Style:
    outline = _stroke(series, setting(series, "edgecolor", colour_of, _BLACK), 0.4)
    fill, opacity = setting(series, "facecolor", colour_of, _GREY), setting(series, "facealpha", bounded(0, 1), 1.0)
    return outline._replace(fill=fill, opacity=opacity)


def _points(series: Graphic) -> list[Array]:
    points = [vector(series.properties[name]) for name in ("xdata", "ydata", "zdata") if name in series.properties]
    if len({len(part) for part in points}) > 1:
        raise MatlabError("the vectors to draw differ in length")
    return points


def _scatter(series: Graphic) -> Mark:
    x, y, *z = _points(series)
    areas = np.broadcast_to(0.5 * np.abs(setting(series, "sizedata", vector, np.array([36.0]))), x.shape)
    shades: Array | None = None
    try:
        colour = colour_of(series.properties["cdata"])
    except MatlabError:
        colour, shades = _BLACK, matrix(series.properties["cdata"])
        shades = shades.clip(0, 1) if shades.shape == (len(x), 3) else np.broadcast_to(shades.ravel(), x.shape)
    fill = setting(series, "markerfacecolor", colour_of, colour if "markerfacecolor" in series.properties else None)
    style = _stroke(series, setting(series, "markeredgecolor", colour_of, colour), 1)
    style = style._replace(fill=fill, opacity=setting(series, "markerfacealpha", bounded(0, 1), 1.0))
    return Mark("scatter", x, y, z[0] if z else None, style, (areas,) if shades is None else (areas, shades))


def _field(series: Graphic) -> Mark:
    x, y, z = (matrix(series.properties[f"{name}data"]) for name in ("xyc" if series.kind == "image" else "xyz"))
    x, y = (x.reshape(1, -1) if 1 in x.shape else x), (y.reshape(-1, 1) if 1 in y.shape else y)
    x, y = np.broadcast_to(x, z.shape), np.broadcast_to(y, z.shape)
    if series.kind != "contour":
        return Mark(series.facts["kind"], x, y, z, _shape_style(series))
    colour = setting(series, "linecolor", colour_of, setting(series, "color", colour_of, None))
    levels = (vector(series.properties["levellist"]),) if "levellist" in series.properties else ()
    label = "levels" * (setting(series, "showtext", word, "") == "on")
    return Mark(series.facts["kind"], x, y, z, _stroke(series, colour, 1), levels, label)


def mark_of(series: Graphic) -> Mark:
    """Raises one of `FAULTS` if its data is unknown or does not fit together."""
    return _mark(series)._replace(on_right=series.facts["on_right"])


def _mark(series: Graphic) -> Mark:
    kind, facts = series.kind, series.facts
    if kind in _LINES:
        x, y, *z = _points(series)
        extra = tuple(np.broadcast_to(part, x.shape) for part in facts.get("extra", ()))
        return Mark(_LINES[kind], x, y, z[0] if z else None, _line_style(series), extra)
    if kind == "constantline":
        values = vector(series.properties["value"])
        x, y = (values, values[:0]) if facts["axis"] == "x" else (values[:0], values)
        return Mark(f"{facts['axis']}line", x, y, None, _line_style(series, 0.7), label=text_of(series, "label"))
    if kind == "bar":
        x, y = _points(series)
        extra = facts["foot"], np.full(len(x), facts["width"])
        return Mark(facts["kind"], x + facts["offset"], facts["foot"] + y, None, _shape_style(series), extra)
    if kind == "histogram":
        edges, heights = facts["bins"]
        extra = np.zeros(len(heights)), np.diff(edges)
        return Mark("bars", edges[:-1] + extra[1] / 2, heights, None, _shape_style(series), extra)
    if kind == "area":
        x, y = _points(series)
        foot = facts["foot"] if facts["base"] is None else np.full(len(x), facts["base"])
        return Mark("area", x, facts["foot"] + y, None, _shape_style(series), (foot,))
    if kind == "patch":
        x, y = columns(series.properties["xdata"], series.properties["ydata"])
        return Mark("patch", x, y, None, _shape_style(series))
    return _scatter(series) if kind == "scatter" else _field(series)
