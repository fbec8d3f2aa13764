"""Interval arithmetic, the only layer that knows which engine is running.

The contract, stated once: an operation returns an interval that contains its exact result for every
choice of points in its operands. Where that is undefined for some choice, it returns the whole line.
"""

from rabound_exact.arithmetic.context import Context, Number
from rabound_exact.arithmetic.enclosure import Enclosure
from rabound_exact.arithmetic.engines import ENGINES, bits_for, working

__all__ = ["ENGINES", "Context", "Enclosure", "Number", "bits_for", "working"]
