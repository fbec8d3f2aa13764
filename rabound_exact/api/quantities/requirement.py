"""From parameters to a goal, and from a certified requirement to its outcome."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from rabound_exact.api.details import Bracket, End
from rabound_exact.api.quantities.job import Outcome
from rabound_exact.api.quantities.sums import bound_scenario, peek_targets
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.bounds.requirement.bracket import (
    Estimate,
    Requirement,
    certify_requirement,
    certify_roughly,
    with_lower_end,
)
from rabound_exact.bounds.requirement.goal import Goal, ln_of
from rabound_exact.bounds.search.choices.power import sharpened
from rabound_exact.bounds.search.choices.tail import tail_is_open, tail_mass_for, tail_note
from rabound_exact.bounds.sums import FA, MD, SumProblem
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, OutOfTimeError

_UPPER_END = "The upper end of ebn0_db is certified: the inputs shown provably meet the target."
# At this steepness the errors change across the bracket by a few times the width of the q terms.
_STEEP_ENOUGH_FOR_Q = 8


def resolve_targets(given: Given, sides: tuple[int, ...]) -> list[Fraction]:
    targets = peek_targets(given, sides)
    if targets is None:
        raise InputError("target is required (--target), or target_md and target_fa")
    if len(set(targets)) == 1:
        given.record("target", targets[0])
    else:
        given.record("target_md", targets[MD])
        given.record("target_fa", targets[FA])
    return targets


def with_tail_under_targets(given: Given, keywords: Mapping[str, Any], *, known: bool) -> Given:
    """The same parameters, with a lower tail mass if that is ours to choose and would dominate a target."""
    targets = peek_targets(given, (MD,) if known else (MD, FA)) if tail_is_open(given) else None
    if not targets:
        return given
    parameters = {name: value for name, value in standard_keywords(keywords).items() if name in PARAMETERS}

    def rough_ln_error(tail_mass: Fraction) -> float:
        scenario = bound_scenario(Given(parameters | {"tail_mass": tail_mass}), known=known)
        # No tail mass takes the error under the collisions.
        pairs = 0 if scenario.conventions.collisions == "none" else scenario.activity.mean_pairs
        return ln_of(max(min(targets), Fraction(pairs, 1 << scenario.k)))

    if not (tail_mass := tail_mass_for(rough_ln_error)):
        return given
    lowered = Given(parameters | {"tail_mass": tail_mass})
    lowered.note(tail_note(tail_mass))
    return lowered


def resolve_goal(given: Given, *, known: bool) -> Goal:
    scenario, sides = bound_scenario(given, known=known), (MD,) if known else (MD, FA)
    problem = SumProblem(scenario, None, None, sides)
    return Goal(problem, resolve_targets(given, sides), Fraction(scenario.k, scenario.n))


def certified(estimate: Estimate, effort: Effort, *, prove_lower: bool) -> Requirement:
    """From a first estimate to a bracket. Out of time, the lowest upper end that was proved."""
    fallback = certify_roughly(estimate, effort) if effort.deadline.is_set else None
    sharp = sharpened(estimate, effort.halved())
    requirement = certify_requirement(sharp, effort) or fallback
    if requirement is None:
        raise OutOfTimeError(
            f"the time ended before any Eb/N0 was certified; the estimate was {sharp.ebn0_db:.2f} dB"
        )
    return with_lower_end(requirement, sharp.minorant, effort) if prove_lower else requirement


def why_not_proved(estimate: Estimate, searched: list[str]) -> str | None:
    """Why no proof of the lower end is tried, or None if one is."""
    if searched:
        return f"it is not proved over every {' and '.join(searched)}"
    if estimate.goal.problem.uses_q and estimate.steepness < _STEEP_ENOUGH_FOR_Q:
        return "the q terms have too few digits here to prove it over all P'"
    return None


def bracket_outcome(given: Given, requirement: Requirement, reason: str | None) -> tuple[Outcome, Bracket]:
    """Record the parameters that meet the targets, and describe the bracket on Eb/N0."""
    problem, upper = requirement.goal.problem, given.record("ebn0_db", requirement.ebn0_db)
    if problem.charges_power:
        given.record("power_fraction", requirement.fraction)
    if problem.setting_name:
        given.record(problem.setting_name, problem.scenario.conventions.setting)
    if requirement.lower_db is None:
        given.note(f"{_UPPER_END} The time ended before the search did, so a lower Eb/N0 may do.")
    elif requirement.is_excluded:
        given.note(
            "Both ends of ebn0_db are proved: the inputs shown meet the target, "
            "and at the lower end no P' does."
        )
    else:
        late = " within the time limit" * Deadline.current().expired()
        reason = reason or f"the proof over all P' did not close{late}"
        given.note(f"{_UPPER_END} The lower end is the search's; {reason}.")
    ends = Enclosure.between(-math.inf if requirement.lower_db is None else requirement.lower_db, upper)
    return Outcome(ends), Bracket(End.PROVED if requirement.is_excluded else End.SEARCHED)
