"""Finds a file of series and reads it, whatever its kind. The imports are late, so each kind pays only for itself."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from lede_cli import limits
from lede_cli.data.observations import Observations
from lede_cli.data.wanted import Wanted
from lede_cli.errors import LimitError, ModelError, Note, Notify, Place, UsageError, listing, suggestion
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.files import Files
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution

if TYPE_CHECKING:
    from lede_cli.matlab.values import Value

_SUFFIXES = (".m", ".mat", ".csv", ".xls", ".xlsx")


def load_observations(
    execution: Execution,
    given: Any,
    names: Sequence[str],
    *,
    stated: str | None,
    sheet: str | None,
    cells: str | None,
    place: Place | None,
) -> Observations:
    """`given` is a path from the current folder, a frame or a mapping. Without it, `stated` is the `datafile`."""
    wanted, notify = Wanted(names, execution.model.names), execution.notify
    if given is None:
        if not stated:
            raise UsageError("there is no data: give `--data FILE`, or name a `datafile` in the model file", place)
        return load_stated(execution, stated, wanted, place, sheet, cells)
    if isinstance(given, str | os.PathLike):
        return load_given(os.fspath(given), wanted, notify, sheet, cells)
    from lede_cli.data.frames import frame_table
    from lede_cli.data.series_tables import series_in

    return series_in(frame_table(given, wanted), wanted, notify)


def load_given(
    name: str, wanted: Wanted, notify: Notify, sheet: str | None = None, cells: str | None = None
) -> Observations:
    """From the current folder. It may be a pipe."""
    files = Files(os.curdir)
    with _reading(name, None):
        if os.path.exists(name) and not os.path.isfile(name):
            from lede_cli.data.series_tables import read_series
            from lede_cli.language.decoding import read_bytes

            return read_series(name, read_bytes(name), wanted, notify, sheet, cells)
        path = _found(files, name, wanted, notify, None)
        shown = name if path == os.path.abspath(name) else files.shown(path)
        return _read(files, path, shown, wanted, notify, sheet, cells)


def load_stated(
    execution: Execution,
    name: str,
    wanted: Wanted,
    place: Place | None,
    sheet: str | None = None,
    cells: str | None = None,
) -> Observations:
    """From the model's folder, as its MATLAB code has left it."""
    workspace = execution.workspace() if execution.has_workspace() else None
    files = workspace.files if workspace else Files(execution.script.folder)
    with _reading(name, place):
        if workspace:
            workspace.require_written([name + suffix for suffix in ("", *_SUFFIXES)])
        path = _found(files, name, wanted, execution.notify, place)
        shown = Files(os.curdir).shown(path)
        saved = workspace.saved_in(path) if workspace else None
        return _read(files, path, shown, wanted, execution.notify, sheet, cells, saved)


@contextlib.contextmanager
def _reading(name: str, place: Place | None) -> Iterator[None]:
    try:
        yield
    except MatlabError as error:
        failure = error.reported()
        message = failure.message if failure.place else f"cannot read {name}: {failure.message}"
        raise ModelError(message, failure.place or place, failure.details) from None
    except Unknown as unknown:
        raise unknown.error(name) from None


def _found(files: Files, name: str, wanted: Wanted, notify: Notify, place: Place | None) -> str:
    has_suffix = os.path.splitext(name)[1].lower() in _SUFFIXES
    paths = [] if has_suffix else [path for suffix in _SUFFIXES if (path := files.find(name, (suffix,)))]
    if paths[1:]:
        message = f"`{name}` could be {listing(map(os.path.basename, paths), quote='').replace(' and ', ' or ')}"
        if not wanted.optional:
            raise ModelError(f"{message}; write the suffix of the one that holds the data", place)
        notify(Note(f"{message}; the first is taken", place, warning=True))
    if path := paths[0] if paths else files.find(name):
        return path
    folder, stem = os.path.split(files.resolve(name))
    near = suggestion(stem, [other for other in files.listing(folder) if other.lower().endswith(_SUFFIXES)])
    tried = "" if has_suffix else f" with any of the suffixes {listing(_SUFFIXES, quote='')}"
    advice = ["`--data FILE` gives another."] if place and not wanted.optional else []
    raise ModelError(f"cannot find {name}{tried}{near}", place, advice)


def _read(
    files: Files,
    path: str,
    shown: str,
    wanted: Wanted,
    notify: Notify,
    sheet: str | None,
    cells: str | None,
    saved: dict[str, Value] | None = None,
) -> Observations:
    if files.size(path) > limits.DATA_BYTES:
        raise LimitError(f"{shown} is larger than the limit of {limits.DATA_BYTES:,} bytes")
    if not path.lower().endswith((".m", ".mat")):
        from lede_cli.data.series_tables import read_series

        return read_series(shown, files.read(path), wanted, notify, sheet, cells)
    from lede_cli.matlab.vectors import series_among

    if path.lower().endswith(".m"):
        from lede_cli.matlab.data_scripts import variables_made_by

        variables = variables_made_by(files, path, shown, wanted.names, notify)
    else:
        from lede_cli.matlab.saving import read_mat

        variables = read_mat(files.read(path)) if saved is None else saved
    return series_among(shown, variables, wanted, notify)
