"""The choice of the number of slots and the radius. It rests on estimates, and is certified afterwards."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.power_choice import best_fraction, ln_of, power_loss, sampler
from rabound_exact.bounds.required_power import Goal, estimate_requirement
from rabound_exact.model.power import Level

_GRID_RATIO = 1.25
_DB_PER_NEPER = 10 / math.log(10)


@dataclass(frozen=True, order=True)
class Choice:
    cost: float
    slots: int
    radius: int


# The cost of a number of slots and a radius. It may be infinite once it cannot beat the third argument.
Cost: TypeAlias = Callable[[int, int, float], float]


def _ln_excess_at_best(goal: Goal, ebn0_db: float, effort: Effort) -> float:
    """ln of the largest sum over its target at this Eb/N0, with a headroom too small to pay for."""
    ln_targets = np.array([ln_of(target) for target in goal.targets])
    ln_headroom = power_loss(goal.problem).ln_headroom(np.minimum(ln_targets.max(keepdims=True), 0))[0]
    ln_sums = sampler(goal.problem, effort)(ln_of(goal.unit_power) + ebn0_db / _DB_PER_NEPER - ln_headroom)
    return float((ln_sums - ln_targets).max())


def required_ebn0_cost(goal: Goal, to_beat: float, effort: Effort) -> float:
    """The Eb/N0 that meets the goal. One sample rules out most candidates."""
    if goal.is_missed_by(goal.floors(Effort(3, "arb"))):
        return math.inf
    if to_beat < math.inf and _ln_excess_at_best(goal, to_beat, effort) >= 0:
        return math.inf
    estimate = estimate_requirement(goal, effort, to_beat if to_beat < math.inf else 1.0)
    return math.inf if estimate is None else estimate.ebn0_db


def error_cost(goal: Goal, power: Level, effort: Effort) -> float:
    """ln of the largest error over its target, at the best P' for this power."""
    fraction = best_fraction(goal.problem, power, goal.targets, effort)
    ln_sums = sampler(goal.problem, effort)(math.log(power) + ln_of(fraction))
    ln_errors = np.logaddexp(ln_sums, power_loss(goal.problem).ln_loss(np.array([-ln_of(fraction)])))
    return float((np.minimum(ln_errors, 0) - [ln_of(target) for target in goal.targets]).max())


def best_choice(cost: Cost, slots: range, radii: range, effort: Effort) -> Choice:
    """Scan a geometric grid of slots, then close in around the best. The cost is jagged, so this is local."""
    steps = math.ceil(math.log(slots[-1] / slots[0], _GRID_RATIO))
    grid = sorted({round(x) for x in np.geomspace(slots[0], slots[-1], steps + 1)}, reverse=True)
    # Index coding gains a bit at each power of two.
    grid += [
        2**power for power in range(slots[-1].bit_length()) if 2**power in slots and 2**power not in grid
    ]
    best, tried = Choice(math.inf, grid[0], radii[0]), set()

    def consider(count: int) -> Choice:
        found = best
        for radius in radii if count in slots and count not in tried else ():
            if not effort.expired():
                found = min(
                    found, Choice(cost(count, radius, found.cost), count, radius), key=lambda c: c.cost
                )
        tried.add(count)
        return found

    for index, count in enumerate(grid):
        best = consider(count)
        effort.report(index, len(grid) + 4)
    stride = math.ceil(best.slots * (_GRID_RATIO - 1) / 2)
    while stride:
        for count in (best.slots - stride, best.slots + stride):
            best = consider(count)
        stride //= 2
    return best
