"""Pictures in the terminal, drawn with braille dots."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterator

import numpy as np
import plotille
from rich.cells import cell_len, set_cell_size
from rich.color import ColorSystem
from rich.style import Style

from lede_cli.arrays import Array
from lede_cli.errors import printable
from lede_cli.report.drawings import Chart, Drawing, Mark
from lede_cli.report.pictures import (
    VERDICT_WORDS,
    Bars,
    Line,
    Multiples,
    Panel,
    Picture,
    RootPlot,
    VerdictMap,
    shortened,
)

_COLOURS = ("blue", "red", "green", "magenta", "cyan", "yellow")
_MARKS = "ox+*#@%&"
_SHADES = dict(zip(VERDICT_WORDS, zip("█▒░x·?", ("blue", "yellow", "red", "magenta", "white", "white"))))
_FILLS = "█▓▒#+=x%o*"
_BANDS = "▒░▓#"
_HEIGHT = 7
_MARGIN = 10


class _Canvas:
    """A plotille canvas on the unit square, with colours laid over it a cell at a time."""

    def __init__(self, width: int, height: int, x: tuple[float, float], y: tuple[float, float]) -> None:
        self._dots = plotille.Canvas(width, height, 0, 0, 1, 1)
        self._size, self._limits = (width, height), (x, y)
        self._cells: dict[tuple[int, int], tuple[str | None, str | None]] = {}

    def _scaled(self, x: Array, y: Array) -> list[tuple[float, float]]:
        parts = [(v - low) / (high - low or 1) for v, (low, high) in zip((x, y), self._limits)]
        inside = (np.abs(np.array(parts) - 0.5) <= 0.5 + 1e-9).all(axis=0)
        return list(zip(*(part[inside].clip(0, 1 - 1e-6).tolist() for part in parts)))

    def _tint(self, point: tuple[float, float], colour: str | None, mark: str | None = None) -> None:
        cell = int(point[0] * self._size[0]), self._size[1] - 1 - int(point[1] * self._size[1])
        self._cells[cell] = colour, mark

    def dots(self, x: Array, y: Array, colour: str | None = None, mark: str | None = None) -> None:
        for point in self._scaled(x, y):
            self._dots.point(*point)
            self._tint(point, colour, mark)

    def line(self, x: Array, y: Array, colour: str | None) -> None:
        for start, end in itertools.pairwise(self._scaled(x, y)):
            self._dots.line(*start, *end)
            steps = 2 + int(4 * max(abs(a - b) * size for a, b, size in zip(start, end, self._size)))
            for point in np.linspace(start, end, steps).tolist():
                self._tint(point, colour)
        self.dots(x, y, colour)

    def rows(self, colour: bool) -> list[str]:
        rows = [list(row.replace("\u2800", " ")) for row in self._dots.plot(linesep="\n").split("\n")]
        for (column, row), (tint, mark) in self._cells.items():
            rows[row][column] = _painted(mark or rows[row][column], tint, colour)
        return ["".join(row) for row in rows]


def _painted(text: str, tint: str | None, colour: bool) -> str:
    return Style(color=tint).render(text, color_system=ColorSystem.STANDARD) if tint and colour else text


def _ends(low: float, high: float) -> tuple[str, str]:
    """The top and the bottom, with enough digits to show the distance between them, if those fit."""
    share = abs(high - low) / (max(abs(low), abs(high)) or 1)
    needed = 2 - int(np.log10(share)) if 0 < share < 1 else 3
    pairs = [(f"{high:z.{digits}g}", f"{low:z.{digits}g}") for digits in range(max(needed + (share < 0.1), 3), 1, -1)]
    return next((pair for pair in pairs if max(map(len, pair)) < _MARGIN), pairs[-1])


def _heading(panel: Panel, width: int, remark: str = "") -> list[str]:
    """The title, and under it any units of the panel's own."""
    texts = [shortened(panel.title, max(width - _MARGIN + 1 - len(remark), 10)) + remark, *filter(None, [panel.units])]
    return [set_cell_size(" " * (_MARGIN - 1) + text, width) for text in texts]


def _framed(rows: list[str], width: int, x: tuple[float, float], y: tuple[float, float]) -> list[str]:
    """With the limits of each axis beside it."""
    top, bottom = _ends(*y)
    labels = [top, *[""] * (len(rows) - 2), bottom][: len(rows)]
    framed = [f"{label:>{_MARGIN - 1}}{'┤' if label else '│'}{row}" for label, row in zip(labels, rows)]
    first, last = f"{x[0]:.7g}", f"{x[1]:.7g}"
    return [*framed, " " * (_MARGIN - 1) + "└" + "─" * width, " " * _MARGIN + first + last.rjust(width - len(first))]


def _panel(panel: Panel, labels: list[str], width: int, colour: bool) -> list[str]:
    x = min(line.x.min() for line in panel.lines), max(line.x.max() for line in panel.lines)
    canvas = _Canvas(width - _MARGIN, _HEIGHT, x, panel.limits())
    if panel.baseline is not None:
        across = np.linspace(*x, width // 2)
        canvas.dots(across, np.full(len(across), panel.baseline))
    for line in panel.lines:
        number = labels.index(line.label) if line.label else 0
        tint = _COLOURS[number % len(_COLOURS)]
        for edge in line.band or ():
            canvas.dots(line.x, edge, tint)
        (canvas.dots if line.dotted else canvas.line)(line.x, line.y, tint)
        if len(labels) > 1 and (not colour or len(labels) > len(_COLOURS)):
            every = slice(number % 3, None, max(len(line.x) // 5, 1))
            canvas.dots(line.x[every], line.y[every], tint, _MARKS[number % len(_MARKS)])
    *frame, ends = _framed(canvas.rows(colour), width - _MARGIN, x, panel.limits())
    if (level := panel.constant()) is not None:
        # A constant has no scale, only its level.
        for row in range(_HEIGHT):
            tick = f"{level:z.3g}┤" if row == _HEIGHT // 2 else "│"
            frame[row] = tick.rjust(_MARGIN) + frame[row][_MARGIN:]
    return [*_heading(panel, width), *frame, *_bands(panel, x, width - _MARGIN), ends]


def _bands(panel: Panel, x: tuple[float, float], width: int) -> Iterator[str]:
    """A row under the axis for each shade, as a background would hide the dots."""
    for shade, fill in zip(panel.shades, itertools.cycle(_BANDS)):
        cells = np.full(width, " ")
        for start, end in ((shade.spans() - x[0]) / (x[1] - x[0] or 1) * width).round().astype(int).clip(0, width):
            cells[min(start, width - 1) : max(end, start + 1)] = fill
        yield " " * _MARGIN + "".join(cells)


def _stacked(panel: Panel, width: int, colour: bool) -> Iterator[str]:
    """A column of characters for each period, or for the average of a few, with the lines as dots over the bars."""
    x, room, height = panel.bars[0].x, max(width - _MARGIN, 10), 2 * _HEIGHT + 1
    each, repeats = -(-len(x) // room), max(min(room // len(x), 4), 1)
    starts = np.arange(0, len(x), each)

    def averaged(line: Line) -> Line:
        return line._replace(y=np.repeat(np.add.reduceat(line.y, starts) / np.diff([*starts, len(x)]), repeats))

    panel = panel._replace(lines=list(map(averaged, panel.lines)), bars=list(map(averaged, panel.bars)))
    low, high = panel.limits()
    middles = (high - (np.arange(height) + 0.5) * (high - low) / height)[:, None]
    cells = np.full((height, len(starts) * repeats), " ", object)
    for key, (bottoms, tops) in zip(_bar_keys(panel, colour), panel.stacked()):
        cells[(bottoms < middles) & (middles <= tops)] = key
    for line in panel.lines:
        columns = np.flatnonzero(np.isfinite(line.y))
        cells[np.abs(middles - line.y[columns]).argmin(axis=0), columns] = "●"
    remark = f" (averages of {each} periods)" if each > 1 else ""
    yield from ["", *(row.rstrip() for row in _heading(panel, width, remark))]
    framed = _framed(["".join(row) for row in cells], cells.shape[1], (x[0], x[-1]), (low, high))
    yield from (row.rstrip() for row in framed)


def _bar_keys(panel: Panel, colour: bool) -> list[str]:
    fills = [_FILLS[n // len(_COLOURS) * 2 if colour else n % len(_FILLS)] for n in range(len(panel.bars) - 1)]
    return [*(_painted(fill, tint, colour) for fill, tint in zip(fills, itertools.cycle(_COLOURS))), "░"]


def _bars(picture: Bars, width: int, colour: bool) -> Iterator[str]:
    labels, remarks, (low, high) = list(map(printable, picture.labels)), picture.remarks(), picture.limits()
    margin = min(max(map(cell_len, labels), default=0), width // 3)
    room = max(width - margin - max(map(len, remarks), default=0) - 3, 10)
    shares = np.log(picture.ends() / low) / np.log(high / low) if picture.log else picture.ends() / high
    yield from textwrap.wrap(printable(picture.x_label + " (log scale)" * picture.log), width)
    for label, share, remark, mark in zip(labels, shares, remarks, picture.marks or [""] * len(labels)):
        bar = _painted(f"{'█' * round(share * room)} {printable(remark)}", "red" if mark else "blue", colour)
        yield f"{set_cell_size(label, margin)} │{bar}"
    yield " " * margin + " └" + "─" * room
    yield " " * (margin + 2) + f"{low:g}" + f"{high:.6g}".rjust(room - len(f"{low:g}"))


def _multiples(picture: Multiples, width: int, colour: bool) -> Iterator[str]:
    labels = picture.labels
    axes = ", ".join(filter(None, [picture.y_label, f"by {picture.x_label}"]))
    for text in (axes[0].upper() + axes[1:], picture.heading):
        yield from textwrap.wrap(printable(text), width)
    if (first := picture.panels[0]).bars:
        keys = [*_bar_keys(first, colour), *"●" * len(first.lines)]
        yield from (f"  {key} {printable(line.label)}" for key, line in zip(keys, [*first.bars, *first.lines]))
        yield from (row for panel in picture.panels for row in _stacked(panel, width, colour))
        return
    for number, label in enumerate(labels):
        key = (
            "──"
            if len(labels) == 1 or (colour and len(labels) <= len(_COLOURS))
            else f"─{_MARKS[number % len(_MARKS)]}"
        )
        yield f"  {_painted(key, _COLOURS[number % len(_COLOURS)], colour)} {printable(label)}"
    for shade, fill in zip(first.shades, itertools.cycle(_BANDS)):
        yield f"  {fill * 2} {printable(shade.label)}"
    for caption, members in itertools.groupby(picture.panels, key=lambda panel: panel.row):
        panels = list(members)
        yield from ["", printable(caption)] if caption else []
        columns = max(1, min(width // 38, len(panels)))
        for start in range(0, len(panels), columns):
            drawn = [_panel(p, labels, max(width // columns - 1, 20), colour) for p in panels[start : start + columns]]
            yield from ["", *(" ".join(parts).rstrip() for parts in zip(*drawn))]


def _roots(picture: RootPlot, colour: bool) -> Iterator[str]:
    limits = -picture.reach, picture.reach
    canvas = _Canvas(42, 21, limits, limits)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    canvas.dots(circle.real, circle.imag)
    styles = {"stable": ("blue", "o"), "unit": ("yellow", "+"), "explosive": ("red", "x")}
    for kind, (tint, mark) in styles.items():
        canvas.dots(picture.of_kind(kind).real, picture.of_kind(kind).imag, tint, mark)
    yield "Roots and the unit circle:  " + "  ".join(f"{_painted(m, t, colour)} {k}" for k, (t, m) in styles.items())
    rounded = -round(picture.reach, 2), round(picture.reach, 2)
    yield from (row.rstrip() for row in _framed(canvas.rows(colour), 42, rounded, rounded))
    yield from filter(None, [picture.remark])


def _map(picture: VerdictMap, width: int, colour: bool) -> Iterator[str]:
    columns, height = max(min(width - _MARGIN, 66), 10), 20 if picture.y_label else 1
    across, up = (np.arange(size) * len(axis) // size for size, axis in ((columns, picture.x), (height, picture.y)))
    keys = {verdict: _painted(*_SHADES[verdict], colour) for verdict in VERDICT_WORDS}
    yield "  ".join(f"{keys[v]} {words}" for v, words in VERDICT_WORDS.items() if v in picture.verdicts)
    yield picture.y_label
    rows = ["".join(keys[verdict] for verdict in picture.verdicts[across, row]) for row in up[::-1]]
    framed = _framed(rows, columns, (picture.x[0], picture.x[-1]), (picture.y[0], picture.y[-1]))
    yield from framed if picture.y_label else [" " * _MARGIN + rows[0], *framed[1:]]
    yield " " * _MARGIN + picture.x_label.center(columns).rstrip()


def _outline(mark: Mark) -> tuple[Array, Array]:
    """The points to join, with gaps as NaN."""
    x, y = mark.x, mark.y
    if mark.kind == "stairs":
        return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
    if mark.kind in ("bars", "barh", "stem"):
        x, y = np.repeat(x, 3), np.column_stack([mark.extra[0] if mark.extra else 0 * y, y, np.nan * y]).ravel()
    return (y, x) if mark.kind == "barh" else (x.ravel("F"), y.ravel("F"))


def _trace(canvas: _Canvas, mark: Mark, x: tuple[float, float], y: tuple[float, float], tint: str, key: str) -> None:
    if mark.kind in ("xline", "yline"):
        for value in mark.x:
            canvas.dots(np.full(14, value), np.linspace(*y, 14))
        for value in mark.y:
            canvas.dots(np.linspace(*x, 30), np.full(30, value))
        return
    across, up = _outline(mark)
    if mark.kind == "scatter" or (mark.kind == "line" and not mark.style.dash):
        return canvas.dots(across, up, tint, key or None)
    # A line that leaves the frame, or has a gap, is not joined across it.
    slack = 1e-9 * (y[1] - y[0])
    is_shown = (across >= x[0]) & (across <= x[1]) & (up >= y[0] - slack) & (up <= y[1] + slack)
    for run in np.split(np.arange(len(up)), np.flatnonzero(~is_shown)):
        stretch = Line("", across[run[is_shown[run]]], up[run[is_shown[run]]]).thinned()
        canvas.line(stretch.x, stretch.y, tint)
    if key:
        every = slice(_MARKS.index(key) % 3, None, max(len(up) // 5, 1))
        canvas.dots(across[every], up[every], tint, key)


def _chart(chart: Chart, width: int, colour: bool) -> list[str]:
    x, y = chart.limits("x"), chart.limits("y")
    canvas, names = _Canvas(width - _MARGIN, _HEIGHT, x, y), dict(chart.legend.entries if chart.legend else ())
    keys, hidden = [], []
    for number, mark in enumerate(chart.marks):
        if mark.z is not None or mark.on_right:
            hidden.append("the right axis" if mark.on_right else "a surface or contour" if mark.x.ndim > 1 else "3-D")
            continue
        is_keyed = number in names and len(chart.marks) > 1 and (not colour or len(chart.marks) > len(_COLOURS))
        tint, key = _COLOURS[number % len(_COLOURS)], _MARKS[number % len(_MARKS)] * is_keyed
        _trace(canvas, mark, x, y, tint, key)
        if number in names:
            name = set_cell_size(printable(names[number]), width - _MARGIN - 3)
            keys.append(" " * _MARGIN + f"{_painted('─' + (key or '─'), tint, colour)} {name}")
    remarks = [" by ".join(filter(None, [chart.y.label, chart.x.label])), chart.remark]
    if chart.x.is_log or chart.y.is_log:
        hidden.append("the log scale")
    if hidden:
        remarks.append(f"only a file can show {', '.join(dict.fromkeys(hidden))}")
    texts = [chart.title, *(line for text in remarks for line in textwrap.wrap(text, width - _MARGIN))]
    title, *below = (set_cell_size(" " * (_MARGIN - 1) + printable(text), width) for text in texts)
    is_blank = all(mark.z is not None or mark.on_right for mark in chart.marks)
    return [title, *([] if is_blank else _framed(canvas.rows(colour), width - _MARGIN, x, y)), *keys, *below]


def _drawing(picture: Drawing, width: int, colour: bool) -> Iterator[str]:
    for text in (picture.title, " by ".join(filter(None, [picture.y_label, picture.x_label])), picture.remark):
        yield from textwrap.wrap(printable(text), width)
    charts = sorted(picture.charts, key=lambda chart: chart.cell.first / (chart.cell.rows * chart.cell.columns))
    columns = max(1, min(width // 38, len(charts)))
    each = max(width // columns - 1, 20)
    for start in range(0, len(charts), columns):
        with np.errstate(all="ignore"):
            blocks = [_chart(chart, each, colour) for chart in charts[start : start + columns]]
        yield from ["", *(" ".join(parts).rstrip() for parts in itertools.zip_longest(*blocks, fillvalue=" " * each))]


def drawn(picture: Picture, width: int, colour: bool) -> str:
    if isinstance(picture, Drawing):
        lines = _drawing(picture.checked(), width, colour)
    elif isinstance(picture, Multiples):
        lines = _multiples(picture.checked(), width, colour)
    elif isinstance(picture, Bars):
        lines = _bars(picture, width, colour)
    else:
        lines = _roots(picture, colour) if isinstance(picture, RootPlot) else _map(picture, width, colour)
    return "\n".join(lines) + "\n"
