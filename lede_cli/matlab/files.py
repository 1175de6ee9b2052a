"""The files that MATLAB code sees: the disk, beneath an overlay that holds what may not reach it."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePath

from lede_cli.errors import LimitError
from lede_cli.matlab.faults import MatlabError

FILE_BYTES = 500_000_000
WRITTEN_BYTES = 2_000_000_000
NEW_FILES = 20_000
_PATH_LENGTH = 4096


class Files:
    """Without `write` nothing on disk changes. With it, only what is inside `home` does."""

    def __init__(self, home: str, *, write: bool = False) -> None:
        self.home = self.cwd = os.path.abspath(home)
        self.path: list[str] = []
        self.version = 0
        self._may_write = write
        self._contents: dict[str, bytearray] = {}
        self._kept: dict[str, Callable[[], bytes] | bytes] = {}
        self._deleted: set[str] = set()
        self._made: dict[str, set[str]] = {}  # each folder with the names that the overlay has in it
        self._sizes: dict[str, int] = {}
        self._total_size = 0
        self._programs: dict[str, str | None] = {}

    @property
    def written(self) -> dict[str, bytes]:
        """What the code wrote that is not on disk, by absolute path."""
        return {path: bytes(data) for path, data in self._contents.items()}

    def shown(self, path: str) -> str:
        return os.path.relpath(path, self.home) if PurePath(path).is_relative_to(self.home) else path

    def cd(self, folder: str) -> None:
        if not self.is_folder(folder):
            raise MatlabError(f"cannot go to `{folder}`: there is no such folder", "MATLAB:cd:NonExistentFolder")
        self.cwd = self.resolve(folder)
        self._changed()

    def addpath(self, folder: str, at_end: bool = False) -> None:
        self.rmpath(folder)
        self.path.insert(len(self.path) if at_end else 0, self.resolve(folder))

    def rmpath(self, folder: str) -> None:
        resolved = self.resolve(folder)
        self.path[:] = [other for other in self.path if other != resolved]
        self._changed()

    def resolve(self, name: str) -> str:
        """The absolute path. As on Windows, a part that does not exist stands for one that differs only in case."""
        if "\0" in name or len(name) > _PATH_LENGTH:
            raise MatlabError("that is not a valid file name")
        path = os.path.normpath(os.path.join(self.cwd, name.replace("\\", "/")))
        if self._is_there(path):
            return path
        found, *parts = PurePath(path).parts
        for part in parts:
            if not self._is_there(os.path.join(found, part)):
                part = next((other for other in self._names(found) if other.lower() == part.lower()), part)
            found = os.path.join(found, part)
        return found

    def find(self, name: str, suffixes: Sequence[str] = ("",)) -> str | None:
        """A file in the current folder, or else on the search path."""
        folders = (self.cwd, *self.path)
        paths = (self.resolve(os.path.join(folder, name + suffix)) for suffix in suffixes for folder in folders)
        return next(filter(self._is_file, paths), None)

    def program(self, name: str) -> str | None:
        """NAME.m. The case of a function's name counts everywhere, so `Gamma.m` does not hide `gamma`."""
        if name not in self._programs:
            file = name + ".m"
            paths = (os.path.join(folder, file) for folder in (self.cwd, *self.path))
            found = (path for path in paths if self._is_file(path) and file in self._names(os.path.dirname(path)))
            self._programs[name] = next(found, None)
        return self._programs[name]

    def exists(self, path: str) -> bool:
        return self._is_there(self.resolve(path))

    def is_file(self, path: str) -> bool:
        return self._is_file(self.resolve(path))

    def is_folder(self, path: str) -> bool:
        return self._is_folder(self.resolve(path))

    def listing(self, folder: str) -> list[str]:
        """The names in a folder, sorted."""
        return self._names(self.resolve(folder))

    def size(self, path: str) -> int:
        path = self.resolve(path)
        if path in self._contents or path in self._kept:
            return len(self.read(path))
        with self._failing("read", path):
            return os.path.getsize(path) if self._is_file(path) else 0

    def read(self, path: str) -> bytes:
        path = self.resolve(path)
        if path in self._contents:
            return bytes(self._contents[path])
        if path in self._kept:
            kept = self._kept[path]
            data = self._kept[path] = kept if isinstance(kept, bytes) else kept()
            return data
        if not self._is_file(path):
            reason = "it is not an ordinary file" if self._is_there(path) else "there is no such file"
            raise MatlabError(f"cannot read `{self.shown(path)}`: {reason}")
        with self._failing("read", path):
            size = os.path.getsize(path)
            self._check_size(path, size)
            with open(path, "rb") as file:
                return file.read(size)

    def write(self, path: str, data: bytes, append: bool = False) -> None:
        """Folders on the way are made, as the user's own machine would have had them."""
        path = self.resolve(path)
        if self._is_there(path) and not self._is_file(path):
            raise MatlabError(f"cannot write `{self.shown(path)}`: it is not an ordinary file")
        if append and path not in self._sizes and self._is_file(path):
            data, append = self.read(path) + data, False
        append = append and path in self._sizes
        self._count(path, len(data) + (self._sizes[path] if append else 0))
        self.mkdir(os.path.dirname(path))
        self._kept.pop(path, None)
        if self._reaches_disk(path):
            with self._failing("write", path):
                _write_to_disk(os.path.realpath(path), data, append)
            self._deleted.discard(path)
        elif append:
            self._contents[path] += data
        else:
            self._contents[path] = bytearray(data)
            self._enter(path)
        if path.endswith(".m"):
            self._changed()

    def keep(self, path: str, make: Callable[[], bytes]) -> None:
        """A file that only later reads see. It is made when first read."""
        path = self.resolve(path)
        self._forget(path)
        self._kept[path] = make
        self._enter(path)

    def mkdir(self, path: str) -> None:
        path = self.resolve(path)
        if self._is_folder(path):
            return
        if any(self._is_file(str(above)) for above in (path, *PurePath(path).parents)):
            raise MatlabError(f"cannot make the folder `{self.shown(path)}`: a file is in the way")
        self._count(path, 0)
        if self._reaches_disk(path):
            with self._failing("make", path):
                os.makedirs(path, exist_ok=True)
        self._made.setdefault(path, set())
        self._enter(path)
        self._changed()

    def delete(self, path: str) -> None:
        """A file, a link, or a folder with all that it holds."""
        path = self.resolve(path)
        if not self._is_there(path):
            raise MatlabError(f"cannot delete `{self.shown(path)}`: there is no such file")
        if PurePath(self.home).is_relative_to(path):
            raise MatlabError(f"cannot delete `{path}`: the program is running in it")
        folder = os.path.dirname(path)
        if self._reaches_disk(folder) and os.path.lexists(path):
            import shutil

            with self._failing("delete", path):
                (shutil.rmtree if stat.S_ISDIR(os.lstat(path).st_mode) else os.remove)(path)
        self._forget(path)
        self._made.get(folder, set()).discard(os.path.basename(path))
        self._deleted.add(path)
        self._changed()

    def _forget(self, path: str) -> None:
        for name in self._made.pop(path, ()):
            self._forget(os.path.join(path, name))
        self._contents.pop(path, None)
        self._kept.pop(path, None)
        self._total_size -= self._sizes.pop(path, 0)

    def _enter(self, path: str) -> None:
        while (folder := os.path.dirname(path)) != path:
            self._made.setdefault(folder, set()).add(os.path.basename(path))
            path = folder

    def _changed(self) -> None:
        self.version += 1
        self._programs.clear()

    def _reaches_disk(self, path: str) -> bool:
        return self._may_write and PurePath(os.path.realpath(path)).is_relative_to(os.path.realpath(self.home))

    def _is_hidden(self, path: str) -> bool:
        """Whether the overlay has deleted what the disk may have there. Under `write` a deletion is real."""
        if not self._deleted or self._reaches_disk(path):
            return False
        return path in self._deleted or any(str(folder) in self._deleted for folder in PurePath(path).parents)

    def _is_file(self, path: str) -> bool:
        return path in self._contents or path in self._kept or (os.path.isfile(path) and not self._is_hidden(path))

    def _is_folder(self, path: str) -> bool:
        return path in self._made or (os.path.isdir(path) and not self._is_hidden(path))

    def _is_there(self, path: str) -> bool:
        in_overlay = path in self._contents or path in self._kept or path in self._made
        return in_overlay or (os.path.exists(path) and not self._is_hidden(path))

    def _names(self, folder: str) -> list[str]:
        try:
            on_disk = [name for name in os.listdir(folder) if not self._is_hidden(os.path.join(folder, name))]
        except (OSError, ValueError):
            on_disk = []
        return sorted({*on_disk, *self._made.get(folder, ())})

    def _check_size(self, path: str, size: int) -> None:
        if size > FILE_BYTES:
            raise LimitError(f"`{self.shown(path)}` is larger than the limit of {FILE_BYTES:,} bytes for one file")

    def _count(self, path: str, size: int) -> None:
        self._check_size(path, size)
        total = self._total_size + size - self._sizes.get(path, 0)
        if total > WRITTEN_BYTES:
            raise LimitError(f"the code writes more than the limit of {WRITTEN_BYTES:,} bytes")
        if path not in self._sizes and len(self._sizes) >= NEW_FILES:
            raise LimitError(f"the code writes more than the limit of {NEW_FILES:,} files")
        self._sizes[path], self._total_size = size, total

    @contextlib.contextmanager
    def _failing(self, action: str, path: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise MatlabError(f"cannot {action} `{self.shown(path)}`: {(error.strerror or 'failed').lower()}") from None


def _write_to_disk(path: str, data: bytes, append: bool) -> None:
    if not append and os.path.exists(path) and os.stat(path).st_nlink > 1:
        os.remove(path)  # its other name may lie outside the user's folder
    with open(path, "ab" if append else "wb") as file:
        file.write(data)
