"""A table as a pandas frame."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lede_cli.report.layout import AnyTable, Cell

# In a table of records, the first columns with these names say which row it is.
_LABELS = "model regime variable parameter equation matrix name id rank period constraint".split()
# These stand among the keys only for the order of the columns.
_FINDINGS = ("verdict", "log_posterior")
_FREQUENCIES = {r"\d{4}": "Y", r"\d{4}Q\d": "Q", r"\d{4}M\d\d?": "M", r"\d{4}-\d\d-\d\d": "D"}


def frame(table: AnyTable) -> Any:
    """It has the numbers of the CSV, and shares no memory with the result."""
    parts, names, count = list(table.parts()), table.columns, len(table.keys)
    keys = [_column([row[n] for part in parts for row in part.keys]) for n in range(count)]
    values = np.concatenate([part.values for part in parts]) if parts else np.zeros((0, len(table.values)))
    own = [_column(cells.tolist()) if cells.dtype == object else cells for cells in values.T]
    ends = [_column([row[n] for part in parts for row in part.trailing]) for n in range(len(table.trailing))]
    columns = [*keys, *own, *ends]
    if count and "date" in (*table.keys[-1:], *table.trailing):
        columns[-1] = _dates(columns[-1])
    result, labels = pd.DataFrame(dict(enumerate(columns))), _label_count(table)
    if labels:
        result = result.set_index(list(range(labels))).rename_axis(names[:labels])
    return result.set_axis(names[labels:], axis="columns")


def _label_count(table: AnyTable) -> int:
    if table.values:
        return len(table.keys) - (len(table.keys) > 1 and table.keys[-1] in _FINDINGS)
    if table.repeated is None:
        return len(table.keys) - (table.keys[-1] in _FINDINGS)
    # Regimes are named by the user, and so may have any of the names above.
    if table.name.endswith("regimes") and table.keys[0].rstrip("_") == "period":
        return 1
    return len(list(itertools.takewhile(_LABELS.__contains__, table.keys)))


def _column(cells: Sequence[Cell]) -> Any:
    """Whole numbers and truth values stay so when some are missing."""
    kinds = set(map(type, cells))
    if kinds <= {type(None)}:
        return np.full(len(cells), np.nan)
    if kinds in ({int, type(None)}, {bool, type(None)}):
        return pd.Series(cells, dtype="Int64" if int in kinds else "boolean")
    return pd.Series([str(cell) if isinstance(cell, str) else cell for cell in cells])


def _dates(column: Any) -> Any:
    """pandas has no half-years, so those stay text."""
    labels = [label for label in column if isinstance(label, str)]
    for pattern, frequency in _FREQUENCIES.items():
        if labels and all(re.fullmatch(pattern, label) for label in labels):
            return pd.Series(pd.PeriodIndex(column.str.replace("M", "-"), freq=frequency))
    return column
