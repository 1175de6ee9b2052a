"""Which flags the running command has, so that no message advises one that it lacks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar

_offered: ContextVar[frozenset[str] | None] = ContextVar("offered", default=None)


@contextlib.contextmanager
def offering(flags: Iterable[str]) -> Iterator[None]:
    token = _offered.set(frozenset(flags))
    try:
        yield
    finally:
        _offered.reset(token)


def is_offered(flag: str) -> bool:
    """In the library every flag has its argument."""
    flags = _offered.get()
    return flags is None or flag in flags
