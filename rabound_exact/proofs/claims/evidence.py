"""Steps that the ledger builds from the checker's and from the engine."""

from collections.abc import Callable
from dataclasses import dataclass

from rabound_exact.arithmetic import Enclosure
from rabound_exact.proofs.checker.outcome import (
    ENUMERATION,
    INTERVALS,
    PROVED,
    REFUTED,
    UNDECIDED,
    Outcome,
    together,
)
from rabound_exact.proofs.checker.steps import Step

CASES = "a complete list of cases"


@dataclass(frozen=True)
class Every(Step):
    """Several steps that make one claim."""

    steps: tuple[Step, ...]

    def decide(self) -> Outcome:
        outcomes = []
        for step in self.steps:
            outcomes.append(step.decide())
            if outcomes[-1].status == REFUTED:
                return outcomes[-1]
        if not outcomes:
            return Outcome(UNDECIDED, detail="there are no steps")
        return together(outcomes)


def every(*steps: Step) -> Every:
    return Every(steps)


@dataclass(frozen=True)
class Later(Step):
    """A step that takes time to set up, so that this counts against its budget."""

    build: Callable[[], Step]

    def decide(self) -> Outcome:
        return self.build().decide()


@dataclass(frozen=True)
class Given(Step):
    """A step whose set-up relies on a premise. Without the premise it shows nothing either way."""

    premise: Step
    step: Step

    def decide(self) -> Outcome:
        premise = self.premise.decide()
        if not premise:
            return Outcome(UNDECIDED, detail=f"a premise of the check is {premise.status}")
        return self.step.decide()


@dataclass(frozen=True)
class Complete(Step):
    """An enumeration whose cases are all that the claim is about."""

    enumeration: Step

    def decide(self) -> Outcome:
        outcome = self.enumeration.decide()
        return Outcome(PROVED, CASES, outcome.detail) if outcome else outcome


@dataclass(frozen=True)
class Guarded(Step):
    """A general proof, with an enumeration on actual sets to catch a mistake in how it was set up."""

    proof: Step
    guard: Step

    def decide(self) -> Outcome:
        guard = self.guard.decide()
        if not guard:
            return guard
        proof = self.proof.decide()
        if proof.status == REFUTED:
            # A failed induction is no counterexample.
            return Outcome(UNDECIDED, detail=f"a step of the general proof is {proof.summary}")
        if not proof:
            return guard
        return together([proof, Outcome(PROVED, proof.method, f"also tried on {guard.detail}")])


@dataclass(frozen=True)
class Certified(Step):
    """At one stated point, a value from the engine lies between `low` and `high`."""

    point: str
    value: Callable[[], Enclosure]
    low: str | None = None
    high: str | None = None
    digits: int = 7

    def decide(self) -> Outcome:
        value = self.value()
        low, high = (
            Enclosure.of(infinite if end is None else end)
            for end, infinite in ((self.low, -1e300), (self.high, 1e300))
        )
        detail = f"{self.point} is {value:.{self.digits}}"
        if value.is_below(low) or high.is_below(value):
            return Outcome(REFUTED, INTERVALS, detail)
        inside = low.upper <= value.lower and value.upper <= high.lower
        return Outcome(PROVED if inside else UNDECIDED, INTERVALS, detail)


def is_finite_check(outcome: Outcome) -> bool:
    """Whether it covers only a stated finite range."""
    return ENUMERATION in outcome.method
