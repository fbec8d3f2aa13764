"""Running tasks in order, on any executor, through the death of workers."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar
from weakref import WeakSet

from rabound_exact.deadline import NO_LIMIT, Deadline
from rabound_exact.errors import MissingGuardError, RaboundWarning, RoundingModeError, UndecidedError
from rabound_exact.parallel.cluster import has_lost_every_worker

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")

# Bounds the memory, and the work that an interruption wastes.
_IN_FLIGHT = 128
_LONE_ATTEMPTS = 2
# A cluster gets this long to replace its last worker, and is then not waited for again.
_LOOK_SECONDS, _LOOKS_FOR_WORKERS = 1.0, 15
_DESERTED: WeakSet[Executor] = WeakSet()


@dataclass(frozen=True)
class Lost:
    """Stands in for the answer to a task that failed each time, also when it ran alone."""

    reason: str


def _is_lost(future: Future[Any]) -> bool:
    if future.cancelled():
        # That is the cluster's trouble and not the task's, so nothing may be recorded against the task.
        raise UndecidedError("the executor cancelled the work; what is finished has been kept")
    if isinstance(error := future.exception(), MissingGuardError | RoundingModeError):
        raise error from None
    return error is not None


class _StopError(Exception):
    """No more answers will come: the time is up, or the workers are gone."""


def _wait_for(futures: list[Future[Any]], executor: Executor, deadline: Deadline) -> None:
    looks_in_vain = 0
    while wait(futures, deadline.within(_LOOK_SECONDS).left()).not_done:
        if deadline.expired():
            raise _StopError
        looks_in_vain = looks_in_vain + 1 if has_lost_every_worker(executor) else 0
        if looks_in_vain > _LOOKS_FOR_WORKERS:
            _DESERTED.add(executor)
            message = "every Dask worker is gone, so the work stops here; what is finished has been kept"
            warnings.warn(message, RaboundWarning, stacklevel=2)
            raise _StopError


def _alone(submit: Callable[[], Future[_Answer]], executor: Executor, deadline: Deadline) -> _Answer | Lost:
    for _ in range(_LONE_ATTEMPTS):
        _wait_for([future := submit()], executor, deadline)
        if not _is_lost(future):
            return future.result()
    return Lost(type(future.exception()).__name__)


def _on_executor(
    function: Callable[[_Task], _Answer], waiting: Iterator[_Task], executor: Executor, deadline: Deadline
) -> Iterator[_Answer | Lost]:
    running: deque[tuple[_Task, Future[_Answer]]] = deque()
    try:
        while True:
            for task in islice(waiting, _IN_FLIGHT - len(running)):
                running.append((task, executor.submit(function, task)))
            if not running:
                return
            _wait_for([running[0][1]], executor, deadline)
            task, future = running.popleft()
            if not _is_lost(future):
                yield future.result()
                continue
            # One death fails every task in a local pool, so the culprit shows only when a task runs alone.
            _wait_for([other for _, other in running], executor, deadline)
            yield _alone(partial(executor.submit, function, task), executor, deadline)
            for index, (task, future) in enumerate(list(running)):
                if _is_lost(future):
                    running[index] = task, executor.submit(function, task)
    finally:
        for _, future in running:
            future.cancel()


def run_in_order(
    function: Callable[[_Task], _Answer],
    tasks: Iterable[_Task],
    executor: Executor | None,
    deadline: Deadline = NO_LIMIT,
) -> Iterator[_Answer | Lost]:
    """Yield each task's answer, in order, until the tasks or the time run out, or every worker is gone."""
    if executor is None:
        for task in tasks:
            if deadline.expired():
                return
            yield function(task)
    elif executor not in _DESERTED or not has_lost_every_worker(executor):
        with suppress(_StopError):
            yield from _on_executor(function, iter(tasks), executor, deadline)
