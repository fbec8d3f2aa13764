"""The choice of the number of slots and the radius."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.goal import Goal, ln_of, rough_power_loss
from rabound_exact.bounds.search.choices.estimates import Estimator
from rabound_exact.bounds.search.choices.power import (
    best_fraction,
    best_penalty_and_fraction,
    estimate_requirement,
)
from rabound_exact.bounds.search.choices.radius import might_beat

_GRID_RATIO = 1.25


@dataclass(frozen=True, order=True)
class Choice:
    cost: float
    slots: int
    radius: int


# The cost of a number of slots and a radius. It may be infinite once it cannot beat the third argument.
Cost: TypeAlias = Callable[[int, int, float], float]


def required_ebn0_cost(goal: Goal, to_beat: float, effort: Effort) -> float:
    """The Eb/N0 that meets the goal."""
    if goal.is_missed_by(goal.floors(Effort(3, "arb", effort.deadline))) or not might_beat(
        goal, to_beat, effort
    ):
        return math.inf
    estimate = estimate_requirement(goal, effort, to_beat)
    return math.inf if estimate is None else estimate.ebn0_db


def error_cost(goal: Goal, power: Level, effort: Effort) -> float:
    """ln of the largest error over its target, at the best P' for this power."""
    problem = goal.problem
    if problem.open_setting:
        penalty, fraction = best_penalty_and_fraction(problem, power, goal.targets, effort)
        problem = problem.with_setting(penalty)
    else:
        fraction = best_fraction(problem, power, goal.targets, effort)
    ln_sums = Estimator(effort, 5).rough_ln_sums(problem, math.log(power) + ln_of(fraction))
    ln_errors = np.logaddexp(ln_sums, rough_power_loss(problem).ln_losses(np.array([-ln_of(fraction)]))[:, 0])
    return float((np.minimum(ln_errors, 0) - goal.rough_ln_targets).max())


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
