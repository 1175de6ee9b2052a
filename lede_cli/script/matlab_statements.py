"""Carries out one MATLAB statement, or passes it over and marks what it might have changed."""

from __future__ import annotations

import fnmatch
import os
import re
from typing import Any

import numpy as np

from lede_cli.language import syntax as s
from lede_cli.script.legacy import values as v
from lede_cli.script.legacy.evaluation import FAULTS, Partial
from lede_cli.script.legacy.folder import Effects
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.script import path_setup
from lede_cli.script.execution import Execution
from lede_cli.script.invalidation import effects_of, invalidate
from lede_cli.script.settings import set_field
from lede_cli.script.shocks import set_triangle
from lede_cli.script.structures import level_range

_LOAD_COMMAND = re.compile(r"load\s+([^(=].*)")
_CLEAR_COMMAND = re.compile(r"clear(?:vars)?(\s+[\w\s*]+|\s*\([\w\s*',]+\))")
_MOVING = re.compile(r"(cd|chdir|addpath|path)\b\s*[^\s=]")
_EMPTY = np.zeros((0, 0))


class Raised(Exception):
    """The file called `error`."""

    def __init__(self, at: int, message: str) -> None:
        self.at = at
        self.message = message


def execute(execution: Execution, statement: s.Native) -> None:
    cause = None
    try:
        if _done(execution, statement):
            return
    except Unknown as unknown:
        cause = unknown
    except FAULTS:
        pass
    execution.skipped.append(statement.at)
    invalidate(execution, effects_of(execution, statement), statement.at, cause)


def _done(execution: Execution, statement: s.Native) -> bool:
    value, evaluate = statement.value, execution.in_matlab
    if moving := _MOVING.match(statement.text):
        execution.moved, execution.path_changed = execution.moved or moving[1] in ("cd", "chdir"), True
    if command := _LOAD_COMMAND.fullmatch(statement.text):
        return _load(execution, [word.strip("'\"`") for word in command[1].split()], statement.at)
    if cleared := _CLEAR_COMMAND.fullmatch(statement.text):
        for pattern in re.findall(r"[\w*]+", cleared[1]):
            for name in set(fnmatch.filter(execution.state.workspace, pattern)) - execution.fixed.keys():
                del execution.state.workspace[name]
        return True
    if isinstance(value, s.Matrix) and isinstance(statement.target, s.Name) and statement.target.name == "Sigma_e":
        set_triangle(execution, value)
        return True
    if value is not None and statement.target is not None:
        _assign(execution, statement.target, evaluate(value), statement.at)
        return True
    if not (isinstance(value, s.Call) and isinstance(value.target, s.Name)):
        return False
    if value.target.name == "set_param_value" and len(value.arguments) == 2:
        name = evaluate(value.arguments[0])
        if isinstance(name, str) and name not in execution.model.parameter_numbers:
            raise Raised(statement.at, f"`{name}` is not a parameter")
        number = evaluate.number(value.arguments[1], name, statement.at)
        execution.state.workspace[name] = execution.set_parameter(name, number, statement.at)
        return True
    if value.target.name == "set_shock_stderr_value" and len(value.arguments) == 2:
        name = evaluate(value.arguments[0])
        shock, size = execution.model.shocks.index(name), v.scalar(evaluate(value.arguments[1]))
        execution.state.covariances[shock, shock] = (size**2, statement.at)
        return True
    if value.target.name == "error":
        words = [argument.value for argument in value.arguments if isinstance(argument, s.Text)]
        raise Raised(statement.at, " ".join(words) or statement.text)
    return value.target.name == "load" and _load(execution, list(map(evaluate, value.arguments)), statement.at)


def _load(execution: Execution, words: list[str], at: int) -> bool:
    name, *wanted = (word for word in words if not str.startswith(word, "-"))
    try:
        if execution.moved:
            raise OSError("lede does not follow `cd`")
        contents = execution.script.folder.load(name)
    except OSError as error:
        if execution.attempts and isinstance(error, FileNotFoundError) and not execution.path_changed:
            raise Raised(at, str(error)) from None
        if execution.attempts:
            execution.skipped.append(at)
        execution.warn(at, f"{error}, so the values that this line loads are unknown")
        invalidate(execution, Effects(any_variable=True), at)
        return True
    if not isinstance(contents, dict):
        contents = {re.sub(r"\W", "_", os.path.splitext(os.path.basename(name))[0]): contents}
    elif wanted:
        contents = {key: contents[key] for key in wanted}
    execution.state.workspace |= contents | dict(execution.fixed)
    invalidate(execution, Effects(frozenset(contents) & {"M_", "oo_"}), at)
    return True


def _path(target: s.Expression) -> str:
    if isinstance(target, s.Member):
        return f"{_path(target.target)}.{target.name}"
    if not isinstance(target, s.Name):
        raise TypeError("an index within a target")
    return target.name


def _assign(execution: Execution, target: s.Expression, value: Any, at: int) -> None:
    evaluate, workspace = execution.in_matlab, execution.state.workspace
    subscripts = target.arguments if isinstance(target, s.Call) else None
    holder = target.target if isinstance(target, s.Call) else target
    path = _path(holder)
    root, *fields = path.split(".")
    if isinstance(target, s.Call) and target.braces:
        raise TypeError("a cell's element")
    if path == "M_.params" or level_range(execution.model, path):
        old = evaluate.unforced(holder)
        return _assign_entries(execution, path, old, evaluate.indices(subscripts or (), (len(old), 1)), value, at)
    if subscripts is not None:
        is_new = not fields and root not in workspace and execution.opaque_line is None
        old = _EMPTY if is_new else evaluate(holder)
        value = v.assigned(old, evaluate.indices(subscripts, v.shape(old)), value)
    if path == "M_.Sigma_e":
        matrix = v.numeric(value).reshape((len(execution.model.shocks),) * 2)
        execution.state.covariances = {(i, j): (float(matrix[i, j]), at) for i, j in np.argwhere(matrix).tolist()}
        execution.state.lost.pop("covariance", None)
    elif path in path_setup.ARRAYS and path in workspace:
        workspace[path], execution.state.edited = v.numeric(value), True
    elif root == "options_" and fields:
        text = " ".join(map(repr, v.numeric(value).ravel().tolist()))
        set_field(execution.state, ".".join(fields), s.Option(at, text))
    elif root in ("M_", "oo_", "options_", "ys0_", "ex0_"):
        raise TypeError("a part of Dynare's state")
    elif root in execution.fixed and not execution.computed:
        workspace[root] = execution.fixed[root]
    else:
        workspace[root] = _with_field(workspace.get(root, {}), fields, value)


def _with_field(struct: Any, fields: list[str], value: Any) -> Any:
    if not fields:
        return value
    return {**known(struct), fields[0]: _with_field(struct.get(fields[0], {}), fields[1:], value)}


def _assign_entries(execution: Execution, path: str, old: Partial, indices: list[Any], value: Any, at: int) -> None:
    """Sets some of `M_.params` or `oo_.steady_state`, whether or not the others are known."""
    positions = v.indexed_array(np.arange(len(old))[:, None], indices or [":"]).ravel("F")
    for position, number in zip(positions, np.broadcast_to(v.numeric(value).ravel("F"), positions.shape).tolist()):
        if path == "M_.params":
            execution.set_parameter(execution.model.parameters[position].name, v.scalar(number), at)
        else:
            execution.state.levels[level_range(execution.model, path)[position]] = v.scalar(number)
