"""Paths of a rule of order 2 or 3. Pruned, each order's terms feed only on the paths of the orders below it."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.paths.rule_paths import driven
from lede_cli.solvers.perturbation.second_order import Quadratic
from lede_cli.solvers.perturbation.tensors import folding
from lede_cli.solvers.perturbation.third_order import Cubic

_EXPLODED = 1e10


@np.errstate(all="ignore")
def pruned_parts(rule: Rule, quadratic: Quadratic, states: Array, shocks: Array, cubic: Cubic | None = None) -> Array:
    """Order × period × variable, for rows of shocks. `states` has a row for each order, and is advanced."""

    def before(order: int) -> Array:
        return np.vstack((states[order], parts[order][:-1, rule.lagged]))

    parts = [driven(rule, states[0], shocks @ rule.impact.T)]
    v = np.hstack((before(0), shocks))
    parts.append(driven(rule, states[1], quadratic.push(v) + quadratic.correction))
    if cubic:
        parts.append(driven(rule, states[2], quadratic.between(v, before(1)) + cubic.push(v)))
    states[:] = [part[-1, rule.lagged] for part in parts]
    return np.array(parts)


@np.errstate(all="ignore")
def pruned(rule: Rule, quadratic: Quadratic, states: Array, shocks: Array, cubic: Cubic | None = None) -> Array:
    """The sum of `pruned_parts`."""
    return pruned_parts(rule, quadratic, states, shocks, cubic).sum(axis=0)


def pruned_responses(
    rule: Rule, quadratic: Quadratic, impulses: Array, periods: int, cubic: Cubic | None = None
) -> Array:
    """Shock × variable × period, from the steady state and without the constant of risk.

    At order 2 risk moves the expected paths with and without the impulse alike, so this is their difference.
    """
    riskless = quadratic._replace(correction=np.zeros(len(rule.impact)))
    paths = np.zeros((impulses.shape[1], len(rule.impact), periods))
    for path, impulse in zip(paths, impulses.T):
        states = np.zeros((3 if cubic else 2, len(rule.lagged)))
        path[:] = pruned(rule, riskless, states, np.outer(np.arange(periods) == 0, impulse), cubic).T
    return paths


@np.errstate(all="ignore")
def unpruned(rule: Rule, quadratic: Quadratic, start: Array, shocks: Array, cubic: Cubic | None = None) -> Array:
    """Period × variable, with every term fed on the path itself."""
    path, states = np.full((len(shocks), len(rule.impact)), np.nan), start
    slopes = rule.columns + cubic.risk_slopes if cubic else rule.columns
    for today, shock in zip(path, shocks):
        v = np.concatenate((states, shock))
        today[:] = quadratic.correction + (slopes + quadratic.curvature @ v / 2) @ v
        if cubic:
            today += cubic.derivatives @ folding(len(v), 3).products(v[:, None])[:, 0] / 6
        if np.isnan(states := today[rule.lagged]).any():
            break
    return path


@np.errstate(all="ignore")
def explosion(rule: Rule, start: Array, shocks: Array, path: Array) -> int | None:
    """The first period in which an unpruned path is out of all proportion to the first-order one."""
    reach = np.abs(driven(rule, start, shocks @ rule.impact.T)).max(initial=1)
    beyond = np.flatnonzero(~(np.abs(path) < _EXPLODED * reach).all(axis=1))
    return int(beyond[0]) + 1 if len(beyond) and np.isfinite(reach) else None
