"""The positive root of a polynomial, without Cardano's formula, which fails at a tiny leading coefficient."""

from collections.abc import Sequence
from fractions import Fraction

from rabound_exact.arithmetic import Context, Number

_OCTAVES = 1 << 15


def _value_and_slope(coefficients: Sequence[Number], x: Number) -> tuple[Number, Number]:
    value, slope = coefficients[0], 0 * x
    for coefficient in coefficients[1:]:
        value, slope = value * x + coefficient, slope * x + value
    return value, slope


def positive_root(ctx: Context, coefficients: Sequence[Number]) -> Number:
    """A point near the one positive root of a polynomial that falls through zero there."""
    low, high = ctx.exact(Fraction(1, 2**_OCTAVES)), ctx.exact(2**_OCTAVES)
    for _ in range(_OCTAVES.bit_length() + 12):
        root = ctx.midpoint(ctx.sqrt(low * high))
        before = ctx.is_less(ctx.exact(0), _value_and_slope(coefficients, root)[0])
        low, high = (root, high) if before else (low, root)
    for _ in range(ctx.bits.bit_length()):
        value, slope = _value_and_slope(coefficients, root)
        root = ctx.midpoint(root - value / slope)
    return root
