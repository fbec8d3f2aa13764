"""A claim of the paper, and the steps that test it."""

from collections.abc import Callable
from dataclasses import dataclass

from rabound_exact.arithmetic import Enclosure
from rabound_exact.proofs.checker import outcome as kinds
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.steps import Step

HOLDS, MISPRINT, FALSE, GAP, UNCHECKABLE = (
    "holds",
    "misprint",
    "false as stated",
    "gap",
    "not machine-checkable",
)


@dataclass(frozen=True)
class Claim:
    id: str
    place: str
    printed: str
    # The printed statement, as something to check.
    step: Step | None
    correction: str = ""
    corrected: Step | None = None
    effect: str = "None."
    # What the errata page says. It decides the exit status, never the status.
    documented: str = HOLDS
    # Whether the correction only mends the typesetting, and whether a failure leaves the conclusion open.
    is_slip: bool = False
    is_proof_step: bool = False


@dataclass(frozen=True)
class Every(Step):
    """Several steps that make one claim."""

    steps: tuple[Step, ...]

    def decide(self) -> Outcome:
        outcomes = [step.decide() for step in self.steps]
        for status in (REFUTED, UNDECIDED):
            for outcome in (outcome for outcome in outcomes if outcome.status == status):
                return outcome
        details = dict.fromkeys(outcome.detail for outcome in outcomes if outcome.detail)
        return Outcome(
            PROVED, " and ".join(dict.fromkeys(each.method for each in outcomes)), "; ".join(details)
        )


@dataclass(frozen=True)
class Certified(Step):
    """At one stated point, a value from the engine lies between `low` and `high`."""

    point: str
    value: Callable[[], Enclosure]
    low: str | None = None
    high: str | None = None

    def decide(self) -> Outcome:
        value = self.value()
        low, high = (
            Enclosure.of(infinite if end is None else end)
            for end, infinite in ((self.low, -1e300), (self.high, 1e300))
        )
        detail = f"{self.point} is {value:.7}"
        if value.is_below(low) or high.is_below(value):
            return Outcome(REFUTED, kinds.INTERVALS, detail)
        inside = low.upper <= value.lower and value.upper <= high.lower
        return Outcome(PROVED if inside else UNDECIDED, kinds.INTERVALS, detail)
