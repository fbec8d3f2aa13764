"""Testing hypotheses against a report."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from rabound_exact.crosscheck.diagnosis.clusters import clusters
from rabound_exact.crosscheck.diagnosis.conventions import radii
from rabound_exact.crosscheck.diagnosis.curves import under_the_converse
from rabound_exact.crosscheck.diagnosis.hypotheses import hypotheses, last_resorts
from rabound_exact.crosscheck.diagnosis.inquiry import MOST_SUMS, MOST_TERMS, Cause, Inquiry, spread
from rabound_exact.crosscheck.diagnosis.trial import Trial
from rabound_exact.crosscheck.report import Report, html_report
from rabound_exact.crosscheck.verdicts import Verdict
from rabound_exact.deadline import Deadline
from rabound_exact.errors import OutOfTimeError
from rabound_exact.tables.table import rows_named

__all__ = ["Cause", "Explanation", "explain", "other_radii"]

_MOST_CLUSTERED = 20_000


@dataclass(frozen=True, repr=False)
class Explanation:
    """The causes that fit the values that differ. They are estimates, and change no verdict."""

    differing: int
    examined: int
    causes: list[Cause]
    unexplained: int
    clusters: list[str]
    # Proved: each row that lies under the converse, and a sentence that says so.
    under_converse: list[dict[str, Any]] = field(default_factory=list)
    # False if the time ended before every hypothesis was tried.
    complete: bool = True

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def lines(self) -> list[str]:
        impossible = [f"row {each['row']} {each['statement']}" for each in self.under_converse]
        ended = [] if self.complete else ["The time ended before every hypothesis was tried."]
        if not self.differing:
            return ["No value is proved to differ, so there is nothing to explain.", *impossible]
        sampled = f" (from a sample of {self.examined})" if self.examined < self.differing else ""
        lines = [f"Why {self.differing} values differ{sampled}, by estimates:"]
        for cause in self.causes:
            rows = f" ({rows_named(cause.rows)})" if cause.values < self.examined and any(cause.rows) else ""
            lines.append(f"  {cause.values} fit {cause.hypothesis}: {cause.statement}{rows}")
        if self.unexplained:
            lines.append(f"  {self.unexplained} fit no hypothesis" + ("" if self.complete else " so far"))
            lines += [f"    {line}" for line in self.clusters]
        return lines + impossible + ended

    def __str__(self) -> str:
        return "\n".join(self.lines())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        headline, *lines = self.lines()
        rows = [(each.values, each.hypothesis, each.statement, rows_named(each.rows)) for each in self.causes]
        return html_report(headline, ("values", "hypothesis", "meaning", "where"), rows, lines[len(rows) :])


def other_radii(report: Report, deadline: Deadline) -> list[str]:
    """A note for each radius that fits some of `report.conflicting`, as far as the time allows."""
    inquiry = Inquiry(report, spread(report.conflicting, MOST_SUMS), deadline)
    with suppress(OutOfTimeError), deadline.applied():
        inquiry.test(radii(Trial(report.rules, deadline)))
    return [f"{rows_named(cause.rows)}, by estimates: {cause.statement}" for cause in inquiry.causes]


def explain(report: Report, *, time_limit: float | str | None = None) -> Explanation:
    """Say why the report's values differ, as far as a named hypothesis fits, and else where they do.

    >>> import rabound_exact as rb
    >>> report = rb.check_table({"EbN0": [4], "PUPE": [0.98680086]}, k=16, n=200, ka=4, power_fraction="0.8")
    >>> [cause.hypothesis for cause in rb.explain(report).causes]
    ['percent']
    """
    judgements, deadline = report.judgements, Deadline.after(time_limit)
    differs = [
        not (each.verdict in (Verdict.AGREES, Verdict.UNDECIDED) or each.is_bad_row) for each in judgements
    ]
    differing = [at for at, differ in enumerate(differs) if differ]
    has_sums = any(each.claim.is_sum for each in judgements)
    examined = spread(differing, MOST_SUMS if has_sums else MOST_TERMS)
    inquiry, trial = Inquiry(report, examined, deadline), Trial(report.rules, deadline)
    inquiry.book("few_digits", "the value is right but printed with few digits", set(report.printing_limits))

    impossible, complete = [], True
    try:
        with deadline.applied():
            points = [at for at, each in enumerate(judgements) if each.claim.is_requirement]
            for at in spread(points, MOST_TERMS):
                if statement := under_the_converse(judgements[at], trial):
                    impossible.append({"row": judgements[at].claim.row, "statement": statement})
            if inquiry.left:
                inquiry.test(hypotheses(trial, [judgements[at] for at in inquiry.left]))
                inquiry.test(last_resorts(trial))
    except OutOfTimeError:
        complete = False

    where, left, causes = [], inquiry.left, inquiry.causes
    if left and complete:
        judged = [at for at, each in enumerate(judgements) if each.verdict is not Verdict.UNDECIDED]
        judged = spread([at for at in judged if not judgements[at].is_bad_row], _MOST_CLUSTERED)
        if len(examined) == len(differing) or causes:
            judged = sorted({*left, *(at for at in judged if not differs[at])})
        where = clusters([judgements[at] for at in judged], [differs[at] for at in judged])
    return Explanation(len(differing), len(examined), causes, len(left), where, impossible, complete)
