"""Each comparison that decides a verdict, with an interval on either side of its limit and across it."""

import math
import sys
from fractions import Fraction

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact import Enclosure
from rabound_exact.crosscheck import check, claims, requirements
from rabound_exact.crosscheck.judgements import Claim
from rabound_exact.crosscheck.verdicts import Rules, Verdict, assess, assess_interval, claimed
from rabound_exact.deadline import NO_LIMIT, Overrun

TENTH = Rules(Fraction(1, 10))
# T is in [1, 1.125]: a value agrees in [1.0125, 1.1], is above past 1.2375, and below under 0.9.
AROUND_ONE = [
    ("0.899", "below"),
    ("0.901", "undecided"),
    ("1.012", "undecided"),
    ("1.013", "agrees"),
    ("1.099", "agrees"),
    ("1.101", "undecided"),
    ("1.237", "undecided"),
    ("1.238", "above"),
]


@pytest.mark.parametrize(("value", "verdict"), AROUND_ONE)
def test_a_value_in_doubles_in_intervals_and_on_a_logarithmic_scale(value, verdict):
    truth = Enclosure.between(1, 1.125)
    assert assess(value, truth, TENTH)[:2] == (verdict, verdict != "undecided")
    assert assess(Fraction(value), truth, TENTH)[0] == verdict
    assert assess(f"{value}e-295", Enclosure.between("1e-295", "1.125e-295"), TENTH)[0] == verdict
    assert assess(math.log(float(value)), truth, TENTH, "ln")[0] == verdict
    assert assess(math.log10(float(value)), truth, TENTH, "log10")[0] == verdict
    mirrored = {"above": "below", "below": "above"}.get(verdict, verdict)
    assert assess(f"-{value}", Enclosure.between(-1.125, -1), TENTH)[0] == mirrored


@pytest.mark.parametrize(
    ("limit", "under", "on", "over"),
    [
        ("0.9", "below", "undecided", "undecided"),
        ("1.0125", "undecided", "agrees", "agrees"),
        ("1.1", "agrees", "agrees", "undecided"),
        ("1.2375", "undecided", "undecided", "above"),
    ],
)
def test_a_value_on_a_limit_and_a_hair_from_it(limit, under, on, over):
    truth, hair = Enclosure.between(1, 1.125), 10**100
    values = [f"{int(Fraction(limit) * hair) + step}e-100" for step in (-1, 0, 1)]
    assert [assess(value, truth, TENTH)[0] for value in values] == [under, on, over]


def test_nothing_agrees_with_an_unbounded_interval():
    assert assess("1", Enclosure.between(1, math.inf), TENTH)[0] == "undecided"
    assert assess_interval("1", "1e300", Enclosure.between(1, math.inf), TENTH)[0] == "undecided"


def test_underflow_needs_both_numbers_under_the_least_normal_double():
    least = sys.float_info.min
    ends = {
        "underflow": (least / 4, least / 2),
        "undecided": (least / 2, least * 2),
        "below": (least, least * 2),
    }
    assert {verdict: assess("0", Enclosure.between(*ends[verdict]), TENTH)[0] for verdict in ends} == {
        verdict: verdict for verdict in ends
    }
    assert assess(2 * least, Enclosure.of(least / 4), TENTH)[0] == "above"
    assert assess("-inf", Enclosure.between(0, 1), TENTH, "ln")[:2] == ("invalid", False)
    assert assess("-inf", Enclosure.of(0), TENTH, "ln")[0] == "agrees"


@pytest.mark.parametrize(
    ("lower", "upper", "verdict"),
    [
        ("0", "0.899", "below"),
        ("0", "0.901", "undecided"),
        ("0", "1.012", "undecided"),
        ("0", "1.013", "agrees"),
        ("1.099", "9", "agrees"),
        ("1.101", "9", "undecided"),
        ("1.237", "9", "undecided"),
        ("1.238", "9", "above"),
        ("x", "9", "invalid"),
    ],
)
def test_an_interval_agrees_only_if_it_holds_every_possible_value(lower, upper, verdict):
    assert assess_interval(lower, upper, Enclosure.between(1, 1.125), TENTH)[0] == verdict


def test_which_verdicts_pass():
    def passing(safe_side, **options):
        return [verdict for verdict in Verdict if Rules.of(**options).passes(verdict, safe_side)]

    assert passing("above") == passing(None, accept="safe") == ["agrees", "underflow"]
    assert passing("below", accept="safe", strict=True) == ["agrees", "below"]
    assert Claim("ebn0_db", {}, 1).safe_side == "above" != Claim("ebn0_db", {"converse": "best"}, 1).safe_side


def test_a_huge_logarithm_keeps_its_side():
    assert claimed("1e40", "ln").upper == math.inf and claimed("-1e40", "log10").lower == 0


@pytest.mark.parametrize(
    ("ends", "verdict"),
    [
        (("0", "0.89"), "above"),
        (("0", "0.91"), "undecided"),
        (("0.89", "1"), "undecided"),
        (("0.91", "1.09"), "agrees"),
        (("1", "1.11"), "undecided"),
        (("1.09", "2"), "undecided"),
        (("1.11", "2"), "below"),
    ],
)
def test_a_required_ebn0_against_its_proved_ends(ends, verdict):
    assert (
        requirements._verdict(Enclosure.between(*ends), Enclosure.of("0.9"), Enclosure.of("1.1")) == verdict
    )


def test_a_limit_that_is_known_only_roughly_decides_nothing():
    least, greatest = Enclosure.between("0.8", "0.9"), Enclosure.between("1.1", "1.2")
    for ends in (("0.85", "1"), ("1", "1.15"), ("0", "0.85"), ("1.15", "2")):
        assert requirements._verdict(Enclosure.between(*ends), least, greatest) == "undecided"


@pytest.mark.parametrize(
    ("under", "over", "side"),
    [
        ("missed", "missed", 1),
        ("met", "met", -1),
        ("missed", "met", 0),
        ("undecided", "met", 0),
        ("missed", "undecided", 0),
    ],
)
def test_a_bracket_is_narrowed_only_by_a_proof_on_the_far_side_of_a_limit(monkeypatch, under, over, side):
    monkeypatch.setattr(requirements.RowSearch, "compare", lambda _, db: under if db < 1 else over)
    truth = requirements.RowSearch({}, NO_LIMIT).split_at(Enclosure.between(0, 2), Enclosure.of(1))
    assert (truth.lower > 1) - (truth.upper < 1) == side and truth.contains(1 + side * Fraction(1, 10**7))


TERM = "--k 128 --n 19200 --ka 50 --ka-est 50 --t 1 --t-prime 1 --p-prime 0.0075 --time-limit 100"


@pytest.mark.parametrize("is_overrun", [False, True])
def test_a_long_table_reports_what_it_has_when_the_time_ends(monkeypatch, clock, tmp_path, is_overrun):
    answers = claims._answers

    def only_once(batch):
        monkeypatch.setattr(claims, "_answers", out_of_time)
        return answers(batch)

    def out_of_time(batch):
        clock.advance(1000)
        if is_overrun:
            raise Overrun
        return [None] * len(batch.points)

    monkeypatch.setattr(claims, "_answers", only_once)
    monkeypatch.setattr(check, "_FIRST_RUN", 2)
    outcome = run(f"check - {TERM} --explain --junit", tmp_path / "j.xml", stdin="p_tt\n" + "0.06\n" * 50)
    assert outcome.exit_code == 1 and "2 below, 48 undecided" in outcome.stdout
    assert "the remaining rows" in (tmp_path / "j.xml").read_text()


def test_a_table_that_is_not_read_in_time_still_has_a_report(clock, tmp_path):
    clock.step = 50
    outcome = run(f"check - {TERM} --json --junit", tmp_path / "j.xml", stdin="p_tt\n" + "0.06\n" * 50)
    assert outcome.exit_code == 3 and '"passed": false' in outcome.stdout
    assert 'failures="1"' in (tmp_path / "j.xml").read_text()


def test_an_output_is_tested_before_the_table_is_read(tmp_path):
    for option in ("--junit", "--plot"):
        outcome = run(f"check absent.csv {option}", tmp_path / "missing" / "a.png")
        assert outcome.exit_code == 2 and "cannot write" in outcome.stderr


def test_a_searched_end_proves_nothing():
    setting = {"k": 16, "n": 200, "ka": 2, "target": "0.1", "codebook": "binary", "decoder": "tin"}
    (judgement,) = rb.check_table({"EbN0": [-5]}, **setting).judgements
    assert judgement.verdict == "undecided" and "given threshold" in judgement.reason
