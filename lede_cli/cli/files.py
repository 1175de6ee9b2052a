"""The commands whose result is the text of a model file."""

from __future__ import annotations

import sys

import click

from lede_cli.cli.help import DATA_OF
from lede_cli.cli.invocation import Invocation
from lede_cli.cli.messages import say
from lede_cli.cli.options import READING, command
from lede_cli.cli.output import Output
from lede_cli.errors import UsageError, printable, suggestion
from lede_cli.resources import shipped


@command(shared=READING)
def expand(call: Invocation) -> None:
    """The file's text after macro expansion."""
    from lede_cli.problem.loading import expanded_text

    text = expanded_text(call.request(), call.notify)
    if not call.output.path and sys.stdout.isatty():
        text = "\n".join(map(printable, text.expandtabs().split("\n")))
    call.output.write([text.encode()])


@click.command()
@click.argument("name", required=False)
@click.option("-o", "--output", metavar="PATH", help="Write to this file.")
def example(name: str | None, output: str | None) -> None:
    """List the example models and their data, or print one."""
    folder = shipped("models")
    texts = {path.stem: path.read_text("utf-8") for path in sorted(folder.glob("*.mod"))}
    texts |= {path.name: path.read_text("utf-8") for path in sorted(folder.glob("*.csv"))}
    if name is None:
        width = max(map(len, texts))
        titles = {key: text.splitlines()[0].lstrip("/ ") for key, text in texts.items()}
        titles |= {key: "Simulated data, for a model that names this file." for key in texts if key.endswith(".csv")}
        text = "".join(f"{key:{width}}  {title}\n" for key, title in titles.items())
    elif not (text := texts.get(name.removesuffix(".mod"), "")):
        raise UsageError(f"there is no example `{name}`{suggestion(name, texts) or '; `lede example` lists them'}")
    Output(output, None, None, None).write([text.encode()])
    if output and name and (data := DATA_OF.get(f"{name.removesuffix('.mod')}.mod")):
        say("note", f"for its data, run `lede example {data} -o {data}`")


COMMANDS = [expand, example]
