"""What every result can do in a notebook, given its `report()`. Imports are late, as commands need none of this."""

from __future__ import annotations

import abc
from typing import TYPE_CHECKING, Any, Self

from lede_cli.errors import OutputError, UsageError
from lede_cli.optional import is_installed, needs
from lede_cli.report.layout import AnyReport, table_named
from lede_cli.report.pictures import Picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """Every result has `to_pandas()`, `plot()` and `report()`. It shows itself as text or as HTML, and it pickles."""

    __slots__ = ()

    @abc.abstractmethod
    def report(self) -> AnyReport:
        """The result's `tables`, the main one first, with the sentences that `lead` up to them."""

    def to_pandas(self, table: str | None = None) -> Any:
        """The main table as a pandas `DataFrame`, or the one named `table`. Its key columns are the index."""
        if not is_installed("pandas"):
            raise OutputError(f"to_pandas() {needs('pandas')}")
        from lede_cli.report.frames import frame

        return frame(table_named(self.report().tables, table))

    def plot(self) -> Figure:
        """What `--plot` draws, as a matplotlib `Figure`. A result with no picture raises `UsageError`."""
        if (draw := self.report().picture) is None:
            raise UsageError("this result has no picture; `to_pandas()` gives its numbers")
        return plotted(draw())

    def _summary(self) -> str:
        """A few words for the first line of a repr."""
        return ""

    def _preview(self) -> AnyReport | None:
        """What a repr shows; None if making the report is itself long work."""
        return self.report()

    def _repr_title(self) -> str:
        return ": ".join(filter(None, (type(self).__name__, self._summary())))

    def __repr__(self) -> str:
        from lede_cli.report.previews import as_text

        return as_text(self._repr_title(), self._preview)

    def _repr_html_(self) -> str:
        from lede_cli.report.previews import as_html

        return as_html(self._repr_title(), self._preview)

    def __copy__(self) -> Self:
        """Unlike a pickle, a copy leaves nothing out and computes nothing."""
        if isinstance(self, tuple):
            return self
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other


def plotted(picture: Picture) -> Figure:
    if not is_installed("matplotlib"):
        raise OutputError(f"a picture {needs('matplotlib')}")
    from lede_cli.report.live_figures import live_figure

    return live_figure(picture)
