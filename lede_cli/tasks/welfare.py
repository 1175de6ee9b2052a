"""`evaluate_planner_objective`, for a linear model whose objective is at rest in the steady state."""

from __future__ import annotations

import numpy as np

from lede_cli.errors import Note
from lede_cli.report.table import Report, matrix_table
from lede_cli.solvers.linear.discretion import quadratic_objective
from lede_cli.tasks.compare import expected_objective
from lede_cli.tasks.stochastic import StochasticSimulation


def planner_values(run: StochasticSimulation) -> tuple[float, float] | None:
    """The discounted sum in the long run, and from the steady state with no first shock. None for other models."""
    problem, model = run.problem, run.problem.model
    if not (model.planner and model.linear and problem.command) or problem.logged.any():
        return None
    objective = quadratic_objective(model, problem.point)
    if objective.gradient.any() or objective.discount == 1:
        return None
    certain, order = objective.value / (1 - objective.discount), problem.command.options.get("order")
    if order and order.text == "1" and not model.under_discretion:
        problem.notify(Note("as in Dynare, the objective at order 1 leaves out all variance; `lede compare` has it"))
        return certain, certain
    per_period, discounted = expected_objective(run.solution)
    return per_period / (1 - objective.discount), certain + objective.discount * (discounted - certain)


def welfare_report(values: tuple[float, float]) -> Report:
    labels, column = ["unconditional", "conditional"], np.array(values)[:, None]
    return Report([matrix_table("objective", "The planner's objective", "kind", labels, ["value"], column.view)])
