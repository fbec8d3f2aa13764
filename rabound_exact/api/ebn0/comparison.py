"""Whether an Eb/N0 is enough for a target: the question behind each point of a published curve."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from rabound_exact.api import knows_ka, split_effort
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.api.quantities.requirement import resolve_goal, resolve_targets, with_tail_under_targets
from rabound_exact.api.quantities.slotted import VARIANCES, slotted_goal
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.requirement.exclusion import is_missed_at_every_power
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.power import best_fraction, best_penalty_and_fraction
from rabound_exact.errors import InputError


def _is_met(goal: Goal, ebn0_db: Fraction, effort: Effort) -> bool:
    problem, power = goal.problem, goal.power(ebn0_db)
    if problem.open_setting:
        penalty, fraction = best_penalty_and_fraction(problem, power, goal.targets, effort.halved())
        goal = goal.with_setting(penalty)
    else:
        fraction = best_fraction(problem, power, goal.targets, effort.halved())
    for digits in (2, 3) if problem.uses_q else (3, 8):
        totals = goal.totals_at(ebn0_db, fraction, replace(effort, digits=digits, engine="arb"))
        if goal.is_met_by(totals) or goal.is_missed_by(totals):
            break
    return goal.is_met_by(totals)


def compare_requirement(
    ebn0_db: Any, *, level: str = "slot", **keywords: Any
) -> Literal["met", "missed", "undecided"]:
    """Prove that some P' meets the targets at this Eb/N0, or that none does.

    It is "missed" only at the radius or the penalty given. With `slots`, `level` says which errors count.
    """
    given, effort = split_effort(keywords, [QUANTITIES["eps_md"]])
    for name in (*POWER_AXES, *VARIANCES):
        if name in given:
            raise InputError(f"{name} is chosen by the search here: leave it out")
    decibels = PARAMETERS["ebn0_db"].parse(ebn0_db)
    if "slots" in given:
        goal = slotted_goal(given, level)
    else:
        known = knows_ka(keywords)
        goal = resolve_goal(with_tail_under_targets(given, keywords, known=known), known=known)
    resolve_targets(given, goal.problem.sides)
    with effort.deadline.applied():
        if _is_met(goal, decibels, effort.halved()):
            return "met"
        if goal.problem.open_setting:
            return "undecided"
        return "missed" if is_missed_at_every_power(goal, decibels, effort) else "undecided"
