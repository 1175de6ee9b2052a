"""What a result would like drawn, in terms that both the terminal and matplotlib can draw."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import UsageError, printable

if TYPE_CHECKING:
    from lede_cli.report.drawings import Drawing

MOST_PANELS = 120
_MOST_POINTS = 4000
_ROWS_ON_A_PAGE = 6


def shortened(text: str, width: int) -> str:
    """The cut spares the last word, which in a caption is the short name."""
    text = printable(text)
    last = text.rpartition(" ")[2][2 - width :]
    return text if len(text) <= width else f"{text[: width - len(last) - 2].rstrip()}… {last}"


class Gauge(NamedTuple):
    """A movement below `noise` is rounding. `units` are a variable's own, if not all share the picture's."""

    noise: float
    units: str = ""


class Line(NamedTuple):
    """`band` is two edges to shade between. `style` numbers a colour and a dash; else the label picks them.

    A `dotted` line is its points alone, as suits data with gaps.
    """

    label: str
    x: Array
    y: Array
    band: tuple[Array, Array] | None = None
    style: tuple[int, int] | None = None
    dotted: bool = False

    def thinned(self) -> Line:
        """A long series keeps only the extremes of each stretch, which look the same."""
        width = 2 * len(self.y) // _MOST_POINTS
        if width < 3 or self.band or self.dotted:
            return self
        stretches = np.pad(self.y, (0, -len(self.y) % width), "edge").reshape(-1, width)
        extremes = np.sort([stretches.argmin(axis=1), stretches.argmax(axis=1)], axis=0)
        kept = (extremes + width * np.arange(len(stretches))).T.ravel().clip(max=len(self.y) - 1)
        return self._replace(x=self.x[kept], y=self.y[kept])


class Shade(NamedTuple):
    """A band behind the lines, over each stretch of the evenly spaced `x` where `flags` is true."""

    label: str
    x: Array
    flags: Array

    def spans(self) -> Array:
        """A row for each stretch: where it starts and ends, halfway to the next points."""
        edges = np.flatnonzero(np.diff(self.flags, prepend=False, append=False)).reshape(-1, 2)
        return np.concatenate((self.x[:1], (self.x[1:] + self.x[:-1]) / 2, self.x[-1:]))[edges]


class Panel(NamedTuple):
    """`baseline` is the steady state's height. `row` is a caption shared by the panels of one row.

    `bars` are stacked behind the lines. The last of them is a remainder, and is drawn in grey.
    `noise` and `units` are as in a `Gauge`.
    """

    title: str
    lines: Sequence[Line]
    baseline: float | None = 0.0
    row: str = ""
    bars: Sequence[Line] = ()
    shades: Sequence[Shade] = ()
    noise: float = 1e-13
    units: str = ""

    @property
    def name(self) -> str:
        """The variable's, from a title such as `output (y)`."""
        return self.title[self.title.rfind("(") + 1 : -1] if self.title.endswith(")") else self.title

    def stacked(self) -> list[tuple[Array, Array]]:
        """The bottoms and tops of each of `bars`. Positive values pile up from zero, and negative ones down."""
        above, below, edges = np.zeros(1), np.zeros(1), []
        for heights in (np.nan_to_num(bar.y) for bar in self.bars):
            edges.append((np.where(heights > 0, above, below + heights), np.where(heights > 0, above + heights, below)))
            above, below = above + heights.clip(min=0), below + heights.clip(max=0)
        return edges

    def _range(self) -> tuple[float, float]:
        parts = [part for line in self.lines for part in (line.y, *(line.band or ()))]
        parts += [edge for edges in self.stacked() for edge in edges]
        values = np.concatenate([*parts, [] if self.baseline is None else [self.baseline]])
        values = values[np.abs(values) < 1e300]
        return (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)

    def constant(self) -> float | None:
        """The level, if all that is drawn stays there but for rounding."""
        low, high = self._range()
        if high - low > max(self.noise, 1e-12 * abs(high)):
            return None
        return high if abs(high) > self.noise else 0.0

    def limits(self) -> tuple[float, float]:
        """Rounding noise around a constant is not magnified."""
        if (level := self.constant()) is not None:
            margin = abs(level) / 10 or 1.0
            return level - margin, level + margin
        low, high = self._range()
        noise = 1e-9 * (high - low)
        return low * (abs(low) > noise), high * (abs(high) > noise)

    def cleaned(self) -> Panel:
        """With no more points than can be seen, and without the jitter of a constant."""
        lines = [line.thinned() for line in self.lines]
        if (level := self.constant()) is None:
            return self._replace(lines=lines)
        flat = [line._replace(y=np.where(np.isfinite(line.y), level, np.nan), band=None) for line in lines]
        bars = [bar._replace(y=np.zeros(len(bar.y))) for bar in self.bars] if level == 0 else self.bars
        return self._replace(lines=flat, bars=bars, baseline=None if self.baseline is None else level)


class Multiples(NamedTuple):
    """Small panels on a common horizontal axis. `heading` says what all the lines have in common.

    A page of a larger picture keeps that one's `columns`, and its labels as `legend`, so that all pages look alike.
    """

    panels: Sequence[Panel]
    x_label: str
    y_label: str
    columns: int | None = None
    heading: str = ""
    legend: Sequence[str] = ()

    def checked(self, most: int = MOST_PANELS) -> Multiples:
        if not 0 < len(self.panels) <= most:
            raise UsageError(
                f"a picture holds 1 to {most} panels, not {len(self.panels)}; choose with --var and --shock"
            )
        return self._replace(panels=[panel.cleaned() for panel in self.panels])

    @property
    def labels(self) -> list[str]:
        own = (line.label for panel in self.panels for line in panel.lines if line.label)
        return list(dict.fromkeys((*self.legend, *own)))

    def gauged(self, gauges: Mapping[str, Gauge], origin: str = "") -> Multiples:
        """With each variable's noise and units. `origin` ends the label of the vertical axis."""
        panels = [p._replace(**gauges[p.name]._asdict()) if p.name in gauges else p for p in self.panels]
        units = {panel.units for panel in panels}
        if len(units) > 1:
            panels = [panel._replace(units=panel.units or self.y_label) for panel in panels]
            return self._replace(panels=panels, y_label=origin and f"change {origin}")
        label = f"{units.pop()} {origin}".strip() if any(units) else self.y_label
        return self._replace(panels=[panel._replace(units="") for panel in panels], y_label=label)

    def _groups(self) -> list[list[Panel]]:
        return [list(group) for _, group in itertools.groupby(self.panels, lambda panel: panel.row)]

    def _columns(self) -> int:
        """As few as leave the panels a good shape on one page."""
        groups = self._groups()
        count = max(map(len, groups))
        if self.panels[0].bars:
            return 1 if count <= 4 else 2
        if len(groups) > 1:
            return count if count <= 5 else 3 if count == 6 else 4
        return count if count <= 3 else 2 if count == 4 else 3 if count in (5, 6, 9) else 4 if count <= 24 else 5

    def rows(self) -> list[list[Panel]]:
        """The grid. Panels with another `row` caption start a new row."""
        columns = self.columns or self._columns()
        return [group[n : n + columns] for group in self._groups() for n in range(0, len(group), columns)]

    def pages(self) -> list[Multiples]:
        """Panels with one `row` caption stay on one page if they fit."""
        if not self.panels:
            return [self]
        pages: list[list[list[Panel]]] = [[]]
        for _, group in itertools.groupby(self.rows(), lambda row: row[0].row):
            rows = list(group)
            for part in np.array_split(np.arange(len(rows)), -(-len(rows) // _ROWS_ON_A_PAGE)):
                if len(pages[-1]) + len(part) > _ROWS_ON_A_PAGE:
                    pages.append([])
                pages[-1] += [rows[number] for number in part]
        alike = self._replace(columns=self.columns or self._columns(), legend=self.labels)
        return [alike._replace(panels=[panel for row in page for panel in row]) for page in pages]


class Bars(NamedTuple):
    """Named horizontal bars, from the top down. A bar with words in `marks` is at fault, and they say how."""

    labels: Sequence[str]
    values: Array
    x_label: str
    log: bool = False
    marks: Sequence[str] = ()

    def limits(self) -> tuple[float, float]:
        """Where the bars start, and the end of the axis."""
        shown = self.values[np.isfinite(self.values) & (self.values > 0)]
        low, high = (float(shown.min()), float(shown.max())) if shown.size else (1.0, 1.0)
        return (10 ** np.floor(np.log10(low / 1.5)), 10 ** np.ceil(np.log10(high))) if self.log else (0.0, high)

    def ends(self) -> Array:
        """A value that is missing or off the axis has no bar, or a full one."""
        return np.clip(np.nan_to_num(self.values), *self.limits())

    def remarks(self) -> list[str]:
        return [mark or f"{value:.3g}" for value, mark in zip(self.values, self.marks or [""] * len(self.values))]


class RootPlot(NamedTuple):
    """Roots against the unit circle."""

    roots: Array
    kinds: Sequence[str]

    @property
    def reach(self) -> float:
        """Roots further out would shrink the circle to a dot, and are only counted."""
        moduli = np.abs(self.roots)
        return 1.1 * float(moduli[moduli <= 3].max(initial=1))

    def of_kind(self, kind: str) -> Array:
        return self.roots[(np.array(self.kinds, dtype=str) == kind) & (np.abs(self.roots) < self.reach)]

    @property
    def remark(self) -> str:
        outside = int((np.abs(self.roots) >= self.reach).sum())
        return f"not shown: {outside} far outside the circle or infinite" if outside else ""


class VerdictMap(NamedTuple):
    """`verdicts` has a row for each x and a column for each y. With one parameter, `y_label` is empty."""

    x_label: str
    x: Array
    y_label: str
    y: Array
    verdicts: Array


Picture: TypeAlias = "Multiples | Bars | RootPlot | VerdictMap | Drawing"
VERDICT_WORDS = {
    "unique": "unique",
    "indeterminate": "indeterminate",
    "none": "no stable solution",
    "singular": "singular",
    "no_steady_state": "no steady state",
    "failed": "failed",
}
