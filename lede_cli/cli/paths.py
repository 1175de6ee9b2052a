"""The commands that trace the model through time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from lede_cli.cli.invocation import Invocation
from lede_cli.cli.numbers import Number
from lede_cli.cli.options import CHOICE, DATA, ORDER, PLOT, POSTERIOR, command, list_of_names, numbers_by_name, periods
from lede_cli.errors import Note, UsageError

if TYPE_CHECKING:
    from lede_cli.api.model import Model
    from lede_cli.tasks.forecast import Forecast
    from lede_cli.tasks.series import Series

_FROM = numbers_by_name("--from", "start", "VAR=LEVEL", "A variable's level in period 0. Repeatable.", "variables")
_SHOCKS = click.option(
    "--shocks",
    "file",
    type=click.Path(readable=False),
    metavar="FILE",
    help="A CSV, workbook or .mat file of shocks.",
)


@command(*CHOICE)
def statespace(call: Invocation) -> None:
    """The matrices of x' = A x + C w', y = G x."""
    calibrated = call.calibrated()
    call.emit(call.solution(calibrated).statespace(variables=call.shown(calibrated)).report(call.shocks))


@command(
    periods("How many periods.  [default: FILE's rows, or 200]"),
    click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The same seed, the same draws."),
    click.option("--burn", type=click.IntRange(min=0), default=0, metavar="N", help="Periods to draw and drop first."),
    _SHOCKS,
    _FROM,
    ORDER,
    *CHOICE,
    PLOT,
    several=True,
)
def simulate(
    call: Invocation, periods: int | None, seed: int, burn: int, file: str | None, start: dict[str, float]
) -> None:
    """A simulated history, in levels."""

    def compute(model: Model) -> Series:
        calibrated = call.calibrated(model)
        among = call.variants.shocks_drawn() if call.variants and (burn or not file) else ()
        return call.solution(calibrated).simulate(
            periods, seed=seed, burn=burn, shocks=file, start=start, variables=call.shown(calibrated), among=among
        )

    call.emit_each(compute)


@command(
    periods("How many periods.  [default: 20]"),
    _FROM,
    click.option("--level", type=Number(), default=0.9, metavar="P", help="The band's probability.  [default: 0.9]"),
    *CHOICE,
    click.option("--given", type=click.Path(readable=False), metavar="FILE", help="Hold variables on these paths."),
    list_of_names("--using", "using", "E,U", "The shocks that hold them.", "shocks"),
    *DATA,
    POSTERIOR,
    PLOT,
    several=True,
)
def forecast(
    call: Invocation,
    periods: int | None,
    start: dict[str, float],
    level: float,
    given: str | None,
    using: list[str] | None,
) -> None:
    """The expected path, with error bands. With --data, from the end of the data."""
    if call.has_data and (start or not call.wants_plain_solution):
        raise UsageError("a forecast from data starts where the data end: leave out --from, --sunspot and --msv")
    if given or using:
        return _conditional(call, periods, start, level, given, using)

    def compute(model: Model) -> Forecast:
        if call.has_posterior:
            with call.posterior(model) as posterior:
                is_from_data = (call.has_data and posterior.with_data.sample) or posterior.starts_from_data(start)
                variables = call.shown(posterior.with_data.problem if is_from_data else posterior.calibrated)
                return posterior.forecast(periods or 20, start=start, level=level, variables=variables)
        if call.has_data:
            observed = call.with_data(model)
            return observed.forecast(periods or 20, level=level, variables=call.shown(observed.problem))
        calibrated = call.calibrated(model)
        if calibrated.execution.script.mentions("conditional_forecast_paths"):
            model.notify(
                Note("this forecast holds nothing; --using SHOCK holds the file's `conditional_forecast_paths`")
            )
        return call.solution(calibrated).forecast(
            periods or 20, start=start, level=level, variables=call.shown(calibrated)
        )

    call.emit_each(compute, goal="data" if call.has_data and not call.has_posterior else "")


def _conditional(
    call: Invocation,
    periods: int | None,
    start: dict[str, float],
    level: float,
    given: str | None,
    using: list[str] | None,
) -> None:
    if call.has_posterior or not call.wants_plain_solution:
        raise UsageError("a conditional forecast is of one unique solution: leave out --posterior, --sunspot and --msv")

    def compute(model: Model) -> Forecast:
        result = model.conditional_forecast(
            given,
            using,
            call.values,
            periods=periods,
            start=start,
            level=level,
            after=call.with_data(model) if call.has_data else None,
            std=call.deviations,
            log=call.log,
        )
        return result.showing(call.shown(result.problem))

    call.emit_each(compute, goal="data" if call.has_data else "conditional")


@command(
    periods("The horizon.  [default: the file's, or 200]"),
    click.option("--linear", is_flag=True, help="Solve the linearised model."),
    _FROM,
    _SHOCKS,
    PLOT,
    several=True,
)
def path(call: Invocation, periods: int | None, linear: bool, start: dict[str, float], file: str | None) -> None:
    """The nonlinear perfect-foresight path."""

    def compute(model: Model) -> Series:
        calibrated = call.calibrated(model)
        return calibrated.path(periods, linear=linear, start=start, shocks=file, variables=call.shown(calibrated))

    call.emit_each(compute)


@command(periods("How many periods.  [default: the file's, or 100]"), _SHOCKS, PLOT)
def occbin(call: Invocation, periods: int | None, file: str | None) -> None:
    """A path with occasionally binding constraints."""
    model = call.model(call.request()._replace(goal="occbin"))
    found = model.occbin(call.values, periods=periods, shocks=file, std=call.deviations, log=call.log)
    call.emit(found.report(call.variables))


COMMANDS = [statespace, simulate, forecast, path, occbin]
