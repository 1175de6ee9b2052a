"""`load` and `save`."""

from __future__ import annotations

import copy
import fnmatch
import os
import re
import zlib
from collections.abc import Iterable

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.storage._disk import (
    Ledger,
    located,
    output_path,
    read_bytes,
    read_text,
    suffix_of,
    write_bytes,
    writing,
)
from lede_cli.matlab.library.text._formats import formatted
from lede_cli.matlab.library.text._texts import unsupported
from lede_cli.matlab.library.text.patterns import regexp
from lede_cli.matlab.library.text.scanning import number_in
from lede_cli.matlab.runtime import Call, Exact, Library, Runtime
from lede_cli.matlab.saving import holds_variables, read_mat, write_mat
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Container, Object, Value, as_numbers, as_texts, boxed, shape_of, tidied

FUNCTIONS = Library()
# These choose among formats that hold the same values.
_FORMATS = frozenset(
    "-mat -v4 -v6 -v7 -v7.3 -7 -6 -nocompression -mat7-binary -mat-binary -text -binary -z -zip".split()
)


def _flags_and_words(function: str, arguments: Iterable[Value], allowed: str) -> tuple[set[str], list[str]]:
    words = [word for argument in arguments for word in as_texts(argument)]
    flags = {word.lower() for word in words if word.startswith("-")}
    for flag in flags - _FORMATS - set(allowed.split()):
        raise unsupported(function, flag)
    return flags, [word for word in words if not word.startswith("-")]


def _chosen(call: Call, names: list[str], patterns: list[str], by_regexp: bool) -> tuple[list[str], list[str]]:
    """The names that the patterns ask for, and the plain names that are not there."""
    chosen: list[str] = []
    missing: list[str] = []
    for pattern in patterns or ["." if by_regexp else "*"]:
        if by_regexp:
            chosen += [name for name in names if all(shape_of(regexp(call, name, pattern, "once")[0]))]
        elif "*" in pattern:
            chosen += [name for name in names if fnmatch.fnmatchcase(name, pattern)]
        else:
            (chosen if pattern in names else missing).append(pattern)
    return chosen, missing


def _detached(value: Value) -> Value:
    """A map may change after it is saved, and so may the one that is loaded."""
    if isinstance(value, Object):
        return copy.copy(value)
    if isinstance(value, dict):
        return {name: _detached(item) for name, item in value.items()}
    if isinstance(value, Container) and any(isinstance(item, Object | dict | Container) for item in value.items.flat):
        value = copy.copy(value)
        value.items = boxed(map(_detached, value.flat()), value.items.shape)
    return value


def variables_in(runtime: Runtime, path: str, data: bytes) -> dict[str, Value]:
    if (saved := runtime.shared(Ledger).variables(path, data)) is not None:
        return _detached(saved)
    try:
        return read_mat(data)
    except MatlabError as error:
        raise MatlabError(f"cannot load `{runtime.files.shown(path)}`: {error.message}", error.identifier) from None


def _plain_numbers(runtime: Runtime, path: str) -> Value:
    rows: list[list[float | None]] = []
    for number, line in enumerate(read_text(runtime, path).split("\n"), 1):
        if not (words := re.split("[%#]", line)[0].replace(",", " ").replace(";", " ").split()):
            continue
        rows.append(list(map(number_in, words)))
        if None in rows[-1] or len(words) != len(rows[0]):
            fault = "is not all numbers" if None in rows[-1] else "is not as long as the lines before it"
            raise MatlabError(f"cannot load `{runtime.files.shown(path)}`: line {number} {fault}")
    return tidied(np.array(rows, float)) if rows else EMPTY


@FUNCTIONS.add("load", call=True, effects=("*",))
def load(call: Call, *arguments: Value) -> Exact | None:
    runtime = call.runtime
    flags, words = _flags_and_words("load", arguments, "-ascii -regexp")
    name, *patterns = words or ["matlab"]
    path = located(runtime, name, ("", ".mat") if suffix_of(name) or "-ascii" in flags else (".mat", ""))
    data = read_bytes(runtime, path)
    if "-ascii" in flags or not (holds_variables(data) or "-mat" in flags):
        if not data and suffix_of(path) == ".mat":
            raise MatlabError(f"cannot load `{runtime.files.shown(path)}`: the file is empty")
        numbers = _plain_numbers(runtime, path)
        if call.nargout:
            return Exact(numbers)
        stem = re.sub(r"\W", "_", os.path.splitext(os.path.basename(path))[0], flags=re.A)
        variables = {stem if stem[:1].isalpha() else "X" + stem: numbers}
    else:
        stored = variables_in(runtime, path, data)
        chosen, missing = _chosen(call, list(stored), patterns, "-regexp" in flags)
        for absent in missing:
            runtime.warn(f"`{runtime.files.shown(path)}` has no variable `{absent}`")
        variables = {name: stored[name] for name in chosen}
    if call.nargout:
        return Exact(variables)
    for name, value in variables.items():
        runtime.workspace.set(name, value)
    return None


@FUNCTIONS.add("save", call=True)
def save(call: Call, *arguments: Value) -> None:
    runtime = call.runtime
    flags, words = _flags_and_words("save", arguments, "-append -struct -ascii -double -tabs -regexp")
    name, *patterns = words or ["matlab"]
    path = output_path(runtime, name, "" if "-ascii" in flags else ".mat")
    with writing(runtime, path):
        if "-struct" in flags:
            source = known(runtime.workspace.get(patterns.pop(0))) if patterns else None
            if not isinstance(source, dict):
                raise MatlabError("`-struct` must be followed by the name of one struct")
        else:
            source = {name: runtime.workspace.get(name) for name in [*sorted(runtime.workspace.names()), *patterns]}
        names = [name for name, value in source.items() if value is not None and name.isidentifier()]
        chosen, missing = _chosen(call, names, patterns, "-regexp" in flags)
        if missing:
            raise MatlabError(f"there is no variable `{missing[0]}` to save", "MATLAB:save:variableNotFound")
        variables = {name: source[name] for name in chosen}
        if "-ascii" in flags:
            text = "".join(_as_ascii(runtime, known(value), flags) for value in variables.values())
            write_bytes(runtime, path, text, "-append" in flags)
            return
        variables = _detached(variables)
        if "-append" in flags and runtime.files.exists(path):
            variables = variables_in(runtime, path, read_bytes(runtime, path)) | variables
        data = write_mat(variables)
        write_bytes(runtime, path, data)
        runtime.shared(Ledger).saved[path] = zlib.crc32(data), variables


def _as_ascii(runtime: Runtime, value: Value, flags: set[str]) -> str:
    if isinstance(value, dict | Container | Object):
        raise Unknown("save -ascii of anything but numbers", "lede does not have")
    array = as_numbers(value).real
    if not array.size:
        return ""
    style = ("%25.16e" if "-double" in flags else "%16.7e") + "\\t" * ("-tabs" in flags)
    array = array.reshape(len(array), -1, order="F")
    return formatted(runtime, style * array.shape[1] + "\\n", [array.T])
