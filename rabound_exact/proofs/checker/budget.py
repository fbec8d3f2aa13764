"""A time limit that holds even when SymPy does not return."""

import ctypes
import threading
from collections.abc import Callable

from rabound_exact.proofs.checker.outcome import UNDECIDED, Outcome


class _OutOfTime(BaseException):
    """Not an Exception, so that nothing on the way swallows it."""


def within(seconds: float, work: Callable[[], Outcome]) -> Outcome:
    answers: list[Outcome | Exception] = []

    def run() -> None:
        try:
            try:
                answers.append(work())
            except Exception as error:
                answers.append(error)
        except _OutOfTime:
            return

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    try:
        worker.join(seconds)
    finally:
        if worker.is_alive() and not answers:
            # Signals reach only the main thread; this stops any thread at its next line of Python.
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(worker.ident or 0), ctypes.py_object(_OutOfTime)
            )
    if not answers:
        return Outcome(UNDECIDED, detail=f"the budget of {seconds:g} s ended")
    if isinstance(answers[0], Exception):
        raise answers[0]
    return answers[0]
