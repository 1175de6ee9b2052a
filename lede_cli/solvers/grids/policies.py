"""Around a global solution: its default grid, its first-order rival, its errors, and a planner's value."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.solvers.algebra.complementarity import Bounds
from lede_cli.solvers.grids.recursive import Recursive
from lede_cli.solvers.grids.time_iteration import Equations, Nodes
from lede_cli.solvers.linear.responses import cholesky, propagate
from lede_cli.solvers.linear.rule import Rule

# Points on each axis, by the number of states. Straight-line interpolation needs more of them.
_SMOOTH_POINTS = (0, 41, 15, 7)
_KINKED_POINTS = (0, 301, 31, 11)
_HORIZON = 400


def default_axes(
    model: CompiledModel, point: Point, rule: Rule, covariance: Array, form: Recursive, reach: Array
) -> list[Array]:
    """Wide enough for where the first-order rule goes if the worst Markov state lasts, and at least ±20%."""
    count = len(model.variables)
    responses = propagate(rule, rule.impact @ cholesky(covariance), _HORIZON, np.arange(count))
    spreads = np.sqrt((responses**2).sum(axis=(0, 2)))
    extreme = np.sqrt(max(len(form.chain.transition) ** (1 / max(len(form.drivers), 1)) - 1, 1))
    bounds = Bounds.of(model, point.parameters)
    limits = {
        int(v): (float(low), float(high))
        for v, low, high in zip(bounds.variables, bounds.lower[:, 0], bounds.upper[:, 0])
    }
    size = (_KINKED_POINTS if model.bounded or model.sides.kinks else _SMOOTH_POINTS)[len(form.states)]
    axes = []
    for state, factor in zip(form.states, reach):
        level, (floor, ceiling) = point.variables[state], limits.get(state, (-np.inf, np.inf))
        # A state that rests at its bound does not move at first order, so the others give the scale.
        spread = spreads[state] if spreads[state] > 1e-12 or state not in limits else 4 * spreads.max()
        width = factor * (max(3 * extreme * spread, 0.2 * abs(level)) or 0.2)
        low = (
            level * np.exp(-width / level)
            if level > 1e-6 and not model.linear and state not in limits
            else level - width
        )
        low, high, steps = max(low, floor), min(level + width, ceiling), np.linspace(0, 1, size)
        # The policy bends most near a bound.
        axes.append(
            low + (high - low) * (steps**2 if low == floor else 1 - (1 - steps) ** 2 if high == ceiling else steps)
        )
    return axes


def linear_policy(equations: Equations, model: CompiledModel, rule: Rule, nodes: Nodes) -> Array:
    """The first-order rule at the nodes, with whatever shocks put each process at its Markov value."""
    form, steady, count = equations.form, equations.steady, len(model.variables)
    values = equations.at_rest(nodes)
    states, shocks = np.zeros((len(rule.lagged), len(nodes.markov))), np.zeros((len(model.shocks), len(nodes.markov)))
    for state, levels in zip(form.states, nodes.states.T):
        states[rule.lagged == state] = levels - steady[state]
    for driver in form.drivers:
        gaps = values[driver] - steady[driver]
        for shock in form.processes.get(driver, [driver])[:1]:
            own = driver < count
            shocks[shock - count] = (
                (gaps - rule.transition[driver] @ states) / rule.impact[driver, shock - count] if own else gaps
            )
    values[form.unknowns] += (rule.transition @ states + rule.impact @ shocks)[form.unknowns]
    return values


def _between(equations: Equations, values: Array) -> tuple[Nodes, Array]:
    """The midpoints of the grid, and rows of values there."""
    nodes = Nodes.of([(axis[1:] + axis[:-1]) / 2 for axis in equations.axes], equations.markov_states)
    points = nodes.states[:: equations.markov_states]
    return nodes, equations.interpolant(values, range(len(values)))(points).reshape(len(nodes.markov), len(values)).T


@np.errstate(all="ignore")
def accuracy(equations: Equations, values: Array) -> Array:
    """Each solved equation's largest and mean error between the nodes, as a relative change in its leading variable."""
    nodes, today = _between(equations, values)
    tomorrow = equations.interpolant(values[equations.led], equations.led)(today[equations.form.states].T)
    errors = np.abs(equations.errors(nodes, today, tomorrow, equations.sizes(nodes, today, tomorrow)))
    return np.column_stack((errors.max(axis=1), errors.mean(axis=1)))


@np.errstate(all="ignore")
def value_function(equations: Equations, nodes: Nodes, values: Array) -> tuple[Array, Array] | None:
    """V = U + β E V(next) under the policy, at the nodes; and that equation's residual between them."""
    planner = equations.model.planner
    if planner is None:
        return None
    policy = equations.interpolant(values[equations.led], equations.led)

    def terms(nodes: Nodes, today: Array) -> tuple[Array, Array, Array]:
        chosen = today[equations.form.states].T
        objective, discount = equations.expected(planner.objective, nodes, today, policy(chosen))
        return objective.sum(axis=1), discount, chosen

    def updated(value: Array, objective: Array, discount: Array, chosen: Array) -> Array:
        return objective + (discount * equations.interpolant(value[None], [-1])(chosen)[:, :, 0]).sum(axis=1)

    at_nodes = terms(nodes, values)
    factor = float(at_nodes[1].sum(axis=1).max())
    if not factor < 1 - 1e-9:
        return None
    value = at_nodes[0] / (1 - factor)
    for _ in range(20_000):
        change = updated(value, *at_nodes) - value
        # A change common to all nodes is summed at once (MacQueen and Porteus).
        value = value + change + factor / (1 - factor) * change.mean()
        if not np.abs(change).max() > 1e-12 * np.abs(value).max():
            break
    middle, rows = _between(equations, np.vstack((values, value)))
    return value, np.abs(updated(value, *terms(middle, rows[:-1])) - rows[-1])
