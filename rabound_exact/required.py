"""The required Eb/N0, as a result."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from rabound_exact.api import assemble, knows_ka, split_effort
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds import required_power as search
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.sums import FA, MD, SumProblem, Total
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.evaluators.job import Outcome
from rabound_exact.evaluators.sums import SIDES, bound_scenario, breakdown, peek_targets
from rabound_exact.keywords import Keywords
from rabound_exact.model.given import Given
from rabound_exact.quantities import QUANTITIES
from rabound_exact.result import Result

# Enough to settle 1e-4 dB wherever the bound is not nearly flat in Eb/N0.
SEARCH_DIGITS = 7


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


def bracket_outcome(given: Given, requirement: search.Requirement) -> Outcome:
    """Record the parameters that meet the targets, and describe the bracket on Eb/N0."""
    upper = given.record("ebn0_db", requirement.ebn0_db)
    given.record("power_fraction", requirement.fraction)
    given.note(
        "The upper end of ebn0_db is certified: the inputs shown provably meet the target. "
        "The lower end is the search's; it is not proved over all P'."
    )
    details = {"reachable": True, "upper_end": "certified", "lower_end": "search"}
    return Outcome(Enclosure.between(upper - search.BRACKET_DB, upper), details)


def _under_the_floor(given: Given, goal: search.Goal, floors: dict[int, Total], effort: Effort) -> Result:
    known = goal.problem.scenario.known
    radius = None if known else search.least_radius_over_floor(goal, effort)
    labels = {MD: "" if known else " for MD", FA: " for FA"}
    stated = " and ".join(total.enclosure.certified_text(4) + labels[side] for side, total in floors.items())
    if radius is None:
        remedy = (
            "No radius would do: lower tail_mass to widen k_min..k_max, or raise k if collisions dominate."
        )
    else:
        remedy = f"Radius {radius} is the least whose floor is under it."
    given.note(f"The target is under the error floor, which is {stated}. {remedy}")
    names = () if known else ("floor_md", "floor_fa")
    outcomes = {
        name: Outcome(floors[SIDES[name]].enclosure, breakdown(floors[SIDES[name]], is_floor=True))
        for name in names
    }
    result = assemble(given, effort, outcomes)
    details: dict[str, Any] = {"reachable": False, "radius_needed": radius}
    return replace(result, details=result.details | {"ebn0_db": details})


def ebn0(*, choose_radius: bool = False, **keywords: Unpack[Keywords]) -> Result:
    """Find the Eb/N0 for `target`, or for `target_md` and `target_fa`, to better than 0.001 dB.

    The result has `ebn0_db` and the errors at its upper end; `inputs` has the parameters that attain them.
    For a target under the error floor it has the floors instead, and `details["ebn0_db"]` names a radius.
    """
    known = knows_ka(keywords)
    names = ["pupe"] if known else ["eps_md", "eps_fa"]
    given, effort = split_effort(keywords, [replace(QUANTITIES[names[0]], default_digits=SEARCH_DIGITS)])
    for name in (
        "ebn0_db",
        "power_fraction",
        "p_prime",
        *(("radius", "radius_down", "radius_up") * choose_radius),
    ):
        if name in given:
            raise InputError(f"{name} is chosen by the search here: leave it out")
    scenario = bound_scenario(given, known=known)
    sides = tuple(SIDES[name] for name in names)
    goal = search.Goal(
        SumProblem(scenario, None, None, sides),
        resolve_targets(given, sides),
        Fraction(scenario.k, scenario.n),
    )

    least = search.least_radius_over_floor(goal, effort) if choose_radius and not known else None
    if least is not None:
        found = search.estimate_best_radius(goal, least, effort.halved())
    elif goal.is_missed_by(floors := goal.floors(effort)):
        return _under_the_floor(given, goal, floors, effort)
    else:
        estimate = search.estimate_requirement(goal, effort.halved())
        found = None if estimate is None else (goal, estimate)
    if found is None:
        if effort.deadline is not None:
            raise UndecidedError("the search found no Eb/N0 that meets the target in the time allowed")
        raise UndecidedError(
            f"the search found no Eb/N0 up to {search.SEARCHED_DB[1]} dB that meets the target; "
            "a larger radius or n may do"
        )

    goal, estimate = found
    if least is not None:
        given.record("radius", goal.problem.scenario.window.radius_up)
        given.note("A search chose the radius.")
    requirement = search.certify_requirement(goal, estimate, effort)
    errors = {name: requirement.totals[SIDES[name]] for name in names}
    outcomes = {name: Outcome(total.enclosure, breakdown(total)) for name, total in errors.items()}
    return assemble(given, effort, {"ebn0_db": bracket_outcome(given, requirement)} | outcomes)
