"""The three things that lede may do with an option."""

from __future__ import annotations

from typing import Literal, NamedTuple

# The results that an option may bear on, and their names in the docs.
RESULTS = {
    "rule": "the policy rule and all that follows from it",
    "filter": "moments, unless `--filter` is given",
    "path": "paths",
    "occbin": "OccBin's paths",
    "data": "every result from data",
    "posterior": "the log prior, and estimates",
    "run": "`lede run`, which does the rest",
}


class Treatment(NamedTuple):
    """`remark` says what is done, why no number changes, or what is missing. Only `results` are refused."""

    kind: Literal["obeyed", "harmless", "refused"]
    remark: str
    results: tuple[str, ...] = ()


Table = dict[str, Treatment]


def obeyed(names: str, remark: str) -> Table:
    return dict.fromkeys(names.split(), Treatment("obeyed", remark))


def harmless(names: str, remark: str) -> Table:
    return dict.fromkeys(names.split(), Treatment("harmless", remark))


def refused(names: str, remark: str, *results: str) -> Table:
    return dict.fromkeys(names.split(), Treatment("refused", remark, results))


METHOD = "chooses or tunes a numerical method; lede uses its own"
LOOK = "changes only what Dynare prints, draws or saves"
