"""Which equation determines which variable, judged by how people write equations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.patterns import largest_matching

_IMPOSSIBLE = 1e3
# Each candidate costs one assignment problem, whose work grows with the cube of the size.
_MOST_WORK = 2e9


class Mentions(NamedTuple):
    """An equation's variables with their leads and lags, and those on its left side."""

    dates: dict[int, set[int | None]]
    left: set[int]


def likeness(name: str, other: str) -> float:
    """From 0 to 1."""
    import difflib

    return difflib.SequenceMatcher(None, name.lower()[:100], other.lower()[:100]).ratio()


def unmatched(variables: int, uses: list[set[int]]) -> tuple[list[int], list[int]]:
    """The variables, and the equations, that some largest matching leaves without a partner."""
    pairs = [(row, column) for row, used in enumerate(uses) for column in used]
    if not pairs:
        return list(range(variables)), list(range(len(uses)))
    rows, columns = zip(*pairs)
    variable_of = largest_matching(rows, columns, (len(uses), variables)).tolist()
    equation_of = [-1] * variables
    users: list[set[int]] = [set() for _ in range(variables)]
    for row, column in pairs:
        users[column].add(row)
        if variable_of[row] == column:
            equation_of[column] = row
    return _alternating(equation_of, users, variable_of), _alternating(variable_of, uses, equation_of)


def _alternating(partner: list[int], neighbours: list[set[int]], partner_of_neighbour: list[int]) -> list[int]:
    pending = [index for index, other in enumerate(partner) if other < 0]
    found = set(pending)
    while pending:
        fresh = {partner_of_neighbour[neighbour] for neighbour in neighbours[pending.pop()]} - found - {-1}
        found |= fresh
        pending += fresh
    return sorted(found)


def undefined_variables(variables: int, mentions: list[Mentions], candidates: list[int]) -> dict[int, float]:
    """For each candidate, how strained the pairing is if it is the one with no equation. Less is likelier."""
    costs = _without_each(_strains(variables, mentions).T, candidates)
    for variable in costs:
        dates = [equation.dates[variable] for equation in mentions if variable in equation.dates]
        # A stock or a process needs an equation that joins two of its dates.
        if not any(len(shifts) > 1 for shifts in dates):
            costs[variable] -= 0.8 * any(shifts != {0} for shifts in dates)
        costs[variable] -= 3 * all(0 not in shifts for shifts in dates)
    return costs


def spare_equations(variables: int, mentions: list[Mentions], candidates: list[int]) -> dict[int, float]:
    """For each candidate, how strained the pairing is if it is the one too many. Less is likelier."""
    return _without_each(_strains(variables, mentions), candidates)


def _strains(variables: int, mentions: list[Mentions]) -> Array:
    """Equations × variables: how unusual it would be for the one to determine the other."""
    strains = np.full((len(mentions), variables), _IMPOSSIBLE)
    for row, (dates, left) in enumerate(mentions):
        for variable, shifts in dates.items():
            side = 3.0 if variable not in left else 0.0 if len(left) == 1 else 1.5
            strains[row, variable] = side + (0 not in shifts) + 0.5 * (len(shifts) == 1)
    return strains


def _without_each(strains: Array, rows: list[int]) -> dict[int, float]:
    """The least total of a pairing without each of these rows. For a large model only some are tried."""
    from scipy.optimize import linear_sum_assignment

    unpaired = set(rows).difference(linear_sum_assignment(strains)[0].tolist())
    most = max(1, int(_MOST_WORK / (max(strains.shape) ** 3 + 1)))
    totals = {}
    for row in sorted(rows, key=lambda row: (row not in unpaired, -strains[row].min(initial=_IMPOSSIBLE)))[:most]:
        rest = np.delete(strains, row, axis=0)
        totals[row] = float(rest[linear_sum_assignment(rest)].sum())
    return totals
