"""Each shock's part in the history of each variable."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import ModelError, Note, listing
from lede_cli.problem.estimation import ObservedModel
from lede_cli.report.named import Named, Names, check_cells, position
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.table import Report, Rows, Table, apart_from
from lede_cli.solvers.filtering.smoother import Smoothed
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.tasks.history import History
from lede_cli.tasks.singularity import smoothed

_MOST_BARS = 10


def shock_parts(space: ObservedRule, found: Smoothed, members: Array, rows: Indices) -> Array:
    """Variable × part × period. `members` (m × g) marks each group's shocks; then come the rest and the total.

    A group's part follows z(t) = A z(t−1) + B ε(t) from zero, with the smoothed values of its own shocks.
    """
    groups, wanted = members.shape[1], np.concatenate((rows, space.lagged))
    parts, states = np.empty((len(rows), groups + 2, len(found.shocks))), np.zeros((len(space.lagged), groups))
    transition, impact = space.transition[wanted], space.impact[wanted]
    for period, shocks in enumerate(found.shocks):
        parts[:, :groups, period], states = np.split(transition @ states + impact * shocks @ members, [len(rows)])
    parts[:, -1] = found.variables[:, rows].T
    parts[:, -2] = parts[:, -1] - parts[:, :groups].sum(axis=1)
    return parts


class Decomposition(Named):
    """`decomposition["y", "e"]` is a path from period 1, as a deviation from the steady state.

    `parts` are the shocks or their groups, then `initial`, the effect of the state before the sample, and `total`.
    `values` is variable × part × period.
    """

    def __init__(self, model: ObservedModel, variables: Names = None, groups: str | None = None) -> None:
        self._history = history = History(model, variables)
        labels, members = _groups(model, groups)
        check_cells(history.periods, len(history.rows), len(labels) + 2)
        self.variables, self.parts = history.names, (*labels, *apart_from(labels, ["initial", "total"]))
        self.dates = history.dates.labels if history.dates else None
        values = shock_parts(model.space, smoothed(model), members, history.rows) * history.scales[:, None, None]
        super().__init__(values, variable=self.variables, part=self.parts)
        history.warn_of_unknown(values[:, -1].T, "its total and its initial part are left empty")

    def report(self) -> Report:
        """The table of `lede decompose`."""
        history = self._history

        def parts() -> Iterator[Rows]:
            return (history.dated([name], values.T) for name, values in zip(self.variables, self.values))

        keys, trailing = ["variable", "period"], history.date_column
        table = Table("decomposition", "Parts of", keys, self.parts, parts, grouped=True, trailing=trailing)
        lead = f"In {self._units} from the steady state. `{self.parts[-2]}` is what came before period 1."
        return Report([table], [lead], self._picture)

    @property
    def _units(self) -> str:
        if self._history.model.estimation.problem.is_percent:
            return self._history.units
        return "log deviations" if self._history.is_logged else "deviations"

    def _picture(self) -> Multiples:
        """Colours cannot tell many parts apart, so the least of them share one."""
        (x, label), shocks = self._history.axis(), self.values[:, :-2]
        sizes = np.abs(shocks).sum(axis=2)
        shares = (sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)).sum(axis=0)
        ranked = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
        own, small = np.split(ranked, [_MOST_BARS - 1 if len(ranked) > _MOST_BARS else _MOST_BARS])
        panels, caption_of = [], self._history.model.problem.model.caption
        for caption, values in zip(self._history.captions.values(), self.values):
            bars = [Line(caption_of(self.parts[number]), x, values[number]) for number in sorted(own)]
            bars += [Line(f"{len(small)} smaller ones", x, values[small].sum(axis=0))] if len(small) else []
            bars.append(Line(self.parts[-2], x, values[-2]))
            panels.append(Panel(caption, [Line(self.parts[-1], x, values[-1])], bars=bars))
        origin = "from the steady state"
        return Multiples(panels, label, f"{self._units} {origin}").gauged(self._history.gauges("deviations"), origin)


def _groups(model: ObservedModel, block: str | None) -> tuple[list[str], Array]:
    """The labels of the parts, and which shocks belong to each. Those in no group are `others`."""
    shocks = model.solution.shocks
    if block is None:
        return list(shocks), np.eye(len(shocks))
    position(block, list(model.shock_groups), "block of shock groups")
    groups = model.shock_groups[block]
    if strangers := [name for names in groups.values() for name in names if name not in shocks]:
        raise ModelError(f"`shock_groups` lists {listing(strangers)}, which is not a shock")
    members = np.array([[shock in names for names in groups.values()] for shock in shocks], float)
    if repeated := [shock for shock, count in zip(shocks, members.sum(axis=1)) if count > 1]:
        message = f"{listing(repeated)} is in more than one of the `shock_groups`, and counts only in the first"
        model.solution.info.notify(Note(message, warning=True))
        members *= members.cumsum(axis=1) == 1
    if members.any(axis=1).all():
        return list(groups), members
    return [*groups, *apart_from(groups, ["others"])], np.column_stack((members, ~members.any(axis=1)))
