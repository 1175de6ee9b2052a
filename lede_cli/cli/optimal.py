"""The commands for models that state an objective."""

from __future__ import annotations

import click

from lede_cli.cli.invocation import Invocation
from lede_cli.cli.options import PLOT, READING, VALUES, command, periods


@command(
    click.option("--format", type=click.Choice(["mod", "latex"]), help="A .mod file (the default), or LaTeX."),
    shared=[*VALUES, *READING],
)
def derive(call: Invocation) -> None:
    """The model with its first-order conditions written out."""
    derivation = call.model().derive(call.values, std=call.deviations)
    if call.output.export:
        call.output.models.clear()  # the table is the equations
        return call.emit(derivation.report())
    is_latex = call.output.asked_format == "latex" or (not call.output.asked_format and call.output.suffix == ".tex")
    call.output.write([(derivation.latex() if is_latex else derivation.text()).encode()])


@command(periods("How many periods.  [default: the file's, or 40]"), PLOT)
def compare(call: Invocation, periods: int | None) -> None:
    """Commitment beside discretion: responses and loss."""
    model = call.model(call.request()._replace(regime="commitment"))
    calibrated = call.calibrated(model)
    comparison = model.compare(
        call.values,
        periods=periods,
        variables=call.shown(calibrated),
        shocks=call.shocks,
        std=call.deviations,
        log=call.log,
    )
    call.emit(comparison.report())


@command(
    click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Picks the search's other starts."),
    PLOT,
)
def osr(call: Invocation, seed: int) -> None:
    """The simple rule with the least weighted variance."""
    model = call.model(call.request()._replace(goal="osr"))
    call.emit(model.osr(call.values, seed=seed, std=call.deviations).report())


COMMANDS = [derive, compare, osr]
