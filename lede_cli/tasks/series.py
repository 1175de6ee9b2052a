"""Paths in levels as results, and the shock series that drive them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, Notify, UsageError, counted, listing
from lede_cli.limits import PREVIEWED_CELLS
from lede_cli.problem.solved import PERCENT, RuleInfo
from lede_cli.report.named import position
from lede_cli.report.pictures import Gauge, Line, Multiples, Panel
from lede_cli.report.result import Result
from lede_cli.report.table import Report, Rows, Table
from lede_cli.tasks.basis import Basis

if TYPE_CHECKING:
    from lede_cli.data.shock_files import ShockSeries

ShockInput = str | os.PathLike[str] | Mapping[str, Any] | None


class Series(Result):
    """`series["y"]` is a variable's path, over `series.periods`. A table streams it without holding it whole."""

    basis = Basis()

    def __init__(
        self,
        name: str,
        title: str,
        captions: Mapping[str, str],
        baselines: Array,
        periods: range,
        parts: Callable[[], Iterator[Array]],
        gauges: Callable[[], dict[str, Gauge]] = dict,
        work: int = 0,
    ) -> None:
        self.is_slow = max(work, len(periods) * len(captions)) > PREVIEWED_CELLS
        self.variables = tuple(captions)
        self.periods, self._gauges = periods, gauges
        self._name, self._title, self._captions, self._baselines, self._parts = name, title, captions, baselines, parts

    @cached_property
    def values(self) -> Array:
        """A row for each period."""
        return np.concatenate(list(self._parts()))

    def __getitem__(self, variable: str) -> Array:
        return self.values[:, position(variable, self.variables, "variable")]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"values": self.values, "_parts": [self.values].__iter__, "is_slow": False}

    def _summary(self) -> str:
        return f"{counted(len(self.variables), 'variable')} over {counted(len(self.periods), 'period')}"

    def report(self) -> Report:
        """The table of `lede simulate` or `lede path`."""

        def parts() -> Iterator[Rows]:
            period = self.periods.start
            for values in [self.values] if "values" in vars(self) else self._parts():
                yield Rows([(number,) for number in range(period, period + len(values))], values)
                period += len(values)

        table = Table(self._name, self._title, ["period"], self.variables, parts, is_slow=self.is_slow)
        return Report([table], picture=self.outline)

    def outline(self) -> Multiples:
        """A panel for each variable."""
        x = np.array(self.periods)
        panels = [
            Panel(caption, [Line("", x, path)], float(baseline))
            for caption, path, baseline in zip(self._captions.values(), self.values.T, self._baselines)
        ]
        return Multiples(panels, "period", self._title.partition(", in ")[2]).gauged(self._gauges())


def level_units(info: RuleInfo) -> tuple[Array, str]:
    """What to add to a deviation, once it is times `info.scale`, to report it; and the units that result."""
    if info.is_percent:
        return np.zeros(len(info.steady)), PERCENT
    if info.problem and info.problem.defaults.loglinear:
        return info.steady, "logs"
    words = "log deviations" if info.logged[: len(info.shown)].all() else "log deviations or levels"
    return np.where(info.logged, 0.0, info.steady), words if info.logged.any() else "levels"


def shock_series(given: ShockInput, shocks: Sequence[str], notify: Notify) -> ShockSeries | None:
    """From a file, or from a mapping of shocks to sequences of one length."""
    if given is None:
        return None
    from lede_cli.data.shock_files import ShockSeries, read_shocks

    if not isinstance(given, Mapping):
        is_matlab = os.fspath(given).lower().endswith((".m", ".mat"))
        return (_shock_vectors if is_matlab else read_shocks)(given, shocks, notify)
    columns = {shocks[position(name, shocks, "shock")]: np.asarray(v, dtype=float).ravel() for name, v in given.items()}
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1 or 0 in lengths or not np.isfinite(list(columns.values())).all():
        raise UsageError("shock series must hold finite numbers, and be of one length")
    return ShockSeries(list(range(1, lengths.pop() + 1)), {name: column.tolist() for name, column in columns.items()})


def _shock_vectors(path: str | os.PathLike[str], shocks: Sequence[str], notify: Notify) -> ShockSeries:
    from lede_cli.data.shock_files import ShockSeries
    from lede_cli.script.datafile import load_shock_values

    found = load_shock_values(os.fspath(path), shocks, notify)
    if not len(found.values):
        raise ModelError(f"{found.source} has no values for {listing(found.names)}")
    for row, column in np.argwhere(~np.isfinite(found.values))[:1]:
        raise ModelError(
            f"{found.source} has no number in row {row + 1} of `{found.names[column]}`; write 0 for no shock"
        )
    if absent := [shock for shock in shocks if shock not in found.names]:
        notify(Note(f"{found.source} has no variable for {listing(absent, 5)}"))
    return ShockSeries(list(range(1, len(found.values) + 1)), dict(zip(found.names, found.values.T.tolist())))
