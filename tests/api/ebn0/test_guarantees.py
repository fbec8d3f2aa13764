"""What the front ends say is proved, given what the proofs under them found. Those are stand-ins here."""

from dataclasses import replace
from fractions import Fraction

import pytest

import rabound_exact as rb
from rabound_exact import Enclosure
from rabound_exact.api.details import (
    Bracket,
    End,
    UnderFloor,
    ValueDetails,
    read_details,
    read_search,
    standing_text,
)
from rabound_exact.api.ebn0 import converse, required, search, slotted
from rabound_exact.api.ebn0.required import Requirement
from rabound_exact.api.quantities.job import Outcome
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.requirement.bracket import Attained, Estimate
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.trials import Trial
from rabound_exact.bounds.standing import Standing
from rabound_exact.bounds.sums import Total
from rabound_exact.errors import OutOfTimeError

CASE = {"k": 32, "n": 500, "mean": 1, "k_max": 3, "target": "0.125"}
PENALISED = CASE | {"decoder": "penalised"}
SLOTTED = CASE | {"slots": 2, "known_ka": True, "digits": 1}
FRACTION = Fraction(3, 4)


def totals(lower, upper):
    return dict.fromkeys((0, 1), Total(Enclosure.between(lower, upper), *3 * [Enclosure.of(0)]))


def estimate_for(goal, steepness=20.0):
    return Estimate(
        goal.with_setting(Fraction(9)) if goal.problem.open_setting else goal, 2.0, FRACTION, steepness
    )


@pytest.fixture
def every_proof_closes(monkeypatch):
    """Each search ends at 2 dB, and a lower end is proved whenever that is tried."""

    def certify(estimate, effort):
        return Attained(estimate.goal, Fraction(2), FRACTION, totals(0, "0.1"), Fraction("1.9995"))

    def estimate(route, *_):
        return estimate_for(route.goal.with_radius(2) if route.choose_radius else route.goal)

    monkeypatch.setattr(search, "_estimate", estimate)
    monkeypatch.setattr(slotted, "estimate_requirement", lambda goal, _: estimate_for(goal))
    monkeypatch.setattr(slotted, "is_proved_under_floor", lambda *_: False)
    monkeypatch.setattr(search, "sharpened", lambda estimate, _: estimate)
    monkeypatch.setattr(search, "certify_requirement", certify)
    monkeypatch.setattr(search, "with_lower_end", lambda attained, *_: replace(attained, is_excluded=True))


@pytest.mark.usefixtures("every_proof_closes")
@pytest.mark.parametrize(
    ("keywords", "words", "stated"),
    [
        (CASE, "at the lower end no P' does", {"power_fraction": "0.75", "target": "0.125"}),
        (CASE | {"target_fa": "0.25"}, "rests on", {"target_md": "0.125", "target_fa": "0.25"}),
        (PENALISED | {"penalty": 9, "codebook": "binary"}, "no Eb/N0 up to the lower end does", {}),
        (CASE | {"known_ka": True, "dt": "t1"}, "Both ends", {}),
        (CASE | {"prove_lower": False}, "no proof was asked for", {}),
        (CASE | {"choose_radius": True}, "not proved over every radius", {"radius": 2}),
        (CASE | {"best": ["window"]}, "not proved over every radius", {"radius": 2}),
        (PENALISED, "not proved over every penalty", {"penalty": "9"}),
        (CASE | {"known_ka": True, "best": ["window", "binary"]}, "not proved over every bound", {}),
    ],
)
def test_a_lower_end_is_proved_only_when_nothing_but_the_power_was_searched(keywords, words, stated):
    result = rb.ebn0(**keywords)
    assert words in str(result) and result.inputs.items() >= stated.items()
    assert (result.search.lower is End.PROVED) == ("proved over" not in words and "no proof" not in words)
    assert result.ends("ebn0_db") == ("1.9995", "2") and result.inputs["ebn0_db"] == "2"
    assert ("A search chose" in str(result)) == ("proved over" in words) and "time ended" not in str(result)
    assert ("lowest of the bounds" in str(result)) == ("best" in keywords) == bool(result.search.best)


@pytest.mark.usefixtures("every_proof_closes")
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "promises no code; --level frame does"),
        ({"level": "frame"}, "Both ends"),
        ({"prove_lower": False}, "no proof was asked for"),
        ({"dt": "t1"}, "--prove-lower asks for it"),
        ({"known_ka": False, "decoder": "penalised"}, "not proved over every penalty"),
    ],
)
def test_the_same_in_a_slotted_frame(monkeypatch, change, words):
    monkeypatch.setattr(
        slotted,
        "evaluate",
        lambda names, **_: rb.evaluate("p0", k=8, n=9, ka=1, ebn0_db=0, power_fraction=0.5),
    )
    result = rb.aloha(**SLOTTED | change)
    assert words in str(result) and result.inputs["target"] == "0.125"
    assert ("A search chose the penalty" in str(result)) == ("decoder" in change)
    assert result.search == Bracket(
        End.PROVED if set(change) <= {"level"} else End.SEARCHED, level=change.get("level", "slot")
    )


@pytest.mark.usefixtures("every_proof_closes")
def test_a_search_that_the_time_cut_short_has_no_lower_end(monkeypatch):
    monkeypatch.setattr(Effort, "expired", lambda effort: True)
    result = rb.ebn0(best=["window", "binary"], known_ka=True, **CASE)
    assert not result.ebn0_db.is_finite and result.search.lower is End.SEARCHED
    assert "a lower Eb/N0 may do" in str(result) and "lowest of the bounds" not in str(result)
    monkeypatch.setattr(search, "with_lower_end", lambda attained, *_: attained)
    assert "did not close within the time limit" in str(rb.ebn0(**CASE))
    monkeypatch.setattr(search, "certify_requirement", lambda *_: None)
    with pytest.raises(OutOfTimeError, match="before any Eb/N0 was certified"):
        rb.ebn0(**CASE)


@pytest.mark.usefixtures("every_proof_closes", "clock")
def test_under_a_time_limit_a_rough_upper_end_stands_in(monkeypatch):
    monkeypatch.setattr(search, "certify_requirement", lambda *_: None)
    monkeypatch.setattr(search, "with_lower_end", lambda attained, *_: attained)
    monkeypatch.setattr(Goal, "totals_at", lambda *_: totals(0, "0.1"))
    result = rb.ebn0(time_limit=9, **CASE)
    assert not result.ebn0_db.is_finite and 2 < result.ebn0_db.upper < 2.1


@pytest.mark.usefixtures("every_proof_closes")
@pytest.mark.parametrize(
    ("is_under_floor", "is_late", "slots", "words"),
    [
        (True, False, 2, "no Eb/N0 meets it"),
        (True, True, 2, "no Eb/N0 meets it"),
        (True, False, None, "no number of slots with a lower one"),
        (True, True, None, "time ended before the search found a floor"),
        (False, False, 2, "found no slots, radius and Eb/N0"),
        (False, True, 2, "time ended before the search found an Eb/N0"),
    ],
)
def test_why_a_slotted_frame_has_no_bracket(monkeypatch, is_under_floor, is_late, slots, words):
    monkeypatch.setattr(slotted, "_choose", lambda *_: {"slots": 2})
    monkeypatch.setattr(slotted, "is_proved_under_floor", lambda *_: is_under_floor)
    monkeypatch.setattr(slotted, "estimate_requirement", lambda *_: None)
    monkeypatch.setattr(Effort, "expired", lambda effort: is_late)
    with pytest.raises(rb.UndecidedError, match=words):
        rb.aloha(**SLOTTED | {"slots": slots})


@pytest.mark.usefixtures("every_proof_closes")
def test_a_penalty_that_the_time_cut_short_leaves_a_frame_no_lower_end(monkeypatch):
    monkeypatch.setattr(Effort, "expired", lambda effort: True)
    assert not rb.aloha(**SLOTTED | {"known_ka": False, "decoder": "penalised"}).ebn0_db.is_finite


def test_flat_q_terms_get_no_proof():
    goal = required.route_of(CASE | {"dt": "t1"}).goal
    assert "too few digits" in search.why_not_proved(estimate_for(goal, 2.0), [], prove_lower=True)


@pytest.mark.parametrize(
    ("hopeless", "floor", "words"),
    [
        ({"gaussian"}, "0.2", "no theorem here"),
        (set(), "0.1", "up to 120 dB that meets the target; a larger n"),
    ],
)
def test_a_target_is_under_the_floor_only_if_that_is_proved_of_every_bound(
    monkeypatch, hopeless, floor, words
):
    hopeless = set(hopeless)
    monkeypatch.setattr(search, "_estimate", lambda *_: None)
    monkeypatch.setattr(Goal, "floors", lambda *_: totals(floor, "0.3"))
    monkeypatch.setattr(
        search,
        "is_proved_under_floor",
        lambda goal, _: goal.problem.scenario.conventions.codebook in hopeless,
    )
    requirement = Requirement(CASE | {"known_ka": True}, best=["window", "binary"])
    with pytest.raises(rb.UndecidedError, match=words):
        requirement.search()
    assert not requirement.is_proved_under_floor()
    with monkeypatch.context() as late, pytest.raises(OutOfTimeError):
        late.setattr(Effort, "expired", lambda effort: True)
        requirement.search()
    hopeless |= {"gaussian", "binary"}
    result = requirement.search()
    assert isinstance(result.search, UnderFloor) and requirement.is_proved_under_floor()
    assert result.inputs["known_ka"] and "codebook" not in result.inputs and not result.values
    assert "under the error floor" in str(result) and "for MD" not in str(result)


def test_a_free_radius_is_hopeless_only_if_the_widest_is(monkeypatch):
    monkeypatch.setattr(
        search,
        "is_proved_under_floor",
        lambda goal, effort: effort.digits and goal.problem.scenario.window.radius_up < 3,
    )
    assert Requirement(CASE).is_proved_under_floor()
    assert not Requirement(CASE, choose_radius=True).is_proved_under_floor()


@pytest.mark.parametrize(
    ("keywords", "options", "errors", "is_excluded", "verdict"),
    [
        (CASE, {}, ("0.1", "0.12"), False, "met"),
        (CASE, {}, ("0.1", "0.13"), False, "undecided"),
        (CASE, {}, ("0.2", "0.3"), False, "undecided"),
        (CASE, {}, ("0.2", "0.3"), True, "missed"),
        (PENALISED, {}, ("0.2", "0.3"), True, "undecided"),
        (CASE, {"choose_radius": True}, ("0.2", "0.3"), True, "undecided"),
        (CASE | {"known_ka": True}, {"best": ["window", "binary"]}, ("0.2", "0.3"), True, "undecided"),
        (CASE, {"converse": True}, ("0.1", "0.12"), True, "undecided"),
    ],
)
def test_a_comparison_needs_a_proof_either_way(monkeypatch, keywords, options, errors, is_excluded, verdict):
    monkeypatch.setattr(required, "best_choice_under", lambda problem, *_: (problem, FRACTION))
    monkeypatch.setattr(required, "least_error", lambda routes, *_: (routes[0], Trial()))
    monkeypatch.setattr(required, "is_missed_at_every_power", lambda *_: is_excluded)
    monkeypatch.setattr(Goal, "totals_at", lambda *_: totals(*errors))
    assert Requirement(keywords, **options).compare(2) == verdict


def test_best_needs_a_target_and_refuses_what_is_no_bound():
    for change, words in (
        ({"target": None}, "target is required"),
        ({"collisions": "none"}, "needs a valid bound"),
        ({"inclusion": "printed"}, "chosen by best"),
    ):
        with pytest.raises(rb.InputError, match=words):
            Requirement(CASE | change, best=True).is_proved_under_floor()


@pytest.fixture
def blurred_converse(monkeypatch):
    """A converse that seems to cross 1/8 after 0 dB, and cannot be told from it at the steps in the set."""
    blurred = set()

    def outcome(_, energy, effort):
        step = energy.decibels / converse.STEP_DB
        return Outcome(
            Enclosure.between(*(0.1, 0.2) if step in blurred else (0.13, 0.2) if step <= 0 else (0, 0.12))
        )

    monkeypatch.setattr(converse, "_estimate_step", lambda *_: 0)
    monkeypatch.setattr(converse, "converse_outcome", outcome)
    return blurred


def test_a_converses_ends_move_outward_until_they_are_proved(monkeypatch, blurred_converse):
    case = {"k": 32, "n": 500, "mean": 2, "known_ka": True, "target": "0.125", "converse": True}
    assert rb.ebn0(**case).ends("ebn0_db") == ("0", "1e-4")
    blurred_converse |= {0, 1}
    assert rb.ebn0(**case).ends("ebn0_db") == ("-1e-4", "2e-4")
    for step in (-1, 2):
        blurred_converse.add(step)
        with pytest.raises(rb.UndecidedError, match="too flat"):
            rb.ebn0(**case)
        with monkeypatch.context() as late, pytest.raises(OutOfTimeError):
            late.setattr(Effort, "expired", lambda effort: True)
            rb.ebn0(**case)
        blurred_converse.remove(step)


@pytest.mark.usefixtures("blurred_converse")
@pytest.mark.parametrize(
    ("stated", "form", "words"),
    [
        ({"target_md": "0.025", "target_fa": "0.1"}, True, "no code meets the targets"),
        ({"target": "0.125", "known_ka": True}, True, "at most Ka messages meets the target for MD"),
        ({"target": "0.125", "known_ka": True}, "fano", "the target for the per-user error"),
    ],
)
def test_a_converse_says_what_it_excludes(stated, form, words):
    result = rb.ebn0(k=32, n=500, mean=2, converse=form, **stated)
    assert words in str(result) and result.inputs.items() >= stated.items()


def test_a_converse_that_never_meets_the_target_says_so(monkeypatch, blurred_converse):
    monkeypatch.setattr(converse, "_REACH", 0)
    assert "At every Eb/N0 up to" in str(rb.ebn0(k=32, n=500, ka=2, target="0.125", converse=True))


@pytest.mark.parametrize("standing", [None, *Standing])
def test_a_standing_is_stored_and_worded_as_it_is(standing):
    details = ValueDetails(standing, parts={"p0": ("0.1", "0.2")})
    assert read_details(details.to_json()) == details
    plain, floor = (standing_text(name, standing) for name in ("eps_md", "floor_md"))
    assert ("is complete" in plain) == (standing is Standing.COMPLETE) == (plain not in floor)
    assert "promises no code" in floor and "promises no code" not in plain


def test_each_end_of_a_bracket_is_stored_under_its_own_name():
    stored = Bracket(End.SEARCHED, End.PROVED).to_json()
    assert stored == {"reachable": True, "upper_end": "certified", "lower_end": "search"}
    assert read_search(stored) == Bracket(End.SEARCHED, End.PROVED)
