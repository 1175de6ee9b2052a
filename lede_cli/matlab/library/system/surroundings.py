"""The current folder, the search path, and what kind of MATLAB this seems to be."""

from __future__ import annotations

import os
import re
import sys

from lede_cli.matlab.library.storage._disk import Ledger
from lede_cli.matlab.library.system._access import session
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_text

FUNCTIONS = Library()
_VERSION, _RELEASE = "9.14.0", "2023a"


@FUNCTIONS.add("pwd", call=True)
def pwd(call: Call) -> str:
    return call.runtime.files.cwd


@FUNCTIONS.add("cd", "chdir", call=True)
def cd(call: Call, *words: Value) -> str | None:
    files, folder = call.runtime.files, " ".join(map(as_text, words))
    before = files.cwd
    if words and not files.is_folder(folder) and not call.runtime.attempts:
        if re.match(r"[/\\~]|[A-Za-z]:", folder):
            # Most often it is this very folder, on its author's machine.
            call.runtime.warn(f"there is no folder `{folder}`, so lede stays in the one that it is in")
            return before if call.nargout else None
        cause = Unknown(f"cd {folder}", "finds no such folder", call.runtime.place)
        for name in files.listing(before):
            call.runtime.shared(Ledger).spoiled[files.resolve(name)] = cause
    if words:
        files.cd(folder)
    return before if call.nargout or not words else None


def _folders(arguments: tuple[Value, ...]) -> list[str]:
    """The colon of a Windows drive parts nothing."""
    return [folder for each in arguments for folder in re.split(r";|:(?!\\)", as_text(each)) if folder]


@FUNCTIONS.add("addpath", call=True)
def addpath(call: Call, *arguments: Value) -> str | None:
    files, before = call.runtime.files, path(call)
    folders = _folders(tuple(each for each in arguments if not isinstance(each, float)))
    at_end = "-end" in folders or (isinstance(arguments[-1], float) and arguments[-1] == 1)
    for folder in folders if at_end else reversed(folders):
        if files.is_folder(folder):
            files.addpath(folder, at_end)
    return before if call.nargout else None


@FUNCTIONS.add("rmpath", call=True)
def rmpath(call: Call, *arguments: Value) -> None:
    for folder in _folders(arguments):
        call.runtime.files.rmpath(folder)


@FUNCTIONS.add("path", call=True)
def path(call: Call, *arguments: Value) -> str | None:
    before = os.pathsep.join(call.runtime.files.path)
    if arguments:
        restore_path(call)
        addpath(call, *arguments)
    return before if call.nargout or not arguments else None


@FUNCTIONS.add("restoredefaultpath", call=True)
def restore_path(call: Call) -> None:
    rmpath(call, *call.runtime.files.path)


@FUNCTIONS.add("genpath", call=True)
def genpath(call: Call, top: Value) -> str:
    files, found = call.runtime.files, []
    waiting = [files.resolve(as_text(top))] if files.is_folder(as_text(top)) else []
    while waiting:
        found.append(folder := waiting.pop())
        call.runtime.spend(200 * (1 + len(names := files.listing(folder))))
        paths = [os.path.join(folder, name) for name in reversed(names) if name[0] not in "@+." and name != "private"]
        waiting += [each for each in paths if files.is_folder(each) and not os.path.islink(each)]
    return "".join(folder + os.pathsep for folder in found)


@FUNCTIONS.add("version")
def version(part: Value = "") -> str:
    return _RELEASE if as_text(part) == "-release" else f"{_VERSION} (R{_RELEASE})"


@FUNCTIONS.add("ver")
def ver(product: Value = "matlab") -> dict[str, Value]:
    if as_text(product).lower() != "matlab":
        raise Unknown(f"ver('{as_text(product)}')", "asks about a toolbox, and lede has only parts of them")
    return {"Name": "MATLAB", "Version": _VERSION, "Release": f"(R{_RELEASE})", "Date": ""}


@FUNCTIONS.add("matlab_ver_less_than")
def is_older(other: Value) -> bool:
    return [int(part) for part in _VERSION.split(".")] < [int(part) for part in as_text(other).split(".")]


@FUNCTIONS.add("verLessThan")
def is_product_older(product: Value, other: Value) -> bool:
    ver(product)
    return is_older(other)


@FUNCTIONS.add("license", "user_has_matlab_license")
def has_toolbox(*arguments: Value) -> bool:
    """Code asks this to choose between a toolbox's function and a stand-in, and lede has the toolboxes' commonest."""
    if not arguments:
        raise Unknown("license", "lede does not have")
    return True


@FUNCTIONS.add("isoctave", "isdeployed", "usejava", "isstudent", "user_has_octave_forge_package")
def is_not_so(*arguments: Value) -> bool:
    return False


FUNCTIONS.add("ispc")(lambda: sys.platform == "win32")
FUNCTIONS.add("isunix")(lambda: sys.platform != "win32")
FUNCTIONS.add("ismac")(lambda: sys.platform == "darwin")
FUNCTIONS.add("computer")(lambda: {"win32": "PCWIN64", "darwin": "MACI64"}.get(sys.platform, "GLNXA64"))


class _Environment(dict[str, str]):
    """Only what the code itself has set: the real environment is outside the sandbox."""


@FUNCTIONS.add("getenv", call=True)
def getenv(call: Call, name: Value) -> str:
    return session(call).shared(_Environment).get(as_text(name), "")


@FUNCTIONS.add("setenv", "putenv", call=True)
def setenv(call: Call, name: Value, value: Value = "") -> None:
    session(call).shared(_Environment)[as_text(name)] = as_text(value)
