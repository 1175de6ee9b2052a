"""The series of a user's figure, on matplotlib's axes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from lede_cli.arrays import Array
from lede_cli.report.drawings import Chart, Mark, Style


def _stroke(style: Style) -> dict[str, Any]:
    return {
        "color": style.colour or "none",
        "linestyle": style.dash or "none",
        "linewidth": style.width,
        "marker": style.marker or "none",
        "markersize": style.marker_size,
        "markerfacecolor": style.fill or (style.colour if style.marker == "." else None) or "none",
        "markeredgewidth": 0.8,
    }


def _paint(style: Style) -> dict[str, Any]:
    return {
        "facecolor": (*style.fill[:3], style.opacity) if style.fill else "none",
        "edgecolor": style.colour if style.colour and style.dash else "none",
        "linestyle": style.dash or "-",
        "linewidth": style.width,
    }


def _shading(chart: Chart) -> dict[str, Any]:
    low, high = chart.colour_limits or (None, None)
    colours = "viridis" if chart.colour_map is None else ListedColormap(chart.colour_map)
    return {"cmap": colours, "vmin": low, "vmax": high}


def _bars(axes: Any, mark: Mark) -> Any:
    """As one collection, since a rectangle each is slow for a long decomposition."""
    starts, widths = mark.extra
    left, right = mark.x - widths / 2, mark.x + widths / 2
    corners = np.array([[left, starts], [left, mark.y], [right, mark.y], [right, starts]]).transpose(2, 0, 1)
    paint = _paint(mark.style._replace(width=min(mark.style.width, 12 / max(len(left), 1))))
    axes.add_collection(PolyCollection(list(corners[..., :: -1 if mark.kind == "barh" else 1]), **paint, zorder=2))
    return Patch(**paint)


def _scatter(axes: Any, mark: Mark, points: list[Array], chart: Chart) -> Any:
    areas, *shades = mark.extra
    style = mark.style
    options: dict[str, Any] = {"facecolors": [style.fill or "none"], "edgecolors": [style.colour or "none"]}
    if shades:
        options = {"c": shades[0], **(_shading(chart) if shades[0].ndim == 1 else {})}
    elif style.marker in ("+", "x", ".", "_", "|"):
        options = {"color": style.colour or style.fill}
    marker = style.marker or "o"
    return axes.scatter(*points, s=areas, marker=marker, linewidths=0.8, alpha=style.opacity, zorder=2, **options)


def _field(axes: Any, mark: Mark, chart: Chart) -> Any:
    grid, shading = (mark.x, mark.y, mark.z), _shading(chart)
    if mark.kind in ("contour", "bands"):
        levels = None if not mark.extra else np.unique(mark.extra[0]) if len(mark.extra[0]) > 1 else mark.extra[0][0]
        levels = int(np.clip(levels, 1, 200)) if isinstance(levels, float) else levels
        if mark.kind == "bands":
            edges = np.append(levels, np.inf) if isinstance(levels, np.ndarray) and len(levels) == 1 else levels
            return axes.contourf(*grid, levels=edges, **shading)
        shading = {"colors": [mark.style.colour]} if mark.style.colour else shading
        lines = axes.contour(*grid, levels=levels, linewidths=mark.style.width, linestyles=mark.style.dash, **shading)
        if mark.label:
            axes.clabel(lines, fontsize=7)
        return lines
    if mark.kind == "image" or chart.view is None:
        return axes.pcolormesh(*grid, shading="nearest", rasterized=True, **shading)
    if mark.kind == "mesh":
        return axes.plot_wireframe(*grid, linewidth=0.5)
    return axes.plot_surface(*grid, linewidth=0.15, edgecolor=mark.style.colour or "none", **shading)


def _constant(axes: Any, mark: Mark) -> Any:
    is_upright, line = mark.kind == "xline", None
    for value in mark.x if is_upright else mark.y:
        line = (axes.axvline if is_upright else axes.axhline)(value, **_stroke(mark.style))
        if mark.label:
            frame = axes.get_xaxis_transform() if is_upright else axes.get_yaxis_transform()
            place = {"xy": (value, 0.98) if is_upright else (0.98, value), "xycoords": frame}
            turn = {"rotation": 90, "ha": "left", "va": "top"} if is_upright else {"ha": "right", "va": "bottom"}
            axes.annotate(mark.label, xytext=(2, 2), textcoords="offset points", fontsize=8, **place, **turn)
    return line


def draw_mark(axes: Any, mark: Mark, chart: Chart) -> Any:
    """Returns what stands for it in a legend or a colour bar. Later marks lie over earlier ones."""
    x, y, style = mark.x, mark.y, mark.style
    points = [x, y] if chart.view is None else [x, y, np.zeros(x.shape) if mark.z is None else mark.z]
    match mark.kind:
        case "line":
            return axes.plot(*points, **_stroke(style))[0]
        case "stairs":
            return axes.plot(x, y, drawstyle="steps-post", **_stroke(style))[0]
        case "stem":
            axes.vlines(x, 0, y, color=style.colour or "none", linewidth=style.width, linestyle=style.dash or "-")
            return axes.plot(x, y, **_stroke(style._replace(dash="")))[0]
        case "errors":
            return axes.errorbar(x, y, np.abs(mark.extra), capsize=2, **_stroke(style))
        case "area":
            return axes.fill_between(x, mark.extra[0], y, zorder=2, **_paint(style))
        case "patch":
            axes.fill(x, y, zorder=2, **_paint(style))
            return Patch(**_paint(style))
        case "bars" | "barh":
            return _bars(axes, mark)
        case "scatter":
            return _scatter(axes, mark, points, chart)
        case "xline" | "yline":
            return _constant(axes, mark)
    return _field(axes, mark, chart)
