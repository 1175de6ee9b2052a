"""Paths in levels as results, and the starting points and shock files that they share."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lede_cli.api.named import position
from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, Notify, UsageError, listing
from lede_cli.language.shock_files import ShockSeries, read_shocks
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.table import Report, Rows, Table
from lede_cli.script.course import history_of

if TYPE_CHECKING:
    from lede_cli.api.case import Case
    from lede_cli.api.solution import Setting

Start = Mapping[str, float] | None
ShockInput = str | os.PathLike[str] | Mapping[str, Any] | None


class Series:
    """`series["y"]` is a variable's path, over `series.periods`. A table streams it without holding it whole."""

    def __init__(
        self,
        name: str,
        title: str,
        captions: Mapping[str, str],
        baselines: Array,
        periods: range,
        parts: Callable[[], Iterator[Array]],
    ) -> None:
        self.variables = tuple(captions)
        self.periods = periods
        self._name, self._title, self._captions, self._baselines, self._parts = name, title, captions, baselines, parts

    @cached_property
    def values(self) -> Array:
        """A row for each period."""
        return np.concatenate(list(self._parts()))

    def __getitem__(self, variable: str) -> Array:
        return self.values[:, position(variable, self.variables, "variable")]

    def report(self) -> Report:
        def parts() -> Iterator[Rows]:
            period = self.periods.start
            for values in self._parts():
                yield Rows([(number,) for number in range(period, period + len(values))], values)
                period += len(values)

        def picture() -> Multiples:
            x = np.array(self.periods)
            panels = [
                Panel(caption, [Line("", x, path)], float(baseline))
                for caption, path, baseline in zip(self._captions.values(), self.values.T, self._baselines)
            ]
            return Multiples(panels, "period", self._title.partition(", in ")[2])

        return Report([Table(self._name, self._title, ["period"], self.variables, parts)], picture=picture)


def level_units(setting: Setting) -> tuple[Array, str]:
    """What to add to a deviation to report it, and the units that result."""
    if setting.case and setting.case.defaults.loglinear:
        return setting.steady, "logs"
    words = "log deviations" if setting.logged[: len(setting.shown)].all() else "log deviations or levels"
    return np.where(setting.logged, 0.0, setting.steady), words if setting.logged.any() else "levels"


def shock_series(given: ShockInput, shocks: Sequence[str], notify: Notify) -> ShockSeries | None:
    """From a CSV file, or from a mapping of shocks to sequences of one length."""
    if given is None or not isinstance(given, Mapping):
        return None if given is None else read_shocks(given, shocks, notify)
    columns = {shocks[position(name, shocks, "shock")]: np.asarray(v, dtype=float).ravel() for name, v in given.items()}
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1 or 0 in lengths or not np.isfinite(list(columns.values())).all():
        raise UsageError("shock series must hold finite numbers, and be of one length")
    return ShockSeries(list(range(1, lengths.pop() + 1)), {name: column.tolist() for name, column in columns.items()})


def apply_start(case: Case, history: Array, start: Start) -> None:
    """Write `--from` into the history, whose last column is period 0. `p(-1)` names the period before it."""
    model = case.model
    lagged = {(source, shift + 1) for _, _, source, shift in model.dynamic_entries if shift < 0}
    for text, level in (start or {}).items():
        dated = re.fullmatch(r"(\w+)\s*\(\s*(0|-\d+)\s*\)", text)
        name, period = (dated[1], int(dated[2])) if dated else (text, 0)
        source = position(name, model.names, "variable")
        if not any(other == source and earliest <= period for other, earliest in lagged):
            states = listing(dict.fromkeys(model.names[other] for other, _ in sorted(lagged)))
            hint = f"period 0 is written `{name}`" if period else f"the variables with a lag are {states or 'none'}"
            raise UsageError(f"the model does not depend on `{name}` in period {period}; {hint}")
        history[source, period - 1] = level


def initial_states(setting: Setting, lagged: Array, start: Start) -> Array:
    """The lagged variables of period 0, as deviations: from `histval` and `start`, else the steady state."""
    case, states = setting.case, np.zeros(len(lagged))
    if case is None:
        for name, level in (start or {}).items():
            states[position(f"{name}(-1)", setting.states, "state")] = level
        return states
    model, timing = case.model, case.model.timing
    steady = case.point.levels
    before = max(model.reach[0], 1)
    stated = history_of(case.context, case.context.state, before)
    history = np.repeat(steady[:, None], before, axis=1) if stated is None else stated
    apply_start(case, history, start)
    own = np.flatnonzero(lagged < timing.size)
    own = own[timing.offsets[lagged[own]] <= 0]
    sources = timing.sources[lagged[own]]
    levels = history[sources, timing.offsets[lagged[own]] - 1]
    if stated is not None:
        zeroed = [model.names[s] for s, level in zip(sources, levels) if not level and steady[s]]
        remark = f"; as in Dynare, what it leaves out starts at 0: {listing(dict.fromkeys(zeroed))}" if zeroed else ""
        case.notify(Note(f"the starting point is from histval{remark}", warning=bool(zeroed)))
    states[own] = deviations(case, sources, levels)
    return states


def deviations(case: Case, sources: Array, levels: Array) -> Array:
    """From the steady state, in the units of the linear system."""
    steady = case.point.levels[sources]
    logged = np.pad(case.logged, (0, len(case.model.exogenous)))[sources]
    if (levels[logged] <= 0).any():
        names = listing(case.model.names[source] for source in sources[logged & (levels <= 0)])
        raise ModelError(f"{names} cannot start at 0 or below in a model in logs")
    return np.log(np.divide(levels, steady, out=np.ones(len(levels)), where=logged), out=levels - steady, where=logged)
