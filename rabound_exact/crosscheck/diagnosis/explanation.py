"""Testing hypotheses against a report."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from rabound_exact.crosscheck.diagnosis.clusters import clusters
from rabound_exact.crosscheck.diagnosis.hypotheses import Hypothesis, hypotheses
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.quantities import QUANTITIES

_MOST_TERMS, _MOST_SUMS, _WITNESSES = 200, 24, 8
# A hypothesis that fits none of this many values is dropped without trying the rest.
_TRIALS = 8
# A hypothesis about the whole program must fit this share of the differing values that it speaks of.
_MOST_VALUES = 0.75


@dataclass(frozen=True)
class Cause:
    hypothesis: str
    statement: str
    values: int
    rows: list[int]


@dataclass(frozen=True)
class Explanation:
    differing: int
    examined: int
    causes: list[Cause]
    unexplained: int
    clusters: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def lines(self) -> list[str]:
        if not self.differing:
            return ["Nothing differs, so there is nothing to explain."]
        sampled = f" (from a sample of {self.examined})" if self.examined < self.differing else ""
        lines = [f"Why {self.differing} values differ{sampled}, by estimates:"]
        for cause in self.causes:
            lines.append(f"  {cause.values} fit {cause.hypothesis}: {cause.statement}")
        if self.unexplained:
            lines += [f"  {self.unexplained} fit no hypothesis", *(f"    {line}" for line in self.clusters)]
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())


def _spread(indices: Sequence[int], most: int) -> list[int]:
    return (
        list(indices) if len(indices) <= most else [indices[at * len(indices) // most] for at in range(most)]
    )


def _fitting(hypothesis: Hypothesis, report: Report, differing: list[int], agreeing: list[int]) -> set[int]:
    """The values that it explains: none if the program's other values contradict it."""
    judgements, is_local = report.judgements, hypothesis.is_local
    outcomes = {index: hypothesis.fits(judgements[index]) for index in _spread(differing, _TRIALS)}
    if not is_local and False in outcomes.values() and not any(outcomes.values()):
        return set()
    outcomes |= {index: hypothesis.fits(judgements[index]) for index in differing if index not in outcomes}
    fitting = {index for index, fits in outcomes.items() if fits}
    if is_local or not fitting:
        return fitting
    if len(fitting) < _MOST_VALUES * sum(fits is not None for fits in outcomes.values()):
        return set()
    return set() if any(hypothesis.fits(judgements[index]) is False for index in agreeing) else fitting


def explain(report: Report) -> Explanation:
    """Say why the report's values differ, as far as a named hypothesis fits, and else where they do."""
    judgements = report.judgements
    differs = [each.verdict not in (Verdict.AGREES, Verdict.UNDECIDED) for each in judgements]
    differing = [index for index, differ in enumerate(differs) if differ]
    has_sums = any(QUANTITIES[each.claim.quantity].is_sum for each in judgements)
    examined = _spread(differing, _MOST_SUMS if has_sums else _MOST_TERMS)
    agreeing = _spread([i for i, each in enumerate(judgements) if each.verdict is Verdict.AGREES], _WITNESSES)
    causes, left = [], list(examined)

    def book(name: str, statement: str, indices: set[int]) -> None:
        if indices := indices.intersection(left):
            rows = sorted({judgements[index].claim.row for index in indices})
            causes.append(Cause(name, statement, len(indices), rows))
            left[:] = [index for index in left if index not in indices]

    book("few_digits", "the value is right but printed with few digits", set(report.printing_limits))
    candidates = list(hypotheses(report.rules))
    while left and candidates:
        fitting = [(_fitting(each, report, left, agreeing), each) for each in candidates]
        indices, best = max(fitting, key=lambda pair: len(pair[0]))
        book(best.name, best.statement, indices)
        # One that fitted too few may fit most of what is left.
        candidates = [each for each in candidates if each is not best] if indices else []

    compared = sorted({*left, *(index for index, differ in enumerate(differs) if not differ)})
    if len(examined) < len(differing) and not causes:
        compared = list(range(len(judgements)))
    where = clusters([judgements[index] for index in compared], [differs[index] for index in compared])
    return Explanation(len(differing), len(examined), causes, len(left), where if left else [])
