"""What one check may spend and remember.

Its stages are bounded by work, so a busy machine finds the same proof. The time limit only ends the whole
check, and holds even when SymPy does not return.
"""

import ctypes
import functools
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from rabound_exact.deadline import NO_LIMIT, Deadline, Overrun
from rabound_exact.proofs.checker.outcome import UNDECIDED, Outcome

# Work that watches the clock gets this long to write its report before it is stopped from outside.
_GRACE_SECONDS = 0.4
_STOPS, _STOP_SECONDS = 4, 0.02
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Stopped(BaseException):
    """Raised in a worker that has not watched the clock."""


class _Workspace(threading.local):
    def __init__(self) -> None:
        self.deadline = NO_LIMIT
        self.seconds = NO_LIMIT.seconds()
        self.memory: dict[Any, dict[Any, Any]] = defaultdict(dict)
        self.is_sampling = True
        self.ticks = 0


_workspace = _Workspace()


def work_done() -> int:
    """A measure of work that is the same on every machine."""
    return _workspace.ticks


def add_work(amount: int) -> None:
    _workspace.ticks += amount


def tick(amount: int = 1) -> None:
    """Count some work, and look at the clock."""
    add_work(amount)
    if _workspace.deadline.expired():
        raise Overrun


def deadline_of_check() -> Deadline:
    return _workspace.deadline


def budget_ended() -> str:
    return f"the budget of {_workspace.seconds:g} s ended"


def is_sampling() -> bool:
    return _workspace.is_sampling


@contextmanager
def workspace(*, sampling: bool = True) -> Iterator[None]:
    """A fresh memory. Without `sampling`, no point refutes a step or spares the search a false lead."""
    before = _workspace.memory, _workspace.is_sampling
    _workspace.memory, _workspace.is_sampling = defaultdict(dict), sampling
    try:
        yield
    finally:
        _workspace.memory, _workspace.is_sampling = before


def remembered(function: _Function) -> _Function:
    """Cache for the length of one check, and watch the clock whenever there is new work."""

    @functools.wraps(function)
    def cached(*arguments: Any) -> Any:
        known = _workspace.memory[function]
        if arguments not in known:
            tick()
            known[arguments] = function(*arguments)
        return known[arguments]

    return cast(_Function, cached)


class _QuietHook:
    """Python prints a traceback for an exception that a finaliser swallows. This leaves out our own."""

    def __init__(self) -> None:
        self._report = sys.unraisablehook

    def __call__(self, lost: Any) -> None:
        if lost.exc_type is not _Stopped:
            self._report(lost)


def _stop(worker: threading.Thread) -> None:
    """Signals reach only the main thread; this stops any thread at its next line of Python."""
    if not isinstance(sys.unraisablehook, _QuietHook):
        sys.unraisablehook = _QuietHook()
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker.ident or 0), ctypes.py_object(_Stopped))


def run_until(deadline: Deadline, work: Callable[[], _Result]) -> _Result | None:
    """Its result or its exception; None if it had to be stopped, or gave up, for want of time."""
    results: list[_Result] = []
    errors: list[Exception] = []
    stops: list[bool] = []

    def run() -> None:
        try:
            try:
                results.append(work())
            except Exception as error:
                errors.append(error)
        except (Overrun, _Stopped):
            stops.append(True)

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    try:
        while worker.is_alive() and not deadline.expired():
            worker.join(deadline.left())
    finally:
        # A stop that lands in a finaliser is lost, so it is repeated.
        for _ in range(_STOPS):
            if results or errors or stops or not worker.is_alive():
                break
            _stop(worker)
            worker.join(_STOP_SECONDS)
    if errors:
        raise errors[0]
    return results[0] if results else None


def within(seconds: float, work: Callable[[], Outcome]) -> Outcome:
    outer = _workspace.deadline.or_sooner(Deadline.current())
    deadline = outer.within(seconds)
    allowed = round(max(outer.seconds(), 0), 1) if deadline is outer else seconds

    def watched() -> Outcome:
        _workspace.deadline, _workspace.seconds = deadline, allowed
        return work()

    outcome = run_until(deadline.shifted(_GRACE_SECONDS), watched)
    return Outcome(UNDECIDED, detail=f"the budget of {allowed:g} s ended") if outcome is None else outcome
