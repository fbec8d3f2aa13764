"""Witnesses: the untrusted hints with which `rabound_exact.kernel` proves a result's upper ends."""

from rabound_exact.api.certificates.findings import UpperVerification
from rabound_exact.api.certificates.witnesses.writer import Witness, verify_upper, witness

__all__ = ["UpperVerification", "Witness", "verify_upper", "witness"]
