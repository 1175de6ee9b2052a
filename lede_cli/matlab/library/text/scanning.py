"""Numbers from text."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text._formats import unescaped
from lede_cli.matlab.library.text._texts import each_answer, is_char, is_collection, text_of_codes
from lede_cli.matlab.runtime import Call, Library, Runtime
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Value, as_numbers, as_text, as_texts, is_text, shape_of

FUNCTIONS = Library()
_UNSIGNED = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?|nan)"
NUMBER = re.compile(rf"[-+]?{_UNSIGNED}", re.I | re.A)
_COMPLEX = re.compile(rf"(?:([-+]?{_UNSIGNED})(?=[-+]))?([-+]?)(?:({_UNSIGNED})\*?)?[ij]", re.I | re.A)
_DIRECTIVE = re.compile(r"%(\*?)(\d*)(?:\.\d+)?[lh]?([diufegsc]|\[\^?\]?[^\]]*\])|%%|\s+|.", re.S)
_PATTERNS = {"d": r"[-+]?\d+", "u": r"[-+]?\d+", "i": r"[-+]?(?:0x[\da-f]+|\d+)", "s": r"\S+"}
_SPACE = re.compile(r"\s*")


def number_in(text: str) -> float | None:
    """The real number that is the whole of the text."""
    if not NUMBER.fullmatch(text):
        return None
    return float(text.replace("d", "e").replace("D", "e"))


def _double(item: Value) -> complex:
    if not is_text(known(item)):
        return math.nan
    text = re.sub(r" ?([-+]) ?", r"\1", " ".join(as_text(item).replace(",", "").split()))
    if (number := number_in(text)) is not None:
        return number
    if found := _COMPLEX.fullmatch(text):
        return complex(number_in(found[1] or "0") or 0, number_in(found[2] + (found[3] or "1")) or 0)
    return math.nan


@FUNCTIONS.add("str2double")
def str2double(value: Value) -> Value:
    if is_collection(value):
        return np.array(list(map(_double, value.flat())), complex).reshape(shape_of(value), order="F")
    return each_answer(value, _double, complex) if is_char(value) else math.nan


@FUNCTIONS.add("str2num", call=True)
def str2num(call: Call, value: Value) -> tuple[Value, bool]:
    try:
        result = call.runtime.call("eval", [f"[{';'.join(as_texts(value))}]"])[0]
    except MatlabError:
        return EMPTY, False
    return (EMPTY, False) if is_char(result) or is_collection(result) else (result, True)


FUNCTIONS.add("bin2dec")(lambda value: each_answer(value, lambda text: int(text.replace(" ", ""), 2), float))
FUNCTIONS.add("hex2dec")(lambda value: each_answer(value, lambda text: int(text, 16), float))


class Directive(NamedTuple):
    """A conversion, or with no `letter` a piece of literal text."""

    pattern: re.Pattern[str]
    letter: str = ""
    width: int = 0
    is_kept: bool = False

    @property
    def is_text(self) -> bool:
        return self.letter[:1] in ("s", "c", "[")


def directives(template: str) -> list[Directive]:
    found = []
    for part in _DIRECTIVE.finditer(unescaped(template)):
        skip, width, letter = part.groups()
        if part[0] == "%":
            raise Unknown(f"the format {template}", "lede does not have")
        if not letter:
            found.append(Directive(_SPACE if part[0].isspace() else re.compile(r"\s*" + re.escape(part[0][0]))))
            continue
        if letter[0] == "[":
            pattern = re.compile(re.sub(r"(?<!^)[\\\[]", r"\\\g<0>", letter) + "+")
        elif letter == "c":
            pattern = re.compile(".+" if width else ".", re.S)
        else:
            pattern = re.compile(_PATTERNS.get(letter, NUMBER.pattern), re.I)
        found.append(Directive(pattern, letter, int(width or 0), not skip))
    return found


def _number(text: str, letter: str) -> float:
    digits = text.lstrip("+-").lower()
    if letter == "i" and digits.startswith("0"):
        return float(int(text, 16 if "x" in digits else 8))
    return number_in(text) or 0.0


def scan(runtime: Runtime, text: str, start: int, template: Value, size: Value) -> tuple[Value, float, int]:
    """What is read, the count of conversions, and where reading stopped."""
    parts = directives(as_text(template))
    sizes = as_numbers(size).ravel().tolist()
    most, count, position = math.prod(sizes), 0, start
    numbers: list[float] = []
    while len(numbers) < most:
        runtime.spend(1)
        round_start = position
        for part in parts:
            if part.letter and len(numbers) >= most:
                break
            if part.letter and part.letter[0] not in "c[" and (space := _SPACE.match(text, position)):
                position = space.end()
            if not (found := part.pattern.match(text, position, position + part.width if part.width else len(text))):
                most = 0
                break
            position, count = found.end(), count + part.is_kept
            if part.is_kept:
                numbers += map(ord, found[0]) if part.is_text else [_number(found[0], part.letter)]
        if position == round_start:
            break
    rows = int(min(sizes[0], len(numbers))) if len(sizes) == 2 else len(numbers)
    array = np.array(numbers + [0] * (-len(numbers) % rows), float).reshape(rows, -1, order="F") if rows else EMPTY
    kept = [part for part in parts if part.is_kept]
    if kept and all(part.is_text for part in kept):
        characters = text_of_codes(array)
        shaped = np.array(list(characters), "<U1").reshape(array.shape, order="F")
        return shaped if len(sizes) == 2 else characters, count, position
    return array, count, position


@FUNCTIONS.add("sscanf", call=True)
def sscanf(call: Call, value: Value, template: Value, size: Value = math.inf) -> tuple[Value, ...]:
    text = text_of_codes(value) if is_char(value) else as_text(value)
    result, count, end = scan(call.runtime, text, 0, template, size)
    failed = text[end:].strip() and size == math.inf if isinstance(size, float) else False
    return result, count, "Matching failure in format." if failed else "", end + 1
