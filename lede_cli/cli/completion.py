"""Shell completion for commands, and for the names in a model."""

from __future__ import annotations

import os
from collections.abc import Callable

import click
from click.shell_completion import get_completion_class

from lede_cli.errors import LedeError, ignore


def model_names(kind: str, ending: str = "") -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Completes the last name of `a,b` or `std:y` from the model's `variables`, `shocks` or `parameters`."""

    def complete(context: click.Context, _: click.Parameter, typed: str) -> list[str]:
        from lede_cli.api.model import load

        given = context.params.get("path") or ()
        # An option that still lacks its value stops click before it has sorted out the arguments.
        paths = [
            path for path in ([given] if isinstance(given, str) else [*given, *context.args]) if os.path.isfile(path)
        ]
        try:
            names = getattr(load(paths[0], notify=ignore), kind) if paths else ()
        except LedeError:
            return []
        done = typed[: max(typed.rfind(","), typed.rfind(":")) + 1]
        return [done + name + ending for name in names if (done + name).startswith(typed)]

    return complete


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that turns on Tab completion.

    \b
    For bash, add this to ~/.bashrc:  eval "$(lede completion bash)"
    """
    kind = get_completion_class(shell)
    assert kind is not None
    click.echo(kind(context.find_root().command, {}, "lede", "_LEDE_COMPLETE").source().encode())  # bytes keep LF


COMMANDS = [completion]
