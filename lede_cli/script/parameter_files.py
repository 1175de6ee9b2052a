"""Reads values of parameters: a CSV with the columns `parameter` and `value`, or Dynare's mode file."""

from __future__ import annotations

import math
import os

from lede_cli.errors import ModelError, Note, Place
from lede_cli.language.decoding import read_bytes
from lede_cli.script.execution import Execution
from lede_cli.script.state import ParameterValues

_COLUMNS = ("parameter", "value")


def read_params(path: str | os.PathLike[str]) -> ParameterValues:
    """What `--params` names."""
    name = os.fspath(path)
    return _mode_values(name, read_bytes(name)) if name.lower().endswith(".mat") else _table_values(name)


def read_mode_file(execution: Execution, stated: str, place: Place | None) -> ParameterValues | None:
    """None, with a warning, if it is missing. Dynare saves it beside the model, or under `NAME/Output`."""
    from lede_cli.language.files import locate

    names = [
        os.path.join(folder, stated + suffix)
        for folder in ("", os.path.join(execution.script.stem, "Output"))
        for suffix in (".mat", "")
    ]
    for name in names:
        if execution.has_workspace():
            files = execution.workspace().files
            if path := files.find(name):
                return _mode_values(files.shown(path), files.read(path))
        elif path := locate(name, [execution.script.folder]):
            return _mode_values(path, read_bytes(path))
    message = f"the mode file `{stated}` is missing, so the starting values of `estimated_params` are used"
    execution.notify(Note(message, place, warning=True))
    return None


def _mode_values(name: str, data: bytes) -> ParameterValues:
    from lede_cli.matlab.faults import MatlabError
    from lede_cli.matlab.saving import read_mat
    from lede_cli.matlab.unknown import Unknown, known
    from lede_cli.matlab.values import as_numbers, as_texts

    try:
        variables = read_mat(data)
        if "xparam1" not in variables:
            raise ModelError(f"{name} is not a mode file: it has no variable `xparam1`")
        numbers = as_numbers(known(variables["xparam1"])).ravel()
        names = tuple(as_texts(known(variables["parameter_names"]))) if "parameter_names" in variables else None
    except (MatlabError, Unknown) as error:
        raise ModelError(f"cannot read {name}: {getattr(error, 'message', 'it holds objects')}") from None
    if numbers.dtype.kind == "c" or not all(map(math.isfinite, numbers.tolist())):
        raise ModelError(f"{name}: `xparam1` must hold finite real numbers")
    if names is not None and len(names) != len(numbers):
        raise ModelError(f"{name} has {len(names)} names for {len(numbers)} values")
    return ParameterValues(name, names and tuple(label.strip() for label in names), tuple(map(float, numbers)), True)


def _table_values(name: str) -> ParameterValues:
    from lede_cli.data.text_tables import text_table

    table = text_table(name, read_bytes(name), lambda cells, _: (sum(cell.lower() in _COLUMNS for cell in cells),))
    table = table and table.squared()
    headings = [cell.lower() for cell in table.header.cells] if table else []
    if table is None or not all(column in headings for column in _COLUMNS):
        raise ModelError(f"{name} needs the columns `parameter` and `value`, and a row for each parameter")
    labels = table.column(column := headings.index("parameter"))
    for number, (row, label) in enumerate(zip(table.rows, labels)):
        if label in labels[:number]:
            raise table.error(row, column, f"`{label}` is given twice")
    return ParameterValues(name, tuple(labels), tuple(table.numbers(headings.index("value"), "delete the row")))
