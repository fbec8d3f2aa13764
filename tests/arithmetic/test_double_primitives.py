"""Each primitive of the double tier, on wide operands and on points, against exact values."""

import math
import operator
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
from exact_ends import assert_contains, assert_encloses, ends, interval

from rabound_exact.arithmetic.doubles import (
    DOUBLES,
    LN_NOTHING,
    Doubles,
    functions,
    gamma,
    ln_one_less,
    noncentral,
    quiet,
    sums,
    trigonometry,
)
from rabound_exact.arithmetic.doubles.trigonometry import PI, cos_sin

covers = pytest.mark.covers
OPERATORS = ("add", "sub", "mul", "truediv")
widths = pytest.mark.parametrize("width", [0, 0.5], ids=["points", "wide"])


@pytest.fixture
def rng():
    with quiet(), mpmath.workprec(130):
        yield np.random.default_rng(0)


def around(centres, width, rng):
    """Intervals that reach up from the centres by a share of their size."""
    if not width:
        return DOUBLES.exact(centres)
    return Doubles(centres, centres + width * np.abs(centres) * rng.random(np.shape(centres)))


def pairs(x):
    return list(zip(np.ravel(x.lo).tolist(), np.ravel(x.hi).tolist(), strict=True))


def assert_all_enclose(found, truths, slack, floor=1e-280):
    for each, values in zip(pairs(found), truths, strict=True):
        assert_encloses(each, values, slack, floor)


def operands(rng):
    """Each kind that has a path of its own."""
    spans = np.sort(rng.normal(size=(2, 24)), axis=0)
    positive = Doubles(*np.sort(np.abs(spans), axis=0))
    around_zero = Doubles(-positive.lo, rng.random(24))
    return [
        Doubles(*spans),
        around_zero,
        positive,
        -positive,
        DOUBLES.exact(spans[0]),
        DOUBLES.exact(positive.hi),
    ]


@covers(*(f"Doubles.__{side}{name}__" for name in OPERATORS for side in ("", "r")), "Doubles.__neg__")
@pytest.mark.parametrize("name", OPERATORS)
def test_arithmetic_contains_every_corner(name, rng):
    apply = getattr(operator, name)
    for a, b in [*product(operands(rng), [*operands(rng), 3]), *product([-3], operands(rng))]:
        lefts, rights = ([(x, x)] * 24 if isinstance(x, int) else pairs(x) for x in (a, b))
        for found, left, right in zip(pairs(apply(a, b).known()), lefts, rights, strict=True):
            if name == "truediv" and right[0] <= 0 <= right[1]:
                assert found == (-math.inf, math.inf)
            else:
                corners = [apply(Fraction(x), Fraction(y)) for x, y in product(left, right)]
                assert_encloses([Fraction(end) for end in found], corners, 1e-15)
    assert pairs(-Doubles(1, 2)) == [(-2, -1)]
    with pytest.raises(TypeError, match="only ints"):
        apply(Doubles(1, 2), 0.1)


def test_a_result_that_underflows_keeps_its_sign_open(rng):
    tiny = DOUBLES.exact(1e-200)
    assert (tiny * tiny).lo == 0 < (tiny * tiny).hi and (tiny * -tiny).lo < 0
    assert (DOUBLES.exact(5e-324) * DOUBLES.exact(0.75)).lo == 0


@covers(
    *(f"DoubleContext.{name}" for name in ("minimum", "maximum", "hull", "where", "nonnegative")),
    *(f"Doubles.{name}" for name in ("intersection", "known", "copy", "concatenate")),
)
def test_choosing_among_ends_is_exact(rng):
    a, b, condition = operands(rng)[0], operands(rng)[0], rng.random(24) < 0.5
    for found, expected in [
        (DOUBLES.minimum(a, b), lambda x, y, _: (min(x[0], y[0]), min(x[1], y[1]))),
        (DOUBLES.maximum(a, b), lambda x, y, _: (max(x[0], y[0]), max(x[1], y[1]))),
        (DOUBLES.hull(a, b), lambda x, y, _: (min(x + y), max(x + y))),
        (a.intersection(b), lambda x, y, _: (max(x[0], y[0]), min(x[1], y[1]))),
        (DOUBLES.where(condition, a, b), lambda x, y, first: x if first else y),
        (DOUBLES.nonnegative(a), lambda x, *_: (max(x[0], 0), x[1])),
        (a.known().copy(), lambda x, *_: x),
    ]:
        assert pairs(found) == list(map(expected, pairs(a), pairs(b), condition))
    assert pairs(Doubles.concatenate([a, b])) == pairs(a) + pairs(b)
    assert pairs(Doubles(np.nan, np.nan).known()) == [(-math.inf, math.inf)]


def test_writing_into_points_moves_each_end_alone(rng):
    overlapping = np.arange(3.0)
    for x in (DOUBLES.exact(np.zeros(2)), Doubles(overlapping[:2], overlapping[1:])):
        first = pairs(x)[0]
        x[1] = Doubles(5, 6)
        assert pairs(x) == [first, (5, 6)]
        x[1:][0] = Doubles(7, 8)
        assert pairs(x) == [first, (7, 8)]


@covers("DoubleContext.exact", "DoubleContext.from_enclosure", "Doubles.from_enclosures", "Doubles.enclosure")
def test_numbers_enter_and_leave_rounded_outward(rng):
    for value in (Fraction(1, 3), Fraction(-1, 10), 2**53 + 1, -(3**90), 7):
        assert_encloses(ends(DOUBLES.exact(value).enclosure()), [value], 1e-15)
    span = Fraction(2**70 + 1, 2**70), Fraction(2**71 + 1, 2**70)
    for found in (DOUBLES.from_enclosure(interval(*span)), Doubles.from_enclosures([interval(*span)])[0]):
        assert_encloses(ends(found.enclosure()), span, 1e-15)
    assert PI.lo < mpmath.pi < PI.hi


@covers(*(f"DoubleContext.{name}" for name in ("log", "log1p", "exp", "sqrt")))
@pytest.mark.parametrize(("name", "least"), [("log", 0), ("log1p", -1), ("exp", -40), ("sqrt", 0)])
@pytest.mark.parametrize("beside", [1.0, np.nan], ids=["all in the domain", "beside an unknown"])
def test_functions_contain_both_ends(name, least, beside, rng):
    x = around(np.append(least + 2.0 ** rng.uniform(-6, 6, 60), beside), 0.5, rng)
    truths = [[getattr(mpmath, name)(end) for end in each] for each in pairs(x[:-1])]
    assert_all_enclose(getattr(DOUBLES, name)(x)[:-1], truths, 5e-15)


def test_the_edges_of_the_domains(rng):
    for log, pole in ((DOUBLES.log, 0), (DOUBLES.log1p, -1)):
        assert pairs(log(Doubles(pole, pole))) == [(-math.inf, LN_NOTHING)]
        assert_encloses((-1, log(Doubles(pole, pole + 2)).hi), [-1, mpmath.log(2)], 1e-14)
        assert log(Doubles(pole, pole + 2)).lo == -math.inf
        for x in (Doubles(pole - 1, 2), Doubles(2, np.nan), Doubles([2, pole - 1], [2, 2])):
            assert pairs(log(x).known())[-1] == (-math.inf, math.inf)
    assert pairs(DOUBLES.sqrt(Doubles(-1, 4)).known()) == [(-math.inf, math.inf)]
    assert DOUBLES.sqrt(Doubles(0, 4)).lo == 0 and pairs(DOUBLES.exp(Doubles(-701, 701))) == [(0, math.inf)]
    assert DOUBLES.exp(Doubles(-699, 699)).enclosure().is_within(interval(1e-304, 1e304))


@covers("intervals.ln_one_less")
def test_ln_one_less_is_a_lower_bound_and_never_positive(rng):
    x = rng.random(60)
    for found, point in zip(ln_one_less(x).tolist(), x.tolist(), strict=True):
        assert 0 <= mpmath.log1p(-point) - found < -1e-14 * found
    assert ln_one_less(np.array(-1.0)) <= 0 and np.isnan(ln_one_less(np.array([1.0, 2.0]))).all()


@covers("DoubleContext.exp_enclosures")
@widths
def test_exponentials_leave_the_tier_at_any_size(width, rng):
    logs = around(rng.uniform(-1, 1, 30) * 10 ** rng.uniform(0, 6, 30), width, rng)
    for found, each in zip(DOUBLES.exp_enclosures(logs), pairs(logs), strict=True):
        assert_encloses((mpmath.log(found.lower), mpmath.log(found.upper)), each, 1e-13, floor=1e-13)
    far, below, above = DOUBLES.exp_enclosures(Doubles([-1e20, -1e20, 0], [1e20, 0, 1e20]))
    assert far.lower == below.lower == 0 and far.upper == above.upper == mpmath.inf
    assert 1 <= below.upper < 1.01 and 0.99 < above.lower <= 1


@covers("DoubleContext.sum", "sums.row_sums")
@widths
def test_sums_that_cancel(width, rng):
    centres = rng.normal(size=(20, 37))
    centres[:, -1] = -centres[:, :-1].sum(axis=1)
    x = around(centres, width, rng)
    truths = [[sum(map(Fraction, row)) for row in both] for both in zip(x.lo, x.hi, strict=True)]
    assert_all_enclose(sums.row_sums(x), truths, 0, floor=1e-12)
    for row, values in enumerate(truths):
        assert_all_enclose(DOUBLES.sum(x[row]), [values], 0, floor=1e-12)


def ln_sums(logs):
    return [mpmath.log(mpmath.fsum(map(mpmath.exp, end.tolist()))) for end in (logs.lo, logs.hi)]


@covers(
    *("DoubleContext.ln_sum", "DoubleContext.ln_group_sums"),
    *("sums.ln_row_sums", "sums.ln_add", "sums.ln_sum_above", "sums.ln_sum_below"),
)
@widths
@pytest.mark.parametrize(("centre", "spread"), [(-1, 1), (-50_000, 3), (0, 900)])
def test_sums_of_logarithms(centre, spread, width, rng):
    logs = around(centre + spread * rng.uniform(-1, 1, (12, 5)), width, rng)
    flat, truths = Doubles(logs.lo.ravel(), logs.hi.ravel()), [ln_sums(logs[row]) for row in range(12)]
    # Where the largest lower end underflows beside the largest upper end, it alone is the lower bound.
    floor = 1e-13 if not width or spread == 1 else math.log(5)
    for found in (sums.ln_row_sums(logs), DOUBLES.ln_group_sums(flat, np.arange(0, 60, 5))):
        assert_all_enclose(found, truths, 1e-14, floor)
    assert_all_enclose(
        sums.ln_add(logs[:, 0], logs[:, 1]), [ln_sums(logs[row, :2]) for row in range(12)], 1e-14, floor
    )
    for row, values in enumerate(truths):
        assert_all_enclose(DOUBLES.ln_sum(logs[row]), [values], 1e-14, floor)
        assert_encloses(
            (sums.ln_sum_below(logs.lo[row]), sums.ln_sum_above(logs.hi[row])), values, 1e-14, 1e-13
        )
    assert pairs(DOUBLES.ln_group_sums(flat, np.arange(60))) == pairs(flat)


def test_one_end_of_a_sum_claims_nothing_of_unknown_terms(rng):
    for logs in (np.array([0, np.nan]), np.array([0, np.inf])):
        assert (sums.ln_sum_below(logs), sums.ln_sum_above(logs)) == (-math.inf, math.inf)
    assert sums.ln_sum_below(np.array([-np.inf])) == sums.ln_sum_below(np.array([])) == -math.inf


@covers("sums.ln_complement")
@widths
def test_complements(width, rng):
    logs = around(-(2.0 ** rng.uniform(-6, 6, 40)), width, rng)
    truths = [[mpmath.log1p(-mpmath.exp(end)) for end in each] for each in pairs(logs)]
    assert_all_enclose(sums.ln_complement(logs), truths, 1e-12)


@covers("sums.ln_binomials")
def test_binomial_coefficients(rng):
    cases = [
        (top, bottom) for top in (0, 1, 9, 63, 64, 65, 300) for bottom in range(0, top + 1, 1 + top // 20)
    ]
    cases += [(2**50, 1), (2**50, 7), (2**50, 2**50 - 3)]
    found = sums.ln_binomials(*np.array(cases).T)
    assert_all_enclose(found, [[mpmath.log(math.comb(*case))] for case in cases], 1e-12, floor=1e-11)


@covers("trigonometry.cos_sin")
@pytest.mark.parametrize("width", [0, 1e-6])
def test_cosine_and_sine(width, rng):
    x = around(np.concatenate([rng.uniform(-40, 40, 200), rng.uniform(-0.8, 0.8, 200), [1e-90]]), width, rng)
    for found, function in zip(cos_sin(x), (mpmath.cos, mpmath.sin), strict=True):
        truths = [[function(end) for end in each] for each in pairs(x)]
        assert_all_enclose(found, truths, 0, floor=1e-13 + 80 * width)
    assert cos_sin(x)[1][-1].enclosure().has_digits(5 if width else 14)
    assert_encloses(pairs(cos_sin(Doubles(0, 1))[1])[0], [0, math.sin(1)], 2)


@covers("doubles.gamma.ln_poisson_mass")
@pytest.mark.parametrize("n", [1, Fraction(7, 2), 500])
def test_poisson_masses(n, rng):
    x, shape = float(n) * 2.0 ** np.append(rng.uniform(-4, 3, 20), -90), mpmath.mpf(float(n))
    truths = [[shape * mpmath.log(each) - each - mpmath.loggamma(shape + 1)] for each in x.tolist()]
    assert_all_enclose(gamma.ln_poisson_mass(n, DOUBLES.exact(x)), truths, 1e-13, floor=1e-12)


def ln_tails(n, x):
    lower, upper = (mpmath.gammainc(float(n), *limits, regularized=True) for limits in ((0, x), (x,)))
    return (
        (mpmath.log1p(-upper), mpmath.log(upper))
        if upper < lower
        else (mpmath.log(lower), mpmath.log1p(-lower))
    )


@covers("doubles.gamma.ln_gamma_tails")
@widths
@pytest.mark.parametrize("n", [1, Fraction(3, 2), 6, Fraction(81, 2)])
def test_gamma_tails_contain_both_ends(n, width, rng, monkeypatch):
    x = around(float(n) * 2.0 ** rng.uniform(-3, 3, 10), width, rng)
    truths = [list(zip(*(ln_tails(n, end) for end in each), strict=True)) for each in pairs(x)]
    for side, found in enumerate(gamma.ln_gamma_tails(n, x)):
        assert_all_enclose(found, [each[side] for each in truths], 1e-9)
    # With the series and the continued fraction cut short, only what is booked keeps the value inside.
    monkeypatch.setattr(gamma, "_STRIDE", 1)
    for depth, tolerance in [(1, 1e-15), (2, 1e-15), (48, 0.1), (48, np.inf)]:
        monkeypatch.setattr(gamma, "_FRACTION_DEPTH", depth)
        for side, found in enumerate(gamma.ln_gamma_tails(n, x, tolerance)):
            assert_all_enclose(found, [each[side] for each in truths], 0, floor=np.inf)


def test_gamma_tails_at_zero_and_infinity(rng):
    lower, upper = gamma.ln_gamma_tails(3, Doubles([0, 1, 0], [1, np.inf, np.nan]))
    at_one = ln_tails(3, 1)
    assert lower.lo[[0, 2]].tolist() == upper.lo[[1, 2]].tolist() == [-np.inf] * 2
    assert lower.hi[[1, 2]].tolist() == upper.hi[[0, 2]].tolist() == [0, 0]
    assert_encloses((lower.lo[1], lower.hi[0]), at_one[:1], 1e-13)
    assert_encloses((upper.lo[0], upper.hi[1]), at_one[1:], 1e-13)


def noncentral_truths(n, mu, x):
    """ln H and its slopes, from the Poisson mixture of gamma laws."""
    mu, x = mpmath.mpf(mu), mpmath.mpf(x)
    counts, masses = [mpmath.exp(-mu)], [mpmath.exp(-x)]
    for j in range(1, 30 + 3 * int(x + mu)):
        counts.append(counts[-1] * mu / j)
        masses.append(masses[-1] * x / j)
    at = [mpmath.fdot(counts, masses[difference:]) for difference in (n - 1, n)]
    value = mpmath.fdot(masses[n:], np.cumsum(counts))
    return mpmath.log(value), at[0] / value, at[1] / value


@covers("noncentral.noncentral_cdf")
@pytest.mark.parametrize(("n", "most_mu"), [(1, 0.1), (3, 30), (40, 30)])
def test_the_noncentral_law_books_what_wraps_round_and_the_frequencies_left_out(n, most_mu, rng, monkeypatch):
    mu = rng.uniform(0, most_mu, 6)
    x = (n + mu) * np.array([0.2, 0.6, 0.95, 1.05, 1.4, 2])
    truths = list(zip(*(noncentral_truths(n, *point) for point in zip(mu, x, strict=True)), strict=True))
    for found, values in zip(noncentral.noncentral_cdf(n, mu, x), truths, strict=True):
        assert_all_enclose(found, [[value] for value in values], 1e-7, floor=1e-9)
    assert_all_enclose(noncentral.noncentral_cdf(n, mu[:1], x[:1]).ln_value, [truths[0][:1]], 1e-7)
    tilt = noncentral._propose_tilt(n, mu, x)
    for window, frequencies, off in product((6, 12, 25, 40, 120), (3, 9, 64), (1, 1.25)):
        monkeypatch.setattr(noncentral, "_MOST_FREQUENCIES", frequencies)
        for found, values in zip(noncentral._in_window(n, mu, x, tilt**off, window), truths, strict=True):
            for each, value in zip(pairs(found.known()), values, strict=True):
                assert_contains(each, [value])


# Rounding errors fall far short of their proved bounds, so containment alone would not miss a bound that is
# left out. These tests look for the bounds themselves.


@pytest.fixture
def large_steps(monkeypatch):
    """Each outward rounding in the sums and in cos_sin moves by 1e-6."""
    for module in (sums, trigonometry):
        monkeypatch.setattr(module, "down", lambda x: x - 1e-6)
        monkeypatch.setattr(module, "up", lambda x: x + 1e-6)


def test_cosine_and_sine_book_their_series_and_three_roundings(rng, large_steps, monkeypatch):
    monkeypatch.setattr(trigonometry, "_SERIES_ERROR", 1e-4)
    cos, sin = cos_sin(DOUBLES.exact(0.5))
    for found, value, margin in [(cos, math.cos(0.5), 1.03e-4), (sin, math.sin(0.5), 0.53e-4)]:
        assert (value - found.lo, found.hi - value) == pytest.approx((margin, margin))


def test_each_end_of_a_row_sum_books_the_size_of_its_own_terms(rng, large_steps):
    big, nothing = np.array([2.0**50, -(2.0**50)]), np.zeros(2)
    assert pairs(sums.row_sums(Doubles(big, nothing))) == [(-1 - 1e-6, 1e-6)]
    assert pairs(sums.row_sums(Doubles(nothing, big))) == [(-1e-6, 1 + 1e-6)]


def test_a_long_sum_of_logarithms_books_a_rounding_for_each_term(rng):
    logs, size = np.zeros(4096), math.log(4096)
    grouped = pairs(DOUBLES.ln_group_sums(DOUBLES.exact(logs), np.array([0])))[0]
    for found in (grouped, (sums.ln_sum_below(logs), sums.ln_sum_above(logs))):
        assert_contains(found, [size - 4096 * 2.0**-53, size + 4096 * 2.0**-53])


def test_the_gamma_series_books_its_roundings(rng):
    x = rng.uniform(0.01, 5, 20)
    found = gamma._series(6.0, x, np.full(20, 1e-30), upper_tail=False)
    assert_all_enclose(found, [[mpmath.hyp1f1(1, 7, each)] for each in x.tolist()], 1e-13)


def test_stirlings_series_books_its_remainder(rng, monkeypatch):
    table = sums._small_ln_factorials()
    monkeypatch.setattr(sums, "_small_ln_factorials", lambda: table)
    monkeypatch.setattr(sums, "_TABULATED", 2)
    truths = [[mpmath.loggamma(count + 1)] for count in range(9)]
    assert_all_enclose(sums._ln_factorials(np.arange(9)), truths, 0, floor=3e-5)


def test_horners_rule_takes_every_coefficient():
    assert functions._horner([1, 2, 3, 4], np.array([10.0])) == 1234
