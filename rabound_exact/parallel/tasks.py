"""Running tasks in order, on any executor, through the death of workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from rabound_exact.deadline import NO_LIMIT, Deadline
from rabound_exact.errors import MissingGuardError, UndecidedError

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")

# Bounds the memory, and the work that an interruption wastes.
_IN_FLIGHT = 128
_LONE_ATTEMPTS = 2


@dataclass(frozen=True)
class Lost:
    """Stands in for the answer to a task that failed each time, also when it ran alone."""

    reason: str


def _is_lost(future: Future[Any]) -> bool:
    if future.cancelled():
        # That is the cluster's trouble and not the task's, so nothing may be recorded against the task.
        raise UndecidedError("the executor cancelled the work; what is finished has been kept")
    if isinstance(error := future.exception(), MissingGuardError):
        raise error from None
    return error is not None


def run_in_order(
    function: Callable[[_Task], _Answer],
    tasks: Iterable[_Task],
    executor: Executor | None,
    deadline: Deadline = NO_LIMIT,
) -> Iterator[_Answer | Lost]:
    """Yield each task's answer, in order, until the tasks or the time run out."""
    waiting = iter(tasks)
    if executor is None:
        for task in waiting:
            if deadline.expired():
                return
            yield function(task)
        return

    running: deque[tuple[_Task, Future[_Answer]]] = deque()
    try:
        while True:
            for task in islice(waiting, _IN_FLIGHT - len(running)):
                running.append((task, executor.submit(function, task)))
            if not running or not wait([running[0][1]], deadline.left()).done:
                return
            task, future = running.popleft()
            if not _is_lost(future):
                yield future.result()
                continue
            # One death fails every task in a local pool, so the culprit shows only when a task runs alone.
            wait([other for _, other in running], deadline.left())
            for _ in range(_LONE_ATTEMPTS):
                future = executor.submit(function, task)
                if not wait([future], deadline.left()).done:
                    return
                if not _is_lost(future):
                    break
            yield Lost(type(future.exception()).__name__) if _is_lost(future) else future.result()
            for index, (task, future) in enumerate(list(running)):
                if future.done() and _is_lost(future):
                    running[index] = task, executor.submit(function, task)
    finally:
        for _, future in running:
            future.cancel()
