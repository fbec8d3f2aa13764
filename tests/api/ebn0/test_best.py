"""The lowest of the proved bounds."""

import random
from fractions import Fraction

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.api.details import End
from rabound_exact.api.ebn0.required import FIRST_CANDIDATES, Requirement
from rabound_exact.bounds.analyses import candidates

STANDARD = {"k": 100, "n": 30000, "real": True, "target": "0.05"}
PAPER = {"k": 128, "n": 19200, "mean": 50}
TIN = {"codebook": "binary", "decoder": "tin"}
slow = pytest.mark.slow


def upper(result):
    return Fraction(result.ends("ebn0_db")[1])


@pytest.mark.parametrize(
    ("case", "estimate", "winner"),
    [
        (STANDARD | {"ka": 2}, "-0.312", "tin"),
        (STANDARD | {"ka": 10}, "-0.184", "tin"),
        (STANDARD | {"ka": 25}, "0.194", "tin"),
        (STANDARD | {"ka": 50}, "0.234", "binary"),
        (STANDARD | {"ka": 600}, "5.239", "window"),
        ({"k": 32, "n": 500, "ka": 5, "target": "1e-5"}, "3.304", "binary"),
        (PAPER | {"target": "1e-3"}, "0.649", "binary"),
        pytest.param(STANDARD | {"ka": 100}, "0.258", "binary", marks=slow),
        pytest.param(STANDARD | {"ka": 300}, "1.729", "binary", marks=slow),
        pytest.param(PAPER | {"target": "0.1"}, "0.031", "binary", marks=slow),
        pytest.param(PAPER | {"target": "1e-6"}, "1.377", "binary", marks=slow),
        pytest.param(PAPER | {"target": "1e-30"}, "5.103", "binary", marks=slow),
    ],
)
def test_best_agrees_with_estimates_in_doubles_and_names_the_winner(case, estimate, winner):
    result = rb.ebn0(best=True, **case)
    assert abs(upper(result) - Fraction(estimate)) < Fraction("0.003")
    assert result.search.best == result.to_json()["details"]["ebn0_db"]["best"] == winner
    assert f"compared is {winner}" in str(result) and result.search.lower is End.SEARCHED
    assert (result.inputs["power_fraction"] == "1") == (winner != "window")
    assert all(error < case["target"] for error in rb.bound(**result.inputs).values.values())


def scenario(seed):
    draw = random.Random(seed)
    k, users = draw.choice([16, 32, 64]), draw.choice([1, 2, 4, 9])
    law = draw.choice([{"ka": users}, {"mean": users / 2}, {"mean": users / 2, "known_ka": True}])
    size = {"k": k, "n": k * users * draw.choice([1, 3, 30])}
    return size | law | {"target": draw.choice(["0.2", "0.03", "0.003"])}


@pytest.mark.parametrize(
    "seed", [seed if seed in (0, 2) else pytest.param(seed, marks=slow) for seed in range(24)]
)
def test_best_is_never_above_a_candidate_nor_under_the_converse(seed):
    case = scenario(seed)
    best, each = rb.ebn0(best=True, **case), []
    for candidate in candidates(known="ka" in case or "known_ka" in case):
        try:
            alone = rb.ebn0(choose_radius=True, prove_lower=False, **case, **candidate.options)
        except rb.UndecidedError:
            continue
        if alone.is_reachable:
            each.append(upper(alone))
    # Both are on the bracket's grid.
    assert abs(upper(best) - min(each)) <= Fraction(2, 10_000)
    system = {name: value for name, value in case.items() if name != "target"}
    errors = 1 if best.inputs.get("known_ka") else 2
    assert rb.enclose("converse", ebn0_db=upper(best), **system) < errors * Fraction(case["target"])


def test_best_may_be_held_to_some_bounds():
    case = {"k": 32, "n": 500, "ka": 2, "target": "0.01"}
    for options in ({"best": FIRST_CANDIDATES}, {"best": True, "codebook": "gaussian"}):
        result = rb.ebn0(**case, **options)
        assert result.search.best == "window" and result.search.lower is End.PROVED
    with pytest.raises(rb.InputError, match="did you mean binary"):
        rb.ebn0(best=["binry"], **case)
    with pytest.raises(rb.InputError, match="chosen by best"):
        rb.ebn0(best=True, inclusion="printed", **case)
    with pytest.raises(rb.InputError, match="none of the bounds"):
        rb.ebn0(best=["penalised"], **case)


def test_the_best_bound_at_one_ebn0_is_the_one_that_needs_least():
    requirement, needed = Requirement(STANDARD | {"ka": 10}, best=True), Fraction("-0.184")
    assert (
        requirement.rough_excess(needed - Fraction("0.01"))
        > 0
        > requirement.rough_excess(needed + Fraction("0.01"))
    )
    assert requirement.certify("-0.18").pupe < "0.05" and requirement.compare("-0.18") == "met"
    assert rb.bound(best=True, ebn0_db="-0.18", **STANDARD, ka=10).about("pupe").best == "tin"
    printed = run("bound --k 100 --n 30000 --real --ka 600 --ebn0-db 5.3 --best --digits 3").stdout
    assert "compared is window" in printed and "Not used" not in printed


def test_a_search_chooses_the_threshold():
    case = {"k": 100, "n": 30000, "real": True, "ka": 10, "ebn0_db": 0} | TIN
    chosen = rb.bound(**case)
    threshold = Fraction(chosen.inputs["threshold"])
    assert all(chosen.pupe < rb.bound(threshold=threshold + step, **case).pupe for step in (-0.2, 0.2))
    assert rb.bound(**chosen.inputs).values == chosen.values
    slotted = rb.aloha(k=40, n=4000, mean=4, slots=4, known_ka=True, target="0.1", **TIN)
    assert slotted.slot_md < "0.1" and slotted.search.lower is End.SEARCHED and "threshold" in slotted.inputs


@pytest.mark.parametrize("kind", [{"codebook": "binary"}, TIN | {"threshold": 175}])
def test_binary_words_have_a_proved_lower_end(kind):
    result = rb.ebn0(ka=10, **STANDARD, **kind)
    lower = Fraction(result.ends("ebn0_db")[0])
    assert result.search.lower is End.PROVED and rb.verify(result)
    for drop in (0, 1, 20):
        assert rb.bound(**result.inputs | {"ebn0_db": lower - drop}).pupe > "0.05"
