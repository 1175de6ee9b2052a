"""The policy rule as a result."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.problem.solved import HigherTerms, SolvedModel
from lede_cli.report.named import Names, picked, positions
from lede_cli.report.table import Report, Rows, Table, hidden, matrix_table
from lede_cli.tasks.check import Check

_TERMS_SHOWN_UP_TO = 120


def policy_report(solution: SolvedModel, variables: Names = None, shocks: Names = None) -> Report:
    """The tables of `lede solve`."""
    rows = positions(variables, solution.info.shown, "variable")
    chosen = positions(shocks, solution.shocks, "shock")
    columns = ["steady_state", *solution.states, *picked(solution.shocks, chosen)]

    def values() -> Array:
        return np.hstack(
            (
                solution.info.steady[rows, None],
                solution.rule.transition[rows],
                solution.rule.impact[rows][:, chosen],
            )
        )

    title = f"Policy rule, in {solution.units} from the steady state"
    policy = matrix_table("policy", title, "variable", picked(solution.info.shown, rows), columns, values)
    check, lead = (
        Check(solution.determinacy, solution.info.system),
        f"{solution.determinacy.sentence} {solution.info.choice}".strip(),
    )
    report = Report([policy, *map(hidden, check.tables())], [lead], check.picture)
    return _with_second_order(report, solution, solution.higher, rows, shocks) if solution.higher else report


def _with_second_order(
    report: Report, solution: SolvedModel, higher: HigherTerms, rows: Indices, shocks: Names
) -> Report:
    names, terms = picked(solution.info.shown, rows), solution.states + solution.shocks
    chosen = np.concatenate(
        (np.arange(len(solution.states)), len(solution.states) + positions(shocks, solution.shocks, "shock"))
    )
    first, second = (chosen[index] for index in np.triu_indices(0 if higher.is_linear else len(chosen)))

    def parts() -> Iterator[Rows]:
        for name, row in zip(names, rows):
            values = higher.curvature[row][first, second] / (1 + (first == second))
            yield Rows([(name, terms[i], terms[j]) for i, j in zip(first, second)], values[:, None])

    risk = matrix_table(
        "risk", "The constant that risk adds", "variable", names, ["correction"], higher.correction[rows, None].view
    )
    products = Table(
        "second_order",
        "Second-order terms of",
        ["variable", "first", "second"],
        ["coefficient"],
        parts,
        grouped=True,
    )
    fits = 0 < len(first) * len(rows) <= _TERMS_SHOWN_UP_TO
    where = (
        "A linear model has no second-order terms."
        if higher.is_linear
        else "For the products' coefficients, add --table second_order."
    )
    return report._replace(
        tables=[*report.tables, risk._replace(digits=8), products._replace(shown=fits)],
        lead=[*report.lead, *[where] * (not fits)],
    )
