"""Titles, axis labels, legends and free text."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from lede_cli.matlab.library.graphics.arguments import apply, pairs, parted, vector, word
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import Graphic, grouped
from lede_cli.matlab.library.graphics.series import styling
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Container, Value, as_texts, is_text

FUNCTIONS = Library()
_LEGEND_PROPERTIES = """location orientation fontsize fontname fontweight fontangle interpreter box numcolumns position
    units color edgecolor textcolor linewidth autoupdate itemtokensize visible tag""".split()


def _label(call: Call, figures: Figures, arguments: Sequence[Value], name: str) -> Value:
    named, rest = figures.leading(arguments, "axes", "tiledlayout", "legend", "colorbar")
    if not named and len(rest) % 2 == 0 and isinstance(rest[0], Unknown):
        return None
    made = []
    for holder in named or [figures.axes]:
        text = holder.field("label" if holder.kind == "colorbar" else name)
        if name == "title" and len(rest) % 2 == 0:
            holder.part("subtitle").set_field("string", rest[1])
        made.append(apply(text, {"string": rest[0], **pairs(rest[2 - len(rest) % 2 :])}))
    return grouped(made)


for _name in ("title", "subtitle", "xlabel", "ylabel", "zlabel"):
    styling(FUNCTIONS, _name)(functools.partial(_label, name=_name))


@styling(FUNCTIONS, "sgtitle", "suptitle")
def _sgtitle(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named, rest = figures.leading(arguments, "figure", "tiledlayout") if len(arguments) % 2 == 0 else ([], arguments)
    return apply((named[0] if named else figures.figure).part("title"), {"string": rest[0], **pairs(rest[1:])})


def _names(labels: Sequence[Value]) -> list[Value]:
    names: list[Value] = []
    for label in labels:
        if isinstance(label, Container):
            names += label.flat()
        elif isinstance(label, Unknown):
            # It may stand for several names, so those after it cannot be matched with their lines.
            break
        elif not isinstance(label, float):
            names += as_texts(label)
    return names


@styling(FUNCTIONS, "legend")
def _legend(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named, rest = figures.leading(arguments, "axes", "legend")
    chosen = [one for one in figures.registry.named_by(rest[0]) if one.parent] if rest else []
    axes = next(filter(None, (one.ancestor("axes") for one in (*named, *chosen))), None) or figures.axes
    rest = rest[1:] if chosen else rest
    legend, command = axes.part("legend"), word(rest[0]) if len(rest) == 1 else ""
    if command in ("off", "hide", "show", "boxoff", "boxon", "toggle"):
        return apply(legend, {"visible": "off" if command in ("off", "hide") else "on"})
    start = next((place for place, one in enumerate(rest[:-1]) if word(one) in _LEGEND_PROPERTIES), len(rest))
    if len(rest) > 1 and isinstance(rest[0], Container) and not is_text(rest[0]) and len(rest) % 2:
        start = 1 if is_text(rest[1]) else start
    if start and isinstance(rest[0], Unknown) and not chosen:
        return apply(legend, {"visible": "off"})
    if names := _names(rest[:start]):
        series = chosen or [one for one in axes.children if one.is_in_legend]
        _name_series(series, names)
        legend.properties["string"] = Cell.row(names)
        chosen = series[: len(names)]
    if chosen:
        legend.facts |= {"series": chosen, "latest": max((one.number for one in axes.children), default=0)}
    return apply(legend, {"visible": "on"} | pairs(rest[start:]))


def _name_series(series: Sequence[Graphic], names: Sequence[Value]) -> None:
    for one, name in zip(series, names):
        one.set_field("displayname", name)
        if "missing" in one.facts and len(series) != len(names):
            # It may stand for several lines, so the names after it could land on the wrong ones.
            break


@styling(FUNCTIONS, "text")
def _text(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    (axes, *_), rest = figures.targets(arguments)
    if is_text(rest[0]):
        return apply(axes.add("text"), pairs(rest))
    start = 3 if len(rest) % 2 == 0 else 2
    x, y, strings = vector(rest[0]), vector(rest[1]), [rest[start]]
    if len(x) > 1:
        strings = strings * len(x) if is_text(strings[0]) else _names(strings)
    call.runtime.spend(len(x))
    given = pairs(rest[start + 1 :])
    places = ({"position": np.array([point])} for point in zip(x, y))
    return grouped([apply(axes.add("text"), {"string": text} | place | given) for text, place in zip(strings, places)])


@styling(FUNCTIONS, "annotation")
def _annotation(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    """Only its text is drawn."""
    named, (shape, *rest) = figures.leading(arguments, "figure")
    data, properties = parted(rest)
    note = (named[0] if named else figures.figure).add(word(shape) + "shape")
    return apply(note, dict(zip(("position",) if len(data) == 1 else ("x", "y"), data)) | properties)
