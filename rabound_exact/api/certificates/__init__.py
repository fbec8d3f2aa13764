"""Stored results: reading and writing them, and proving again what they state."""

from rabound_exact.api.certificates.collection import load_results, read_certificates, save_results
from rabound_exact.api.certificates.findings import (
    FAILED,
    REFUSED,
    UNDECIDED,
    VERIFIED,
    Finding,
    Verification,
    Verifications,
)
from rabound_exact.api.certificates.reading import load_result, read_certificate, schema_text
from rabound_exact.api.certificates.verifying import verify

__all__ = [
    "FAILED",
    "REFUSED",
    "UNDECIDED",
    "VERIFIED",
    "Finding",
    "Verification",
    "Verifications",
    "load_result",
    "load_results",
    "read_certificate",
    "read_certificates",
    "save_results",
    "schema_text",
    "verify",
]
