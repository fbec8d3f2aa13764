"""The scheme itself against the certified bound, where that bound is well below 1."""

import json
import math
from itertools import combinations

import numpy as np
import pytest
from command_line import run
from scipy import stats

import rabound_exact as rb
from rabound_exact.bounds.model.index_sets import Window
from rabound_exact.studies.simulation.confidence import estimate
from rabound_exact.studies.simulation.events import chance_outside_the_union, error_counts
from rabound_exact.studies.simulation.slot import Code, decode, estimate_count, transmit

SYSTEM = {"k": 4, "n": 60, "ebn0_db": 11, "power_fraction": "0.65"}


def test_the_decoder_finds_the_nearest_list():
    random = np.random.default_rng(0)
    codebook, received = random.normal(size=(200, 6, 4)), random.normal(size=(200, 4))
    shortest = random.integers(0, 3, 200)
    for trial, decoded in enumerate(decode(codebook, received, shortest, shortest + 2)):
        lists = [list(each) for size in range(3) for each in combinations(range(6), shortest[trial] + size)]
        distances = [np.sum((codebook[trial, each].sum(axis=0) - received[trial]) ** 2) for each in lists]
        assert np.flatnonzero(decoded).tolist() == lists[np.argmin(distances)]


def test_a_codeword_over_the_limit_is_not_sent():
    senders = np.ones((4000, 1), dtype=int)
    _, received = transmit(Code(1, 2, 1e6, 1e6, Window(0, 1), "ml"), senders, np.random.default_rng(0))
    assert np.mean((received**2).sum(axis=1) < 100) == pytest.approx(stats.gamma.sf(2, 2), abs=0.03)


@pytest.mark.parametrize("chance", [0.001, 0.03, 0.5])
def test_confidence_intervals_cover(chance):
    covers = [(each := estimate(hits / 200, 200, 0.9)).lower <= chance <= each.upper for hits in range(201)]
    assert np.dot(covers, stats.binom.pmf(range(201), 200, chance)) >= 0.9 and not all(covers)


@pytest.mark.parametrize("estimator", ["ml", "energy"])
def test_the_exact_xi_is_the_estimators_law_and_the_others_bound_it(estimator):
    code, senders = Code(4, 20, 0.5, math.inf, Window(0, 4), estimator), np.tile([1, 1, 0, 0], (20_000, 1))
    found = np.bincount(estimate_count(code, transmit(code, senders, np.random.default_rng(1))[1]))
    for ka_est, hits in enumerate(found):
        case = {
            "n": 20,
            "p_prime": 0.5,
            "ka": 2,
            "ka_est": ka_est,
            "k_min": 0,
            "k_max": 4,
            "estimator": estimator,
        }
        exact, theorem, pairwise = (
            float(rb.enclose("xi", xi_rule=rule, **case)) for rule in ("exact", "theorem", "pairwise")
        )
        interval = estimate(hits / 20_000, 20_000, 0.999)
        assert interval.lower <= exact <= interval.upper and exact <= theorem <= pairwise


@pytest.mark.parametrize(("ka", "ka_est", "radius"), [(2, 2, 1), (3, 1, 1), (1, 3, 1), (0, 1, 1), (4, 4, 0)])
def test_the_errors_that_occur_are_exactly_the_index_sets(ka, ka_est, radius):
    lists = Window(0, 6, radius, radius).lists(ka, ka_est)
    seen = error_counts(Code(6, 1, 0.5, math.inf, Window(0, 6), "known"), lists, 20_000, seed=2)
    ends = {t: lists.t_prime_range(t, 6) for t in range(lists.last_t(6) + 1)}
    assert set(seen) == {
        (t, t_prime) for t, (first, last) in ends.items() for t_prime in range(first, last + 1)
    }


@pytest.mark.parametrize(("ka", "ka_est"), [(2, 2), (3, 2), (1, 2)])
def test_single_terms_bound_their_events(ka, ka_est):
    seen = error_counts(
        Code(8, 24, 0.6, math.inf, Window(0, 8), "known"), Window(0, 8).lists(ka, ka_est), 20_000, seed=3
    )
    bound = float(rb.enclose("p_tt", k=3, n=24, p_prime=0.6, ka=ka, ka_est=ka_est, t=1, t_prime=1))
    assert 0 < estimate(seen[1, 1] / 20_000, 20_000, 0.999).upper < bound < 0.5 and seen[1, 1]


@pytest.mark.parametrize(
    "case",
    [
        {"mean": 1, "k_max": 4},
        {"activity": "binomial:3,0.4", "radius": 1, "estimator": "energy", "xi_rule": "exact"},
        {"activity": "table:1=0.5,2=0.5", "radius_down": 1, "inclusion": "union"},
        {"ka": 2, "ebn0_db": 7},
        {"mean": 1, "k_max": 3, "slots": 2, "n": 120, "ebn0_db": 13},
        {"activity": "fixed:2", "slots": 4, "k": 6, "n": 200, "index_coding": True},
        {"activity": "binomial:3,0.5", "slots": 3, "n": 150, "known_ka": True, "ebn0_db": 7},
    ],
)
def test_the_whole_bound_holds_for_the_scheme(case):
    found = rb.simulate(trials=4000, **SYSTEM | case)
    for name, simulated in found.estimates.items():
        assert simulated.mean > 0 and simulated.lower < float(found.bound[name]) < 0.5, name


def test_the_mean_over_slots_does_not_bound_the_frame():
    found = rb.simulate(
        k=4, n=400, activity="fixed:4", slots=10, k_max=1, ebn0_db=12, power_fraction=0.6, trials=2000
    )
    assert float(found.bound.slot_md) < found.estimates["frame_md"].lower < float(found.bound.frame_md)


def test_the_inclusion_of_appendix_a_fails_often():
    assert chance_outside_the_union(20, 2, 100, 20_000, seed=4) == pytest.approx(0.13, abs=0.015)


def test_the_command_is_seeded():
    command = "simulate --k 3 --n 30 --mean 1 --k-max 3 --ebn0-db 10 --trials 500 --json --seed"
    first, again, other = (json.loads(run(command, seed).stdout)["estimates"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    "flags",
    [
        "--k 128 --n 19200 --mean 50",
        "--k 8 --n 20 --mean 3",
        "--k 4 --n 20 --mean 1 --trials 1e12",
        "--k 4 --n 20 --mean 1 --trials 0",
    ],
)
def test_what_cannot_be_enumerated_is_refused(flags):
    assert run(f"simulate --ebn0-db 5 {flags}").exit_code == 2


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"ebn0_db": 10, "power_fraction": "0.5"}, {"snr": 1, "p_prime": "0.5"}),
        ({"slots": 2, "snr": 1, "p_prime": 1}, {"slots": 2, "snr": 1, "frame_p_prime": "0.5"}),
        ({"slots": 2, "snr": 1, "p_prime": 1}, {"slots": 2, "snr_db": 0, "power_fraction": "0.5"}),
        ({"snr": "0.5", "power_constraint": "none"}, {"snr": 100, "p_prime": "0.5"}),
    ],
)
def test_two_ways_to_state_a_power_run_the_same_code(one, other):
    system = {"k": 3, "n": 30, "mean": 1, "k_max": 3, "trials": 300, "digits": 2}
    assert rb.simulate(**system, **one).estimates == rb.simulate(**system, **other).estimates


def test_an_odd_number_of_real_channel_uses_is_simulated_whole():
    system = {"k": 1, "ka": 1, "real": True, "snr": 2, "power_constraint": "none", "digits": 2}
    found = rb.simulate(n=3, trials=20_000, **system).estimates["pupe"]
    # The two codewords differ by variance 2 in each of 3 coordinates, and the noise has 1/2: a t law.
    assert found.lower < stats.t.sf(math.sqrt(3), 3) < found.upper < stats.t.sf(math.sqrt(2), 2)
