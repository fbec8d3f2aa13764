"""How hard to work, and the loop that raises precision until the digits are reached."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from rabound_exact.arithmetic import Context, Enclosure, Number, bits_for, working
from rabound_exact.deadline import NO_LIMIT, Deadline
from rabound_exact.errors import OutOfTimeError
from rabound_exact.progress import Progress

# Results aim this many times narrower than asked, which leaves room to round them outward for printing.
MARGIN = 2
_PRECISION_RAISES = 5
# Under a deadline a coarse pass comes first, and a pass may run this long past it.
_COARSE_DIGITS = 30
_GRACE_SECONDS = 0.7


@dataclass(frozen=True)
class Effort:
    digits: int
    engine: str
    deadline: Deadline = NO_LIMIT
    progress: Progress | None = None
    jobs: int = 1

    def expired(self) -> bool:
        return self.deadline.expired()

    def halved(self) -> "Effort":
        """The same effort with half of the time left, for a search that must leave time to certify."""
        return replace(self, deadline=self.deadline.share(0.5))

    def is_met_by(self, enclosure: Enclosure) -> bool:
        return enclosure.has_digits(self.digits, margin=MARGIN)

    def report(self, done: float, total: float) -> None:
        if self.progress is not None:
            self.progress(done, total)


def refined(compute: Callable[[Context], Number], effort: Effort) -> Enclosure:
    """Enclose a non-negative number, doubling the precision until it has its digits or the budget ends."""
    best = Enclosure.between(0, float("inf"))
    plan = [bits_for(effort.digits) << raises for raises in range(_PRECISION_RAISES + 1)]
    if effort.deadline.is_set and effort.digits > _COARSE_DIGITS:
        plan.insert(0, bits_for(_COARSE_DIGITS))
    for bits in plan:
        with working(effort.engine, bits) as ctx:
            if effort.deadline.is_set:
                ctx.abandon_after = effort.deadline.shifted(_GRACE_SECONDS)
            with suppress(OutOfTimeError):
                best = best.intersection(ctx.enclosure(compute(ctx)))
        if effort.is_met_by(best) or effort.expired():
            break
    return best
