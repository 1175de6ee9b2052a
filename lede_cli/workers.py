"""Runs one function over many arguments, here, on local cores or on a Dask cluster, keeping their order."""

from __future__ import annotations

import collections
import contextlib
import itertools
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from lede_cli.errors import LedeError
from lede_cli.optional import needs
from lede_cli.stack import allow_nesting

S = TypeVar("S")
T = TypeVar("T")
_ATTEMPTS = 3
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


def _one_thread() -> contextlib.AbstractContextManager[Any]:
    """From now on, or for a `with` block, unless the user chose a number. On small matrices, threads only wait."""
    if "OMP_NUM_THREADS" in os.environ or "OPENBLAS_NUM_THREADS" in os.environ:
        return contextlib.nullcontext()
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")


def _hold(function: Any) -> None:
    _one_thread()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _held[:] = [function]


def _call(argument: int) -> Any:
    allow_nesting()
    return _held[0](argument)


def _pool(jobs: int, held: Any) -> Any:
    from concurrent.futures import ProcessPoolExecutor

    return ProcessPoolExecutor(jobs, initializer=_hold, initargs=(held,))


def _killed() -> LedeError:
    import multiprocessing

    # Except after a fork, each worker starts by importing the caller's script.
    advice = 'In a Python script, put the work under `if __name__ == "__main__":`.'
    details = [] if multiprocessing.get_start_method() == "fork" else [advice]
    return LedeError("a worker process was killed; try fewer --jobs", None, details)


def _on_cores(function: Callable[[int], T], arguments: range, jobs: int) -> Iterator[T]:
    from concurrent.futures import BrokenExecutor

    pool = _pool(jobs, function)
    try:
        yield from _in_order(lambda argument: pool.submit(_call, argument), arguments)
    except BrokenExecutor:
        raise _killed() from None
    finally:
        pool.shutdown(cancel_futures=True)


class _Parcel:
    """An object on its way to a cluster. Each thread there unpacks its own copy, as it may not be safe to share."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._copies: dict[int, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self._data,)

    def opened(self) -> Any:
        import pickle
        import threading

        allow_nesting()
        if (thread := threading.get_ident()) not in self._copies:
            self._copies[thread] = pickle.loads(self._data)
        return self._copies[thread]


def _call_parcel(argument: int, parcel: _Parcel) -> Any:
    return parcel.opened()(argument)


@contextlib.contextmanager
def _cluster_errors(address: str) -> Iterator[None]:
    try:
        yield
    except LedeError:
        raise
    except Exception as error:  # Dask has no common base class, and passes on whatever a worker raises
        raise LedeError(f"the Dask cluster at {address} failed: {error}") from None


@contextlib.contextmanager
def _cluster(address: str, held: Any) -> Iterator[tuple[Any, Any]]:
    """A client, and the future of a parcel with `held`."""
    import pickle

    try:
        import distributed
    except ImportError:
        raise LedeError(f"--scheduler {needs('distributed')}") from None
    dask: Any = distributed
    with contextlib.ExitStack() as stack:
        with _cluster_errors(address):
            client = stack.enter_context(dask.Client(address, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=60)
            # A task, unlike scattered data, is computed again if its worker dies.
            parcel = client.submit(_Parcel, pickle.dumps(held), pure=False)
        yield client, parcel


def _on_cluster(function: Callable[[int], T], arguments: range, address: str) -> Iterator[T]:
    with _cluster(address, function) as (client, parcel), _cluster_errors(address):
        yield from _in_order(lambda argument: client.submit(_call_parcel, argument, parcel, pure=False), arguments)


def _apply(function: Callable[[Any, Any], T], task: Any) -> T:
    allow_nesting()
    return function(_held[0], task)


def _apply_packed(packed: bytes, parcel: _Parcel) -> Any:
    import pickle

    function, task = pickle.loads(packed)
    return function(parcel.opened(), task)


class Crew:
    """Workers that each hold a copy of one object, and stay for many rounds of tasks. Use it in a `with` block.

    The tasks of a lost worker are done again, so a result must depend only on its task and the held object.
    """

    def __init__(self, held: Any, jobs: int, scheduler: str | None) -> None:
        self._held, self._scheduler = held, scheduler
        self._jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self._pool: Any = None
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Crew:
        if self._scheduler:
            self._client, self._parcel = self._stack.enter_context(_cluster(self._scheduler, self._held))
        self._stack.enter_context(_one_thread())
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self._dismiss(wait=failure is None)
        self._stack.close()

    def _dismiss(self, wait: bool) -> None:
        if self._pool:
            self._pool.shutdown(wait, cancel_futures=True)
        self._pool = None

    def map(self, function: Callable[[Any, S], T], tasks: Sequence[S]) -> Iterator[T]:
        """function(held, task) for each task, in order."""
        if self._scheduler:
            return self._on_cluster(function, tasks, self._scheduler)
        if self._jobs > 1 and len(tasks) > 1:
            return self._on_cores(function, tasks)
        return (function(self._held, task) for task in tasks)

    def _on_cores(self, function: Callable[[Any, S], T], tasks: Sequence[S]) -> Iterator[T]:
        from concurrent.futures import BrokenExecutor

        done = 0
        for _ in range(_ATTEMPTS):
            self._pool = self._pool or _pool(self._jobs, self._held)
            try:
                for future in [self._pool.submit(_apply, function, task) for task in tasks[done:]]:
                    yield future.result()
                    done += 1
                return
            except BrokenExecutor:
                self._dismiss(wait=True)
        raise _killed()

    def _on_cluster(self, function: Callable[[Any, S], T], tasks: Sequence[S], address: str) -> Iterator[T]:
        import pickle

        with _cluster_errors(address):
            # As bytes, since Dask would look inside a tuple for tasks of its own.
            packed = [pickle.dumps((function, task)) for task in tasks]
            for future in [self._client.submit(_apply_packed, each, self._parcel, pure=False) for each in packed]:
                yield future.result()
