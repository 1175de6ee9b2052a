"""A model in recursive form: its Markov states, its endogenous states, and the variables to solve for."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.records import dated
from lede_cli.errors import LimitError, ModelError, listing
from lede_cli.solvers.grids.chains import Chain, joint, rouwenhorst

MOST_STATES = 3
MOST_MARKOV_STATES = 400
_Dates = dict[int, set[tuple[int, int]]]


class Recursive(NamedTuple):
    """The equations `rows` determine the variables `unknowns`, given the lagged `states` and the Markov state.

    `drivers` are the variables and shocks that the rows of `chain.states` give. `processes` maps each
    driver that is a variable to its own shocks.
    """

    rows: list[int]
    unknowns: list[int]
    states: list[int]
    drivers: list[int]
    chain: Chain
    processes: dict[int, list[int]]


def recursive_form(
    model: CompiledModel, point: Point, covariance: Array, chains: Mapping[str, Chain], nodes: int
) -> Recursive:
    count = len(model.variables)
    deviations = dict(enumerate(np.sqrt(covariance.diagonal()).tolist(), count))
    dates: _Dates = {row: set() for row in range(model.dynamic)}
    for _, row, source, shift in model.dynamic_entries:
        if source < count or deviations.get(source):
            dates[row].add((source, shift))
    unknowns = set(range(count)) - _drop_idle_multipliers(model, dates)

    drivers: dict[int, Chain] = {}
    processes: dict[int, list[int]] = {}
    for row, terms in list(dates.items()):
        variables, shocks = {s for s, _ in terms if s < count}, [s for s, _ in terms if s >= count]
        is_own = not any(source in shocks for other in dates if other != row for source, _ in dates[other])
        is_ar1 = len(variables) == 1 and all(shift == 0 or (shift == -1 and source < count) for source, shift in terms)
        variable = min(variables, default=-1)
        if is_ar1 and is_own and (variable, 0) in terms and row not in dict(model.bounded):
            is_chain = model.names[variable] in chains
            chain = (
                chains[model.names[variable]]
                if is_chain
                else _discretised(model, point, row, variable, deviations, nodes)
            )
            if chain:
                drivers[variable], processes[variable] = chain, shocks
                del dates[row]

    for row, terms in dates.items():
        for source, shift in terms:
            if abs(shift) > 1 or (source >= count and shift < 0):
                message = f"a global solution cannot hold `{dated(model.names[source], shift)}`"
                raise ModelError(
                    message,
                    model.labels[row].place,
                    ["Add a variable for each longer lead or lag, and for a lagged shock."],
                )
            if source >= count:
                noise = rouwenhorst(0, deviations[source], nodes)
                drivers[source] = noise._replace(states=noise.states + point.exogenous[source - count])
    if np.count_nonzero(covariance) > np.count_nonzero(covariance.diagonal()):
        raise ModelError(
            "a global solution needs independent shocks; write correlated ones as sums of independent ones"
        )
    states = sorted({source for terms in dates.values() for source, shift in terms if shift < 0})
    if len(states) > MOST_STATES:
        names = listing(dated(model.names[state], -1) for state in states)
        raise LimitError(
            f"a global solution takes at most {MOST_STATES} endogenous states; this model has {len(states)}: {names}"
        )
    if (size := math.prod(len(chain.states) for chain in drivers.values())) > MOST_MARKOV_STATES:
        raise LimitError(
            f"the shocks make {size:,} Markov states, and the limit is {MOST_MARKOV_STATES}; lower --nodes"
        )
    order = sorted(drivers)
    return Recursive(
        list(dates), sorted(unknowns - drivers.keys()), states, order, joint([drivers[d] for d in order]), processes
    )


def _drop_idle_multipliers(model: CompiledModel, dates: _Dates) -> set[int]:
    """A planner's multiplier on a shock process enters only its own condition, and affects nothing."""
    rows_of: dict[int, set[int]] = defaultdict(set)
    for row, terms in dates.items():
        for source, _ in terms:
            rows_of[source].add(row)
    idle = {m for m in model.multipliers if model.variables[m].role and len(rows_of[m]) == 1}
    dropped = {row: multiplier for multiplier in idle for row in rows_of[multiplier] if row not in dict(model.bounded)}
    for row in dropped:
        del dates[row]
    return set(dropped.values())


def _discretised(
    model: CompiledModel, point: Point, row: int, variable: int, deviations: Mapping[int, float], nodes: int
) -> Chain | None:
    """The chain of an equation that is an AR(1) process in the variable or in its log. None if it is neither."""
    inputs, first, level = model.inputs(point), len(model.parameters), point.variables[variable]
    values = model.jacobian.at(inputs)
    slopes = {(source, shift): values[entry] for entry, own, source, shift in model.dynamic_entries if own == row}
    now = slopes[variable, 0] or np.nan
    persistence = -slopes.get((variable, -1), 0.0) / now
    impacts = {
        source: -slope / now * deviations.get(source, 0) for (source, _), slope in slopes.items() if source != variable
    }
    if not abs(persistence) < 1 or not impacts:
        return None
    chain, step = rouwenhorst(persistence, math.hypot(*impacts.values()), nodes), 0.1 * (abs(level) or 1)

    def moved(gap: Any, in_logs: bool) -> Any:
        return level * np.exp(gap / level) if in_logs else level + gap

    for in_logs in (False, True)[: 1 + bool(level)]:
        # The equation must hold away from the steady state too, after a lagged gap and a shock of one deviation.
        trial: dict[tuple[int, int | None], float] = {
            (variable, -1): moved(step, in_logs),
            (variable, 0): moved(persistence * step + sum(impacts.values()), in_logs),
        }
        trial |= {(s, 0): point.exogenous[s - len(model.variables)] + deviations.get(s, 0) for s in impacts}
        shifted = inputs[:first] + [float(trial.get(a, x)) for a, x in zip(model.arguments, inputs[first:])]
        left, right = model.sides.at(shifted)[2 * row : 2 * row + 2]
        if abs(left - right) < 1e-9 * abs(now) * step:
            return chain._replace(states=moved(chain.states, in_logs))
    return None
