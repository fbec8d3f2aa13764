"""A pool of local processes."""

import pickle
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from rabound_exact.errors import InputError
from rabound_exact.parallel.workers import WorkerContext, run_pickled, script_of_caller, start_worker


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker started meanwhile inherits the hold, so Ctrl-C cannot hit it before it ignores Ctrl-C."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _pass_on(outer: Future[Any], inner: Future[Any]) -> None:
    if (error := inner.exception()) is None:
        outer.set_result(inner.result())
    else:
        outer.set_exception(error)


class LocalProcesses(Executor):
    """A process pool that renews itself after a worker's death, and stops without waiting."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._jobs, WorkerContext(), start_worker, (script_of_caller(),))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        try:
            task = pickle.dumps((fn, args, kwargs))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"jobs needs work that can be sent to another process: {error}") from None
        with _interrupts_held():
            try:
                inner = self._pool.submit(run_pickled, task)
            except BrokenExecutor:
                self.shutdown()
                self._pool = self._new_pool()
                inner = self._pool.submit(run_pickled, task)
        # Python 3.11's pool prints a traceback if it breaks while holding a cancelled future,
        # so callers get one that cannot be cancelled.
        outer: Future[Any] = Future()
        outer.set_running_or_notify_cancel()
        inner.add_done_callback(partial(_pass_on, outer))
        return outer

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        # Before Python 3.14 the pool has no public way to stop running tasks.
        for process in list((self._pool._processes or {}).values()):
            process.kill()
        self._pool.shutdown(wait=True)
