"""Where a converse crosses its target. The answer is a proposal, which the caller certifies."""

import math
from collections.abc import Callable

_FIRST_STRIDE = 2000


def last_above(excess: Callable[[int], float], start: int, reach: int) -> int:
    """The last step in -reach..reach at which the falling `excess` is positive, or -reach - 1 for none."""
    known = {start: excess(start)}
    is_above, stride, step = known[start] > 0, _FIRST_STRIDE, start
    while (known[step] > 0) == is_above:
        if step == (reach if is_above else -reach):
            return reach if is_above else -reach - 1
        last, step = step, max(-reach, min(reach, step + (stride if is_above else -stride)))
        known[step], stride = excess(step), 4 * stride
    low, high = sorted((last, step))
    widths = [math.inf, math.inf]
    while high - low > 1:
        # The secant, unless an end is infinite or two steps have not halved the bracket.
        by_secant = math.isfinite(known[high]) and 2 * (high - low) <= widths[-2]
        share = known[low] / (known[low] - known[high]) if by_secant else 0.5
        widths.append(high - low)
        step = max(low + 1, min(high - 1, round(low + share * (high - low))))
        known[step] = excess(step)
        low, high = (step, high) if known[step] > 0 else (low, step)
    return low
