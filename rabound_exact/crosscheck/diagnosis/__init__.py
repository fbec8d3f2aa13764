"""Why values differ. Diagnoses may rest on estimates, and never change a verdict."""

from rabound_exact.crosscheck.diagnosis.explanation import Explanation, explain

__all__ = ["Explanation", "explain"]
