"""The proved bounds and the converses against the decoders that they are about."""

import json
import math
from itertools import combinations, product

import numpy as np
import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.bounds.model.index_sets import Lists, Window
from rabound_exact.studies.simulation.confidence import estimate
from rabound_exact.studies.simulation.events import decodings, error_counts
from rabound_exact.studies.simulation.slot import Code, decode

SYSTEM = {"k": 4, "n": 60, "ebn0_db": 9, "power_fraction": "0.7", "digits": 3}
# Ka and the sizes allowed: too short, too long, and neither.
LISTS = [Lists(3, 1, 1), Lists(4, 2, 3), Lists(5, 2, 2), Lists(1, 2, 2), Lists(1, 3, 4), Lists(2, 1, 3)]


def code(n, p_prime, penalty=None):
    return Code(8, n, p_prime, math.inf, Window(0, 8), "ml", penalty)


@pytest.mark.parametrize("penalty", [0, 1.5, 6])
def test_the_penalised_decoder_finds_the_cheapest_list(penalty):
    random = np.random.default_rng(0)
    codebook, received = random.normal(size=(100, 6, 4)), 2 * random.normal(size=(100, 4))
    lists = [list(each) for size in range(5) for each in combinations(range(6), size)]
    for trial, decoded in enumerate(decode(codebook, received, np.full(100, 0), np.full(100, 4), penalty)):
        costs = [
            np.sum((codebook[trial, each].sum(axis=0) - received[trial]) ** 2) + penalty * len(each)
            for each in lists
        ]
        assert np.flatnonzero(decoded).tolist() == lists[np.argmin(costs)]


@pytest.mark.parametrize("lists", LISTS, ids=str)
def test_the_right_side_of_the_averaged_inequality_is_the_mean_over_the_lists(lists):
    (batch,) = decodings(code(2, 1), lists, 40, seed=1)
    for trial, mean in enumerate(batch.averaged_sides()[1]):
        words, noise = batch.codebook[trial], batch.noise[trial]
        kept = product(
            combinations(np.flatnonzero(batch.missed[trial]), lists.initial_md),
            combinations(np.flatnonzero(batch.false[trial]), lists.initial_fa),
        )
        residuals = [noise + words[list(a)].sum(axis=0) - words[list(b)].sum(axis=0) for a, b in kept]
        assert mean == pytest.approx(np.mean([residual @ residual for residual in residuals]))


@pytest.mark.parametrize("lists", LISTS, ids=str)
def test_every_simulated_error_meets_the_averaged_inequality(lists):
    slack = []
    for n, p_prime in ((1, 3), (2, 100), (12, 0.3)):
        for batch in decodings(code(n, p_prime), lists, 3000, seed=2):
            left, right = batch.averaged_sides()
            wrong = (batch.missed | batch.false).sum(axis=1) > lists.initial_md + lists.initial_fa
            slack += (1 - left / right)[wrong].tolist()
            assert left[~wrong] == pytest.approx(right[~wrong])
    # Some errors come close, so a smaller right side would fail.
    assert len(slack) > 1000 and 0 <= min(slack) < 0.15


@pytest.mark.parametrize("lists", [Lists(2, 0, 4), Lists(0, 0, 3), Lists(3, 1, 3)], ids=str)
def test_every_error_of_the_penalised_decoder_lies_in_its_event(lists):
    (batch,) = decodings(code(3, 1, penalty=2), lists, 5000, seed=3)
    residual = batch.noise + batch.sum_of(batch.missed) - batch.sum_of(batch.false)
    growth = batch.false.sum(axis=1) - batch.missed.sum(axis=1)
    slack = (batch.noise**2).sum(axis=1) - (residual**2).sum(axis=1) - 2 * growth
    wrong = (batch.missed | batch.false).any(axis=1)
    assert wrong.sum() > 300 and 0 <= slack[wrong].min() < 0.05


def assert_bounded(hits, trials, bound):
    """The event is seen, and even the upper end of its interval is under a bound that says something."""
    assert hits and estimate(hits / trials, trials, 0.999).upper < float(bound) < 1


@pytest.mark.parametrize(("ka", "ka_est"), [(3, 2), (4, 2), (1, 2), (1, 3), (2, 3)])
def test_averaged_terms_bound_their_events(ka, ka_est):
    seen = error_counts(code(24, 0.6), Window(0, 8).lists(ka, ka_est), 15_000, seed=4)
    term = {"k": 3, "n": 24, "p_prime": 0.6, "ka": ka, "ka_est": ka_est, "inclusion": "averaged"}
    assert_bounded(seen[1, 1], 15_000, rb.enclose("p_tt", t=1, t_prime=1, digits=4, **term))


@pytest.mark.parametrize("penalty", [1, 3])
def test_penalised_terms_bound_their_events(penalty):
    seen = error_counts(code(24, 0.45, penalty), Lists(2, 0, 4), 15_000, seed=5)
    term = {"k": 3, "n": 24, "p_prime": 0.45, "ka": 2, "k_min": 0, "k_max": 4, "digits": 4}
    for t, t_prime in ((1, 0), (0, 1), (1, 1)):
        bound = rb.enclose("p_tt", t=t, t_prime=t_prime, decoder="penalised", penalty=penalty, **term)
        assert_bounded(seen[t, t_prime], 15_000, bound)


@pytest.mark.parametrize(
    "case",
    [
        {"activity": "binomial:3,0.4", "inclusion": "averaged", "ebn0_db": 11},
        {"activity": "table:1=0.5,3=0.5", "sum_rule": "worst-first", "radius": 1, "ebn0_db": 11},
        {"mean": 1, "k_max": 4, "preset": "proved"},
        {"activity": "binomial:3,0.5", "preset": "proved", "radius_up": 1, "estimator": "energy"},
        {"activity": "binomial:3,0.4", "decoder": "penalised", "penalty": 3},
        {"mean": 1, "k_max": 3, "decoder": "penalised", "sum_rule": "worst-first"},
        {"activity": "table:0=0.2,2=0.8", "decoder": "penalized", "penalty": "0.5", "ebn0_db": 11},
        {"ka": 3, "sum_rule": "worst-first", "ebn0_db": 6},
        {"activity": "binomial:3,0.5", "known_ka": True, "sum_rule": "worst-first", "ebn0_db": 5},
        {"activity": "fixed:2", "slots": 2, "n": 120, "preset": "proved", "ebn0_db": 11},
        {"activity": "fixed:2", "slots": 2, "n": 120, "decoder": "penalised", "penalty": 3},
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_new_sums_hold_for_their_decoders(case):
    found = rb.simulate(trials=2500, **SYSTEM | case)
    for name, simulated in found.estimates.items():
        assert 0 < simulated.mean < float(found.bound[name]) < 0.7, name


def test_the_penalty_trades_false_alarms_for_misdetections():
    command = "simulate --k 4 --n 30 --mean 1 --k-max 3 --ebn0-db 5 --power-fraction 0.7 --trials 1500 --json"
    low, high = (
        json.loads(run(command, "--decoder", "penalised", "--penalty", penalty).stdout)["estimates"]
        for penalty in (0.5, 6)
    )
    assert (
        low["eps_md"]["upper"] < high["eps_md"]["lower"] and high["eps_fa"]["upper"] < low["eps_fa"]["lower"]
    )


class Orthogonal:
    """Near the best code for one user, so near the converse too."""

    def __init__(self, setting, random):
        self.height, self.n = math.sqrt(setting.n * setting.power), setting.n

    def encode(self, message):
        return self.height * (np.arange(2 * self.n) == message).astype(float).view(complex)

    def decode(self, received, ka):
        levels = received.view(float)
        return np.flatnonzero(levels > 0.7 * self.height) if ka is None else np.argsort(-levels)[:ka]


@pytest.mark.parametrize(
    ("users", "within_db"),
    [({"ka": 1}, 1), ({"ka": 3}, 2), ({"mean": 2, "known_ka": True}, 3), ({"mean": 2}, 6)],
    ids=str,
)
@pytest.mark.slow
def test_no_converse_passes_a_simulated_code(users, within_db):
    system = {"k": 8, "n": 128, **users}
    found = rb.simulate(scheme=Orthogonal, ebn0_db=1, power_fraction="0.8", trials=1500, gap=False, **system)
    errors = max(each.mean for each in found.estimates.values())
    least = rb.ebn0(converse=True, target=errors, **system)["ebn0_db"]
    assert 1 - within_db < least.lower <= least.upper < 1
