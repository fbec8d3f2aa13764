"""Every primitive of the checker's intervals, against exact rationals or mpmath at 70 digits.

Ends have all 96 bits, so each operation must round, and the values at the ends show which way it did.
"""

import itertools
import math
import operator
import random
from contextlib import nullcontext, suppress
from fractions import Fraction
from statistics import NormalDist
from types import SimpleNamespace

import mpmath
import pytest
from proof_watching import term
from scipy import special

from rabound_exact.arithmetic.arb_engine import arb_context
from rabound_exact.proofs.checker.algebra import gamma_tails, intervals
from rabound_exact.proofs.checker.algebra.intervals import BOTTOM, TOP, Box, around, between, rational_end
from rabound_exact.proofs.checker.algebra.nodes import UndefinedError, node, number, rational, symbol
from rabound_exact.proofs.checker.algebra.points import BITS, ball

X, Y = symbol("x"), symbol("y")


def exactly(end):
    if not end.is_finite():
        return float(end)
    assert end.is_exact()
    mantissa, exponent = map(int, end.man_exp())
    return mantissa * Fraction(2) ** exponent


def drawn(source, low, high):
    """An interval of any width, and its ends and a point between them as fractions."""
    first = Fraction(source.uniform(low, high)) * (1 + Fraction(source.getrandbits(60), 2**110))
    last = first + (Fraction(high) - first) * Fraction(
        source.choice([0, 1e-9, source.random(), source.random()])
    )
    interval = between(*(rational(each.numerator, each.denominator) for each in (first, last)))
    ends = [exactly(each) for each in interval]
    return interval, [*ends, ends[0] + (ends[1] - ends[0]) * Fraction(source.random())]


def pairs():
    for source in map(random.Random, range(60)):
        yield drawn(source, -3, 3), drawn(source, *source.choice([(-3, 3), (-1e-12, 1e-12), (0, 1e9)]))


@pytest.mark.parametrize(("primitive", "operation"), [("plus", operator.add), ("times", operator.mul)])
def test_sums_and_products_hold_the_exact_ones_and_little_more(primitive, operation):
    for (a, xs), (b, ys) in pairs():
        with arb_context(BITS):
            low, high = map(exactly, getattr(intervals, primitive)(a, b))
        values = [operation(x, y) for x in xs for y in ys]
        assert low <= min(values) and max(values) <= high
        assert (high - low) - (max(values) - min(values)) <= max(map(abs, values)) / 2**90


def test_infinite_ends():
    one, zero = ball(1), ball(0)
    assert intervals.plus((BOTTOM, one), (one, TOP)) == (BOTTOM, TOP)
    assert intervals.times((zero, one), (one, TOP)) == (zero, TOP)
    assert intervals.times((-one, zero), (one, TOP)) == (BOTTOM, zero)
    assert intervals.times((BOTTOM, -one), (BOTTOM, -one)) == (one, TOP)
    assert between(None, None) == around(ball.nan()) == (BOTTOM, TOP)
    assert intervals.plus((BOTTOM, one), (one, one)) == (BOTTOM, 2) == between(None, rational(2))
    assert intervals.plus((one, one), (one, TOP)) == (2, TOP) == between(rational(2), None)
    assert intervals.times((zero, zero), (BOTTOM, TOP)) == (zero, zero)
    with mpmath.workdps(70):
        low, high = (real(exactly(end)) for end in Box({X: (BOTTOM, TOP)}).range_of(term("atan(x)")))
        assert low < -mpmath.pi / 2 and mpmath.pi / 2 < high < 1.6


def test_a_rational_end_far_from_one():
    huge, tiny = rational(2**59), rational(1, 2**59)
    ends = BOTTOM, ball(-(2**61)), ball(-(2.0**-61)), ball(0), ball(2.0**-61), ball(3), ball(2**61), TOP
    assert [rational_end(end, upward=True) for end in ends] == [-huge, -huge, 0, 0, tiny, 3, None, None]
    assert [rational_end(end, upward=False) for end in ends] == [None, None, -tiny, 0, 0, 3, huge, huge]
    with arb_context(BITS):
        assert rational_end(around(rational(1, 3))[0], upward=True).q < 2**42


@pytest.mark.parametrize("scale", [-80, -61, -30, 0, 30, 61, 80])
def test_conversions_round_outward(scale):
    for source in map(random.Random, range(12)):
        value = Fraction(source.randint(-(10**9), 10**9), 3 * 10**9 + 1) * Fraction(2) ** scale
        own = rational(value.numerator, value.denominator)
        with arb_context(BITS):
            enclosures = around(own), between(own, own)
        for low, high in enclosures:
            assert exactly(low) < value < exactly(high) < exactly(low) + abs(value) / 2**90
            below, above = rational_end(low, upward=False), rational_end(high, upward=True)
            assert (below is None or below < own) and (above is None or own < above)
            assert abs(scale) > 30 or above - below < abs(own) / 2**37


def real(value):
    return mpmath.mpf(value.numerator) / value.denominator


# The term, the same in mpmath, and where x and y are drawn.
PRIMITIVES = [
    ("x + y", operator.add, -3, 3),
    ("x*y", operator.mul, -3, 3),
    ("1/3", lambda x, y: mpmath.mpf(1) / 3, 0, 1),
    ("pi", lambda x, y: +mpmath.pi, 0, 1),
    ("EulerGamma", lambda x, y: +mpmath.euler, 0, 1),
    *((f"x^({n})", lambda x, y, n=n: x**n, -3, 3) for n in (0, 2, 3, -1, -2, -3)),
    ("sqrt(x)", lambda x, y: mpmath.sqrt(x), -1, 9),
    ("x^-2.5", lambda x, y: x**-2.5, -1, 9),
    ("x^y", operator.pow, -1, 4),
    ("abs(x)", lambda x, y: abs(x), -3, 3),
    ("min(x, y)", min, -3, 3),
    ("max(x, y)", max, -3, 3),
    ("floor(x)", lambda x, y: mpmath.floor(x), -3, 3),
    ("sign(x)", lambda x, y: mpmath.sign(x), -3, 3),
    *(
        (f"{f}(x)", lambda x, y, f=f: getattr(mpmath, f)(x), -5, 5)
        for f in ["exp", "log", "erfc", "atan", "sin", "cos"]
    ),
    ("erfcinv(x)", lambda x, y: mpmath.erfinv(1 - x), 0, 1.99),
    ("gamma(x)", lambda x, y: mpmath.gamma(x), 0, 4),
    ("loggamma(x)", lambda x, y: mpmath.loggamma(x), 0, 3),
    ("loggamma(x)", lambda x, y: mpmath.loggamma(x), 1.44, 1.48),
    *((f"polygamma({m}, x)", lambda x, y, m=m: mpmath.psi(m, x), 0, 4) for m in (0, 1, 2)),
    ("uppergamma(x, y)", lambda x, y: mpmath.gammainc(x, y), 0, 4),
    ("lowergamma(x, y)", lambda x, y: mpmath.gammainc(x, 0, y), 0, 4),
]
each_primitive = pytest.mark.parametrize(
    ("text", "function", "least", "most"), PRIMITIVES, ids=[each[0] for each in PRIMITIVES]
)


@each_primitive
def test_a_range_holds_every_value(text, function, least, most):
    compared = 0
    with mpmath.workdps(70):
        for source in map(random.Random, range(8 if "gamma(x, y)" in text else 14)):
            (a, xs), (b, ys) = drawn(source, least, most), drawn(source, least, most)
            ends = map(exactly, Box({X: a, Y: b}).range_of(term(text)))
            low, high = (real(each) if isinstance(each, Fraction) else each for each in ends)
            for x, y in itertools.product(xs, ys[:2] if "y" in text.replace("poly", "") else ys[:1]):
                if isinstance(value := function(real(x), real(y)), mpmath.mpf):
                    compared += 1
                    assert low <= value <= high, (x, y)
    assert compared >= 12


@pytest.mark.parametrize("text", [each[0] for each in PRIMITIVES if each[0] != "sign(x)"])
def test_a_range_over_a_point_is_narrow(text):
    sides = {x: between(rational(at), rational(at)) for x, at in ((X, "4/3"), (Y, "5/7"))}
    low, high = map(exactly, Box(sides).range_of(term(text)))
    assert 0 <= high - low < Fraction(1, 2**75)


def test_the_primitives_are_all_listed():
    assert frozenset().union(*(term(text).ops for text, *_ in PRIMITIVES)) >= intervals._KNOWN


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [("sin(x)", -1, 1), ("cos(x)", -1, 1), ("exp(x)", 0, TOP), ("erfc(x)", 0, 2), ("x^2", 0, TOP)],
)
def test_a_range_over_the_whole_line(text, low, high):
    assert Box({X: (BOTTOM, TOP)}).range_of(term(text)) == (low, high)


# Each function of one variable turns, or ends, only at these. The least value of Γ is near 1.4616.
LANDMARKS = [-3, -2, 0, 0.25, 1.25, 1.4616, 2, 3]


def sides(landmarks):
    """Each interval between two landmarks, and the landmarks in it."""
    for low, high in itertools.combinations_with_replacement(landmarks, 2):
        yield (ball(low), ball(high)), [at for at in landmarks if low <= at <= high]


def values_at(function, points):
    """Those that are defined, and whether all are."""
    values = []
    for point in points:
        with suppress(ArithmeticError, ValueError):
            values.append(function(*point))
    return values, len(values) == len(points)


def is_smooth(expression, box):
    try:
        return bool(Box(box, smooth=True).range_of(expression))
    except UndefinedError:
        return False


@pytest.mark.parametrize(
    ("text", "function"),
    [
        *((f"x^({n})", lambda x, n=n: math.pow(x, n)) for n in (2, 3, -1, -2, -0.5)),
        ("log(x)", math.log),
        ("loggamma(x)", lambda x: math.lgamma(x) + 0 * math.log(x)),
        ("erfcinv(x)", lambda x: -NormalDist().inv_cdf(x / 2) / math.sqrt(2)),
        ("abs(x)", abs),
    ],
)
def test_a_range_across_the_landmarks_is_the_true_one(text, function):
    expression = term(text)
    for side, points in sides(LANDMARKS):
        values, is_defined = values_at(function, [(at,) for at in points])
        low, high = map(float, Box({X: side}).range_of(expression))
        assert all(low - 1e-9 <= value <= high + 1e-9 for value in values), side
        assert not is_defined or (low > min(values) - 0.004 and high < max(values) + 1e-9), side
        assert is_smooth(expression, {X: side}) == (is_defined and text != "abs(x)"), side


@pytest.mark.parametrize(
    ("expression", "function", "smooth_where"),
    [
        (term("x^y"), math.pow, lambda x, y: x > 0),
        (
            term("uppergamma(x, y)"),
            lambda x, y: math.exp(math.log(special.gammaincc(x, y)) + math.lgamma(x)),
            lambda x, y: x > 0 and y > 0,
        ),
    ],
    ids=["power", "uppergamma"],
)
def test_a_range_in_two_variables_across_zero(expression, function, smooth_where):
    for (a, xs), (b, ys) in itertools.product(sides([-3, 0, 0.5, 3]), repeat=2):
        low, high = map(float, Box({X: a, Y: b}).range_of(expression))
        values, _ = values_at(function, list(itertools.product(xs, ys)))
        assert all(low - 1e-9 <= value <= high + 1e-9 for value in values if not math.isnan(value)), (a, b)
        assert is_smooth(expression, {X: a, Y: b}) == smooth_where(xs[0], ys[0]), (a, b)


def test_powers_with_a_zero_and_a_gamma_tail_of_a_negative_shape():
    box = Box({X: (ball(-3.5), ball(1)), Y: (ball(1), ball(1))})
    assert box.range_of(node("pow", number(0), number(2))) == (0, 0)
    assert box.range_of(node("pow", X, number(0))) == (1, 1)
    assert box.range_of(term("uppergamma(x, y)"))[0] <= float(mpmath.gammainc(-3.5, 1))


@pytest.mark.parametrize("is_upper", [False, True])
@pytest.mark.parametrize(
    ("shape", "z"), [(30.5, 0), (30.5, 12), (30.5, 29), (30.5, 32), (30.5, 70), (0.5, 1.25)]
)
def test_a_gamma_tail_books_the_rest_of_its_series(monkeypatch, shape, z, is_upper):
    def tail():
        with arb_context(BITS):
            return [
                float(end) for end in around(gamma_tails.gamma_tail(ball(shape), ball(z), is_upper=is_upper))
            ]

    expected = math.gamma(shape) * (special.gammaincc if is_upper else special.gammainc)(shape, z)
    assert shape < 1 or tail() == pytest.approx([expected] * 2, rel=1e-12)
    # So that the series stops while its rest is still large.
    monkeypatch.setattr(gamma_tails, "_BATCH", 1)
    monkeypatch.setattr(gamma_tails, "flint", SimpleNamespace(ctx=SimpleNamespace(prec=0)))
    low, high = tail()
    assert low <= expected * (1 + 1e-12) and expected * (1 - 1e-12) <= high < math.inf
    monkeypatch.setattr(gamma_tails, "_MOST_BATCHES", 0)
    with pytest.raises(UndefinedError) if z else nullcontext():
        tail()


@pytest.mark.parametrize(("z", "worst_z"), [(12, 12.25), (70, 69.75)])
def test_a_gamma_tail_books_the_largest_rest_of_a_wide_argument(monkeypatch, z, worst_z):
    def watched_ball(middle, *radius):
        radii.extend(radius)
        return ball(middle, *radius)

    radii = []
    monkeypatch.setattr(gamma_tails, "_ball", watched_ball)
    monkeypatch.setattr(gamma_tails, "_BATCH", 4)
    monkeypatch.setattr(gamma_tails, "flint", SimpleNamespace(ctx=SimpleNamespace(prec=0)))
    for argument in (ball(worst_z), ball(z, 0.25)):
        gamma_tails.gamma_tail(ball(30.5), argument, is_upper=True)
    assert radii[1] >= radii[0] > 0


def test_a_range_of_cases_spans_both_branches():
    test, inner, outer = symbol("z"), (ball(2), ball(3)), (ball(1), ball(4))
    for a, b in ((inner, outer), (outer, inner)):
        assert Box({test: (ball(-9), ball(9)), X: a, Y: b}).range_of(node("cases", test, X, Y)) == outer


@pytest.mark.parametrize("text", ["min(x, 0)", "floor(x)", "sign(x)", "gamma(x)", "polygamma(1, x)"])
def test_a_smooth_box_refuses_a_term_that_may_not_be_smooth(text):
    assert not is_smooth(term(text), {X: (ball(0), ball(1))})
