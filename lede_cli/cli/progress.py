"""A progress bar on standard error, for a terminal only."""

from __future__ import annotations

import contextlib
import functools
import sys
import time
from collections.abc import Callable, Iterator

_PAUSE = 0.1


@contextlib.contextmanager
def phases_bar(quiet: bool) -> Iterator[Callable[[str, float, float], None] | None]:
    """Its function takes the name of the phase, the work done and the total. The time left is that of the phase."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    # No refresh thread, as worker processes may be forked while the bar is up.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task, shown, drawn = bar.add_task("", total=None), "", 0.0

        def advance(phase: str, done: float, total: float) -> None:
            nonlocal shown, drawn
            if phase != shown:
                bar.reset(task, description=phase)
            if phase != shown or time.monotonic() - drawn > _PAUSE:
                shown, drawn = phase, time.monotonic()
                bar.update(task, completed=done, total=total, refresh=True)

        yield advance


@contextlib.contextmanager
def progress_bar(label: str, quiet: bool) -> Iterator[Callable[[float, float], None] | None]:
    with phases_bar(quiet) as advance:
        yield advance and functools.partial(advance, label)
