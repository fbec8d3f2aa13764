"""Each comparison that decides an end of the required Eb/N0, on enclosures that straddle the target."""

import math
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

import rabound_exact as rb
from rabound_exact import Enclosure
from rabound_exact.api.ebn0.required import Requirement
from rabound_exact.api.ebn0.routes import route_of
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.requirement import bracket, exclusion
from rabound_exact.bounds.requirement.bracket import Attained, Estimate
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.radius import least_radius_over_floor
from rabound_exact.bounds.sums import Total
from rabound_exact.deadline import Deadline

CASE = {"k": 32, "n": 500, "mean": 3, "target_md": "0.125", "target_fa": "0.25"}
KNOWN = {"k": 32, "n": 500, "ka": 2, "target": "0.125"}
GOAL, EFFORT = route_of(CASE).goal, Effort(5, "arb")
UNDER, ACROSS, OVER = ("0.9", "0.99"), ("0.99", "1.01"), ("1.01", "1.1")


def totals(goal, *shares):
    """Each side's error, as an interval of multiples of its target."""
    zero = Enclosure.of(0)
    errors = (
        Enclosure.between(Fraction(low) * target, Fraction(high) * target)
        for (low, high), target in zip(shares, goal.targets, strict=False)
    )
    return {side: Total(error, zero, zero, zero) for side, error in enumerate(errors)}


@pytest.mark.parametrize(
    ("md", "fa", "is_met", "is_missed"),
    [
        (UNDER, UNDER, True, False),
        (("0.5", "1"), ("1", "1"), True, False),
        (ACROSS, UNDER, False, False),
        (UNDER, ACROSS, False, False),
        (("1", "1.1"), UNDER, False, False),
        (OVER, UNDER, False, True),
        (UNDER, OVER, False, True),
    ],
)
def test_a_goal_is_met_by_upper_ends_and_missed_by_a_lower_end(md, fa, is_met, is_missed):
    found = totals(GOAL, md, fa)
    assert (GOAL.is_met_by(found), GOAL.is_missed_by(found)) == (is_met, is_missed)


def test_a_target_that_is_no_binary_fraction_is_not_rounded_to_the_errors_side():
    goal, near = replace(GOAL, targets=[Fraction(1, 10)] * 2), Enclosure.of(Fraction(1, 10))
    for end, verdict in ((near.raw_upper, goal.is_met_by), (near.raw_lower, goal.is_missed_by)):
        assert not verdict(dict.fromkeys((0, 1), SimpleNamespace(enclosure=Enclosure(end, end))))


def test_an_upper_end_is_the_first_step_that_is_proved_to_meet_the_targets(monkeypatch):
    def errors(goal, ebn0_db, fraction, effort):
        return totals(goal, UNDER, OVER if ebn0_db < 1 else ACROSS if ebn0_db < Fraction("1.003") else UNDER)

    monkeypatch.setattr(Goal, "totals_at", errors)
    for guess in (0.99, 1.001, 1.02):
        found = bracket.certify_requirement(Estimate(GOAL, guess, Fraction(9, 10), 100.0), EFFORT)
        assert found.lower_db < Fraction("1.003") <= found.ebn0_db and not found.is_excluded
    assert bracket.certify_roughly(Estimate(GOAL, 1.0, Fraction(9, 10), 300.0), EFFORT).ebn0_db >= 1.003


def test_words_of_exact_energy_are_certified_at_full_power(monkeypatch):
    monkeypatch.setattr(Goal, "totals_at", lambda goal, at, *_: totals(goal, UNDER if at > 1 else OVER))
    estimate = Estimate(route_of(KNOWN | {"codebook": "binary"}).goal, 0.99, Fraction(1), 100.0)
    assert bracket.certify_requirement(estimate, EFFORT).fraction == 1


def test_targets_that_are_always_met_have_no_bracket(monkeypatch):
    monkeypatch.setattr(Goal, "totals_at", lambda goal, *_: totals(goal, UNDER, UNDER))
    with pytest.raises(rb.UndecidedError, match="down to -40 dB"):
        bracket.certify_requirement(Estimate(GOAL, 1.0, Fraction(9, 10)), EFFORT)


def test_errors_that_straddle_a_target_certify_nothing(monkeypatch):
    monkeypatch.setattr(Goal, "totals_at", lambda goal, *_: totals(goal, ACROSS, UNDER))
    monkeypatch.setattr(Goal, "floors", lambda goal, *_: totals(goal, ACROSS, UNDER))
    estimate = Estimate(GOAL, 1.0, Fraction(9, 10))
    assert bracket.certify_roughly(estimate, EFFORT) is None
    with pytest.raises(rb.UndecidedError, match="could not be certified"):
        bracket.certify_requirement(estimate, EFFORT)
    with pytest.raises(rb.UndecidedError, match="too near the target"):
        least_radius_over_floor(GOAL, EFFORT)
    assert Requirement(KNOWN).compare(6) == "undecided"
    assert not Requirement(CASE).is_proved_under_floor()


@pytest.mark.parametrize(("proved_from", "lower"), [("1.9995", "1.9995"), ("1.9991", "1.9991"), ("1", None)])
def test_a_lower_end_is_called_proved_only_where_it_was(monkeypatch, proved_from, lower):
    monkeypatch.setattr(bracket, "is_missed_at_every_power", lambda _, at, *rest: at <= Fraction(proved_from))
    searched = Attained(GOAL, Fraction(2), Fraction(9, 10), {}, Fraction("1.9995"))
    found = bracket.with_lower_end(searched, None, EFFORT)
    assert (found.lower_db, found.is_excluded) == (Fraction(lower or "1.9995"), lower is not None)


def test_a_miss_needs_p0_and_the_cells_together_over_one_target():
    power = {"ebn0_db": 0, "power_fraction": "0.9"}
    p0 = float(rb.enclose("p0", k=32, n=500, mean=3, **power))
    assert 0.01 < p0 < 0.1

    def is_missed(md, fa, fraction="0.9"):
        return exclusion.is_missed_at(GOAL, Fraction(fraction), [math.log(md), math.log(fa)])

    assert is_missed(0.125 - p0 + 1e-9, 1e-9) and is_missed(1e-9, 0.25 - p0 + 1e-9)
    assert not is_missed(0.125 - p0 - 1e-9, 0.25 - p0 - 1e-9)
    # Down to no power at all, the constraint costs nothing.
    assert not is_missed(0.124, 0.249, "0") and is_missed(0.126, 1e-9, "0")


def test_a_miss_reads_the_lower_end_of_p0(monkeypatch):
    def wide(problem, ctx, side):
        return ctx.hull(ctx.exact(0), ctx.exact(1))

    monkeypatch.setattr(type(GOAL.problem), "base", wide)
    assert not exclusion.is_missed_at(GOAL, Fraction(9, 10), [-9.0, -9.0])


def test_a_proof_that_stops_early_proves_nothing(monkeypatch):
    goal, missed = route_of(KNOWN).goal, Fraction(1)
    assert exclusion.is_missed_at_every_power(goal, missed, EFFORT)
    assert not exclusion.is_missed_at_every_power(goal, missed, replace(EFFORT, deadline=Deadline(0.0)))
    monkeypatch.setattr(exclusion, "_MOST_STRETCHES", 1)
    assert not exclusion.is_missed_at_every_power(goal, missed, EFFORT)


def test_the_stretches_leave_no_gap_and_each_is_judged_at_its_bottom(monkeypatch):
    goal, covered, judged = route_of(KNOWN).goal, [], []
    ln_cells, is_missed_at = exclusion.Minorant.ln_cells, exclusion.is_missed_at
    power = float(goal.power(Fraction(1)))

    def watched_cells(minorant, p_prime, ratio, *rest):
        covered.append((float(p_prime) / power, float(p_prime) / power * float(ratio)))
        return ln_cells(minorant, p_prime, ratio, *rest)

    def watched_miss(goal, fraction, cells):
        if is_missed := is_missed_at(goal, fraction, cells):
            judged.append((*(covered[-1] if covered else (1.0, 0.0)), float(fraction)))
        return is_missed

    monkeypatch.setattr(exclusion.Minorant, "ln_cells", watched_cells)
    monkeypatch.setattr(exclusion, "is_missed_at", watched_miss)
    assert exclusion.is_missed_at_every_power(goal, Fraction(1), EFFORT)
    top = 1.0
    for valid_from, valid_to, bottom in judged:
        assert valid_from >= top * (1 - 1e-12) and valid_to <= bottom * (1 + 1e-12)
        top = bottom
    assert top == 0 and len(judged) > 3


@pytest.mark.parametrize(
    ("keywords", "options"),
    [
        (CASE | {"decoder": "penalised"}, {}),
        (CASE, {"choose_radius": True}),
        (KNOWN, {"best": True}),
        (KNOWN | {"codebook": "binary", "decoder": "tin"}, {}),
    ],
)
def test_nothing_is_missed_while_a_choice_is_open(keywords, options):
    assert Requirement(keywords, **options).compare(-10) == "undecided"
