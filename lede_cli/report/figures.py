"""Pictures as PNG, SVG or PDF, by matplotlib."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path

from lede_cli.errors import printable
from lede_cli.report.drawing_layout import laid_out
from lede_cli.report.drawings import Drawing
from lede_cli.report.panels import panels_figure
from lede_cli.report.pictures import VERDICT_WORDS, Bars, Multiples, Picture, RootPlot, VerdictMap, shortened
from lede_cli.report.styles import COLOURS, StyledFigure, add_legend, fill_style, styled, wrapped

T = TypeVar("T")
_NO_DATE: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def _bars(picture: Bars) -> Figure:
    count, (low, high) = len(picture.labels), picture.limits()
    figure = StyledFigure(figsize=(5.5, min(0.8 + 0.2 * count, 100)))
    axes = figure.add_subplot(xscale="log" if picture.log else "linear")
    colours = [COLOURS[bool(mark)] for mark in picture.marks or [""] * count]
    axes.barh(np.arange(count), picture.ends() - low, left=low, color=colours, height=0.7)
    for row, (end, remark, colour) in enumerate(zip(picture.ends(), picture.remarks(), colours)):
        axes.annotate(printable(remark), (end, row), (3, 0), textcoords="offset points", va="center", color=colour)
    axes.set_yticks(np.arange(count), [shortened(label, 45) for label in picture.labels])
    axes.set(
        xlim=(low, high), ylim=(count - 0.4, -0.6), xlabel=printable(picture.x_label) + " (log scale)" * picture.log
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    return figure


def _roots(picture: RootPlot) -> Figure:
    figure = StyledFigure(figsize=(4.2, 4.4))
    axes = figure.add_subplot(aspect="equal")
    axes.add_patch(Circle((0, 0), 1, fill=False, color="0.4", linewidth=0.8))
    axes.axhline(0, color="0.85", linewidth=0.6, zorder=0)
    axes.axvline(0, color="0.85", linewidth=0.6, zorder=0)
    for kind, colour, marker in (("stable", 0, "o"), ("unit", 2, "s"), ("explosive", 1, "x")):
        if len(roots := picture.of_kind(kind)):
            axes.scatter(roots.real, roots.imag, s=24, color=COLOURS[colour], marker=marker, label=kind, zorder=3)
    limits = -picture.reach, picture.reach
    axes.set(xlim=limits, ylim=limits, xlabel=f"real part\n{picture.remark}".strip(), ylabel="imaginary part")
    if axes.collections:
        figure.legend(loc="outside upper center", ncols=3)
    return figure


def _map(picture: VerdictMap) -> Figure:
    figure = StyledFigure(figsize=(5, 3.7 if picture.y_label else 1.1))
    axes, x, y = figure.add_subplot(), _edges(picture.x), _edges(picture.y)
    keys = {
        words: axes.add_artist(PathPatch(_region(picture.verdicts == verdict, x, y), **fill_style(number)))
        for number, (verdict, words) in enumerate(VERDICT_WORDS.items())
        if verdict in picture.verdicts
    }
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    axes.set(xlabel=wrapped(picture.x_label, 60), ylabel=wrapped(picture.y_label, 45))
    axes.yaxis.set_visible(bool(picture.y_label))
    add_legend(figure, keys)
    return figure


def _region(cells: Any, x: Any, y: Any) -> Path:
    """One shape, which has no seams, of a rectangle for each run of true cells in a column."""
    columns, ends = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    left, right, bottom, top = x[columns[::2]], x[columns[::2] + 1], y[ends[::2]], y[ends[1::2]]
    corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    return Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def _edges(centres: Any) -> Any:
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    return np.concatenate((centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]))


def _figure(picture: Picture) -> Figure:
    if isinstance(picture, Drawing):
        return laid_out(picture.checked())
    if isinstance(picture, Multiples):
        return panels_figure(picture.checked())
    if isinstance(picture, Bars):
        return _bars(picture)
    return _roots(picture) if isinstance(picture, RootPlot) else _map(picture)


def _saved(figure: Figure, format: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=format, dpi=200, metadata=_NO_DATE.get(format))
    return data.getvalue()


def image(picture: Picture, format: str) -> bytes:
    """The same picture gives the same bytes, so that `make` and git see no change."""
    with styled():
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
    with styled():
        return _rendered(name, picture, lambda figure: _saved(figure, format))


def _rehearsed(figure: Figure) -> Figure:
    """A failure halfway through a page would spoil the whole PDF."""
    figure.draw_without_rendering()
    return figure


def document(pictures: Sequence[tuple[str, Picture]]) -> bytes:
    """A PDF with a page for each."""
    from matplotlib.backends.backend_pdf import PdfPages

    data = io.BytesIO()
    with styled(), PdfPages(data, metadata=_NO_DATE["pdf"]) as pages:
        for name, picture in pictures:
            figure = _rendered(name, picture, _rehearsed)
            figure.set_layout_engine("none")
            pages.savefig(figure, dpi=200)
    return data.getvalue()
