"""The outcome of a check, as JSON, as text with the worst rows first, and as an exit status."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rabound_exact.crosscheck.claims import Judgement
from rabound_exact.crosscheck.printing import fitting_rtol, printing_limits
from rabound_exact.crosscheck.verdicts import Rules, Verdict
from rabound_exact.model.numbers import exact_text
from rabound_exact.quantities import QUANTITIES

FORMAT = "rabound-check/1"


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


@dataclass(frozen=True, repr=False)
class Report:
    source: str
    rules: Rules
    judgements: list[Judgement]
    ignored: tuple[str, ...] = ()
    reading_notes: tuple[str, ...] = ()

    @cached_property
    def counts(self) -> dict[str, int]:
        found = Counter(judgement.verdict for judgement in self.judgements)
        return {verdict.value: found[verdict] for verdict in Verdict}

    @cached_property
    def failures(self) -> list[Judgement]:
        """The worst first."""
        return sorted((each for each in self.judgements if not each.passes), key=severity, reverse=True)

    @property
    def passed(self) -> bool:
        return bool(self.judgements) and not self.failures

    @property
    def is_undecided(self) -> bool:
        """Whether it did not pass, and yet nothing is proved wrong."""
        return not self.passed and all(each.verdict is Verdict.UNDECIDED for each in self.failures)

    @cached_property
    def printing_limits(self) -> dict[int, float]:
        return printing_limits(self.judgements)

    @property
    def notes(self) -> list[str]:
        notes = list(self.reading_notes)
        if self.ignored:
            notes.append(f"ignored columns: {', '.join(self.ignored)}")
        if chosen := sum(each.chosen_fraction is not None for each in self.judgements):
            notes.append(
                f"no P' is given for {chosen} values, so a search chose power_fraction, as bound does"
            )
        if self.printing_limits:
            notes.append(
                f"{len(self.printing_limits)} values fail only because they are printed with few digits: "
                f"--rtol {fitting_rtol(self.printing_limits)} fits them"
            )
        if self.failures and all(
            each.verdict == QUANTITIES[each.claim.quantity].safe_side for each in self.failures
        ):
            notes.append("every failure is on the safe side, which --accept safe passes")
        return [printable(note, 1000) for note in notes]

    def to_json(self) -> dict[str, Any]:
        rows = []
        for judgement in self.judgements:
            claim = judgement.claim
            lower, upper = judgement.enclosure.decimal_ends(int(min(judgement.enclosure.digits, 3000)) + 3)
            row = {
                "row": claim.row,
                "quantity": claim.quantity,
                "value": "" if claim.value is None else str(claim.value),
            }
            row |= {
                "lower": lower,
                "upper": upper,
                "verdict": judgement.verdict.value,
                "passes": judgement.passes,
            }
            if claim.scale != "linear":
                row["scale"] = claim.scale
            if judgement.chosen_fraction is not None:
                row["power_fraction"] = judgement.chosen_fraction
            rows.append(row)
        return {
            "format": FORMAT,
            "source": self.source,
            "rtol": exact_text(self.rules.rtol),
            "passed": self.passed,
            "counts": self.counts,
            "ignored_columns": list(self.ignored),
            "suggested_rtol": fitting_rtol(self.printing_limits),
            "notes": self.notes,
            "rows": rows,
        }

    def lines(self, most: int = 10) -> list[str]:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        outcome = "PASSED" if self.passed else "UNDECIDED" if self.is_undecided else "FAILED"
        lines = [f"{outcome}: {printable(self.source)}: {counts} (rtol {float(self.rules.rtol):g})"]
        for judgement in self.failures[:most]:
            place = f"row {judgement.claim.row}: " if judgement.claim.row else ""
            lines += [f"  {place}{describe(judgement)}", f"      at {where(judgement.claim.parameters)}"]
        if len(self.failures) > most:
            lines.append(f"  ... and {len(self.failures) - most} more that do not pass")
        return lines + [f"note: {note}" for note in self.notes]

    def __str__(self) -> str:
        return "\n".join(self.lines())

    __repr__ = __str__
