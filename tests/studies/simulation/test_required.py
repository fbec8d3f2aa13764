"""The search for a scheme's required Eb/N0, and schemes that meet the power only on average."""

import json
import math

import numpy as np
import pytest
from command_line import run
from scipy import stats

import rabound_exact as rb
from rabound_exact.studies.simulation.confidence import Sampling
from rabound_exact.studies.simulation.required import search_ebn0


class Antipodal:
    """One bit as a sign, so that a lone user's error is Q(sqrt(2 Eb/N0))."""

    def __init__(self, setting, random):
        self.heights = np.array([-1, 1]) * math.sqrt(setting.power)

    def encode(self, message):
        return [self.heights[message]]

    def decode(self, received, ka):
        return [int(received[0].real > 0)]


class Uneven(Antipodal):
    def __init__(self, setting, random):
        self.heights = np.array([-math.sqrt(0.5), math.sqrt(1.5)]) * math.sqrt(setting.power)


ONE_BIT = {"k": 1, "n": 1, "ka": 1, "gap": False}


@pytest.mark.slow
def test_the_interval_holds_the_known_answer():
    found = rb.simulate(scheme=Antipodal, target="0.05", trials=600, **ONE_BIT)
    answer, truth = found.required.ebn0_db, 10 * math.log10(stats.norm.isf(0.05) ** 2 / 2)
    assert answer.lower < truth < answer.upper < answer.lower + 3
    assert found.estimates["pupe"].mean <= 0.05 and 0 <= found.scheme["ebn0_db"] - answer.mean <= 0.25
    document = json.loads(json.dumps(found.to_json()))
    assert document["format"] == "rabound-simulation/1" and document["required"]["target"] == "0.05"
    assert f"≈ {answer.mean:.2f} dB, 99 % interval" in str(found)


@pytest.mark.parametrize("truth", [-7.3, 2.1, 31.6])
def test_the_worse_of_two_errors_decides_wherever_it_crosses(truth):
    def errors_at(ebn0_db):
        return np.full((10, 2), [0.1 * 2 ** (truth - 1 - ebn0_db), 0.01 * 2 ** (truth - ebn0_db)])

    assert search_ebn0(errors_at, [0.1, 0.01], Sampling(10, 0, 0.9)).mean == pytest.approx(truth)


def test_an_error_floor_is_undecided():
    with pytest.raises(rb.UndecidedError, match="not clearly under the target even at 40 dB"):
        search_ebn0(lambda _: np.full((10, 1), 0.2), [0.1], Sampling(10, 0, 0.9))


def test_too_few_frames_for_the_target_are_refused():
    outcome = run("simulate --scheme sparc --k 128 --n 19200 --ka 10 --target 1e-3 --trials 50")
    assert outcome.exit_code == 2 and "at least --trials 1000" in outcome.stderr


def test_a_scheme_over_the_power_runs_only_when_asked_to_and_its_excess_is_given():
    setting = {"scheme": Uneven, "ebn0_db": 3, "trials": 200, **ONE_BIT}
    with pytest.raises(rb.InputError, match="--power-constraint none"):
        rb.simulate(**setting)
    found = rb.simulate(**setting, power_constraint="none")
    assert found.scheme["largest_energy"] == pytest.approx(1.5)
    assert found.scheme["mean_energy"] == pytest.approx(1, abs=0.1)
    assert "an excess of 1.761 dB" in str(found) and "constraint met" not in str(found)
