"""The announced shocks as Dynare's `M_.det_shocks`, which MATLAB code may read, edit or empty."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.compiled.model import CompiledModel
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Structs, Value, as_int, as_numbers, boxed, settled, shape_of
from lede_cli.script.state import KnownShock

_FIELDS = ("exo_det", "exo_id", "multiplicative", "periods", "value")


def shock_structs(model: CompiledModel, shocks: Sequence[KnownShock]) -> Value:
    records = []
    for shock in (shock for shock in shocks if shock.learnt == 1):
        number = shock.source - len(model.variables)
        is_announced = number >= len(model.shocks)
        periods = np.arange(shock.first, shock.last + 1.0)[None]
        values = float(is_announced), number + 1.0 - is_announced * len(model.shocks), float(shock.scales)
        records.append(dict(zip(_FIELDS, (*values, settled(periods), settled(shock.values.copy())))))
    return settled(Structs(boxed(records).T, _FIELDS)) if records else EMPTY


def shocks_from(model: CompiledModel, value: Value, at: int) -> list[KnownShock]:
    """Raises `Unknown` if the value does not describe shocks of this model."""
    unreadable = Unknown("M_.det_shocks", "MATLAB code leaves in a form that lede cannot read")
    if 0 in shape_of(value):
        return []
    if not isinstance(value, dict | Structs):
        raise unreadable
    shocks = []
    for record in [value] if isinstance(value, dict) else value.flat():
        try:
            is_announced, number, scales = (as_int(known(record[name])) for name in _FIELDS[:3])
            periods, values = np.broadcast_arrays(*(as_numbers(known(record[name])).ravel() for name in _FIELDS[3:]))
        except (KeyError, ValueError, MatlabError):
            raise unreadable from None
        count = len(model.exogenous) - len(model.shocks) if is_announced else len(model.shocks)
        if not 1 <= number <= count or values.dtype != float or not np.isfinite(values).all() or (periods % 1).any():
            raise unreadable
        source = len(model.variables) + bool(is_announced) * len(model.shocks) + number - 1
        shocks += [KnownShock(at, source, int(t), int(t), np.array([x]), bool(scales)) for t, x in zip(periods, values)]
    return shocks
