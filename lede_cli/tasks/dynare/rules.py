"""A solution as Dynare's `oo_.dr`, and the paths that such a struct makes."""

from __future__ import annotations

import re

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_numbers, settled
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import SolvedModel
from lede_cli.script.layout import layout_of
from lede_cli.script.structures import Struct, column
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.paths.rule_paths import driven
from lede_cli.tasks.dynare.accessors import field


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
        problem.notify(Note(message, warning=bool(re.search(r"\.gh[xus]", script.source.text))))


def decision_rule(solution: SolvedModel) -> Struct:
    problem, rule = solution.info.problem, solution.rule
    assert problem is not None
    layout = layout_of(problem.model)
    _warn_of_other_helpers(problem)
    rows, lagged = layout.rows[layout.order], rule.lagged.tolist()
    states = np.array([lagged.index(state) for state in layout.rows[layout.states].tolist()], dtype=np.intp)
    terms = {"ghx": rule.transition[rows][:, states], "ghu": rule.impact[rows]}
    if solution.higher:
        shocks, curvature = len(states) + np.arange(rule.impact.shape[1]), solution.higher.curvature[rows]
        for name, first, second in (("ghxx", states, states), ("ghxu", states, shocks), ("ghuu", shocks, shocks)):
            terms[name] = curvature[:, first][:, :, second].reshape(len(rows), len(first) * len(second))
        terms["ghs2"] = 2 * solution.higher.correction[rows]
    return {**root_fields(problem), **{name: settled(values) for name, values in terms.items()}}


def simulated(rule: Value, start: Array, shocks: Array, order: int, is_pruned: bool) -> Array:
    """A column for each period, after a first one for `start`. `shocks` has a row for each period."""
    if order not in (1, 2):
        raise Unknown(f"a simulation of order {order}", "lede does not do")
    steady, ghx, ghu = (as_numbers(field(rule, name)) for name in ("ys", "ghx", "ghu"))
    rows, states = (as_numbers(field(rule, name)).ravel().astype(int) - 1 for name in ("order_var", "state_var"))
    steady, start, inverse = steady.ravel(), start.ravel(), np.argsort(rows)
    if start.shape != steady.shape or shocks.shape[1] != ghu.shape[1]:
        raise MatlabError(f"a simulation needs {len(steady)} starting values, and {ghu.shape[1]} shocks in each row")
    linear = Rule(ghx[inverse], ghu[inverse], states, np.ones(len(steady)))
    first, pushes = (start - steady)[states], shocks @ linear.impact.T
    with np.errstate(all="ignore"):
        path = driven(linear, first, pushes) if len(shocks) else pushes
        if order == 2:
            terms = [as_numbers(field(rule, name))[inverse] for name in ("ghxx", "ghxu", "ghuu", "ghs2")]
            path = _with_squares(linear, terms, first, shocks, path if is_pruned else None)
    return np.vstack((start, path + steady)).T


def _with_squares(linear: Rule, terms: list[Array], first: Array, shocks: Array, pruned: Array | None) -> Array:
    """The quadratic terms feed on the `pruned` first-order path if there is one, and else on the path itself."""
    ghxx, ghxu, ghuu, ghs2 = terms
    path, before, x = shocks @ linear.impact.T + ghs2.ravel() / 2, first, first
    for period, shock in enumerate(shocks):
        squares = ghxx @ (x[:, None] * x).ravel() + ghuu @ (shock[:, None] * shock).ravel()
        path[period] += linear.transition @ before + squares / 2 + ghxu @ (x[:, None] * shock).ravel()
        before = path[period, linear.lagged]
        x = before if pruned is None else pruned[period, linear.lagged]
    return path
