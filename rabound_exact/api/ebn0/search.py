"""From the routes to a certified bracket on the required Eb/N0, or to the floor that bars the way."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rabound_exact.api.details import Bracket, End, UnderFloor
from rabound_exact.api.ebn0.routes import Route, best_note
from rabound_exact.api.evaluating import assemble
from rabound_exact.api.quantities.job import Outcome
from rabound_exact.api.quantities.sums import SIDES, note_standing, sum_outcome
from rabound_exact.api.result import REQUIRED, Result
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.requirement.bracket import (
    SEARCHED_DB,
    Attained,
    Estimate,
    certify_requirement,
    certify_roughly,
    with_lower_end,
)
from rabound_exact.bounds.requirement.floor import is_proved_under_floor
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.power import sharpened
from rabound_exact.bounds.search.choices.radius import best_radius, least_radius_over_floor, widest_radius
from rabound_exact.bounds.search.choices.trials import loses_even_knowing_ka, try_for_ebn0
from rabound_exact.bounds.sums import FA, MD
from rabound_exact.errors import OutOfTimeError, UndecidedError

_UPPER_END = "The upper end of ebn0_db is certified: the inputs shown provably meet the target."
# At this steepness the errors change across the bracket by a few times the width of the q terms.
_STEEP_ENOUGH_FOR_Q = 8
# First estimates that are this close are sharpened before one is preferred.
_TIE_DB = 0.005


def why_not_proved(estimate: Estimate, searched: Sequence[str], *, prove_lower: bool) -> str | None:
    """Why no proof of the lower end is tried, or None if one is."""
    if searched:
        return f"it is not proved over every {' and '.join(searched)}"
    if estimate.goal.problem.uses_q and estimate.steepness < _STEEP_ENOUGH_FOR_Q:
        return "the q terms have too few digits here to prove it over all P'"
    return None if prove_lower else "no proof was asked for"


def certified(estimate: Estimate, effort: Effort, *, prove_lower: bool, cut_short: bool) -> Attained:
    """From a first estimate to a bracket. Out of time, the lowest upper end that was proved.

    Where the time `cut_short` the search over other choices, any may do better: there is no lower end.
    """
    fallback = certify_roughly(estimate, effort) if effort.deadline.is_set else None
    sharp = sharpened(estimate, effort.halved())
    attained = certify_requirement(sharp, effort) or fallback
    if attained is None:
        raise OutOfTimeError(
            f"the time ended before any Eb/N0 was certified; the estimate was {sharp.ebn0_db:.2f} dB"
        )
    if cut_short:
        return replace(attained, lower_db=None)
    return with_lower_end(attained, sharp.minorant, effort) if prove_lower else attained


def _ends_note(attained: Attained, reason: str | None, effort: Effort) -> str:
    if attained.lower_db is None:
        return f"{_UPPER_END} The time ended before the search did, so a lower Eb/N0 may do."
    if attained.is_excluded:
        has_exact_energy = attained.goal.problem.declaration.has_exact_energy
        missed = "no Eb/N0 up to the lower end does" if has_exact_energy else "at the lower end no P' does"
        return f"Both ends of ebn0_db are proved: the inputs shown meet the target, and {missed}."
    if reason is None:
        reason = "the proof over all P' did not close"
        if effort.expired():
            reason += " within the time limit"
    return f"{_UPPER_END} The lower end is the search's; {reason}."


def bracket_of(
    given: Given, attained: Attained, reason: str | None, effort: Effort
) -> tuple[Outcome, Bracket]:
    """Record the parameters that meet the targets, and describe the bracket on Eb/N0."""
    problem, upper = attained.goal.problem, given.record("ebn0_db", attained.ebn0_db)
    if problem.charges_power:
        given.record("power_fraction", attained.fraction)
    if problem.setting_name:
        given.record(problem.setting_name, problem.scenario.conventions.setting)
    given.note(_ends_note(attained, reason, effort))
    ends = Enclosure.between(-math.inf if attained.lower_db is None else attained.lower_db, upper)
    return Outcome(ends), Bracket(End.PROVED if attained.is_excluded else End.SEARCHED)


def search_note(names: str, *, cut_short: bool) -> str:
    return f"A search chose {names}, until the time ended." if cut_short else f"A search chose {names}."


def _remedy(goal: Goal, effort: Effort) -> tuple[int | None, str]:
    """The least radius that would do, if there is one, and the advice."""
    if goal.problem.declaration.has_exact_energy:
        return None, "The Gaussian codebook has no floor but p0, which tail_mass and the collisions set."
    if not goal.problem.estimates_ka:
        return (
            None,
            "That is p0: raise k if collisions dominate it, or else lower tail_mass to widen k_min..k_max.",
        )
    try:
        radius = least_radius_over_floor(goal, effort)
    except UndecidedError as error:
        return None, f"No radius is named, as {error}."
    if radius is None:
        return (
            None,
            "No radius would do: lower tail_mass to widen k_min..k_max, or raise k if collisions dominate.",
        )
    return radius, f"Radius {radius} is the least whose floor is under it."


def _under_the_floor(route: Route, effort: Effort) -> Result:
    goal, known = route.goal, route.goal.problem.scenario.known
    floors, (radius, advice) = goal.floors(effort), _remedy(goal, effort)
    labels = {MD: "" if known else "MD", FA: "FA"}
    search = UnderFloor(radius, {labels[side]: total.enclosure for side, total in floors.items()}, advice)
    route.given.note(str(search))
    if known:
        route.given.record("known_ka", True)
    names = () if known else ("floor_md", "floor_fa")
    outcomes = {name: sum_outcome(name, floors[SIDES[name]], goal.problem) for name in names}
    return assemble(route.given, effort, outcomes, search)


def is_hopeless(route: Route, effort: Effort) -> bool:
    # The widest radius has no initial errors, so its floor is p0, which is under the bound at every radius.
    goal = route.goal.with_radius(widest_radius(route.goal)) if route.choose_radius else route.goal
    return is_proved_under_floor(goal, effort)


def _without_estimate(routes: Sequence[Route], effort: Effort, search: Effort) -> Result:
    # The bound with the lowest floor speaks for them all.
    route = min(
        routes, key=lambda each: (not each.goal.problem.charges_power, each.goal.problem.estimates_ka)
    )
    if all(is_hopeless(each, effort) for each in routes):
        return _under_the_floor(route, effort)
    if search.expired():
        raise OutOfTimeError("the time ended before the search found an Eb/N0 that meets the target")
    goal = route.goal
    advice = f"a larger {'radius or n' if goal.problem.estimates_ka else 'n'} may do"
    if not route.choose_radius and goal.is_missed_by(goal.floors(effort)):
        advice = f"it is under the error floor, but no theorem here keeps the bound over that floor; {advice}"
    raise UndecidedError(
        f"the search found no Eb/N0 up to {SEARCHED_DB[1]} dB that meets the target; {advice}"
    )


def _estimate(route: Route, effort: Effort, to_beat: float) -> Estimate | None:
    if to_beat < math.inf and loses_even_knowing_ka(route.goal, to_beat, effort):
        return None
    attempt = partial(try_for_ebn0, effort)
    if not route.choose_radius:
        return attempt(route.goal, to_beat).estimate
    least = least_radius_over_floor(route.goal, effort)
    return None if least is None else best_radius(attempt, route.goal, least, to_beat, effort).estimate


def _leader(routes: Sequence[Route], effort: Effort) -> tuple[Route, Estimate] | None:
    found: list[tuple[Route, Estimate]] = []
    to_beat = math.inf
    for route in routes:
        try:
            estimate = _estimate(route, effort, to_beat)
        except OutOfTimeError:
            break
        if estimate is not None:
            found.append((route, estimate))
            to_beat = min(to_beat, estimate.ebn0_db + _TIE_DB)
    found = [(route, estimate) for route, estimate in found if estimate.ebn0_db <= to_beat]
    if len(found) > 1:
        found = [(route, sharpened(estimate, effort)) for route, estimate in found]
    return min(found, key=lambda each: each[1].ebn0_db, default=None)


def lowest(routes: Sequence[Route], effort: Effort, *, prove_lower: bool) -> Result:
    """The required Eb/N0 of the route that needs least."""
    search = effort.halved()
    if (found := _leader(routes, search)) is None:
        return _without_estimate(routes, effort, search)
    route, estimate = found
    given, problem = route.given, estimate.goal.problem
    searched = ["bound", *route.open_choices] if len(routes) > 1 else route.open_choices
    cut_short = bool(searched) and search.expired()
    if route.choose_radius:
        given.record("radius", problem.scenario.window.radius_up)
    if searched:
        given.note(search_note(f"the {' and the '.join(searched)}", cut_short=cut_short))
    if route.candidate and not cut_short:
        given.note(best_note(route.candidate))
    reason = why_not_proved(estimate, searched, prove_lower=prove_lower)
    attained = certified(estimate, effort, prove_lower=reason is None, cut_short=cut_short)
    names = ["pupe"] if problem.scenario.known else ["eps_md", "eps_fa"]
    note_standing(given, problem, names[0])
    errors = {name: sum_outcome(name, attained.totals[SIDES[name]], problem) for name in names}
    ends, bracket = bracket_of(given, attained, reason, effort)
    bracket = replace(bracket, best=route.candidate.name if route.candidate else None)
    return assemble(given, effort, {REQUIRED: ends} | errors, bracket)
