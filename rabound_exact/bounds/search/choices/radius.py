"""The choice of the decoding radius."""

import math

from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.limits import MAX_RADIUS
from rabound_exact.bounds.requirement.goal import Goal
from rabound_exact.bounds.search.choices.trials import Attempt, Trial
from rabound_exact.errors import OutOfTimeError, UndecidedError

_TRIES, _TRIES_AFTER_A_WIN = 6, 2


def widest_radius(goal: Goal) -> int:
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
    if not clears(widest_radius(goal)):
        return None
    # Floors fall as the radius grows.
    while not clears(enough):
        fails, enough = enough, min(2 * enough + 1, widest_radius(goal))
    while enough - fails > 1:
        middle = (fails + enough) // 2
        fails, enough = (fails, middle) if clears(middle) else (middle, enough)
    return enough


def best_radius(attempt: Attempt, goal: Goal, least: int, to_beat: float, effort: Effort) -> Trial:
    """Widen the radius from `least` until it has stopped doing better."""
    best, misses, before = Trial(), 0, math.inf
    for radius in range(least, widest_radius(goal) + 1):
        trial = attempt(goal.with_radius(radius), min(to_beat, best.cost))
        best, misses = (trial, 0) if trial.cost < min(to_beat, best.cost) else (best, misses + 1)
        tries_left = (_TRIES_AFTER_A_WIN if best.estimate else _TRIES) - misses
        # Each radius gains less than the last did, so at this pace the tries that are left will not do.
        is_too_slow = 0 < trial.excess < math.inf and (before - trial.excess) * tries_left < trial.excess
        if tries_left <= 0 or is_too_slow or effort.expired():
            break
        before = trial.excess or math.inf
    return best
