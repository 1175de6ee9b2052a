"""Variables to and from the bytes of a file."""

from __future__ import annotations

import numpy as np

from lede_cli.errors import LimitError
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.mat_files.binary import read_version_4, read_version_5
from lede_cli.matlab.mat_files.common import Allowance
from lede_cli.matlab.mat_files.hdf5 import read_version_7_3
from lede_cli.matlab.mat_files.octave_text import OPENING, read_octave_text
from lede_cli.matlab.mat_files.writing import workspace_json, write_mat
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value

__all__ = ["holds_variables", "read_mat", "workspace_json", "write_mat"]
_GZIP = b"\x1f\x8b"
_OPENINGS = (_GZIP, b"MATLAB", b"# Created by Octave", b"Octave-1-", b"\x89HDF")


def holds_variables(data: bytes) -> bool:
    """Whether the file has named variables, and is not a plain table of numbers."""
    return data.startswith(_OPENINGS) or _is_version_5(data) or b"\0" in data[:4] or bool(OPENING.search(data))


def _is_version_5(data: bytes) -> bool:
    return data[124:128] in (b"\0\1IM", b"\1\0MI")


def read_mat(data: bytes) -> dict[str, Value]:
    """Any kind of .mat file. A variable that lede cannot hold, such as an object, is an `Unknown`."""
    try:
        with np.errstate(all="ignore"):
            return _variables(Allowance().inflated(data) if data.startswith(_GZIP) else data)
    except (Unknown, LimitError):
        raise
    except Exception:  # damage can trip any step of a reader
        raise MatlabError("the file is damaged, or is not a .mat file", "MATLAB:load:notBinaryFile") from None


def _variables(data: bytes) -> dict[str, Value]:
    if _is_version_5(data):
        return read_version_5(data)
    if data[512:516] == b"\x89HDF":
        return read_version_7_3(data)
    if data.startswith((b"Octave-1-", b"\x89HDF")):
        raise Unknown("a file in one of Octave's binary formats", "lede cannot load; save it with -v7")
    if data.startswith(b"# Created by Octave") or OPENING.search(data):
        return read_octave_text(data)
    if not data:
        raise ValueError("empty")
    return read_version_4(data)
