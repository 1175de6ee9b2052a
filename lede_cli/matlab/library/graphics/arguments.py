"""What drawing commands take: data, line specifications such as 'r--o', and pairs of a name and a value."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import Value, as_numbers, as_text, is_text

Properties = dict[str, Value]
_SPECIFICATION = (
    r"(?P<color>red|green|blue|cyan|magenta|yellow|black|white)|(?P<linestyle>--|-\.|-|:)"
    r"|(?P<marker>square|diamond|pentagram|hexagram|[o+*.xsd^v><ph_|])|(?P<letter>[rgbcmykw])| "
)
# MATLAB takes the start of a name for the whole.
_NAMES = """color linewidth linestyle marker markersize markerfacecolor markeredgecolor displayname facecolor edgecolor
    facealpha location orientation position interpreter horizontalalignment verticalalignment""".split()


class Line(NamedTuple):
    """What a line specification says."""

    properties: Properties


def word(value: Value) -> str:
    """Text in lower case. Any other value gives ''."""
    return as_text(value).lower() if is_text(value) else ""


@functools.lru_cache(256)
def _specified(text: str) -> Line | None:
    found = list(re.finditer(_SPECIFICATION, text))
    parts = [("color" if part.lastgroup == "letter" else part.lastgroup, part[0]) for part in found if part.lastgroup]
    properties = dict(parts)
    if sum(len(part[0]) for part in found) != len(text) or len(properties) != len(parts):
        return None
    return Line({"linestyle": "none", **properties} if "marker" in properties else properties)


def specification(value: Value) -> Line | None:
    return _specified(word(value)) if is_text(value) and len(word(value)) < 30 else None


def full_name(name: str) -> str:
    longer = [other for other in _NAMES if other.startswith(name)]
    return longer[0] if len(longer) == 1 else name


def pairs(arguments: Sequence[Value]) -> Properties:
    """Names with their values. A struct stands for its fields."""
    properties: Properties = {}
    rest = iter(arguments)
    for name in rest:
        if isinstance(name, dict):
            properties |= {key.lower(): value for key, value in name.items()}
        elif (value := next(rest, None)) is not None and word(name):
            properties[full_name(word(name))] = value
    return properties


def parted(arguments: Sequence[Value], flags: Collection[str] = ()) -> tuple[list[Value], Properties]:
    """The data, with each line specification in its place as a `Line`, and the properties. A flag given is True."""
    data: list[Value] = []
    properties: Properties = {}
    rest = iter(arguments)
    for argument in rest:
        if isinstance(argument, dict):
            properties |= pairs([argument])
        elif not is_text(argument):
            data.append(argument)
        elif word(argument) in flags:
            properties[word(argument)] = True
        elif line := specification(argument):
            data.append(line)
        else:
            properties |= pairs([argument, next(rest, None)])
    return data, properties


def without_lines(data: Sequence[Value]) -> tuple[list[Value], Properties]:
    properties = {name: value for item in data if isinstance(item, Line) for name, value in item.properties.items()}
    return [item for item in data if not isinstance(item, Line)], properties


def matrix(value: Value) -> Array:
    array = as_numbers(known(value)).real
    if array.ndim > 2:
        raise MatlabError("data to draw has more than two dimensions")
    return array


def vector(value: Value) -> Array:
    return as_numbers(known(value)).real.ravel("F")


def columns(*values: Value) -> list[Array]:
    """Matrices of one shape, with a series in each column. Given only y, x counts from 1.

    A vector goes with the columns of a matrix if it can, and else with its rows.
    """
    arrays = [array.reshape(-1, 1) if 1 in array.shape else array for array in map(matrix, values)]
    if len(arrays) == 1:
        arrays.insert(0, np.arange(1.0, len(arrays[0]) + 1)[:, None])
    if not all(array.size for array in arrays):
        return [np.zeros((0, 0)) for _ in arrays]
    if lengths := [len(array) for array in arrays if array.shape[1] == 1]:
        arrays = [array if len(array) == min(lengths) else array.T for array in arrays]
    if len({len(array) for array in arrays}) > 1:
        raise MatlabError("the vectors to draw differ in length")
    return list(np.broadcast_arrays(*arrays))


def apply(graphic: Graphic, properties: Properties) -> Graphic:
    for name, value in properties.items():
        graphic.set_field(name, value)
    return graphic
