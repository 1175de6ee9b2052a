"""Runs one function over many arguments, here, on local cores or on a Dask cluster, keeping their order."""

from __future__ import annotations

import collections
import itertools
import signal
import sys
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from lede_cli.errors import LedeError
from lede_cli.stack import allow_nesting

T = TypeVar("T")
_IN_FLIGHT = 256
_MOST_ON_WINDOWS = 61
_held: list[Any] = []


def mapped(function: Callable[[int], T], arguments: range, jobs: int, scheduler: str | None) -> Iterator[T]:
    if scheduler:
        return _on_cluster(function, arguments, scheduler)
    jobs = min(jobs, len(arguments), _MOST_ON_WINDOWS if sys.platform == "win32" else jobs)
    return _on_cores(function, arguments, jobs) if jobs > 1 else map(function, arguments)


def _in_order(submit: Callable[[int], Any], arguments: range) -> Iterator[Any]:
    """A bounded number of tasks are out at a time, so memory does not grow with their total."""
    waiting = iter(arguments)
    futures = collections.deque(map(submit, itertools.islice(waiting, _IN_FLIGHT)))
    while futures:
        yield futures.popleft().result()
        futures.extend(map(submit, itertools.islice(waiting, 1)))


def _hold(function: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _held[:] = [function]


def _call(argument: int, function: Any = None) -> Any:
    allow_nesting()
    return (function or _held[0])(argument)


def _on_cores(function: Callable[[int], T], arguments: range, jobs: int) -> Iterator[T]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_hold, initargs=(function,))
    try:
        yield from _in_order(lambda argument: pool.submit(_call, argument), arguments)
    except BrokenExecutor:
        # Except after a fork, each worker starts by importing the caller's script.
        advice = 'In a Python script, put the work under `if __name__ == "__main__":`.'
        details = [] if multiprocessing.get_start_method() == "fork" else [advice]
        raise LedeError("a worker process was killed; try fewer --jobs", None, details) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _unpickled(data: bytes) -> Any:
    import pickle

    allow_nesting()
    return [pickle.loads(data)]


def _call_first(argument: int, functions: list[Any]) -> Any:
    return _call(argument, functions[0])


def _on_cluster(function: Callable[[int], T], arguments: range, address: str) -> Iterator[T]:
    import pickle

    try:
        import distributed
    except ImportError:
        raise LedeError('--scheduler needs Dask: in the lede clone, run  pip install ".[cluster]"') from None
    dask: Any = distributed
    try:
        with dask.Client(address, timeout=10, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
            # A task, unlike scattered data, is computed again if its worker dies.
            held = client.submit(_unpickled, pickle.dumps(function), pure=False)
            yield from _in_order(lambda argument: client.submit(_call_first, argument, held, pure=False), arguments)
    except LedeError:
        raise
    except Exception as error:  # Dask has no common base class, and passes on whatever a worker raises
        raise LedeError(f"the Dask cluster at {address} failed: {error}") from None
