"""Many checks at once, in order and in time, and their report for CI."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from rabound_exact.deadline import Deadline
from rabound_exact.parallel import executor_for
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.proofs.checker.outcome import UNDECIDED, Outcome
from rabound_exact.proofs.manuscript.judging import DEFINITION, NOT_READ
from rabound_exact.tables.junit import TestCase

_Check = Callable[[], Outcome]


def _in_time(deadline: Deadline, check: _Check) -> Outcome:
    with deadline.applied():
        return check()


def outcomes_of(checks: Sequence[_Check], deadline: Deadline, jobs: int) -> Iterator[Outcome]:
    """One for each check, also for those that the time cuts off."""
    count = 0
    with executor_for(min(jobs, len(checks)), None) as executor:
        for answer in run_in_order(partial(_in_time, deadline), checks, executor, deadline):
            count += 1
            yield Outcome(UNDECIDED, detail="its worker died") if isinstance(answer, Lost) else answer
    for _ in checks[count:]:
        yield Outcome(UNDECIDED, detail="the time limit ended")


def junit_case(name: str, outcome: Outcome, text: str) -> TestCase:
    case = TestCase("rabound.step", name, None, outcome.summary, f"{text}\n{outcome}", outcome.status)
    if outcome.status in (DEFINITION, NOT_READ):
        return case._replace(outcome="skipped")
    return case if outcome else case._replace(outcome="failure")
