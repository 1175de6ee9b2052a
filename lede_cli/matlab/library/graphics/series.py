"""What every command that draws data does: find the axes, clear them unless held, and own up to what is missing."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Collection, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.graphics.arguments import Properties, apply, matrix, parted, word
from lede_cli.matlab.library.graphics.colours import ORDER
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import FAULTS, Graphic, grouped, reason
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_int

Maker = Callable[[Graphic, list[Value], Properties], list[Graphic]]
Command = Callable[[Call, Figures, Sequence[Value]], Value]


def styling(library: Library, *names: str) -> Callable[[Command], Command]:
    """Registers a command that never stops a run. It shows no `ans`, and outputs beyond its own are unknown."""

    def register(command: Command) -> Command:
        def run(name: str, call: Call, *arguments: Value) -> Value:
            result = None
            with contextlib.suppress(*FAULTS):
                result = command(call, call.runtime.shared(Figures), arguments)
            given = () if result is None else result if isinstance(result, tuple) else (result,)
            # A bare `alpha` or `area` is far more likely a variable that was never set.
            lacking = Unknown(name, "has an output that lede does not have" if arguments else "has no value")
            return (*given, *[lacking] * call.nargout)[: call.nargout] or None

        for name in names:
            library.add(name, call=True, unknown=True, cosmetic=True)(functools.partial(run, name))
        return command

    return register


def drawing(library: Library, *names: str, flags: Collection[str] = (), adds: bool = False) -> Callable[[Maker], Maker]:
    """Registers a function of the axes, the data and the properties. With `adds` it draws as if the axes were held."""

    def register(make: Maker) -> Maker:
        @styling(library, *names)
        def run(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
            # With two outputs `stairs` and its like give data, and draw nothing.
            if not arguments or (call.nargout > 1 and "plotyy" not in names):
                return None
            named, rest = figures.leading(arguments, "axes")
            data, properties = parted(rest, flags)
            axes = (named or figures.leading([properties.pop("parent", None)], "axes")[0] or [figures.axes])[0]
            if not adds:
                make_way(axes)
            made = attempted(axes, lambda: make(axes, data, properties))
            call.runtime.spend(len(made))
            return grouped(made)

        return make

    return register


def attempted(axes: Graphic, make: Callable[[], list[Graphic]]) -> list[Graphic]:
    """What cannot be drawn leaves a stand-in, which takes its colour and its place in a legend."""
    try:
        with np.errstate(all="ignore"):
            return make()
    except FAULTS as fault:
        stand_in = add_series(axes, "line", {})
        stand_in.facts["missing"] = reason(fault)
        return [stand_in]


def make_way(axes: Graphic) -> None:
    if word(axes.field("nextplot")) == "add":
        return
    if "right" in axes.parts or word(axes.field("nextplot")) == "replacechildren":
        for child in axes.children:
            if child.facts.get("on_right", False) == axes.facts.get("on_right", False):
                child.remove()
    else:
        reset(axes)


def reset(axes: Graphic) -> None:
    axes.clear()
    axes.facts = {name: axes.facts[name] for name in ("cell", "is_lost") if name in axes.facts}
    kept = {name: axes.properties[name] for name in ("position", "units", "tag") if name in axes.properties}
    axes.properties = axes.registry.defaults.get("axes", {}) | kept


def next_colour(axes: Graphic) -> Array:
    try:
        order = matrix(axes.properties.get("colororder", ORDER))
        place = as_int(axes.properties.get("colororderindex", 1.0))
        axes.properties["colororderindex"] = place % len(order) + 1.0
    except (*FAULTS, ZeroDivisionError):
        return ORDER[:1]
    return order[None, (place - 1) % len(order)]


def add_series(axes: Graphic, kind: str, properties: Properties, colour: str = "color", **data: Array) -> Graphic:
    """`colour` names the property that takes the next colour in turn, unless it is given."""
    series = axes.add(kind)
    series.facts["on_right"] = axes.facts.get("on_right", False)
    if colour and colour not in properties:
        series.properties[colour] = next_colour(axes)
    series.properties |= {f"{name}data": values if values.ndim > 1 else row(values) for name, values in data.items()}
    return apply(series, properties)


def row(values: Array) -> Value:
    return float(values[0]) if len(values) == 1 else values[None]
