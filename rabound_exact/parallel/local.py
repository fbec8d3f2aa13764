"""A pool of local processes.

Python's spawned processes begin by running the caller's script again, which fails without a `__main__` guard.
These workers run it only when a task needs something that it defines.
"""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import spawn
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

from rabound_exact.errors import InputError, MissingGuardError

_MAIN_LOCK = threading.Lock()
# In a worker: how to load the caller's script, until that is done.
_script: dict[str, Any] = {}
_loading_script = threading.Event()


class _ScriptlessProcess(SpawnProcess):
    def start(self) -> None:
        with _MAIN_LOCK:
            main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = main


class _WorkerContext(SpawnContext):
    """A fork would inherit Arb's precision lock in whatever state another thread left it."""

    Process = _ScriptlessProcess


def _script_of_caller() -> dict[str, Any]:
    """What `_start_worker` needs, to load the running script later."""
    if _loading_script.is_set():
        raise MissingGuardError(
            "the workers must import this script for what it defines, so put the call that has jobs under "
            '`if __name__ == "__main__":`'
        )
    with _MAIN_LOCK:
        return {key: value for key, value in spawn.get_preparation_data("").items() if "main_from" in key}


def _start_worker(script: dict[str, Any]) -> None:
    # Ctrl-C reaches the whole process group; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _script.update(script)

    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


class _TaskUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module == "__main__" and _script:
            _loading_script.set()
            try:
                spawn.prepare(_script)
            finally:
                _loading_script.clear()
            _script.clear()
        return super().find_class(module, name)


def _run_pickled(task: bytes) -> Any:
    function, args, kwargs = _TaskUnpickler(io.BytesIO(task)).load()
    return function(*args, **kwargs)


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
        return ProcessPoolExecutor(self._jobs, _WorkerContext(), _start_worker, (_script_of_caller(),))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        try:
            task = pickle.dumps((fn, args, kwargs))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"jobs needs work that can be sent to another process: {error}") from None
        with _interrupts_held():
            try:
                inner = self._pool.submit(_run_pickled, task)
            except BrokenExecutor:
                self.shutdown()
                self._pool = self._new_pool()
                inner = self._pool.submit(_run_pickled, task)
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
