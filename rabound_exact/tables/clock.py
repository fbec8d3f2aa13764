"""A deadline for reading, which the readers' long loops look at."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from rabound_exact.errors import UndecidedError

_Item = TypeVar("_Item")
_DEADLINE: ContextVar[float | None] = ContextVar("deadline", default=None)
_BATCH = 2000
# A small file is read whole however short the limit, so that its faults are still reported.
_GRACE_SECONDS = 0.25


@contextmanager
def reading_until(deadline: float | None, source: str) -> Iterator[None]:
    """`deadline` is a value of time.monotonic."""
    if deadline is None:
        yield
        return
    token = _DEADLINE.set(max(deadline, time.monotonic() + _GRACE_SECONDS))
    try:
        yield
    except OutOfTime:
        raise UndecidedError(f"{source}: the time limit ended while it was being read") from None
    finally:
        _DEADLINE.reset(token)


class OutOfTime(BaseException):
    """Not an Exception, so that no reader takes it for a damaged file."""


def check_time() -> None:
    if (deadline := _DEADLINE.get()) is not None and time.monotonic() > deadline:
        raise OutOfTime


def paced(items: Iterable[_Item]) -> Iterator[_Item]:
    """The items, with a look at the clock after every few thousand."""
    for count, item in enumerate(items, 1):
        if not count % _BATCH:
            check_time()
        yield item
