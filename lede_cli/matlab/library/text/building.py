"""Making, joining and trimming text."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text._formats import unescaped
from lede_cli.matlab.library.text._texts import (
    BLANKS,
    collection_like,
    each_answer,
    each_text,
    is_cellstr,
    is_char,
    is_collection,
    text_of_codes,
    unsupported,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    Cell,
    Handle,
    Strings,
    Value,
    as_array,
    as_int,
    as_text,
    as_texts,
    boxed,
    is_text,
    padded,
    shape_of,
)

FUNCTIONS = Library()
_KEYWORDS = frozenset(
    """break case catch classdef continue else elseif end for function global if otherwise parfor persistent return
    spmd switch try while""".split()
)


def _rows(value: Value) -> list[str]:
    if is_collection(value):
        return [row for item in value.flat() for row in _rows(known(item))]
    if isinstance(value, str):
        return [value]
    return [text_of_codes(row[None]) for row in as_array(value)] or [""]


def _stacked(call: Call, rows: list[str]) -> Value:
    call.runtime.allocate(len(rows), max(map(len, rows), default=0))
    return rows[0] if len(rows) == 1 else padded(rows)


@FUNCTIONS.add("char", "str2mat", call=True)
def char(call: Call, first: Value, *others: Value) -> Value:
    if others or is_collection(first):
        return _stacked(call, [row for value in (first, *others) for row in _rows(value)])
    if isinstance(first, Handle):
        return first.text
    if is_char(first):
        return first
    return np.array(list(text_of_codes(first)), "<U1").reshape(shape_of(first), order="F")


@FUNCTIONS.add("strvcat", call=True)
def strvcat(call: Call, *values: Value) -> Value:
    return _stacked(call, [row for value in values for row in _rows(value) if row])


@FUNCTIONS.add("cellstr")
def cellstr(value: Value) -> Cell:
    if isinstance(value, Strings) or is_cellstr(value):
        return Cell(value.items)
    if isinstance(value, Cell):
        return Cell(boxed(as_texts(value), value.items.shape))
    return Cell.column([row.rstrip(BLANKS) for row in as_texts(value)] if all(shape_of(value)) else [""])


@FUNCTIONS.add("strcat", call=True)
def strcat(call: Call, *values: Value) -> Value:
    """Character arrays lose their trailing blanks, unless a cell or a string is among the arguments."""
    collections = [value for value in values if is_collection(value)]
    if collections:
        shapes = {shape_of(value) for value in collections} - {(1, 1)}
        columns = [as_texts(value) if is_collection(value) else _rows(value) for value in values]
    else:
        shapes = set()
        columns = [[row.rstrip(BLANKS[:-1]) for row in _rows(value)] for value in values]
    counts = {len(column) for column in columns} - {1}
    if len(counts) > 1 or len(shapes) > 1:
        raise MatlabError("the arguments of strcat must have the same size, or be single texts")
    count = counts.pop() if counts else 1
    call.runtime.allocate(count, sum(max(map(len, column), default=0) for column in columns))
    texts = ["".join(column[row % len(column)] for column in columns) for row in range(count)]
    if not collections:
        return _stacked(call, texts)
    kind = Strings if any(isinstance(value, Strings) for value in values) else Cell
    return kind(boxed(texts, shapes.pop() if shapes else (count, 1)))


@FUNCTIONS.add("append", call=True)
def append(call: Call, *values: Value) -> Value:
    joined = strcat(call, Cell.row([""]), *values)
    return joined if any(map(is_collection, values)) else joined.items.item()


@FUNCTIONS.add("deblank")
def deblank(value: Value) -> Value:
    if isinstance(value, str):
        return value.rstrip(BLANKS)
    return each_text(value, lambda text: text.rstrip(BLANKS)) if is_collection(value) or is_char(value) else value


@FUNCTIONS.add("strtrim")
def strtrim(value: Value) -> Value:
    if is_collection(value) or is_text(value):
        return each_text(value, lambda text: text.strip(BLANKS))
    rows = as_texts(value)
    indent = min(len(row) - len(row.lstrip(BLANKS)) for row in rows)
    return padded([row[indent:].rstrip(BLANKS) for row in rows])


def _side(function: str, options: tuple[Value, ...], default: str) -> tuple[str, str | None]:
    """The side and the character that `strip` and `pad` are given."""
    words = [as_text(option) for option in options]
    side = words.pop(0).lower() if words and len(words[0]) > 1 else default
    if side not in ("left", "right", "both") or [len(word) for word in words] not in ([], [1]):
        raise unsupported(function, as_text(options[-1]))
    return side, words[0] if words else None


@FUNCTIONS.add("strip")
def strip(value: Value, *options: Value) -> Value:
    side, character = _side("strip", options, "both")
    trim = {"left": str.lstrip, "right": str.rstrip, "both": str.strip}[side]
    return each_text(value, lambda text: trim(text, character))


@FUNCTIONS.add("pad", call=True)
def pad(call: Call, value: Value, *options: Value) -> Value:
    texts = as_texts(value)
    has_width = bool(options) and not is_text(options[0])
    width = as_int(options[0]) if has_width else max(map(len, texts), default=0)
    side, character = _side("pad", options[has_width:], "right")
    call.runtime.allocate(len(texts), width)

    def filled(text: str) -> str:
        before = {"left": width - len(text), "right": 0, "both": (width - len(text)) // 2}[side]
        return ((character or " ") * before + text).ljust(width, character or " ")

    return each_text(value, filled)


@FUNCTIONS.add("strjust")
def strjust(value: Value, side: Value = "right") -> Value:
    def moved(text: str) -> str:
        spare = len(text) - len(text.strip(" \0"))
        before = {"left": 0, "right": spare, "center": spare // 2}[as_text(side)]
        return (" " * before + text.strip(" \0")).ljust(len(text))

    return each_text(value, moved)


@FUNCTIONS.add("blanks", call=True)
def blanks(call: Call, count: Value) -> str:
    call.runtime.allocate(as_int(count))
    return " " * as_int(count)


@FUNCTIONS.add("strings", call=True)
def strings(call: Call, *sizes: Value) -> Strings:
    return Strings(np.full(shape_of(call.runtime.call("cell", sizes or [1.0])[0]), "", object))


@FUNCTIONS.add("strjoin", call=True)
def strjoin(call: Call, parts: Value, delimiter: Value = " ") -> Value:
    if not is_collection(parts):
        raise MatlabError("strjoin takes a cell of texts or a string array")
    texts = as_texts(parts)
    between = [unescaped(as_text(delimiter))] * (len(texts) - 1) if is_text(delimiter) else as_texts(delimiter)
    text = _interleaved(call, texts, between)
    return Strings.of(text) if isinstance(parts, Strings) else text


def _interleaved(call: Call, texts: list[str], between: list[str]) -> str:
    if len(between) != max(len(texts) - 1, 0):
        raise MatlabError("there must be one delimiter, or one fewer than there are texts")
    call.runtime.allocate(sum(map(len, texts + between)))
    return "".join(text + after for text, after in zip(texts, [*between, ""]))


@FUNCTIONS.add("join", call=True)
def join(call: Call, parts: Value, delimiter: Value = " ") -> Value:
    if not is_collection(parts) or parts.items.ndim > 2:
        raise Unknown("join with these arguments", "lede does not have")
    rows = (parts.items.T if parts.items.shape[1] == 1 else parts.items).tolist()
    between = as_texts(delimiter)
    texts = boxed(
        _interleaved(call, list(map(as_text, row)), between * (len(row) - 1) if len(between) == 1 else between)
        for row in rows
    )
    return collection_like(parts, texts.T)


def _changing(change: Callable[[str], str]) -> Callable[[Value], Value]:
    return lambda value: each_text(value, change) if is_char(value) or is_collection(value) else value


def _classifying(test: Callable[[str], bool]) -> Callable[[Value], Value]:
    def classify(value: Value) -> Value:
        value = as_text(value) if isinstance(value, Strings) else value
        if not is_char(value):
            return np.zeros(shape_of(value), bool)
        return np.array(list(map(test, text_of_codes(value))), bool).reshape(shape_of(value), order="F")

    return classify


_CATEGORIES: dict[str, Callable[[str], bool]] = {
    "alpha": str.isalpha,
    "digit": str.isdecimal,
    "alphanum": str.isalnum,
    "upper": str.isupper,
    "lower": str.islower,
    "wspace": str.isspace,
}


@FUNCTIONS.add("isstrprop")
def isstrprop(value: Value, category: Value) -> Value:
    if as_text(category) not in _CATEGORIES or not is_char(value):
        raise unsupported("isstrprop", as_text(category))
    return _classifying(_CATEGORIES[as_text(category)])(value)


@FUNCTIONS.add("isvarname")
def is_name(value: Value) -> bool:
    return (
        is_text(value)
        and bool(re.fullmatch(r"[A-Za-z]\w{0,62}", text := as_text(value), re.A))
        and text not in _KEYWORDS
    )


def valid_name(text: str) -> str:
    name = re.sub(r"\s+([a-z]?)", lambda found: found[1].upper(), text.strip())
    name = re.sub(r"\W", "_", name, flags=re.A)
    if name in _KEYWORDS:
        return "x" + name.capitalize()
    return (name if name[:1].isalpha() else "x" + name)[:63]


FUNCTIONS.add("upper", "toupper")(_changing(str.upper))
FUNCTIONS.add("lower", "tolower")(_changing(str.lower))
FUNCTIONS.add("reverse")(lambda value: each_text(value, lambda text: text[::-1]))
FUNCTIONS.add("matlab.lang.makeValidName")(lambda value: each_text(value, valid_name))
FUNCTIONS.add("isspace")(_classifying(str.isspace))
FUNCTIONS.add("isletter", "isalpha")(_classifying(str.isalpha))
FUNCTIONS.add("isdigit")(_classifying(str.isdecimal))
FUNCTIONS.add("isupper")(_classifying(str.isupper))
FUNCTIONS.add("islower")(_classifying(str.islower))
FUNCTIONS.add("newline")(lambda: "\n")
FUNCTIONS.add("ischar", "isstr")(is_char)
FUNCTIONS.add("iscellstr")(is_cellstr)
FUNCTIONS.add("isstring")(lambda value: isinstance(value, Strings))
FUNCTIONS.add("isStringScalar")(lambda value: isinstance(value, Strings) and value.items.size == 1)
FUNCTIONS.add("iskeyword")(lambda value: is_text(value) and as_text(value) in _KEYWORDS)
FUNCTIONS.add("strlength")(lambda value: each_answer(value, len, float))


@FUNCTIONS.add("convertStringsToChars")
def to_chars(*values: Value) -> tuple[Value, ...]:
    return tuple(v if not isinstance(v, Strings) else as_text(v) if is_text(v) else Cell(v.items) for v in values)


@FUNCTIONS.add("convertCharsToStrings")
def to_strings(*values: Value) -> tuple[Value, ...]:
    return tuple(
        Strings.of(text_of_codes(v)) if is_char(v) else Strings(v.items) if is_cellstr(v) else v for v in values
    )
