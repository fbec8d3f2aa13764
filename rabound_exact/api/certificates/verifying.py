"""Verifying one certificate, or every one in a file or a folder."""

from dataclasses import replace
from functools import partial
from typing import Any

from rabound_exact.api.certificates.collection import (
    Comparison,
    Entries,
    Table,
    entries_in,
    for_each,
)
from rabound_exact.api.certificates.ebn0_claims import judge_bracket, judge_unreachable
from rabound_exact.api.certificates.findings import Verdict, Verification, Verifications
from rabound_exact.api.certificates.reading import Certificate, Source
from rabound_exact.api.certificates.recomputing import Recomputer, judge_values
from rabound_exact.api.certificates.solutions import judge_solution
from rabound_exact.api.certificates.statement import statement_of
from rabound_exact.api.result import REQUIRED
from rabound_exact.bounds.model.parameters import JOBS
from rabound_exact.deadline import Deadline
from rabound_exact.progress import Progress, with_notebook_bar


def _verify_one(deadline: Deadline, upper: bool, certificate: Certificate, **effort: Any) -> Verdict:
    statement = statement_of(certificate)
    solution = judge_solution(statement, partial(_verify_one, deadline, upper, **effort))
    if upper:
        from rabound_exact.api.certificates.witnesses.writer import verify_upper

        verdict = verify_upper(certificate, time_limit=deadline.left())
        return replace(verdict, findings=verdict.findings | solution)
    recompute = Recomputer(statement, deadline, **effort)
    findings = judge_values(recompute)
    if REQUIRED in certificate["values"]:
        findings = {REQUIRED: judge_bracket(recompute, findings)} | findings
    elif statement.search is not None:
        findings = {REQUIRED: judge_unreachable(recompute, findings)} | findings
    return Verification(recompute.engine, findings | solution, statement.inputs, statement.unchecked)


@with_notebook_bar("Verifying")
def verify(
    source: Source | Table | Comparison,
    *,
    upper: bool = False,
    time_limit: float | str | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Any:
    """Recompute a certificate with the engine that did not write it. The answer is true only if it passed.

    It is a `Verification`. For a JSON Lines file, a folder, a `ResultTable`, a comparison or a dict of
    results it is `Verifications`, with one for each certificate. With `upper`, the independent kernel proves
    a bound's upper ends or a converse's lower ends, and nothing else; it also takes a sweep's file.

    >>> import rabound_exact as rb
    >>> result = rb.bound(k=16, n=300, ka=2, ebn0_db=4, codebook="binary", digits=3)
    >>> rb.verify(result).status, rb.verify(result, upper=True).status
    ('verified', 'verified')
    """
    deadline, processes = Deadline.after(time_limit), JOBS.parse(1 if jobs is None else jobs)
    found = entries_in(source, sweeps=upper)
    if isinstance(found, Entries):
        return Verifications(
            for_each(partial(_verify_one, deadline, upper), found, deadline, processes, progress)
        )
    return _verify_one(deadline, upper, found, jobs=processes, progress=progress)
