"""The averaged term, the worst-first rule and the penalised decoder, against their statements."""

import csv
import random
from pathlib import Path

import literal_proved
import numpy as np
import pytest
from samples import nearly

import rabound_exact as rb
from rabound_exact.bounds.search.maximisers import Point

DATA = Path(__file__).parents[1] / "data"
BASE = {"k": 12, "n": 150, "activity": "poisson:2", "k_min": 0, "k_max": 5, "power_fraction": 0.75}
AVERAGED, PENALISED = BASE | {"inclusion": "averaged"}, BASE | {"decoder": "penalised"}
WORST = {"sum_rule": "worst-first"}
CASES = [
    AVERAGED | {"ebn0_db": 7, "radius_down": 1, "radius_up": 0},
    AVERAGED | WORST | {"ebn0_db": 3, "xi_rule": "exact"},
    AVERAGED | WORST | {"ebn0_db": 14, "k": 3, "activity": "table:1=0.5,3=0.5", "k_max": 8, "k_min": 1},
    AVERAGED | WORST | {"ebn0_db": 1, "known_ka": True},
    PENALISED | {"ebn0_db": 5, "penalty": 8},
    PENALISED | WORST | {"ebn0_db": 2, "penalty": 6.5, "k_min": 1},
    PENALISED | WORST | {"ebn0_db": 9, "penalty": 0},
]
PAPER = {"k": 128, "n": 19200, "mean": 50, "ebn0_db": "0.2", "power_fraction": "0.97"}
KINDS = [
    {"preset": "proved"},
    {"decoder": "penalised", "penalty": 85} | WORST,
    WORST | {"inclusion": "union"},
]


@pytest.fixture(scope="module")
def unpruned():
    sums = [literal_proved.Sum(**case) for case in CASES]
    needed = list(set().union(*(each.rows for each in sums)))
    exponent_of = dict(zip(needed, literal_proved.exponents(needed), strict=True))
    return [each.values(exponent_of) for each in sums]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["arb", "mpmath"])
@pytest.mark.parametrize("digits", [1, 9])
@pytest.mark.parametrize("index", range(len(CASES)))
def test_pruned_sums_contain_the_unpruned_one(unpruned, index, digits, engine):
    result = rb.bound(digits=digits, engine=engine, **CASES[index])
    for enclosure, value in zip(result.values.values(), unpruned[index], strict=False):
        assert value < 1, "a capped sum would test nothing"
        assert enclosure.overlaps(nearly(value, 2e-6))


@pytest.mark.parametrize("case", CASES)
def test_sums_reach_the_digits_asked_for(case):
    coarse, fine = (rb.bound(digits=digits, **case) for digits in (4, 30))
    assert coarse.complete and fine.complete
    assert all(fine[name].is_within(coarse[name]) for name in fine.values)


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
@pytest.mark.parametrize("name", ["averaged_terms", "penalised_terms", "proved_bounds", "penalised_bounds"])
def test_the_reference_values(name, engine):
    with (DATA / f"reference_{name}.csv").open() as file:
        for row in csv.DictReader(file):
            expected = {key: float(row.pop(key)) for key in ("p_tt", "eps_md", "eps_fa") if key in row}
            result = rb.evaluate(list(expected), engine=engine, digits=6, **row)
            assert all(result[key].is_within(nearly(value, 1e-5)) for key, value in expected.items())


@pytest.mark.parametrize("seed", range(4))
def test_terms_reach_many_digits_on_both_engines(seed):
    draw = random.Random(seed)
    for _ in range(4):
        k, ka = draw.choice([16, 128]), draw.randint(3, 200)
        n, t = k * draw.randint(10, 300), draw.choice([0, 1, ka - 3])
        term = {"k": k, "n": n, "p_prime": k / n * 2 ** draw.uniform(-2, 4), "ka": ka, "t": t}
        free = {"decoder": "penalised", "penalty": k * draw.uniform(0, 2), "t_prime": t + draw.randint(0, 9)}
        window = {"inclusion": "averaged", "ka_est": ka + draw.randint(-3, 5), "t_prime": t}
        for kind in (free, window):
            arb, reference = (
                rb.evaluate("p_tt", digits=45, engine=e, **term | kind) for e in ("arb", "mpmath")
            )
            assert arb.complete and reference.complete and arb.p_tt.overlaps(reference.p_tt)


def test_a_peak_at_a_small_rho_is_found():
    term = {"k": 32, "n": 100, "snr_db": 4, "power_fraction": "0.8", "rate": "relaxed", "ka": 4, "t": 4}
    found = rb.evaluate("p_tt", decoder="penalised", penalty="9.6", t_prime=16, **term)
    assert found.complete and found.p_tt.is_within(nearly(1.435e-9, 1e-3))


def test_without_initial_errors_the_new_terms_are_the_printed_one():
    term = {"k": 64, "n": 3000, "p_prime": "0.04", "ka": 9, "t": 2, "t_prime": 3}
    printed = rb.enclose("p_tt", ka_est=9, radius=2, **term)
    assert printed.overlaps(rb.enclose("p_tt", ka_est=9, radius=2, inclusion="averaged", **term))
    assert printed.overlaps(rb.enclose("p_tt", decoder="penalized", penalty=0, **term))


def test_with_one_list_size_the_penalised_bound_is_polyanskiys():
    case = {"k": 64, "n": 3000, "ebn0_db": 2, "power_fraction": "0.9"} | WORST
    free = rb.bound(activity="fixed:20", decoder="penalised", penalty=30, **case)
    assert free.eps_md.overlaps(rb.bound(ka=20, **case).pupe) and free.eps_fa.overlaps(free.eps_md)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_dropping_terms_behind_a_spent_budget_changes_nothing(monkeypatch, kind):
    case = (
        PAPER
        | kind
        | {"k": 64, "n": 1500, "mean": 30, "ebn0_db": "1.6", "power_fraction": "0.9", "digits": 8}
    )
    case |= {"penalty": 41} if "penalty" in kind else {}
    monkeypatch.setattr("rabound_exact.bounds.sums.worst_first._WORTH_ROUNDS", 1)
    dropping = rb.bound(**case)
    monkeypatch.setattr("rabound_exact.bounds.sums.worst_first.WorstFirst.learn", lambda self, terms: None)
    keeping = rb.bound(**case)
    assert dropping.complete and "0.05" < dropping.eps_md < "0.99"
    assert dropping.eps_md.overlaps(keeping.eps_md) and dropping.eps_fa.overlaps(keeping.eps_fa)


@pytest.mark.parametrize("case", [CASES[1], CASES[5]])
@pytest.mark.parametrize("fault", ["points", "levels"])
def test_bad_estimates_widen_a_sum_and_never_move_it(monkeypatch, case, fault):
    from rabound_exact.bounds.sums.worst_first import Levels

    truth, noise, raised = rb.bound(digits=20, **case), np.random.default_rng(0), Levels.raised

    def wild_points(formulas, objective, move_rho, start, last_step):
        return Point(*(0.6 * np.exp(noise.normal(0, 1, len(move_rho))) for _ in range(3)))

    def wild_levels(self, cells, shares):
        return raised(self, cells, shares + noise.normal(0, 6, len(shares)))

    if fault == "points":
        monkeypatch.setattr("rabound_exact.bounds.search.maximisers.propose", wild_points)
        monkeypatch.setattr(
            "rabound_exact.bounds.search.maximisers.polished", lambda *given, move_rho: given[-1]
        )
    else:
        monkeypatch.setattr(Levels, "raised", wild_levels)
    monkeypatch.setattr("rabound_exact.bounds.sums.driver._RETRIES", 0)
    result = rb.bound(digits=6, **case)
    assert not result.complete
    assert all(truth[name].is_within(result[name]) for name in truth.values)


def test_small_runs_and_blocks_give_the_same_sum(monkeypatch):
    whole = [rb.bound(**case) for case in CASES]
    for name in ("screening.RUN_SIZE", "screening._FIRST_RUN", "passes.RUN_SIZE", "passes._PAIRS_IN_BLOCK"):
        monkeypatch.setattr(f"rabound_exact.bounds.sums.{name}", 13)
    for case, expected in zip(CASES, whole, strict=True):
        cut = rb.bound(**case)
        assert cut.complete and all(cut[name].overlaps(expected[name]) for name in cut.values)


def test_q_terms_lower_a_proved_sum_only_without_initial_errors():
    case = {
        "k": 64,
        "n": 4000,
        "activity": "fixed:3",
        "ebn0_db": "0.5",
        "power_fraction": "0.94",
        "preset": "proved",
    }
    assert rb.bound(dt="t1", digits=2, **case).eps_md < rb.bound(**case).eps_md
    with pytest.raises(rb.InputError, match="no q term"):
        rb.enclose("q_t", k=32, n=400, p_prime=0.1, ka=3, ka_est=2, t=1, inclusion="averaged")
    with pytest.raises(rb.InputError, match="no q terms"):
        rb.bound(dt="t1", decoder="penalised", **case)


@pytest.mark.parametrize(
    ("change", "proof", "words"),
    [
        ({}, "open_step", "--preset proved"),
        (WORST, "open_step", "--preset proved"),
        ({"radius": 5}, "complete", "is complete"),
        ({"known_ka": True}, "complete", "is complete"),
        ({"inclusion": "union"}, "complete", "not peer-reviewed"),
        ({"preset": "proved"}, "complete", "not peer-reviewed"),
        ({"preset": "proved", "inclusion": "printed"}, "open_step", "open step"),
        ({"decoder": "penalised", "penalty": 8}, "complete", "is complete"),
        ({"preset": "proved", "collisions": "none"}, "not_a_bound", "not a valid bound"),
        ({"power_constraint": "none"}, "not_a_bound", "not a valid bound"),
        ({"rate": "undivided", "known_ka": True}, "not_a_bound", "not a valid bound"),
    ],
)
def test_a_sum_says_whether_it_is_proved(change, proof, words):
    result = rb.bound(ebn0_db=7, digits=2, **BASE | change)
    assert all(details["proof"] == proof for details in result.to_json()["details"].values())
    assert words in str(result) and (proof == "complete" or "is complete" not in str(result))


def test_new_options_at_their_defaults_are_not_stated():
    defaults = {
        "sum_rule": "printed",
        "decoder": "window",
        "power_constraint": "charged",
        "fa_weight": "theorem",
    }
    assert (
        rb.bound(ebn0_db=7, digits=2, **BASE | defaults).inputs
        == rb.bound(ebn0_db=7, digits=2, **BASE).inputs
    )
    with pytest.raises(rb.InputError, match="--decoder penalised"):
        rb.bound(ebn0_db=7, penalty=8, **BASE)
