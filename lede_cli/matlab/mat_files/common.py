"""What the readers share."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LimitError
from lede_cli.matlab.files import FILE_BYTES
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Structs, Value, boxed, settled, tidied

DEPTH = 100
ELEMENTS = 100_000_000
# A cell or a struct takes far more memory and time than a number does.
ITEM_WEIGHT = 25
CLASS_TYPES = {
    "double": "f8",
    "single": "f4",
    "logical": "?",
    **{f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)},
}


class Allowance:
    """What one file may still unpack to."""

    def __init__(self) -> None:
        self._elements = ELEMENTS
        self._bytes = FILE_BYTES

    def take(self, shape: Sequence[int], weight: int = 1) -> int:
        """The number of elements in an array of that shape, which is about to be made."""
        if len(shape) > 32 or min(shape, default=0) < 0:
            raise ValueError("an impossible size")
        count = math.prod(shape)
        self._elements -= count * weight
        if self._elements < 0 or max(shape, default=0) > ELEMENTS:
            raise LimitError(f"a file holds more than the limit of {ELEMENTS:,} numbers")
        return count

    def inflated(self, data: bytes | memoryview) -> bytes:
        inflater = zlib.decompressobj(zlib.MAX_WBITS | 32)
        plain = inflater.decompress(data, self._bytes + 1)
        self._bytes -= len(plain)
        if self._bytes < 0:
            raise LimitError(f"a file unpacks to more than the limit of {FILE_BYTES:,} bytes")
        return plain


def unreadable(kind: str) -> Unknown:
    return Unknown(f"a saved {kind}", "lede cannot load")


def characters(codes: Array) -> Value:
    if codes.size and not 0 <= codes.min() <= codes.max() < 0x110000:
        raise ValueError("an impossible character")
    return tidied(np.ascontiguousarray(codes, np.uint32).view("<U1"))


def with_imaginary(real: Array, imaginary: Array) -> Array:
    """Adding `1j * imaginary` would turn an infinite part into NaN."""
    array = real.astype("c8" if real.dtype == "f4" else "c16")
    array.imag = imaginary
    return array


def struct_array(columns: dict[str, list[Value]], shape: Sequence[int]) -> Value:
    """From each field's values, in MATLAB's order."""
    records = [{name: values[at] for name, values in columns.items()} for at in range(math.prod(shape))]
    return settled(Structs(boxed(records, shape), list(columns)))
