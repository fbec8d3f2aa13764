"""A user's scheme: its scoring, the checks on it, time limits and the stored format."""

import json
import math
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from command_line import run
from scipy import stats

import rabound_exact as rb

FORMATS = Path(__file__).parents[2] / "data" / "formats"
QUICK = {"k": 3, "n": 8, "ebn0_db": 6, "power_fraction": "0.5", "gap": False, "digits": 2}
FLAGS = "--k 3 --n 8 --mean 1 --k-max 4 --ebn0-db 6 --power-fraction 0.5 --no-gap"
SOURCE = """
import time
import numpy as np

class Pulses:
    def __init__(self, setting, random):
        self.height, self.n = (setting.n * setting.power) ** 0.5, setting.n

    def encode(self, message):
        return self.height * (np.arange(self.n) == message)

    def decode(self, received, ka):
        print("decoding")
        return np.flatnonzero(received.real > self.height / 2)

class Hanging(Pulses):
    def decode(self, received, ka):
        time.sleep(600)

class Faulty(Pulses):
    def decode(self, received, ka):
        return 1 / 0
"""


class Pulses:
    """One channel use for each message, and a threshold at half the pulse's height."""

    def __init__(self, setting, random):
        self.height, self.n = math.sqrt(setting.n * setting.power), setting.n

    def encode(self, message):
        return self.height * (np.arange(self.n) == message)

    def decode(self, received, ka):
        return (
            np.flatnonzero(received.real > self.height / 2) if ka is None else np.argsort(-received.real)[:ka]
        )


def variant(**methods):
    return type("Variant", (Pulses,), methods)


@pytest.fixture
def source(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    return tmp_path / "mine.py"


def test_the_channel_and_the_scores_are_those_of_definition_1():
    found = rb.simulate(scheme=Pulses, activity="fixed:1", trials=6000, **QUICK | {"ebn0_db": 0})
    slip = stats.norm.sf(math.sqrt(2 * 3) / 2)
    false = np.arange(8)
    false_share = stats.binom.pmf(false, 7, slip) @ (slip * (false > 0) + (1 - slip) * false / (false + 1))
    for name, true in (("eps_md", slip), ("eps_fa", false_share)):
        assert found.estimates[name].lower < true < found.estimates[name].upper < 1.25 * true


def test_repeated_messages_count_once_and_empty_sets_count_nothing():
    always_zero = variant(decode=lambda self, received, ka: [0, 0])
    found = rb.simulate(scheme=always_zero, activity="table:0=0.5,2=0.5", trials=4000, **QUICK | {"k": 1})
    # Of two users' messages, {0}, {1} and {0, 1} have chances 1/4, 1/4 and 1/2.
    assert found.estimates["eps_md"].mean == pytest.approx(0.5 * (0.25 + 0.5 / 2), abs=0.025)
    assert found.estimates["eps_fa"].mean == pytest.approx(0.5 + 0.5 * 0.25, abs=0.025)
    silent = rb.simulate(scheme=variant(decode=lambda *_: []), ka=2, trials=20, **QUICK).estimates
    assert (silent["pupe"].mean, silent["eps_fa"].mean) == (1, 0)


def test_the_count_is_told_only_on_request_and_both_ends_share_their_randomness():
    told, drawn = set(), []
    spy = variant(decode=lambda self, received, ka: told.add(ka) or [])

    def build(setting, random):
        drawn.append(random.random())
        return spy(setting, random)

    rb.simulate(scheme=build, activity="fixed:2", trials=2, **QUICK)
    assert told == {None} and drawn[0] == drawn[1] != drawn[2] == drawn[3]
    rb.simulate(scheme=spy, activity="fixed:2", known_ka=True, trials=2, **QUICK)
    assert told == {None, 2}


class Remembering:
    def __init__(self, setting, random):
        self.seen = set()

    def encode(self, message):
        self.seen.add(message)
        return np.zeros(8)

    def decode(self, received, ka):
        return self.seen


class RememberingInTheClass(Remembering):
    seen: ClassVar = set()

    def __init__(self, setting, random):
        pass


class TakingTurns(Pulses):
    turn = 0

    def encode(self, message):
        self.turn += 1
        return super().encode(self.turn)


def test_a_decoder_does_not_see_what_the_encoder_saw():
    system = QUICK | {"k": 64, "activity": "fixed:2", "trials": 3}
    assert rb.simulate(scheme=Remembering, **system).estimates["eps_md"].mean == 1
    with pytest.raises(rb.InputError, match="never sent"):
        rb.simulate(scheme=RememberingInTheClass, **system)
    single = Remembering(None, None)
    with pytest.raises(rb.InputError, match="built anew"):
        rb.simulate(scheme=lambda setting, random: single, **system)


@pytest.mark.parametrize(
    ("scheme", "cause"),
    [
        (variant(encode=lambda self, message: 1.001 * Pulses.encode(self, message)), "power constraint"),
        (variant(encode=lambda self, message: np.zeros(16)), "n = 8 complex symbols"),
        (variant(encode=lambda self, message: np.full(8, np.nan)), "not finite"),
        (variant(decode=lambda *_: [8]), "from 0 to 2"),
        (variant(decode=lambda *_: [0.5]), "TypeError"),
        (variant(decode=lambda *_: None), "TypeError"),
        (variant(decode=lambda *_: range(8)), "may list that many"),
        (variant(decode=lambda *_: sys.exit(0)), "SystemExit"),
        (variant(decode=lambda *_: [False, True]), "not a mask"),
        (lambda setting, random: None, "no method encode"),
        (TakingTurns, "two codewords"),
        (lambda: None, "setting, random"),
        (Remembering(None, None), "class or function"),
        ("spark", "unknown scheme"),
        ("no_such_file.py:Scheme", "there is no file no_such_file.py"),
        ("math:pi", "no class or function"),
    ],
)
def test_a_scheme_that_breaks_the_rules_is_refused(scheme, cause):
    with pytest.raises(rb.InputError, match=cause):
        rb.simulate(scheme=scheme, ka=2, trials=3, **QUICK)


@pytest.mark.slow
def test_a_file_runs_from_the_command_line_and_jobs_change_nothing(source):
    saved = source.with_name("found.json")
    alone = run(f"simulate {FLAGS} --trials 40 --json --scheme", f"{source}:Pulses", "--output", saved)
    shared = run(f"simulate {FLAGS} --trials 40 --json --jobs 2 --scheme", f"{source}:Pulses")
    other = run(f"simulate {FLAGS} --trials 40 --json --seed 1 --scheme", f"{source}:Pulses")
    found = json.loads(alone.stdout)
    assert alone.exit_code == 0 and found == json.loads(shared.stdout) == json.loads(saved.read_text())
    assert found["estimates"] != json.loads(other.stdout)["estimates"]
    assert found["scheme"]["largest_energy"] == 1 and found["format"] == "rabound-simulation/1"
    faulty = run(f"simulate {FLAGS} --scheme", f"{source}:Faulty")
    assert faulty.exit_code == 2 and "ZeroDivisionError: division by zero (mine.py, line 22)" in faulty.output


def test_a_hanging_scheme_ends_with_the_time_limit_and_estimates_nothing(source):
    ended = run(f"simulate {FLAGS} --time-limit 1 --json --scheme", f"{source}:Hanging")
    found = json.loads(ended.stdout)
    assert ended.exit_code == 3 and (found["trials"], found["estimates"], found["complete"]) == (0, {}, False)


def test_a_run_that_is_cut_short_reports_the_frames_that_it_finished(clock):
    calls, release = [], threading.Event()

    def decode(self, received, ka):
        calls.append(ka)
        if len(calls) > 5:
            release.wait()
        return Pulses.decode(self, received, ka)

    def progress(*_):
        if len(calls) == 5:
            # The sixth frame, which hangs, gets the little that is left.
            clock.time = start + 999.99

    system = QUICK | {"ka": 2, "ebn0_db": 0}
    start = clock.time
    cut = rb.simulate(scheme=variant(decode=decode), trials=50, time_limit=1000, progress=progress, **system)
    release.set()
    assert not cut.complete and "after 5 of 50 frames" in str(cut)
    assert cut.estimates == rb.simulate(scheme=Pulses, trials=5, **system).estimates


@pytest.mark.parametrize(
    "flags",
    [
        "--k 6 --n 60 --mean 2 --k-max 4 --radius 4 --power-fraction 0.6",
        "--scheme enhanced-sparc --k 36 --n 2000 --mean 8",
    ],
)
@pytest.mark.usefixtures("ticking")
def test_the_time_limit_ends_an_endless_run(flags):
    ended = run(f"simulate {flags} --ebn0-db 6 --trials 1e12 --time-limit 1 --json")
    found = json.loads(ended.stdout)
    assert ended.exit_code == 3 and not found["complete"]
    assert found["trials"] < 10**6 and bool(found["trials"]) == bool(found["estimates"])


def test_the_file_is_written_though_standard_output_is_closed(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    program = [sys.executable, "-c", "from rabound_exact.cli.main import main; main()", "simulate"]
    flags = [*FLAGS.split(), "--trials", "30", "-o", tmp_path / "found.json"]
    ended = subprocess.run([*program, *flags], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert json.loads((tmp_path / "found.json").read_text())["trials"] == 30


def test_a_stored_simulation_of_the_random_code_is_repeated_by_its_seed():
    stored = json.loads((FORMATS / "simulation-1.json").read_text(encoding="utf-8"))
    again = rb.simulate(trials=stored["trials"], seed=stored["seed"], **stored["bound"]["inputs"]).to_json()
    assert again.keys() == stored.keys() and again["bound"]["inputs"] == stored["bound"]["inputs"]
    for name, each in stored["estimates"].items():
        assert again["estimates"][name] == pytest.approx(each, rel=1e-12)


def test_the_gaps_are_to_the_certified_ends_at_the_schemes_own_errors():
    system = {"k": 16, "n": 400, "ka": 2}
    found = rb.simulate(scheme="sparc", ebn0_db=2, trials=40, **system)
    converse, achievability = found.gaps["converse"], found.gaps["achievability"]
    assert 0 <= float(converse.target) / found.estimates["pupe"].mean - 1 < 0.01
    least = rb.ebn0(converse=True, target=converse.target, **system)["ebn0_db"].lower
    assert converse.decibels == pytest.approx(2 - float(least), abs=1e-4)
    # The bound meets the target at the scheme's Eb/N0 less the gap, and not a little lower.
    there, lower = (
        float(rb.bound(ebn0_db=2 - achievability.decibels + step, best=True, digits=4, **system)["pupe"])
        for step in (0.001, -0.01)
    )
    assert there < float(achievability.target) < lower and converse.decibels > achievability.decibels
    assert "Gap to the converse" in str(found) and found.to_json()["gaps"]["converse"]["gap_db"] > 0


def test_a_bound_that_cannot_be_had_costs_no_frames():
    found = rb.simulate(scheme=Pulses, k=1, n=2, mean=1, ebn0_db=8, trials=50)
    assert found.trials == 50 and found.complete and found.to_json()["bound"] is None
    assert "No bound is shown: k_max" in str(found)
    with pytest.raises(rb.InputError, match="penalised decoder"):
        rb.simulate(scheme=Pulses, mean=1, k_max=3, penalty=2, **QUICK)


def test_a_stored_simulation_of_a_scheme_is_repeated_by_its_seed():
    stored = json.loads((FORMATS / "simulation-1-scheme.json").read_text(encoding="utf-8"))
    scheme, settings = stored["scheme"], {name: stored[name] for name in ("trials", "seed")}
    again = rb.simulate(scheme=scheme["name"], gap=False, **settings, **scheme["inputs"]).to_json()
    assert again.keys() == stored.keys() and again["scheme"] == scheme
    assert again["estimates"]["pupe"] == pytest.approx(stored["estimates"]["pupe"])
