"""Enclosures, their decimals and other libraries' numbers, against exact rationals."""

import math
import operator
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations_with_replacement, product

import flint
import mpmath
import numpy as np
import pytest
import sympy
from exact_ends import assert_contains, assert_encloses, drawn_ends, ends, interval, rational, raw, signed

from rabound_exact.arithmetic import Enclosure, decimals
from rabound_exact.arithmetic.elementary import DOWN, UP
from rabound_exact.errors import InputError, UndecidedError

covers = pytest.mark.covers
# Every way in which two intervals can lie: apart, touching, straddling, nested and equal.
SPANS = list(combinations_with_replacement(range(-1, 3), 2))
WHOLE_LINE = Enclosure.between(-math.inf, math.inf)


@pytest.fixture
def draw():
    return random.Random(0)


def ulp(bits):
    return Fraction(2) ** (1 - bits)


@covers("Enclosure.plus")
def test_a_sum_is_rounded_outward(draw):
    for _ in range(60):
        bits = draw.randint(128, 300)
        a, b = drawn_ends(draw, bits, 40), drawn_ends(draw, draw.randint(20, bits), 40)
        assert_encloses(ends(interval(*a).plus(interval(*b))), [a[0] + b[0], a[1] + b[1]], ulp(bits))
    tiny = Fraction(1, 2**500)
    assert_contains(ends(interval(1, 1).plus(interval(-tiny, tiny))), [1 - tiny, 1 + tiny])


@covers("Enclosure.rounded")
def test_fewer_bits_are_rounded_outward(draw):
    for _ in range(60):
        a, bits = drawn_ends(draw, 200), draw.randint(2, 199)
        assert_encloses(ends(interval(*a).rounded(bits)), a, ulp(bits))


@covers("Enclosure.widened")
def test_each_end_moves_outward_by_its_share(draw):
    for _ in range(200):
        lower, upper = drawn_ends(draw, draw.choice((8, 53, 90)))
        share = Fraction(1, draw.choice((3, 10, 1024, 10**6, 2**70, 10**30)))
        found = ends(interval(lower, upper).widened(share))
        assert_encloses(found, [lower - share * abs(lower), upper + share * abs(upper)], share / 10**8)
    assert_contains(ends(interval(1, 1).widened(Fraction(2**90))), [1 - 2**90, 1 + 2**90])


@covers(
    "Enclosure.capped",
    "Enclosure.nonnegative",
    "Enclosure.intersection",
    "enclosure.least",
    "enclosure.greatest",
)
def test_clipping_is_exact():
    for a, b in product(SPANS, SPANS):
        assert ends(interval(*a).capped(1)) == (min(a[0], 1), min(a[1], 1))
        assert ends(interval(*a).nonnegative()) == (max(a[0], 0), max(a[1], 0))
        if common := [x for x in range(a[0], a[1] + 1) if b[0] <= x <= b[1]]:
            assert ends(interval(*a).intersection(interval(*b))) == (common[0], common[-1])
        else:
            with pytest.raises(ValueError, match="lower ≤ upper"):
                interval(*a).intersection(interval(*b))


@covers(
    "Enclosure.is_within",
    "Enclosure.overlaps",
    "Enclosure.is_below",
    "Enclosure.contains",
    "Enclosure.__contains__",
)
def test_relations_hold_for_every_pair_of_points():
    for a, b in product(SPANS, SPANS):
        x, y = interval(*a), interval(*b)
        xs, ys = (set(range(low, high + 1)) for low, high in (a, b))
        assert x.is_within(y) == y.contains(x) == (x in y) == (xs <= ys)
        assert x.overlaps(y) == bool(xs & ys) and x.is_below(y) == (max(xs) < min(ys))
    third = Enclosure.of(Fraction(1, 3), 300)
    assert Fraction(1, 3) in third and Fraction(1, 3) + Fraction(1, 2**299) not in third


@covers("Enclosure.__lt__", "Enclosure.__le__", "Enclosure.__gt__", "Enclosure.__ge__")
@pytest.mark.parametrize("compare", [operator.lt, operator.le, operator.gt, operator.ge])
def test_a_comparison_answers_only_if_every_pair_of_points_agrees(compare):
    for a, b in product(SPANS, SPANS):
        answers = {compare(x, y) for x in a for y in b}
        if len(answers) == 1:
            assert compare(interval(*a), interval(*b)) == answers.pop()
        else:
            with pytest.raises(UndecidedError):
                compare(interval(*a), interval(*b))


@covers("Enclosure.has_digits")
def test_digits_are_measured_against_the_upper_end():
    assert interval(9, 10).has_digits(1) and not interval(9, 10).has_digits(1, margin=2)
    assert not interval(-10, -9).has_digits(1) and interval(-11, -10).has_digits(1)
    assert not interval(-Fraction(1, 2**200), 1).has_digits(0)
    assert interval(999, 1000).digits == pytest.approx(3) and interval(1, 1).digits == math.inf
    for wide in (WHOLE_LINE, Enclosure.between(0, math.inf), Enclosure.between(-math.inf, 1)):
        assert not wide.is_finite and not wide.has_digits(0) and wide.digits == 0
    assert interval(-1, 0).digits == interval(-99, 1).digits == 0


def test_the_ends_are_exact_and_fit_the_bits(draw):
    for short, long in ((60, 200), (200, 60)):
        lower, upper = -abs(signed(draw, short)), abs(signed(draw, long))
        found = interval(lower, upper)
        assert (rational(found.lower), rational(found.upper), found.bits) == (lower, upper, 200)


@covers("Enclosure.float_ends")
def test_doubles_are_the_nearest_outside(draw):
    for octaves in [8] * 20 + [1200] * 400:
        lower, upper = drawn_ends(draw, draw.choice((3, 53, 54, 90)), octaves)
        low, high = interval(lower, upper).float_ends()
        assert (
            low <= lower < math.nextafter(low, math.inf) and math.nextafter(high, -math.inf) < upper <= high
        )
    top = Fraction(2**1024 - 1)
    assert interval(top, top).float_ends() == (math.nextafter(math.inf, 0), math.inf)
    assert WHOLE_LINE.float_ends() == (-math.inf, math.inf) and interval(0, 0).float_ends() == (0, 0)


@covers("Enclosure.of", "Enclosure.between", "foreign.ends_of", "decimals.from_decimal")
def test_fractions_and_decimal_text_are_enclosed(draw):
    for _ in range(150):
        bits = draw.randint(4, 300)
        text = f"{draw.choice('+- ')}{draw.randrange(999)}.{draw.randrange(999)}e{draw.randint(-400, 400)}"
        for value in (text, Decimal(text), Fraction(text), Fraction(text) / 7):
            assert_encloses(ends(Enclosure.of(value, bits)), [Fraction(value)], 8 * ulp(bits))
        a, b = sorted([Fraction(text), Fraction(1, 3)])
        assert_encloses(ends(Enclosure.between(a, b, bits)), [a, b], ulp(bits))


@covers("Enclosure.of", "foreign.ends_of")
def test_other_libraries_numbers_are_enclosed_whole(draw):
    for _ in range(40):
        middle, radius = signed(draw, 50), abs(signed(draw, 20)) / 2 ** draw.randint(0, 200)
        ball = flint.arb(float(middle), float(radius))
        mantissa, exponent = map(int, ball.rad().man_exp())
        reach = mantissa * Fraction(2) ** exponent
        assert_encloses(ends(Enclosure.of(ball, 64)), [middle - reach, middle + reach], ulp(80))
    for bits in range(4, 80):
        with mpmath.workprec(200):
            for constant in (mpmath.pi, mpmath.e):
                assert_encloses(ends(Enclosure.of(constant, bits)), [rational(+constant)], ulp(bits))
    assert ends(Enclosure.of(mpmath.iv.mpf([-4, 6]))) == (-4, 6)
    assert Enclosure.of(flint.arb(1) / 0) == WHOLE_LINE
    for point in (7, 0.1, 2**300 + 1, np.int64(-(2**40) - 1), np.float32(0.1), np.longdouble(1) / 3):
        exact = Fraction(*(point.as_integer_ratio() if hasattr(point, "as_integer_ratio") else (int(point),)))
        assert ends(Enclosure.of(point, 8)) == (exact, exact)
    assert_encloses(ends(Enclosure.of(sympy.Rational(1, 3), 99)), [Fraction(1, 3)], ulp(99))
    assert ends(Enclosure.of(mpmath.mpf(0.1))) == (0.1, 0.1)
    assert ends(Enclosure.of(np.float32("-inf"))) == (-math.inf, -math.inf)
    with pytest.raises(UndecidedError):
        assert Enclosure.of(2) > flint.arb(1, 5)


@pytest.mark.parametrize(
    "value",
    [mpmath.euler, 1j, flint.acb(1, 1), None, math.nan, np.float32("nan"), "1/3", "1e", ".", "1e" + "9" * 99],
)
def test_what_cannot_be_enclosed_is_refused(value):
    with pytest.raises(InputError, match=r"cannot be enclosed|no proved bounds|not a decimal"):
        Enclosure.of(value)


@covers("Enclosure.decimal_ends", "decimals.to_decimal", "decimals.decimal_text", "decimals.scientific")
def test_decimal_ends_are_rounded_outward_by_under_one_unit(draw):
    for _ in range(200):
        a, significant = drawn_ends(draw, draw.randint(2, 200), draw.choice((8, 900))), draw.randint(1, 40)
        texts = interval(*a).decimal_ends(significant)
        assert_contains(found := [Fraction(text) for text in texts], a)
        for text, rounded, end in zip(texts, found, a, strict=True):
            assert abs(rounded - end) <= abs(end) / 10 ** (significant - 1)
            assert len(Decimal(text).as_tuple().digits) <= significant
    assert WHOLE_LINE.decimal_ends() == ("-inf", "inf") and interval(0, 0).decimal_ends() == ("0", "0")


def test_scaling_by_ten_is_directed_before_any_guard_bits(draw):
    for _ in range(300):
        x, exponent, bits = abs(signed(draw, 9)), draw.randint(-60, 60), draw.randint(3, 12)
        found = [rational(decimals._scaled(raw(x), exponent, bits, direction)) for direction in (DOWN, UP)]
        assert_encloses(found, [x * Fraction(10) ** exponent], 8 * ulp(bits))


@covers("Enclosure.certified_text")
def test_every_point_rounds_to_the_digits_shown(draw):
    for _ in range(200):
        lower = signed(draw, 80, 60)
        upper = lower + abs(lower) * abs(signed(draw, 5, 1)) / 2 ** draw.randint(0, 70)
        found = interval(lower, upper)
        for text in (found.certified_text(), format(found, ".3"), repr(found).removeprefix("Enclosure")):
            if text.startswith("["):
                assert_contains([Fraction(end) for end in text.strip("[]").split(",")], [lower, upper])
            else:
                half = Fraction(10) ** Decimal(text).as_tuple().exponent / 2
                assert_contains([Fraction(text) - half, Fraction(text) + half], [lower, upper])


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        ("0.123451", "0.123459", "1.235e-1"),
        ("-0.123459", "-0.123451", "-1.235e-1"),
        ("0.99999999", "1", "1.000000"),
        ("1", "1", "1"),
        ("1.23456789", "1.23456789", "1.234568"),
        (2**40, 2**40, "1.099512e12"),
        ("0.25", "0.75", "[2.5e-1, 7.5e-1]"),
        ("3.08749e-21763", "3.08751e-21763", "3.0875e-21763"),
        # A hair across the point where the rounding changes.
        ("1.2344999999999999", "1.2346", "1.23"),
        ("1.2344", "1.2345000000000001", "1.23"),
        ("-1.2345000000000001", "-1.2344", "-1.23"),
        ("-1.2346", "-1.2344999999999999", "-1.23"),
        ("1.1", "1.2", "[1.099, 1.201]"),
        (0, math.inf, "[0, inf]"),
        (math.inf, math.inf, "[inf, inf]"),
    ],
)
def test_only_certified_digits_are_shown(lower, upper, text):
    assert Enclosure.between(lower, upper).certified_text(7) == text


def test_formats_and_estimates():
    found = Enclosure.between("1.23451", "1.23459")
    assert (f"{found}", f"{found:.1}", repr(found)) == ("1.235", "1", "Enclosure[1.234509, 1.234591]")
    assert found.nearest_ends(9) == ("1.23451", "1.23459")
    with pytest.raises(ValueError, match="number of digits"):
        format(found, ".3f")
    estimates = [float(Enclosure.between(*each)) for each in [(1, 4), (-math.inf, 1), ("1e400", "2e400")]]
    assert estimates == [2.5, 1, math.inf]
