"""Bytes as people save them, to text with `\\n` line ends."""

from __future__ import annotations

import codecs
import os
import re

from lede_cli import limits
from lede_cli.errors import LimitError, ModelError, Note, Notify, Place

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LOOKALIKES = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u200b\u202f\u2060\u3000\ufeff", " "),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
    **dict.fromkeys("\u2018\u2019", "'"),
    **dict.fromkeys("\u201c\u201d", '"'),
    **dict.fromkeys("\u2217\u00d7", "*"),
    "\u02c6": "^",
}
_CODE_LOOKALIKE = (
    r"""(?://|%)[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$|([""" + "".join(_LOOKALIKES) + "])"
)
MOST_BYTES = 4 * limits.SOURCE_CHARACTERS


def read_bytes(path: str | os.PathLike[str], place: Place | None = None) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", None) or str(error)
        raise ModelError(f"cannot read {path}: {reason.lower()}", place) from None
    if len(data) > MOST_BYTES:
        raise LimitError(f"{path} is larger than the limit of {MOST_BYTES:,} bytes", place)
    return data


def decode(data: bytes, name: str) -> str:
    text = _decoded(data).removeprefix("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ModelError(f"{name} is a binary file, not text")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def wide_encoding(data: bytes) -> str | None:
    """The kind of UTF-16 or UTF-32 that the bytes are in, if any. It keeps a byte order mark as a character."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for text_bytes, zero_bytes, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if zero_bytes.count(0) > len(zero_bytes) / 2 and text_bytes.count(0) < len(text_bytes) / 10:
            return encoding
    return None


def _decoded(data: bytes) -> str:
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return "".join(map(_decoded_line, data.splitlines(keepends=True)))


def _decoded_line(line: bytes) -> str:
    """Files pasted together mix encodings. Any code page is harmless in a comment when read as cp1252."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def straighten(text: str, name: str, notify: Notify) -> str:
    """Read typographic spaces, dashes and quotes in code as the plain ones that they stand for."""
    if text.isascii() or not any(character in text for character in _LOOKALIKES):
        return text
    offsets: list[int] = []

    def plain(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        offsets.append(found.start())
        return _LOOKALIKES[found[1]]

    straight = re.sub(_CODE_LOOKALIKE, plain, text)
    if offsets:
        at = offsets[0]
        place = Place(name, text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at))
        others = f", and {len(offsets) - 1} more like it" if len(offsets) > 1 else ""
        message = f"read the typographic character U+{ord(text[at]):04X} as `{straight[at]}`{others}"
        notify(Note(message, place, warning=True))
    return straight
