"""Lets Python recurse as deep as nested expressions need, but no deeper than the system's stack allows."""

from __future__ import annotations

import sys

from lede_cli import limits

# Python 3.11 crashes where it runs out of stack. A call that passes through C takes up to about this many bytes.
_FRAME_BYTES = 700
_WINDOWS_STACK_BYTES = 2_000_000


def allow_nesting() -> None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), min(limits.RECURSION, _frames_that_fit())))


def _frames_that_fit() -> int:
    if sys.version_info >= (3, 12):  # these guard the stack themselves
        return limits.RECURSION
    if sys.platform == "win32":
        return _WINDOWS_STACK_BYTES // _FRAME_BYTES
    import resource

    size = resource.getrlimit(resource.RLIMIT_STACK)[0]
    return limits.RECURSION if size == resource.RLIM_INFINITY else size // _FRAME_BYTES
