"""Regularised gamma tails of a whole or half-integer shape a, as Poisson sums in fixed-point integers.

    upper tail = e^-x x^(a-1) / Γ(a) · (1 + (a-1)/x + (a-1)(a-2)/x² + ...)       for x ≥ a
    lower tail = e^-x x^a / Γ(a+1)   · (1 + x/(a+1) + x²/((a+1)(a+2)) + ...)     for x < a

The first bracket has floor(a) terms, and a half-integer shape adds erfc(√x) to that tail (DLMF 8.8.9, 8.4.6).
The ratios fall, so a geometric series bounds each remainder. Only the small tail is summed.
"""

from fractions import Fraction

from mpmath.libmp import fone, from_int, from_man_exp, fzero, mpf_le, mpf_lt, to_int

from rabound_exact.arithmetic.context import Context, Number
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw, magnitude, shifted
from rabound_exact.arithmetic.enclosure import Enclosure
from rabound_exact.arithmetic.engines import working
from rabound_exact.deadline import Deadline

_GUARD_BITS = 64
# Terms times bits between two looks at the clock: a series at everyday precision is never cut short.
_WORK_PER_LOOK = 1 << 25


def _is_cut_short(count: int, bits: int) -> bool:
    # A term in intervals costs many times one in integers.
    return count % (_WORK_PER_LOOK // (16 * bits) + 1) == 0 and Deadline.current().expired()


def _series(twice: int, x: Raw, bits: int, *, upper_tail: bool) -> Enclosure:
    """Enclose the bracket above for a = twice / 2 at the point x, which is on that tail's side of a."""
    places = bits + _GUARD_BITS
    one = total = term = 1 << places
    stop = 1 << (_GUARD_BITS - 8)
    count, stride = 0, _WORK_PER_LOOK // places + 1
    if upper_tail:
        far = magnitude(x) > places
        factor = 0 if far else shifted(1, places - int(x[2]), DOWN) // int(x[1])
    else:
        factor = shifted(int(x[1]), int(x[2]) + places, DOWN) if magnitude(x) > -places else 0
    while term > stop:
        count += 1
        if upper_tail:
            term = term * (twice - 2 * count) * factor >> (places + 1) if count < twice // 2 else 0
        else:
            term = (term * factor >> (places - 1)) // (twice + 2 * count)
        total += term
        if count % stride == 0 and Deadline.current().expired():
            break
    # With n = ceil(a): every rounding was down, and each step lost at most n + 1 units, so term j is at most
    # j (n + 1) low. Every ratio is at most n / (n + 1), so the remainder is at most n times the last term.
    n = (twice + 1) // 2
    lost = count * (n + 1)
    upper = total + count * lost + (term + lost) * n
    return Enclosure(
        from_man_exp(max(total, one), -places, bits, DOWN), from_man_exp(upper, -places, bits, UP)
    )


def _is_negligible(ctx: Context, term: Number, total: Number, count: int) -> bool:
    return ctx.is_less(term * (1 << ctx.bits), total) or _is_cut_short(count, ctx.bits)


def _erfc_far(ctx: Context, x: Number) -> Number:
    """e^-x / √(πx) · (1 - 1/(2x) + 3/(2x)² - ...), whose partial sums bracket it in turn (DLMF 7.12.i)."""
    total, term, count = ctx.exact(1), 1 / (2 * x), 1
    while not _is_negligible(ctx, term, total, count):
        total, term = total + (-1) ** count * term, term * (2 * count + 1) / (2 * x)
        count += 1
    return ctx.exp(-x) / ctx.sqrt(ctx.pi() * x) * ctx.hull(total, total + (-1) ** count * term)


def _erfc_near(ctx: Context, x: Number, past_x: int) -> Number:
    """One minus the lower tail of shape 1/2. Past term 2x each ratio is under 1/2."""
    total, term, count = ctx.exact(1), ctx.exact(1), 0
    while count < 2 * past_x or not _is_negligible(ctx, term, total, count):
        count += 1
        term = term * 2 * x / (2 * count + 1)
        total += term
        if count < 2 * past_x and _is_cut_short(count, ctx.bits):
            return ctx.hull(ctx.exact(0), ctx.exp(-x))
    return 1 - 2 * ctx.sqrt(x / ctx.pi()) * ctx.exp(-x) * ctx.hull(total, total + term)


def _erfc_of_root(ctx: Context, x: Raw) -> Number:
    """Enclose erfc(√x), for x ≥ 1/2."""
    if mpf_lt(from_int(ctx.bits), x):
        # The least term is about e^-x, so the terms fall far enough.
        return _erfc_far(ctx, ctx.from_enclosure(Enclosure(x, x)))
    past_x = int(to_int(x)) + 1
    # The subtraction cancels down to about e^-x.
    with working(ctx.name, ctx.bits + 3 * past_x // 2 + 32) as wide:
        enclosure = wide.enclosure(_erfc_near(wide, wide.from_enclosure(Enclosure(x, x)), past_x))
    return ctx.from_enclosure(enclosure.rounded(ctx.bits))


def ln_factorial(ctx: Context, a: int | Fraction) -> Number:
    """Enclose ln Γ(a + 1), for a whole or half-integer a ≥ 0."""
    if a.denominator == 1:
        return ctx.ln_factorial(int(a))
    # Γ(m + 1/2) = √π (2m)! / (4^m m!).
    m = int(a) + 1
    ratio = ctx.ln_factorial(2 * m) - ctx.ln_factorial(m) - 2 * m * ctx.log(ctx.exact(2))
    return ratio + ctx.log(ctx.pi()) / 2


def _tails_at(ctx: Context, twice: int, x: Raw, ln_gamma: Number) -> tuple[Enclosure, Enclosure]:
    if mpf_le(x, fzero):
        return Enclosure(fzero, fzero), Enclosure(fone, fone)
    point, shape = ctx.from_enclosure(Enclosure(x, x)), ctx.exact(Fraction(twice, 2))
    upper_tail = not mpf_lt(x, from_man_exp(twice, -1))
    mass = ctx.exp(shape * ctx.log(point) - point - ln_gamma)
    small = mass * ctx.from_enclosure(_series(twice, x, ctx.bits, upper_tail=upper_tail))
    if upper_tail:
        small = small * shape / point if twice > 1 else ctx.exact(0)
        if twice % 2:
            small += _erfc_of_root(ctx, x)
    tails = ctx.enclosure(small), ctx.enclosure(1 - small)
    return (tails[1], tails[0]) if upper_tail else tails


def gamma_tails(ctx: Context, n: int | Fraction, x: Number) -> tuple[Number, Number]:
    """Enclose (γ(n, x) / Γ(n), Γ(n, x) / Γ(n)), the lower and the upper tail, for x ≥ 0.

    The shape n is a positive multiple of 1/2. Past the current deadline a long series stops, wide but valid.
    """
    if n <= 0 or n.denominator > 2:
        raise ValueError(f"a gamma tail's shape must be a positive multiple of 1/2, not {n}")
    ends, unit = ctx.enclosure(x), Enclosure(fzero, fone)
    if not ends.is_finite:
        return ctx.from_enclosure(unit), ctx.from_enclosure(unit)
    twice, ln_gamma = int(2 * n), ln_factorial(ctx, n)
    left = _tails_at(ctx, twice, ends.raw_lower, ln_gamma)
    right = left if ends.is_exact else _tails_at(ctx, twice, ends.raw_upper, ln_gamma)
    lower = Enclosure(left[0].raw_lower, right[0].raw_upper).intersection(unit)
    upper = Enclosure(right[1].raw_lower, left[1].raw_upper).intersection(unit)
    return ctx.from_enclosure(lower), ctx.from_enclosure(upper)
