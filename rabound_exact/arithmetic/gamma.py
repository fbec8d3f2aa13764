"""Regularised gamma tails of integer shape n, as Poisson sums in fixed-point integers.

    upper tail = e^-x x^(n-1) / (n-1)! · (1 + (n-1)/x + (n-1)(n-2)/x² + ...)      for x ≥ n
    lower tail = e^-x x^n / n!         · (1 + x/(n+1) + x²/((n+1)(n+2)) + ...)    for x < n

The ratios fall, so a geometric series bounds each remainder. Only the small tail is summed.
"""

from mpmath.libmp import fone, from_int, from_man_exp, fzero, mpf_le, mpf_lt

from rabound_exact.arithmetic.context import Context, Number
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw, magnitude, shifted
from rabound_exact.arithmetic.enclosure import Enclosure

_GUARD_BITS = 64


def _series(n: int, x: Raw, bits: int, *, upper_tail: bool) -> Enclosure:
    """Enclose the bracket above at the point x, which is on that tail's side of n."""
    places = bits + _GUARD_BITS
    one = total = term = 1 << places
    stop = 1 << (_GUARD_BITS - 8)
    count = 0
    if upper_tail:
        far = magnitude(x) > places
        inverse = 0 if far else shifted(1, places - x[2], DOWN) // int(x[1])
        while term > stop:
            count += 1
            term = term * (n - count) * inverse >> places
            total += term
    else:
        scaled = shifted(int(x[1]), x[2] + places, DOWN) if magnitude(x) > -places else 0
        while term > stop:
            count += 1
            term = (term * scaled >> places) // (n + count)
            total += term
    # Every rounding was down, and each step lost at most n + 1 units, so term j is at most j (n + 1) low.
    # Every ratio is at most n / (n + 1), so the remainder is at most n times the last term.
    lost = count * (n + 1)
    upper = total + count * lost + (term + lost) * n
    return Enclosure(
        from_man_exp(max(total, one), -places, bits, DOWN), from_man_exp(upper, -places, bits, UP)
    )


def _tails_at(ctx: Context, n: int, x: Raw, ln_factorial: Number) -> tuple[Enclosure, Enclosure]:
    if mpf_le(x, fzero):
        return Enclosure(fzero, fzero), Enclosure(fone, fone)
    point = ctx.from_enclosure(Enclosure(x, x))
    upper_tail = not mpf_lt(x, from_int(n))
    mass = ctx.exp(n * ctx.log(point) - point - ln_factorial)
    small = mass * ctx.from_enclosure(_series(n, x, ctx.bits, upper_tail=upper_tail))
    if upper_tail:
        small = small * n / point
    tails = ctx.enclosure(small), ctx.enclosure(1 - small)
    return (tails[1], tails[0]) if upper_tail else tails


def gamma_tails(ctx: Context, n: int, x: Number) -> tuple[Number, Number]:
    """Enclose (γ(n, x) / Γ(n), Γ(n, x) / Γ(n)), the lower and the upper tail, for x ≥ 0."""
    ends, unit = ctx.enclosure(x), Enclosure(fzero, fone)
    if not ends.is_finite:
        return ctx.from_enclosure(unit), ctx.from_enclosure(unit)
    ln_factorial = ctx.ln_factorial(n)
    left = _tails_at(ctx, n, ends.raw_lower, ln_factorial)
    right = left if ends.is_exact else _tails_at(ctx, n, ends.raw_upper, ln_factorial)
    lower = Enclosure(left[0].raw_lower, right[0].raw_upper).intersection(unit)
    upper = Enclosure(right[1].raw_lower, left[1].raw_upper).intersection(unit)
    return ctx.from_enclosure(lower), ctx.from_enclosure(upper)
