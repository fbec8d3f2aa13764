"""A time limit that long work looks at as it goes."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.exact import parse_exact, shown

_CURRENT: ContextVar[float | None] = ContextVar("deadline", default=None)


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
        """`time_limit` seconds from now, as a user gave them, or None."""
        return cls(None if time_limit is None else time.monotonic() + float(parse_time_limit(time_limit)))

    @classmethod
    def current(cls) -> "Deadline":
        """The earliest deadline that a caller has `applied`, for work too deep to be handed one."""
        return cls(_CURRENT.get())

    @contextmanager
    def applied(self) -> Iterator["Deadline"]:
        token = _CURRENT.set(min((at for at in (self.at, _CURRENT.get()) if at is not None), default=None))
        try:
            yield self
        finally:
            _CURRENT.reset(token)

    def expired(self) -> bool:
        return self.at is not None and time.monotonic() > self.at

    def left(self) -> float | None:
        """The seconds left, always positive so that they can be passed on as a `time_limit`."""
        return None if self.at is None else max(self.at - time.monotonic(), 1e-3)

    def check(self, doing: str) -> None:
        if self.expired():
            raise OutOfTimeError(f"the time limit ran out while {doing}")
