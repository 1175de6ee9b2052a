"""A picture as a matplotlib figure that its user may change, show and save."""

from __future__ import annotations

import functools
import io
from typing import Any

from matplotlib.figure import Figure

from lede_cli.report.figures import _figure
from lede_cli.report.pictures import Picture
from lede_cli.report.styles import styled

_PIXELS_PER_INCH = 96


def live_figure(picture: Picture) -> Figure:
    """pyplot never hears of it, so no backend is chosen, and a notebook shows it only as a cell's value."""
    with styled():
        figure = _figure(picture)
        # Ticks are made at the first drawing, in the style that is then in force.
        figure.draw_without_rendering()
    # IPython knows how to show a figure only once pyplot has been used.
    vars(figure)["_repr_png_"] = functools.partial(_shown, figure)
    return figure


def _shown(figure: Figure) -> tuple[bytes, dict[str, Any]]:
    data = io.BytesIO()
    with styled():
        figure.savefig(data, format="png", dpi=2 * _PIXELS_PER_INCH)
    return data.getvalue(), {"width": round(figure.get_figwidth() * _PIXELS_PER_INCH)}
