"""The worker processes of a local pool.

Python's spawned processes begin by running the caller's script again, which fails without a `__main__` guard.
These run it only when a task needs something that it defines.
"""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from multiprocessing import spawn
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

from rabound_exact.errors import MissingGuardError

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


class WorkerContext(SpawnContext):
    """A fork would inherit Arb's precision lock in whatever state another thread left it."""

    Process = _ScriptlessProcess


def script_of_caller() -> dict[str, Any]:
    """What `start_worker` needs, to load the running script later."""
    if _loading_script.is_set():
        raise MissingGuardError(
            "the workers must import this script for what it defines, so put the call that has jobs under "
            '`if __name__ == "__main__":`'
        )
    with _MAIN_LOCK:
        return {key: value for key, value in spawn.get_preparation_data("").items() if "main_from" in key}


def start_worker(script: dict[str, Any]) -> None:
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


def run_pickled(task: bytes) -> Any:
    function, args, kwargs = _TaskUnpickler(io.BytesIO(task)).load()
    return function(*args, **kwargs)
