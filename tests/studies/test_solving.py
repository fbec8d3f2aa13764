"""The most users, the largest payload and the shortest frame."""

import json
from dataclasses import replace

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.arithmetic import Enclosure
from rabound_exact.studies import solving

SETTING = {"k": 32, "n": 500, "ka": 10, "ebn0_db": 3}


def without(name):
    return {key: value for key, value in SETTING.items() if key != name}


@pytest.mark.parametrize(("name", "onward"), [("ka", 1), ("k", 1), ("n", -1)])
def test_the_answer_meets_the_target_and_the_limit_is_the_first_that_is_excluded(name, onward):
    found = rb.solve(name, **without(name), target="0.05")

    def at(value):
        return without(name) | {name: value}

    assert found.inputs[name] == found.answer and found.inputs["ebn0_db"] == "3" and found.complete
    assert found.pupe <= "0.05" < rb.bound(**at(found.answer + onward)).pupe
    assert (
        rb.enclose("converse", **at(found.limit - onward))
        < "0.05"
        < rb.enclose("converse", **at(found.limit))
    )


def test_the_command_prints_a_certificate_that_verifies():
    outcome = run("solve Ka --k 32 --n 100 --ebn0-db 2.5 --target 0.05 --best --json")
    document = json.loads(outcome.stdout)
    assert outcome.exit_code == 0 and rb.verify(document)
    assert document["inputs"]["codebook"] == "binary"
    assert rb.verify(document["details"]["solve"]["converse_certificate"])


def test_best_finds_another_bound_where_that_one_serves_more_users():
    found = rb.solve("ka", k=100, n=30000, real=True, ebn0_db="-0.18", target="0.05", best=True)
    assert (found.answer, found.inputs["decoder"]) == (10, "tin") and "compared is tin" in str(found)


@pytest.mark.slow
def test_for_unknown_ka_both_targets_are_met_and_the_converse_is_held_against_their_sum():
    targets = {"target_md": "0.1", "target_fa": "0.03"}
    found = rb.solve("mean", k=20, n=30, ebn0_db=10, preset="proved", radius=1, k_max=14, **targets)
    assert found.eps_md <= "0.1" and found.eps_fa <= "0.03" and found.converse.converse > "0.13"
    assert "no code has" in found.sentence() and "there is a code" in found.sentence()


@pytest.mark.parametrize("known", [False, True])
def test_the_converse_is_for_known_ka_only_if_the_search_is(known):
    keywords = {"k": 16, "n": 20, "ebn0_db": -3, "target": "0.05", "known_ka": known}
    search = solving._Search("mean", keywords)
    assert search.converse_slack(20) <= 0 and bool(search.excluded[20].inputs.get("known_ka")) == known


@pytest.mark.parametrize(("name", "answer", "limit"), [("k", 6, 7), ("n", 5, 4)])
def test_the_best_value_that_is_met_and_the_nearest_that_is_excluded_are_reported(name, answer, limit):
    search, values = solving._Search(name, without(name) | {"target": "0.05"}), {"pupe": Enclosure.of(0)}
    search.met, search.excluded = (
        {step: rb.Result({name: step, "digits": 3}, values) for step in steps}
        for steps in ((5, 6), (limit, 2 * limit - answer))
    )
    found = solving._solution(search, is_finished=False)
    assert (found.answer, found.limit) == (answer, limit) and "time ended" in found.notes[-1]


def test_a_bound_that_straddles_the_target_is_no_answer(monkeypatch):
    certify = solving.Requirement.certify

    def straddling(self, ebn0_db):
        return replace(certify(self, ebn0_db), values={"pupe": Enclosure.between("0.049", "0.051")})

    monkeypatch.setattr(solving.Requirement, "certify", straddling)
    with pytest.raises(rb.UndecidedError, match="found no ka"):
        rb.solve("ka", k=16, n=50, ebn0_db=5, target="0.05")


def test_out_of_time_nothing_is_claimed(clock):
    clock.step = 1
    with pytest.raises(rb.OutOfTimeError):
        rb.solve("ka", **without("ka"), target="0.05", time_limit=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("ka --k 32 --n 500 --mean 3 --ebn0-db 3 --target 0.1", "leave mean out"),
        ("ka --k 32 --n 500 --target 0.1", "ebn0_db is required"),
        ("ka --k 32 --n 500 --ebn0-db 3", "target is required"),
        ("n --k 32 --ebn0-db 3 --target 0.1", "active users is missing"),
        ("ka --k 32 --n 500 --ebn0-db 3 --target 0.1 --codebook binary --dt t1", "q terms"),
        ("power --k 32", "ka, mean, k, n"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    outcome = run(f"solve {arguments}")
    assert outcome.exit_code == 2 and cause in outcome.stderr


def test_with_known_ka_the_bound_meets_the_lower_target_and_the_converse_excludes_that_for_md():
    found = rb.solve("ka", k=16, n=100, ebn0_db=6, target_md="0.2", target_fa="0.02")
    assert found.pupe <= "0.02" and found.converse.converse > "0.2" and rb.verify(found)
    assert "at most $0.02$, by the random" in found.sentence() and "$0.2$, by the conv" in found.sentence()
    assert found.to_latex().startswith(f"$K_a = {found.answer}$")


def test_an_answer_at_the_end_of_the_range_says_so():
    found = rb.solve("n", k=1, ka=1, ebn0_db=20, target="0.1")
    assert found.answer == 1 and "end of the range" in str(found) and "next value" not in str(found)
