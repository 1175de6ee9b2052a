"""MATLAB's functions. A module is imported only when a name is not found in those before it."""

from __future__ import annotations

import functools
import importlib
import os
from collections.abc import Iterator

from lede_cli.matlab.runtime import Builtin, Library

# What nearly every file calls comes first. Every other module in these folders follows.
_FIRST = ("system.session", "numbers.elementary")
_FOLDERS = ("system", "numbers", "text", "containers", "storage", "solving", "graphics")


def _modules() -> Iterator[str]:
    yield from _FIRST
    for folder in _FOLDERS:
        for file in sorted(os.listdir(os.path.join(os.path.dirname(__file__), folder))):
            if file.endswith(".py") and not file.startswith("_"):
                yield f"{folder}.{file[:-3]}"


def libraries() -> Iterator[Library]:
    for module in _modules():
        yield vars(importlib.import_module(f"{__name__}.{module}")).get("FUNCTIONS", Library())


@functools.cache
def find(name: str) -> Builtin | None:
    return next((library[name] for library in libraries() if name in library), None)
