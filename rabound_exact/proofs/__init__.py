"""Checking the steps of a proof: your own with `check_step`, and the paper's with `audit`."""

from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome, Reason
from rabound_exact.proofs.checker.reading.statements import WrittenStep
from rabound_exact.proofs.checker.steps import (
    Enumeration,
    Identity,
    Inequality,
    Limit,
    Maximiser,
    Step,
    check_step,
)
from rabound_exact.proofs.manuscript.report import CheckedLink, ManuscriptReport, check_manuscript
from rabound_exact.proofs.review import Audit, Finding, audit
from rabound_exact.proofs.symbolic.gaussian import (
    ExponentialBound,
    chernoff,
    gaussian_expectation,
    stationary_polynomial,
)

__all__ = [
    "PROVED",
    "REFUTED",
    "UNDECIDED",
    "Audit",
    "CheckedLink",
    "Enumeration",
    "ExponentialBound",
    "Finding",
    "Identity",
    "Inequality",
    "Limit",
    "ManuscriptReport",
    "Maximiser",
    "Outcome",
    "Reason",
    "Step",
    "WrittenStep",
    "audit",
    "check_manuscript",
    "check_step",
    "chernoff",
    "gaussian_expectation",
    "stationary_polynomial",
]
