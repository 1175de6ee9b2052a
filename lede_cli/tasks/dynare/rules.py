"""A solution as Dynare's `oo_.dr`."""

from __future__ import annotations

import math
import re

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import Note
from lede_cli.matlab.values import Value, settled
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import HigherTerms, SolvedModel
from lede_cli.script.layout import layout_of
from lede_cli.script.structures import Struct, column

BLOCKS = {2: ("ghxx", "ghxu", "ghuu"), 3: ("ghxxx", "ghxxu", "ghxuu", "ghuuu")}


def steady_column(problem: Problem, as_reported: bool = False) -> Value:
    """With the helper variables. `as_reported` is in logs under `loglinear`."""
    model = problem.model
    levels = np.concatenate((problem.levels if as_reported else problem.point.variables, problem.point.exogenous))
    return column(levels[model.timing.sources[layout_of(model).rows]])


def root_fields(problem: Problem) -> Struct:
    """The part of `oo_.dr` that exists whatever the verdict."""
    layout = layout_of(problem.model)
    static, backward, mixed, forward = map(float, layout.counts)
    return {
        "ys": steady_column(problem),
        "order_var": column(layout.order + 1),
        "inv_order_var": column(np.argsort(layout.order) + 1),
        "state_var": settled(layout.states[None] + 1.0),
        "eigval": settled(problem.determinacy.roots.astype(complex)),
        # Dynare 4.2 kept the counts here, and its `npred` took in the mixed variables.
        **{"nstatic": static, "npred": backward + mixed, "nboth": mixed, "nfwrd": forward},
    }


def _warn_of_other_helpers(problem: Problem) -> None:
    """Dynare's helper for a long lead holds the whole nonlinear term around it, and lede's holds one variable."""
    model, script, layout = problem.model, problem.execution.script, layout_of(problem.model)
    is_shared = (layout.is_lagged & layout.is_led)[len(model.variables) :].any()
    if is_shared or (not model.linear and any(helper.kind in (0, 2) for helper in layout.helpers)):
        message = (
            "lede's helper variables for this model's leads are not Dynare's, so the rows of `oo_.dr.ghx` may be in "
            "another order; find them through `oo_.dr.order_var`"
        )
        problem.notify(Note(message, warning=bool(re.search(r"\.(gh[xus]|g_[0-3])", script.source.text))))


def decision_rule(solution: SolvedModel) -> Struct:
    problem, rule = solution.info.problem, solution.rule
    assert problem is not None
    layout = layout_of(problem.model)
    _warn_of_other_helpers(problem)
    rows, lagged = layout.rows[layout.order], rule.lagged.tolist()
    states = np.array([lagged.index(state) for state in layout.rows[layout.states].tolist()], dtype=np.intp)
    terms = {"ghx": rule.transition[rows][:, states], "ghu": rule.impact[rows]}
    if solution.higher:
        columns = np.concatenate((states, len(states) + np.arange(rule.impact.shape[1])))
        terms |= _higher_fields(solution.higher, rows, columns, len(states))
        if "g_1" in terms:
            terms["g_1"] += rule.columns[rows][:, columns]
    return {**root_fields(problem), **{name: settled(values) for name, values in terms.items()}}


def block(name: str, states: int, width: int) -> tuple[Indices, ...]:
    """The states and shocks along each axis of a field such as `ghxxu`, as an open mesh."""
    return np.ix_(*(np.arange(states) if letter == "x" else np.arange(states, width) for letter in name[2:]))


def _higher_fields(higher: HigherTerms, rows: Indices, columns: Indices, states: int) -> dict[str, Array]:
    """`columns` are the states and shocks in Dynare's order. `g_1` has only what risk adds to it."""
    from lede_cli.solvers.perturbation.tensors import folding, require_memory

    width, cubic = len(columns), higher.cubic
    tensors = {2: folding(width, 2).folded(higher.curvature[rows])}
    fields = {"ghs2": 2 * higher.correction[rows]}
    if cubic:
        require_memory(2 * len(rows) * width**3, "`oo_.dr` at order 3")
        tensors[3], slopes = cubic.derivatives[rows], cubic.risk_slopes[rows][:, columns]
        fields |= {"ghxss": 2 * slopes[:, :states], "ghuss": 2 * slopes[:, states:]}
        fields |= {"g_0": higher.correction[rows], "g_1": slopes}
    for degree, tensor in tensors.items():
        indices, places, _ = folding(width, degree)
        tensor = tensor[:, places[tuple(columns[indices])]]
        fields |= {name: tensor[:, places[block(name, states, width)].ravel()] for name in BLOCKS[degree]}
        if cubic:
            fields[f"g_{degree}"] = tensor / math.factorial(degree)
    return fields
