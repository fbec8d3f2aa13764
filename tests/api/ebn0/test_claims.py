"""What results say that they promise, as types, as JSON and in words."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

import rabound_exact as rb
from rabound_exact import Enclosure
from rabound_exact.api.details import Bracket, End, UnderConverse, UnderFloor, read_details, read_search
from rabound_exact.api.ebn0 import converse
from rabound_exact.api.tail import tail_mass_under
from rabound_exact.bounds.standing import Standing

KNOWN = {"k": 32, "n": 500, "ka": 2, "target": "0.05"}


@pytest.mark.parametrize(
    "search",
    [
        Bracket(End.PROVED, level="frame"),
        Bracket(End.SEARCHED, best="binary"),
        Bracket(End.PROVED, converse="converse"),
        UnderFloor(2),
        UnderConverse("converse"),
    ],
)
def test_a_search_is_read_back_from_its_json(search):
    assert read_search(search.to_json()) == search


def test_what_is_not_stated_as_proved_is_not_read_as_proved():
    for stored in ({}, {"lower_end": "Certified", "upper_end": True, "reachable": 0}):
        assert read_search(stored) == Bracket(End.SEARCHED, End.SEARCHED)
    assert read_details({"proof": "done", "parts": 3}).standing is None


def test_only_proved_ends_bound_the_required_ebn0():
    proved, searched = rb.ebn0(**KNOWN), rb.ebn0(prove_lower=False, **KNOWN)
    assert proved.details["ebn0_db"] == {
        "reachable": True,
        "upper_end": "certified",
        "lower_end": "certified",
    }
    loaded = rb.load_result(proved.to_json())
    assert loaded.search == Bracket(End.PROVED) and loaded.about("pupe") == proved.about("pupe")
    assert loaded.about("pupe").standing is Standing.COMPLETE
    assert proved.proved_ebn0 == proved.ebn0_db
    assert searched.proved_ebn0 == Enclosure.between(-math.inf, searched.ebn0_db.upper)
    unstated = replace(proved, details={"ebn0_db": {"lower_end": "certified"}})
    assert unstated.proved_ebn0 == Enclosure.between(proved.ebn0_db.lower, math.inf)


def test_a_converse_names_its_condition_on_the_lists_and_keeps_both_targets():
    case = {"k": 4, "n": 100, "target_md": "1e-3", "target_fa": "0.95", "converse": True}
    result = rb.ebn0(ka=1, **case)
    assert "no code whose lists hold at most Ka messages" in str(result) and rb.verify(result)
    assert (result.inputs["target_md"], result.inputs["target_fa"]) == ("0.001", "0.95")
    unknown = rb.ebn0(activity="fixed:1", **case | {"target_fa": "0.1"})
    assert "no code meets the targets" in str(unknown) and "0.101" < unknown.converse < "0.1011"


def test_a_converse_that_straddles_the_target_gives_no_end(monkeypatch):
    outcome = converse.converse_outcome

    def widened(*given):
        found = outcome(*given)
        return replace(found, value=found.value.widened(Fraction(1, 100)))

    monkeypatch.setattr(converse, "converse_outcome", widened)
    with pytest.raises(rb.UndecidedError, match="too flat"):
        rb.ebn0(converse=True, **KNOWN)


@pytest.mark.parametrize(
    ("at_lower", "at_upper", "holds"),
    [
        (("0.06", "0.07"), ("0.03", "0.04"), True),
        (("0.04", "0.07"), ("0.03", "0.04"), None),
        (("0.06", "0.07"), ("0.03", "0.06"), None),
        (("0.03", "0.04"), ("0.03", "0.04"), False),
        (("0.06", "0.07"), ("0.06", "0.07"), False),
    ],
)
def test_a_stored_converse_needs_both_ends_on_their_sides(at_lower, at_upper, holds):
    def value_at(ebn0_db):
        return Enclosure.between(*(at_lower if ebn0_db == 1 else at_upper))

    ends = {"lower": "1", "upper": "1.0001"}
    assert converse.judge_converse(KNOWN | {"ebn0_db": 1}, ends, "converse", value_at)[0] is holds


def test_slot_means_and_floors_promise_no_code():
    case = {"k": 16, "n": 400, "mean": 1, "radius": 0, "preset": "proved", "digits": 3}
    slotted, floors = rb.aloha(slots=4, ebn0_db=8, power_fraction="0.7", **case), rb.floor(**case)
    for result, name in ((slotted, "slot_md"), (floors, "floor_fa")):
        assert result.about(name).promises_code is False and "promise no code" in str(result)
        assert "this bound is complete" not in str(result) and "promises no code" in str(rb.verify(result))
    assert slotted.about("frame_md").promises_code is None and "frame_fa is complete" in str(slotted)


def test_a_result_for_known_ka_says_so():
    case = {"k": 32, "n": 500, "mean": 2, "ebn0_db": 4, "digits": 3}
    for result in (rb.bound(known_ka=True, **case), rb.evaluate("pupe", **case)):
        assert result.inputs["known_ka"] is True and rb.bound(**result.inputs).values == result.values


def test_the_tail_mass_is_a_thousandth_of_an_error_that_it_would_dominate():
    found = [tail_mass_under(Fraction(error)) for error in ("1e-7", "9e-8", "1e-8", "1e-10", "1e-30")]
    assert found == [None, *(Fraction(1, 10**decades) for decades in (11, 11, 13, 33))]
