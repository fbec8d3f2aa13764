"""Scalar engines against mpmath's floats at several times the precision, and against exact rationals."""

import math
import pickle
from fractions import Fraction

import flint
import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rabound_exact.arithmetic import ENGINES, Enclosure, working
from rabound_exact.arithmetic.binomial import ln_binomial
from rabound_exact.arithmetic.gamma import gamma_tails
from rabound_exact.deadline import Deadline
from rabound_exact.errors import UndecidedError

engines = pytest.mark.parametrize("engine", ENGINES)
precisions = st.integers(30, 400)
positives = st.builds(math.ldexp, st.floats(0.5, 1), st.integers(-600, 9))
FUNCTIONS = ["exp", "expm1", "log", "log1p", "sqrt"]


def enclose_and_compare(engine, name, x, bits, negate):
    if negate and (name in ("exp", "expm1") or (name == "log1p" and x < 1)):
        x = -x
    with working(engine, bits + 53) as ctx:
        enclosure = ctx.enclosure(getattr(ctx, name)(ctx.exact(x)))
    with mpmath.workprec(3000):
        return enclosure, getattr(mpmath, name)(mpmath.mpf(x))


@engines
@pytest.mark.parametrize("name", FUNCTIONS)
@settings(max_examples=25)
@given(x=positives, bits=precisions, negate=st.booleans())
def test_functions_contain_their_value(engine, name, x, bits, negate):
    enclosure, truth = enclose_and_compare(engine, name, x, bits, negate)
    assert enclosure.contains(truth)


@engines
@pytest.mark.parametrize("name", FUNCTIONS)
@settings(max_examples=25)
@given(x=positives, bits=precisions, negate=st.booleans())
def test_functions_are_tight(engine, name, x, bits, negate):
    enclosure, _ = enclose_and_compare(engine, name, x, bits, negate)
    assert enclosure.has_digits(int((bits + 45) * math.log10(2)))


@pytest.mark.parametrize(("name", "x"), [("exp", 2.0**-22), ("log", 1 + 2.0**-35)])
def test_inputs_where_mpmath_iv_excludes_the_value(name, x):
    with working("mpmath", 53) as ctx:
        enclosure = ctx.enclosure(getattr(ctx, name)(ctx.exact(x)))
    with mpmath.workprec(500):
        assert enclosure.contains(getattr(mpmath, name)(mpmath.mpf(x)))


def test_a_wrong_guess_from_mpmath_only_widens_the_logarithm(monkeypatch):
    monkeypatch.setattr("rabound_exact.arithmetic.elementary.mpf_log", lambda *_: mpmath.mpf(1.5)._mpf_)
    with working("mpmath", 64) as ctx:
        enclosure = ctx.enclosure(ctx.log(ctx.exact(3)))
    assert enclosure.contains(math.log(3))
    assert not enclosure.has_digits(3)


@engines
def test_undefined_results_are_the_whole_line(engine):
    with working(engine, 64) as ctx:
        around_zero = ctx.hull(ctx.exact(-1e-120), ctx.exact(1e-120))
        assert ctx.enclosure(around_zero * around_zero).is_within(Enclosure.between(-1e-200, 1e-200))
        for undefined in (1 / around_zero, ctx.log(around_zero), ctx.sqrt(around_zero)):
            for value in (undefined, 0 * undefined, ctx.exp(undefined)):
                assert not ctx.enclosure(value).has_digits(0)
                assert not ctx.is_less(value, ctx.exact(5))


def test_floats_and_order_are_refused_by_reference_intervals():
    with working("mpmath", 64) as ctx:
        with pytest.raises(TypeError):
            ctx.exact(1) + 1.1
        with pytest.raises(TypeError, match="is_less"):
            min(ctx.exact(1), ctx.exact(2))


def test_callers_precision_is_left_alone():
    before = flint.ctx.prec, mpmath.mp.prec
    with pytest.raises(KeyError), working("arb", 999):
        raise KeyError
    assert (flint.ctx.prec, mpmath.mp.prec) == before


@engines
def test_enclosures_pickle_and_round_outward_to_doubles(engine):
    with working(engine, 200) as ctx:
        enclosure = ctx.enclosure(ctx.exact(Fraction(11, 10)))
    assert pickle.loads(pickle.dumps(enclosure)) == enclosure
    assert not enclosure.contains(1.1) and enclosure.contains("1.1")
    assert enclosure.float_ends() == (math.nextafter(1.1, 0), 1.1)


@engines
@pytest.mark.parametrize("count", [0, 1, 255, 256, 1000, 19200, 10**7, 2**128 - 50])
@pytest.mark.parametrize("bits", [60, 700])
@pytest.mark.covers("Context.ln_factorial")
def test_ln_factorial(engine, count, bits):
    with working(engine, bits) as ctx:
        enclosure = ctx.enclosure(ctx.ln_factorial(count))
    with mpmath.workprec(2000):
        assert enclosure.contains(mpmath.loggamma(count + 1))
    assert enclosure.has_digits(int((bits - 10) * math.log10(2)))


@engines
@pytest.mark.parametrize(
    ("top", "bottom"), [(2**128, 1), (2**128 - 50, 300), (2**4096 - 7, 40), (9, 9), (9, 0), (30000, 14000)]
)
@pytest.mark.covers("binomial.ln_binomial")
def test_ln_binomial_does_not_cancel(engine, top, bottom):
    with working(engine, 128) as ctx:
        enclosure = ctx.enclosure(ln_binomial(ctx, top, bottom))
    with mpmath.workprec(500):
        assert enclosure.contains(mpmath.log(math.comb(top, bottom)))
    assert enclosure.has_digits(35)


def poisson_tails(n, x):
    """Both tails from the finite Poisson sum, at a precision that survives the subtraction."""
    with mpmath.workprec(4000):
        term, total = mpmath.exp(-mpmath.mpf(x)), 0
        for j in range(1, n + 1):
            total, term = total + term, term * x / j
        return 1 - total, total


@engines
@given(n=st.integers(1, 120), ratio=st.floats(0.01, 8), bits=precisions)
def test_gamma_tails_contain_the_poisson_sum(engine, n, ratio, bits):
    with working(engine, bits) as ctx:
        tails = [ctx.enclosure(tail) for tail in gamma_tails(ctx, n, ctx.exact(n * ratio))]
    assert all(tail.contains(truth) for tail, truth in zip(tails, poisson_tails(n, n * ratio), strict=True))


@pytest.mark.parametrize("x", [25000, 19000.3, 19200.5])
def test_gamma_tails_where_the_libraries_fail(x):
    truths = poisson_tails(19200, x)
    for engine in ENGINES:
        with working(engine, 128) as ctx:
            tails = [ctx.enclosure(tail) for tail in gamma_tails(ctx, 19200, ctx.exact(x))]
        assert all(tail.contains(truth) for tail, truth in zip(tails, truths, strict=True))
        assert all(tail.has_digits(30) for tail in tails)


@engines
def test_gamma_tail_at_ten_million_matches_ramanujans_expansion(engine):
    n = 10**7
    with working(engine, 128) as ctx:
        upper = ctx.enclosure(gamma_tails(ctx, n, ctx.exact(n))[1])
    with mpmath.workprec(200):
        theta = mpmath.mpf(1) / 3 + mpmath.mpf(4) / (135 * n) - mpmath.mpf(8) / (2835 * n**2)
        expected = 0.5 - theta * mpmath.exp(n * mpmath.log(n) - n - mpmath.loggamma(n + 1))
        assert abs(upper.lower - expected) < 1e-26
    assert upper.has_digits(27)


@engines
@given(twice=st.integers(0, 150).map(lambda m: 2 * m + 1), ratio=st.floats(0.01, 12), bits=precisions)
def test_gamma_tails_of_half_integer_shape_contain_arbs_own_function(engine, twice, ratio, bits):
    x = (twice + 20) * ratio / 2
    with working("arb", 3000) as ctx:
        truth = ctx.exact(x).gamma_upper(ctx.exact(Fraction(twice, 2)), regularized=1)
        truths = ctx.enclosure(1 - truth), ctx.enclosure(truth)
    with working(engine, bits) as ctx:
        tails = [ctx.enclosure(tail) for tail in gamma_tails(ctx, Fraction(twice, 2), ctx.exact(x))]
    assert truths[1].is_within(tails[1]) and truths[0].overlaps(tails[0])


@engines
@pytest.mark.parametrize("twice", [1, 3, 41, 30001])
@pytest.mark.parametrize("ratio", ["1e-3", "0.999", "1", "1.02", "7", "255", "257", "1e9"])
def test_gamma_tails_of_half_integer_shape_are_tight(engine, twice, ratio):
    shape = Fraction(twice, 2)
    with working(engine, 160) as ctx:
        tails = [ctx.enclosure(tail) for tail in gamma_tails(ctx, shape, ctx.exact(shape * Fraction(ratio)))]
        above, below = (gamma_tails(ctx, shape + step, ctx.exact(shape))[1] for step in (Fraction(1, 2), 0))
        assert ctx.is_less(below, above)
    assert all(tail.has_digits(30) for tail in tails)


@engines
@pytest.mark.parametrize(("shape", "x"), [(10**7, 10**7 + 9), (10**7, 10**7 - 9), (Fraction(1, 2), 2500)])
def test_a_gamma_series_cut_short_is_still_valid(engine, shape, x):
    with working(engine, 100) as ctx:
        rough = ctx.enclosure(gamma_tails(ctx, shape, ctx.exact(x))[1])
    with Deadline(0).applied(), working(engine, 3000) as ctx:
        cut = ctx.enclosure(gamma_tails(ctx, shape, ctx.exact(x))[1])
    assert cut.overlaps(rough) and not cut.has_digits(100)


@engines
@pytest.mark.parametrize(
    ("x", "start", "end"),
    [("356", "5.140908742513696", "e-1"), ("1e40", "4.4428", "e-4342944819032518276511289189166050809460")],
)
def test_hundreds_of_digits_and_huge_exponents_print(engine, x, start, end):
    """gmpy2's integers, unlike Python's, overflow on their way into a float's logarithm."""
    with working(engine, 1400) as ctx:
        tail = ctx.enclosure(gamma_tails(ctx, 357, ctx.exact(Fraction(x)))[1])
    text = tail.certified_text(300)
    assert tail.digits > 350 and text.startswith(start) and text.endswith(end)
    assert Enclosure.between(*tail.decimal_ends(350)).contains(tail.lower) and tail.float_ends()[1] > 0


@engines
def test_work_can_be_abandoned_at_a_deadline(engine):
    with working(engine, 64) as ctx, pytest.raises(UndecidedError):
        ctx.abandon_after = Deadline(0)
        ctx.exact(1)
    with working(engine, 64) as ctx:
        assert 1 in ctx.enclosure(ctx.exact(1))
