"""Executors for local processes and for a Dask cluster."""

import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from rabound_exact.errors import InputError
from rabound_exact.workers import WorkerContext, run_pickled, script_of_caller, start_worker

_CONNECT_SECONDS = 5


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


def _await_a_worker(client: Any, address: str) -> None:
    if client.nthreads():
        return
    print(f"The scheduler has no workers yet; waiting {_CONNECT_SECONDS} s for one.", file=sys.stderr)
    try:
        # A task, so that a cluster that scales with its load starts a worker.
        client.submit(int, pure=False).result(timeout=_CONNECT_SECONDS)
    except TimeoutError:
        if not client.nthreads():
            raise InputError(
                f"the scheduler at {address!r} has no workers: start one with  dask worker {address}"
            ) from None


@contextmanager
def _dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: install the extra with  pip install ".[dask]"') from None
    connect: Any = Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address!r}: {error}") from None
    try:
        _await_a_worker(client, address)
        yield client.get_executor(pure=False)
    finally:
        client.close()


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    """The executor that the options ask for, or None for work in this process."""
    if scheduler is not None:
        if jobs not in (None, 1):
            raise InputError("give either jobs or scheduler, not both")
        with _dask_executor(scheduler) as executor:
            yield executor
    elif jobs in (None, 1):
        yield None
    else:
        assert jobs is not None
        with LocalProcesses(jobs) as executor:
            yield executor
