"""Options that take numbers. Each may be written as arithmetic, such as `2/3`."""

from __future__ import annotations

import math
from typing import Any

import click

_MOST_GRID_POINTS = 10_000_000


def number(text: str, context: click.Context | None) -> float:
    """NaN if it is none. A plain number does not wait for the grammar."""
    try:
        return float(text)
    except ValueError:
        from lede_cli.script.arithmetic import number_in

        return number_in(text, cached=not (context and context.params.get("no_cache")))


class Number(click.FloatRange):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        found = number(value, ctx) if isinstance(value, str) else value
        if not math.isfinite(found):
            self.fail(f"expected a finite number, such as 0.5 or 2/3, not {value!r}", param, ctx)
        return super().convert(found, param, ctx)

    def _describe_range(self) -> str:
        return "" if self.min is None and self.max is None else super()._describe_range()


def axes(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, list[float]]:
    """Of `--grid`."""
    found = {}
    for text in given:
        name, _equals, span = text.partition("=")
        try:
            first, last, length = span.split(":")
            low, high, count = number(first, context), number(last, context), int(length)
        except ValueError:
            low = high = count = 0
        if not 1 <= count <= _MOST_GRID_POINTS or not math.isfinite(high - low) or name in found:
            raise click.BadParameter(
                f"expected {option.metavar}, once for each name, with N from 1 to 10 million: {text!r}"
            )
        # Rounding to 15 digits turns 0.30000000000000004 into the 0.3 that was meant.
        found[name] = [float(f"{low + (high - low) * step / max(count - 1, 1):.15g}") for step in range(count)]
    return found


def varied(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, dict[str, float]]:
    """Of `--vary`: for each name, its values by the text that was typed."""
    found: dict[str, dict[str, float]] = {}
    for text in given:
        from lede_cli.script.arithmetic import listed

        name, _equals, values = text.partition("=")
        name, parts = " ".join(name.split()), list(listed(values))
        numbers = {part: number(part, context) for part in parts}
        if not name or not all(map(math.isfinite, numbers.values())):
            raise click.BadParameter(f"expected {option.metavar} with numbers, not {text!r}")
        if len(numbers) < len(parts) or name.removeprefix("stderr ") in [n.removeprefix("stderr ") for n in found]:
            raise click.BadParameter(f"give each name and each of its values only once: {text!r}")
        found[name] = numbers
    return found
