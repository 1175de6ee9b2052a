"""The command group, and the one place where a failure becomes a message and an exit code."""

from __future__ import annotations

import contextlib
import io
import os
import signal
from collections.abc import Iterator, Sequence

import click

from lede_cli import __version__
from lede_cli.cli import completion, estimating, exploring, files, optimal, paths, running, solving
from lede_cli.cli.help import add_examples, write_groups
from lede_cli.cli.messages import say
from lede_cli.cli.streams import allow_any_character, is_closed_pipe
from lede_cli.errors import LedeError, printable

_EXIT_CODES = """\b
Exit codes: 0 done; 1 the file is wrong or unreadable; 2 the command line is
wrong; 3 a numerical search failed; 4 indeterminate; 5 no stable solution;
6 singular."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_groups(self.commands, formatter)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """`lede FILE` is `lede run FILE`."""
        word = args[0]
        if word not in self.commands:
            if word.lower().endswith((".mod", ".m", ".dyn")) or any(map(os.path.isfile, (word, f"{word}.mod"))):
                args = ["run", *args]
            elif os.path.isfile(f"{word}.m"):
                args = ["run", f"{word}.m", *args[1:]]
        return super().resolve_command(ctx, args)


@click.group(cls=_Commands, epilog=_EXIT_CODES, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lede")
def lede() -> None:
    """Solve, estimate or mend the economic model in a Dynare .mod file.

    \b
    To start:
      lede example rbc -o rbc.mod
      lede solve rbc.mod

    `lede FILE` is short for `lede run FILE`. `lede COMMAND --help` gives a command's options, and an example.
    """


for module in (solving, paths, running, estimating, exploring, optimal, files, completion):
    for command in module.COMMANDS:
        lede.add_command(command)
add_examples(lede.commands)


@contextlib.contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """So that `kill`, and Ctrl-Break on Windows, also remove a half-written file."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    previous = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def run(arguments: Sequence[str]) -> int:
    allow_any_character()
    try:
        with _termination_as_interrupt():
            return lede.main(list(arguments), "lede", standalone_mode=False, obj=arguments) or 0
    except click.ClickException as error:
        shown = io.StringIO()
        error.show(shown)
        click.echo("\n".join(map(printable, shown.getvalue().split("\n"))), err=True, nl=False)
        return error.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except LedeError as error:
        say("error", str(error))
        return error.exit_code
    except OSError as error:
        if error.filename or not is_closed_pipe(error):
            say("error", f"cannot read or write: {(error.strerror or str(error)).lower()}")
        return 1
    except RecursionError:
        if os.environ.get("LEDE_TRACEBACK"):
            raise
        say("error", "an expression nests too deeply for this system; split it into shorter ones")
        return 1
    except MemoryError:
        say("error", "there is not enough memory for this")
        return 1
