"""The vectorised tier: arrays of intervals with double endpoints, rounded outward."""

from rabound_exact.arithmetic.doubles.functions import FloatArray, require_rounding_to_nearest
from rabound_exact.arithmetic.doubles.intervals import (
    DOUBLES,
    LN_NOTHING,
    BoolArray,
    Doubles,
    IntArray,
    down,
    ln_one_less,
    quiet,
    up,
)

__all__ = [
    "DOUBLES",
    "LN_NOTHING",
    "BoolArray",
    "Doubles",
    "FloatArray",
    "IntArray",
    "down",
    "ln_one_less",
    "quiet",
    "require_rounding_to_nearest",
    "up",
]
