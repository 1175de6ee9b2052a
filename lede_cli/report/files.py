"""Writes results so that a file is replaced whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import stat
import sys
import time
from collections.abc import Iterable

from lede_cli.errors import OutputError

_PAUSES = (0.05, 0.2, 0.5)


def write_files(files: Iterable[tuple[str, Iterable[bytes]]], make_folders: bool = False) -> None:
    """No file is replaced until all of them are complete."""
    ready: list[tuple[str, str]] = []
    path = ""
    try:
        for path, chunks in files:
            if make_folders:
                os.makedirs(os.path.dirname(path), exist_ok=True)
            partial = path
            # A device or a pipe cannot be replaced, only written to.
            if os.path.isfile(path) or not os.path.exists(path):
                target = os.path.realpath(path)
                partial = os.path.join(os.path.dirname(target), f".lede-{os.getpid()}-{len(ready)}.partial")
                ready.append((partial, target))
            with open(partial, "wb") as file:
                file.writelines(chunks)
        for partial, path in ready:
            if os.path.exists(path):
                shutil.copymode(path, partial)
            _replace(partial, path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}") from None
    finally:
        for partial, _ in ready:
            with contextlib.suppress(OSError):
                os.chmod(partial, stat.S_IRUSR | stat.S_IWUSR)  # Windows deletes no read-only file
            with contextlib.suppress(OSError):
                os.unlink(partial)


def _replace(partial: str, path: str) -> None:
    """Windows replaces no file that is open. A virus scanner soon lets go of it; a spreadsheet does not."""
    if sys.platform != "win32":
        return os.replace(partial, path)
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            return os.replace(partial, path)
        time.sleep(pause)
    raise OutputError(f"cannot write {path}: it is open in another program, or is read-only")
