"""Witnesses: the untrusted hints with which `rabound_exact.kernel` proves a result."""

from rabound_exact.api.certificates.findings import UpperVerification
from rabound_exact.api.certificates.witnesses.bundle import Bundle, witness
from rabound_exact.api.certificates.witnesses.writer import Witness, verify_upper

__all__ = ["Bundle", "UpperVerification", "Witness", "verify_upper", "witness"]
