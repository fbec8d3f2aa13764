"""What a hypothesis is, and the means of trying one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from rabound_exact.api import evaluate
from rabound_exact.api.quantities.registry import DIGITS_WITH_Q, QUANTITIES
from rabound_exact.api.result import Result
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.limits import MAX_EBN0_DB
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.crosscheck.claims import searched_for
from rabound_exact.crosscheck.judgements import Claim, Judgement
from rabound_exact.crosscheck.requirements import (
    RowSearch,
    claimed_decibels,
    error_quantities,
    setting_of,
)
from rabound_exact.crosscheck.verdicts import Rules, Verdict, assess, claimed
from rabound_exact.deadline import Deadline
from rabound_exact.errors import OutOfTimeError

# A sum also carries its program's optimiser, so it fits when this little of its error is left.
RESIDUE = 0.05
_CURVE_DIGITS = 3
_MOVE_THE_BEST_FRACTION = (
    "n",
    "real",
    "target",
    "ka",
    "mean",
    "power_constraint",
    "power_fraction",
    "converse",
    "level",
)
# What a P' / P that is not quite the best may cost: in dB where the bound is steep, and else as a factor.
_SCREEN_DB, _SCREEN_FACTOR = Fraction(1, 20), 1.2


@dataclass(frozen=True, eq=False)
class Hypothesis:
    name: str
    statement: str
    # None where it says nothing about the value.
    fits: Callable[[Judgement], bool | None]
    # Whether it is about single values rather than about the whole program.
    is_local: bool = False
    # It counts only if one of the values that it fits is of this kind.
    evidence: Callable[[Judgement], bool] = lambda judgement: True


def ln_upper(enclosure: Enclosure | None) -> float:
    if enclosure is None or enclosure.lower < 0 or not enclosure.is_finite:
        return math.nan
    _, mantissa, exponent, _ = enclosure.raw_upper
    return math.log(mantissa) + exponent * math.log(2) if mantissa else -math.inf


def ln_claimed(judgement: Judgement) -> float:
    return ln_upper(claimed(judgement.claim.value, judgement.claim.scale))


def decibels_of(claim: Claim) -> Fraction | None:
    """A claimed Eb/N0, roughly; None if no bound can be evaluated there."""
    value = claimed_decibels(claim)
    return Fraction(f"{float(value):.7f}") if value is not None and abs(float(value)) < MAX_EBN0_DB else None


@dataclass(frozen=True)
class Trial:
    rules: Rules
    deadline: Deadline
    _results: dict[str, Result] = field(default_factory=dict)

    def evaluate(self, name: str, parameters: Mapping[str, Any], digits: int) -> Result:
        """Remembered, and with the other error too where one pass gives both."""
        family = [each.name for each in QUANTITIES.values() if each.prepare is QUANTITIES[name].prepare]
        names = family if name.endswith(("_md", "_fa")) else [name]
        if name.startswith("q_") or str(parameters.get("dt", "none")).lower() != "none":
            digits = DIGITS_WITH_Q
        key = repr((names, sorted(parameters.items()), digits))
        if key not in self._results:
            seconds = self.deadline.left()
            halfway = Deadline.after(seconds and seconds / 2)
            result = evaluate(names, digits=digits, engine="arb", time_limit=seconds, **parameters)
            # A search gets half of the time, and one that was cut short says nothing.
            (halfway if searched_for(result, parameters) else self.deadline).check("explaining")
            self._results[key] = result
        return self._results[key]

    def is_close(self, judgement: Judgement, ln_predicted: float, residue: float = RESIDUE) -> bool:
        """Whether the prediction matches the value, and does so much better than the truth does."""
        miss = abs(ln_claimed(judgement) - ln_predicted)
        error = abs(ln_claimed(judgement) - ln_upper(judgement.enclosure))
        if judgement.verdict is Verdict.AGREES:
            return not miss > 3 * float(self.rules.rtol) + 1e-9
        if judgement.claim.is_sum:
            return miss <= min(residue * error, residue)
        return miss <= min(max(float(self.rules.rtol), 1e-8), error / 10)

    def reproduces(self, judgement: Judgement, other: Claim, residue: float = RESIDUE) -> bool | None:
        """Whether the judged value is what `other` asks for."""
        if other.is_requirement:
            return not self._is_far_off(judgement, other) and self._is_required(other)
        truth = self.evaluate(other.quantity, other.parameters, self.rules.digits + 2)[other.quantity]
        verdict = assess(other.value, truth, self.rules, other.scale)[0]
        return verdict is Verdict.AGREES or self.is_close(judgement, ln_upper(truth), residue)

    def errors_at(self, claim: Claim, ebn0_db: Fraction) -> list[float]:
        """The errors that a required Eb/N0 is about, at the best P' unless the claim fixes it."""
        names = error_quantities(claim.parameters)
        result = self.evaluate(names[0], setting_of(claim.parameters) | {"ebn0_db": ebn0_db}, _CURVE_DIGITS)
        return [float(result[name]) for name in names]

    def _is_required(self, claim: Claim) -> bool | None:
        if (value := decibels_of(claim)) is None:
            return False
        tolerance = self.rules.atol_db
        if "power_fraction" in claim.parameters:
            # Sums at the higher power are the quicker.
            return self._is_met(claim, value + tolerance) and not self._is_met(claim, value - tolerance)
        result = RowSearch(claim.parameters, self.deadline).search(prove_lower=False)
        if (bracket := result.values.get(claim.quantity)) is not None and not bracket.is_finite:
            raise OutOfTimeError("the time limit ran out while explaining")
        return bracket is not None and abs(float(bracket) - value) <= tolerance

    def _is_met(self, claim: Claim, ebn0_db: Fraction, slack: float = 1) -> bool:
        stated = claim.parameters
        targets = [stated.get(f"target_{side}", stated.get("target")) for side in ("md", "fa")]
        errors = zip(self.errors_at(claim, ebn0_db), targets, strict=False)
        return all(error / slack <= PARAMETERS["target"].parse(target) for error, target in errors)

    def _is_far_off(self, judgement: Judgement, claim: Claim) -> bool:
        """A screen with no search over P'. The best P' / P hardly depends on the other conventions."""
        value, before, after = decibels_of(claim), judgement.claim.parameters, claim.parameters
        is_alike = all(before.get(name) == after.get(name) for name in _MOVE_THE_BEST_FRACTION)
        if value is None or judgement.chosen_fraction is None or not is_alike:
            return False
        fixed = replace(claim, parameters={**after, "power_fraction": judgement.chosen_fraction})
        tolerance = self.rules.atol_db
        is_near = self._is_met(fixed, value + tolerance + _SCREEN_DB, _SCREEN_FACTOR)
        return not is_near or self._is_met(fixed, value - tolerance)

    def decoding_share(self, judgement: Judgement) -> float:
        """The share of a sum that is decoding errors."""
        name = judgement.claim.quantity
        result = self.evaluate(name, judgement.parameters_used, 5)
        return float(result.about(name).parts["decoding_errors"][1]) / max(float(result[name]), 1e-300)
