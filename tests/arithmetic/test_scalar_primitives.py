"""Each primitive of both scalar engines, on wide operands at a low precision, against exact values."""

import math
import operator
import random
from fractions import Fraction
from itertools import product

import mpmath
import pytest
from exact_ends import (
    assert_contains,
    assert_encloses,
    drawn_ends,
    dyadic,
    ends,
    interval,
    rational,
    raw,
    real,
    signed,
)
from mpmath.libmp import from_man_exp

from rabound_exact.arithmetic import ENGINES, Enclosure, elementary, gamma, mpmath_engine, normal, working
from rabound_exact.arithmetic.elementary import DOWN, UP
from rabound_exact.arithmetic.newton import enclose_root
from rabound_exact.deadline import Deadline

covers = pytest.mark.covers
engines = pytest.mark.parametrize("engine", ENGINES)
OPERATORS = ("add", "sub", "mul", "truediv")


@pytest.fixture
def draw():
    with mpmath.workprec(700):
        yield random.Random(0)


def slack(engine, bits):
    """Arb keeps a wide ball's radius to 30 bits."""
    return Fraction(2) ** (4 - (bits if engine == "mpmath" else min(bits, 28)))


@covers("Context.exact", "Context.from_enclosure", "Context.enclosure", "Context.pi")
@engines
def test_numbers_enter_and_leave_rounded_outward(engine, draw):
    for _ in range(60):
        bits, wide = draw.randint(4, 120), drawn_ends(draw, 150)
        with working(engine, bits) as ctx:
            for value in (Fraction(draw.randint(-999, 999), 997), draw.getrandbits(150), draw.random()):
                assert_encloses(ends(ctx.enclosure(ctx.exact(value))), [Fraction(value)], slack(engine, bits))
            assert_encloses(
                ends(ctx.enclosure(ctx.from_enclosure(interval(*wide)))), wide, slack(engine, bits)
            )
            assert_encloses(ends(ctx.enclosure(ctx.pi())), [rational(+mpmath.pi)], slack(engine, bits))
            assert not ctx.enclosure(ctx.from_enclosure(Enclosure.between(1, math.inf))).is_finite


def test_a_ball_with_a_tiny_radius_keeps_both_ends():
    tiny = Fraction(1, 2**900)
    with working("arb", 60) as ctx:
        ball = 1 + ctx.from_enclosure(interval(-tiny, tiny))
        assert_encloses(ends(ctx.enclosure(ball)), [1 - tiny, 1 + tiny], 2.0**-58)


@covers(*(f"Interval.__{side}{name}__" for name in OPERATORS for side in ("", "r")), "Interval.__neg__")
@engines
@pytest.mark.parametrize("name", OPERATORS)
def test_arithmetic_contains_every_corner(engine, name, draw):
    apply = getattr(operator, name)
    for _ in range(60):
        bits, whole = draw.randint(6, 90), draw.choice((-1, 1)) * (draw.getrandbits(100) | 1)
        a, b = drawn_ends(draw, bits), drawn_ends(draw, bits)
        with working(engine, bits) as ctx:
            x, y = (ctx.from_enclosure(interval(*each)) for each in (a, b))
            for found, lefts, rights in [
                (apply(-x, y), [-end for end in a], b),
                (apply(x, whole), a, [whole]),
                (apply(whole, y), [whole], b),
            ]:
                corners = [apply(*pair) for pair in product(lefts, rights)]
                if name == "truediv" and rights[0] < 0 < rights[-1]:
                    assert ends(ctx.enclosure(found)) == (-math.inf, math.inf)
                elif engine == "arb":
                    assert_contains(ends(ctx.enclosure(found)), corners)
                else:
                    assert_encloses(ends(ctx.enclosure(found)), corners, slack(engine, bits))


def test_mixed_precisions_work_at_the_higher():
    with working("mpmath", 200) as fine, working("mpmath", 10) as coarse:
        third = fine.exact(Fraction(1, 3))
        for found in (coarse.exact(1) + third, coarse.sqrt(third), fine.sqrt(coarse.exact(2))):
            assert fine.enclosure(found).has_digits(55)


@covers("Context.minimum", "Context.maximum", "Context.hull", "Context.sum", "Context.is_less")
@engines
def test_order_and_sums_take_the_right_ends(engine, draw):
    for _ in range(120):
        a, b = drawn_ends(draw, 20, 2), drawn_ends(draw, 20, 2)
        with working(engine, 60) as ctx:
            x, y = (ctx.from_enclosure(interval(*each)) for each in (a, b))
            for found, truths in [
                (ctx.minimum(x, y), [min(a[0], b[0]), min(a[1], b[1])]),
                (ctx.maximum(x, y), [max(a[0], b[0]), max(a[1], b[1])]),
                (ctx.hull(x, y), a + b),
                (ctx.sum([x, y]), [a[0] + b[0], a[1] + b[1]]),
            ]:
                assert_encloses(ends(ctx.enclosure(found)), truths, 0, floor=1e-6)
            assert ctx.is_less(x, y) == (a[1] < b[0])
    with working(engine, 60) as ctx:
        one, undefined = ctx.exact(1), 1 / ctx.exact(0)
        assert not ctx.is_less(one, one)
        assert ends(ctx.enclosure(ctx.minimum(one, undefined)))[0] == -math.inf


DOMAINS = {"exp": -math.inf, "expm1": -math.inf, "log": 0, "log1p": -1, "sqrt": 0}


def in_domain(draw, name, bits):
    x = signed(draw, bits, 4) / 2 ** draw.choice((0, 0, draw.randint(0, 3 * bits)))
    return x if x > DOMAINS[name] else -x


@covers(*(f"Context.{name}" for name in DOMAINS))
@engines
@pytest.mark.parametrize("name", DOMAINS)
def test_functions_contain_both_ends(engine, name, draw):
    for _ in range(80):
        bits = draw.randint(6, 80)
        a = sorted(in_domain(draw, name, bits) for _ in range(2))
        with working(engine, bits) as ctx:
            found = ends(ctx.enclosure(getattr(ctx, name)(ctx.from_enclosure(interval(*a)))))
        truths = [rational(getattr(mpmath, name)(real(end))) for end in a]
        if engine == "arb":
            assert_contains(found, truths)
        else:
            assert_encloses(found, truths, slack(engine, bits))


def test_the_edges_of_the_reference_engines_domains(monkeypatch, draw):
    with working("mpmath", 30) as ctx:

        def found(name, lower, upper):
            return ends(
                ctx.enclosure(getattr(ctx, name)(ctx.from_enclosure(Enclosure.between(lower, upper))))
            )

        for name, lower in [("log", 0), ("log", -1), ("log1p", -1), ("log1p", -2), ("sqrt", -1)]:
            assert found(name, lower, 1) == (-math.inf, math.inf)
        assert found("sqrt", 0, math.inf) == found("log", 1, math.inf) == (0, math.inf)
        assert found("exp", -math.inf, 0) == (0, 1) and found("expm1", -math.inf, 0) == (-1, 0)
        assert found("log1p", 0, 0) == (0, 0)
        for touching in (interval(0, 1), interval(-1, 0)):
            assert ends(ctx.enclosure(1 / ctx.from_enclosure(touching))) == (-math.inf, math.inf)
        # Just past the reach, where a clamped end that is rounded inward would show.
        monkeypatch.setattr(mpmath_engine, "_EXP_REACH", 0)
        with working("mpmath", 30) as ctx:
            for name, x in product(("exp", "expm1"), (1 + 2.0**-29, -1 - 2.0**-29)):
                clamped, at_reach = found(name, x, x), rational(getattr(mpmath, name)(int(x)))
                assert_contains(clamped, [rational(getattr(mpmath, name)(x)), at_reach])
                assert min(abs(end - at_reach) for end in clamped) < 1e-8


@covers("elementary.shifted")
def test_shifts_round_as_asked():
    for value, places in product(range(-9, 10), range(-3, 3)):
        exact = value * Fraction(2) ** places
        found = [elementary.shifted(value, places, direction) for direction in (DOWN, UP)]
        assert found == [math.floor(exact), math.ceil(exact)]


@pytest.fixture(params=["rounded", "unrounded"])
def last_rounding(request, monkeypatch):
    """The last rounding hides an inner one that goes the wrong way, so the bounds are also tried without."""
    if request.param == "unrounded":
        monkeypatch.setattr(elementary, "from_man_exp", lambda top, scale, *_: from_man_exp(top, scale))
        monkeypatch.setattr(elementary, "mpf_pos", lambda x, *_: x)


@covers(*(f"elementary.{name}_bound" for name in DOMAINS))
@pytest.mark.parametrize("name", DOMAINS)
def test_one_sided_bounds_are_on_their_side(name, draw, last_rounding):
    bound = getattr(elementary, f"{name}_bound")
    for _ in range(300):
        bits = draw.randint(2, 24)
        x = in_domain(draw, name, draw.choice((bits, bits, 2 if name in ("log1p", "expm1") else 90)))
        if name == "log" and draw.random() < 0.3:
            x = 1 + x / 2**20
        found = [rational(bound(raw(x), bits, direction)) for direction in (DOWN, UP)]
        assert_encloses(found, [rational(getattr(mpmath, name)(real(x)))], Fraction(2) ** (3 - bits))


def test_the_logarithms_own_steps_are_directed(monkeypatch, draw, last_rounding):
    """With a guess that is almost exact, only the directions of the steps keep the bound on its side."""
    monkeypatch.setattr(elementary, "mpf_log", lambda x, _: mpmath.log(mpmath.mpf(x))._mpf_)
    for _ in range(200):
        x, bits = dyadic(draw, 40, 2), draw.randint(2, 24)
        found = [rational(elementary.log_bound(raw(x), bits, direction)) for direction in (DOWN, UP)]
        with mpmath.workprec(900):
            assert_contains(found, [rational(mpmath.log(real(x)))])


@covers("elementary.pi_bounds")
def test_pi(draw, last_rounding):
    for bits in range(2, 200, 3):
        found = [rational(end) for end in elementary.pi_bounds.__wrapped__(bits)]
        assert_encloses(found, [rational(+mpmath.pi)], Fraction(2) ** (2 - bits))


@covers("Context.ln_factorial")
def test_stirlings_series_books_its_remainder(monkeypatch, draw):
    coefficients = mpmath_engine._stirling_coefficients(4)
    assert coefficients == [Fraction(1, 12), Fraction(-1, 360), Fraction(1, 1260), Fraction(-1, 1680)]
    for terms in (2, 3):
        monkeypatch.setattr(mpmath_engine, "_stirling_coefficients", lambda _, n=terms: coefficients[:n])
        with working("mpmath", 100) as ctx:
            found = ends(ctx.enclosure(ctx.ln_factorial(1000)))
        assert_encloses(found, [rational(mpmath.loggamma(1001))], 0, floor=1000.0 ** (1 - 2 * terms) / 300)


@covers("gamma.ln_factorial")
@engines
def test_factorials_of_halves(engine, draw):
    with working(engine, 60) as ctx:
        for shape in (Fraction(twice, 2) for twice in (1, 3, 8, 601)):
            found = ends(ctx.enclosure(gamma.ln_factorial(ctx, shape)))
            assert_encloses(found, [rational(mpmath.loggamma(real(shape) + 1))], 1e-14)


def true_tails(shape, x):
    return [
        rational(mpmath.gammainc(real(shape), *limits, regularized=True))
        for limits in ((0, real(x)), (real(x),))
    ]


@covers("gamma.gamma_tails")
@engines
def test_gamma_tails_contain_both_ends(engine, draw):
    for _ in range(25):
        shape, a = Fraction(draw.randint(1, 12), 2), sorted(dyadic(draw, 9, 4) for _ in range(2))
        with working(engine, 60) as ctx, mpmath.workprec(200):
            tails = gamma.gamma_tails(ctx, shape, ctx.from_enclosure(interval(*a)))
            for found, *truths in zip(tails, *(true_tails(shape, end) for end in a), strict=True):
                assert_encloses(ends(ctx.enclosure(found)), truths, 0, floor=1e-3)
    with working(engine, 60) as ctx:
        assert [ends(ctx.enclosure(tail)) for tail in gamma.gamma_tails(ctx, 3, ctx.exact(0))] == [
            (0, 0),
            (1, 1),
        ]
        for tail in gamma.gamma_tails(ctx, 3, 1 / ctx.exact(0)):
            assert_encloses(ends(ctx.enclosure(tail)), [0, 1], 1e-6)
        for shape in (0, Fraction(1, 3)):
            with pytest.raises(ValueError, match="multiple of 1/2"):
                gamma.gamma_tails(ctx, shape, ctx.exact(1))


@pytest.mark.parametrize("guard_bits", [8, 64])
def test_the_gamma_series_books_its_roundings_and_its_remainder(monkeypatch, draw, guard_bits):
    monkeypatch.setattr(gamma, "_GUARD_BITS", guard_bits)
    for _ in range(150):
        twice, bits, terms = draw.randint(2, 60), draw.randint(2, 30), draw.choice((1, 2, 10**9))
        shape, x = Fraction(twice, 2), Fraction(round(twice * 2 ** draw.uniform(5, 13)), 1024)
        if x >= shape:
            ratios = [(shape - j) / x for j in range(1, twice // 2)]
            truth = sum(math.prod(ratios[:count]) for count in range(len(ratios) + 1))
        else:
            truth = rational(mpmath.hyp1f1(1, real(shape) + 1, real(x)))
        # The time is up, so the series stops at its first look at the clock.
        monkeypatch.setattr(gamma, "_WORK_PER_LOOK", (terms - 1) * (bits + guard_bits))
        with Deadline(0).applied():
            assert_contains(ends(gamma._series(twice, raw(x), bits, upper_tail=x >= shape)), [truth])


def test_a_gamma_series_that_ends_at_once_still_books_its_roundings(monkeypatch):
    monkeypatch.setattr(gamma, "from_man_exp", lambda top, scale, *_: from_man_exp(top, scale))
    unit = Fraction(1, 2 ** (10 + gamma._GUARD_BITS))
    lower, upper = ends(gamma._series(2, raw(unit * Fraction(9, 8)), 10, upper_tail=False))
    # The sum is 1 + x/2 + ..., and the proof allows (n + 1)² units for one step.
    assert lower == 1 and upper >= 1 + 4 * unit


@pytest.mark.parametrize("x", [0.25, 2.5, 200])
def test_only_a_long_series_past_its_deadline_is_cut_short(monkeypatch, x):
    def has_all_its_digits():
        with working("mpmath", 100) as ctx:
            return ctx.enclosure(gamma.gamma_tails(ctx, Fraction(1, 2), ctx.exact(x))[1]).has_digits(25)

    with Deadline(0).applied():
        assert has_all_its_digits()
    monkeypatch.setattr(gamma, "_WORK_PER_LOOK", 0)
    assert has_all_its_digits()
    with Deadline(0).applied():
        assert not has_all_its_digits()


@pytest.mark.parametrize("terms", [1, 2, 3, 7, 12])
def test_erfc_books_what_its_series_leave_out(monkeypatch, draw, terms):
    monkeypatch.setattr(gamma, "_is_cut_short", lambda count, _: count >= terms)
    with working("mpmath", 90) as ctx:
        for x in (0.5, 1.5, 2.75, 100):
            found = ends(ctx.enclosure(gamma._erfc_of_root(ctx, raw(Fraction(x)))))
            assert_contains(found, [rational(mpmath.erfc(mpmath.sqrt(x)))])


@pytest.mark.parametrize("depth", [None, 1, 2])
def test_the_normal_tails_integer_sums_are_directed(monkeypatch, draw, depth):
    if depth is not None:
        monkeypatch.setattr(normal, "_depth", lambda *_: depth)
    for _ in range(60):
        places = draw.randint(2, 12)
        low = draw.randint(1 << places, 3 << places)
        high = low + draw.choice((0, 1, 9, low))
        with mpmath.workprec(120):
            x = [mpmath.mpf(end) / 2**places for end in (low, high)]
            sums = [(mpmath.ncdf(end) - 0.5) / mpmath.npdf(end) * 2**places for end in x]
            fractions = [mpmath.npdf(end) / mpmath.ncdf(-end) * 2**places for end in x]
        assert_contains([normal._series(low, places, DOWN), normal._series(high, places, UP)], sums)
        assert_contains(normal._continued_fraction(low, high, places), fractions)
    assert normal._series(1, 9, DOWN) == 1 < normal._series(1, 9, UP)


def test_the_normal_tail_needs_no_guard_bits_to_be_right(monkeypatch, draw):
    monkeypatch.setattr(normal, "_GUARD_BITS", 0)
    monkeypatch.setattr(normal, "working", lambda engine, _: working(engine, 80))
    for _ in range(150):
        x, bits = dyadic(draw, 40, 4), draw.randint(3, 14)
        with mpmath.workprec(120):
            assert_contains(ends(normal._tail_at(raw(x), bits)), [rational(mpmath.ncdf(-real(x)))])


@covers("newton.enclose_root")
@engines
def test_a_root_is_enclosed_or_not_claimed(engine, draw):
    for _ in range(40):
        square, start = dyadic(draw, 9, 2), dyadic(draw, 9, 2)
        with working(engine, draw.randint(24, 99)) as ctx:

            def root_of(constant, ctx=ctx, start=start):
                constant, scale = ctx.exact(constant), lambda x: x
                return enclose_root(ctx, lambda x: x * x - constant, lambda x: 2 * x, ctx.exact(start), scale)

            found = ends(ctx.enclosure(root_of(square)))
            assert_encloses(found, [rational(mpmath.sqrt(real(square)))], 2.0 ** (6 - ctx.bits))
            assert root_of(-square) is None
