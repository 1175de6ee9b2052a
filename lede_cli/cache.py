"""A private, bounded, disposable store in the user's cache folder.

Any failure to read or write is a miss: the cache can slow a run down but never stop it.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lede_cli.resources import PACKAGE, shipped

MOST_BYTES = 200_000_000
MOST_ENTRIES = 500
_DIGEST_SIZE = 32


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode("utf-8", "backslashreplace")).hexdigest()


def fetch(key: str) -> Any:
    """What was stored under the key by this same code, or None."""
    try:
        path = _entry(key)
        data = path.read_bytes()
        payload = data[_DIGEST_SIZE:]
        if _checksum(path, payload) != data[:_DIGEST_SIZE]:
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        return pickle.loads(payload)
    except Exception:
        return None


def store(key: str, value: object) -> None:
    # Once Dask is imported, an error is pickled with its causes, and not all of those can be.
    with contextlib.suppress(OSError, RuntimeError, TypeError, pickle.PicklingError):
        path = _entry(key)
        payload = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        # A rename is atomic, so parallel runs and kills leave whole entries or none.
        partial = path.with_suffix(f".{os.getpid()}")
        with open(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(_checksum(path, payload) + payload)
        try:
            os.replace(partial, path)
        except PermissionError:  # on Windows, another run is reading the entry
            os.unlink(partial)
        _trim(path.parent)


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def user_folder() -> Path:
    """Where this system keeps a user's caches."""
    for variable in ("XDG_CACHE_HOME", "LOCALAPPDATA") if sys.platform == "win32" else ("XDG_CACHE_HOME",):
        if os.path.isabs(folder := os.environ.get(variable, "")):
            return Path(folder)
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")


def _entry(key: str) -> Path:
    folder = user_folder() / "lede"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    status = folder.stat()
    # Entries are pickles, so a folder that someone else can write to is never read.
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        raise PermissionError(folder)
    return folder / digest(code_version(), key)


@functools.cache
def code_version() -> str:
    """Changes with any edit to lede's code or grammars, or to Python, Lark or sympy."""
    from importlib.util import find_spec

    version = hashlib.sha256(sys.version.encode())
    for path, status in sorted([*_sources(str(PACKAGE), ".py"), *_sources(str(shipped("grammars")), ".lark")]):
        version.update(os.fsencode(f"{path} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"))
    for library in ("lark", "sympy"):
        spec = find_spec(library)
        if spec and spec.origin:
            version.update(f"{spec.origin} {os.stat(spec.origin).st_mtime_ns}".encode())
    return version.hexdigest()


def _sources(folder: str, suffix: str) -> Iterator[tuple[str, os.stat_result]]:
    for entry in os.scandir(folder):
        if entry.name.endswith(suffix):
            yield entry.path, entry.stat()
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _sources(entry.path, suffix)


def _trim(folder: Path) -> None:
    """Drop the entries that were used longest ago."""
    entries = sorted(((entry.stat(), entry.path) for entry in os.scandir(folder)), key=lambda e: -e[0].st_mtime)
    size = 0
    for count, (status, path) in enumerate(entries):
        size += status.st_size
        if size > MOST_BYTES or count >= MOST_ENTRIES:
            os.unlink(path)
