"""Where a falling function of whole steps crosses zero. The caller certifies the answer."""

import math
from collections.abc import Callable
from functools import cache

_FIRST_STRIDE = 2000


def last_above(excess: Callable[[int], float], start: int, reach: int) -> int:
    """The last step in -reach..reach at which the falling `excess` is positive, or -reach - 1 for none."""
    excess = cache(excess)
    is_above, stride, step = excess(start) > 0, _FIRST_STRIDE, start
    while (excess(step) > 0) == is_above:
        if step == (reach if is_above else -reach):
            return reach if is_above else -reach - 1
        last, step = step, max(-reach, min(reach, step + (stride if is_above else -stride)))
        stride *= 4
    return narrowed(excess, min(last, step), max(last, step))


def narrowed(excess: Callable[[int], float], low: int, high: int) -> int:
    """The last step at which `excess` is positive, given that it is at `low` and is not at `high`."""
    at_low, at_high, widths = excess(low), excess(high), [math.inf, math.inf]
    while high - low > 1:
        # The secant, unless an end is infinite or two steps have not halved the bracket.
        by_secant = math.isfinite(at_low - at_high) and 2 * (high - low) <= widths[-2]
        share = at_low / (at_low - at_high) if by_secant else 0.5
        widths.append(high - low)
        step = max(low + 1, min(high - 1, round(low + share * (high - low))))
        if (value := excess(step)) > 0:
            low, at_low = step, value
        else:
            high, at_high = step, value
    return low
