"""The outcome of a check, as JSON, as text with the worst rows first, and as an exit status."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rabound_exact.crosscheck.judgements import Judgement, describe, printable, severity, where
from rabound_exact.crosscheck.printing import fitting_rtol, printing_limits
from rabound_exact.crosscheck.verdicts import Rules, Verdict
from rabound_exact.model.numbers import exact_text
from rabound_exact.quantities import QUANTITIES

__all__ = ["FORMAT", "Report", "describe", "printable", "severity", "where"]

FORMAT = "rabound-check/1"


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
