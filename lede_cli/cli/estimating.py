"""The commands that take a model to data."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import click

from lede_cli.cli.invocation import Invocation
from lede_cli.cli.options import DATA, PLOT, POSTERIOR, WORKERS, command
from lede_cli.cli.output import Output
from lede_cli.cli.progress import phases_bar
from lede_cli.errors import Note, SearchError, UsageError

if TYPE_CHECKING:
    from lede_cli.tasks.estimate import Estimate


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
    POSTERIOR,
    PLOT,
)
def decompose(call: Invocation, groups: str | None) -> None:
    """Each shock's part in the history of each variable."""
    groups = groups or ("none" if call.everything else None)
    if call.has_posterior:
        with call.posterior() as posterior:
            bands = posterior.decompose(variables=call.shown(posterior.with_data.problem), groups=groups)
        return call.emit(bands.report())
    model = call.with_data()
    call.emit(model.decompose(variables=call.shown(model.problem), groups=groups).report())


@command(*DATA, PLOT)
def identify(call: Invocation) -> None:
    """Which estimated values the observables can tell apart."""
    call.emit(call.with_data().identify().report())


@command(
    *DATA,
    click.option(
        "--draws",
        type=click.IntRange(min=0),
        metavar="N",
        help="To keep in each chain; 0 stops at the mode.  [default: until converged]",
    ),
    click.option("--chains", type=click.IntRange(1, 1024), metavar="N", help="How many chains."),
    click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The same seed, the same draws."),
    *WORKERS,
    PLOT,
    click.option("--picture", type=click.Choice(["densities", "traces", "slices"]), help="What --plot draws."),
)
def estimate(
    call: Invocation,
    draws: int | None,
    chains: int | None,
    seed: int,
    jobs: int,
    scheduler: str | None,
    picture: str | None,
) -> int:
    """The mode, and draws from the posterior."""
    if picture and (not call.output.plot or (draws == 0 and picture != "slices")):
        raise UsageError(f"--picture {picture} needs --plot" + " and draws" * (draws == 0 and picture != "slices"))
    call.output.check_in_advance(["estimates", "fit", "draws"])
    model, jobs = call.with_data(), jobs or os.cpu_count() or 1
    with phases_bar(call.quiet) as progress:
        result = model.estimate(
            draws=draws, chains=chains, seed=seed, jobs=jobs, scheduler=scheduler, progress=progress
        )
    if not result.finished:
        _keep_unfinished(call, result)
        return 130
    call.emit(result.report(picture))
    if not result.converged and not (draws and result.draws):
        raise SearchError(
            f"the {'draws have' if result.draws else 'search has'} not converged; do not report these numbers"
        )
    return 0


def _keep_unfinished(call: Invocation, result: Estimate) -> None:
    """Under a name of its own, so that no finished result is replaced and `make` tries again."""
    from lede_cli.report.table import Report

    output = call.output
    if output.path and output.is_folder:
        stem = os.path.join(output.path, "draws")
        os.makedirs(output.path, exist_ok=True)
    else:
        model = "model" if call.paths[0] == "-" else os.path.basename(call.paths[0])
        stem = os.path.splitext(output.path or model)[0] + "_draws"
    path = f"{stem}.unfinished.csv"
    Output(path, None, None, None).emit(Report([result.draws_table()]))
    if not (output.path or output.plot or output.table) and output.format in ("table", "json"):
        call.emit(result.report())
    call.notify(Note(f"interrupted: the draws so far are in {path}, and are unfinished", warning=True))


COMMANDS = [likelihood, smooth, decompose, identify, estimate]
