"""The one time limit. Long work looks at a `Deadline` as it goes, and returns what it has."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from typing import Any, TypeVar

from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.exact import parse_exact, shown

_Item = TypeVar("_Item")
_ITEMS_PER_LOOK = 2000
# A small file is read whole however short the limit, so that its faults are still reported.
_LEAST_READING_SECONDS = 0.25

# Every deadline reads this clock, so a test can put its own here.
now = time.monotonic


class Overrun(BaseException):
    """Unwinds work that cannot stop by itself. Like Ctrl-C it is no Exception, so nothing swallows it.

    Whoever arranges for it to be raised also catches it: callers see an answer or `OutOfTimeError`.
    """


def parse_time_limit(value: Any) -> Fraction:
    seconds = parse_exact(value, "time_limit")
    if not 0 < seconds <= 10**9:
        raise InputError(f"time_limit must be a positive number of seconds, at most 1e9, not {shown(value)}")
    return seconds


@dataclass(frozen=True)
class Deadline:
    """The moment `at`, on the clock of time.monotonic. None is no limit."""

    at: float | None = None

    @classmethod
    def after(cls, time_limit: Any) -> "Deadline":
        """`time_limit` seconds from now, as a user gave them or None, and never past the `current` one."""
        if time_limit is None:
            return cls.current()
        return cls.current().within(float(parse_time_limit(time_limit)))

    @classmethod
    def of(cls, moment: "Deadline | float | None") -> "Deadline":
        """For public arguments, which also take a value of time.monotonic."""
        return moment if isinstance(moment, Deadline) else cls(moment)

    @staticmethod
    def current() -> "Deadline":
        """The earliest deadline that a caller has `applied`, for work too deep to be handed one."""
        return _CURRENT.get()

    @contextmanager
    def applied(self) -> Iterator["Deadline"]:
        token = _CURRENT.set(self.or_sooner(_CURRENT.get()))
        try:
            yield self
        finally:
            _CURRENT.reset(token)

    @property
    def is_set(self) -> bool:
        return self.at is not None

    def or_sooner(self, other: "Deadline") -> "Deadline":
        return other if self.at is None or (other.at is not None and other.at < self.at) else self

    def within(self, seconds: float) -> "Deadline":
        """This deadline, or `seconds` from now if that is sooner."""
        return self.or_sooner(Deadline(now() + seconds)) if seconds < math.inf else self

    def share(self, fraction: float) -> "Deadline":
        """The moment at which `fraction` of the time left is spent."""
        return self.within(fraction * self.seconds())

    def shifted(self, seconds: float) -> "Deadline":
        return self if self.at is None else Deadline(self.at + seconds)

    def seconds(self) -> float:
        """The seconds left: negative once it has passed, and infinite with no limit."""
        return math.inf if self.at is None else self.at - now()

    def left(self) -> float | None:
        """The seconds left as a `time_limit` or a timeout: always positive, and None with no limit."""
        return None if self.at is None else max(self.seconds(), 1e-3)

    def expired(self) -> bool:
        return self.at is not None and now() > self.at

    def check(self, doing: str) -> None:
        if self.expired():
            raise OutOfTimeError(f"the time limit ran out while {doing}")


NO_LIMIT = Deadline()
_CURRENT: ContextVar[Deadline] = ContextVar("deadline", default=NO_LIMIT)


_reports: list[object] = []


@contextmanager
def reporting() -> Iterator[None]:
    """The block only hands over what is already found, so no `Overrun` is raised in it, however late."""
    _reports.append(None)
    try:
        yield
    finally:
        _reports.pop()


def is_reporting() -> bool:
    return bool(_reports)


def reading_until(moment: Deadline | float | None) -> AbstractContextManager[Deadline]:
    """Apply the deadline that `check_time` and `paced` look at."""
    deadline = Deadline.of(moment)
    if deadline.seconds() < _LEAST_READING_SECONDS:
        deadline = NO_LIMIT.within(_LEAST_READING_SECONDS)
    return deadline.applied()


def check_time() -> None:
    Deadline.current().check("reading the input")


def paced(items: Iterable[_Item]) -> Iterator[_Item]:
    """The items being read, with a look at the clock after every few thousand."""
    return chain.from_iterable(_runs(iter(items)))


def _runs(items: Iterator[_Item]) -> Iterator[Iterable[_Item]]:
    """No item is taken early, and those within a run pass without a step of Python."""
    yield islice(items, _ITEMS_PER_LOOK - 1)
    for first in items:
        check_time()
        yield chain([first], islice(items, _ITEMS_PER_LOOK - 1))
