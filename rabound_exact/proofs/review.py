"""The audit: each claim's status, computed from its checks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from rabound_exact.bounds.model.given import unknown_name
from rabound_exact.deadline import Deadline
from rabound_exact.progress import Progress, with_notebook_bar
from rabound_exact.proofs import claims
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome, counted
from rabound_exact.proofs.checker.steps import Step
from rabound_exact.proofs.claims.claim import (
    APPROXIMATE,
    FALSE,
    GAP,
    HOLDING,
    HOLDS,
    HOLDS_UP_TO,
    MEANINGS,
    MISPRINT,
    UNCHECKABLE,
    Claim,
)
from rabound_exact.proofs.claims.evidence import is_finite_check

# For each step; far above what any needs, so that a busy machine changes no status.
_SECONDS = 120
_OUT_OF_TIME = Outcome(UNDECIDED, detail="the time limit ended")


def _one_line(outcome: Outcome | None) -> str | None:
    if outcome is None:
        return None
    if outcome and is_finite_check(outcome):
        return f"holds up to the range enumerated: {outcome.detail}"
    return outcome.summary


@dataclass(frozen=True, repr=False)
class Finding:
    """A claim with its checks. It is true only if it passed: if it came out as the errata page documents.

    Whether the claim itself is right is `holds`.
    """

    claim: Claim
    evidence: Outcome | None
    correction_evidence: Outcome | None

    @property
    def status(self) -> str:
        claim, evidence = self.claim, self.evidence
        if evidence is None:
            return MISPRINT if claim.seen else UNCHECKABLE
        if evidence:
            if is_finite_check(evidence):
                return HOLDS_UP_TO
            return APPROXIMATE if claim.documented == APPROXIMATE else HOLDS
        # A finding needs both of its checks: an unfinished one must not make a slip a falsehood.
        if evidence.status != REFUTED or not (claim.corrected is None or self.correction_evidence):
            return UNDECIDED
        if claim.is_slip or claim.is_proof_step:
            return MISPRINT if claim.is_slip else GAP
        return FALSE if claim.documented in (*HOLDING, UNCHECKABLE) else claim.documented

    @property
    def verdict(self) -> str:
        """The status, with the range of an enumeration."""
        if self.status == HOLDS_UP_TO:
            return f"{HOLDS_UP_TO} {self.claim.up_to or 'the range enumerated'}"
        return self.status

    @property
    def holds(self) -> bool:
        return self.status in HOLDING

    @property
    def is_as_documented(self) -> bool:
        return self.status == self.claim.documented and (
            self.claim.corrected is None or bool(self.correction_evidence)
        )

    @property
    def is_unfinished(self) -> bool:
        """Whether a check was left undecided, and none contradicts the errata page."""
        correction = self.correction_evidence
        if self.is_as_documented or (correction is not None and correction.status == REFUTED):
            return False
        return self.status == UNDECIDED or (self.status, self.claim.documented) == (HOLDS_UP_TO, HOLDS)

    def __bool__(self) -> bool:
        return self.is_as_documented

    def to_json(self) -> dict[str, Any]:
        claim, evidence = self.claim, self.evidence
        kind, by_reading = ("reading", f"by reading: {claim.seen}") if claim.seen else (None, None)
        return {
            "id": claim.id,
            "place": claim.place,
            "printed": claim.printed,
            "reading": claim.reading or None,
            "status": self.status,
            "verdict": self.verdict,
            "evidence_kind": kind if evidence is None else evidence.method,
            "evidence": _one_line(evidence) or by_reading,
            "correction": claim.correction or None,
            "correction_evidence": _one_line(self.correction_evidence),
            "effect": claim.effect,
            "documented": claim.documented,
            "as_documented": self.is_as_documented,
        }

    def parts(self) -> dict[str, str]:
        """What there is to say, by heading. A claim left undecided gets no correction and no effect."""
        fields = self.to_json()
        parts = {
            "place": fields["place"],
            "we state" if claims.is_own(self.claim) else "the paper states": fields["printed"],
            "our reading": fields["reading"],
            "status": self.verdict,
            "check of our reading" if fields["reading"] else "evidence": fields["evidence"],
        }
        if self.status != UNDECIDED:
            parts["remedy or cause"] = fields["correction"]
        parts["check of the remedy or cause"] = fields["correction_evidence"]
        if self.status != UNDECIDED and not (self.holds and fields["effect"] == "None."):
            parts["effect"] = fields["effect"]
        return {heading: text for heading, text in parts.items() if text}

    def __str__(self) -> str:
        lines = [self.claim.id, *(f"  {heading}: {text}" for heading, text in self.parts().items())]
        if not (self or self.is_unfinished):
            lines.append(f"  NOT AS DOCUMENTED, which is: {self.claim.documented}")
        return "\n".join(lines)

    __repr__ = __str__


def _checked(step: Step | None, deadline: Deadline) -> Outcome | None:
    if step is None:
        return None
    if deadline.expired():
        return _OUT_OF_TIME
    outcome = step.check(min(_SECONDS, deadline.left() or _SECONDS))
    return _OUT_OF_TIME if outcome.status == UNDECIDED and deadline.expired() else outcome


def examine(claim: Claim, deadline: Deadline | None = None) -> Finding:
    deadline = deadline or Deadline.after(None)
    return Finding(claim, _checked(claim.step, deadline), _checked(claim.corrected, deadline))


def _counts(findings: list[Finding]) -> dict[str, int]:
    counts = Counter(finding.status for finding in findings)
    return {status: counts[status] for status in (*MEANINGS, UNDECIDED) if counts[status]}


def _sentence(findings: list[Finding], noun: str, whose: str) -> str:
    names = {HOLDS_UP_TO: "holds up to a stated size"}
    counts = ", ".join(f"{count} {names.get(status, status)}" for status, count in _counts(findings).items())
    return f"{counted(len(findings), noun)} of {whose}: {counts}." if findings else ""


@dataclass(frozen=True, repr=False)
class Audit:
    """The paper's claims, and apart from them the steps of this project's own proofs.

    It is true only if it passed: if something was checked, and all of it came out as documented.
    """

    findings: list[Finding]
    own_findings: list[Finding] = field(default_factory=list)

    @property
    def all_findings(self) -> list[Finding]:
        return [*self.findings, *self.own_findings]

    @property
    def is_as_documented(self) -> bool:
        return bool(self.all_findings) and all(self.all_findings)

    def __bool__(self) -> bool:
        return self.is_as_documented

    @property
    def counts(self) -> dict[str, int]:
        """Of the paper's claims alone."""
        return _counts(self.findings)

    @property
    def summary(self) -> str:
        return _sentence(self.findings, "claim", "the paper")

    @property
    def own_summary(self) -> str:
        return _sentence(self.own_findings, "step", "this project's own proofs")

    def to_json(self) -> dict[str, Any]:
        return {
            "format": "rabound-audit/1",
            "as_documented": self.is_as_documented,
            "counts": self.counts,
            "claims": [finding.to_json() for finding in self.findings],
            "own_counts": _counts(self.own_findings),
            "own_steps": [finding.to_json() for finding in self.own_findings],
        }

    def __repr__(self) -> str:
        failed = ", ".join(finding.claim.id for finding in self.all_findings if not finding)
        parts = self.summary, self.own_summary, f"Did not pass: {failed}." if failed else ""
        return " ".join(filter(None, parts)) or "Nothing was checked."


@with_notebook_bar("Checking claims")
def audit(
    ids: Sequence[str] = (),
    progress: Progress | None = None,
    *,
    time_limit: float | str | None = None,
) -> Audit:
    """Check the named claims, or all of the paper's and all of this project's own.

    What `time_limit` seconds do not allow is undecided.

    >>> from rabound_exact.proofs import audit
    >>> bool(audit("text-gap"))
    True
    """
    deadline = Deadline.after(time_limit)
    known = {claim.id: claim for claim in (*claims.claims(), *claims.own_claims())}
    names = [ids] if isinstance(ids, str) else list(ids or known)
    for name in names:
        if name not in known:
            raise unknown_name("claim", name, known)
    found = Audit([], [])
    for done, name in enumerate(names, 1):
        findings = found.own_findings if claims.is_own(known[name]) else found.findings
        findings.append(examine(known[name], deadline))
        if progress is not None:
            progress(done, len(names))
    return found
