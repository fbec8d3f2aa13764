"""A term's two ends come from a point and its tangent plane, and hold for any point and any wide input."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import literal
import numpy as np
import pytest
from samples import nearly
from scipy import stats
from stages import widened

from rabound_exact import Enclosure
from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, Doubles, down, quiet, up
from rabound_exact.bounds import e0, exponents, term_arrays
from rabound_exact.bounds.analyses import Analysis, Conventions, Ways, analysis_of
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.term import Term
from rabound_exact.bounds.search.maximisers import Point
from rabound_exact.bounds.term_arrays import (
    Rays,
    TermArrays,
    ln_probabilities,
    ln_unions,
    rough_probabilities,
)

PRINTED = analysis_of(Conventions())
BINARY = Conventions(decoder="penalised", codebook="binary", setting=Fraction(4))
# t and t', and for Ka = 5, k = 12, n = 150 and P' = 1/4, the exponents that `literal.exponents` finds.
CELLS = [(1, 1), (3, 2), (2, 0), (0, 2), (0, 0)]
EXPONENTS = np.array([0.0516098181206, 0.1503184962876, 0.1024324683698, 0.011518383747, 0.0])
T, T_PRIME = np.array(CELLS).T


def arrays(analysis=PRINTED, power=(0.25, 0.25), cells=slice(None)):
    *_, rate1, rate2 = np.transpose([literal.term_row(12, 150, 0.25, 5, 5, 5, *cell) for cell in CELLS])
    errors, ln_sets = (
        Errors(5 + 0 * T, 0 * T, 0 * T, T, T_PRIME),
        map(DOUBLES.exact, (150 * rate1, 150 * rate2)),
    )
    return TermArrays(analysis, DOUBLES.exact(150), Doubles(*power), errors, *ln_sets)[cells]


def term(t, t_prime, conventions=PRINTED.conventions):
    return Term(12, 150, Level(Fraction(1, 4)), Errors(5, 0, 0, t, t_prime), conventions)


def test_the_ceiling_of_a_plane_is_its_highest_corner():
    slopes = np.array(list(itertools.product((-3, -1, 2, 5), repeat=3)))
    plane = SimpleNamespace(
        tangent=lambda *_: map(DOUBLES.exact, (7, *slopes.T)), theta_max=lambda *_: DOUBLES.exact(4)
    )
    corners = np.array([(theta, *rest) for theta in (0, 4) for rest in ((0, 0), (0, 1), (1, 1))])
    with quiet():
        value, ceiling = exponents.value_and_ceiling(
            DOUBLES, plane, (), Point(*map(DOUBLES.exact, (0.5, 0.75, 2)))
        )
    assert value.lo == 7 and ceiling.hi == pytest.approx(
        7 + ((corners - (0.75, 0.375, 0.75)) @ slopes.T).max(axis=0)
    )


@pytest.mark.parametrize(
    ("t", "t_prime", "rho"), [(1, 2, 0.75), (2, 0, 0.75), (0, 1, 0.75), (1, 1, 0), (0, 0, 1)]
)
def test_e0_is_the_maximum_over_lambda(t, t_prime, rho):
    problem = e0.InnerProblem(Level(Fraction(1, 4)), 2, t, t_prime, Fraction(rho), Fraction(1, 2))
    expected = literal.golden_max(lambda u: literal.e0(rho, 0.5, 4 * u, 0.25, t, t_prime, 1.5), 1)
    with working("arb", 96) as ctx:
        assert ctx.enclosure(e0.e0(ctx, problem)).float_ends() == pytest.approx(2 * [*expected], abs=1e-11)


@pytest.mark.parametrize("guess", [0.01, 3.0, -0.5])
def test_a_wrong_guess_at_lambda_proves_nothing(monkeypatch, guess):
    monkeypatch.setattr(e0, "positive_root", lambda ctx, _: ctx.exact(guess))
    problem = e0.InnerProblem(Level(Fraction(1, 4)), 0, 1, 2, Fraction(3, 4), Fraction(1, 2))
    with working("arb", 96) as ctx:
        assert not ctx.enclosure(e0.lambda_opt(ctx, problem)).is_finite


def test_both_tiers_find_the_terms():
    terms, expected = [term(*cell) for cell in CELLS], np.exp(-150 * EXPONENTS)
    with working("arb", 96) as ctx:
        found = [exponents.enclose_exponent(ctx, each, 18).enclosure for each in terms]
        found = [ctx.enclosure(exponents.probability(ctx, *each)) for each in zip(terms, found, strict=True)]
    for precise, rough, value in zip(found, rough_probabilities(terms), expected, strict=True):
        assert precise.has_digits(17) and precise.is_within(rough) and rough.is_within(nearly(value, 1e-7))


@pytest.mark.parametrize(
    "point",
    [(0.5, 0.5, 0.25), (1, 0, 0.5), (3, 1, 0.3), (1, 3, 0.5), (-1, 1, -0.5), (1, 1, -0.5), (math.nan,) * 3],
)
def test_a_poor_point_is_only_wide(monkeypatch, point):
    monkeypatch.setattr(
        Analysis, "propose", lambda *given: Point(*(np.full(len(given[2].t), x) for x in point))
    )
    with quiet(), working("arb", 96) as ctx:
        ln_p = ln_probabilities(arrays())[0]
        found = [
            exponents.enclose_exponent(ctx, term(*cell), 9, None, lambda: True).enclosure for cell in CELLS
        ]
    assert np.all(ln_p.lo <= -150 * EXPONENTS + 1e-7) and np.all(ln_p.hi >= -150 * EXPONENTS - 1e-7)
    assert all(each.overlaps(nearly(value, 1e-8)) for each, value in zip(found, EXPONENTS, strict=True))
    is_feasible = all(0 <= x <= 1 for x in point) or math.isnan(point[0])
    assert found[0].is_finite == is_feasible


def test_wide_counts_and_powers_give_terms_for_all_of_them():
    tight, ln_p = arrays(cells=slice(4)), -150 * EXPONENTS[:4]
    with quiet():
        points = ln_probabilities(tight)[1]
        for widths in ((0.5, 0), (0, 0.5)):
            wide = replace(tight, ln_missed_sets=widened(tight.ln_missed_sets, *widths))
            found = ln_probabilities(wide)[0]
            assert np.all(found.lo <= ln_p + 1e-7) and np.all(ln_p - 1e-7 <= found.hi)
        sets = tight.ln_false_sets.hi, tight.ln_missed_sets.hi
        narrow, wide = (
            Rays.through(PRINTED, tight.n, Doubles(0.25, top), tight.errors, points) for top in (0.25, 0.26)
        )
        assert narrow.ln_ceilings(tight.n, *sets) == pytest.approx(ln_p)
    assert np.all(wide.scaled_a <= narrow.scaled_a) and np.all(wide.b >= narrow.b)


def test_the_engines_term_spans_a_wide_exponent():
    with working("arb", 96) as ctx:
        for top in (0.02, math.inf):
            found = ctx.enclosure(exponents.probability(ctx, term(1, 1), Enclosure.between(0.01, top)))
            assert found.float_ends() == pytest.approx(np.exp([-150 * top, -1.5]), abs=1e-8)


def test_each_rounding_in_a_rays_ceiling_raises_it(monkeypatch):
    def ceiling(step):
        monkeypatch.setattr("rabound_exact.bounds.term_arrays.up", partial(up, step=step))
        monkeypatch.setattr("rabound_exact.bounds.term_arrays.down", partial(down, step=step))
        rho, lam, scaled_a, b, false, missed = np.array([[0.5, 1, 9, 0.01, 4, 3]]).T
        with quiet():
            return Rays(rho, lam, scaled_a, b).ln_ceilings(DOUBLES.exact(150), false, missed)[0]

    # The best ρ1 is 1. These are the sizes of what is rounded, each times its effect on the result.
    loss = -150 * math.log(0.99)
    sizes = [2, 5, 4, 4, 150 * 0.01 / 0.99, loss, 4 - loss]
    assert ceiling(0) == pytest.approx(loss - 4) and ceiling(1e-6) - ceiling(0) == pytest.approx(
        1e-6 * sum(sizes), 1e-3
    )


def test_the_engines_exponent_holds_for_both_ends_of_wide_counts(monkeypatch):
    def vague_ways(ctx, _):
        return ctx.log(ctx.exact(4091)), ctx.hull(ctx.exact(1), ctx.exact(2))

    monkeypatch.setattr(exponents, "ln_ways", vague_ways)
    with working("arb", 96) as ctx:
        found = exponents.enclose_exponent(ctx, term(1, 1), 3).enclosure
    assert all(found.contains(EXPONENTS[0] + (math.log(5) - end) / 150) for end in (1.01, 1.99))


def test_an_exact_chance_that_may_be_zero_is_not_taken_for_zero(monkeypatch):
    vague = SimpleNamespace(exact_chance=lambda ctx, *_: ctx.hull(ctx.exact(0), ctx.exact(0.125)))
    monkeypatch.setattr(term_arrays, "working", lambda _, bits: working("mpmath", bits))
    ends = term_arrays._ln_exact_chance.__wrapped__(vague, None, 150, 1, 1)
    assert ends[0] == -math.inf and ends[1] >= math.log(0.125)


@pytest.mark.parametrize(("t", "t_prime", "sets"), [(1, 0, 5), (0, 1, 4091)])
def test_one_binary_word_has_its_exact_chance(t, t_prime, sets):
    def union(power):
        return sets * stats.norm.sf((150 * power + 4 * (t_prime - t)) / math.sqrt(300 * power))

    one = term(t, t_prime, BINARY)
    with quiet(), working("arb", 96) as ctx:
        found = ctx.enclosure(
            exponents.probability(ctx, one, exponents.enclose_exponent(ctx, one, 9).enclosure)
        )
        ln_sets = DOUBLES.exact([math.log(sets)]), DOUBLES.exact([0.0])
        errors = Errors(*np.array([one.errors]).T)
        stretch = TermArrays(analysis_of(BINARY), DOUBLES.exact(150), Doubles(0.25, 0.26), errors, *ln_sets)
        ln_union = ln_unions(stretch)
        silent = ln_unions(replace(stretch, analysis=analysis_of(replace(BINARY, noiseless=True))))
    assert all(each.is_within(nearly(union(0.25), 1e-9)) for each in (found, *rough_probabilities([one])))
    assert ln_union.lo <= math.log(union(0.26)) < math.log(union(0.25)) <= ln_union.hi
    assert silent.hi < LN_NOTHING / 2


@pytest.mark.parametrize(
    ("rate", "false"), [("exact", 165), ("relaxed", 11**3 / 6), ("undivided", 11**3 / 216)]
)
def test_the_engine_counts_the_sets(rate, false):
    with working("arb", 96) as ctx:
        found = [math.exp(ctx.estimate(each)) for each in exponents.ln_sets(ctx, 4, Ways(5, 2, 5, 3), rate)]
    assert found == pytest.approx([false, 10])
