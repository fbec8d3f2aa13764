"""Interference as noise, against a mixture that is added up term by term."""

import math
import random
from fractions import Fraction

import literal_binary
import mpmath
import pytest
from samples import nearly
from scipy import stats

import rabound_exact as rb
from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.arithmetic import working
from rabound_exact.bounds.analyses import Conventions, Load, declaration_of
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.interference import Mixture, _turn
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.sums import MD, SumProblem

TIN = {"codebook": "binary", "decoder": "tin"}


def true_tail(signs, step, x):
    with mpmath.workdps(60):
        return rb.Enclosure.of(literal_binary.mixture_tail(signs, step, x)).widened(Fraction(1, 10**55))


def enclosed(method, signs, step, x, *arguments, engine="arb"):
    with working(engine, 256) as ctx:
        return ctx.enclosure(method(Mixture(ctx, signs, ctx.exact(step)), ctx.exact(x), *arguments))


@pytest.mark.parametrize("seed", range(12))
def test_a_tail_is_enclosed_at_any_effort_and_tightly(seed):
    draw = random.Random(seed)
    signs, step = draw.choice([0, 1, 7, 65, 150]), 10 ** draw.uniform(-2.5, 0.5)
    x = draw.uniform(-3, 14) * math.sqrt(1 + signs * step**2)
    truth = true_tail(signs, step, x)
    for engine, digits in (("arb", 0.5), ("arb", 30), ("mpmath", 12)):
        found = enclosed(Mixture.tail, signs, step, x, digits * math.log(10), engine=engine)
        assert found.overlaps(truth) and found.has_digits(int(digits))


@pytest.mark.parametrize(
    ("signs", "step", "x", "plan"),
    [
        pytest.param(100, 0.1, 3, (1.5, 1.5, 0.25, 2), id="too few nodes"),
        pytest.param(100, 0.1, 6, (1.5, 1.5, 1.5, 40), id="an alias from the left"),
        pytest.param(100, 0.1, 0, (3.0, 0.5, 2.0, 40), id="an alias from the right"),
        pytest.param(400, 2.0, 1, (0.02, 0.02, 0.004, 150), id="a second peak"),
    ],
)
def test_a_poor_trapezoid_rule_is_only_wide(signs, step, x, plan):
    found = enclosed(Mixture.by_integral, signs, step, x, *plan)
    assert true_tail(signs, step, x).is_within(found) and not found.has_digits(5)


def test_a_trapezoid_rule_books_each_of_its_errors_in_full():
    signs, step, x, (c, shift, spacing, nodes) = 4, 0.8, 2.0, (1.0, 0.5, 0.7, 2)

    def chernoff(at):
        return math.exp(at * at / 2 - at * x) * math.cosh(step * at) ** signs

    decay = 1 + signs * (2 * step / math.pi / math.cosh(step * c)) ** 2
    rest = 2 * math.exp(-decay * (spacing * nodes) ** 2 / 2)
    rest += (spacing + 2) * math.exp(-((math.pi / step) ** 2) / 8)
    aliases = (chernoff(c - shift) + chernoff(c + shift)) / math.expm1(2 * math.pi * shift / spacing)
    lower, upper = enclosed(Mixture.by_integral, signs, step, x, c, shift, spacing, nodes).float_ends()
    assert upper - lower == pytest.approx(2 * chernoff(c) * rest / c / math.pi + aliases)


@pytest.mark.parametrize(("edges", "gap"), [((0, 70), 10), ((100, 101), 0), ((70, 101), 0), ((55, 101), 6)])
def test_the_terms_outside_a_range_are_booked_by_hoeffdings_bound(edges, gap):
    # At this tilt 60 of the 100 signs are plus on average.
    tilt, edges = math.atanh(0.2) / 0.25, range(edges[0], edges[1] + 1)
    chernoff = math.exp(tilt * tilt / 2 - 6 * tilt) * math.cosh(tilt / 4) ** 100
    lower, upper = enclosed(Mixture.by_terms, 100, 0.25, 6, tilt, edges).float_ends()
    assert upper - lower == pytest.approx(chernoff * math.exp(-2 * gap**2 / 100), rel=1e-6, abs=0)


@pytest.mark.parametrize("angle", [0.9, -2.5, 0.01])
def test_a_turn_books_the_rest_of_its_series(monkeypatch, angle):
    with working("arb", 200) as ctx, mpmath.workdps(70):
        for bits in (8, 12):
            monkeypatch.setattr(ctx, "bits", bits)
            cosine, sine = map(ctx.enclosure, _turn(ctx, ctx.exact(angle)))
            assert cosine.contains(mpmath.cos(angle)) and sine.contains(mpmath.sin(angle))


@pytest.mark.parametrize("edges", [range(57), range(54, 102), (60, 61), (40, 41), (0, 50, 55, 60, 101)])
def test_a_poor_range_of_terms_is_only_wide(edges):
    found = enclosed(Mixture.by_terms, 100, 0.2, 2.5, 0.5, edges)
    assert true_tail(100, 0.2, 2.5).is_within(found) and not found.has_digits(2)


@pytest.mark.parametrize(
    ("k", "uses", "power", "ka", "threshold"),
    [
        (100, 30000, 0.0078125, 40, 210),
        (100, 30001, 0.0078125, 1, 180),
        (4, 41, 1, 2, 25),
        (3, 60, 512, 3, 16000),
    ],
)
def test_the_bound_is_its_statement(k, uses, power, ka, threshold):
    expected = literal_binary.tin_share(k, uses, power, ka, threshold)
    case = {"k": k, "n": uses, "real": True, "snr": power, "ka": ka, "threshold": threshold}
    found = [
        rb.bound(collisions="none", digits=25, engine=name, **case, **TIN).pupe for name in ("arb", "mpmath")
    ]
    assert expected < 1 and found[0].overlaps(found[1])
    assert all(each.has_digits(25) and each.is_within(nearly(expected, 1e-9)) for each in found)


@pytest.mark.parametrize("digits", [1, 8])
def test_a_law_and_a_frame_weigh_the_shares(digits):
    case = {"k": 30, "n": 2000, "real": True, "mean": 3, "known_ka": True, "threshold": 75, "digits": digits}
    case |= {"collisions": "none", "tail_mass": "1e-14", **TIN}
    shares = [literal_binary.tin_share(30, 1000, 0.125, ka, 75) if ka else 0 for ka in range(26)]
    in_slot = sum(stats.poisson.pmf(ka, 1.5) * share for ka, share in enumerate(shares))
    in_frame = sum(
        stats.poisson.pmf(ka, 3) * stats.binom.pmf(users, ka, 0.5) * 2 * users / ka * shares[users]
        for ka in range(1, 26)
        for users in range(ka + 1)
    )
    result = rb.evaluate(["slot_md", "frame_md", "frame_fa"], slots=2, snr=0.0625, **case)
    assert result.complete and 1e-3 < in_slot < in_frame < 0.5
    for name, expected in (("slot_md", in_slot), ("frame_md", in_frame), ("frame_fa", in_frame)):
        assert result[name].overlaps(nearly(expected, 1e-10))


@pytest.mark.parametrize("threshold", [8, 30, 55, 90])
@pytest.mark.parametrize("lowest", [None, 0.25, 0.49])
def test_the_least_share_holds_all_along_a_stretch(threshold, lowest):
    bound = declaration_of(Conventions(decoder="tin", setting=Fraction(threshold)))
    with working("arb", 200) as ctx:
        least = bound.least_missed_share(
            ctx, Load(2, 100, 3), lowest and ctx.exact(lowest), ctx.exact(0.5), 30
        )
        least = float(ctx.enclosure(least))
    powers = [(lowest or 1e-3) * (1 - part / 8) + 0.5 * part / 8 for part in range(9)]
    shares = [literal_binary.tin_share(2, 100, power, 3, threshold) for power in powers]
    assert least <= min(shares) * (1 + 1e-10) and (lowest != 0.49 or least > 0.85 * min(shares))


def test_the_least_sum_over_a_stretch_is_under_both_ends():
    given = Given({"k": 30, "n": 500, "activity": {1: 0.5, 3: 0.5}, "threshold": 75, **TIN})
    problem = SumProblem(bound_scenario(given, known=True), None, None, (MD,))
    minorant = Minorant(problem, Level(Fraction(1, 8)), 8, -5, Effort(8, "arb"))
    low, high = (
        sum(literal_binary.tin_share(30, 1000, power, ka, 75) for ka in (1, 3)) / 2 for power in (0.12, 0.125)
    )
    (at_top,), (over,) = (
        minorant.ln_cells(minorant.p_prime, ratio) for ratio in (Fraction(1), Fraction(24, 25))
    )
    assert math.exp(at_top) == pytest.approx(high, rel=1e-7)
    assert low < high and 0.1 * low < math.exp(over) < low


def test_down_to_zero_the_least_share_has_no_interference():
    bound = declaration_of(Conventions(decoder="tin", setting=Fraction(30)))
    with working("arb", 200) as ctx:
        least = ctx.enclosure(bound.least_missed_share(ctx, Load(2, 100, 3), None, ctx.exact(0.5), 30))
    assert least.is_within(nearly(stats.norm.sf(20 / math.sqrt(50)), 1e-12))


@pytest.mark.parametrize(
    ("k", "uses", "power", "ka"), [(100, 30000, 0.0064, 10), (16, 600, 0.2, 2), (8, 200, 4, 3)]
)
def test_the_estimated_threshold_is_near_the_best(k, uses, power, ka):
    threshold = declaration_of(Conventions(decoder="tin")).rough_setting(k, uses / 2, power, {ka: 1.0})
    less, there, more = (
        literal_binary.tin_share(k, uses, power, ka, threshold * x) for x in (0.995, 1, 1.005)
    )
    assert there < min(less, more) < 1
