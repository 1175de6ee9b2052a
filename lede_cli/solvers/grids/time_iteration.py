"""Time iteration: given tomorrow's policy, solve today's equations at every node at once, until the two agree."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.routine import Routine
from lede_cli.compiled.variants import with_poles
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra.complementarity import Bounds
from lede_cli.solvers.grids.recursive import Recursive
from lede_cli.solvers.grids.splines import Interpolant, tensor_points

_TOLERANCE = 1e-10
_MOST_ITERATIONS = 5000
_MEMORY = 8


class Nodes(NamedTuple):
    """Each node's lagged states (a row each) and its Markov state."""

    states: Array
    markov: Indices

    @classmethod
    def of(cls, axes: Sequence[Array], markov_states: int) -> Nodes:
        points = tensor_points(axes)
        return cls(np.repeat(points, markov_states, axis=0), np.tile(np.arange(markov_states), len(points)))


class Equations:
    """The expected residuals of a recursive model. `values` has a row for each source and a column for each node."""

    def __init__(self, model: CompiledModel, point: Point, form: Recursive, axes: Sequence[Array]) -> None:
        self.model, self.point, self.form, self.axes = model, point, form, axes
        self.bounds = Bounds.of(model, point.parameters)
        self.steady = point.levels
        self.markov_states = len(form.chain.transition)
        # A bound or a max puts a kink in the policy, around which a cubic would ring.
        self.degree = 1 if model.bounded or model.sides.kinks else 3
        self.led = sorted({source for source, shift in model.arguments if shift == 1} & set(form.unknowns))
        self._guarded, self._signs = with_poles(model, model.inputs(point))
        rows = set(form.rows)
        self.entries = [e for e in model.dynamic_entries if e[1] in rows and e[3] >= 0 and e[2] in form.unknowns]

    def at_rest(self, nodes: Nodes) -> Array:
        values = np.repeat(self.steady[:, None], len(nodes.markov), axis=1)
        values[self.form.drivers] = self.form.chain.states[:, nodes.markov]
        return values

    def interpolant(self, values: Array, sources: Sequence[int]) -> Interpolant:
        """Through these sources' rows of values at the grid's nodes. At a point it gives a matrix: Markov state × row.

        A multiplier is a marginal utility, far too curved to interpolate in levels.
        """
        by_point = values.T.reshape(values.shape[1] // self.markov_states, self.markov_states, len(values))
        return Interpolant(self.axes, by_point, self.degree, np.isin(sources, self.model.multipliers))

    def expected(self, routine: Routine, nodes: Nodes, values: Array, tomorrow: Array) -> Array:
        """The routine's outputs × nodes × tomorrow's Markov state, each weighted by its probability."""
        form, shape = self.form, (len(nodes.markov), self.markov_states)
        inputs: list[Any] = self.point.parameters.tolist()
        for source, shift in self.model.arguments:
            value: Any = self.steady[source]
            if shift == 0:
                value = values[source, :, None]
            elif shift == -1 and source in form.states:
                value = nodes.states[:, form.states.index(source), None]
            elif shift == 1 and source in self.led:
                value = tomorrow[:, :, self.led.index(source)]
            elif shift == 1 and source in form.drivers:
                value = form.chain.states[form.drivers.index(source)]
            inputs.append(np.broadcast_to(value, shape).ravel() if np.ndim(value) else value)
        weights = form.chain.transition[nodes.markov]
        return np.where(weights > 0, routine.over(inputs, weights.size).reshape(-1, *shape) * weights, 0)

    def residuals(self, nodes: Nodes, values: Array, tomorrow: Array) -> Array:
        """NaN across a pole: c^(−2) is finite at a negative c, but that is no solution."""
        outputs, count = self.expected(self._guarded, nodes, values, tomorrow), 2 * len(self.model.labels)
        sides, crossed = outputs[:count].sum(axis=2), (outputs[count:].T * self._signs < 0).any(axis=(0, 2))
        return np.where(crossed, np.nan, sides[::2] - sides[1::2])

    def sizes(self, nodes: Nodes, values: Array, tomorrow: Array) -> Array:
        """For each equation, the most that a relative change in one of today's or tomorrow's variables moves it."""
        slopes = np.abs(self.expected(self.model.jacobian, nodes, values, tomorrow).sum(axis=2))
        sizes = np.full((len(self.model.labels), len(nodes.markov)), 1e-300)
        units = self.units(values)
        for entry, row, source, _ in self.entries:
            sizes[row] = np.fmax(sizes[row], slopes[entry] * units[source])
        return sizes

    def units(self, values: Array) -> Array:
        """Each variable's size at each node. One whose steady state is about 0 is taken to be a rate or a log."""
        typical = np.where(np.abs(self.steady) > 1e-6, np.abs(self.steady), 1.0)[:, None]
        one_signed = np.isin(np.arange(len(values)), self.model.multipliers) & (values * values[:, :1] > 0).all(axis=1)
        is_marginal = one_signed & (np.abs(self.steady) > 1e-14)
        return np.where(is_marginal[:, None], np.abs(values), np.maximum(typical, np.abs(values)))

    def errors(self, nodes: Nodes, values: Array, tomorrow: Array, sizes: Array) -> Array:
        """The solved rows' residuals, relative to `sizes`, with the bounds folded in."""
        return self.bounds.folded(self.residuals(nodes, values, tomorrow) / sizes, values)[0][self.form.rows]

    def newton_step(self, nodes: Nodes, values: Array, policy: Interpolant, sizes: Array) -> tuple[Array, Array]:
        """The errors, and the step. Today's choice of a state also moves tomorrow's variables, along the policy."""
        form, count = self.form, len(self.model.variables)
        tomorrow, gradients = policy.with_slopes(values[form.states].T)
        slopes = self.expected(self.model.jacobian, nodes, values, tomorrow)
        jacobian = np.zeros((len(sizes), count, len(nodes.markov)))
        for entry, row, source, shift in self.entries:
            if shift == 0:
                jacobian[row, source] += slopes[entry].sum(axis=1)
            for state, gradient in zip(form.states, gradients) if shift else ():
                jacobian[row, state] += (slopes[entry] * gradient[:, :, self.led.index(source)]).sum(axis=1)
        errors, by_equation, by_variable = self.bounds.folded(self.residuals(nodes, values, tomorrow) / sizes, values)
        jacobian *= ((by_equation if len(by_variable) else 1) / sizes)[:, None]
        jacobian[self.bounds.rows, self.bounds.variables] += by_variable
        matrices, errors = np.nan_to_num(jacobian[form.rows][:, form.unknowns].transpose(2, 0, 1)), errors[form.rows]
        right = -np.nan_to_num(errors.T[:, :, None])
        try:
            return errors, np.linalg.solve(matrices, right)[:, :, 0].T
        except np.linalg.LinAlgError:
            return errors, (np.linalg.pinv(matrices) @ right)[:, :, 0].T


def _lengths(errors: Array) -> Array:
    return np.nan_to_num(np.sqrt((errors**2).sum(axis=0)), nan=np.inf, posinf=np.inf)


def _solve_today(
    equations: Equations, nodes: Nodes, values: Array, policy: Interpolant, sizes: Array, goal: float
) -> tuple[Array, Array]:
    """Damped Newton, each node with its own step length. Also gives the errors left."""
    form, values = equations.form, values.copy()
    left = np.full(len(nodes.markov), np.inf)
    active = np.arange(len(left))
    for _ in range(40):
        part = Nodes(nodes.states[active], nodes.markov[active])
        errors, step = equations.newton_step(part, values[:, active], policy, sizes[:, active])
        left[active], waiting = _lengths(errors), np.arange(len(active))
        for halving in range(12):
            chosen = active[waiting]
            trial = values[:, chosen]
            trial[form.unknowns] += step[:, waiting] / 2**halving
            part = Nodes(nodes.states[chosen], nodes.markov[chosen])
            lengths = _lengths(equations.errors(part, trial, policy(trial[form.states].T), sizes[:, chosen]))
            better = (lengths < left[chosen]) | (lengths < 1e-13)
            values[:, chosen[better]], left[chosen[better]] = trial[:, better], lengths[better]
            if not len(waiting := waiting[~better]):
                break
        active = np.delete(active, waiting)
        if not len(active := active[left[active] > goal]):
            break
    return values, left


@np.errstate(all="ignore")
def iterate(
    equations: Equations, nodes: Nodes, start: Array, progress: Callable[[float, float], None] | None
) -> tuple[Array, int]:
    """The policy at the nodes, and the number of iterations."""
    values, led = _with_multipliers(equations, nodes, _feasible(equations, nodes, start)), equations.led
    believed, change = values[led], np.inf
    history: list[tuple[Array, Array]] = []
    for iteration in range(1, _MOST_ITERATIONS + 1):
        policy = equations.interpolant(believed, led)
        if iteration % 20 == 1 or change > 1e-2:
            sizes = equations.sizes(nodes, values, policy(values[equations.form.states].T))
        solved, left = _solve_today(equations, nodes, values, policy, sizes, min(max(change * 1e-3, 1e-12), 1e-4))
        gap = (solved[led] - believed) / equations.units(solved)[led]
        previous, change = change, float(np.abs(gap).max(initial=0))
        if len(history) > 1 and not (change < 2 * previous and left.max() < 1e-3):
            believed, history, change = history[-1][0], [], previous  # the extrapolation overshot
            continue
        values = solved
        if change < _TOLERANCE and left.max() < 1e-8:
            return values, iteration
        if (
            not np.isfinite(change)
            or (change < _TOLERANCE and iteration > 5)
            or (iteration > 100 and left.max() > 1e-3)
        ):
            break
        if progress:
            progress(float(np.clip(np.log(change + 1e-300) / np.log(_TOLERANCE), 0, 1)), 1)
        history = [*history[-_MEMORY:], (solved[led], gap.ravel())] if change < 1e-3 else []
        believed = _anderson(history) if len(history) > 1 else solved[led]
    raise _failure(equations, nodes, values, left, change)


def _anderson(history: list[tuple[Array, Array]]) -> Array:
    """The mix of recent policies whose changes cancel best, which saves most of the iterations."""
    policies, gaps = (np.array(part) for part in zip(*history))
    weights = np.linalg.lstsq(np.diff(gaps, axis=0).T, gaps[-1], rcond=1e-10)[0]
    return policies[-1] - np.tensordot(weights, np.diff(policies, axis=0), 1)


def _as_today(equations: Equations, values: Array) -> Array:
    return np.repeat(values[equations.led].T[:, None], equations.markov_states, axis=1)


def _with_multipliers(equations: Equations, nodes: Nodes, values: Array) -> Array:
    """A linear rule can give marginal utility the wrong sign, so each is set from its own static condition."""
    model = equations.model
    for row in model.conditions:
        terms = [(entry, source, shift) for entry, own, source, shift in equations.entries if own == row]
        own = [(entry, source) for entry, source, _ in terms if source in model.multipliers]
        if len(own) == 1 and not any(shift for _, _, shift in terms) and row not in equations.bounds.rows:
            (entry, multiplier), tomorrow = own[0], _as_today(equations, values)
            slopes = equations.expected(model.jacobian, nodes, values, tomorrow)[entry].sum(axis=1)
            values[multiplier] -= np.nan_to_num(
                equations.residuals(nodes, values, tomorrow)[row] / slopes, posinf=0, neginf=0
            )
    return values


def _feasible(equations: Equations, nodes: Nodes, start: Array) -> Array:
    """Where the starting policy leaves the equations' domain, it is drawn in towards the steady state."""
    bounds, rest, values = equations.bounds, equations.at_rest(nodes), start.copy()
    values[bounds.variables] = values[bounds.variables].clip(bounds.lower, bounds.upper)
    for _ in range(12):
        outside = ~np.isfinite(
            equations.residuals(nodes, values, _as_today(equations, values))[equations.form.rows]
        ).all(axis=0)
        values[:, outside] = (values + rest)[:, outside] / 2
    return values


def _failure(equations: Equations, nodes: Nodes, values: Array, left: Array, change: float) -> SearchError:
    form, names, node = equations.form, equations.model.names, int(left.argmax())
    advice = ["A narrower --grid, or smaller shocks, may help."]
    if left[node] < 1e-8:
        return SearchError(f"time iteration did not converge: the policy still changes by {change:.1e}", None, advice)
    where = [f"{names[state]}(-1) = {value:.5g}" for state, value in zip(form.states, nodes.states[node])]
    where += [f"{names[driver]} = {values[driver, node]:.5g}" for driver in form.drivers]
    return SearchError(f"time iteration found no solution of the equations at {', '.join(where)}", None, advice)
