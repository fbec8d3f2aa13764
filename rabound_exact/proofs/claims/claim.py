"""A claim, and the statuses that it can have."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict, TypeVar

from rabound_exact.proofs.checker.steps import Step
from rabound_exact.proofs.claims.evidence import Certified as Certified
from rabound_exact.proofs.claims.evidence import Every as Every

HOLDS = "holds"
HOLDS_UP_TO = "holds up to"
APPROXIMATE = "holds approximately"
MISPRINT = "misprint"
UNSTATED = "unstated condition"
AMBIGUOUS = "ambiguous"
NOT_REPRODUCED = "not reproduced"
GAP = "gap"
FALSE = "false as stated"
UNCHECKABLE = "not machine-checkable"

MEANINGS = {
    HOLDS: "It is proved, as we read it.",
    HOLDS_UP_TO: "It is checked on every case of a stated finite range, and on no other.",
    APPROXIMATE: "A rounded figure of the text is near the plotted points. Our reading says how near.",
    MISPRINT: "A slip of the pen. What was meant is plain, and is proved where it is a formula.",
    UNSTATED: "The paper leaves a range or a condition unsaid. It is needed, and with it the claim stands.",
    AMBIGUOUS: "The words allow more than one result. Nothing in them is false.",
    NOT_REPRODUCED: "We do not get the plotted number from the text. The cause may be on our side.",
    GAP: "A step of a proof is refuted, and its conclusion is not.",
    FALSE: "What the paper itself states has a counterexample.",
    UNCHECKABLE: "Nothing here tests it.",
}
HOLDING = (HOLDS, HOLDS_UP_TO, APPROXIMATE)


@dataclass(frozen=True)
class Claim:
    id: str
    place: str
    # What the source states, and nothing that we add to it.
    printed: str
    # Our reading of it, as something to check.
    step: Step | None
    correction: str = ""
    corrected: Step | None = None
    effect: str = "None."
    # What the errata page says. The checks decide whether a claim holds; this names the kind of a failure.
    documented: str = HOLDS
    # Whether a failure is a misprint, or a gap. Each follows from `documented` if that says so.
    is_slip: bool = False
    is_proof_step: bool = False
    # What `step` checks, in words, with whatever we assume or supply.
    reading: str = ""
    # For a claim that holds: the same check on a nearby false statement, which it must refute.
    false_variant: Step | None = None
    # The range of an enumeration, in short.
    up_to: str = ""
    # For a slip that no computation can show: what the source has there.
    seen: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_slip", self.is_slip or self.documented == MISPRINT)
        object.__setattr__(self, "is_proof_step", self.is_proof_step or self.documented == GAP)


class _Checks(TypedDict):
    step: Step
    false_variant: Step


_Statement = TypeVar("_Statement")


def checked(check: Callable[[_Statement], Step], statement: _Statement, *, but_not: _Statement) -> _Checks:
    """A claim's step and its false variant, made by one function so that they cannot drift apart."""
    return {"step": check(statement), "false_variant": check(but_not)}
