"""The statements that draw or save what the workspace holds. Each says whether it was done."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from lede_cli.errors import suggestion
from lede_cli.language import syntax as s
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.script.execution import Execution
from lede_cli.tasks.record import Record


def rplot(execution: Execution, statement: s.Unsupported, record: Record) -> bool:
    """The simulated paths of the listed variables and shocks, in one panel."""
    model, results = execution.model, execution.workspace().variable("oo_")
    arrays: list[Any] = (
        [results.get(name) for name in ("endo_simul", "exo_simul")] if isinstance(results, dict) else [None]
    )
    if not all(isinstance(array, np.ndarray) and len(array) for array in arrays):
        return False
    paths = dict(zip(model.shown, arrays[0])) | dict(zip(model.shocks, arrays[1].T))
    names = re.findall(r"\w+", statement.text.partition("rplot")[2])
    for name in names:
        if name not in paths:
            raise execution.script.error(statement.at, f"`{name}` is not declared{suggestion(name, paths)}")
    lines = [Line(model.caption(name), np.arange(len(paths[name])), paths[name]) for name in names]
    title = ", ".join(names)
    record.pictures.append((f"rplot {title}", lambda: Multiples([Panel(title, lines, None)], "period", "levels")))
    return True


def save_params_and_steady_state(execution: Execution, statement: s.Unsupported, record: Record) -> bool:
    model, state = execution.model, execution.state
    values = dict(zip(model.parameter_numbers, state.parameters))
    values |= {name: state.levels[model.sources[name]] for name in (*model.shown, *model.shocks)}
    found = re.search(r"\(\s*['\"]?(.*?)['\"]?\s*\)", statement.text)
    if not found or any(isinstance(state.levels[source], Unknown) for source in model.sources.values()):
        return False
    text = "".join(f"{name} {'NaN' if isinstance(value, Unknown) else repr(value)}\n" for name, value in values.items())
    files = execution.workspace().files
    try:
        files.write(files.resolve(found[1]), text.encode())
    except MatlabError as error:
        raise execution.script.error(statement.at, error.message) from None
    return True
