"""Checks that equations and variables pair off, and names those that do not."""

from __future__ import annotations

from collections.abc import Sequence

from lede_cli.compiled.records import Declared, Label
from lede_cli.errors import ModelError, counted, lines_of, listing
from lede_cli.patterns import largest_matching


def check_counts(variables: Sequence[Declared], labels: Sequence[Label], uses: list[set[int]]) -> None:
    """`uses` holds the variables of each equation."""
    absent = sorted(set(range(len(variables))).difference(*uses))
    if len(labels) == len(variables) and not absent:
        return
    free_variables, spare_equations = _unmatched(len(variables), uses)
    hidden = sum(1 for variable in variables if variable.role)
    message = (
        f"the model has {counted(len(labels) - hidden, 'equation')} for {counted(len(variables) - hidden, 'variable')}"
    )
    details: list[str] = []
    first_seen: dict[str, Label] = {}
    for label in labels:
        if (first := first_seen.setdefault(label.text.replace(" ", ""), label)) is not label:
            details += [f"The equations on {first} and {label} are the same."][: 3 - len(details)]
    if absent:
        names = listing(variables[index].name for index in absent)
        details.append(f"No equation mentions {names}: add one, or remove the declaration.")
    if others := [index for index in free_variables if index not in absent]:
        places = [labels[row].place for row, used in enumerate(uses) if used.intersection(others)]
        names = listing(variables[index].name for index in others)
        details.append(f"{names} share too few equations ({lines_of(places)}): one of them needs its own.")
    if spare_equations:
        names = listing(variables[index].name for index in sorted(set().union(*(uses[r] for r in spare_equations))))
        lines = lines_of(labels[row].place for row in spare_equations)
        details.append(f"There are more equations on {lines} than the variables in them ({names or 'none'}).")
        details.append("Remove one of them, or declare the variable that it is meant to determine.")
    if len(labels) == len(variables):
        message = f"the variable `{variables[absent[0]].name}` is in no equation"
    place = variables[(absent or free_variables)[0]].place if free_variables else labels[spare_equations[-1]].place
    raise ModelError(message, place, details)


def _unmatched(variables: int, uses: list[set[int]]) -> tuple[list[int], list[int]]:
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
