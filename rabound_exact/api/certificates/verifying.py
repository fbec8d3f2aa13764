"""Verifying one certificate, or every one in a file or a folder."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rabound_exact.api.certificates.collection import Comparison, Entries, Table, entries_in
from rabound_exact.api.certificates.ebn0_claims import judge_bracket, judge_unreachable
from rabound_exact.api.certificates.findings import (
    REFUSED,
    UNDECIDED,
    Finding,
    Verdict,
    Verification,
    Verifications,
)
from rabound_exact.api.certificates.reading import Certificate, Source
from rabound_exact.api.certificates.recomputing import Recomputer, judge_values
from rabound_exact.api.certificates.statement import REQUIRED, statement_of
from rabound_exact.bounds.model.parameters import JOBS
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.parallel.tasks import Lost, run_in_order

Progress = Callable[[float, float], None]


def _verify_one(certificate: Certificate, deadline: Deadline, upper: bool, **effort: Any) -> Verdict:
    statement = statement_of(certificate)
    if upper:
        from rabound_exact.api.certificates.witnesses.writer import verify_upper

        return verify_upper(certificate, time_limit=deadline.left())
    recompute = Recomputer(statement, deadline, **effort)
    findings = judge_values(recompute)
    if REQUIRED in certificate["values"]:
        findings = {REQUIRED: judge_bracket(recompute, findings)} | findings
    elif statement.targets:
        findings = {REQUIRED: judge_unreachable(recompute, findings)} | findings
    return Verification(recompute.engine, findings, statement.inputs, statement.unchecked)


def _verify_entry(deadline: Deadline, upper: bool, entry: Certificate | InputError) -> Verdict | Finding:
    if isinstance(entry, InputError):
        return Finding(REFUSED, str(entry))
    try:
        return _verify_one(entry, deadline, upper)
    except (InputError, UndecidedError) as error:
        return Finding(REFUSED if isinstance(error, InputError) else UNDECIDED, str(error))


def _verify_many(
    entries: Entries, deadline: Deadline, upper: bool, jobs: int, progress: Progress | None
) -> Verifications:
    from rabound_exact.parallel import executor_for

    each: dict[str, Verdict | Finding] = dict.fromkeys(
        entries, Finding(UNDECIDED, "the time limit ran out first")
    )
    with executor_for(jobs, None) as executor:
        answers = run_in_order(partial(_verify_entry, deadline, upper), entries.values(), executor, deadline)
        for done, (name, answer) in enumerate(zip(entries, answers, strict=False), 1):
            each[name] = Finding(UNDECIDED, "its worker died") if isinstance(answer, Lost) else answer
            if progress is not None:
                progress(done, len(entries))
    return Verifications(each)


def verify(
    source: Source | Table | Comparison,
    *,
    upper: bool = False,
    time_limit: float | str | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Any:
    """Recompute a certificate with the engine that did not write it. The answer is true only if it passed.

    It is a `Verification`. For a JSON Lines file, a folder, a `ResultTable` or a dict of results it is
    `Verifications`, with one for each certificate. With `upper`, the independent kernel proves the upper
    ends, and nothing else is checked.
    """
    deadline, processes = Deadline.after(time_limit), JOBS.parse(1 if jobs is None else jobs)
    found = entries_in(source)
    if isinstance(found, Entries):
        return _verify_many(found, deadline, upper, processes, progress)
    return _verify_one(found, deadline, upper, jobs=processes, progress=progress)
