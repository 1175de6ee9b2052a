"""`textscan`, for text that has one record to a line."""

from __future__ import annotations

import itertools
import math
import re

import numpy as np

from lede_cli.matlab.library.storage._grids import item_of
from lede_cli.matlab.library.storage.streams import Stream, readable
from lede_cli.matlab.library.text._formats import unescaped
from lede_cli.matlab.library.text._texts import is_on, named_options
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Value, as_float, as_int, as_text, as_texts, class_of, is_text, tidied

FUNCTIONS = Library()
_CONVERSION = re.compile(r"%(\*?)([fnsqdu])")
_OPTIONS = {
    "delimiter": "",
    "headerlines": 0.0,
    "emptyvalue": math.nan,
    "treatasempty": "",
    "commentstyle": "",
    "collectoutput": False,
    "multipledelimsasone": False,
}


def _fields(line: str, options: dict[str, Value], is_quoted: bool) -> list[str]:
    if comment := as_text(options["commentstyle"]):
        line = line.partition(comment)[0]
    given = options["delimiter"]
    marks = list(unescaped(as_text(given))) if is_text(given) else list(map(unescaped, as_texts(given)))
    separator = "|".join(map(re.escape, marks)) or r"\s"
    outside_quotes = '(?=(?:[^"]*"[^"]*")*[^"]*$)' if is_quoted and '"' in line else ""
    fields = re.split(f"(?:{separator}){outside_quotes}", line.rstrip("\r\n")) if line.strip() else []
    is_merged = not marks or is_on(options["multipledelimsasone"])
    return [field.lstrip() for field in fields if field or not is_merged]


def _column(letter: str, fields: list[str], options: dict[str, Value]) -> Value:
    if letter in "sq":
        return Cell.column(field.strip('"') if letter == "q" else field for field in fields)
    items = [None if field.strip() in as_texts(options["treatasempty"]) else item_of(field) for field in fields]
    for text in (item for item in items if isinstance(item, str)):
        raise Unknown(f"textscan of `{text[:40]}` as a number", "lede does not have")
    array = np.array([as_float(options["emptyvalue"]) if item is None else item for item in items], float)
    if letter in "du":
        bounds = np.iinfo("i4" if letter == "d" else "u4")
        array = np.clip(np.nan_to_num(np.trunc(array + np.copysign(0.5, array))), bounds.min, bounds.max)
        return tidied(array.astype(bounds.dtype))
    return tidied(array)


@FUNCTIONS.add("textscan", call=True)
def textscan(call: Call, source: Value, template: Value, *arguments: Value) -> Cell:
    stream, text = (Stream("", None), as_text(source)) if is_text(source) else readable(call.runtime, source)
    has_count = len(arguments) % 2
    options = named_options("textscan", arguments[has_count:], _OPTIONS)
    conversions = _CONVERSION.findall(as_text(template))
    if not conversions or _CONVERSION.sub("", unescaped(as_text(template))).strip():
        raise Unknown(f"textscan with the format {as_text(template)}", "lede does not have")
    most = as_float(arguments[0]) * len(conversions) if has_count and as_float(arguments[0]) >= 0 else math.inf
    fields: list[str] = []
    for number, line in enumerate(re.findall(r".*\n|.+", text[stream.position :])):
        if len(fields) >= most:
            break
        call.runtime.spend(1)
        stream.position += len(line)
        if number >= as_int(options["headerlines"]):
            fields += _fields(line, options, any(letter == "q" for _, letter in conversions))
        if len(fields) % len(conversions) or len(fields) > most:
            raise Unknown("textscan of lines that do not fit its format", "lede does not have")
    kept = [(letter, fields[at :: len(conversions)]) for at, (skip, letter) in enumerate(conversions) if not skip]
    columns = [_column(letter, own, options) for letter, own in kept]
    if is_on(options["collectoutput"]):
        kinds = itertools.groupby(columns, class_of)
        columns = [call.runtime.call("horzcat", list(group))[0] for _, group in kinds]
    return Cell.row(columns)
