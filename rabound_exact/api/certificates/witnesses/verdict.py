"""What the kernel said of a witness."""

from dataclasses import dataclass
from typing import Any

from rabound_exact.api.certificates import FAILED, UNDECIDED, VERIFIED, Finding

_LABELS = {VERIFIED: "Proved", FAILED: "Not proved", UNDECIDED: "Undecided"}


@dataclass(frozen=True)
class UpperVerification:
    """For each value: verified, failed (the hints do not prove its upper end) or undecided (out of time)."""

    findings: dict[str, Finding]
    # What the statements are about, and what they rest on.
    remarks: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        statuses = {finding.status for finding in self.findings.values()} or {UNDECIDED}
        return next(status for status in (FAILED, UNDECIDED, VERIFIED) if status in statuses)

    @property
    def passed(self) -> bool:
        return self.status == VERIFIED

    def __bool__(self) -> bool:
        return self.passed

    def to_json(self) -> dict[str, Any]:
        return {
            "format": "rabound-verify/1",
            "status": self.status,
            "engine": "kernel",
            "ends": "upper",
            "values": {name: {"status": x.status, "reason": x.reason} for name, x in self.findings.items()},
            "notes": list(self.remarks),
        }

    def __str__(self) -> str:
        lines = [f"{_LABELS[finding.status]}: {finding.reason}" for finding in self.findings.values()]
        return "\n".join([*lines, *self.remarks])
