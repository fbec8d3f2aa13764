"""How hard to work, and the loop that raises precision until the digits are reached."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

from rabound_exact.arithmetic import Context, Enclosure, Number, bits_for, working

Progress: TypeAlias = Callable[[float, float], None]

# Results aim this many times narrower than asked, which leaves room to round them outward for printing.
MARGIN = 2
_PRECISION_RAISES = 5


@dataclass(frozen=True)
class Effort:
    digits: int
    engine: str
    # On the clock of time.monotonic.
    deadline: float | None = None
    progress: Progress | None = None
    jobs: int = 1

    def expired(self) -> bool:
        return self.deadline is not None and time.monotonic() > self.deadline

    def halved(self) -> "Effort":
        """The same effort with half of the time left, for a search that must leave time to certify."""
        return (
            self if self.deadline is None else replace(self, deadline=(time.monotonic() + self.deadline) / 2)
        )

    def is_met_by(self, enclosure: Enclosure) -> bool:
        return enclosure.has_digits(self.digits, margin=MARGIN)

    def report(self, done: float, total: float) -> None:
        if self.progress is not None:
            self.progress(done, total)


def refined(compute: Callable[[Context], Number], effort: Effort) -> Enclosure:
    """Enclose a non-negative number, doubling the precision until it has its digits or the budget ends."""
    best, bits = Enclosure.between(0, float("inf")), bits_for(effort.digits)
    for _ in range(_PRECISION_RAISES + 1):
        with working(effort.engine, bits) as ctx:
            best = best.intersection(ctx.enclosure(compute(ctx)))
        if effort.is_met_by(best) or effort.expired():
            break
        bits *= 2
    return best
