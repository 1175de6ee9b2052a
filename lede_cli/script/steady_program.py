"""`NAME_steadystate.m`: the user's program that gives the steady state, and may set parameters."""

from __future__ import annotations

import numpy as np

from lede_cli.errors import LedeError, Place, SteadyStateError, counted, listing
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_numbers
from lede_cli.script import structures
from lede_cli.script.execution import Execution
from lede_cli.script.layout import layout_of
from lede_cli.script.state import Scalar


def run_program(execution: Execution, path: str, parameters: list[Scalar], levels: list[Scalar]) -> None:
    """Put the program's results in the two lists."""
    workspace, model = execution.workspace(), execution.model
    file = workspace.files.shown(path)
    try:
        ys, params, check = (
            as_numbers(known(output)).ravel("F") for output in _outputs(execution, path, parameters, levels)
        )
    except MatlabError as error:
        raise _as_failure(error) from None
    except Unknown as unknown:
        raise unknown.error(f"the steady state of {file}") from None
    finally:
        workspace.report_passed_over()
    if check.size and check[0]:
        raise SteadyStateError(f"{file} reports that there is no steady state at these values")
    if len(ys) < len(model.shown) or len(params) < len(parameters):
        sizes = f"{counted(len(ys), 'level')} and {counted(len(params), 'parameter')}"
        raise SteadyStateError(f"{file} gives {sizes}; the model has {len(model.shown)} and {len(parameters)}")
    if unreal := [name for name, value in zip(model.shown, ys.tolist()) if not _is_real(value)]:
        unset = [name for name, value in zip(model.parameter_numbers, params) if np.isnan(value)]
        hint = [f"These parameters have no value there: {listing(unset)}."] if unset else []
        raise SteadyStateError(f"{file} gives no real number for {listing(unreal)}", None, hint)
    for source, value in zip(layout_of(model).rows[: len(model.variables)].tolist(), ys.tolist()):
        levels[source] = value.real if _is_real(value) else 0.0
    for (name, number), value in zip(model.parameter_numbers.items(), params.tolist()):
        if _is_real(value) or np.isinf(value):
            parameters[number] = value.real
        elif not isinstance(parameters[number], Unknown):
            parameters[number] = Unknown(name, f"{file} leaves with no real value")
        execution.warn_if_overridden(name, parameters[number], Place(file, 1, 1))


def _is_real(value: complex) -> bool:
    return bool(np.isfinite(value)) and abs(value.imag) <= 1e-12 * abs(value)


def _as_failure(error: MatlabError) -> LedeError:
    """A program that calls `error` is saying that it finds no steady state."""
    reported = error.reported()
    return SteadyStateError(reported.message, reported.place, reported.details) if error.is_deliberate else reported


def _outputs(execution: Execution, path: str, parameters: list[Scalar], levels: list[Scalar]) -> list[Value]:
    """ys, params and check. Before Dynare 4.6 a program had two outputs, and the parameters came back in `M_`."""
    workspace = execution.workspace()
    interpreter, shared = workspace.interpreter, workspace.interpreter.globals
    inputs, outputs = interpreter.signature(path)
    with workspace.steady_program():
        columns = structures.level_columns(execution.model, levels)
        exogenous = structures.column([*map(known, levels[len(execution.model.variables) :])])
        shared["M_"] = {**shared["M_"], "params": structures.parameter_column(execution.script, parameters)}
        arguments = [known(columns["steady_state"]), exogenous, shared["M_"], shared["options_"]]
        if len(inputs) == 3 and len(outputs) == 3 and inputs[2] != "M_":
            arguments[2] = shared["M_"]["params"]
        if "varargin" not in inputs:
            del arguments[len(inputs) :]
        found = interpreter.call_file(path, arguments, min(len(outputs), 3))
        if len(found) > 2:
            return found[:3]
        return [found[0], known(shared["M_"])["params"], found[1] if len(found) > 1 else 0.0]
