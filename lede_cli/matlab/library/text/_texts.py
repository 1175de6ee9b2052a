"""What the text functions share: the kinds of text, and name-value options."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    Cell,
    Strings,
    Value,
    as_numbers,
    as_text,
    as_texts,
    boxed,
    is_text,
    padded,
    shape_of,
)

BLANKS = " \t\n\v\f\r\0"


def is_char(value: Value) -> bool:
    return isinstance(known(value), str) or (isinstance(value, np.ndarray) and value.dtype.kind == "U")


def is_cellstr(value: Value) -> bool:
    return isinstance(value, Cell) and all(map(is_char, value.flat()))


def is_collection(value: Value) -> bool:
    return isinstance(value, Cell | Strings)


def text_of_codes(value: Value) -> str:
    """The characters, down the columns, of a character array or of their codes."""
    if isinstance(value, str):
        return value
    codes = as_numbers(value).ravel("F")
    if codes.dtype.kind == "c" or not ((codes >= 0) & (codes < 0x110000)).all():
        raise MatlabError("these numbers are not the codes of characters")
    return "".join(map(chr, codes.astype(int).tolist()))


def each_text(value: Value, change: Callable[[str], str]) -> Value:
    """The same kind of text, with each item or row changed."""
    texts = [change(text) for text in as_texts(value)]
    if isinstance(value, Cell | Strings):
        return type(value)(boxed(texts, value.items.shape))
    return texts[0] if len(texts) == 1 else padded(texts)


def each_answer(value: Value, ask: Callable[[str], object], dtype: type = bool) -> Value:
    """An array with one answer for each item or row."""
    answers: Array = np.array([ask(text) for text in as_texts(value)], dtype)
    return answers.reshape(shape_of(value), order="F") if is_collection(value) else answers


def collection_like(source: Value, items: Array) -> Cell | Strings:
    """Strings if the source is a string array, and otherwise a cell."""
    return Strings(items) if isinstance(source, Strings) else Cell(items)


def named_options(function: str, arguments: Sequence[Value], defaults: Mapping[str, Value]) -> dict[str, Value]:
    """Name-value pairs over `defaults`, whose names are in lower case. A name may be cut short."""
    options = dict(defaults)
    if len(arguments) % 2 or not all(map(is_text, arguments[::2])):
        raise Unknown(f"{function} with these arguments", "lede does not have")
    for name, value in zip(map(as_text, arguments[::2]), arguments[1::2]):
        matches = [full for full in defaults if full.startswith(name.lower())]
        if name.lower() not in matches and len(matches) != 1:
            raise unsupported(function, name)
        options[min(matches, key=len)] = value
    return options


def is_on(value: Value) -> bool:
    return bool(as_numbers(value).all())


def unsupported(function: str, option: str) -> Unknown:
    return Unknown(f"{function}(..., '{option}')", "lede does not have")
