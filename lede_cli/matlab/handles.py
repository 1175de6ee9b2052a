"""Reaches the figures from the language itself, and costs nothing until the code has drawn."""

from __future__ import annotations

import sys
from typing import Any

from lede_cli.matlab.runtime import RUNNING, Runtime
from lede_cli.matlab.values import Value


def figures_of(runtime: Runtime | None) -> Any:
    """The run's `Figures`, or None if it cannot have any."""
    module = sys.modules.get("lede_cli.matlab.library.graphics.figures")
    return runtime.shared(module.Figures) if module and runtime else None


def graphics_named(value: Value) -> list[Any]:
    """The graphics objects that these handles, or their numbers, stand for."""
    figures = figures_of(RUNNING.get())
    return figures.registry.named_by(value) if figures else []
