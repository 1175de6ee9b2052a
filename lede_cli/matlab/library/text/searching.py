"""Comparing, finding, replacing and splitting text."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text._formats import unescaped
from lede_cli.matlab.library.text._texts import (
    BLANKS,
    collection_like,
    each_answer,
    each_text,
    is_char,
    is_collection,
    is_on,
    named_options,
    text_of_codes,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Strings,
    Value,
    as_int,
    as_numbers,
    as_text,
    as_texts,
    boxed,
    is_text,
    settled,
    shape_of,
)

FUNCTIONS = Library()


def _same(first: Value, second: Value, ignore_case: bool, count: int | None) -> bool:
    if not (is_char(first) and is_char(second)):
        return False
    one, other = text_of_codes(first), text_of_codes(second)
    if ignore_case:
        one, other = one.lower(), other.lower()
    if count is not None:
        return one[:count] == other[:count]
    return one == other and (not one or shape_of(first) == shape_of(second))


def _compared(first: Value, second: Value, ignore_case: bool, count: int | None = None) -> Value:
    if not (is_collection(first) or is_collection(second)):
        return _same(first, second, ignore_case, count)
    sides = [
        side.items if is_collection(side) else boxed(as_texts(side) if is_char(side) else [side]).T
        for side in (first, second)
    ]
    if not (is_collection(first) and is_collection(second)) and sides[0].size == sides[1].size:
        sides = [side.reshape(shape_of(first if is_collection(first) else second)) for side in sides]
    if sides[0].shape != sides[1].shape and 1 not in (sides[0].size, sides[1].size):
        raise MatlabError("the texts to compare must have the same size, or one must be a single text")
    one, other = np.broadcast_arrays(*sides)
    return np.array([_same(a, b, ignore_case, count) for a, b in zip(one.flat, other.flat)], bool).reshape(one.shape)


FUNCTIONS.add("strcmp")(lambda first, second: _compared(first, second, False))
FUNCTIONS.add("strcmpi")(lambda first, second: _compared(first, second, True))
FUNCTIONS.add("strncmp")(lambda first, second, count: _compared(first, second, False, max(as_int(count), 0)))
FUNCTIONS.add("strncmpi")(lambda first, second, count: _compared(first, second, True, max(as_int(count), 0)))


@FUNCTIONS.add("strmatch")
def strmatch(wanted: Value, among: Value, flag: Value = None) -> Array:
    """The texts are compared as if padded with blanks to one length."""
    starts, texts = as_texts(wanted), as_texts(among) if all(shape_of(among)) else []
    if len(starts) != 1:
        raise Unknown("strmatch of several texts", "lede does not have")
    start, width = starts[0], max(map(len, texts), default=0)
    if flag is None:
        hits = [text.ljust(width).startswith(start) for text in texts]
    else:
        hits = [text.rstrip(" \0") == start.rstrip(" \0") for text in texts]
    return np.flatnonzero(hits) + 1.0 if texts and (len(start) <= width or any(hits)) else EMPTY


def _starts(text: str, pattern: str) -> list[int]:
    """Overlapping matches count."""
    starts, start = [], text.find(pattern) if pattern else -1
    while start >= 0:
        starts.append(start)
        start = text.find(pattern, start + 1)
    return starts


@FUNCTIONS.add("strfind")
def strfind(text: Value, pattern: Value) -> Value:
    if is_collection(text) and not is_text(text):
        return Cell(boxed((settled(strfind(item, pattern)) for item in as_texts(text)), shape_of(text)))
    within, wanted = (as_text(side) if is_text(side) else _vector_text(side) for side in (text, pattern))
    starts = _starts(within, wanted)
    return np.array([starts]) + 1.0 if starts else EMPTY


def _vector_text(value: Value) -> str:
    if shape_of(value)[0] > 1:
        raise MatlabError("strfind takes rows of characters")
    if not is_char(value) and ((as_numbers(value) % 1 != 0) | (as_numbers(value) < 0)).any():
        raise Unknown("strfind of numbers", "lede does not have")
    return text_of_codes(value)


@FUNCTIONS.add("findstr")
def findstr(first: Value, second: Value) -> Value:
    return strfind(*sorted([as_text(first), as_text(second)], key=len, reverse=True))


@FUNCTIONS.add("strrep", call=True)
def strrep(call: Call, value: Value, old: Value, new: Value) -> Value:
    olds, news = as_texts(old), as_texts(new) if all(shape_of(new)) else [""]
    if len(olds) != 1 or len(news) != 1:
        raise Unknown("strrep of several patterns", "lede does not have")

    def replaced(text: str) -> str:
        starts = _starts(text, olds[0])
        call.runtime.allocate(len(text) + len(starts) * len(news[0]))
        ends = [0, *(start + len(olds[0]) for start in starts)]
        return news[0].join(text[end:start] for end, start in zip(ends, [*starts, len(text)]))

    if is_char(value) and (wrapped := next(filter(is_collection, (old, new)), None)):
        value = collection_like(wrapped, boxed([as_text(value)]))
    return each_text(value, replaced)


def _any_of(texts: list[str]) -> str:
    return "|".join(map(re.escape, filter(None, texts))) or "(?!)"


@FUNCTIONS.add("replace", call=True)
def replace(call: Call, value: Value, old: Value, new: Value) -> Value:
    olds, news = as_texts(old), as_texts(new)
    if len(news) not in (1, len(olds)):
        raise MatlabError("there must be one replacement, or one for each pattern")
    pattern, table = re.compile(_any_of(olds)), dict(zip(olds, news * len(olds)))

    def replaced(text: str) -> str:
        call.runtime.allocate(len(text) + len(pattern.findall(text)) * max(map(len, news)))
        return pattern.sub(lambda found: table[found[0]], text)

    return each_text(value, replaced)


FUNCTIONS.add("erase", call=True)(lambda call, value, old: replace(call, value, old, ""))


def _add_search(name: str, ask: Callable[[str, str], int], dtype: type = bool) -> None:
    @FUNCTIONS.add(name)
    def search(value: Value, patterns: Value, *options: Value) -> Value:
        fold = str.lower if is_on(named_options(name, options, {"ignorecase": False})["ignorecase"]) else str
        wanted = [fold(pattern) for pattern in as_texts(patterns)]
        return each_answer(value, lambda text: sum(ask(fold(text), pattern) for pattern in wanted), dtype)


_add_search("contains", str.__contains__)
_add_search("startsWith", str.startswith)
_add_search("endsWith", str.endswith)
_add_search("matches", str.__eq__)
_add_search("count", str.count, float)


@FUNCTIONS.add("strsplit")
def strsplit(text: Value, *arguments: Value) -> tuple[Value, Value]:
    has_delimiter = len(arguments) % 2
    options = named_options("strsplit", arguments[has_delimiter:], {"collapsedelimiters": True})
    delimiters = [unescaped(item) for item in as_texts(arguments[0])] if has_delimiter else list(BLANKS[:-1])
    repeat = "+" if is_on(options["collapsedelimiters"]) else ""
    pieces = re.split(f"((?:{_any_of(sorted(delimiters, key=len, reverse=True))}){repeat})", as_text(text))
    return collection_like(text, boxed(pieces[::2])), collection_like(text, boxed(pieces[1::2]))


@FUNCTIONS.add("split")
def split(value: Value, delimiters: Value = None) -> Value:
    pattern = r"\s" if delimiters is None else _any_of(as_texts(delimiters))
    rows = [re.split(pattern, text) for text in as_texts(value)]
    if len(rows) == 1:
        return collection_like(value, boxed(rows[0]).T)
    if len(set(map(len, rows))) != 1:
        raise MatlabError("each text must split into the same number of pieces")
    items = np.array(rows, object)
    shape = shape_of(value)
    return collection_like(value, items if shape[1:] == (1,) else items.reshape((*shape, -1), order="F"))


FUNCTIONS.add("splitlines")(lambda value: split(value, Cell.row(["\r\n", "\n", "\r"])))


@FUNCTIONS.add("strtok")
def strtok(value: Value, delimiters: Value = BLANKS) -> tuple[Value, Value]:
    marks = "".join(as_texts(delimiters))

    def token(text: str) -> str:
        return re.split(_any_of(list(marks)), text.lstrip(marks), maxsplit=1)[0]

    return each_text(value, token), each_text(value, lambda text: text.lstrip(marks)[len(token(text)) :])


def _around(text: str, mark: Value) -> tuple[int, int]:
    """Where a piece of text, or a position, starts and ends."""
    if not is_text(mark):
        if not 0 <= as_int(mark) <= len(text) + 1:
            raise MatlabError("the position is outside the text")
        return max(as_int(mark) - 1, 0), as_int(mark)
    if (start := text.find(as_text(mark))) < 0:
        raise Unknown("a missing string", "lede does not have")
    return start, start + len(as_text(mark))


def _lacks(value: Value, text: str, mark: Value) -> bool:
    return is_text(mark) and as_text(mark) not in text and not isinstance(value, Strings)


@FUNCTIONS.add("extractBefore")
def extract_before(value: Value, mark: Value) -> Value:
    return each_text(value, lambda text: "" if _lacks(value, text, mark) else text[: _around(text, mark)[0]])


@FUNCTIONS.add("extractAfter")
def extract_after(value: Value, mark: Value) -> Value:
    return each_text(value, lambda text: "" if _lacks(value, text, mark) else text[_around(text, mark)[1] :])


@FUNCTIONS.add("extractBetween")
def extract_between(value: Value, opener: Value, closer: Value) -> Value:
    text = as_text(*value.flat()) if isinstance(value, Cell) else as_text(value)
    if is_text(opener):
        found = re.findall(f"{re.escape(as_text(opener))}(.*?){re.escape(as_text(closer))}", text, re.DOTALL)
    else:
        found = [text[_around(text, opener)[0] : _around(text, closer)[1]]]
    return collection_like(value, Cell.column(found).items)


def _add_insertion(name: str, side: int) -> None:
    @FUNCTIONS.add(name, call=True)
    def insert(call: Call, value: Value, mark: Value, new: Value) -> Value:
        if is_text(mark):
            parts = as_text(new), as_text(mark)
            return replace(call, value, mark, "".join(parts[::-1] if side else parts))
        return each_text(value, lambda text: text[: (at := _around(text, mark)[side])] + as_text(new) + text[at:])


_add_insertion("insertBefore", 0)
_add_insertion("insertAfter", 1)


@FUNCTIONS.add("validatestring")
def validatestring(value: Value, choices: Value, *_names_for_the_message: Value) -> str:
    matches = sorted((text for text in as_texts(choices) if text.lower().startswith(as_text(value).lower())), key=len)
    if not matches or not all(match.startswith(matches[0]) for match in matches):
        raise MatlabError(f"`{as_text(value)}` does not match exactly one of {', '.join(as_texts(choices))}")
    return matches[0]
