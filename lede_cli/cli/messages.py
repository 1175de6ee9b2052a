"""Notes, warnings and errors, on standard error."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
import textwrap
from typing import TextIO

import click

_COLOURS = {"error": "red", "warning": "yellow", "note": "blue"}


def is_coloured(stream: TextIO) -> bool:
    # The older Windows console prints colour codes as text. Terminals that obey them set one of these.
    if sys.platform == "win32" and not any(map(os.environ.get, ("WT_SESSION", "TERM_PROGRAM", "TERM"))):
        return False
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def say(kind: str, text: str) -> None:
    """Lines are wrapped only for a terminal, so that a log keeps one line to a message."""
    lines = f"{kind}: {text}".split("\n")
    if sys.stderr.isatty():
        wrapper = textwrap.TextWrapper(
            shutil.get_terminal_size().columns, subsequent_indent="  ", break_on_hyphens=False
        )
        lines = [part for line in lines for part in ([line] if line.startswith("    ") else wrapper.wrap(line))]
    if is_coloured(sys.stderr):
        label = click.style(f"{kind}:", fg=_COLOURS[kind], bold=True)
        lines = [label + line[len(kind) + 1 :] if line.startswith(f"{kind}:") else line for line in lines]
    with contextlib.suppress(OSError):
        print("\n".join(lines), file=sys.stderr)
