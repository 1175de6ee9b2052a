"""The commands about the whole set of solutions."""

from __future__ import annotations

import os
import sys

import click

from lede_cli.cli.completion import model_names
from lede_cli.cli.invocation import Invocation
from lede_cli.cli.options import PLOT, WORKERS, command, grid
from lede_cli.cli.progress import progress_bar


@command(
    click.option("--stable", is_flag=True, help="Only candidates whose roots are all stable."),
    click.option("--states-only", is_flag=True, help="Only those that depend on the model's states alone."),
    click.option("--limit", type=click.IntRange(min=1), metavar="N", help="List no more than this.  [default: 500]"),
)
def msv(call: Invocation, stable: bool, states_only: bool, limit: int | None) -> None:
    """Every minimal state variable solution, stable or not."""
    calibrated = call.calibrated()
    call.emit(
        calibrated.msv(stable=stable, states_only=states_only, limit=limit).report(call.shown(calibrated), call.shocks)
    )


@command()
def explain(call: Invocation) -> None:
    """Each root, how it is solved, and the saddle path."""
    call.emit(call.calibrated().explain())


@command(
    grid("NAME=LO:HI:N", "N values of a parameter. Repeatable.", "parameters", required=True),
    click.option(
        "--report",
        "reports",
        metavar="STAT:VAR",
        multiple=True,
        help="std, variance, mean or autocorrelation.",
        shell_complete=model_names("variables"),
    ),
    *WORKERS,
    PLOT,
)
def sweep(
    call: Invocation, grid: dict[str, list[float]], reports: tuple[str, ...], jobs: int, scheduler: str | None
) -> None:
    """The verdict, and moments, over a grid of parameters."""
    model = call.model()
    with progress_bar("sweep", call.quiet) as progress:
        result = model.sweep(
            grid,
            call.values,
            reports=reports,
            jobs=jobs or os.cpu_count() or 1,
            scheduler=scheduler,
            progress=progress,
            std=call.deviations,
            log=call.log,
        )
        # Rows stream to a file or a pipe, but on a terminal they would run into the bar.
        if not call.output.plot and (call.output.path or not sys.stdout.isatty()):
            return call.emit(result.report())
        result.results()
    call.emit(result.report())


@command(
    grid("VAR=LO:HI:N", "N values of an endogenous state. Repeatable.", "variables"),
    click.option(
        "--nodes",
        type=click.IntRange(2, 400),
        default=5,
        metavar="N",
        help="States in each process's chain.  [default: 5]",
    ),
    PLOT,
    name="global",
)
def solve_globally(call: Invocation, grid: dict[str, list[float]], nodes: int) -> None:
    """Policy functions on a grid, by time iteration."""
    from lede_cli.tasks.global_solution import GlobalSolution

    calibrated = call.calibrated()
    with progress_bar("time iteration", call.quiet) as progress:
        solution = GlobalSolution(calibrated, grid, nodes, progress)
    call.emit(solution.report(call.shown(calibrated)))


COMMANDS = [msv, explain, sweep, solve_globally]
