"""Proving a certificate's intervals again, with the engine that did not write it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rabound_exact.api import evaluate, knows_ka
from rabound_exact.api.certificates.findings import FAILED, UNDECIDED, VERIFIED, Finding
from rabound_exact.api.certificates.reading import load_result
from rabound_exact.api.certificates.statement import Statement, refuse_choices
from rabound_exact.api.details import standing_text
from rabound_exact.api.ebn0.converse import FORMS
from rabound_exact.api.result import Result, stated_end
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.converse import PROVED
from rabound_exact.bounds.model.limits import MAX_DIGITS
from rabound_exact.bounds.standing import Standing
from rabound_exact.deadline import Deadline
from rabound_exact.exact import shown
from rabound_exact.progress import Progress

_EXTRA_DIGITS = (2, 6, 20)


@dataclass(frozen=True)
class Recomputer:
    statement: Statement
    deadline: Deadline
    jobs: int | str | None = None
    progress: Progress | None = None

    @property
    def engine(self) -> str:
        return "arb" if self.statement.certificate["inputs"]["engine"] == "mpmath" else "mpmath"

    @property
    def effort(self) -> dict[str, Any]:
        return {"time_limit": self.deadline.left(), "jobs": self.jobs, "progress": self.progress}

    def __call__(self, names: Iterable[str], **changes: Any) -> Result:
        stated = dict(self.statement.certificate["inputs"]) | self.statement.inputs | {"engine": self.engine}
        keywords: dict[str, Any] = stated | self.effort | changes
        return evaluate(list(names), **keywords)


def _judge(ends: Mapping[str, str], found: Enclosure, claimed_digits: int | None) -> Finding:
    lower, upper = stated_end(ends["lower"]), stated_end(ends["upper"])
    if found.is_below(lower) or upper.is_below(found) or upper.is_below(lower):
        return Finding(FAILED, f"the value is {found.certified_text(30)}, outside the stored interval", found)
    if not (lower.upper <= found.lower and found.upper <= upper.lower):
        return Finding(UNDECIDED, "the recomputed enclosure reaches past the stored interval", found)
    stored = Enclosure(lower.raw_lower, upper.raw_upper)
    if claimed_digits is not None and not stored.has_digits(claimed_digits):
        reason = (
            f"the stored interval contains the value, but lacks the {claimed_digits} digits that it claims"
        )
        return Finding(FAILED, reason, found)
    return Finding(VERIFIED, "the stored interval contains the value", found)


def _with_proof_judged(finding: Finding, name: str, claimed: Any, actual: Standing | None) -> Finding:
    """Hold what the certificate says of a bound's proof to what its inputs imply."""
    truth = standing_text(name, actual)
    if claimed is not None and (actual is None or claimed != actual.value):
        return replace(
            finding, status=FAILED, reason=f"its details say proof = {shown(claimed)}, but {truth}"
        )
    return finding if actual is None else replace(finding, reason=f"{finding.reason}; {truth}")


def converse_meaning(statement: Statement, name: str) -> str:
    """What a converse bounds, and for which codes."""
    codes = "every code that meets the power constraint"
    if name == PROVED and not knows_ka(statement.inputs):
        return f"it is a lower bound on P_MD + P_FA of {codes}"
    error = "P_MD" if name == PROVED else "the per-user error"
    return f"it is a lower bound on {error} of {codes} and whose lists hold at most Ka messages"


def _digits_to_try(statement: Statement) -> list[int]:
    certificate = statement.certificate
    digits = stated = statement.digits
    if not certificate.get("complete", True):
        # An interval cut short by a budget needs only about the digits that it has.
        stored = load_result(certificate)
        digits = max(1, math.floor(min(stated, max(stored[name].digits for name in statement.names))))
    # More digits cost the q terms dearly, so those first get the digits that they had.
    if statement.inputs.get("dt", "none") != "none" or any(name.startswith("q_") for name in statement.names):
        return [stated, digits + 1, digits + 2]
    return [digits + extra for extra in _EXTRA_DIGITS]


def _straddles_target(statement: Statement, name: str, value: Enclosure) -> bool:
    """A search stops as soon as its own enclosure clears the target, which another may need digits to do."""
    return name in statement.targets and value.overlaps(Enclosure.of(statement.targets[name]))


def judge_values(recompute: Recomputer) -> dict[str, Finding]:
    statement, certificate = recompute.statement, recompute.statement.certificate
    if not statement.names:
        return {}
    claimed_digits = statement.digits if certificate.get("complete", True) else None
    findings: dict[str, Finding] = {}
    found: dict[str, Enclosure] = {}
    pending = list(statement.names)
    for digits in _digits_to_try(statement):
        result = recompute(pending, digits=min(digits, MAX_DIGITS))
        refuse_choices(statement, result.inputs)
        for name in pending:
            ends, proof = statement.ends(name), result.about(name).standing
            found[name] = result[name].intersection(found.get(name, result[name]))
            finding = _judge(ends, found[name], claimed_digits)
            finding = _with_proof_judged(finding, name, statement.details(name).get("proof"), proof)
            if name in FORMS.values():
                finding = replace(finding, reason=f"{finding.reason}; {converse_meaning(statement, name)}")
            findings[name] = replace(finding, statement=f"{ends['lower']} ≤ {name} ≤ {ends['upper']}")
        pending = [
            name
            for name in pending
            if findings[name].status == UNDECIDED
            or (findings[name] and _straddles_target(statement, name, found[name]))
        ]
        if not pending or recompute.deadline.expired():
            break
    return findings
