"""Standard output and error on systems whose encoding lacks our lines and dots, or whose pipes close otherwise."""

from __future__ import annotations

import codecs
import errno
import io
import sys
import unicodedata
from collections.abc import Iterable
from typing import TextIO

_PLAINLY = "lede-plainly"
_LOOKALIKES = dict(zip("─│┤└█▒░·×−", "-|++#%:.x-")) | {"±": "+/-", "…": "...", "′": "'"}
_BRAILLE = range(0x2800, 0x2900)
_UPPER_DOTS = 0b00011011


def _plain(character: str) -> str:
    if ord(character) in _BRAILLE:
        dots = ord(character) - _BRAILLE.start
        return " '.:"[bool(dots & _UPPER_DOTS) + 2 * bool(dots & ~_UPPER_DOTS)]
    bare = unicodedata.normalize("NFKD", character)[0]
    return _LOOKALIKES.get(character) or (bare if bare.isascii() else "?")


def _replacement(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


codecs.register_error(_PLAINLY, _replacement)


def _is_limited(stream: TextIO) -> bool:
    return not codecs.lookup(stream.encoding or "utf-8").name.startswith("utf")


def allow_any_character() -> None:
    """What a stream's encoding lacks is written as the nearest thing in ASCII."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and _is_limited(stream):
            stream.reconfigure(errors=_PLAINLY)


def for_reading(chunks: Iterable[bytes]) -> Iterable[bytes]:
    """UTF-8 that is meant for people, in the encoding of standard output."""
    if not _is_limited(sys.stdout):
        return chunks
    return (chunk.decode().encode(sys.stdout.encoding, _PLAINLY) for chunk in chunks)


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to a closed pipe an invalid argument."""
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)
