"""The audit: each claim's status, computed from its printed statement."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from rabound_exact.model.given import unknown_name
from rabound_exact.proofs import ledger
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.ledger.claim import FALSE, GAP, HOLDS, MISPRINT, UNCHECKABLE, Claim

# For each step; far above what any needs, so that a busy machine changes no status.
_SECONDS = 120


@dataclass(frozen=True, repr=False)
class Finding:
    claim: Claim
    evidence: Outcome | None
    correction_evidence: Outcome | None

    @property
    def status(self) -> str:
        if self.evidence is None:
            return UNCHECKABLE
        if self.evidence.status != REFUTED:
            return HOLDS if self.evidence else UNDECIDED
        if self.claim.is_slip and self.correction_evidence:
            return MISPRINT
        return GAP if self.claim.is_proof_step else FALSE

    @property
    def is_as_documented(self) -> bool:
        return self.status == self.claim.documented and (
            self.claim.corrected is None or bool(self.correction_evidence)
        )

    def to_json(self) -> dict[str, Any]:
        claim, evidence = self.claim, self.evidence
        return {
            "id": claim.id,
            "place": claim.place,
            "printed": claim.printed,
            "status": self.status,
            "evidence_kind": None if evidence is None else evidence.method,
            "evidence": None if evidence is None else str(evidence),
            "correction": claim.correction or None,
            "correction_evidence": None
            if self.correction_evidence is None
            else str(self.correction_evidence),
            "effect": claim.effect,
            "documented": claim.documented,
            "as_documented": self.is_as_documented,
        }

    def __str__(self) -> str:
        fields = self.to_json()
        shown = ("place", "printed", "status", "evidence", "correction", "correction_evidence", "effect")
        lines = [f"  {name.replace('_', ' ')}: {fields[name]}" for name in shown if fields[name]]
        surprise = (
            [] if self.is_as_documented else [f"  NOT AS DOCUMENTED, which is: {self.claim.documented}"]
        )
        return "\n".join([self.claim.id, *lines, *surprise])

    __repr__ = __str__


def examine(claim: Claim) -> Finding:
    evidence, correction = (
        None if step is None else step.check(_SECONDS) for step in (claim.step, claim.corrected)
    )
    return Finding(claim, evidence, correction)


@dataclass(frozen=True)
class Audit:
    findings: list[Finding]

    @property
    def is_as_documented(self) -> bool:
        return all(finding.is_as_documented for finding in self.findings)

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(finding.status for finding in self.findings).most_common())

    @property
    def summary(self) -> str:
        return (
            f"{len(self.findings)} claims: "
            + ", ".join(f"{count} {status}" for status, count in self.counts.items())
            + "."
        )

    def to_json(self) -> dict[str, Any]:
        claims = [finding.to_json() for finding in self.findings]
        return {
            "format": "rabound-audit/1",
            "as_documented": self.is_as_documented,
            "counts": self.counts,
            "claims": claims,
        }


def audit(ids: Sequence[str] = (), progress: Callable[[float, float], None] | None = None) -> Audit:
    """Check the named claims of the paper, or all of them."""
    known = {claim.id: claim for claim in ledger.claims()}
    for name in ids:
        if name not in known:
            raise unknown_name("claim", name, known)
    findings = []
    for name in ids or known:
        findings.append(examine(known[name]))
        if progress is not None:
            progress(len(findings), len(ids or known))
    return Audit(findings)
