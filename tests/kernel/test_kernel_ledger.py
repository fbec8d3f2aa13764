"""With crude hints every part that the kernel books is large, and must be what the method's page says."""

import itertools
import json
import math
from fractions import Fraction

import pytest
from flint import arb, ctx
from kernel_tools import claim
from scipy.special import gammainc, gammaincc

from rabound_exact import kernel

N, M, POWER, RHO, RHO1, LAM = 60, 8, 0.5, 0.9, 0.8, 0.3
LAW = {0: 0.1, 1: 0.3, 2: 0.3, 4: 0.2, 6: 0.1}
SYSTEM = {"k": 3, "n": N, "k_min": 0, "k_max": 5, "p_prime": "0.5", "power_fraction": "0.8"}
SYSTEM |= {"activity": "table:" + ",".join(f"{ka}={mass}" for ka, mass in LAW.items())}
POINT, COUNTS = f"{RHO} {RHO1} {LAM}", range(6)


def bound_at(kind="eps", **changes):
    return kernel.Bound(kind, SYSTEM | {"radius": 1} | changes, lambda: None)


def beats(rival, ka, estimate):
    if rival not in COUNTS:
        return 1
    one, other = 1 + rival * POWER, 1 + estimate * POWER
    zeta = N * one * other * math.log(one / other) / (one - other) / (1 + ka * POWER)
    return (gammaincc if rival < estimate else gammainc)(N, zeta)


def term(d, d_prime, t, t_prime, fewest, most):
    """Theorem 1's, with the union over the initial errors."""
    mu = RHO * LAM / (1 + POWER * t_prime * LAM)
    a = RHO * math.log1p(POWER * t_prime * LAM) + math.log1p(POWER * t * mu)
    b = RHO * LAM - mu / (1 + POWER * t * mu)
    e0 = RHO1 * a + math.log1p(-RHO1 * (1 + (d + d_prime) * POWER) * b)
    sets = math.comb(M - fewest - d_prime, t_prime) ** RHO * math.comb(most - d, t)
    return sets**RHO1 * math.exp(-N * e0) * math.comb(most, d) * math.comb(M - fewest, d_prime)


def cells_of(ka, estimate):
    shortest, longest = max(0, estimate - 1), min(5, estimate + 1)
    d, d_prime = max(ka - longest, 0), max(shortest - ka, 0)
    for missed, false in itertools.product(range(d, ka + 1), range(d_prime, M - ka + 1)):
        if shortest <= (size := ka - missed + false) <= longest:
            yield (d, d_prime, missed - d, false - d_prime), missed, false, size


def hints_with(block, reach, levels=(0, 0)):
    shapes = {shape for ka in COUNTS for estimate in COUNTS for shape, *_ in cells_of(ka, estimate)}
    return {
        "estimates": [[max(0, ka - reach), min(5, ka + reach)] for ka in COUNTS],
        "levels": {f"{ka} {estimate}": list(map(str, levels)) for ka in COUNTS for estimate in COUNTS},
        "blocks": {"{} {} {} {}".format(*shape): block for shape in shapes},
    }


def booked(bound, hints):
    return [float(sum(side, arb(0))) for side in zip(*bound.parts(hints), strict=True)]


def pairs_sums(ka, estimate, levels, figure3, p_of):
    xi, md, fa = min(beats(estimate - 1, ka, estimate), beats(estimate + 1, ka, estimate)), {}, 0
    for shape, missed, false, size in cells_of(ka, estimate):
        p = p_of(*shape, ka, ka)
        md[missed] = md.get(missed, 0) + p
        charged = shape[3] + max(false - missed, 0) if figure3 else false
        fa += max(charged / max(size, 1) - levels[1], 0) * min(p, xi)
    md = sum(max(missed / max(ka, 1) - levels[0], 0) * min(p, xi) for missed, p in md.items())
    return md + levels[0] * xi, fa + levels[1] * xi


@pytest.mark.parametrize("reach", [0, 1, 5])
@pytest.mark.parametrize("has_points", [False, True])
@pytest.mark.parametrize(
    "levels", [(0, 0), (1, 0), (0, 1), (1, "2/3"), ("1/2", 1), (1, 1), (1, "5/4")], ids=str
)
@pytest.mark.parametrize("fa_weight", ["theorem", "figure3"])
def test_cells_levels_and_the_estimates_outside_each_band(reach, has_points, levels, fa_weight):
    expected, numbers = [0, 0], [float(Fraction(level)) for level in levels]
    for ka in set(LAW) & set(COUNTS):
        for estimate in COUNTS:
            if abs(estimate - ka) <= reach:
                p_of = term if has_points else lambda *cell: 1
                sums = pairs_sums(ka, estimate, numbers, fa_weight == "figure3", p_of)
            else:
                edge = reach if estimate > ka else -reach
                nearest = ka + edge + (1 if estimate > ka else -1)
                sums = [2 * (ka + 1) * 3 * beats(ka + edge, ka, nearest)] * 2
            expected = [total + LAW[ka] * part for total, part in zip(expected, sums, strict=True)]
    bound = bound_at(inclusion="union", sum_rule="worst-first", fa_weight=fa_weight)
    block = {str(ka): POINT for ka in COUNTS} if has_points else {}
    assert booked(bound, hints_with(block, reach, levels)) == pytest.approx(expected, rel=1e-11)


def test_a_light_block_costs_twice_its_largest_term_for_every_pair():
    bound, hints = bound_at(inclusion="union"), hints_with(POINT, 5)
    shape, pairs = (0, 1, 1, 1), [(0, 2), (1, 3), (2, 4)]
    alone = hints | {"blocks": {"{} {} {} {}".format(*shape): POINT}}
    without = hints | {"blocks": {"{} {} {} {}".format(*shape): "1 1 1e-99"}}
    gain = [low - high for low, high in zip(booked(bound, without), booked(bound, alone), strict=True)]
    at_zero = math.comb(M - 2, 1) * math.comb(2, 1) * math.comb(M - 1, 1)
    mass = sum(LAW[ka] for ka, _ in pairs)
    assert gain == pytest.approx([2 * mass * (at_zero - term(*shape, 1, 2))] * 2, rel=1e-11)


def test_under_the_pairwise_rule_a_far_estimate_is_held_against_the_true_count():
    assert float(bound_at(xi_rule="pairwise").beyond(1, 4)) == pytest.approx(2 * 2 * 2 * 3 * beats(1, 1, 4))


def test_p0_books_the_counts_that_it_does_not_sum():
    inputs = {"k": 20, "n": 9, "mean": 1, "k_min": 0, "k_max": 40, "radius": 0, "collisions": "pairs"}
    bound = kernel.Bound("floor", inputs, lambda: None)
    with ctx.workprec(100):
        bound.mass = lambda ka: arb(ka == 140)
        assert float(bound.p0()) == pytest.approx(1 + math.comb(140, 2) / 2**20 + 2 + 140**2)


@pytest.mark.parametrize("law", ["poisson:7.3", "binomial:40,0.2", "binomial:9,0.9", "table:2=0.5,9=0.5"])
def test_masses_fall_steeply_from_where_the_law_says(law):
    bound = bound_at(activity=law)
    for ka in range(bound.steep_from, bound.steep_from + 30):
        assert 4 * bound.mass(ka + 1) <= bound.mass(ka)
    assert float(sum(ka * bound.mass(ka) for ka in range(80))) == pytest.approx(float(bound.mean))


@pytest.mark.parametrize("xi_rule", ["theorem", "pairwise", "exact"])
def test_a_wide_ball_is_taken_at_its_safe_end(xi_rule):
    def values(power):
        bound = bound_at(xi_rule=xi_rule)
        bound.power = power
        return [bound.p0(), bound.beyond(2, 4), bound.beyond(2, 0), *(bound.xi(2, k) for k in COUNTS)]

    with ctx.workprec(200):
        wide = values(arb(0.5, 1e-4))
        for end in (0.49991, 0.50009):
            assert all(
                safe.upper() >= value.lower() for safe, value in zip(wide, values(arb(end)), strict=True)
            )


@pytest.mark.parametrize("xi_rule", ["theorem", "pairwise", "exact"])
def test_xi_is_the_top_of_its_ball(xi_rule):
    bound = bound_at(xi_rule=xi_rule)
    bound.beats = lambda *counts: (arb(0.25, 0.125), arb(0))
    assert bound.xi(2, 3) >= 0.375


def test_the_series_of_a_gamma_tail_books_its_rest():
    for n, x in ((30, 29), (30, 40), (30.5, 40), (2.5, 9)):
        with ctx.workprec(401):
            tails = kernel.gamma_tails(arb(n), arb(x), lambda: None)
        with ctx.workprec(900):
            upper = arb(x).gamma_upper(arb(n), regularized=1)
            assert tails[0].contains(1 - upper) and tails[1].contains(upper)


def findings_if(monkeypatch, value, result):
    monkeypatch.setattr(kernel.Bound, "evaluate", lambda *arguments: value)
    monkeypatch.setattr(kernel.Converse, "evaluate", lambda *arguments: value)
    document = {"format": kernel.FORMAT, "result": result, "hints": {"eps": {}}}
    findings, _ = kernel.check(json.loads(json.dumps(document)), lambda: None)
    return {name for name, (proved, _) in findings.items() if proved}


UNDER, STRADDLING, OVER = arb(0.125, 0.01), arb(0.25, 0.01), arb(0.5, 0.01)
AT = {"k": 8, "n": 9, "mean": 1, "ebn0_db": "3"}


@pytest.mark.parametrize(
    "value, proved",
    [
        ([UNDER, arb(0.25)], {"eps_md", "eps_fa", "ebn0_db"}),
        ([UNDER, STRADDLING], {"eps_md"}),
        ([STRADDLING, UNDER], {"eps_fa"}),
        ([OVER, OVER], set()),
    ],
)
def test_a_bound_must_be_wholly_under_its_end_and_its_target(value, proved, monkeypatch):
    inputs = AT | {"k_min": 0, "k_max": 2, "radius": 0, "power_fraction": "0.5", "target": "0.25"}
    result = claim(inputs, 2, eps_md="0.25", eps_fa="0.25", ebn0_db="3")
    assert findings_if(monkeypatch, value, result) == proved


@pytest.mark.parametrize(
    "value, proved",
    [(OVER, {"converse", "ebn0_db"}), (arb(0.25), {"converse"}), (STRADDLING, set()), (UNDER, set())],
)
def test_a_converse_must_be_wholly_over_its_end_and_its_two_targets(value, proved, monkeypatch):
    result = claim(AT | {"target": "0.125"}, 2)
    result["values"] = {"converse": {"lower": "0.25", "upper": "1"}, "ebn0_db": {"lower": "3", "upper": "4"}}
    assert findings_if(monkeypatch, value, result) == proved


def test_a_sum_that_is_given_up_or_may_pass_one_is_one(monkeypatch):
    bound = bound_at()
    monkeypatch.setattr(bound, "p0", lambda: arb(0.125))
    monkeypatch.setattr(
        bound, "parts", lambda hints: iter([[arb(0.25), arb(0.875, 0.01)], [arb(0.125), arb(0)]])
    )
    assert bound.evaluate({}, {kernel.MD: arb(0.5)}) == [0.5, 1]
    assert bound.evaluate({}, {kernel.MD: arb(0.125)}) == [1, 1]
