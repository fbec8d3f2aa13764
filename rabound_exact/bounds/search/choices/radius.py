"""The choice of the decoding radius."""

import math

from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.limits import MAX_RADIUS
from rabound_exact.bounds.requirement.bracket import Estimate
from rabound_exact.bounds.requirement.goal import Goal, ln_of, rough_power_loss
from rabound_exact.bounds.search.choices.power import estimate_requirement, rough_estimator
from rabound_exact.bounds.search.power import NEPER_PER_DB
from rabound_exact.errors import OutOfTimeError, UndecidedError


def _widest(goal: Goal) -> int:
    window = goal.problem.scenario.window
    return min(window.k_max - window.k_min, MAX_RADIUS)


def least_radius_over_floor(goal: Goal, effort: Effort) -> int | None:
    """The least radius whose floors are proved under the targets, or None if it is proved that none is."""

    def clears(radius: int) -> bool:
        for digits in (2, 12):
            floors = goal.with_radius(radius).floors(Effort(digits, "arb", effort.deadline))
            if goal.is_met_by(floors) or goal.is_missed_by(floors):
                return goal.is_met_by(floors)
        if effort.expired():
            raise OutOfTimeError(
                "the time ended while searching for a radius whose floor is under the target"
            )
        raise UndecidedError(f"the floor at radius {radius} is too near the target to tell")

    fails, enough = -1, 0
    if not clears(_widest(goal)):
        return None
    # Floors fall as the radius grows.
    while not clears(enough):
        fails, enough = enough, min(2 * enough + 1, _widest(goal))
    while enough - fails > 1:
        middle = (fails + enough) // 2
        fails, enough = (fails, middle) if clears(middle) else (middle, enough)
    return enough


def might_beat(goal: Goal, ebn0_db: float, effort: Effort) -> bool:
    """One sample rules out most candidates: at this Eb/N0, with a headroom too small to pay for."""
    if ebn0_db == math.inf or goal.problem.open_setting:
        return True
    ln_targets = goal.rough_ln_targets
    ln_headroom = rough_power_loss(goal.problem).ln_headroom(ln_targets.max(keepdims=True))[0]
    ln_p_prime = ln_of(goal.unit_power) + ebn0_db * NEPER_PER_DB - ln_headroom
    return bool((rough_estimator(goal, effort).rough_ln_sums(goal.problem, ln_p_prime) < ln_targets).all())


def estimate_best_radius(
    goal: Goal, least: int, effort: Effort, to_beat: float = math.inf
) -> Estimate | None:
    """Widen the radius from `least` until two in a row do no better."""
    best: Estimate | None = None
    misses = 0
    for radius in range(least, _widest(goal) + 1):
        wider, estimate = goal.with_radius(radius), None
        if might_beat(wider, to_beat, effort):
            estimate = estimate_requirement(wider, effort, to_beat)
        if estimate is not None and estimate.ebn0_db < to_beat:
            best, to_beat, misses = estimate, estimate.ebn0_db, 0
        else:
            misses += 1
        if misses >= (2 if best else 6) or effort.expired():
            break
    return best
