"""What a result's numbers rest on and its titles do not say, so that unlike results are not compared in silence."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import listing
from lede_cli.problem.solved import RuleInfo


class Basis(NamedTuple):
    """`logged` is by variable, and empty unless logs were asked for. `pairs` are correlated shocks, in their order."""

    logged: Mapping[str, bool] = {}
    pairs: frozenset[tuple[str, str]] = frozenset()
    has_unit_shocks: bool = False
    has_log_means: bool = False

    @classmethod
    def of(cls, info: RuleInfo, rows: Iterable[int], covariance: Array | None = None) -> Basis:
        """With the shocks' `covariance` if the result tells their effects apart."""
        logged = {info.shown[row]: bool(info.logged[row]) for row in rows} if info.problem and info.problem.log else {}
        places = [] if covariance is None else np.argwhere(np.triu(covariance, 1)).tolist()
        return cls(logged, frozenset((info.shocks[first], info.shocks[second]) for first, second in places))


def odd_unit_shocks(bases: Mapping[str, Basis]) -> list[str]:
    """The labels of the results that fell back to unit shocks, if others did not."""
    labels = [label for label, basis in bases.items() if basis.has_unit_shocks]
    return labels if len(labels) < len(bases) else []


def mismatches(bases: Mapping[str, Basis]) -> Iterator[str]:
    """A sentence for each way in which the results, which are by label, differ in meaning."""
    logs, levels = (
        {name for basis in bases.values() for name, is_logged in basis.logged.items() if is_logged == kind}
        for kind in (True, False)
    )
    if mixed := sorted(logs & levels):
        labels = [label for label, basis in bases.items() if not all(basis.logged.get(name, True) for name in mixed)]
        yield (
            f"the units of {listing(mixed)} differ between the variants: under {listing(labels)} the steady state is"
            " not positive, so no log is taken"
        )
    pairs = set(itertools.chain(*(basis.pairs for basis in bases.values())))
    if turned := sorted({name for pair in pairs if pair[::-1] in pairs for name in pair}):
        yield (
            f"the files declare the correlated shocks {listing(turned)} in different orders, which alone makes their"
            " responses and shares of variance differ"
        )
    if labels := odd_unit_shocks(bases):
        yield f"under {listing(labels)} the shocks have no variance and get a size of 1, unlike in the other variants"
    if 0 < len(labels := [label for label, basis in bases.items() if basis.has_log_means]) < len(bases):
        yield f"the means are of logs under {listing(labels)}, which has `loglinear`, and of levels in the others"
