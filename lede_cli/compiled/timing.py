"""The companion form: helper variables that leave every variable at most one lead and one lag."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Indices


class Timing(NamedTuple):
    """The variables z of the linear system, classed by timing.

    z[i] holds the model's variable or shock `sources[i]`, moved by `offsets[i]` periods. The model's
    own variables come first. The system's columns are the `led` variables at t+1, all at t, the
    `lagged` ones at t−1, and the shocks; `columns` gives that of each dated argument, and `links`
    the two that each helper's equation sets equal.
    """

    sources: Indices
    offsets: Indices
    led: Indices
    lagged: Indices
    columns: dict[tuple[int, int], int]
    links: Indices

    @property
    def size(self) -> int:
        return len(self.sources)


def companion_form(variables: int, shocks: Sequence[int], dates: set[tuple[int, int]]) -> Timing:
    """`shocks` are the sources that are random; `dates` are the (source, shift) pairs in the equations."""
    random = set(shocks)
    dates = {(source, shift) for source, shift in dates if source < variables or source in random}
    held = {(source, 0): source for source in range(variables)}
    for source, shift in sorted(dates):
        for offset in range(0, shift, 1 if shift > 0 else -1):
            held.setdefault((source, offset), len(held))
    helpers = list(held)[variables:]
    dates |= set(helpers)
    led = sorted((source, shift - 1) for source, shift in dates if shift > 0)
    lagged = sorted(((source, shift + 1) for source, shift in dates if shift < 0), key=lambda d: (d[0], -d[1]))

    first_lag = len(led) + len(held)
    columns = {(source, 0): len(led) + source for source in range(variables)}
    columns |= {(source, offset + 1): column for column, (source, offset) in enumerate(led)}
    columns |= {(source, offset - 1): first_lag + column for column, (source, offset) in enumerate(lagged)}
    columns |= {(source, 0): first_lag + len(lagged) + column for column, source in enumerate(shocks)}
    sources, offsets = np.array(list(held), dtype=np.intp).reshape(-1, 2).T
    return Timing(
        sources,
        offsets,
        np.array([held[date] for date in led], dtype=np.intp),
        np.array([held[date] for date in lagged], dtype=np.intp),
        columns,
        np.array([(len(led) + held[date], columns[date]) for date in helpers], dtype=np.intp).reshape(-1, 2),
    )
