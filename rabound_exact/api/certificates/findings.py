"""What verifying found."""

import html
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from rabound_exact.api.display import html_view
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.limits import MAX_DIGITS

VERIFIED, FAILED, UNDECIDED, REFUSED = "verified", "failed", "undecided", "refused"
_LABELS = {VERIFIED: "Proved", FAILED: "Not proved", UNDECIDED: "Undecided"}


def worst(statuses: Iterable[str]) -> str:
    """Nothing checked is no pass."""
    found = set(statuses)
    return next((status for status in (FAILED, REFUSED, UNDECIDED, VERIFIED) if status in found), UNDECIDED)


def one_line(text: str) -> str:
    """A file's own text must not be able to pose as a line of the report."""
    return "".join(character if character.isprintable() else " " for character in text[:200])


@dataclass(frozen=True)
class Finding:
    status: str
    reason: str
    recomputed: Enclosure | None = None
    # The claim that the status is about.
    statement: str = ""

    def __bool__(self) -> bool:
        return self.status == VERIFIED


class Verdict(ABC):
    """What `verify` returns. It is true only if it passed."""

    @property
    @abstractmethod
    def status(self) -> str: ...

    @abstractmethod
    def to_json(self) -> dict[str, Any]: ...

    @property
    def passed(self) -> bool:
        return self.status == VERIFIED

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return str(self)

    @abstractmethod
    def _repr_html_(self) -> str: ...


@dataclass(frozen=True, repr=False)
class Verification(Verdict):
    """True only if every statement was proved."""

    engine: str
    findings: dict[str, Finding]
    # Where the statements were checked, with every default resolved.
    inputs: dict[str, Any] = field(default_factory=dict)
    # What else the certificate holds.
    unchecked: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return worst(finding.status for finding in self.findings.values())

    def to_json(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, finding in self.findings.items():
            values[name] = {
                "status": finding.status,
                "statement": finding.statement,
                "reason": finding.reason,
            }
            if finding.recomputed is not None:
                ends = finding.recomputed.decimal_ends(int(min(finding.recomputed.digits, MAX_DIGITS)) + 3)
                values[name] |= dict(zip(("lower", "upper"), ends, strict=True))
        return {
            "format": "rabound-verify/1",
            "status": self.status,
            "engine": self.engine,
            "inputs": self.inputs,
            "values": values,
            "unchecked": list(self.unchecked),
        }

    @property
    def _summary(self) -> str:
        return f"{self.status.capitalize()}, with the {self.engine} engine."

    @property
    def _setting(self) -> str:
        return "Statement: at " + " ".join(f"{name}={value}" for name, value in self.inputs.items())

    @property
    def _remarks(self) -> list[str]:
        return [f"Not checked: {'; '.join(self.unchecked)}."] if self.unchecked else []

    def __str__(self) -> str:
        lines = [self._setting]
        lines += [f"  {finding.statement}" for finding in self.findings.values() if finding.statement]
        lines += [f"{name}: {finding.status}: {finding.reason}" for name, finding in self.findings.items()]
        return "\n".join([*lines, *self._remarks, self._summary])

    def _repr_html_(self) -> str:
        rows = ((name, x.status, x.statement, x.reason) for name, x in self.findings.items())
        return html_view(self._summary, rows, [self._setting, *self._remarks])


@dataclass(frozen=True, repr=False)
class UpperVerification(Verdict):
    """For each value: verified, failed (the hints do not prove its end) or undecided (out of time)."""

    findings: dict[str, Finding]
    # What the statements are about, and what they rest on.
    remarks: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return worst(finding.status for finding in self.findings.values())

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

    def _repr_html_(self) -> str:
        rows = ((_LABELS[finding.status], finding.reason) for finding in self.findings.values())
        return html_view(f"{_LABELS[self.status]}, by the kernel.", rows, self.remarks)


@dataclass(frozen=True, repr=False)
class Verifications(Verdict):
    """By name, a certificate's verification, or why it has none. True only if every one passed."""

    each: dict[str, Verdict | Finding]

    @property
    def status(self) -> str:
        return worst(outcome.status for outcome in self.each.values())

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(outcome.status for outcome in self.each.values()))

    def to_json(self) -> dict[str, Any]:
        each = {
            name: {"status": outcome.status, "reason": outcome.reason}
            if isinstance(outcome, Finding)
            else outcome.to_json()
            for name, outcome in self.each.items()
        }
        return {
            "format": "rabound-verify-many/1",
            "status": self.status,
            "counts": self.counts,
            "certificates": each,
        }

    def __str__(self) -> str:
        lines = []
        for name, outcome in self.each.items():
            text = outcome.reason if isinstance(outcome, Finding) else str(outcome)
            lines += [f"{one_line(name)}: {outcome.status}", *(f"  {line}" for line in text.splitlines())]
        return "\n".join([*lines, self._summary])

    @property
    def _summary(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in self.counts.items())
        return f"{self.status.capitalize()}: of {len(self.each)} certificates, {counts}."

    def _repr_html_(self) -> str:
        """Each certificate is a line that unfolds. Those that did not pass start unfolded."""
        parts = [f"<p><b>{html.escape(self._summary)}</b></p>"]
        for name, outcome in self.each.items():
            body = html.escape(outcome.reason) if isinstance(outcome, Finding) else outcome._repr_html_()
            title = f"<summary>{html.escape(one_line(name))}: {outcome.status}</summary>"
            parts.append(f"<details{'' if outcome else ' open'}>{title}{body}</details>")
        return "".join(parts)
