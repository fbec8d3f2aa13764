"""Logarithms of binomial coefficients with a huge exact top."""

from math import comb

from rabound_exact.arithmetic.context import Context, Number
from rabound_exact.arithmetic.engines import working

# Up to this many bits the coefficient itself is cheaper than three log-factorials.
_EXACT_BITS = 20_000


def ln_binomial(ctx: Context, top: int, bottom: int) -> Number:
    """Enclose ln C(top, bottom), for 0 ≤ bottom ≤ top."""
    bottom = min(bottom, top - bottom)
    if bottom * top.bit_length() <= _EXACT_BITS:
        return ctx.log(ctx.exact(comb(top, bottom)))
    # The log-factorials cancel down from top · ln(top), so carry that many more bits.
    with working(ctx.name, ctx.bits + top.bit_length() + 16) as wide:
        value = wide.ln_factorial(top) - wide.ln_factorial(top - bottom) - wide.ln_factorial(bottom)
        enclosure = wide.enclosure(value)
    return ctx.from_enclosure(enclosure.rounded(ctx.bits))
