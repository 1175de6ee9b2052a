"""The commands that take a model to data."""

from __future__ import annotations

import click

from lede_cli.cli.invocation import Invocation
from lede_cli.cli.options import DATA, PLOT, command


@command(*DATA, PLOT)
def likelihood(call: Invocation) -> None:
    """The log likelihood of the data, and the log prior."""
    call.emit(call.with_data().likelihood().report())


@command(*DATA, PLOT)
def smooth(call: Invocation) -> None:
    """The variables and shocks that best explain the data."""
    model = call.with_data()
    call.emit(model.smooth(variables=call.shown(model.problem)).report())


@command(
    *DATA,
    click.option("--groups", metavar="NAME", help="Use this block of shock_groups, or `none`.  [default: the file's]"),
    PLOT,
)
def decompose(call: Invocation, groups: str | None) -> None:
    """Each shock's part in the history of each variable."""
    model = call.with_data()
    groups = groups or ("none" if call.everything else None)
    call.emit(model.decompose(variables=call.shown(model.problem), groups=groups).report())


@command(*DATA, PLOT)
def identify(call: Invocation) -> None:
    """Which estimated values the observables can tell apart."""
    call.emit(call.with_data().identify().report())


COMMANDS = [likelihood, smooth, decompose, identify]
