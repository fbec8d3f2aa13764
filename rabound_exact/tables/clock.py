"""The deadline for reading, which the readers' long loops look at."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from rabound_exact.deadline import Deadline

_Item = TypeVar("_Item")
_BATCH = 2000
# A small file is read whole however short the limit, so that its faults are still reported.
_GRACE_SECONDS = 0.25


@contextmanager
def reading_until(deadline: float | None) -> Iterator[None]:
    """`deadline` is a value of time.monotonic."""
    with Deadline(None if deadline is None else max(deadline, time.monotonic() + _GRACE_SECONDS)).applied():
        yield


def check_time() -> None:
    Deadline.current().check("reading the table")


def paced(items: Iterable[_Item]) -> Iterator[_Item]:
    """The items, with a look at the clock after every few thousand."""
    for count, item in enumerate(items, 1):
        if not count % _BATCH:
            check_time()
        yield item
