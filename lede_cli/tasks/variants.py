"""The results of several models or calibrations, side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from lede_cli.errors import Note, Notify, UsageError, listing
from lede_cli.report.overlay import overlaid, stacked, union
from lede_cli.report.pictures import Picture
from lede_cli.report.result import Result
from lede_cli.report.table import Report
from lede_cli.tasks.basis import Basis, mismatches, odd_unit_shocks
from lede_cli.tasks.forecast import Forecast
from lede_cli.tasks.posterior_bands import Bands
from lede_cli.tasks.responses import Responses, responses_picture
from lede_cli.tasks.series import Series


class Reporting(Protocol):
    def report(self) -> Report: ...


R = TypeVar("R", bound=Reporting)
_MOST_PREVIEWED = 30


class Overlay(Result, Mapping[str, R]):
    """Each variant's own result by its label, as in `overlay["beta=0.98"]["e", "y"]`."""

    def __init__(self, results: Mapping[str, R], notify: Notify) -> None:
        self._results, self._notify = results, notify

    def __getitem__(self, label: str) -> R:
        return self._results[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def _summary(self) -> str:
        return "; ".join(self)

    def _preview(self) -> Report | None:
        """Many tables that are each quick may be slow together."""
        if len(self) > _MOST_PREVIEWED:
            return None
        if any(isinstance(result, Result) and result._preview() is None for result in self.values()):
            return None
        return self.report()

    def report(self) -> Report:
        """The tables of one result, each with a first column `model`, and a picture that has them all."""
        return self.joined({label: result.report() for label, result in self.items()})

    def _bases(self) -> dict[str, Basis]:
        return {label: getattr(_central(result), "basis", Basis()) for label, result in self.items()}

    def refuse_unit_shocks(self) -> None:
        """A response that is labelled `e=0` must not be one to a shock of 1."""
        if labels := odd_unit_shocks(self._bases()):
            lack = f"under {listing(labels)} the shocks have no variance, so there is no response to compare"
            raise UsageError(f"{lack}; leave that value out")

    def joined(self, reports: Mapping[str, Report]) -> Report:
        """As `report`, from a report of each result that shows only some of it."""
        kinds = {label: _kind(self[label], report) for label, report in reports.items()}
        if len(set(kinds.values())) > 1:
            each = "; ".join(f"{label} has {kind}" for label, kind in kinds.items())
            self._notify(Note(f"the results are not of one kind: {each}", warning=True))
        results = {label: _central(result) for label, result in self.items()}
        for message in mismatches(self._bases()):
            self._notify(Note(message, warning=True))
        if _are_same_responses(list(results.values())):
            self._notify(Note("every variant has the same responses"))
        tables = stacked({label: report.tables for label, report in reports.items()})
        return Report(tables, union(report.lead for report in reports.values()), self._picture())

    def _picture(self) -> Callable[[], Picture] | None:
        results: dict[str, Any] = {label: _central(result) for label, result in self.items()}
        if all(isinstance(result, Responses) for result in results.values()):
            return lambda: responses_picture(results)
        if all(isinstance(result, Forecast | Series) for result in results.values()):
            return lambda: overlaid({label: result.outline() for label, result in results.items()})
        return None


def _central(result: object) -> object:
    return result.mean if isinstance(result, Bands) else result


def _are_same_responses(results: Sequence[object]) -> bool:
    """As when a given size overrides the standard deviation that is varied."""
    own = [result for result in results if isinstance(result, Responses)]
    return len(own) > 1 and all(
        other.axes == own[0].axes and np.array_equal(other.values, own[0].values) for other in own[1:]
    )


def _kind(result: object, report: Report) -> str:
    """What the numbers are, which each file may settle for itself with options such as `loglinear` and `hp_filter`."""
    words = getattr(_central(result), "units", None) or report.tables[0].title
    return words[0].lower() + words[1:]
