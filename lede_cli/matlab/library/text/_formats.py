"""The format strings of `sprintf` and its kin."""

from __future__ import annotations

import functools
import math
import re
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text._texts import is_char, text_of_codes
from lede_cli.matlab.runtime import Runtime
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Strings, Value, as_array, as_text

_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{1,4}|[0-7]{1,3}|[abfnrtv\\'\"])")
_ESCAPED = dict(zip("abfnrtv\\'\"", "\a\b\f\n\r\t\v\\'\""))
_CONVERSION = re.compile(r"%(?:%|(\d\$)?([-+ 0#]*)(\d{1,12}|\*)?(?:\.(\d{0,12}|\*))?[lh]?([diuoxXfFeEgGcs]))?")
_CHECKED_LENGTH = 10_000


class _Conversion(NamedTuple):
    position: str | None
    flags: str
    width: str | None
    precision: str | None
    letter: str


class _Whole(str):
    """A string, which unlike a character array is never taken apart."""


def unescaped(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        code = found[1]
        return _ESCAPED.get(code) or chr(int(code[1:], 16) if code[0] == "x" else int(code, 8))

    return _ESCAPE.sub(character, text) if "\\" in text else text


def formatted(runtime: Runtime, template: Value, arguments: Sequence[Value]) -> str:
    """The format is used again while there is data, and ends at the first conversion that has none."""
    parts = _parts(text_of_codes(template) if is_char(template) else as_text(template))
    conversions = [part for part in parts if isinstance(part, _Conversion)]
    if any(conversion.position for conversion in conversions):
        arguments = _in_order(conversions, arguments)
    data = _items(arguments) or deque([""] * 3 * len(conversions))
    runtime.spend(len(data) // 4)
    pieces: list[str] = []
    length = 0
    while True:
        for part in parts:
            if not isinstance(part, str) and not data:
                return "".join(pieces)
            pieces.append(part if isinstance(part, str) else _converted(runtime, part, data))
            length += len(pieces[-1])
        if length > _CHECKED_LENGTH:
            runtime.allocate(length)
        if not (data and conversions and arguments):
            return "".join(pieces)


@functools.lru_cache(256)
def _parts(template: str) -> list[str | _Conversion]:
    parts: list[str | _Conversion] = []
    start = 0
    for found in _CONVERSION.finditer(template):
        parts.append(unescaped(template[start : found.start()]))
        if found[0] == "%":  # MATLAB prints nothing from an invalid conversion onwards
            return parts
        parts.append("%" if found[0] == "%%" else _Conversion(*found.groups()))
        start = found.end()
    return [*parts, unescaped(template[start:])]


def _in_order(conversions: list[_Conversion], arguments: Sequence[Value]) -> list[Value]:
    positions = [int((conversion.position or "0")[0]) for conversion in conversions]
    if not all(1 <= position <= len(arguments) for position in positions):
        raise MatlabError("a numbered conversion in the format has no argument")
    return [arguments[position - 1] for position in positions]


def _items(arguments: Sequence[Value]) -> deque[float | str]:
    items: deque[float | str] = deque()
    for argument in arguments:
        if type(argument) is float:
            items.append(argument)
        elif isinstance(argument, Strings):
            items.extend(map(_Whole, argument.flat()))
        elif is_char(argument):
            items.append(text_of_codes(argument))
        else:
            items.extend(as_array(known(argument)).real.ravel("F").tolist() or [""])
    return items


def _converted(runtime: Runtime, conversion: _Conversion, data: deque[float | str]) -> str:
    _, flags, width, precision, letter = conversion
    if width == "*":
        count = _count(data)
        flags, width = flags + "-" * (count < 0), str(abs(count))
    if precision == "*":
        precision = str(max(_count(data), 0))
    if (size := max(int(width or 0), int(precision or 0))) > _CHECKED_LENGTH:
        runtime.allocate(size)
    item = data.popleft() if data else ""
    if type(item) is str and item and letter != "s":
        data.extendleft(map(ord, item[:0:-1]))
        item = ord(item[0])
    elif isinstance(item, _Whole) and letter not in "sc":
        raise Unknown(f"%{letter} of a string", "lede does not have")
    size_text = (width or "") + ("" if precision is None else f".{precision or 0}")
    plain = f"%{'-' * ('-' in flags)}{width or ''}s"
    if isinstance(item, str):
        return plain % item[: None if precision is None else int(precision or 0)]
    if not math.isfinite(item):
        return plain % ("NaN" if item != item else "-Inf" if item < 0 else "+Inf" if "+" in flags else "Inf")
    if letter in "fFeEgG":
        return f"%{flags}{size_text}{letter}" % item
    lowest, highest = (0, 0x10FFFF) if letter in "sc" else (-(2**63), 2**64) if letter in "di" else (0, 2**64)
    if item != int(item) or not lowest <= item <= highest:
        return f"%{flags}{size_text}e" % item
    return plain % chr(int(item)) if letter in "sc" else f"%{flags}{size_text}{letter}" % int(item)


def _count(data: deque[float | str]) -> int:
    item = data.popleft() if data else ""
    return 0 if isinstance(item, str) or not math.isfinite(item) else int(item)
