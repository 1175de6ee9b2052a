"""Finds the files that a model names, as they would be found on the system it was written on."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from typing import NamedTuple

from lede_cli.errors import ModelError
from lede_cli.language.decoding import read_bytes


class Request(NamedTuple):
    """A file to read, with all else that its meaning depends on. `whole` reads past the first computation.

    `regime` is `commitment` or `discretion`, in place of the one that the file gives its planner. `options` are
    those of a script's `dynare` command, and `overlay` the files that the script has written, by absolute path.
    `goal` is a key of `keywords.GOALS`, for a command that reads on to the statement that it needs.
    """

    name: str
    data: bytes
    defines: tuple[tuple[str, str], ...] = ()
    folders: tuple[str, ...] = ()
    whole: bool = False
    cached: bool = True
    regime: str | None = None
    options: str = ""
    overlay: tuple[tuple[str, bytes], ...] = ()
    goal: str = ""


class Include(NamedTuple):
    """One `@#include`: what was asked for, and what was found."""

    name: str
    folders: tuple[str, ...]
    path: str | None
    content: bytes

    @classmethod
    def of(cls, name: str, folders: tuple[str, ...], path: str | None, data: bytes) -> Include:
        return cls(name, folders, path, hashlib.sha256(data).digest())

    def unchanged(self) -> bool:
        """Whether the same search would find the same text today."""
        path = locate(self.name, self.folders)
        try:
            return self == Include.of(self.name, self.folders, path, read_bytes(path) if path else b"")
        except ModelError:
            return False


def locate(name: str, folders: Iterable[str]) -> str | None:
    """The first match as spelt; failing that, the first that Windows would accept."""
    folders = list(folders)
    for folder in folders:
        if os.path.isfile(path := os.path.join(folder, name)):
            return path
    for folder in folders:
        if found := _ignoring_case(os.path.join(folder, name).replace("\\", "/")):
            return found if os.path.isfile(found) else None
    return None


def _ignoring_case(path: str) -> str | None:
    if not path or os.path.exists(path):
        return path
    head, tail = os.path.split(path)
    folder = _ignoring_case(head) if head != path else None
    if folder is None:
        return None
    try:
        names = [".", "..", *sorted(os.listdir(folder or "."))]
    except (OSError, ValueError):
        return None
    return next((os.path.join(folder, name) for name in names if name.lower() == tail.lower()), None)
