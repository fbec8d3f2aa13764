"""Finding the hypotheses that fit the most values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rabound_exact.crosscheck.diagnosis.trial import Hypothesis
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.requirements import users_of
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError

MOST_TERMS, MOST_SUMS, _WITNESSES = 200, 24, 8
# A hypothesis that fits none of this many values is dropped without trying the rest.
_TRIALS, _CURVE_TRIALS = 8, 3
# A hypothesis about the whole program must fit this share of the differing values that it speaks of.
_MOST_VALUES = 0.75


@dataclass(frozen=True)
class Cause:
    hypothesis: str
    statement: str
    values: int
    rows: list[int]


def spread(indices: Sequence[int], most: int) -> list[int]:
    return (
        list(indices) if len(indices) <= most else [indices[at * len(indices) // most] for at in range(most)]
    )


class Inquiry:
    """The values still to explain, and the causes found."""

    def __init__(self, report: Report, examined: list[int], deadline: Deadline) -> None:
        self._judgements, self._deadline = report.judgements, deadline
        agreeing = [at for at, each in enumerate(report.judgements) if each.verdict is Verdict.AGREES]
        self._witnesses = self._cheapest_first(spread(agreeing, _WITNESSES))
        self._outcomes: dict[tuple[Hypothesis, int], bool | None] = {}
        self.left = self._cheapest_first(examined)
        self._is_curve, self._is_settled = report.is_curve, False
        self.causes: list[Cause] = []

    def _cheapest_first(self, indices: list[int]) -> list[int]:
        claims = {at: self._judgements[at].claim for at in indices}
        return sorted(indices, key=lambda at: users_of(claims[at]) if claims[at].is_sum else 0)

    def _fits(self, hypothesis: Hypothesis, at: int) -> bool | None:
        if (hypothesis, at) not in self._outcomes:
            try:
                outcome = hypothesis.fits(self._judgements[at])
            except OutOfTimeError:
                raise
            except (InputError, UndecidedError):
                outcome = None
            # An answer that was cut short counts for nothing.
            self._deadline.check("explaining")
            self._outcomes[hypothesis, at] = outcome
        return self._outcomes[hypothesis, at]

    def _fitting(self, hypothesis: Hypothesis) -> set[int]:
        """The values that it explains: none if the program's other values contradict it."""
        fitting, misfits = set(), 0
        first = spread(self.left, _TRIALS) if len(self.left) > MOST_SUMS else []
        for at in dict.fromkeys(first + self.left):
            outcome = self._fits(hypothesis, at)
            if outcome:
                fitting.add(at)
            misfits += outcome is False
            # Each point of a curve costs searches.
            if self._is_curve and misfits >= _CURVE_TRIALS and not fitting:
                return set()
            if not hypothesis.is_local and misfits > (1 - _MOST_VALUES) * len(self.left):
                return set()
            if not hypothesis.is_local and misfits >= _TRIALS and not fitting:
                return set()
        if not any(hypothesis.evidence(self._judgements[at]) for at in fitting):
            return set()
        if hypothesis.is_local:
            return fitting
        if len(fitting) < _MOST_VALUES * (len(fitting) + misfits):
            return set()
        return set() if any(self._fits(hypothesis, at) is False for at in self._witnesses) else fitting

    def book(self, name: str, statement: str, indices: set[int]) -> None:
        if indices := indices.intersection(self.left):
            rows = sorted({self._judgements[at].claim.row for at in indices})
            self.causes.append(Cause(name, statement, len(indices), rows))
            self.left = [at for at in self.left if at not in indices]

    def test(self, hypotheses: Iterable[Hypothesis]) -> None:
        """Book the one that fits the most, and repeat: one that fitted too few may fit what is left."""
        candidates = list(hypotheses)
        while self.left and not self._is_settled:
            best, most = None, set[int]()
            try:
                for each in candidates:
                    if len(fitting := self._fitting(each)) > len(most):
                        best, most = each, fitting
                    # Points of a curve are too dear to look for a better fit than a good one.
                    if len(most) >= len(self.left) * (_MOST_VALUES if self._is_curve else 1):
                        break
            finally:
                if best is not None:
                    self.book(best.name, best.statement, most)
            if best is None:
                return
            candidates.remove(best)
            # The other hypotheses start from the conventions that this one has just put in doubt.
            self._is_settled = self._is_curve and not best.is_local
