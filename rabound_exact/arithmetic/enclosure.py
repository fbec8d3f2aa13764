"""The result type: a closed interval with exact binary endpoints."""

from __future__ import annotations

import math
import re
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mpmath import mp
from mpmath.libmp import (
    finf,
    fninf,
    from_int,
    from_rational,
    fzero,
    mpf_abs,
    mpf_add,
    mpf_le,
    mpf_lt,
    mpf_mul,
    mpf_neg,
    mpf_pos,
    mpf_sub,
)

from rabound_exact.arithmetic.decimals import decimal_text, scientific, to_decimal
from rabound_exact.arithmetic.elementary import DOWN, UP, Raw, magnitude, opposite, shifted
from rabound_exact.arithmetic.foreign import ends_of
from rabound_exact.errors import UndecidedError


def least(a: Raw, b: Raw) -> Raw:
    return a if mpf_le(a, b) else b


def greatest(a: Raw, b: Raw) -> Raw:
    return b if mpf_le(a, b) else a


def _directed_float(x: Raw, direction: str) -> float:
    if not x[1]:
        return math.inf if x == finf else -math.inf if x == fninf else 0.0
    if x[0]:
        return -_directed_float(mpf_neg(x), opposite(direction))
    if magnitude(x) > 1024:
        return math.inf if direction == UP else sys.float_info.max
    if magnitude(x) < -1074:
        return math.ulp(0.0) if direction == UP else 0.0
    unit = max(magnitude(x) - 53, -1074)
    units = shifted(int(x[1]), int(x[2]) - unit, direction)
    return math.inf if units.bit_length() + unit > 1024 else math.ldexp(units, unit)


@dataclass(frozen=True, repr=False)
class Enclosure:
    """A closed interval that is proved to contain a real number.

    `lower` and `upper` are exact mpmath numbers. Arithmetic on them rounds at mpmath's own precision.
    `<` and `>` raise `UndecidedError` unless they hold, or fail, for every point.

    >>> import rabound_exact as rb
    >>> value = rb.enclose("ln_binomial", a=9, b=3)
    >>> f"{value:.6}", value < 5
    ('4.43082', True)
    """

    raw_lower: Raw
    raw_upper: Raw

    def __post_init__(self) -> None:
        if not mpf_le(self.raw_lower, self.raw_upper):
            raise ValueError("an enclosure needs lower ≤ upper")

    @classmethod
    def of(cls, value: Any, bits: int = 256) -> Enclosure:
        """Enclose a binary number exactly, and a fraction, decimal text, π or e to `bits`.

        An Arb ball or an mpmath interval is enclosed whole. Anything else raises InputError.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.of("0.1").decimal_ends(3)
        ('9.99e-2', '1.01e-1')
        """
        if isinstance(value, Enclosure):
            return value
        return cls(*ends_of(value, bits))

    @classmethod
    def between(cls, lower: Any, upper: Any, bits: int = 256) -> Enclosure:
        """The interval between two numbers of the kinds that `of` takes, rounded outward.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(1, "2.5")
        Enclosure[1, 2.5]
        """
        return cls(cls.of(lower, bits).raw_lower, cls.of(upper, bits).raw_upper)

    @property
    def lower(self) -> Any:
        return mp.make_mpf(self.raw_lower)

    @property
    def upper(self) -> Any:
        return mp.make_mpf(self.raw_upper)

    @property
    def is_exact(self) -> bool:
        return self.raw_lower == self.raw_upper

    @property
    def is_finite(self) -> bool:
        return self.raw_lower not in (fninf, finf) and self.raw_upper not in (fninf, finf)

    @property
    def bits(self) -> int:
        """A precision that holds both endpoints exactly."""
        return int(max(self.raw_lower[3], self.raw_upper[3], 53))

    def contains(self, value: Any) -> bool:
        """Whether `value`, of a kind that `of` takes, is proved to lie in the interval.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(0, 1).contains("0.5"), 2 in rb.Enclosure.between(0, 1)
        (True, False)
        """
        return Enclosure.of(value, self.bits + 64).is_within(self)

    __contains__ = contains

    def is_within(self, other: Enclosure) -> bool:
        """Whether every point is also one of `other`.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(1, 2).is_within(rb.Enclosure.between(0, 2))
        True
        """
        return bool(mpf_le(other.raw_lower, self.raw_lower) and mpf_le(self.raw_upper, other.raw_upper))

    def overlaps(self, other: Enclosure) -> bool:
        """Whether they share a point, as two enclosures of one number must.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(0, 1).overlaps(rb.Enclosure.between(1, 2))
        True
        """
        return bool(mpf_le(self.raw_lower, other.raw_upper) and mpf_le(other.raw_lower, self.raw_upper))

    def is_below(self, other: Enclosure) -> bool:
        """Whether every point is less than every point of `other`. False means "not proved".

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(0, 1).is_below(rb.Enclosure.between(1, 2))
        False
        """
        return bool(mpf_lt(self.raw_upper, other.raw_lower))

    def __lt__(self, other: Any) -> bool:
        other = Enclosure.of(other, self.bits + 64)
        if self.is_below(other) or mpf_le(other.raw_upper, self.raw_lower):
            return self.is_below(other)
        raise UndecidedError("the intervals overlap: ask for more digits, or use is_below")

    def __gt__(self, other: Any) -> bool:
        return Enclosure.of(other, self.bits + 64) < self

    def __le__(self, other: Any) -> bool:
        return not self > other

    def __ge__(self, other: Any) -> bool:
        return not self < other

    def intersection(self, other: Enclosure) -> Enclosure:
        """The points in both. Intervals that do not overlap raise ValueError.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(0, 2).intersection(rb.Enclosure.between(1, 3))
        Enclosure[1, 2]
        """
        return Enclosure(greatest(self.raw_lower, other.raw_lower), least(self.raw_upper, other.raw_upper))

    def capped(self, cap: int) -> Enclosure:
        """Enclose min(value, cap).

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(0, 3).capped(1)
        Enclosure[0, 1]
        """
        return Enclosure(least(self.raw_lower, from_int(cap)), least(self.raw_upper, from_int(cap)))

    def nonnegative(self) -> Enclosure:
        """Enclose max(value, 0).

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(-1, 3).nonnegative()
        Enclosure[0, 3]
        """
        return Enclosure(greatest(self.raw_lower, fzero), greatest(self.raw_upper, fzero))

    def plus(self, other: Enclosure) -> Enclosure:
        """Enclose the sum, rounded outward to 128 bits or more.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between(0, 1).plus(rb.Enclosure.between(2, 3))
        Enclosure[2, 4]
        """
        bits = max(self.bits, other.bits, 128)
        return Enclosure(
            mpf_add(self.raw_lower, other.raw_lower, bits, DOWN),
            mpf_add(self.raw_upper, other.raw_upper, bits, UP),
        )

    def _width(self) -> Raw:
        width: Raw = mpf_sub(self.raw_upper, self.raw_lower, self.bits, UP)
        return width

    def has_digits(self, digits: int, *, margin: int = 1) -> bool:
        """Whether margin · (upper - lower) ≤ 10^-digits · |upper|.

        >>> import rabound_exact as rb
        >>> [rb.Enclosure.between(999, 1000).has_digits(digits) for digits in (3, 4)]
        [True, False]
        """
        scaled_width = mpf_mul(self._width(), from_int(margin * 10**digits))
        return self.is_finite and bool(mpf_le(scaled_width, mpf_abs(self.raw_upper)))

    @property
    def digits(self) -> float:
        """About how many digits the interval fixes: -log10(width / |upper|), infinite for a point."""
        if self.is_exact:
            return math.inf
        if not self.is_finite or self.raw_upper == fzero:
            return 0.0
        upper, width = self.raw_upper, self._width()
        log2_ratio = math.log2(int(upper[1])) - math.log2(int(width[1])) + int(upper[2] - width[2])
        return max(0.0, log2_ratio * math.log10(2))

    def widened(self, fraction: Fraction) -> Enclosure:
        """Move each end outward by `fraction` of its own size.

        >>> import rabound_exact as rb
        >>> from fractions import Fraction
        >>> rb.Enclosure.of(4).widened(Fraction(1, 4))
        Enclosure[3, 5]
        """
        bits = self.bits + fraction.denominator.bit_length()
        factor = from_rational(fraction.numerator, fraction.denominator, 32, UP)
        lower, upper = self.raw_lower, self.raw_upper
        return Enclosure(
            mpf_sub(lower, mpf_mul(mpf_abs(lower), factor, 32, UP), bits, DOWN),
            mpf_add(upper, mpf_mul(mpf_abs(upper), factor, 32, UP), bits, UP),
        )

    def rounded(self, bits: int) -> Enclosure:
        """The same interval with ends of at most `bits` bits, rounded outward.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.of(7).rounded(2)
        Enclosure[6, 8]
        """
        return Enclosure(mpf_pos(self.raw_lower, bits, DOWN), mpf_pos(self.raw_upper, bits, UP))

    def decimal_ends(self, significant: int = 17) -> tuple[str, str]:
        """Both ends as decimal text, rounded outward.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.of(1234).decimal_ends(2)
        ('1.2e3', '1.3e3')
        """
        return decimal_text(self.raw_lower, significant, DOWN), decimal_text(self.raw_upper, significant, UP)

    def nearest_ends(self, significant: int) -> tuple[str, str]:
        """Both ends rounded to nearest: it recovers the short decimals that an interval was made from.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between("0.1", "0.3").nearest_ends(10)
        ('1e-1', '3e-1')
        """
        lower, upper = (
            _nearest(end, significant, DOWN, keep_zeros=False) for end in (self.raw_lower, self.raw_upper)
        )
        return lower, upper

    def float_ends(self) -> tuple[float, float]:
        """Both ends as doubles, rounded outward, also past the range of doubles.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.of("1e-400").float_ends()
        (0.0, 5e-324)
        """
        return _directed_float(self.raw_lower, DOWN), _directed_float(self.raw_upper, UP)

    def __float__(self) -> float:
        """An estimate: the midpoint as a double."""
        lower, upper = self.float_ends()
        return lower + (upper - lower) / 2 if self.is_finite and upper < math.inf else upper

    def certified_text(self, most: int = 3000) -> str:
        """The value correctly rounded to as many digits as are proved, or else the interval.

        >>> import rabound_exact as rb
        >>> rb.Enclosure.between("1.23451", "1.23459").certified_text()
        '1.235'
        """
        if self.is_exact and self.is_finite:
            text, rounded_up = self.decimal_ends(most)
            if text == rounded_up:
                return text
        start = int(min(most, self.digits))
        if self.is_finite:
            # A lone digit says less than the interval does, so it is shown only if asked for.
            fewest = max(min(most, 2), start - 3)
            for significant in range(start, fewest - 1, -1):
                text = _nearest(self.raw_lower, significant, DOWN, keep_zeros=True)
                if text == _nearest(self.raw_upper, significant, UP, keep_zeros=True):
                    return text
        return "[{}, {}]".format(*self.decimal_ends(start + 3))

    def __str__(self) -> str:
        return self.certified_text()

    def __format__(self, spec: str) -> str:
        """`f"{x:.5}"` shows at most five digits, all certified."""
        if not re.fullmatch(r"(\.[1-9][0-9]*[eg]?)?", spec):
            raise ValueError("an enclosure's format is a number of digits, such as .5")
        return self.certified_text(int(spec.strip(".eg"))) if spec else str(self)

    def __repr__(self) -> str:
        shown = min(self.digits + 3, self.bits * 0.302 + 1)
        return "Enclosure[{}, {}]".format(*self.decimal_ends(int(min(shown, 4000))))


def _nearest(x: Raw, significant: int, direction: str, *, keep_zeros: bool) -> str:
    """Round to nearest, by way of six more digits rounded in `direction`."""
    digits, exponent = to_decimal(x, significant + 6, direction)
    rounded = (abs(digits) + 500_000) // 1_000_000
    if rounded == 10**significant:
        rounded, exponent = rounded // 10, exponent + 1
    return scientific(rounded if digits >= 0 else -rounded, exponent + 6, keep_zeros=keep_zeros)
