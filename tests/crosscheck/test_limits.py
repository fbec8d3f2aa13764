"""Each way of holding a value to a limit of the tolerance, alone, where a rounding or a wrong end shows."""

import math
import random
import sys
from fractions import Fraction

import mpmath
import pytest

import rabound_exact as rb
from rabound_exact import Enclosure
from rabound_exact.crosscheck import requirements, verdicts
from rabound_exact.crosscheck.judgements import Claim, Judgement
from rabound_exact.crosscheck.verdicts import Rules, Verdict, assess, claimed
from rabound_exact.deadline import NO_LIMIT

TENTH = Fraction(1, 10)
KNOWN = {"k": 16, "n": 300, "ka": 2, "target": "0.1"}


@pytest.mark.parametrize("side, outside", [(-1, "below"), (1, "above")])
def test_doubles_decide_the_clear_cases_and_never_wrongly_at_a_limit(side, outside):
    draw = random.Random(side)
    for _ in range(200):
        true, rtol = draw.uniform(1, 2), Fraction(draw.randint(1, 300), 1000)

        def screened(excess, true=true, rtol=rtol):
            value = Fraction(true) * (1 + side * (rtol + Fraction(excess)))
            return verdicts._screen(f"{round(value * 10**40)}e-40", Enclosure.of(true), float(rtol))

        for excess, verdict in (("1e-9", outside), ("-1e-9", "agrees")):
            assert screened(excess) == (verdict, pytest.approx(side * float(rtol), abs=1e-8))
        for excess, verdict in (("1e-30", outside), ("-1e-30", "agrees")):
            assert (screened(excess) or [verdict])[0] == verdict


@pytest.mark.parametrize("limit", ["0.9", "1.1"])
def test_a_claim_that_is_known_only_roughly_decides_nothing_at_a_limit(limit):
    claim = Enclosure.between(Fraction(limit) - TENTH / 10, Fraction(limit) + TENTH / 10)
    assert verdicts._compare(claim, Enclosure.of(1), TENTH, 64) == "undecided"


@pytest.mark.parametrize("sign", [1, -1])
def test_underflow_is_judged_by_the_end_that_is_further_from_zero(sign):
    def verdict(*ends):
        return assess(
            "0", Enclosure.between(*sorted(sign * sys.float_info.min * end for end in ends)), Rules()
        )

    assert [verdict(0.25, 0.5)[0], verdict(0.5, 2)[0]] == ["underflow", "undecided"]
    assert verdict(1, 2)[0] == ("below" if sign > 0 else "above")


@pytest.mark.parametrize(
    "value, scale, verdict",
    [
        ("-inf", "linear", "invalid"),
        ("nan", "ln", "invalid"),
        ("1e-9", "linear", "above"),
        (mpmath.mpf(0), "linear", "agrees"),
        (mpmath.mpf("nan"), "linear", "invalid"),
        (False, "linear", "invalid"),
    ],
)
def test_what_agrees_with_a_true_zero(value, scale, verdict):
    assert assess(value, Enclosure.of(0), Rules(), scale)[:2] == (verdict, True)


def test_exact_numbers_and_tolerances_are_taken_as_they_are_meant():
    assert claimed(2**70 + 1) == Enclosure.of(2**70 + 1)
    assert Rules.of(rtol=0.1).rtol == Rules.of(rtol="1/10").rtol == TENTH
    assert Rules.of(rtol="0.095").digits == 2
    with pytest.raises(rb.InputError, match="accept must be"):
        Rules.of(accept="all")


@pytest.mark.parametrize(
    "changes, cause",
    [
        ({"power_fraction": "0.5"}, "power_fraction is chosen by the search"),
        ({"slots": 2, "level": "Frame"}, "level must be slot or frame"),
        ({"converse": "worst"}, "converse must be one of"),
        ({"target": None}, "target is required"),
    ],
)
def test_a_requirement_that_is_not_well_posed_is_refused(changes, cause):
    with pytest.raises(rb.InputError, match=cause):
        requirements.resolve_requirement(KNOWN | changes)


def test_a_slotted_rows_count_is_its_activity():
    assert requirements.setting_of(KNOWN | {"slots": 2})["activity"] == "fixed:2"


@pytest.mark.parametrize(
    "inputs, point, is_searched",
    [
        ({}, {}, True),
        ({"power_constraint": "none"}, {}, False),
        ({"codebook": "binary"}, {}, False),
        ({}, {"p_prime": "0.1"}, False),
    ],
)
def test_a_power_fraction_is_called_chosen_only_if_it_was_free(inputs, point, is_searched):
    result = rb.Result(KNOWN | inputs | {"power_fraction": "1"}, {})
    assert ("power_fraction" in requirements.searched_for(result, point)) == is_searched


@pytest.mark.parametrize(
    "needed, verdict", [("0.85", "above"), ("0.95", "agrees"), ("1.05", "agrees"), ("1.15", "below")]
)
def test_a_wide_bracket_is_split_at_both_limits(needed, verdict, monkeypatch):
    monkeypatch.setattr(
        requirements.RowSearch, "compare", lambda _, db: "met" if db >= Fraction(needed) else "missed"
    )
    claim = Claim("ebn0_db", KNOWN, "1")
    searched = Judgement(claim, Enclosure.between(0, 3), Verdict.UNDECIDED, False, math.nan)
    found = requirements._judged(
        claim, Rules(atol_db=TENTH), requirements.RowSearch(KNOWN, NO_LIMIT), lambda: searched
    )
    assert (found.verdict, found.passes, found.reason) == (verdict, verdict == "agrees", None)
    assert found.enclosure.contains(needed) and found.error == 1 - 1.5


def test_an_ebn0_out_of_range_is_not_asked_about():
    assert requirements.RowSearch(KNOWN, NO_LIMIT).compare(Fraction(1000)) == "undecided"
