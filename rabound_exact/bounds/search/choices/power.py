"""The choice of P' at a given power, and of the least power for a goal. A missing penalty is chosen too."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.bracket import SEARCHED_DB, Estimate
from rabound_exact.bounds.requirement.goal import Goal, ln_of, rough_power_loss
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.search.choices.estimates import (
    Estimator,
    level_of,
    rough_ln_least_power,
    rough_ln_sums_near,
    stride_for,
)
from rabound_exact.bounds.search.choices.penalty import best_penalty, first_penalty
from rabound_exact.bounds.search.power import NEPER_PER_DB, Sampler, best_headroom, least_power
from rabound_exact.bounds.sums import SumProblem

_DIGITS = 5
_ROUGH_DIGITS = 3
_ALTERNATIONS = 4
# In ln P': how far from where it was made a minorant still gives good estimates, for a steepness of 1.
_REACH = 0.1


def fraction_of(ln_headroom: float) -> Fraction:
    """P' / P as a short decimal, so that a reader can pass it back."""
    return min(max(Fraction(f"{math.exp(-ln_headroom):.6e}"), Fraction(1, 10**6)), Fraction(999_999, 10**6))


def best_fraction(problem: SumProblem, power: Level, scales: Sequence[Fraction], effort: Effort) -> Fraction:
    """The P' / P that minimises the largest of the problem's sums, each divided by its scale."""
    if not problem.charges_power:
        return Fraction(1)
    sampler = partial(Estimator(effort, _DIGITS).rough_ln_sums, problem)
    ln_scales = np.array([ln_of(scale) for scale in scales])
    return fraction_of(
        best_headroom(sampler, rough_power_loss(problem), math.log(power), ln_scales, effort.expired)
    )


def best_penalty_at(
    problem: SumProblem, p_prime: Level, scales: Sequence[Fraction], effort: Effort
) -> Fraction:
    ln_scales = np.array([ln_of(scale) for scale in scales])
    estimator = Estimator(effort, _ROUGH_DIGITS, stride=stride_for(problem))
    return best_penalty(problem, math.log(p_prime), ln_scales, estimator, effort)


def best_penalty_and_fraction(
    problem: SumProblem, power: Level, scales: Sequence[Fraction], effort: Effort
) -> tuple[Fraction, Fraction]:
    """Each is chosen in turn, as the best κ hardly moves with P'."""
    fraction = fraction_of(float(rough_power_loss(problem).ln_headroom(np.array([-8.0]))[0]))
    for _ in range(_ALTERNATIONS):
        p_prime = power / Level(1 / fraction) if problem.charges_power else power
        penalty = best_penalty_at(problem, p_prime, scales, effort)
        problem = problem.with_setting(penalty)
        before, fraction = fraction, best_fraction(problem, power, scales, effort)
        if abs(fraction / before - 1) < 1e-3 or effort.expired():
            break
    return penalty, fraction


def _ln_p_prime(estimate: Estimate) -> float:
    return ln_of(estimate.goal.unit_power * estimate.fraction) + estimate.ebn0_db * NEPER_PER_DB


def _least_power(
    goal: Goal, sampler: Sampler, first: float, step_db: float, tolerance_db: float, effort: Effort
) -> Estimate | None:
    ln_unit, loss = ln_of(goal.unit_power), rough_power_loss(goal.problem)
    lowest, highest = (ln_unit + db * NEPER_PER_DB for db in SEARCHED_DB)
    span, steps = (lowest, first, highest), (step_db * NEPER_PER_DB, tolerance_db * NEPER_PER_DB)
    found = least_power(sampler, loss, goal.rough_ln_targets, span, *steps, effort.expired)
    if found is None:
        return None
    ln_p_prime, ln_power, steepness = found
    fraction = fraction_of(ln_power - ln_p_prime) if goal.problem.charges_power else Fraction(1)
    return Estimate(goal, (ln_power - ln_unit) / NEPER_PER_DB, fraction, steepness)


def rough_estimator(goal: Goal, effort: Effort) -> Estimator:
    return Estimator(effort, _ROUGH_DIGITS, float(goal.rough_ln_targets.min()), stride_for(goal.problem))


def estimate_requirement(goal: Goal, effort: Effort, first_db: float = math.inf) -> Estimate | None:
    """A first estimate, good enough to compare choices. None if the search finds no power that will do."""
    first, estimator = ln_of(goal.unit_power) + first_db * NEPER_PER_DB, rough_estimator(goal, effort)
    if first == math.inf:
        first = max(ln_of(goal.unit_power), rough_ln_least_power(goal.problem)) + 0.9 * NEPER_PER_DB
        first = min(first, ln_of(goal.unit_power) + SEARCHED_DB[1] * NEPER_PER_DB)
    open_penalty = goal.problem.open_setting
    if open_penalty:
        goal = goal.with_setting(first_penalty(goal.problem))
    step_db, tolerance_db = 0.75, 1e-3
    if goal.problem.uses_q:
        # The q terms are dear, and gain little on the bound without them.
        plain = estimate_requirement(replace(goal, problem=goal.problem.without_q()), effort, first_db)
        first, step_db, tolerance_db = first if plain is None else _ln_p_prime(plain), 0.1, 3e-4
    best = _least_power(
        goal, partial(estimator.rough_ln_sums, goal.problem), first, step_db, tolerance_db, effort
    )
    if best is None and not effort.expired():
        # A target just over the floor takes more digits.
        estimator = Estimator(effort, 7)
        best = _least_power(goal, partial(estimator.rough_ln_sums, goal.problem), first, 0.75, 1e-3, effort)
    for _ in range(_ALTERNATIONS if open_penalty else 0):
        if best is None or effort.expired():
            break
        ln_p_prime = _ln_p_prime(best)
        goal = goal.with_setting(
            best_penalty(best.goal.problem, ln_p_prime, goal.rough_ln_targets, estimator, effort)
        )
        found = _least_power(
            goal, partial(estimator.rough_ln_sums, goal.problem), ln_p_prime, 0.02, 2e-4, effort
        )
        gain = -1.0 if found is None else best.ebn0_db - found.ebn0_db
        best = found if gain > 0 else best
        if gain < 3e-3:
            break
    return best


def sharpened(estimate: Estimate, effort: Effort) -> Estimate:
    """The estimate to about 1e-5 dB, with the minorant that gave it."""
    goal = estimate.goal
    if goal.problem.uses_q:
        return estimate
    for _ in range(6):
        first, steepness = _ln_p_prime(estimate), max(estimate.steepness, 1e-3)
        digits = min(max(math.ceil(-math.log10(2e-5 * steepness)), 4), 8)
        minorant = Minorant(goal.problem, level_of(first), digits, float(goal.rough_ln_targets.min()), effort)
        # A remembered term still serves at a lower P', so one call from above spares redoing them all.
        minorant.ln_cells(level_of(first + min(0.3 / steepness, 0.01)), only=goal.problem.sides[0])
        step_db = min(0.1 / steepness, 0.02)
        found = _least_power(goal, partial(rough_ln_sums_near, minorant), first, step_db, 3e-5, effort)
        if found is None or effort.expired():
            break
        estimate = replace(found, minorant=minorant)
        if abs(_ln_p_prime(found) - first) < min(_REACH / steepness, 0.01):
            break
    return estimate
