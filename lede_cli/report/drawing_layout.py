"""A user's figure laid out for print: the grid, the scales, the labels and the legends."""

from __future__ import annotations

import math
import textwrap
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, MaxNLocator

from lede_cli.errors import printable
from lede_cli.report.drawing_marks import draw_mark
from lede_cli.report.drawings import Chart, Drawing, Legend, Note, Scale

_FINEST_GRID = 60
_MOST_TICKS = 60
_MOST_ENTRIES = 40
_REMARK: dict[str, Any] = {"color": "#A33A00", "fontsize": 8, "style": "italic", "ha": "center"}
_PLACES = {
    "north": "upper center",
    "south": "lower center",
    "east": "center right",
    "west": "center left",
    "northeast": "upper right",
    "northwest": "upper left",
    "southeast": "lower right",
    "southwest": "lower left",
}


def _wrapped(text: str, width: float) -> str:
    return "\n".join(textwrap.fill(printable(line), max(int(width), 12), max_lines=4) for line in text.split("\n")[:12])


def _set_scale(axes: Any, name: str, scale: Scale, limits: tuple[float, float], inches: float) -> None:
    axis = getattr(axes, f"{name}axis")
    if scale.is_log:
        axes.set(**{f"{name}scale": "log"})
        # The usual labels of a log scale are formulas, and formulas are switched off.
        axis.set_major_formatter(lambda value, _: f"{value:g}")
        axis.set_minor_formatter(lambda value, _: f"{value:g}" if limits[1] < 8 * limits[0] else "")
    elif isinstance(axis.get_major_locator(), AutoLocator):
        axis.set_major_locator(MaxNLocator(min(max(round(2 * inches), 4), 8), steps=[1, 2, 5, 10], min_n_ticks=3))
    if scale.ticks is not None:
        room = sum(len(f"{tick:g}") + 1 for tick in scale.ticks) / 13 if name == "x" else len(scale.ticks) / 6
        every = math.ceil(len(scale.ticks) / _MOST_TICKS if scale.tick_labels else room / inches) or 1
        axis.set_ticks(scale.ticks[::every])
        if names := scale.tick_labels:
            shown = [_wrapped(names[place % len(names)], 30) for place in range(0, len(scale.ticks), every)]
            axis.set_ticklabels(shown)
            if name == "x" and sum(len(text) + 1 for text in shown) > 14 * inches:
                axis.set_tick_params(labelrotation=90)
    if scale.tick_labels is not None and not scale.tick_labels:
        axis.set_ticklabels([])
    if scale.tick_angle:
        axis.set_tick_params(labelrotation=scale.tick_angle)
    if scale.has_grid:
        axis.grid(True, color="0.88", linewidth=0.5)
    axes.set(**{f"{name}lim": limits[::-1] if scale.is_reversed else limits})
    axis.set_label_text(_wrapped(scale.label, 14 * inches))


def _padded(chart: Chart, name: str) -> tuple[float, float]:
    """A little room, so that the frame cuts no peak or marker in half. Limits that were set are kept."""
    scale, (low, high) = getattr(chart, name), chart.limits(name)
    has_points = any(mark.style.marker or (name != "x" and mark.kind in ("line", "stairs")) for mark in chart.marks)
    margin = 0.025 * (high - low) * (has_points and not scale.is_log)
    return low - margin * (low != scale.limits[0]), high + margin * (high != scale.limits[1])


def _write(target: Any, note: Note, frame: Any) -> None:
    options = {"color": note.colour, "ha": note.across, "va": note.up, "rotation": note.angle, "fontsize": 8}
    target.text(note.x, note.y, _wrapped(note.text, 100), transform=frame, in_layout=False, **options)


def _add_legend(axes: Any, legend: Legend, keys: list[Any], is_alone: bool) -> None:
    entries = [(keys[place], _wrapped(name, 40)) for place, name in legend.entries if keys[place] is not None]
    if not entries:
        return
    # Before version 3.10, matplotlib drops a label that starts with an underscore.
    entries = [(key, " " * name.startswith("_") + name) for key, name in entries]
    title = _wrapped(legend.title, 40)
    if len(entries) > _MOST_ENTRIES:
        entries, title = entries[:_MOST_ENTRIES], f"the first {_MOST_ENTRIES} of {len(entries)}"
    options: dict[str, Any] = {"ncols": legend.columns, "title": title or None, "fontsize": 8, "title_fontsize": 8}
    figure, location = axes.figure, legend.location
    is_below = location in ("shared", "southoutside", "northoutside")
    if is_below and not figure.legends:
        fitting = int(14 * figure.get_figwidth() / (max(len(name) for _, name in entries) + 8))
        options["ncols"] = max(min(len(entries), fitting), 1)
        figure.legend(*zip(*entries), loc="outside lower center", **options)
    elif location.endswith("outside") or len(entries) > (10 if is_alone else 6) * legend.columns:
        axes.legend(*zip(*entries), loc="center left", bbox_to_anchor=(1.02, 0.5), **options)
    else:
        options |= {"frameon": True, "framealpha": 0.8, "edgecolor": "none", "fontsize": 8 if is_alone else 7}
        axes.legend(*zip(*entries), loc=_PLACES.get(location, "best"), **options)


def _draw_chart(axes: Any, chart: Chart, size: tuple[float, float], is_alone: bool) -> None:
    right = axes.twinx() if chart.right and chart.view is None else axes
    axes.set_axisbelow(True)
    keys = [draw_mark(right if mark.on_right else axes, mark, chart) for mark in chart.marks]
    _set_scale(axes, "x", chart.x, _padded(chart, "x"), size[0])
    _set_scale(axes, "y", chart.y, _padded(chart, "y"), size[1])
    if chart.view is not None:
        _set_scale(axes, "z", chart.z, chart.limits("z"), size[1])
        axes.view_init(elev=chart.view[1], azim=chart.view[0] - 90)
        axes.set_box_aspect(None, zoom=0.8)
    elif chart.right:
        _set_scale(right, "y", chart.right, _padded(chart, "right"), size[1])
        right.spines["right"].set_visible(True)
    axes.set_title(_wrapped(chart.title, 13 * size[0]))
    if chart.view is None:
        for note in chart.notes:
            _write(axes, note, axes.transAxes if note.is_relative else axes.transData)
    if chart.is_equal:
        axes.set_aspect("equal")
    if not chart.has_frame:
        axes.set_axis_off()
    if chart.remark:
        remark = _wrapped(chart.remark, 14 * size[0])
        axes.annotate(remark, (0.5, 0), xycoords=axes.xaxis.label, va="top", **_REMARK)
    shaded = [key for key in keys if hasattr(key, "get_array") and key.get_array() is not None]
    if chart.colour_bar is not None and shaded:
        axes.figure.colorbar(shaded[-1], ax=axes, label=_wrapped(chart.colour_bar, 40))
    if chart.legend:
        _add_legend(right, chart.legend, keys, is_alone)


def _place(figure: Any, grid: Any, chart: Chart) -> Any:
    projection, cell = None if chart.view is None else "3d", chart.cell
    (top, bottom), (left, right) = cell.spans
    if chart.box:
        return figure.add_axes(chart.box, projection=projection)
    rows, columns = grid.get_geometry()
    down = slice(top * rows // cell.rows, math.ceil(bottom * rows / cell.rows))
    along = slice(left * columns // cell.columns, math.ceil(right * columns / cell.columns))
    return figure.add_subplot(grid[down, along], projection=projection)


def laid_out(drawing: Drawing) -> Figure:
    """Sizes are chosen for the page, whatever window and fonts the code asked for."""
    cells = [chart.cell for chart in drawing.charts]
    rows = min(max((cell.rows for cell in cells), default=1), 20)
    columns = min(max((cell.columns for cell in cells), default=1), 12)
    width, height = max(6.0, 2.4 * columns), max(3.8, 1.8 * rows + 0.4) if rows > 1 or columns == 1 else 3.0
    figure = Figure(figsize=(width, height))
    # Grids of several sizes in one figure are laid on one that is fine enough for them all.
    grid = figure.add_gridspec(
        min(math.lcm(*(cell.rows for cell in cells)), _FINEST_GRID),
        min(math.lcm(*(cell.columns for cell in cells)), _FINEST_GRID),
    )
    for chart in drawing.charts:
        (top, bottom), (left, right) = chart.cell.spans
        share = chart.box[2:] if chart.box else ((right - left) / chart.cell.columns, (bottom - top) / chart.cell.rows)
        _draw_chart(_place(figure, grid, chart), chart, (width * share[0], height * share[1]), len(cells) == 1)
    if drawing.title:
        figure.suptitle(_wrapped(drawing.title, 11 * width), fontsize=11)
    if drawing.x_label:
        # Above a legend at the foot, which matplotlib would lay over it.
        figure.supxlabel(_wrapped(drawing.x_label, 13 * width) + "\n\n" * bool(figure.legends))
    if drawing.y_label:
        figure.supylabel(_wrapped(drawing.y_label, 13 * height))
    for note in drawing.notes:
        _write(figure, note, figure.transFigure)
    if drawing.remark:
        figure.text(0.5, 0.005 if cells else 0.5, _wrapped(drawing.remark, 14 * width), **_REMARK)
    return figure
