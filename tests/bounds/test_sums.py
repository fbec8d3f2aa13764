"""The pruned sums against an unpruned one, and the fast paths against the plain one."""

import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import literal
import mpmath
import numpy as np
import pytest
from samples import nearly

import rabound_exact as rb
from rabound_exact.arithmetic import working
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.search.maximisers import Point

BASE = {
    "k": 12,
    "n": 150,
    "activity": "poisson:2",
    "k_min": 0,
    "k_max": 6,
    "ebn0_db": 7,
    "power_fraction": 0.75,
}
CASES = [
    BASE | change
    for change in [
        {},
        {"radius_down": 1, "radius_up": 1, "estimator": "energy", "tail": "twice"},
        {"radius_down": 2, "radius_up": 0, "xi_rule": "pairwise", "k_min": 1},
        {"radius_down": 0, "radius_up": 1, "xi_rule": "exact", "activity": "binomial:5,0.4", "k_max": 5},
        {"inclusion": "union", "ebn0_db": 10, "k_max": 5},
        {"k": 3, "activity": "table:1=0.5,3=0.25,6=0.25", "k_max": 8, "radius_up": 1, "ebn0_db": 14},
        {"ebn0_db": 4, "k_max": 5, "xi_rule": "exact"},
        {"known_ka": True, "rate": "relaxed", "collisions": "pairs", "k": 6, "ebn0_db": 6},
        {"known_ka": True, "collisions": "pairs", "tail": "twice", "ebn0_db": 3},
    ]
]
PAPER = {"k": 128, "n": 19200, "mean": 50, "ebn0_db": 4, "power_fraction": "0.96"}


@pytest.fixture(scope="module")
def unpruned():
    sums = [literal.Sum(**case) for case in CASES]
    needed = list(set().union(*(each.rows for each in sums)))
    exponent_of = dict(zip(needed, literal.exponents(needed), strict=True))
    return [each.values(exponent_of) for each in sums]


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
@pytest.mark.parametrize("digits", [1, 3, 10])
@pytest.mark.parametrize("index", range(len(CASES)))
def test_pruned_sums_contain_the_unpruned_one(unpruned, index, digits, engine):
    result = rb.bound(digits=digits, engine=engine, **CASES[index])
    for enclosure, value in zip(result.values.values(), unpruned[index], strict=False):
        assert value < 1, "a capped sum would test nothing"
        assert enclosure.overlaps(nearly(value, 1e-8))


@pytest.mark.parametrize("case", CASES)
def test_sums_reach_the_digits_asked_for(case):
    coarse, fine = (rb.bound(digits=digits, **case) for digits in (4, 40))
    assert coarse.complete and fine.complete
    assert all(fine[name].is_within(coarse[name]) for name in fine.values)


def plain_md_and_fa(case):
    """The sum of single terms from the reference engine: no pruning and no double tier."""
    inputs = {name: case[name] for name in case if name != "mean"} | {"digits": 20}
    md = fa = rb.enclose("p0", **case).lower
    with mpmath.workprec(120):
        for ka, est in itertools.product(range(case["k_min"], case["k_max"] + 1), repeat=2):
            weight = mpmath.exp(-case["mean"]) * case["mean"] ** ka / math.factorial(ka)
            cap = rb.enclose("xi", ka=ka, ka_est=est, **inputs).lower
            lo, hi = max(case["k_min"], est - case["radius"]), min(case["k_max"], est + case["radius"])
            d, d_prime = max(ka - hi, 0), max(lo - ka, 0)
            for t, (nonempty, every) in literal.index_sets(2 ** case["k"], ka, lo, hi).items():
                p = {j: rb.enclose("p_tt", ka=ka, ka_est=est, t=t, t_prime=j, **inputs).lower for j in every}
                md += weight * (t + d) / max(ka, 1) * min(sum(p.values()), cap)
                fa += sum(
                    weight * (j + d_prime) / (ka - t - d + j + d_prime) * min(p[j], cap) for j in nonempty
                )
    return md, fa


@pytest.mark.parametrize("seed", range(6))
def test_the_fast_path_contains_the_plain_sum(seed):
    draw = random.Random(seed)
    k, k_min = draw.choice([20, 128, 2000]), draw.randint(0, 1)
    case = {"k": k, "n": k * draw.randint(10, 300), "mean": 1, "k_min": k_min, "k_max": k_min + 3}
    case |= {"radius": draw.randint(0, 1), "ebn0_db": draw.uniform(1, 6), "power_fraction": 0.8}
    case |= {
        "xi_rule": draw.choice(["theorem", "pairwise", "exact"]),
        "estimator": draw.choice(["ml", "energy"]),
    }
    plain = [rb.Enclosure.of(value).widened(Fraction(1, 10**18)).capped(1) for value in plain_md_and_fa(case)]
    for digits in (2, 9, 16):
        result = rb.bound(digits=digits, **case)
        assert result.eps_md.overlaps(plain[0]) and result.eps_fa.overlaps(plain[1])


@pytest.mark.parametrize("spread", [0.05, 3.0])
def test_bad_proposals_widen_a_sum_and_never_move_it(monkeypatch, spread):
    truth, noise = rb.bound(digits=20, **CASES[1]), np.random.default_rng(0)

    def wild(formulas, objective, move_rho, start, last_step):
        return Point(*(0.6 * np.exp(noise.normal(0, spread, len(move_rho))) for _ in range(3)))

    monkeypatch.setattr("rabound_exact.bounds.search.maximisers.propose", wild)
    monkeypatch.setattr(
        "rabound_exact.bounds.search.maximisers.polished_printed", lambda *given, move_rho: given[-1]
    )
    monkeypatch.setattr("rabound_exact.bounds.sums.driver._RETRIES", 0)
    result = rb.bound(digits=6, **CASES[1])
    assert not result.complete
    assert all(truth[name].is_within(result[name]) for name in truth.values)


@pytest.mark.parametrize("estimator", ["ml", "energy"])
@pytest.mark.parametrize("xi_rule", ["theorem", "pairwise", "exact"])
def test_floors_are_the_initial_errors_at_huge_power(estimator, xi_rule):
    case = {"k": 16, "n": 300, "mean": 3, "radius_down": 1, "estimator": estimator, "xi_rule": xi_rule}
    floors = rb.floor(**case)
    bound = rb.bound(p_prime="1e25", power_fraction=0.1, **case)
    for side in ("md", "fa"):
        parts = bound.details[f"eps_{side}"]["parts"]
        limit = float(parts["p0"]["lower"]) + float(parts["initial_errors"]["lower"])
        assert floors[f"floor_{side}"].is_within(nearly(limit, 2e-5))


@pytest.mark.parametrize(
    ("change", "cause"),
    [({}, "initial_errors"), ({"power_fraction": "0.98"}, "p0"), ({"ebn0_db": "0.3"}, "decoding_errors")],
)
def test_a_sum_says_what_dominates_it(change, cause):
    result = rb.bound(digits=3, **PAPER | change)
    assert result.details["eps_md"]["dominated_by"] == cause
    assert any("q terms are left out" in note for note in result.notes)


def test_sums_are_capped_at_one():
    result = rb.bound(**PAPER | {"ebn0_db": -5})
    assert result.eps_md == result.eps_fa == rb.Enclosure.of(1)


def test_nobody_active_means_no_errors():
    assert rb.bound(k=8, n=50, activity="fixed:0", ebn0_db=3, power_fraction=0.5).eps_fa == rb.Enclosure.of(0)
    assert rb.floor(k=8, n=50, activity="fixed:0", k_max=3).floor_fa == rb.Enclosure.of(0)


def test_known_ka_is_the_theorem_at_a_fixed_count():
    case = {"k": 100, "ebn0_db": 1, "power_fraction": "0.96"}
    pupe = rb.bound(ka=40, n=30000, real=True, **case).pupe
    theorem = rb.bound(activity="fixed:40", n=15000, **case)
    assert pupe.has_digits(10) and pupe.overlaps(theorem.eps_md) and pupe.overlaps(theorem.eps_fa)


def test_p0_does_not_cancel_at_a_huge_codebook():
    # Only collisions are left: 1 - M! / (M^K (M - K)!) is 1/M for two users.
    floor = rb.floor(k=4096, n=100, activity="fixed:2", digits=40).floor_md
    assert floor.contains(Fraction(1, 2**4096)) and floor.has_digits(40)


@pytest.mark.parametrize("checks", [0, 2, 5, 12, 40, 400])
@pytest.mark.usefixtures("clock")
def test_stopping_early_gives_a_valid_wider_enclosure(monkeypatch, checks):
    case = PAPER | {"mean": 12}
    truth, clock = rb.bound(digits=14, **case), itertools.count()
    monkeypatch.setattr(Effort, "expired", lambda self: next(clock) >= checks)
    result = rb.bound(digits=60, time_limit=1, **case)
    assert not result.complete
    assert all(truth[name].overlaps(result[name]) for name in truth.values)
    assert checks < 40 or result.eps_md.has_digits(6)


def test_threads_at_different_precisions_get_their_own_results():
    def work(digits):
        with working("arb", 20):
            pass
        return rb.bound(digits=digits, **CASES[0]).eps_md, rb.enclose("p0", digits=digits, **CASES[0])

    asked = [5, 40, 12, 25] * 2
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(work, asked)) == [work(digits) for digits in asked]


def test_a_sum_split_among_processes():
    split, whole = rb.bound(jobs=2, **CASES[1]), rb.bound(digits=20, **CASES[1])
    assert split.complete and all(whole[name].is_within(split[name]) for name in whole.values)
