"""The look of a figure. Each line and fill differs from the others in shape or shade as well as in hue, for print."""

from __future__ import annotations

import contextlib
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from lede_cli.errors import printable
from lede_cli.report.pictures import shortened

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", (0, (4, 1.6)), (0, (5, 1.3, 1, 1.3)), (0, (1, 1.3)))
_MARKERS = "os^xDv+*"
# A colour, a hatching and the colour of that. Paul Tol's muted colours go on from Okabe and Ito's.
_FILLS = (
    ("#0072B2", "", "none"),
    ("#F0B040", "", "none"),
    ("#009E73", "//////", "white"),
    ("#F5D5E6", "\\\\\\\\\\\\", "#882255"),
    ("#332288", "......", "white"),
    ("#F0E442", "xxxxxx", "0.3"),
    ("#D55E00", "------", "white"),
    ("#A5D8F5", "......", "0.1"),
    ("#882255", "xxxxxx", "white"),
    ("#CCCC88", "------", "0.2"),
)
_SHADES = (("#E2E2E2", ""), ("#FDF1D3", "////"), ("#E0F3EA", "...."), ("#F6E6F0", "\\\\\\\\"))
REMAINDER: dict[str, Any] = {"facecolor": "0.88", "linewidth": 0}
_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlepad": 4,
    "figure.labelsize": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    # Names are text, whatever `$` or `\` they hold.
    "text.parse_math": False,
    "text.usetex": False,
    # Journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.hashsalt": "lede",
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    # A glyph that the font lacks is drawn as a box, which says enough.
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings(action="ignore"):
        yield


class StyledFigure(Figure):
    """Ticks and fonts are settled only when a figure is shown or saved, which a library user does later."""

    def draw(self, renderer: Any) -> None:
        with styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)


def line_style(number: int, style: tuple[int, int] | None = None) -> dict[str, Any]:
    """Four dashes, and then markers. With `style`, its first number picks the colour and the marker together."""
    if style:
        hue, dash, marker = style[0], style[1], style[0] - 1
    else:
        hue, marker = number, number - len(_DASHES)
        dash = number if marker < 0 else marker // len(_MARKERS)
    return {
        "color": COLOURS[hue % len(COLOURS)],
        "linestyle": _DASHES[dash % len(_DASHES)],
        "marker": _MARKERS[marker % len(_MARKERS)] if marker >= 0 else "",
    }


def fill_style(number: int) -> dict[str, Any]:
    colour, hatch, ink = _FILLS[number % len(_FILLS)]
    return {"facecolor": colour, "hatch": hatch or None, "edgecolor": ink, "linewidth": 0}


def shade_style(number: int) -> dict[str, Any]:
    """Pale enough to lie behind lines."""
    colour, hatch = _SHADES[number % len(_SHADES)]
    return {"facecolor": colour, "hatch": hatch or None, "edgecolor": "0.65", "linewidth": 0}


def wrapped(text: str, width: float) -> str:
    """On three lines at most."""
    width = max(int(width), 10)
    lines = textwrap.wrap(printable(text), width)
    return "\n".join(lines if len(lines) <= 3 else [*lines[:2], shortened(" ".join(lines[2:]), width)])


def add_legend(figure: Figure, keys: dict[str, Any], title: str = "") -> None:
    """One for the figure, above it, in rows as even as fit."""
    room = 14 * figure.get_figwidth()
    # Before version 3.10, matplotlib drops a label that starts with an underscore.
    names = [" " * label.startswith("_") + wrapped(label, 60) for label in keys]
    longest = max(len(line) for name in names for line in name.split("\n"))
    is_one_row = sum(len(name) + 8 for name in names) <= room
    rows = 1 if is_one_row else -(-len(names) // max(int(room / (longest + 8)), 1))
    figure.legend(
        list(keys.values()),
        names,
        loc="outside upper center",
        ncols=-(-len(names) // rows),
        title=wrapped(title, room) or None,
        fontsize=8,
        handlelength=2.8,
        columnspacing=1.5,
    )
    lines = rows * max(name.count("\n") + 1 for name in names) + bool(title)
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.17 * lines)
