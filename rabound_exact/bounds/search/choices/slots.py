"""The choice of the number of slots and the radius."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rabound_exact.bounds.effort import Effort

_GRID_RATIO = 1.25


@dataclass(frozen=True, order=True)
class Choice:
    cost: float
    slots: int
    radius: int


# The cost of a number of slots and a radius. It may be infinite once it cannot beat the third argument.
Cost: TypeAlias = Callable[[int, int, float], float]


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
        if count not in slots or count in tried:
            return found
        for radius in radii:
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
