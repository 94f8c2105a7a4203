"""Run tasks on threads until they are done, the time is up, or the user presses Ctrl-C.

A process cannot end before its threads do, so every task needs a way to stop. Compiled code reads
the flag `Workers.stop`. Python code runs in `Workers.interruptibly`.
"""

import ctypes
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

T = TypeVar("T")
# It is told the share of the work done, and the best cost per day so far.
Progress = Callable[[float, float], None]
# After a stop, annealing tasks get this long to hand in what they have reached.
_GRACE_SECONDS = 1.0
CTRL_C = "Ctrl-C"


class _Interrupted(BaseException):
    """Ends a task, as `KeyboardInterrupt` ends the main thread."""


class Workers:
    """A pool of threads with a deadline. `reason` says what stopped it early, if anything did."""

    def __init__(self, threads: int, time_limit: float) -> None:
        self.stop = np.zeros(1, np.bool_)
        self.reason: str | None = None
        self._pool = ThreadPoolExecutor(threads)
        self._deadline = time.monotonic() + time_limit
        self._interruptible: set[int] = set()
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        """Within the block Ctrl-C only stops the search, and after it no task is left running."""

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self.halt(CTRL_C if kind is KeyboardInterrupt else None)
        return kind is KeyboardInterrupt

    @property
    def notes(self) -> list[str]:
        stopped = f"The search was stopped by {self.reason}: this is the best schedule so far."
        return [stopped] if self.reason else []

    @property
    def details(self) -> dict[str, str]:
        return {"stopped_by": self.reason} if self.reason else {}

    def results(self, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        """Start the tasks now, and yield their results in order. A stop leaves some out."""
        return self._collect([] if self.reason else [self._pool.submit(task) for task in tasks])

    def interruptibly(self, task: Callable[[], T]) -> T:
        """Call a task so that `halt` ends it at whichever line of Python it has reached.

        The task must change nothing that outlives it. So this is not for Numba's compiler.
        """
        try:
            with self._lock:
                if self.stop[0]:
                    raise _Interrupted
                self._interruptible.add(threading.get_ident())
            return task()
        finally:
            with self._lock:
                self._interruptible.discard(threading.get_ident())

    def halt(self, reason: str | None = None) -> None:
        """Drop the waiting tasks, and end the running ones."""
        self.reason = self.reason or reason
        self._deadline = time.monotonic() + _GRACE_SECONDS
        self._pool.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self.stop[0] = True
            while self._interruptible:
                # Only Python's C interface can raise an exception in another thread.
                thread = ctypes.c_ulong(self._interruptible.pop())
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Interrupted))

    def _collect(self, futures: list[Future[T]]) -> Iterator[T]:
        for future in futures:
            self._wait(future)
            finished = future.done() and not future.cancelled()
            if finished and not isinstance(future.exception(), _Interrupted):
                yield future.result()

    def _wait(self, future: Future[T]) -> None:
        # Short waits, because a long one cannot be interrupted on every system.
        while not future.done() and not (self.reason and time.monotonic() > self._deadline):
            try:
                wait([future], timeout=0.05)
            except KeyboardInterrupt:
                self.halt(CTRL_C)
            if not self.reason and time.monotonic() > self._deadline:
                self.halt("the time limit")
