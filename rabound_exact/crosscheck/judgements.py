"""A claimed value, the judgement on it, and both in words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from rabound_exact.api.columns.names import Scale
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.arithmetic import Enclosure
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.errors import InputError
from rabound_exact.tables.table import printable

# The Eb/N0 that a target requires. It is found by a search, so the registry of formulas does not have it.
REQUIRED = "ebn0_db"
_SEARCHED = ("power_fraction", "penalty", "threshold")
# A required Eb/N0 may be stated as the power P.
Axis = Literal["snr", "snr_db"]


@dataclass(frozen=True)
class Claim:
    """Somebody says that the quantity has this value. `row` is where they say it."""

    quantity: str
    parameters: Mapping[str, Any]
    value: Any
    scale: Scale | Axis = "linear"
    row: int = 0
    # Why the row could not be read, if it could not.
    fault: str | None = None
    # If this is given, the claim is only that the quantity lies between it and `value`.
    lower: Any = None

    @property
    def is_requirement(self) -> bool:
        return self.quantity == REQUIRED

    @property
    def is_sum(self) -> bool:
        return self.is_requirement or QUANTITIES[self.quantity].is_sum

    @property
    def safe_side(self) -> str | None:
        if self.is_requirement:
            return "below" if self.parameters.get("converse") else "above"
        return QUANTITIES[self.quantity].safe_side


@dataclass(frozen=True, repr=False)
class Judgement:
    """True only if it passes."""

    claim: Claim
    enclosure: Enclosure
    verdict: Verdict
    passes: bool
    # An estimate of (value - truth) / |truth|, or for a required Eb/N0 of value - truth in dB.
    error: float
    # Where the claim gave no P' or no penalty, what a search chose.
    chosen_fraction: str | None = None
    chosen_penalty: str | None = None
    # What is wrong with the row, or why there is no enclosure.
    reason: str | None = None
    chosen_threshold: str | None = None

    @classmethod
    def of_bad_row(cls, claim: Claim, reason: str) -> "Judgement":
        return cls(claim, unknown(claim), Verdict.INVALID, False, math.nan, reason=reason)

    @property
    def is_bad_row(self) -> bool:
        return self.verdict is Verdict.INVALID and self.reason is not None

    @property
    def parameters_used(self) -> dict[str, Any]:
        """The claim's parameters, and those that searches chose."""
        return {**self.claim.parameters, **self.chosen}

    @property
    def chosen(self) -> dict[str, str]:
        """What searches chose, by the parameter's name."""
        found = (self.chosen_fraction, self.chosen_penalty, self.chosen_threshold)
        return {name: each for name, each in zip(_SEARCHED, found, strict=True) if each is not None}

    def with_chosen(self, chosen: Mapping[str, str]) -> "Judgement":
        if not chosen:
            return self
        fraction, penalty, threshold = map(chosen.get, _SEARCHED)
        return replace(self, chosen_fraction=fraction, chosen_penalty=penalty, chosen_threshold=threshold)

    def __bool__(self) -> bool:
        return self.passes

    def __repr__(self) -> str:
        return f"{describe(self)}\n  at {where(self.claim.parameters)}"


class ClaimError(InputError):
    """A claim's parameters are impossible."""

    def __init__(self, claim: Claim, cause: InputError | str) -> None:
        place = f"row {claim.row}, " if claim.fault else f"row {claim.row}, {claim.quantity}: "
        super().__init__(f"{place}{cause}" if claim.row else str(cause))


_NOT_NEGATIVE, _ANYTHING = Enclosure.between(0, math.inf), Enclosure.between(-math.inf, math.inf)


def unknown(claim: Claim) -> Enclosure:
    """What is known of the true value before any work."""
    return _ANYTHING if claim.is_requirement else _NOT_NEGATIVE


def where(parameters: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={printable(value, 40)}" for name, value in parameters.items())


_RANKS = {Verdict.INVALID: 5, Verdict.UNDECIDED: 2, Verdict.UNDERFLOW: 1, Verdict.AGREES: 0}


def severity(judgement: Judgement) -> tuple[bool, int, float]:
    """Failures first; among them invalid values, then the unsafe side; then by the size of the error."""
    rank = _RANKS.get(judgement.verdict, 3 if judgement.verdict == judgement.claim.safe_side else 4)
    error = judgement.error
    if math.isnan(error):
        size = 0.0
    elif judgement.claim.is_requirement:
        size = abs(error)
    else:
        size = math.inf if error <= -1 else abs(math.log1p(error))
    return not judgement.passes, rank, size


def _requirement_text(judgement: Judgement) -> str:
    # The ends are short decimals, a rounding aside.
    lower, upper = (f"{end:.6f}".removesuffix("00") for end in judgement.enclosure.float_ends())
    text = ""
    if judgement.enclosure.is_finite:
        text = f"; required ebn0_db is in [{lower}, {upper}]"
    elif upper != "inf":
        text = f"; required ebn0_db is at most {upper}"
    elif lower != "-inf":
        text = f"; required ebn0_db is at least {lower}"
    if judgement.verdict is not Verdict.AGREES and math.isfinite(judgement.error):
        text += f" (off by {judgement.error:+.3f} dB)"
    return text


def describe(judgement: Judgement) -> str:
    claim = judgement.claim
    name = claim.quantity if claim.scale == "linear" else f"{claim.scale} {claim.quantity}"
    if claim.is_requirement and claim.scale != "linear":
        name = claim.scale
    if claim.parameters.get("converse"):
        name = f"the converse's {name}"
    value = "(empty)" if claim.value is None else printable(claim.value, 40)
    if claim.lower is not None:
        value = f"[{printable(claim.lower, 40)}, {value}]"
    phrases = {Verdict.AGREES: "agrees", Verdict.UNDERFLOW: "underflows"}
    text = f"{name} = {value} {phrases.get(judgement.verdict, f'is {judgement.verdict}')}"
    if claim.is_requirement:
        text += _requirement_text(judgement)
    elif judgement.enclosure.is_finite:
        text += f"; true {claim.quantity} = {judgement.enclosure.certified_text(17)}"
        if judgement.verdict in (Verdict.ABOVE, Verdict.BELOW):
            text += f" (off by {judgement.error:+.2g} of it)"
    return text if judgement.reason is None else f"{text}: {printable(judgement.reason, 400)}"
