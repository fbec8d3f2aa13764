"""A claimed value, the judgement on it, and both in words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rabound_exact.arithmetic import Enclosure
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.errors import InputError
from rabound_exact.names import Scale
from rabound_exact.quantities import QUANTITIES


@dataclass(frozen=True)
class Claim:
    """Somebody says that the quantity has this value. `row` is where they say it."""

    quantity: str
    parameters: Mapping[str, Any]
    value: Any
    scale: Scale = "linear"
    row: int = 0


@dataclass(frozen=True, repr=False)
class Judgement:
    claim: Claim
    enclosure: Enclosure
    verdict: Verdict
    passes: bool
    # An estimate of (value - truth) / |truth|.
    error: float
    # Where the claim gave no P', the fraction that a search chose.
    chosen_fraction: str | None = None

    def __repr__(self) -> str:
        return f"{describe(self)}\n  at {where(self.claim.parameters)}"


class ClaimError(InputError):
    """A claim's parameters are impossible."""

    def __init__(self, claim: Claim, cause: InputError) -> None:
        super().__init__(f"row {claim.row}, {claim.quantity}: {cause}" if claim.row else str(cause))


def printable(text: object, limit: int = 200) -> str:
    """Users' text with control characters spelled out, so that it cannot drive a terminal or break XML."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text)[:limit])


def where(parameters: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={printable(value, 40)}" for name, value in parameters.items())


def severity(judgement: Judgement) -> tuple[bool, int, float]:
    """Failures first; among them invalid values, then the unsafe side; then by the size of the error."""
    safe_side = QUANTITIES[judgement.claim.quantity].safe_side
    ranks = {Verdict.INVALID: 5, Verdict.UNDECIDED: 2, Verdict.UNDERFLOW: 1, Verdict.AGREES: 0}
    rank = ranks.get(judgement.verdict, 3 if judgement.verdict == safe_side else 4)
    error = judgement.error
    size = 0.0 if math.isnan(error) else math.inf if error <= -1 else abs(math.log1p(error))
    return not judgement.passes, rank, size


def describe(judgement: Judgement) -> str:
    claim = judgement.claim
    name = claim.quantity if claim.scale == "linear" else f"{claim.scale} {claim.quantity}"
    value = "(empty)" if claim.value is None else printable(claim.value, 40)
    phrases = {Verdict.AGREES: "agrees", Verdict.UNDERFLOW: "underflows"}
    text = f"{name} = {value} {phrases.get(judgement.verdict, f'is {judgement.verdict}')}"
    if judgement.enclosure.is_finite:
        text += f"; true {claim.quantity} = {judgement.enclosure.certified_text(17)}"
    if judgement.verdict in (Verdict.ABOVE, Verdict.BELOW):
        text += f" (off by {judgement.error:+.2g} of it)"
    return text
