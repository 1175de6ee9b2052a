"""File names, and making, listing, copying and deleting files."""

from __future__ import annotations

import fnmatch
import glob
import itertools
import os
import re
from collections.abc import Callable

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.files import Files
from lede_cli.matlab.handles import graphics_named
from lede_cli.matlab.library.storage._disk import Ledger
from lede_cli.matlab.library.text._texts import each_answer, is_collection, unsupported
from lede_cli.matlab.runtime import Call, Library, Runtime
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Strings, Structs, Value, as_text, as_texts, boxed, shape_of

FUNCTIONS = Library()
_ENTRY = ("name", "folder", "date", "bytes", "isdir", "datenum")

FUNCTIONS.add("filesep")(lambda: "/")
FUNCTIONS.add("pathsep")(lambda: os.pathsep)
FUNCTIONS.add("isfile", call=True)(lambda call, names: each_answer(names, call.runtime.files.is_file))


@FUNCTIONS.add("isfolder", "isdir", call=True)
def isfolder(call: Call, names: Value) -> Value:
    return each_answer(names, lambda name: bool(name) and call.runtime.files.is_folder(name))


@FUNCTIONS.add("fullfile")
def fullfile(*parts: Value) -> Value:
    columns = [as_texts(part) for part in parts]
    many = [part for part in parts if is_collection(part)]
    shape = next((shape_of(part) for part in many if part.items.size != 1), (1, 1))
    rows = ([column[0 if len(column) == 1 else row] for column in columns] for row in range(shape[0] * shape[1]))
    paths = [re.sub("/+", "/", "/".join(filter(None, row))) for row in rows]
    kind = Strings if any(isinstance(part, Strings) for part in many) else Cell
    return kind(boxed(paths, shape)) if many else paths[0]


@FUNCTIONS.add("fileparts")
def fileparts(path: Value) -> tuple[Value, ...]:
    text = as_text(path)
    cut = max(text.rfind("/"), text.rfind("\\"))
    stem, dot, suffix = text[cut + 1 :].rpartition(".")
    parts = (text[: cut or 1] if cut >= 0 else "", *((stem, dot + suffix) if dot else (suffix, "")))
    return tuple(map(Strings.of, parts)) if isinstance(path, Strings) else parts


class _Scratch:
    """A temporary folder that is outside the user's, and so exists only in the overlay."""

    def __init__(self) -> None:
        self.numbers = itertools.count(1)


@FUNCTIONS.add("tempdir", call=True)
def tempdir(call: Call) -> str:
    folder = os.path.abspath("/lede-temporary")
    call.runtime.files.mkdir(folder)
    return folder + "/"


@FUNCTIONS.add("tempname", call=True)
def tempname(call: Call, folder: Value = None) -> str:
    number = next(call.runtime.shared(_Scratch).numbers)
    return fullfile(tempdir(call) if folder is None else as_text(folder), f"tp{number:08}")


def _matching(files: Files, pattern: str) -> list[str]:
    """The paths that exist. Only the last part may have a `*`."""
    path = files.resolve(pattern)
    folder, name = os.path.split(path)
    if "*" in folder:
        raise Unknown("a * in the name of a folder", "lede does not have")
    if "*" not in name:
        return [path] if pattern and files.exists(path) else []
    wanted = "*".join(map(glob.escape, name.split("*")))
    return [os.path.join(folder, own) for own in files.listing(folder) if fnmatch.fnmatchcase(own, wanted)]


def _with_status(call: Call, action: Callable[[], object]) -> tuple[bool, str, str] | None:
    """A caller that asks for the status gets it in place of the error."""
    try:
        action()
    except MatlabError as error:
        if not call.nargout:
            raise
        return False, error.message, error.identifier
    return (True, "", "") if call.nargout else None


def _remove(runtime: Runtime, path: str) -> None:
    runtime.files.delete(path)
    runtime.shared(Ledger).forget(path)


@FUNCTIONS.add("delete", "unlink", call=True)
def delete(call: Call, *names: Value) -> None:
    """Anything but text is a graphics handle."""
    files = call.runtime.files
    for name in names:
        if not (isinstance(name, str) or is_collection(name)):
            for graphic in graphics_named(name):
                graphic.remove()
            continue
        for pattern in as_texts(name):
            for path in filter(files.is_file, _matching(files, pattern)):
                _remove(call.runtime, path)


@FUNCTIONS.add("mkdir", call=True)
def mkdir(call: Call, *parts: Value) -> Value:
    return _with_status(call, lambda: call.runtime.files.mkdir(as_text(fullfile(*parts))))


@FUNCTIONS.add("rmdir", call=True)
def rmdir(call: Call, name: Value, flag: Value = "") -> Value:
    files = call.runtime.files
    if as_text(flag).lower() not in ("", "s"):
        raise unsupported("rmdir", as_text(flag))

    def remove() -> None:
        if not (folders := list(filter(files.is_folder, _matching(files, as_text(name))))):
            raise MatlabError(f"there is no folder `{as_text(name)}`", "MATLAB:RMDIR:NotADirectory")
        for folder in folders:
            if files.listing(folder) and not as_text(flag):
                raise MatlabError(f"the folder `{files.shown(folder)}` is not empty")
            _remove(call.runtime, folder)

    return _with_status(call, remove)


def _copy(runtime: Runtime, source: str, target: str) -> None:
    files = runtime.files
    runtime.spend(1)
    if (target + os.sep).startswith(source + os.sep):
        raise MatlabError(f"cannot copy or move `{files.shown(source)}` onto itself")
    if files.is_folder(source):
        names = files.listing(source)
        files.mkdir(target)
        for name in names:
            _copy(runtime, os.path.join(source, name), os.path.join(target, name))
    else:
        files.write(target, files.read(source))
        runtime.shared(Ledger).copy(source, target)


def _transfer(runtime: Runtime, pattern: str, destination: str, is_move: bool) -> None:
    files = runtime.files
    if not (sources := _matching(files, pattern)):
        raise MatlabError(f"there is no file `{pattern}`", "MATLAB:COPYFILE:FileDoesNotExist")
    for source in sources:
        target = files.resolve(destination)
        goes_inside = files.is_folder(target) or destination.endswith(("/", "\\"))
        if len(sources) > 1 or (goes_inside and (is_move or "*" in pattern or files.is_file(source))):
            target = os.path.join(target, os.path.basename(source))
        _copy(runtime, source, target)
        if is_move:
            _remove(runtime, source)


@FUNCTIONS.add("copyfile", call=True)
def copyfile(call: Call, source: Value, target: Value = ".", _force: Value = "f") -> Value:
    return _with_status(call, lambda: _transfer(call.runtime, as_text(source), as_text(target), False))


@FUNCTIONS.add("movefile", call=True)
def movefile(call: Call, source: Value, target: Value = ".", _force: Value = "f") -> Value:
    return _with_status(call, lambda: _transfer(call.runtime, as_text(source), as_text(target), True))


@FUNCTIONS.add("dir", call=True)
def list_folder(call: Call, name: Value = ".") -> Structs | None:
    files, pattern = call.runtime.files, as_text(name)
    if files.is_folder(pattern):
        paths = [os.path.join(files.resolve(pattern), own) for own in (".", "..", *files.listing(pattern))]
    else:
        paths = _matching(files, pattern)
    call.runtime.spend(len(paths))
    if not call.nargout:
        call.runtime.write("".join(os.path.basename(path) + "\n" for path in paths))
        return None
    date = Unknown("the date of a file", "lede does not have")
    rows = [(*os.path.split(path)[::-1], date, float(files.size(path)), files.is_folder(path), date) for path in paths]
    return Structs(boxed(dict(zip(_ENTRY, row)) for row in rows).T, _ENTRY)
