"""The commands that solve a model and describe its solution."""

from __future__ import annotations

import click

from lede_cli.cli.invocation import Invocation
from lede_cli.cli.options import command, periods


@command()
def solve(call: Invocation) -> None:
    """The verdict and the policy rule."""
    case = call.case()
    call.emit(case.solve(repairs=True).report(call.shown(case), call.shocks))


@command()
def check(call: Invocation) -> None:
    """The verdict and the roots behind it."""
    case = call.case()
    result = case.check()
    call.emit(result.report())
    if result.verdict != "unique":
        raise case.failure(repairs=True)


@command()
def steady(call: Invocation) -> None:
    """The steady state, parameters and residuals."""
    case = call.case()
    call.emit(case.steady().report(call.shown(case)))


@command()
def linearize(call: Invocation) -> None:
    """The matrices alpha0, alpha1, alpha2 and beta."""
    call.emit(call.case().linearize().report(call.variables, call.shocks))


@command(
    periods("How many periods.  [default: the file's, or 40]"),
    click.option("--size", type=float, metavar="X", help="The shock's size, in its own units."),
    click.option("--cumulative", is_flag=True, help="Sum the responses over time."),
)
def irf(call: Invocation, periods: int | None, size: float | None, cumulative: bool) -> None:
    """Impulse responses to one standard deviation of each shock."""
    case = call.case()
    shocks = call.shocks or (None if call.everything else case.defaults.shocks)
    solution = case.solve(repairs=True)
    call.emit(
        solution.irf(periods, size=size, cumulative=cumulative, variables=call.shown(case), shocks=shocks).report()
    )


@command(
    click.option(
        "--lags",
        type=click.IntRange(min=0),
        metavar="N",
        help="Autocorrelations to show.  [default: the file's, or 5]",
    ),
    click.option("--filter", metavar="FILTER", help="none, hp=1600 or band=6:32.  [default: the file's]"),
)
def moments(call: Invocation, lags: int | None, filter: str | None) -> None:
    """Exact means, variances, correlations and decompositions."""
    case = call.case()
    call.emit(case.solve(repairs=True).moments(lags, filter=filter, variables=call.shown(case)).report(call.shocks))


COMMANDS = [solve, check, steady, linearize, irf, moments]
