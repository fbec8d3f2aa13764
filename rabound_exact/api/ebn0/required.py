"""The required Eb/N0, as a result."""

import math
from dataclasses import dataclass, replace
from typing import Any, Unpack

from rabound_exact.api import assemble, broadcasting, documented, knows_ka, split_effort
from rabound_exact.api.details import UnderFloor
from rabound_exact.api.ebn0.comparison import compare_requirement as compare_requirement
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.quantities.proof import note_proof
from rabound_exact.api.quantities.registry import QUANTITIES, RADII
from rabound_exact.api.quantities.requirement import (
    bracket_outcome,
    certified,
    resolve_goal,
    why_not_proved,
    with_tail_under_targets,
)
from rabound_exact.api.quantities.sums import SIDES, sum_outcome
from rabound_exact.api.result import Result
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.conventions import PRESETS, reasons_for_no_bound
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.bounds.requirement.bracket import SEARCHED_DB, Estimate
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.power import estimate_requirement
from rabound_exact.bounds.search.choices.radius import estimate_best_radius, least_radius_over_floor
from rabound_exact.bounds.sums import FA, MD, Total
from rabound_exact.errors import InputError, OutOfTimeError, UndecidedError

# Enough to settle 1e-4 dB wherever the bound is not nearly flat in Eb/N0.
SEARCH_DIGITS = 7


@dataclass(frozen=True)
class _Candidate:
    """One decoder's way to the targets."""

    given: Given
    goal: Goal
    choose_radius: bool

    @property
    def searched(self) -> list[str]:
        return ["radius"] * self.choose_radius + ["penalty"] * bool(self.goal.problem.open_setting)


def search_effort(keywords: dict[str, Any], name: str = "eps_md") -> tuple[Given, Effort]:
    return split_effort(keywords, [replace(QUANTITIES[name], default_digits=SEARCH_DIGITS)])


def _candidate(keywords: dict[str, Any], *, choose_radius: bool) -> _Candidate:
    given, known = search_effort(keywords)[0], knows_ka(keywords)
    for name in (*POWER_AXES, "power_fraction", "p_prime", *RADII * choose_radius):
        if name in given:
            raise InputError(f"{name} is chosen by the search here: leave it out")
    given = with_tail_under_targets(given, keywords, known=known)
    goal = resolve_goal(given, known=known)
    return _Candidate(given, goal, choose_radius and goal.problem.estimates_ka)


def _proved_candidates(keywords: dict[str, Any]) -> list[_Candidate]:
    """Both decoders with their tightest proved analyses. The one that wins at low targets comes first."""
    stated = {name: value for name, value in keywords.items() if value is not None}
    for name in ("decoder", "preset", *PRESETS["proved"]):
        if name in stated:
            raise InputError(f"{name} is chosen by best: leave one of them out")
    if reasons := reasons_for_no_bound({name: search_effort(stated)[0].peek(name) for name in stated}):
        raise InputError(f"best needs a valid bound, but {reasons[0]}")
    window = {name: value for name, value in stated.items() if name != "penalty"} | {"preset": "proved"}
    found = [_candidate(window, choose_radius=not set(RADII) & set(stated))]
    if not knows_ka(stated):
        free = {
            name: value
            for name, value in stated.items()
            if name not in (*RADII, "estimator", "dt", "dt_max_ka")
        }
        found.insert(
            0, _candidate(free | {"decoder": "penalised", "sum_rule": "worst-first"}, choose_radius=False)
        )
    return found


def _estimate(candidate: _Candidate, effort: Effort, to_beat: float) -> Estimate | None:
    goal = candidate.goal
    if candidate.choose_radius:
        least = least_radius_over_floor(goal, effort)
        return None if least is None else estimate_best_radius(goal, least, effort, to_beat)
    if goal.is_missed_by(goal.floors(Effort(2, "arb", effort.deadline))):
        return None
    return estimate_requirement(goal, effort, to_beat)


def _remedy(goal: Goal, effort: Effort) -> tuple[int | None, str]:
    try:
        radius = least_radius_over_floor(goal, effort) if goal.problem.estimates_ka else None
    except UndecidedError as error:
        return None, f"No radius is named, as {error}."
    if radius is not None:
        return radius, f"Radius {radius} is the least whose floor is under it."
    if goal.problem.estimates_ka:
        return (
            None,
            "No radius would do: lower tail_mass to widen k_min..k_max, or raise k if collisions dominate.",
        )
    return (
        None,
        "That is p0: raise k if collisions dominate it, or else lower tail_mass to widen k_min..k_max.",
    )


def _under_the_floor(given: Given, goal: Goal, floors: dict[int, Total], effort: Effort) -> Result:
    known, (radius, remedy) = goal.problem.scenario.known, _remedy(goal, effort)
    labels = {MD: "" if known else "MD", FA: "FA"}
    search = UnderFloor(radius, {labels[side]: total.enclosure for side, total in floors.items()}, remedy)
    given.note(str(search))
    names = () if known else ("floor_md", "floor_fa")
    outcomes = {name: sum_outcome(floors[SIDES[name]], goal.problem, is_floor=True) for name in names}
    return assemble(given, effort, outcomes, search)


def _without_estimate(candidate: _Candidate, effort: Effort, search: Effort) -> Result:
    goal = candidate.goal
    hopeless = not candidate.choose_radius or least_radius_over_floor(goal, effort) is None
    if hopeless and goal.is_missed_by(floors := goal.floors(effort)):
        return _under_the_floor(candidate.given, goal, floors, effort)
    if search.expired():
        raise OutOfTimeError("the time ended before the search found an Eb/N0 that meets the target")
    raise UndecidedError(
        f"the search found no Eb/N0 up to {SEARCHED_DB[1]} dB that meets the target; "
        f"a larger {'radius or n' if goal.problem.estimates_ka else 'n'} may do"
    )


def _lowest(candidates: list[_Candidate], effort: Effort, *, prove_lower: bool) -> Result:
    search, found = effort.halved(), None
    for candidate in candidates:
        try:
            estimate = _estimate(candidate, search, found[1].ebn0_db if found else math.inf)
        except OutOfTimeError:
            break
        if estimate is not None and (found is None or estimate.ebn0_db < found[1].ebn0_db):
            found = candidate, estimate
    if found is None:
        return _without_estimate(candidates[0], effort, search)

    (candidate, estimate), cut_short = found, search.expired()
    given, problem = candidate.given, estimate.goal.problem
    searched = ["decoder"] * (len(candidates) > 1) + candidate.searched
    if candidate.choose_radius:
        given.record("radius", problem.scenario.window.radius_up)
    if searched:
        given.note(f"A search chose the {' and the '.join(searched)}{', until the time ended' * cut_short}.")
    reason = why_not_proved(estimate, searched) or (None if prove_lower else "no proof was asked for")
    requirement = certified(estimate, effort, prove_lower=reason is None)
    if cut_short and searched:
        requirement = replace(requirement, lower_db=None)
    note_proof(given, problem)
    errors = {
        name: requirement.totals[SIDES[name]]
        for name in (["pupe"] if problem.scenario.known else ["eps_md", "eps_fa"])
    }
    outcomes = {name: sum_outcome(total, problem) for name, total in errors.items()}
    ends, bracket = bracket_outcome(given, requirement, reason)
    return assemble(given, effort, {"ebn0_db": ends} | outcomes, bracket)


@documented(["eps_md", "pupe"], without=(*POWER_AXES, "power_fraction", "p_prime"))
@broadcasting("ebn0_db")
def ebn0(
    *,
    choose_radius: bool = False,
    best: bool = False,
    converse: bool | str = False,
    prove_lower: bool = True,
    **keywords: Unpack[Keywords],
) -> Result:
    """Find the Eb/N0 for `target`, or for `target_md` and `target_fa`, to better than 0.001 dB.

    The result has `ebn0_db` and the errors at its upper end; `inputs` has the parameters that attain them.
    At a given radius or penalty the lower end is proved over all P' too, unless `prove_lower` is false.
    For a target under the error floor it has the floors instead, and `details["ebn0_db"]` names a radius.

    `best` takes the lowest proved bound over both decoders. `converse` (true, "single-user" or "fano") gives
    the Eb/N0 under which no code meets the target.
    """
    stated: dict[str, Any] = dict(standard_keywords(keywords))
    if converse:
        from rabound_exact.api.ebn0.converse import converse_ebn0

        if best or choose_radius:
            raise InputError("a converse has no decoder to choose: leave out best and choose_radius")
        return converse_ebn0(form="best" if converse is True else converse, **stated)
    effort = search_effort(stated)[1]
    candidates = _proved_candidates(stated) if best else [_candidate(stated, choose_radius=choose_radius)]
    with effort.deadline.applied():
        return _lowest(candidates, effort, prove_lower=prove_lower)
