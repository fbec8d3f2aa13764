"""Ending a command that has run past its --time-limit without noticing.

Commands watch the clock themselves, and return what they have. This is for a single step that is too long.
"""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rabound_exact.deadline import Deadline, Overrun, is_reporting

_GRACE_SECONDS = 1.5
_LOOK_SECONDS = 0.1
# A process that uses less of a look's time than this is waiting, not queueing for a busy processor.
_IDLE_SHARE = 0.01


def _watch(deadline: Deadline, done: threading.Event, main: int) -> None:
    """The grace is spent by working or by waiting, but not by a loaded machine or by reporting."""
    if done.wait(deadline.left()):
        return
    spent = 0.0
    while True:
        before = time.process_time()
        if done.wait(_LOOK_SECONDS):
            return
        if is_reporting():
            continue
        worked = time.process_time() - before
        spent += _LOOK_SECONDS if worked < _IDLE_SHARE * _LOOK_SECONDS else worked
        if spent >= _GRACE_SECONDS:
            signal.pthread_kill(main, signal.SIGUSR1)


@contextmanager
def backstop(deadline: Deadline) -> Iterator[None]:
    """Raise `Overrun` in the block if it lasts much longer than the deadline allows."""
    can_signal = hasattr(signal, "pthread_kill") and threading.current_thread() is threading.main_thread()
    if not deadline.is_set or not can_signal:
        yield
        return
    done, is_armed = threading.Event(), True

    def interrupt(*_: object) -> None:
        # Once only, so that the command can clean up, and report what it has.
        nonlocal is_armed
        if is_armed and not is_reporting():
            is_armed = False
            raise Overrun

    before = signal.signal(signal.SIGUSR1, interrupt)
    watcher = threading.Thread(target=_watch, args=(deadline, done, threading.get_ident()), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_armed = False
        done.set()
        watcher.join()
        signal.signal(signal.SIGUSR1, before)
