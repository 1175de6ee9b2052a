"""The order in which Dynare lists a model's variables, its own helper variables included."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.model import CompiledModel


class Helper(NamedTuple):
    """`kind` is Dynare's number for it. It holds the variable or shock numbered `original`, moved by `offset`."""

    name: str
    kind: int
    original: int
    offset: int


class Layout(NamedTuple):
    """Row i of Dynare's vectors is the variable `rows[i]` of the linear system.

    `order` lists the rows as a rule has them: static, backward, mixed, then forward. `counts` are those four numbers.
    """

    names: list[str]
    helpers: list[Helper]
    rows: Indices
    is_lagged: Array
    is_led: Array
    order: Indices
    counts: list[int]

    @property
    def states(self) -> Indices:
        return self.order[self.is_lagged[self.order]]


@functools.lru_cache(maxsize=8)
def layout_of(model: CompiledModel) -> Layout:
    timing, count = model.timing, len(model.variables)
    added = {}
    for index, variable in enumerate(model.variables[len(model.shown) :], len(model.shown)):
        is_multiplier = variable.role == "multiplier"
        added[index] = Helper(
            variable.name if is_multiplier else f"AUX_EXPECT_{index}", 6 if is_multiplier else 4, 0, 0
        )
    for index in range(count, timing.size):
        source, offset = int(timing.sources[index]), int(timing.offsets[index])
        is_shock, is_lead = source >= count, index in timing.led
        name = f"AUX_{'EXO' if is_shock else 'ENDO'}_{'LEAD' if is_lead else 'LAG'}_{source}_{abs(offset)}"
        added[index] = Helper(name, 2 * is_shock + (not is_lead), source - count * is_shock + 1, offset)
    order_of_kinds = [6, 4, 0, 2, 1, 3]
    indices = sorted(added, key=lambda index: order_of_kinds.index(added[index].kind))
    rows = np.array([*range(len(model.shown)), *indices], dtype=np.intp)
    is_lagged, is_led = np.isin(rows, timing.lagged), np.isin(rows, timing.led)
    classes = np.where(is_led, 3 - is_lagged, is_lagged)
    helpers = [added[index] for index in indices]
    return Layout(
        [*model.shown, *(helper.name for helper in helpers)],
        helpers,
        rows,
        is_lagged,
        is_led,
        np.argsort(classes, kind="stable"),
        np.bincount(classes, minlength=4).tolist(),
    )
