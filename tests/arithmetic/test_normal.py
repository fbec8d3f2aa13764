"""Q and its inverse on both engines, against mpmath's erfc at a far higher precision."""

import random
from fractions import Fraction

import pytest
from mpmath import mp

from rabound_exact.arithmetic import ENGINES, Enclosure, working
from rabound_exact.arithmetic.normal import inverse_normal_tail, normal_tail

pytestmark = pytest.mark.parametrize("engine", ENGINES)


def true_tail(x):
    return mp.erfc(mp.mpf(x) / mp.sqrt(2)) / 2


@pytest.mark.covers("normal.normal_tail", "Context.own_normal_tail")
def test_the_tail_is_contained_and_tight(engine):
    draw = random.Random(1)
    # The whole numbers straddle the change from the series to the continued fraction.
    points = [0.0, 2.0**-300, 1e11, *map(float, range(-3, 16))]
    points += [draw.choice((-1, 1)) * 10 ** draw.uniform(-3, 3) for _ in range(150)]
    for x in points:
        bits = draw.choice((53, 82, 200, 400))
        with working(engine, bits) as ctx:
            found = ctx.enclosure(normal_tail(ctx, ctx.exact(x)))
        with mp.workprec(bits + 300):
            assert found.contains(true_tail(x)), (x, bits)
            assert found.upper - found.lower <= found.upper * (1 + x * x) * mp.mpf(2) ** (8 - bits), (x, bits)


def test_the_tail_of_an_interval_holds_both_ends(engine):
    with working(engine, 80) as ctx:
        found = ctx.enclosure(normal_tail(ctx, ctx.from_enclosure(Enclosure.between(-0.5, 9))))
    with mp.workprec(300):
        assert found.contains(true_tail(-0.5)) and found.contains(true_tail(9))


@pytest.mark.parametrize("bits", [64, 300])
@pytest.mark.covers("normal.inverse_normal_tail")
def test_the_inverse_is_contained_and_tight(engine, bits):
    shares = [Fraction(1, 2), Fraction(3, 7), Fraction(999, 1000), Fraction(50, 2**128)]
    for p in [*shares, Fraction(1, 2**1009), Fraction(1, 2**1011), Fraction(3, 2**8192)]:
        with working(engine, bits) as ctx:
            found = ctx.enclosure(inverse_normal_tail(ctx, ctx.exact(p)))
        with mp.workprec(bits + 200):
            assert true_tail(found.upper) <= mp.mpf(p.numerator) / p.denominator <= true_tail(found.lower)
            assert found.upper - found.lower < mp.mpf(2) ** (20 - bits)


@pytest.mark.parametrize("p", [0, 1, 2, -1])
def test_the_inverse_is_undefined_outside_the_open_unit_interval(engine, p):
    with working(engine, 64) as ctx:
        assert not ctx.enclosure(inverse_normal_tail(ctx, ctx.exact(p))).is_finite
