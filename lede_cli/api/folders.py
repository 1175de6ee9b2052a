"""Runs a model file or a driver script, with the MATLAB programs in its folder."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from lede_cli.api.model import Model, PathLike, Values, request_for, warn
from lede_cli.errors import Note, Notify, UsageError
from lede_cli.tasks.dynare.opening import Sandbox
from lede_cli.tasks.run import Run
from lede_cli.tasks.statements import chooser


def is_driver(path: str) -> bool:
    return os.path.splitext(path)[1].lower() == ".m"


def refuse_targets(targets: Sequence[str]) -> None:
    if targets:
        raise UsageError("--calibrate takes a model file, not a script that may run several")


def once(notify: Notify) -> Notify:
    """A script may run one model many times, and need not repeat its notes."""
    seen: set[Note] = set()

    def notify_once(note: Note) -> None:
        if note not in seen:
            seen.add(note)
            notify(note)

    return notify_once


def run(
    path: PathLike,
    values: Values | None = None,
    *,
    std: Values | None = None,
    calibrate: Sequence[str] = (),
    defines: Mapping[str, Any] | None = None,
    include_dirs: Iterable[PathLike] = (),
    strict: bool = False,
    write: bool = False,
    limits: float = 1.0,
    printer: Callable[[str], object] | None = None,
    cache: bool = True,
    notify: Notify = warn,
) -> Run:
    """`lede run`: the result has `report()`, `workspace`, `pictures()`, `written()` and `errors`.

    `path` is a .mod file, or a .m script that calls `dynare`. `calibrate`, `strict`, `write` and `limits` are the flags
    of those names, and `printer` is given what the MATLAB code prints.
    """

    def print_text(text: str, is_error: bool) -> None:
        if printer:
            printer(text)

    request = request_for(path, None, defines, include_dirs, cache)._replace(whole=True)
    sandbox, shown = Sandbox(write, limits, print_text, cache), chooser(None, None, True)
    if is_driver(request.name):
        refuse_targets(calibrate)
        result = Run.of_driver(request, sandbox, once(notify), values or {}, std or {}, False, shown, strict)
    else:
        result = Run(
            Model(request, notify).calibrate(*calibrate).execution(values or {}, std, sandbox), False, shown, strict
        )
    if write:
        result.export_figures()
    return result
