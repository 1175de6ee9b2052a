"""The policy rule as a result."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.limits import PREVIEWED_CELLS
from lede_cli.problem.solved import HigherTerms, SolvedModel
from lede_cli.report.named import Names, picked, positions
from lede_cli.report.pictures import Line, Multiples, Panel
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
    return _with_higher_terms(report, solution, solution.higher, rows, shocks) if solution.higher else report


def _with_higher_terms(
    report: Report, solution: SolvedModel, higher: HigherTerms, rows: Indices, shocks: Names
) -> Report:
    names, states = picked(solution.info.shown, rows), len(solution.states)
    chosen = np.concatenate((np.arange(states), states + positions(shocks, solution.shocks, "shock")))
    risk = matrix_table(
        "risk", "The constant that risk adds", "variable", names, ["correction"], higher.correction[rows, None].view
    )
    tables = [risk._replace(digits=8), _products(solution, higher, rows, chosen, 2)]
    if higher.cubic:
        columns, slopes = picked(solution.states + solution.shocks, chosen), higher.cubic.risk_slopes[rows][:, chosen]
        table = matrix_table("risk_slopes", "The slopes that risk adds", "variable", names, columns, slopes.view)
        tables += [table._replace(digits=8), _products(solution, higher, rows, chosen, 3)]
        if solution.curved and len(chosen):
            report = report._replace(picture=lambda: _rule_by_order(solution, higher, rows, chosen[0]))
    unseen = " or ".join(f"--table {table.name}" for table in tables if not table.shown)
    where = (
        f"A linear model has no second-order {'or third-order ' * (higher.order > 2)}terms."
        if higher.is_linear
        else f"For the products' coefficients, add {unseen}."
    )
    return report._replace(tables=[*report.tables, *tables], lead=[*report.lead, *[where] * bool(unseen)])


def _products(solution: SolvedModel, higher: HigherTerms, rows: Indices, chosen: Indices, degree: int) -> Table:
    """Each product of the chosen states and shocks is listed once, with its whole coefficient."""
    from lede_cli.solvers.perturbation.tensors import folded_size, folding

    terms, count = solution.states + solution.shocks, 0 if higher.is_linear else len(chosen)

    def parts() -> Iterator[Rows]:
        indices, _, copies = folding(count, degree)
        labels = [picked(terms, factors) for factors in chosen[indices].T]
        for name, row in zip(picked(solution.info.shown, rows), rows):
            values = higher.derivatives(row, chosen[indices]) * copies / math.factorial(degree)
            yield Rows([(name, *label) for label in labels], values[:, None])

    ordinals = ["first", "second", "third"][:degree]
    title = f"{ordinals[-1].capitalize()}-order terms of"
    table = Table(f"{ordinals[-1]}_order", title, ["variable", *ordinals], ["coefficient"], parts, grouped=True)
    size = folded_size(count, degree) * len(rows)
    return table._replace(shown=0 < size <= _TERMS_SHOWN_UP_TO, is_slow=size > PREVIEWED_CELLS)


def _rule_by_order(solution: SolvedModel, higher: HigherTerms, rows: Indices, term: int) -> Multiples:
    """Along one state or shock, over a few times its usual movement, with the others at the steady state."""
    from lede_cli.solvers.linear.movement import shock_sizes
    from lede_cli.tasks.gauges import own_units, rule_gauges

    rule, long_run = solution.rule, higher.long_run
    assert higher.cubic is not None
    spreads = np.sqrt((long_run.steady @ long_run.spread * long_run.steady).sum(axis=1).clip(0))
    usual = np.concatenate(
        (np.where(spreads > 0, spreads, long_run.rule.units[rule.lagged]), shock_sizes(long_run.factor))
    )
    x, panels = np.linspace(-4, 4, 41) * usual[term], []
    for title, row in zip(solution.info.captions(rows).values(), rows):
        square, cube = (higher.derivatives(row, np.full((degree, 1), term)) for degree in (2, 3))
        parts = [
            rule.columns[row, term] * x,
            higher.correction[row] + square * x**2 / 2,
            higher.cubic.risk_slopes[row, term] * x + cube * x**3 / 6,
        ]
        panels.append(Panel(title, [Line(f"order {n}", x, y) for n, y in enumerate(np.cumsum(parts, axis=0), 1)]))
    units = own_units(solution.info.logged[: len(solution.info.shown)], False, "deviations")
    picture = Multiples(panels, f"deviation of {(solution.states + solution.shocks)[term]}", solution.units)
    return picture.gauged(rule_gauges(solution, rows, 1.0, units))
