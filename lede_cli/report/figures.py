"""Pictures as PNG, SVG or PDF, by matplotlib."""

from __future__ import annotations

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch
from matplotlib.ticker import MaxNLocator

from lede_cli.errors import printable
from lede_cli.report.drawing_layout import laid_out
from lede_cli.report.drawings import Drawing
from lede_cli.report.pictures import VERDICT_WORDS, Bars, Multiples, Panel, Picture, RootPlot, VerdictMap

T = TypeVar("T")
# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes do the same in print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_FILLS = ("#0072B2", "#F0C987", "#D55E00", "#CC79A7", "#DDDDDD", "#777777")
_SHADES = ("#DDDDDD", "#FBE7B5", "#CDEBDD", "#EFD5E5")
# Paul Tol's muted colours go on from those, for as many stacked bars as can be told apart.
_STACKED = (*_COLOURS[:6], "#F0E442", "#332288", "#882255", "#999933")
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "figure.labelsize": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    # Names are text, whatever `$` or `\` they hold.
    "text.parse_math": False,
    "text.usetex": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "lede",
}
_NO_DATE: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width, max_lines=3)


def _draw_bars(axes: Any, panel: Panel, handles: dict[str, Any]) -> None:
    """Each series of bars is one shape, as thousands of rectangles take seconds to draw."""
    for number, (bar, (bottoms, tops)) in enumerate(zip(panel.bars, panel.stacked())):
        half = (0.42 if len(bar.x) <= 80 else 0.5) * (np.diff(bar.x).min() if len(bar.x) > 1 else 1)
        x = (bar.x[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
        upper = np.column_stack((bottoms, tops, tops, bottoms)).ravel()
        colour = "0.75" if number == len(panel.bars) - 1 else _STACKED[number % len(_STACKED)]
        handles[bar.label] = axes.fill_between(x, np.repeat(bottoms, 4), upper, color=colour, linewidth=0)


def _draw_shades(axes: Any, panel: Panel, handles: dict[str, Any]) -> None:
    """Each has a strip of the panel's height, so that shades over the same periods stay apart."""
    height = 1 / max(len(panel.shades), 1)
    for number, shade in enumerate(panel.shades):
        spans, colour = [(start, end - start) for start, end in shade.spans()], _SHADES[number % len(_SHADES)]
        strip = 1 - height * (number + 1), height
        axes.broken_barh(spans, strip, transform=axes.get_xaxis_transform(), color=colour, linewidth=0, zorder=0)
        handles[shade.label] = Patch(color=colour)


def _draw_panel(axes: Any, panel: Panel, labels: list[str], handles: dict[str, Any]) -> None:
    if panel.baseline is not None:
        axes.axhline(panel.baseline, color="0.6", linewidth=0.6)
    _draw_shades(axes, panel, handles)
    _draw_bars(axes, panel, handles)
    for line in panel.lines:
        number = labels.index(line.label) if line.label else 0
        hue, pattern = line.style or (number, number)
        colour, dash = "black" if panel.bars else _COLOURS[hue % len(_COLOURS)], _DASHES[pattern % len(_DASHES)]
        if line.band:
            axes.fill_between(line.x, *line.band, color=colour, alpha=0.2, linewidth=0)
        width, marker = 1.5 if len(line.x) < 150 else 0.8, "o" if len(line.x) == 1 else None
        style = {"linestyle": dash, "linewidth": width, "marker": marker}
        if line.dotted:
            style = {"linestyle": "", "marker": "o", "markersize": 1.7 * width, "markeredgewidth": 0}
        (handles[line.label],) = axes.plot(line.x, line.y, color=colour, **style)
    low, high = panel.limits()
    axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
    axes.margins(x=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=panel.lines[0].x.dtype != float, steps=[1, 2, 4, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.set_title(_wrapped(panel.title, 28))


def _multiples(picture: Multiples) -> Figure:
    count, labels = len(picture.panels), picture.labels
    columns = picture.columns or (count if count <= 3 else 2 if count == 4 else 3 if count <= 6 or count == 9 else 4)
    columns = 5 if count > 24 and not picture.columns else columns
    width, height = (4.5, 2.8) if count == 1 else (2.3, 1.8)
    keys = max(columns, 2)
    if bars := list(dict.fromkeys(bar.label for panel in picture.panels for bar in panel.bars)):
        columns, width, height = (1, 7.0, 3.0 if count == 1 else 2.0) if count <= 3 else (2 + (count > 12), 4.6, 2.0)
        keys = max(min(int(width * columns * 12) // (8 + min(max(map(len, bars)), 40)), len(bars) + 1), 2)
    shades = list(dict.fromkeys(shade.label for panel in picture.panels for shade in panel.shades))
    rows, entries = math.ceil(count / columns), bars + labels + shades
    figure = Figure(figsize=(width * columns + 0.4, height * rows + 0.6 + 0.2 * math.ceil(len(entries) / keys)))
    handles: dict[str, Any] = {}
    for position, panel in enumerate(picture.panels):
        axes = figure.add_subplot(rows, columns, position + 1)
        _draw_panel(axes, panel, labels, handles)
        if panel.row and not picture.columns:
            axes.set_title(f"{_wrapped(panel.title, 28)}\n{_wrapped(panel.row, 28)}")
        elif panel.row and position % columns == 0:
            axes.set_ylabel(_wrapped(panel.row, 24), fontweight="bold")
    figure.supxlabel(printable(picture.x_label))
    figure.supylabel(_wrapped(picture.y_label, 28 * rows))
    if entries:
        names = [_wrapped(label, 40) for label in entries]
        figure.legend([handles[label] for label in entries], names, loc="outside upper center", ncols=keys)
    return figure


def _bars(picture: Bars) -> Figure:
    count, (low, high) = len(picture.labels), picture.limits()
    figure = Figure(figsize=(5.5, min(0.8 + 0.2 * count, 100)))
    axes = figure.add_subplot(xscale="log" if picture.log else "linear")
    colours = [_COLOURS[bool(mark)] for mark in picture.marks or [""] * count]
    axes.barh(np.arange(count), picture.ends() - low, left=low, color=colours, height=0.7)
    for row, (end, remark, colour) in enumerate(zip(picture.ends(), picture.remarks(), colours)):
        axes.annotate(printable(remark), (end, row), (3, 0), textcoords="offset points", va="center", color=colour)
    axes.set_yticks(np.arange(count), [printable(label) for label in picture.labels])
    axes.set(xlim=(low, high), ylim=(count - 0.4, -0.6), xlabel=printable(picture.x_label))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    return figure


def _roots(picture: RootPlot) -> Figure:
    figure = Figure(figsize=(4.2, 4.4))
    axes = figure.add_subplot(aspect="equal")
    axes.add_patch(Circle((0, 0), 1, fill=False, color="0.4", linewidth=0.8))
    axes.axhline(0, color="0.85", linewidth=0.6, zorder=0)
    axes.axvline(0, color="0.85", linewidth=0.6, zorder=0)
    for kind, colour, marker in (("stable", 0, "o"), ("unit", 2, "s"), ("explosive", 1, "x")):
        if len(roots := picture.of_kind(kind)):
            axes.scatter(roots.real, roots.imag, s=24, color=_COLOURS[colour], marker=marker, label=kind, zorder=3)
    limits = -picture.reach, picture.reach
    axes.set(xlim=limits, ylim=limits, xlabel=f"real part\n{picture.remark}".strip(), ylabel="imaginary part")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _map(picture: VerdictMap) -> Figure:
    figure = Figure(figsize=(5, 4 if picture.y_label else 1.4))
    axes = figure.add_subplot()
    codes = sum(number * (verdict == picture.verdicts.T) for number, verdict in enumerate(VERDICT_WORDS))
    colours = ListedColormap(_FILLS)
    axes.pcolormesh(_edges(picture.x), _edges(picture.y), codes, cmap=colours, vmin=-0.5, vmax=5.5, rasterized=True)
    axes.set(xlabel=picture.x_label, ylabel=picture.y_label)
    axes.yaxis.set_visible(bool(picture.y_label))
    keys = [
        Patch(color=fill, label=words)
        for fill, (v, words) in zip(_FILLS, VERDICT_WORDS.items())
        if v in picture.verdicts
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=3)
    return figure


def _edges(centres: Any) -> Any:
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    return np.concatenate((centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]))


def _figure(picture: Picture) -> Figure:
    if isinstance(picture, Drawing):
        return laid_out(picture.checked())
    if isinstance(picture, Multiples):
        return _multiples(picture.checked())
    if isinstance(picture, Bars):
        return _bars(picture)
    return _roots(picture) if isinstance(picture, RootPlot) else _map(picture)


@contextlib.contextmanager
def _styled() -> Iterator[None]:
    # A glyph that the font lacks is drawn as a box, which says enough.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield


def _saved(figure: Figure, format: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=format, dpi=200, metadata=_NO_DATE.get(format))
    return data.getvalue()


def image(picture: Picture, format: str) -> bytes:
    """The same picture gives the same bytes, so that `make` and git see no change."""
    with _styled():
        return _saved(_figure(picture), format)


def _rendered(name: str, picture: Picture, render: Callable[[Figure], T]) -> T:
    """One figure of many. If it cannot be drawn, its page says so and the others are not lost."""
    try:
        if isinstance(picture, Multiples) and not picture.panels:
            picture = Drawing()
        return render(_figure(picture))
    except Exception as error:
        return render(_figure(Drawing(title=name, remark=f"this figure could not be drawn: {error}")))


def page(name: str, picture: Picture, format: str) -> bytes:
    with _styled():
        return _rendered(name, picture, lambda figure: _saved(figure, format))


def _rehearsed(figure: Figure) -> Figure:
    """A failure halfway through a page would spoil the whole PDF."""
    figure.draw_without_rendering()
    return figure


def document(pictures: Sequence[tuple[str, Picture]]) -> bytes:
    """A PDF with a page for each."""
    from matplotlib.backends.backend_pdf import PdfPages

    data = io.BytesIO()
    with _styled(), PdfPages(data, metadata=_NO_DATE["pdf"]) as pages:
        for name, picture in pictures:
            figure = _rendered(name, picture, _rehearsed)
            figure.set_layout_engine("none")
            pages.savefig(figure, dpi=200)
    return data.getvalue()
