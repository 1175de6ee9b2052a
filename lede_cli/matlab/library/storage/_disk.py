"""Reading and writing whole files, with a record of what their bytes cannot hold."""

from __future__ import annotations

import contextlib
import os
import zlib
from collections.abc import Iterator, Sequence

from lede_cli.errors import ModelError
from lede_cli.language.decoding import decode
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import Runtime
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_text


class Ledger:
    """By path: what `save` was given, with a checksum of its file, and why a file is not to be trusted."""

    def __init__(self) -> None:
        self.saved: dict[str, tuple[int, dict[str, Value]]] = {}
        self.spoiled: dict[str, Unknown] = {}

    def variables(self, path: str, data: bytes) -> dict[str, Value] | None:
        checksum, variables = self.saved.get(path, (None, None))
        return variables if checksum == zlib.crc32(data) else None

    def forget(self, path: str) -> None:
        self.saved.pop(path, None)
        self.spoiled.pop(path, None)

    def copy(self, source: str, target: str) -> None:
        self.forget(target)
        if source in self.saved:
            self.saved[target] = self.saved[source]
        if source in self.spoiled:
            self.spoiled[target] = self.spoiled[source]


def suffix_of(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def output_path(runtime: Runtime, name: Value, suffix: str = "") -> str:
    text = as_text(name)
    return runtime.files.resolve(text if suffix_of(text) else text + suffix)


def located(runtime: Runtime, name: Value, suffixes: Sequence[str] = ("",)) -> str:
    text = as_text(name)
    for suffix in suffixes:
        known(runtime.shared(Ledger).spoiled.get(runtime.files.resolve(text + suffix)))
    if not (path := runtime.files.find(text, suffixes)):
        raise MatlabError(f"there is no file `{text}`", "MATLAB:load:couldNotReadFile")
    return path


def read_bytes(runtime: Runtime, path: str) -> bytes:
    known(runtime.shared(Ledger).spoiled.get(path))
    data = runtime.files.read(path)
    runtime.spend(len(data) // 1000)
    return data


def read_text(runtime: Runtime, path: str) -> str:
    """With plain line ends, whatever the encoding."""
    try:
        return decode(read_bytes(runtime, path), f"`{runtime.files.shown(path)}`")
    except ModelError as error:
        if type(error) is not ModelError:
            raise
        raise MatlabError(error.message) from None


def write_bytes(runtime: Runtime, path: str, data: bytes | str, append: bool = False) -> None:
    runtime.spend(len(data) // 1000)
    runtime.files.write(path, data.encode("utf-8", "replace") if isinstance(data, str) else data, append)
    if not append:
        runtime.shared(Ledger).forget(path)


@contextlib.contextmanager
def writing(runtime: Runtime, path: str) -> Iterator[None]:
    """If lede cannot write what MATLAB would, no later read may take the file's old or partial contents for it."""
    try:
        yield
    except Unknown as cause:
        runtime.shared(Ledger).spoiled[path] = cause
        raise
