"""Numbers as text."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text._formats import formatted
from lede_cli.matlab.library.text._texts import is_char, is_collection, unsupported
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    Cell,
    Strings,
    Value,
    as_array,
    as_int,
    as_numbers,
    as_text,
    as_texts,
    boxed,
    class_of,
    is_text,
    padded,
)

FUNCTIONS = Library()
_MOST_DIGITS = 99


def number_text(number: complex, digits: int) -> str:
    """With that many significant digits."""
    if isinstance(number, complex):
        sign = "-" if number.imag < 0 else "+"
        return f"{number_text(number.real, digits)}{sign}{number_text(abs(number.imag), digits)}i"
    return f"{number + 0.0:.{min(digits, _MOST_DIGITS)}g}".replace("nan", "NaN").replace("inf", "Inf")


def _whole_digits(array: Array) -> int:
    """Before the point, in the largest finite number."""
    largest = float(np.abs(array[np.isfinite(array)]).max(initial=0))
    return math.floor(math.log10(largest)) + 1 if largest else 1


def _trimmed(rows: list[str]) -> Value:
    indent = min(len(row) - len(row.lstrip(" ")) for row in rows)
    return padded([row[indent:].rstrip() for row in rows])


@FUNCTIONS.add("sprintf", call=True)
def sprintf(call: Call, template: Value, *arguments: Value) -> tuple[Value, str]:
    text = formatted(call.runtime, template, arguments)
    return Strings.of(text) if isinstance(template, Strings) else text or np.empty((1, 0), "<U1"), ""


@FUNCTIONS.add("num2str", call=True)
def num2str(call: Call, value: Value, style: Value = None) -> Value:
    if type(value) is float and style is None and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if is_char(value) or isinstance(value, Strings):
        return as_text(value) if isinstance(value, Strings) else value
    array = as_numbers(value)
    if not array.size:
        return ""
    call.runtime.spend(array.size // 4)
    array = array.reshape(len(array), -1, order="F")
    if style is not None and is_text(style):
        if array.dtype.kind == "c":
            raise Unknown("num2str of complex numbers with a format", "lede does not have")
        return _trimmed([formatted(call.runtime, style, [row[None]]) for row in array])
    whole = _whole_digits(array)
    if style is not None:
        digits = min(max(as_int(style), 1), _MOST_DIGITS)
        width = digits + 7
    elif np.array_equal(array, np.round(array), equal_nan=True) and whole <= 16:
        digits, width = 16, max(whole, 1 if np.isfinite(array).all() else 3) + 2
    else:
        digits = min(max(whole + 4, 5), 16)
        width = digits + 7 + bool((array.real < 0).any())
    width *= 2 if array.dtype.kind == "c" else 1
    return _trimmed(["".join(number_text(number, digits).rjust(width) for number in row) for row in array.tolist()])


@FUNCTIONS.add("int2str", call=True)
def int2str(call: Call, value: Value) -> Value:
    if type(value) is float and value.is_integer():
        return num2str(call, value)
    array = as_numbers(value).real
    return num2str(call, np.trunc(array + np.copysign(0.49999999999999994, array)))


@FUNCTIONS.add("mat2str", call=True)
def mat2str(call: Call, value: Value, *options: Value) -> str:
    words = [as_text(option) for option in options if is_text(option)]
    if words not in ([], ["class"]):
        raise unsupported("mat2str", words[0])
    digits = next((as_int(option) for option in options if not is_text(option)), 15)
    array = value.items if isinstance(value, Strings) else as_array(value)
    call.runtime.spend(array.size // 4)
    if array.ndim > 2:
        raise MatlabError("mat2str takes a matrix of two dimensions")
    if is_char(value):
        rows = ["'" + row.replace("'", "''") + "'" for row in as_texts(value)]
        return rows[0] if len(rows) == 1 else f"[{';'.join(rows)}]"
    text = ";".join(" ".join(_literal(item, max(digits, 1)) for item in row) for row in array.tolist())
    if array.size != 1:
        text = f"[{text}]" if array.size else "zeros({},{})".format(*array.shape)
    return f"{class_of(value)}({text})" if words else text


def _literal(item: complex | str, digits: int) -> str:
    if isinstance(item, str):
        return '"' + item.replace('"', '""') + '"'
    return str(item).lower() if isinstance(item, int) else number_text(item, digits)


@FUNCTIONS.add("string")
def string(value: Value) -> Strings:
    if isinstance(value, Strings):
        return value
    if is_char(value):
        return Strings(boxed(as_texts(value)).T)
    if isinstance(value, Cell):
        return Strings(boxed((as_text(string(known(item))) for item in value.flat()), value.items.shape))
    array = as_array(value)
    if np.isnan(array).any():
        raise Unknown("a missing string", "lede does not have")
    return Strings(boxed(map(_string_of, array.ravel("F").tolist()), array.shape))


def _string_of(number: complex) -> str:
    is_whole = isinstance(number, float) and number.is_integer()
    return _literal(number, 16 if is_whole else min(max(_whole_digits(np.array([number])) + 4, 5), 16))


@FUNCTIONS.add("compose", call=True)
def compose(call: Call, template: Value, *arguments: Value) -> Value:
    """One text for each row of the arguments, or for each item if the format has one conversion."""
    kind = Strings if isinstance(template, Strings) else Cell
    text = as_text(template)
    arrays = [string(item).items if is_collection(item) or is_char(item) else as_array(item) for item in arguments]
    table = np.hstack([array.astype(object) for array in arrays]) if arrays else np.empty((1, 0), object)
    count = text.replace("%%", "").count("%")
    if count != table.shape[1] and not (count == 1 == len(arrays)):
        raise Unknown("compose with these arguments", "lede does not have")
    rows = table.tolist() if count != 1 else table.reshape(-1, 1, order="F").tolist()
    texts = [formatted(call.runtime, text, [x if isinstance(x, str) else float(x) for x in row]) for row in rows]
    return kind(boxed(texts, table.shape if count == 1 else (len(texts), 1)))


def _in_base(value: Value, letter: str, least: Value) -> Value:
    numbers = as_numbers(value).ravel("F")
    if (numbers < 0).any() or (numbers % 1).any() or as_int(least) > _MOST_DIGITS:
        raise Unknown("the digits of a negative or fractional number", "lede does not have")
    rows = [format(int(number), letter) for number in numbers]
    width = max([as_int(least), *map(len, rows)])
    return padded([row.zfill(width) for row in rows])


@FUNCTIONS.add("dec2bin")
def dec2bin(value: Value, least: Value = 0.0) -> Value:
    return _in_base(value, "b", least)


@FUNCTIONS.add("dec2hex")
def dec2hex(value: Value, least: Value = 0.0) -> Value:
    return _in_base(value, "X", least)
