"""The two SPARC schemes: their parts against plain definitions, and the whole at small sizes."""

import csv
import math
import random as integers
from importlib.resources import files

import numpy as np
import pytest
from command_line import run
from scipy import special

import rabound_exact as rb
from rabound_exact.studies.simulation import Setting
from rabound_exact.studies.simulation.outer_codes import RingCode, TreeCode
from rabound_exact.studies.simulation.sparc import Design, Dictionary, best_fitting, choose_design

SMALL = {"k": 36, "n": 2000, "mean": 8, "gap": False, "power_fraction": "0.9", "digits": 2}
SCHEMES = ["sparc", "enhanced-sparc"]


@pytest.mark.parametrize("n", [11, 32, 75])
def test_the_fast_transforms_are_one_matrix_of_unit_columns(n):
    random = np.random.default_rng(0)
    dictionary = Dictionary(3, 6, n, random)
    matrix = np.array([dictionary.combine(unit.reshape(3, 64)) for unit in np.eye(192, dtype=np.float32)]).T
    assert np.linalg.norm(matrix, axis=0) == pytest.approx(1, abs=1e-5)
    assert dictionary.sum_of(np.array([5, 0, 62])) == pytest.approx(matrix[:, [5, 64, 190]].sum(1), abs=1e-5)
    signal = random.normal(size=2 * n).astype(np.float32).view(np.complex64)
    assert dictionary.correlate(signal).ravel() == pytest.approx((signal @ matrix.conj()).real, abs=1e-4)


@pytest.mark.parametrize("outer", [TreeCode, RingCode])
@pytest.mark.parametrize(("k", "sections", "bits"), [(128, 16, 16), (100, 14, 15), (37, 6, 13), (13, 6, 9)])
def test_an_outer_code_gives_back_its_messages(outer, k, sections, bits):
    code = outer(k, sections, bits, np.random.default_rng(1))
    for message in (0, 2**k - 1, *(integers.Random(seed).getrandbits(k) for seed in range(20))):
        columns = code.columns(message)
        assert code.message(columns) == message and len(columns) == sections
        assert columns.min() >= 0 and columns.max() < 2**bits


def test_beliefs_are_the_sums_that_the_checks_define():
    chances = np.random.default_rng(2).random((6, 8), dtype=np.float32)
    expected = np.ones((6, 8))
    for left, middle, right in ((0, 1, 2), (2, 3, 4), (4, 5, 0)):
        said = np.zeros((3, 8))
        for a, b in np.ndindex(8, 8):
            said[0, a] += chances[middle, (a + b) % 8] * chances[right, b]
            said[1, (a + b) % 8] += chances[left, a] * chances[right, b]
            said[2, b] += chances[left, a] * chances[middle, (a + b) % 8]
        expected[[left, middle, right]] *= said
    beliefs = RingCode(9, 6, 3, np.random.default_rng(0)).beliefs(chances)
    assert beliefs == pytest.approx(expected / expected.mean(axis=1, keepdims=True), rel=1e-4)


def test_a_splice_of_two_messages_gives_way_to_them():
    observed = np.zeros((4, 3), np.float32)
    observed[:, :2] = [[1.1, 0.9], [1.1, 0.9], [0.9, 1.1], [0.9, 1.1]]
    candidates = np.array([[0, 0, 1, 1], [0, 0, 0, 0], [1, 1, 1, 1], [2, 2, 2, 2]])
    assert sorted(best_fitting(candidates, observed, 3).tolist()) == [[0] * 4, [1] * 4]
    assert len(best_fitting(candidates, observed, 1)) == 1 and not len(
        best_fitting(candidates[:0], observed, 1)
    )


def noise_left_by_amp(enhanced, ebn0_db, k=48, n=3000, users=60):
    """The variance about the true weights, in units of a column's weight, and the channel's own."""
    setting, random = Setting(k, n, k * 10 ** (ebn0_db / 10) / n, users), np.random.default_rng(3)
    scheme = Design(8, 12, enhanced)(setting, random)
    messages = random.integers(0, 2**k, users).tolist()
    received = sum(map(scheme.encode, messages)) + random.normal(0, math.sqrt(0.5), 2 * n).view(complex)
    observed = scheme._amp(received, users)[0]
    for message in messages:
        observed[np.arange(8), scheme._outer.columns(message)] -= 1
    return observed.var(), 8 / (2 * n * setting.power)


def test_amp_reaches_the_fixed_point_of_state_evolution_and_beliefs_lower_it():
    found, channel = noise_left_by_amp(False, 2)
    nodes, masses = special.roots_hermitenorm(200)
    predicted = channel + 8 * 60 / 6000
    for _ in range(100):
        chance = special.expit((0.5 + math.sqrt(predicted) * nodes) / predicted + math.log(60 / 4096))
        predicted = channel + 8 * 60 / 6000 * np.average(1 - chance, weights=masses)
    assert found == pytest.approx(predicted, rel=0.06) and predicted > 1.15 * channel
    assert channel < noise_left_by_amp(True, 2)[0] < 0.98 * found


@pytest.mark.parametrize("enhanced", [False, True])
def test_at_the_papers_size_a_frame_is_counted_and_decoded_within_the_power(enhanced):
    setting, random = Setting(128, 19200, 128 * 10**0.5 / 19200, 50), np.random.default_rng(4)
    design = choose_design(setting, enhanced=enhanced)
    assert (design.sections, design.bits) == (16, 16)
    scheme, sent = design(setting, random), {integers.Random(seed).getrandbits(128) for seed in range(41)}
    codewords = np.array([scheme.encode(message) for message in sent])
    assert (abs(codewords) ** 2).sum(axis=1) == pytest.approx(128 * 10**0.5, rel=1e-12)
    received = codewords.sum(axis=0) + random.normal(0, math.sqrt(0.5), 38400).view(complex)
    assert abs(scheme.estimate_ka(received) - 41) <= 2
    assert set(scheme.decode(received, 41)) == sent
    # A count that is too low is taken as true.
    assert len(short := set(scheme.decode(received, 30))) == 30 and short < sent


@pytest.mark.parametrize("scheme", SCHEMES)
def test_errors_fall_with_the_power(scheme):
    weak, strong = (
        rb.simulate(scheme=scheme, ebn0_db=ebn0_db, trials=20, **SMALL).estimates for ebn0_db in (-2, 9)
    )
    assert weak["eps_md"].mean > 0.6 and max(each.mean for each in strong.values()) < 0.03


@pytest.mark.slow
def test_the_enhanced_scheme_is_the_better():
    plain, enhanced = (
        rb.simulate(scheme=scheme, ebn0_db=0.5, trials=25, known_ka=True, **SMALL).estimates["pupe"].mean
        for scheme in SCHEMES
    )
    assert 0 < enhanced < plain


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--k 128 --n 19200 --mean 5000", "outer code"),
        ("--k 128 --n 500 --mean 50", "need at least"),
        ("--k 6 --n 500 --mean 3", "raise k"),
        ("--k 8000 --n 1e6 --mean 1", "past the limit"),
        ("--k 128 --n 19200 --mean 50 --slots 2", "whole frame"),
    ],
)
def test_what_the_design_cannot_carry_is_refused(scheme, flags, cause):
    refused = run(f"simulate --scheme {scheme} --ebn0-db 5 {flags}")
    assert refused.exit_code == 2 and cause in refused.output


def stored_estimates():
    text = files("rabound_exact").joinpath("data/simulated_ebn0.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sparc", "enhanced_sparc"])
def test_the_stored_estimate_holds_on_other_frames(name):
    (row,) = (row for row in stored_estimates() if (row["scheme"], row["mean"]) == (name, "50"))
    system = SMALL | {"k": 128, "n": 19200, "mean": 50, "ebn0_db": row["ebn0_db"]}
    found = rb.simulate(scheme=name, trials=16, seed=5, **system)
    # Four standard deviations of 800 users' errors.
    assert found.estimates["eps_md"].mean == pytest.approx(0.1, abs=0.045)
