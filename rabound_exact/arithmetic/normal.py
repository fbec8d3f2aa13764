"""The normal tail Q and its inverse. Arb has its own erfc; the reference engine sums in fixed-point integers.

With the density φ, and x ≥ 0:

    Q(x) = 1/2 - φ(x) (x + x³/3 + x⁵/(3·5) + ...)          for small x, with guard bits for what cancels
    Q(x) = φ(x) / (x + 1/(x + 2/(x + 3/(x + ...))))        for large x (DLMF 7.9.1)
"""

import math
from statistics import NormalDist

from mpmath.libmp import fone, from_man_exp, fzero, mpf_neg

from rabound_exact.arithmetic.context import Context, Number
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw, shifted
from rabound_exact.arithmetic.enclosure import Enclosure
from rabound_exact.arithmetic.engines import working
from rabound_exact.arithmetic.newton import enclose_root

_GUARD_BITS = 32
_LEAST_LN_DOUBLE = -700


def _density(ctx: Context, x: Number) -> Number:
    return ctx.exp(-x * x / 2) / ctx.sqrt(2 * ctx.pi())


def _series(x: int, places: int, direction: str) -> int:
    """Bound x + x³/3 + ..., with x and the sum in units of 2^-places."""
    total = term = x
    odd = 1
    while term > 1 or 2 * x * x > odd << 2 * places:
        odd += 2
        grown = shifted(term * x * x, -2 * places, direction)
        term = grown // odd if direction == DOWN else -(-grown // odd)
        total += term
    # From here each term is at most half of the one before, so the rest is at most the last.
    return total if direction == DOWN else total + term


def _depth(whole_part: int, places: int) -> int:
    return (places // (2 * whole_part) + 4) ** 2 // 2 + places // 2


def _continued_fraction(low: int, high: int, places: int) -> tuple[int, int]:
    """Bound x + 1/(x + 2/(x + ...)) for x from low to high, all in units of 2^-places."""
    # Only the width depends on the depth: the fraction from level j on lies between x and x + j / x.
    depth = _depth(low >> places, places)
    least, most = low, high + (depth << 2 * places) // low + 1
    for level in range(depth - 1, 0, -1):
        top = level << 2 * places
        least, most = low + top // most, high + top // least + 1
    return least, most


def _tail_at(x: Raw, bits: int) -> Enclosure:
    """Enclose Q at a point x ≥ 0."""
    ceiling = shifted(int(x[1]), x[2], UP)
    is_small = 2 * ceiling**2 <= bits + 8
    places = bits + _GUARD_BITS + (ceiling**2 if is_small else 0)
    low, high = (shifted(int(x[1]), x[2] + places, direction) for direction in (DOWN, UP))
    if is_small:
        ends = _series(low, places, DOWN), _series(high, places, UP)
    else:
        ends = _continued_fraction(low, high, places)
    with working("mpmath", places) as ctx:
        density = _density(ctx, ctx.from_enclosure(Enclosure(x, x)))
        factor = ctx.from_enclosure(Enclosure(*(from_man_exp(end, -places) for end in ends)))
        return ctx.enclosure(ctx.exact(1) / 2 - density * factor if is_small else density / factor)


def _signed_tail_at(ctx: Context, x: Raw) -> Number:
    if x[0]:
        return 1 - ctx.from_enclosure(_tail_at(mpf_neg(x), ctx.bits))
    return ctx.from_enclosure(_tail_at(x, ctx.bits))


def normal_tail(ctx: Context, x: Number) -> Number:
    """Enclose Q(x), the chance that a standard normal variable exceeds x."""
    if (own := ctx.own_normal_tail(x)) is not None:
        return own
    ends = ctx.enclosure(x)
    if not ends.is_finite:
        return ctx.from_enclosure(Enclosure(fzero, fone))
    most = _signed_tail_at(ctx, ends.raw_lower)
    return most if ends.is_exact else ctx.hull(_signed_tail_at(ctx, ends.raw_upper), most)


def _estimate_inverse(ln_p: float) -> float:
    if ln_p > _LEAST_LN_DOUBLE:
        return -NormalDist().inv_cdf(math.exp(ln_p))
    square = -2 * ln_p
    for _ in range(8):
        mills = 1 - (1 - (3 - 15 / square) / square) / square
        square = -2 * ln_p - math.log(2 * math.pi * square / mills**2)
    return math.sqrt(square)


def inverse_normal_tail(ctx: Context, p: Number) -> Number:
    """Enclose the x with Q(x) = p. It is the whole line unless p is narrow and between 0 and 1."""
    if ctx.is_less(ctx.exact(1), 2 * p) and ctx.is_less(p, ctx.exact(1)):
        return -inverse_normal_tail(ctx, 1 - p)
    root = None
    if ctx.is_less(ctx.exact(0), p) and ctx.is_less(p, ctx.exact(1)):
        start = _estimate_inverse(min(ctx.estimate(ctx.log(p)), math.log(0.5)))
        root = enclose_root(
            ctx,
            lambda x: p - normal_tail(ctx, x),
            lambda x: _density(ctx, x),
            ctx.exact(start),
            lambda _: ctx.exact(1),
        )
    return ctx.from_enclosure(Enclosure.between(-math.inf, math.inf)) if root is None else root
