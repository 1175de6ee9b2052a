"""A limit on processor time for sympy, which has none of its own.

Counting its calls would not depend on the machine's speed, but makes it three times slower.
"""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
from collections.abc import Iterator


class OutOfTime(BaseException):
    """Not an Exception, which sympy would swallow in places."""


@contextlib.contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raises OutOfTime in this thread. Unlike an alarm signal, that works in any thread and on Windows.

    Time spent waiting for a busy processor does not count.
    """
    thread, armed = ctypes.c_ulong(threading.get_ident()), threading.Lock()
    end, done = time.process_time() + seconds, threading.Event()

    def interrupt() -> None:
        while (left := end - time.process_time()) > 0:
            if done.wait(max(left, 0.01)):
                return
        if armed.acquire(blocking=False):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))

    try:
        threading.Thread(target=interrupt, daemon=True).start()
        yield
    finally:
        armed.acquire(blocking=False)
        done.set()
