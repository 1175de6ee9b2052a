"""A grid of panels as one matplotlib figure, as wide as the text of a page."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.styles import REMAINDER, StyledFigure, add_legend, fill_style, line_style, shade_style, wrapped

# In inches, by the number of columns: the figure's width, and the height of a row.
_SIZES = {1: (4.5, 2.7), 2: (6.5, 2.1), 3: (6.5, 1.7), 4: (6.5, 1.4), 5: (7.0, 1.25)}
_TALLEST = 8.0
_STEADY = "steady state"
Keys = dict[str, Any]


def _draw_bars(axes: Any, panel: Panel, keys: Keys) -> None:
    """Each series of bars is one shape, as thousands of rectangles take seconds to draw."""
    for number, (bar, (bottoms, tops)) in enumerate(zip(panel.bars, panel.stacked())):
        half = (0.42 if len(bar.x) <= 80 else 0.5) * (np.diff(bar.x).min() if len(bar.x) > 1 else 1)
        x = (bar.x[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
        upper = np.column_stack((bottoms, tops, tops, bottoms)).ravel()
        style = REMAINDER if number == len(panel.bars) - 1 else fill_style(number)
        keys[bar.label] = axes.fill_between(x, np.repeat(bottoms, 4), upper, **style)


def _draw_shades(axes: Any, panel: Panel, keys: Keys) -> None:
    """Each has a strip of the panel's height, so that shades over the same periods stay apart."""
    height = 1 / max(len(panel.shades), 1)
    for number, shade in enumerate(panel.shades):
        spans, strip = [(start, end - start) for start, end in shade.spans()], (1 - height * (number + 1), height)
        axes.broken_barh(spans, strip, transform=axes.get_xaxis_transform(), zorder=0, **shade_style(number))
        keys[shade.label] = Patch(**shade_style(number))


def _draw_line(axes: Any, panel: Panel, line: Line, labels: list[str]) -> Any:
    if line.dotted:
        size = 5 if len(line.x) == 1 else 2.4 if len(line.x) < 80 else 1.6
        return axes.plot(line.x, line.y, "ko", markersize=size, markeredgewidth=0, zorder=3, clip_on=False)[0]
    number = labels.index(line.label) if line.label else 0
    style = line_style(number, line.style) | ({"color": "black"} if panel.bars else {})
    if line.band and len({other.label for other in panel.lines if other.band}) > 1:
        # Fills that overlap cannot be told apart, so each band has its line's dashes at its edges.
        axes.fill_between(line.x, *line.band, color=style["color"], alpha=0.07, linewidth=0)
        axes.plot(line.x, np.transpose(line.band), **style, linewidth=0.6, markersize=2, markevery=0.3)
    elif line.band:
        axes.fill_between(line.x, *line.band, color=style["color"], alpha=0.2, linewidth=0)
    if len(line.x) == 1:
        style["marker"] = line_style(0, (number + 1, 0))["marker"]
    elif style["marker"]:
        # Lines that coincide have their markers at different places.
        step = max(len(line.x) // 6, 1)
        style |= {"markevery": (int(step * (0.38 * number % 1)), step), "markerfacecolor": "white"}
    is_dense = np.count_nonzero(np.diff(np.sign(np.diff(line.y)))) > 50
    if is_dense and line.style:
        # Chains of draws lie on top of each other.
        style["alpha"] = 0.6
    width = 0.7 if is_dense else 1.0 if style["marker"] or panel.bars else 1.4
    return axes.plot(line.x, line.y, **style, linewidth=width, markersize=3.5, markeredgewidth=0.8)[0]


def _scientific(value: float, _: object) -> str:
    """Each tick has its own power of ten, as one in the corner is easily missed and runs into the title."""
    digits, _, power = f"{value:.11e}".partition("e")
    return f"{float(digits):.12g}e{int(power)}".replace("-", "\N{MINUS SIGN}") if value else "0"


def _set_ticks(axis: Any, count: float, is_whole: bool = False) -> None:
    steps = [1, 2, 5, 10] if axis.axis_name == "y" else [1, 2, 4, 5, 10]
    axis.set_major_locator(MaxNLocator(round(count), integer=is_whole, steps=steps, min_n_ticks=2 + (count >= 4)))
    if not 1e-3 <= np.abs(axis.get_view_interval()).max() < 1e6:
        axis.set_major_formatter(_scientific)


def _draw_panel(axes: Any, panel: Panel, picture: Multiples, keys: Keys, inches: float) -> None:
    (low, high), level = panel.limits(), panel.constant()
    margin = 0.05 * (high - low)
    if low - margin < 0 < high + margin:
        axes.axhline(0, color="0.5", linewidth=0.6, zorder=1.5)
    if level is None and panel.baseline is not None and abs(panel.baseline) > 1e-6 * margin:
        keys[_STEADY] = axes.axhline(panel.baseline, color="0.4", linewidth=0.6, linestyle=(0, (2, 2)), zorder=1.5)
    _draw_shades(axes, panel, keys)
    _draw_bars(axes, panel, keys)
    labels = picture.labels
    for line in panel.lines:
        keys[line.label] = _draw_line(axes, panel, line, labels)
    axes.set_ylim(low - margin, high + margin)
    axes.margins(x=0)
    is_dated = picture.x_label.startswith("date")
    is_whole = panel.lines[0].x.dtype != float or (is_dated and np.ptp(axes.get_xlim()) >= 2)
    _set_ticks(axes.xaxis, min(max(1.6 * inches, 4 if is_whole and not is_dated else 3), 8), is_whole)
    _set_ticks(axes.yaxis, 5 if inches > 2.5 else 4)
    if all(len(line.x) == 1 for line in panel.lines):
        axes.set_xticks(panel.lines[0].x)
    if level is not None:
        axes.set_yticks([level], [f"{level:.6g}".replace("-", "\N{MINUS SIGN}")])
    size = 9 if inches > 2 else 8
    axes.tick_params(labelsize=size - 1, length=2.5, pad=2, width=0.6)
    axes.set_title(wrapped(panel.title, 112 * inches / size), fontsize=size)
    axes.set_ylabel(wrapped(panel.units, 20), fontsize=size - 1, labelpad=2)


def _caption_row(axes: Any, caption: str, inches: float) -> None:
    place = {"xycoords": axes.yaxis.label, "xytext": (-3, 0), "textcoords": "offset points"}
    font = {"fontsize": 8, "fontweight": "bold", "multialignment": "center"}
    axes.annotate(wrapped(caption, 11 * inches), (0, 0.5), rotation=90, ha="right", va="center", **place, **font)


def panels_figure(picture: Multiples) -> Figure:
    rows = picture.rows()
    columns = max(map(len, rows))
    width, height = _SIZES[columns]
    if picture.panels[0].bars:
        width, height = 6.5, 2.8 if len(picture.panels) == 1 else 1.9
    elif len(rows) > 1:
        height = min(height, 2.1)
    height = max(min(height, _TALLEST / len(rows)), 1.25)
    figure = StyledFigure(figsize=(width, height))
    grid = figure.add_gridspec(len(rows), columns)
    keys: Keys = {}
    for down, row in enumerate(rows):
        for along, panel in enumerate(row):
            axes = figure.add_subplot(grid[down, along])
            _draw_panel(axes, panel, picture, keys, (width - 0.3) / columns)
            if panel.row and not along:
                _caption_row(axes, panel.row, height)
    title_lines = max(axes.get_title().count("\n") for axes in figure.axes)
    figure.set_figheight(min(height + 0.12 * title_lines, max(_TALLEST / len(rows), height)) * len(rows) + 0.3)
    figure.align_ylabels()
    figure.supxlabel(wrapped(picture.x_label, 13 * width))
    figure.supylabel(wrapped(picture.y_label, 13 * figure.get_figheight()), multialignment="center")
    bars = [bar.label for panel in picture.panels for bar in panel.bars]
    if entries := {label: keys[label] for label in (*bars, *picture.labels, *keys) if label and label in keys}:
        add_legend(figure, entries, picture.heading)
    return figure
