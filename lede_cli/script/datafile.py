"""Finds a file of series and reads it, whatever its kind. The imports are late, so each kind pays only for itself."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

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


class _Reading(NamedTuple):
    """`place` is where the model file names the data."""

    wanted: Wanted
    notify: Notify
    execution: Execution | None = None
    sheet: str | None = None
    cells: str | None = None
    place: Place | None = None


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
    reading = _Reading(Wanted(names, execution.model.names), execution.notify, execution, sheet, cells)
    if given is None:
        if not stated:
            raise UsageError("there is no data: give `--data FILE`, or name a `datafile` in the model file", place)
        return _beside_model(execution, stated, reading._replace(place=place))
    if isinstance(given, str | os.PathLike):
        return _from_here(os.fspath(given), reading)
    from lede_cli.data.frames import frame_table
    from lede_cli.data.series_tables import series_in

    return series_in(frame_table(given, reading.wanted), reading.wanted, reading.notify)


def load_path_values(execution: Execution, name: str, place: Place) -> Observations:
    """Whichever of the model's variables and shocks the file has."""
    wanted = Wanted(execution.model.names, optional=True)
    return _beside_model(execution, name, _Reading(wanted, execution.notify, execution, place=place))


def load_shock_values(name: str, shocks: Sequence[str], notify: Notify) -> Observations:
    return _from_here(name, _Reading(Wanted(shocks, optional=True), notify))


def _from_here(name: str, reading: _Reading) -> Observations:
    if os.path.exists(name) and not os.path.isfile(name):  # it may be a pipe
        from lede_cli.language.decoding import read_bytes

        return _table_series(name, read_bytes(name), reading)
    files = Files(os.curdir)
    with _reported(name, None):
        path = _found(files, name, reading)
        return _read(files, path, name if path == os.path.abspath(name) else files.shown(path), reading)


def _beside_model(execution: Execution, name: str, reading: _Reading) -> Observations:
    """From the model's folder, as its MATLAB code has left it."""
    workspace = execution.workspace() if execution.has_workspace() else None
    files = workspace.files if workspace else Files(execution.script.folder)
    with _reported(name, reading.place):
        if workspace:
            workspace.require_written([name + suffix for suffix in ("", *_SUFFIXES)])
        path = _found(files, name, reading)
        saved = workspace.saved_in(path) if workspace else None
        return _read(files, path, Files(os.curdir).shown(path), reading, saved)


@contextlib.contextmanager
def _reported(name: str, place: Place | None) -> Iterator[None]:
    try:
        yield
    except MatlabError as error:
        failure = error.reported()
        message = failure.message if failure.place else f"cannot read {name}: {failure.message}"
        raise ModelError(message, failure.place or place, failure.details) from None
    except Unknown as unknown:
        raise unknown.error(name) from None


def _found(files: Files, name: str, reading: _Reading) -> str:
    wanted, place = reading.wanted, reading.place
    has_suffix = os.path.splitext(name)[1].lower() in _SUFFIXES
    paths = [] if has_suffix else [path for suffix in _SUFFIXES if (path := files.find(name, (suffix,)))]
    if paths[1:]:
        message = f"`{name}` could be {listing(map(os.path.basename, paths), quote='').replace(' and ', ' or ')}"
        if not wanted.optional:
            raise ModelError(f"{message}; write the suffix of the one that holds the data", place)
        reading.notify(Note(f"{message}; the first is taken", place, warning=True))
    if path := paths[0] if paths else files.find(name):
        return path
    folder, stem = os.path.split(files.resolve(name))
    near = suggestion(stem, [other for other in files.listing(folder) if other.lower().endswith(_SUFFIXES)])
    tried = "" if has_suffix else f" with any of the suffixes {listing(_SUFFIXES, quote='')}"
    advice = ["`--data FILE` gives another."] if place and not wanted.optional else []
    raise ModelError(f"cannot find {name}{tried}{near}", place, advice)


def _read(
    files: Files, path: str, shown: str, reading: _Reading, saved: dict[str, Value] | None = None
) -> Observations:
    """`saved` are the file's variables, if the model's own code has just saved it."""
    if files.size(path) > limits.DATA_BYTES:
        raise LimitError(f"{shown} is larger than the limit of {limits.DATA_BYTES:,} bytes")
    if not path.lower().endswith((".m", ".mat")):
        return _table_series(shown, files.read(path), reading)
    from lede_cli.matlab.vectors import series_among

    wanted, notify, execution = reading.wanted, reading.notify, reading.execution
    if path.lower().endswith(".m"):
        from lede_cli.matlab.data_scripts import variables_made_by

        like = execution.open_workspace(execution.script.folder, notify).interpreter if execution else None
        variables = variables_made_by(files, path, shown, wanted.names, notify, like)
    else:
        from lede_cli.matlab.saving import read_mat

        variables = read_mat(files.read(path)) if saved is None else saved
    return series_among(shown, variables, wanted, notify)


def _table_series(shown: str, data: bytes, reading: _Reading) -> Observations:
    from lede_cli.data.series_tables import read_series

    return read_series(shown, data, reading.wanted, reading.notify, reading.sheet, reading.cells)
