"""Schemes' curves beside the benchmark: the best proved bound, the field's usual one, and the converse."""

from rabound_exact.studies.comparison.outcome import Comparison
from rabound_exact.studies.comparison.run import compare

__all__ = ["Comparison", "compare"]
