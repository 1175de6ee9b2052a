"""Writes results so that a file is replaced whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterable

from lede_cli.errors import OutputError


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
            os.replace(partial, path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}") from None
    finally:
        for partial, _ in ready:
            with contextlib.suppress(OSError):
                os.unlink(partial)
