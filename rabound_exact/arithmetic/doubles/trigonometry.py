"""Cosine and sine on arrays of double intervals, from + - * / alone."""

import math

import numpy as np

from rabound_exact.arithmetic.doubles.intervals import DOUBLES, Doubles, down, up

PI = Doubles(math.pi, math.nextafter(math.pi, 4))

_HALF_PI = Doubles(PI.lo / 2, PI.hi / 2)
_COS_SERIES = [(-1) ** j / math.factorial(2 * j) for j in reversed(range(10))]
_SIN_SERIES = [(-1) ** j / math.factorial(2 * j + 1) for j in reversed(range(10))]
# With u = 2^-53 and |r| ≤ 0.8, term j of either series carries at most 3j + 2 roundings, which add up to
# under 4 u. Truncation is under 0.01 u, and the sine's last product adds u.
_SERIES_ERROR = 2.0**-50


def cos_sin(x: Doubles) -> tuple[Doubles, Doubles]:
    """Enclose cos x and sin x for narrow x. A small sine keeps its relative accuracy."""
    quarter_turns = np.rint(x.lo / _HALF_PI.lo)
    reduced = x - DOUBLES.exact(quarter_turns) * _HALF_PI
    point = np.where(np.abs(reduced.lo) <= 0.8, reduced.lo, np.nan)
    square = point * point
    cos, sin = np.polyval(_COS_SERIES, square), point * np.polyval(_SIN_SERIES, square)
    # Both functions have slope at most one, so the argument's width carries over.
    width = up(reduced.hi - point)
    cos_error, sin_error = up(width + _SERIES_ERROR), up(width + _SERIES_ERROR * np.abs(point))

    quadrant = quarter_turns - 4 * np.floor(quarter_turns / 4)
    odd, sign = (quadrant == 1) | (quadrant == 3), np.where(quadrant >= 2, -1.0, 1.0)
    cos, sin = sign * np.where(odd, -sin, cos), sign * np.where(odd, cos, sin)
    cos_error, sin_error = np.where(odd, sin_error, cos_error), np.where(odd, cos_error, sin_error)
    return (
        Doubles(down(cos - cos_error), up(cos + cos_error)),
        Doubles(down(sin - sin_error), up(sin + sin_error)),
    )
