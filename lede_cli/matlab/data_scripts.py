"""Runs a .m file of data, for the variables that it makes."""

from __future__ import annotations

import os
from collections.abc import Sequence

from lede_cli.errors import Note, Notify
from lede_cli.language.decoding import decode
from lede_cli.language.source import Source
from lede_cli.matlab.files import Files
from lede_cli.matlab.interpreter import Interpreter
from lede_cli.matlab.parsing import parse
from lede_cli.matlab.runtime import Library
from lede_cli.matlab.values import Value

_FUNCTIONS = Library()


@_FUNCTIONS.add("dates")
def _dates(text: Value) -> Value:
    """For `INIT__ = dates('1950Q1')`."""
    return text


def variables_made_by(
    files: Files, path: str, shown: str, needed: Sequence[str], notify: Notify, like: Interpreter | None
) -> dict[str, Value]:
    """It runs in its own folder and in silence, with the limits of `like`. Its variables and files stay its own."""
    limits, cached = (like.limits, like.cached) if like else (None, False)
    own = Files(os.path.dirname(path))
    own.path[:] = [files.cwd, *files.path]
    for written, data in files.written.items():
        own.write(written, data)
    interpreter = Interpreter(
        own, write=lambda text, is_error: None, notify=notify, functions=_FUNCTIONS, limits=limits, cached=cached
    )
    interpreter.run(parse(Source(shown, decode(files.read(path), shown)), cached=cached))
    for place, cause in interpreter.passed_over[:1]:
        reason = (
            f"it fails: {cause.failure.message}" if cause.failure else f"it needs `{cause.subject}`, which {cause.why}"
        )
        notify(Note(f"passed over, as {reason}", place, warning=True))
    # After a line that could have set anything, a name that seems not to exist is unknown.
    found = {name: interpreter.base.get(name) for name in (*interpreter.base.names(), *needed)}
    return {name: value for name, value in found.items() if value is not None}
