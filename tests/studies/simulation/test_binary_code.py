"""The real code of binary words, with both its decoders, stays under the bounds."""

import math

import numpy as np
import pytest

import rabound_exact as rb
from rabound_exact.bounds.model.index_sets import Lists, Window
from rabound_exact.studies.simulation.confidence import estimate
from rabound_exact.studies.simulation.events import error_counts
from rabound_exact.studies.simulation.slot import Code, receive, transmit

SYSTEM = {"k": 5, "n": 81, "real": True, "ebn0_db": 4, "codebook": "binary", "digits": 3}


def test_words_have_exact_energy_and_the_tin_decoder_judges_each_alone():
    code = Code(8, 4.5, 0.5, math.inf, Window(0, 8), "known", is_binary=True, scores_alone=True)
    senders = np.tile(np.arange(8) < 3, (200, 1)).astype(np.int64)
    codebook, received = transmit(code, senders, np.random.default_rng(0))
    assert set(codebook.ravel()) == {-0.5, 0.5} and abs(codebook.mean()) < 0.02
    for words, y, listed in zip(
        codebook, received, receive(code, codebook, received, np.full(200, 3)), strict=True
    ):
        assert listed.sum() == 3 and (words[listed] @ y).min() >= (words[~listed] @ y).max() - 1e-12


@pytest.mark.parametrize(
    "change",
    [
        {"ka": 2},
        {"ka": 2, "decoder": "tin", "threshold": 15},
        {"activity": "table:0=0.2,1=0.4,2=0.4", "decoder": "penalised", "penalty": 3},
        {"activity": "fixed:2", "slots": 2, "known_ka": True, "decoder": "tin", "threshold": 15},
    ],
    ids=str,
)
def test_the_simulated_errors_are_under_the_bound_and_not_far(change):
    found = rb.simulate(trials=4000, **SYSTEM | change)
    for name, errors in found.estimates.items():
        assert errors.upper < found.bound[name].upper < min(30 * errors.mean, 0.5)


def test_a_cell_of_one_word_is_nearly_exact_for_one_user():
    code = Code(2, 10, 0.5, math.inf, Window(0, 1), "ml", 2, is_binary=True)
    counted = estimate(error_counts(code, Lists(1, 0, 1), 40_000, seed=1)[1, 0] / 40_000, 40_000, 0.999)
    case = {"k": 1, "n": 10, "snr": 0.5, "ka": 1, "t": 1, "t_prime": 0, "penalty": 2}
    term = rb.enclose("p_tt", codebook="binary", decoder="penalised", **case)
    assert counted.lower < term.upper < 1.2 * counted.upper
