"""Values as MATLAB shows them in its `format short`."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.text._texts import is_char
from lede_cli.matlab.library.text.formatting import number_text
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    Cell,
    Handle,
    Object,
    Strings,
    Structs,
    Value,
    as_array,
    as_text,
    as_texts,
    class_of,
    is_text,
    shape_of,
)

FUNCTIONS = Library()
_LISTED = 10


class Shown(Object):
    """An object that has its own way to be displayed."""

    def lines(self) -> list[str]:
        raise NotImplementedError


def display_text(name: str, value: Value) -> str:
    """What a statement with no semicolon prints."""
    size, kind = _size(value), class_of(known(value))
    if isinstance(value, str) and value:
        lines = [f"    '{value}'"]
    elif isinstance(value, Structs):
        lines = [f"  {size} struct array with fields:", "", *(f"    {field}" for field in value.fields)]
    elif 0 in shape_of(value):
        lines = ["     []" if (size, kind) == ("0×0", "double") else f"  {size} empty {kind} array"]
    elif isinstance(value, dict):
        lines = ["  struct with fields:", "", *_lines(value)] if value else ["  struct with no fields."]
    elif is_char(value):
        lines = [f"  {size} char array", "", *(f"    '{row}'" for row in as_texts(value))]
    elif isinstance(value, Strings) and is_text(value):
        lines = [f'    "{as_text(value)}"']
    elif kind == "double" or isinstance(value, Handle | Object):
        lines = _lines(value)
    else:
        is_scalar = size == "1×1" and kind != "cell"
        lines = [f"  {kind}" if is_scalar else f"  {size} {kind} array", "", *_lines(value)]
    return "\n".join([f"{name} =", "", *lines, "", ""])


def _size(value: Value) -> str:
    return "×".join(map(str, shape_of(value)))


def _lines(value: Value) -> list[str]:
    if is_char(value) or is_text(value):
        return as_texts(value) if all(shape_of(value)) else []
    if isinstance(value, dict):
        width = max(map(len, value), default=0)
        return [f"    {name:>{width}}: {summary(item)}" for name, item in value.items()]
    if isinstance(value, Structs):
        return [f"  {_size(value)} struct array with fields:", "", *(f"    {field}" for field in value.fields)]
    if isinstance(value, Handle | Object):
        return value.lines() if isinstance(value, Shown) else [f"    {summary(value)}"]
    array = value.items if isinstance(value, Cell | Strings) else as_array(value)
    if not array.size:
        return []
    if array.ndim == 2:
        return _grid(value) if isinstance(value, Cell | Strings) else _matrix(array)
    lines = []
    for reverse in np.ndindex(array.shape[:1:-1]):
        page = array[(..., *reverse[::-1])]
        heading = f"(:,:,{','.join(str(index + 1) for index in reverse[::-1])}) ="
        lines += [heading, "", *_lines(type(value)(page) if isinstance(value, Cell | Strings) else page), ""]
    return lines[:-1]


def _grid(value: Cell | Strings) -> list[str]:
    is_cell = isinstance(value, Cell)
    texts = [[_in_cell(item) if is_cell else f'"{item}"' for item in row] for row in value.items.tolist()]
    widths = [max(map(len, column)) for column in zip(*texts)]
    frame = "    {{{}}}" if is_cell else "    {}"
    return ["".join(frame.format(text.ljust(width)) for text, width in zip(row, widths)).rstrip() for row in texts]


def _in_cell(item: Value) -> str:
    text = summary(item)
    return f"[{text}]" if isinstance(item, float | bool | complex) else text.strip("[]{}") if "×" in text else text


def summary(value: Value) -> str:
    """A value on one line, as a field of a struct is shown."""
    if isinstance(value, Unknown):
        return "(not computed)"
    if isinstance(value, str):
        return f"'{value}'"
    if isinstance(value, Handle):
        return value.text if value.text.startswith("@") else "@" + value.text
    if isinstance(value, Strings) and is_text(value):
        return f'"{as_text(value)}"'
    if isinstance(value, float | bool | complex):
        return _matrix(as_array(value))[0].strip()
    if isinstance(value, np.ndarray) and not is_char(value):
        if value.shape == (0, 0):
            return "[]"
        if value.shape == (1, value.size) and 0 < value.size <= _LISTED:
            return "[" + " ".join(summary(item + 0.0) for item in value[0].tolist()) + "]"
    text = f"{_size(value)} {class_of(value)}"
    return f"{{{text}}}" if isinstance(value, Cell) else f"[{text}]"


def _matrix(array: Array) -> list[str]:
    rows = array.tolist()
    if array.dtype.kind in "biu":
        width = max(len(str(int(extreme))) for extreme in (array.min(), array.max())) + 3
        return ["".join(f"{int(item):{width}}" for item in row) for row in rows]
    finite = array[np.isfinite(array)]
    largest = float(np.abs(finite).max(initial=0))
    if array.dtype.kind != "c" and largest < 1e9 and (finite == np.round(finite)).all():
        width = 6 if largest < 1000 else 12
        return ["".join(number_text(item, 16).rjust(width) for item in row) for row in rows]
    is_plain = not largest or 1e-3 <= largest < 1000
    if array.size == 1:
        return [_fixed(rows[0][0], ".4f") if is_plain else "   " + _fixed(rows[0][0], ".4e").strip()]
    power = 0 if is_plain else max(math.floor(math.log10(largest)), -300)
    heading = [f"   1.0e{power:+03} *", ""] if power else []
    return heading + ["".join(_fixed(item / 10.0**power, ".4f") for item in row) for row in rows]


def _fixed(number: complex, style: str) -> str:
    if isinstance(number, complex):
        return f"{number.real:9{style}} {'-' if number.imag < 0 else '+'} {abs(number.imag):{style}}i"
    return (format(number, style) if number and math.isfinite(number) else number_text(number, 1)).rjust(10)


def _spend(call: Call, value: Value) -> None:
    call.runtime.spend(math.prod(shape_of(value)) // 4)


@FUNCTIONS.add("disp", call=True)
def disp(call: Call, value: Value) -> str | None:
    _spend(call, value)
    text = "\n" if isinstance(value, str) and not value else "".join(line + "\n" for line in _lines(value))
    if call.nargout:
        return text
    call.runtime.write(text)
    return None


@FUNCTIONS.add("display", call=True)
def display(call: Call, value: Value) -> None:
    """A value that is a variable's is shown under that name."""
    workspace = call.runtime.workspace
    names = [name for name in workspace.names() if workspace.get(name) is value]
    if len(names) == 1:
        _spend(call, value)
        call.runtime.write(display_text(names[0], value))
    else:
        disp(Call(call.runtime, 0), value)
