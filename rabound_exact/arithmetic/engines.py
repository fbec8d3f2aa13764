"""Choosing an engine and a precision."""

import math
from contextlib import AbstractContextManager, nullcontext
from typing import cast

from rabound_exact.arithmetic.context import Context
from rabound_exact.arithmetic.mpmath_engine import MpmathContext

ENGINES = ("mpmath", "arb")


def bits_for(digits: int) -> int:
    """A first working precision for `digits` decimal digits, with room for the usual losses."""
    return math.ceil(digits * math.log2(10)) + 48


def working(engine: str, bits: int) -> AbstractContextManager[Context]:
    """Enter an engine at a precision. Its numbers must not outlive the block: return enclosures."""
    if engine == "mpmath":
        # Callers know a context's numbers only as `Number`, and hand it back only its own.
        return nullcontext(cast(Context, MpmathContext(bits)))
    if engine == "arb":
        from rabound_exact.arithmetic.arb_engine import arb_context

        return arb_context(bits)
    raise ValueError(f"unknown engine {engine!r}")
