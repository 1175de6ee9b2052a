"""What a result would like drawn, in terms that both the terminal and matplotlib can draw."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import UsageError
from lede_cli.report.drawings import Drawing

MOST_PANELS = 120
_MOST_POINTS = 4000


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
    """

    title: str
    lines: Sequence[Line]
    baseline: float | None = 0.0
    row: str = ""
    bars: Sequence[Line] = ()
    shades: Sequence[Shade] = ()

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

    def limits(self) -> tuple[float, float]:
        """Rounding noise around a constant is not magnified."""
        parts = [part for line in self.lines for part in (line.y, *(line.band or ()))]
        parts += [edge for edges in self.stacked() for edge in edges]
        values = np.concatenate([*parts, [] if self.baseline is None else [self.baseline]])
        values = values[np.abs(values) < 1e300]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
        if high - low < 1e-12 * max(1e-1, abs(high)):
            margin = abs(high) / 10 if abs(high) > 1e-12 else 1.0
            return low - margin, high + margin
        noise = 1e-9 * (high - low)
        return low * (abs(low) > noise), high * (abs(high) > noise)


class Multiples(NamedTuple):
    """Small panels on a common horizontal axis. `columns` is their number in a row, if that has a meaning."""

    panels: Sequence[Panel]
    x_label: str
    y_label: str
    columns: int | None = None

    def checked(self) -> Multiples:
        if not 0 < len(self.panels) <= MOST_PANELS:
            raise UsageError(
                f"a picture holds 1 to {MOST_PANELS} panels, not {len(self.panels)}; choose with --var and --shock"
            )
        return self._replace(panels=[p._replace(lines=[line.thinned() for line in p.lines]) for p in self.panels])

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(line.label for panel in self.panels for line in panel.lines if line.label))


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


Picture = Multiples | Bars | RootPlot | VerdictMap | Drawing
VERDICT_WORDS = {
    "unique": "unique",
    "indeterminate": "indeterminate",
    "none": "no stable solution",
    "singular": "singular",
    "no_steady_state": "no steady state",
    "failed": "failed",
}
