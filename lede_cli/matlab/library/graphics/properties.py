"""Setting and reading properties, and finding objects by them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.matlab.library.graphics.arguments import apply, full_name, pairs, word
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import Graphic, grouped
from lede_cli.matlab.library.graphics.series import styling
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import EMPTY, Cell, Container, Value, as_int, as_numbers, as_text, is_text, shape_of

FUNCTIONS = Library()


@styling(FUNCTIONS, "set")
def _set(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named, rest = figures.registry.named_by(arguments[0]), arguments[1:]
    if len(rest) > 1 and isinstance(rest[0], Cell) and isinstance(rest[1], Cell):
        for place, graphic in enumerate(named):
            apply(graphic, dict(zip(map(word, rest[0].flat()), rest[1].items[place % len(rest[1].items)])))
        rest = rest[2:]
    properties = pairs(rest)
    for name in ("currentfigure", "currentaxes"):
        for current in figures.registry.named_by(properties.pop(name, None)):
            figures.select(current)
    for graphic in named:
        apply(graphic, properties)


def _read(figures: Figures, graphic: Graphic, name: str) -> Value:
    if name == "currentfigure":
        return figures.figure if figures.root.children else EMPTY
    return graphic.facts.get("current", EMPTY) if name == "currentaxes" else graphic.field(full_name(name))


@styling(FUNCTIONS, "get")
def _get(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named = figures.registry.named_by(arguments[0])
    if not named or len(arguments) != 2 or not is_text(arguments[1]):
        return None
    values = [_read(figures, graphic, word(arguments[1])) for graphic in named]
    return values[0] if len(values) == 1 else Cell.column(values)


def _equal(one: Value, other: Value) -> bool:
    if is_text(known(one)) or is_text(known(other)):
        return is_text(one) and is_text(other) and as_text(one).lower() == as_text(other).lower()
    return np.array_equal(as_numbers(one), as_numbers(other))


@styling(FUNCTIONS, "findobj", "findall")
def _findobj(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    has_start = bool(arguments) and not is_text(known(arguments[0]))
    starts = figures.registry.named_by(arguments[0]) if has_start else [figures.root]
    wanted = pairs([one for one in arguments[has_start:] if word(one) != "-and"])
    found = [member for start in starts for member in start.family()]
    found += [one.parts["legend"] for one in found if "legend" in one.parts]
    if any(name.startswith("-") or name == "flat" for name in wanted):
        return None
    for name in sorted(wanted, key=lambda name: name != "type"):
        found = [one for one in found if _equal(one.field(name), wanted[name])]
    return grouped(found)


@styling(FUNCTIONS, "ancestor")
def _ancestor(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    return figures.registry.named_by(arguments[0])[0].ancestor(word(arguments[1])) or EMPTY


@styling(FUNCTIONS, "allchild")
def _allchild(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    return figures.registry.named_by(arguments[0])[0].field("children")


@FUNCTIONS.add("ishandle", "ishghandle", "isgraphics", call=True)
def _ishandle(call: Call, value: Value, kind: Value = "") -> Value:
    registry = call.runtime.shared(Figures).registry
    if isinstance(value, Container) and not isinstance(value, Cell):
        items = value.flat()
    else:
        items = as_numbers(value).ravel("F").tolist() if isinstance(value, float | np.ndarray) else [value]
    named = (registry.named_by(item) if isinstance(item, Graphic | float) else [] for item in items)
    answers = [any(one.exists and word(kind) in ("", one.kind) for one in found) for found in named]
    return np.array(answers, bool).reshape(shape_of(value), order="F") if len(answers) != 1 else answers[0]


@FUNCTIONS.add("gobjects", call=True)
def _gobjects(call: Call, *sizes: Value) -> Value:
    """Handles are kept in arrays by number, and NaN is the number of none."""
    shape = [max(as_int(size), 0) for part in sizes for size in as_numbers(part).ravel().tolist()] or [1]
    shape = shape * 2 if len(shape) == 1 else shape
    call.runtime.allocate(*shape)
    return np.full(shape, np.nan)
