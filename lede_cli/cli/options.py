"""The options that commands share."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import click

from lede_cli.cli.completion import model_names
from lede_cli.cli.invocation import IN_PERCENT, Invocation
from lede_cli.cli.numbers import Number, axes, number, varied
from lede_cli.errors import LedeError, Note
from lede_cli.flags import offering
from lede_cli.report import FORMATS, SUFFIX_LIST

Decorator = Callable[[Any], Any]
_REPEATS = "lede.repeats"


def _note_repeats(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> None:
    named = [pair.partition("=")[0].strip() for pair in given]
    for name, last in dict(zip(named, given)).items():
        if named.count(name) > 1:
            message = f"{option.opts[0]} gives `{name}` more than once; the last wins ({last})"
            context.meta.setdefault(_REPEATS, []).append(message)


def _pairs(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    _note_repeats(context, option, given)
    values = {}
    for pair in given:
        name, _equals, text = pair.partition("=")
        values[name.strip()] = number(text, context)
        if not math.isfinite(values[name.strip()]):
            raise click.BadParameter(f"expected {option.metavar} with a number, not {pair!r}")
    return values


def _macros(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    _note_repeats(context, option, given)
    pairs = [pair.partition("=") for pair in given]
    if not all(name.strip().isidentifier() for name, _, _ in pairs):
        raise click.BadParameter("expected NAME=VALUE")
    return {name.strip(): value or "1" for name, _, value in pairs}


def names(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[str] | None:
    return [name for group in given for name in group.replace(",", " ").split()] or None


def numbers_by_name(flag: str, name: str, metavar: str, help: str, kind: str) -> Decorator:
    complete = model_names(kind, "=")
    return click.option(flag, name, metavar=metavar, multiple=True, callback=_pairs, help=help, shell_complete=complete)


def list_of_names(flag: str, name: str, metavar: str, help: str, kind: str) -> Decorator:
    complete = model_names(kind)
    return click.option(flag, name, metavar=metavar, multiple=True, callback=names, help=help, shell_complete=complete)


READING = [
    click.option("-D", "defines", metavar="NAME=VALUE", multiple=True, callback=_macros, help="Set a macro variable."),
    click.option("-I", "folders", metavar="DIR", multiple=True, help="Look here for @#include files."),
    click.option(
        "-o",
        "--output",
        metavar="PATH",
        help=f"Write a file: {SUFFIX_LIST}. DIR/ gets every table as CSV.",
    ),
    click.option("-q", "--quiet", is_flag=True, help="No notes or progress."),
    click.option("--no-cache", is_flag=True, is_eager=True, help="Neither read nor write the cache."),
]
VALUES = [
    numbers_by_name("--set", "values", "NAME=VALUE", "Replace a parameter's value. Repeatable.", "parameters"),
    numbers_by_name("--std", "deviations", "SHOCK=VALUE", "Replace a shock's standard deviation.", "shocks"),
    click.option("--params", type=click.Path(readable=False), metavar="FILE", help="Values from a CSV or a mode file."),
    click.option(
        "--calibrate",
        "targets",
        metavar="PARAMETER:EQUATION",
        multiple=True,
        help='Find the parameter for which the steady state meets the equation, as in "psi:n=1/3". Repeatable.',
        shell_complete=model_names("parameters", ":"),
    ),
]
TABLES = [
    click.option(
        "--format",
        type=click.Choice(FORMATS),
        metavar="FORMAT",
        help="table (the default), csv, json, latex or markdown.",
    ),
    click.option("--csv", is_flag=True, help="Short for --format csv."),
    click.option("--table", metavar="NAME", help="Print only this table."),
    click.option("--digits", type=click.IntRange(0, 17), metavar="N", help="Decimals shown in tables."),
]
LIMITS = click.option(
    "--limits",
    type=Number(0, 1e9, min_open=True),
    metavar="FACTOR",
    help="Multiply the limits on MATLAB code.",
)
SHARED = [
    *VALUES,
    list_of_names("--var", "variables", "A,B", "Show these variables.", "variables"),
    list_of_names("--shock", "shocks", "E,U", "Show these shocks.", "shocks"),
    click.option("--all", "everything", is_flag=True, help="Ignore the file's lists of what to show."),
    click.option("--log", is_flag=True, help="Log deviations, where the steady state is positive."),
    *TABLES,
    LIMITS,
    *READING,
]


CHOICE = [
    list_of_names("--sunspot", "sunspot", "VAR", "Make VAR's forecast error a shock.", "variables"),
    click.option("--msv", type=click.IntRange(min=1), metavar="ID", help="Use this solution from `lede msv`."),
]
PLOT = click.option(
    "--plot", is_flag=False, flag_value="-", metavar="[FILE]", help="Draw in the terminal, or save .png, .svg or .pdf."
)
ORDER = click.option(
    "--order", type=click.IntRange(min=1), default=1, metavar="1|2|3", help="The order of approximation."
)
SYMBOLIC = click.option("--symbolic", is_flag=True, help="Formulas in the parameters, in place of numbers.")
DATA = [
    click.option(
        "--data", type=click.Path(readable=False), metavar="FILE", help="Observations.  [default: the file's]"
    ),
    click.option("--first-obs", metavar="ROW", help="The first row to use, or its date."),
    click.option("--nobs", type=click.IntRange(min=1), metavar="N", help="How many rows to use."),
    click.option("--presample", type=click.IntRange(min=0), metavar="N", help="Periods left out of the likelihood."),
    click.option("--prefilter/--no-prefilter", default=None, help="Take each series' mean out."),
    click.option("--loglinear/--no-loglinear", default=None, help="Take logs of the model and the data."),
    click.option("--logdata/--no-logdata", default=None, help="The data are in logs already."),
    click.option("--lik-init", type=click.IntRange(1, 5), metavar="N", help="How the filter starts, as in Dynare."),
    click.option("--diffuse-filter/--no-diffuse-filter", default=None, help="For a model with unit roots."),
    click.option("--xls-sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option("--xls-range", metavar="A1:D99", help="Its cells, with the row of names."),
]
POSTERIOR = click.option(
    "--posterior", type=click.Path(readable=False), metavar="FILE", help="Means and bands over the draws of `estimate`."
)
WORKERS = [
    click.option(
        "--jobs", type=click.IntRange(0, 1024), default=1, metavar="N", help="Processes; 0 is one for each core."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
]
VARY = click.option(
    "--vary",
    "varied",
    metavar="NAME=A,B,C",
    multiple=True,
    callback=varied,
    help="Compare these values of a parameter, or of `stderr SHOCK`.",
    shell_complete=model_names("parameters", "="),
)


def grid(metavar: str, help: str, kind: str, required: bool = False) -> Decorator:
    return click.option(
        "--grid",
        metavar=metavar,
        multiple=True,
        required=required,
        callback=axes,
        help=help,
        shell_complete=model_names(kind, "="),
    )


def periods(help: str) -> Decorator:
    return click.option("--periods", type=click.IntRange(min=1), metavar="N", help=help)


class _LateOptions(click.Command):
    """Makes its options when they are first asked for. Making those of every command would slow each start."""

    waiting: Sequence[Decorator] = ()

    @property
    def params(self) -> list[click.Parameter]:
        waiting, self.waiting = self.waiting, ()
        for add in waiting:
            add(self)
        return self._params

    @params.setter
    def params(self, params: list[click.Parameter]) -> None:
        self._params = params


def command(
    *own: Decorator, shared: list[Decorator] = SHARED, name: str | None = None, several: bool = False
) -> Callable[[Any], click.Command]:
    """A command whose function takes an `Invocation`, then its own options. With `several` it compares models."""

    def decorate(function: Any) -> click.Command:
        @functools.wraps(function)
        def callback(**given: Any) -> Any:
            context = click.get_current_context()
            call = Invocation(context.command.name or "", given)
            for message in context.meta.get(_REPEATS, ()):
                call.notify(Note(message))
            with offering(flag for option in context.command.params for flag in option.opts):
                try:
                    return function(call, **{key: given[key] for key in given.keys() - Invocation.FIELDS})
                except LedeError as error:
                    raise call.advised(error) from None

        file, metavar = click.Path(readable=False, allow_dash=True), "MODEL..." if several else "MODEL"
        model = click.argument("path", type=file, nargs=-1 if several else 1, required=True, metavar=metavar)
        # Where it means nothing, --percent is taken only to be refused with the reason.
        percent = click.option(
            "--percent",
            is_flag=True,
            hidden=(name or function.__name__) not in IN_PERCENT,
            help="Deviations as 100 times those of --log.",
        )
        made = click.command(name, cls=_LateOptions)(callback)
        made.waiting = [model, *own, *[VARY] * several, *[percent] * (shared is SHARED), *shared]
        return made

    return decorate
