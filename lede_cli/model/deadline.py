"""A time limit for sympy, which has none of its own."""

from __future__ import annotations

import contextlib
import ctypes
import threading
from collections.abc import Iterator


class OutOfTime(BaseException):
    """Not an Exception, which sympy would swallow in places."""


@contextlib.contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raises OutOfTime in this thread. Unlike an alarm signal, that works in any thread and on Windows."""
    thread, armed = ctypes.c_ulong(threading.get_ident()), threading.Lock()

    def interrupt() -> None:
        if armed.acquire(blocking=False):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))

    timer = threading.Timer(seconds, interrupt)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        armed.acquire(blocking=False)
        timer.cancel()
