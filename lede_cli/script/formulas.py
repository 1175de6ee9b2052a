"""Runs a `steady_state_model` block."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.script.state import Scalar


def run_formulas(
    execution: Execution, parameters: list[Scalar], levels: list[Scalar], held: Mapping[int, list[Any]] | None = None
) -> list[list[Any]]:
    """Sets the two lists, and gives each formula's results. `held` has results to use, by the formula's number."""
    model, evaluate, results = execution.model, execution.evaluator(parameters, levels), []
    for number, formula in enumerate(execution.script.formulas or ()):
        results.append(held[number] if held and number in held else evaluate.outputs(formula.value, len(formula.names)))
        for name, value in zip(formula.names, results[-1]):
            if name in model.parameter_numbers:
                parameters[model.parameter_numbers[name]] = value = evaluate.scalar(
                    value, formula.value, name, formula.at
                )
                if name in execution.fixed:
                    execution.warn_if_overridden(name, value, execution.place(formula.at))
            elif name not in model.sources:
                is_scalar = isinstance(value, float | complex | Unknown)
                evaluate.temporaries[name] = (
                    evaluate.scalar(value, formula.value, name, formula.at) if is_scalar else value
                )
            elif model.sources[name] < len(model.variables):
                levels[model.sources[name]] = evaluate.scalar(value, formula.value, name, formula.at)
            else:
                raise execution.script.error(formula.at, f"`{name}` is a shock: set its level in initval")
    return results
