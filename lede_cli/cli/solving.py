"""The commands that solve a model and describe its solution."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from lede_cli.cli.invocation import Invocation
from lede_cli.cli.numbers import Number
from lede_cli.cli.options import (
    CHOICE,
    LIMITS,
    ORDER,
    PLOT,
    POSTERIOR,
    READING,
    SYMBOLIC,
    TABLES,
    VALUES,
    command,
    periods,
)
from lede_cli.errors import UsageError

if TYPE_CHECKING:
    from lede_cli.api.calibrated import CalibratedModel
    from lede_cli.api.model import Model
    from lede_cli.tasks.closed_forms import ClosedForms
    from lede_cli.tasks.moments import Moments
    from lede_cli.tasks.posterior_bands import Bands
    from lede_cli.tasks.responses import Responses
    from lede_cli.tasks.steady import SteadyState


@command(ORDER, SYMBOLIC, *CHOICE, PLOT)
def solve(call: Invocation, symbolic: bool) -> None:
    """The verdict and the policy rule."""
    model = call.model()
    calibrated = call.calibrated(model)
    if not symbolic:
        return call.emit(call.solution(calibrated).report(call.shown(calibrated), call.shocks))
    if not call.wants_plain_solution:
        raise UsageError("--symbolic gives only the unique stable rule, at first order")
    call.emit(_closed_forms(model, calibrated).rule_report(call.shown(calibrated), call.shocks))


def _whole_numbers(_: click.Context, option: click.Parameter, text: str | None) -> list[int] | None:
    return [click.IntRange(min=1)(part, option) for part in text.split(",")] if text else None


def _closed_forms(model: Model, calibrated: CalibratedModel) -> ClosedForms:
    from lede_cli.tasks.closed_forms import ClosedForms

    return ClosedForms(model.symbolic, calibrated)


@command(PLOT)
def check(call: Invocation) -> None:
    """The verdict and the roots behind it."""
    calibrated = call.calibrated()
    result = calibrated.check()
    call.emit(result.report())
    if result.verdict != "unique":
        raise calibrated.failure(repairs=False)


@command(
    click.option(
        "--apply", "rank", type=click.IntRange(min=1), metavar="RANK", help="Print the file with this repair."
    ),
    shared=[*VALUES, *TABLES, LIMITS, *READING],
)
def repair(call: Invocation, rank: int | None) -> None:
    """Small edits after which a failing model solves.

    The likeliest comes first. The model file is never changed.
    """
    from lede_cli.tasks.repair import Repairs

    repairs = Repairs(call.case(call.request()), call.notify)
    if rank is None:
        return call.emit(repairs.report())
    call.output.write([repairs.apply(rank)])


@command(several=True)
def steady(call: Invocation) -> None:
    """The steady state, parameters and residuals."""

    def compute(model: Model) -> SteadyState:
        calibrated = call.calibrated(model)
        return calibrated.steady().showing(call.shown(calibrated))

    call.emit_each(compute)


@command(SYMBOLIC)
def linearize(call: Invocation, symbolic: bool) -> None:
    """The matrices alpha0, alpha1, alpha2 and beta."""
    model = call.model()
    calibrated = call.calibrated(model)
    report = _closed_forms(model, calibrated).linearization_report if symbolic else calibrated.linearize().report
    call.emit(report(call.variables, call.shocks))


@command(
    periods("How many periods.  [default: the file's, or 40]"),
    click.option("--size", type=Number(), metavar="X", help="The shock's size, in its own units."),
    click.option("--cumulative", is_flag=True, help="Sum the responses over time."),
    click.option("--bubbles", is_flag=True, help="Add the explosive path of each explosive root."),
    ORDER,
    *CHOICE,
    POSTERIOR,
    PLOT,
    several=True,
)
def irf(call: Invocation, periods: int | None, size: float | None, cumulative: bool, bubbles: bool) -> None:
    """Impulse responses to one standard deviation of each shock.

    Several models are set side by side, and overlaid by --plot.
    """

    def compute(model: Model) -> Responses | Bands[Responses]:
        if call.has_posterior:
            with call.posterior(model) as posterior:
                variables, shocks = call.shown(posterior.calibrated), call.shown_shocks(posterior.calibrated)
                return posterior.irf(
                    periods, size=size, cumulative=cumulative, order=call.order, variables=variables, shocks=shocks
                )
        calibrated = call.calibrated(model)
        shocks = call.shown_shocks(calibrated)
        return call.solution(calibrated).irf(
            periods, size=size, cumulative=cumulative, bubbles=bubbles, variables=call.shown(calibrated), shocks=shocks
        )

    call.emit_each(compute)


@command(
    click.option(
        "--lags",
        type=click.IntRange(min=0),
        metavar="N",
        help="Autocorrelations to show.  [default: the file's, or 5]",
    ),
    click.option("--filter", metavar="FILTER", help="none, hp=1600 or band=6:32.  [default: the file's]"),
    click.option("--horizons", metavar="1,4,8", callback=_whole_numbers, help="Decompose forecast errors at these."),
    click.option(
        "--pruning/--no-pruning",
        default=None,
        help="Second moments of the pruned rule, at order 2 or 3.  [default: the file's]",
    ),
    ORDER,
    *CHOICE,
    POSTERIOR,
    several=True,
)
def moments(
    call: Invocation, lags: int | None, filter: str | None, horizons: list[int] | None, pruning: bool | None
) -> None:
    """Exact means, variances, correlations and decompositions."""

    def compute(model: Model) -> Moments | Bands[Moments]:
        if call.has_posterior:
            with call.posterior(model) as posterior:
                variables = call.shown(posterior.calibrated)
                return posterior.moments(
                    lags, filter=filter, horizons=horizons, pruning=pruning, order=call.order, variables=variables
                )
        calibrated = call.calibrated(model)
        return call.solution(calibrated).moments(
            lags, filter=filter, horizons=horizons, pruning=pruning, variables=call.shown(calibrated)
        )

    call.emit_each(compute, lambda result, model: result.report(call.asked_shocks(model.shocks)))


COMMANDS = [solve, check, repair, steady, linearize, irf, moments]
