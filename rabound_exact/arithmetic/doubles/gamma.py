"""Logarithms of the gamma tails on arrays: the Poisson sums of `gamma`, in the vectorised tier."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from rabound_exact.arithmetic.doubles.functions import FloatArray
from rabound_exact.arithmetic.doubles.intervals import DOUBLES, Doubles, IntArray
from rabound_exact.arithmetic.engines import working
from rabound_exact.arithmetic.gamma import ln_factorial

_STRIDE = 32
_FRACTION_DEPTH = 48
# A table pays for itself on long arrays, if the series is long but not so long as to make the table dear.
_TABLE_SHAPES, _TABLE_POINTS = (1000, 300_000), 512


@lru_cache(maxsize=1024)
def _ln_mass_at_mean(n: int | Fraction) -> tuple[float, float]:
    with working("mpmath", 128) as ctx:
        shape = ctx.exact(n)
        return ctx.enclosure(shape * ctx.log(shape) - shape - ln_factorial(ctx, n)).float_ends()


def ln_poisson_mass(n: int | Fraction, x: Doubles) -> Doubles:
    """ln(e^-x x^n / n!), arranged around x = n so that little cancels."""
    shape = DOUBLES.exact(float(n))
    excess = x - shape
    ln_ratio, far_below = DOUBLES.log1p(excess / shape), ~(x.lo > shape.lo / 2)
    if far_below.any():
        ln_ratio = DOUBLES.where(far_below, DOUBLES.log(x / shape), ln_ratio)
    return shape * ln_ratio - excess + Doubles(*_ln_mass_at_mean(n))


def _scaled_erfc(x: FloatArray) -> Doubles:
    """√(πx) e^x erfc(√x), which is in [0, 1], by a continued fraction of positive terms (DLMF 7.9.2)."""
    twice, rest = 2 * DOUBLES.exact(x), Doubles(np.zeros(len(x)), np.ones(len(x)))
    for level in range(_FRACTION_DEPTH, 0, -1):
        rest = 1 / (1 + level * rest / twice)
    return rest


def _series(n: float, x: FloatArray, tolerance: FloatArray, *, upper_tail: bool) -> Doubles:
    """Enclose the bracketed sums at points on that tail's side of n, to about `tolerance`."""
    result = Doubles(np.ones(len(x)), np.ones(len(x)))
    pending: IntArray = np.arange(len(x))
    term: FloatArray = np.ones(len(x))
    count, total, unsure = 0, term.copy(), 0 * term
    while len(pending):
        ratio = max(n - count - 1, 0) / x if upper_tail else x / (n + count + 1)
        # Twice the geometric remainder; 1 - ratio ≥ 1 / (n + 1), so this dwarfs its rounding.
        remainder = 2 * term * ratio / (1 - ratio)
        done = ~(remainder > tolerance[pending] * total)
        # A term has two roundings a step and the sum one more. The constant covers underflow, as total ≥ 1.
        slack = (3 * count + 8) * 2.0**-53 * 1.01
        result[pending[done]] = Doubles(
            total[done] * (1 - slack), (total + remainder + unsure)[done] * (1 + slack)
        )
        pending, x, term, total, unsure = pending[~done], x[~done], term[~done], total[~done], unsure[~done]
        for _ in range(_STRIDE if len(pending) else 0):
            count += 1
            term *= max(n - count, 0) / x if upper_tail else x / (n + count)
            if upper_tail and n - count == 0.5:
                # A half-integer shape ends in erfc(√x), which is a share of this term.
                share = _scaled_erfc(x)
                total += term * share.lo
                unsure, term = term * (share.hi - share.lo), np.zeros(len(x))
            total += term
    return result


def _ln_tails_at(n: int | Fraction, x: FloatArray, tolerance: FloatArray) -> tuple[Doubles, Doubles]:
    points, shape = DOUBLES.exact(x), float(n)
    far = x >= shape
    factor = Doubles(np.empty(len(x)), np.empty(len(x)))
    factor[far] = _series(shape, x[far], tolerance[far], upper_tail=True) * DOUBLES.exact(shape) / points[far]
    factor[~far] = _series(shape, x[~far], tolerance[~far], upper_tail=False)
    small = ln_poisson_mass(n, points) + DOUBLES.log(factor)
    large = DOUBLES.log1p(DOUBLES.maximum(-DOUBLES.exp(small), DOUBLES.exact(-1)))
    return DOUBLES.where(far, large, small), DOUBLES.where(far, small, large)


class _Table:
    """Both tails are log-concave. So from a node to x, ln has a mean slope between two adjacent chords'."""

    def __init__(self, n: int | Fraction) -> None:
        # Out to 64 deviations, with steps of a thousandth near the mean.
        nodes = float(n) + 4 * math.sqrt(n) * np.sinh(np.arange(-14_000, 14_001) / 4000)
        nodes = np.unique(nodes[nodes > 1])
        self._nodes, self._tails = nodes[1:], []
        steps = DOUBLES.exact(nodes[1:]) - DOUBLES.exact(nodes[:-1])
        for tail in _ln_tails_at(n, nodes, np.full(len(nodes), 1e-9)):
            chords = (tail[1:] - tail[:-1]) / steps
            self._tails.append((tail[1:], Doubles(chords.lo[1:], chords.hi[:-1])))

    def ln_tails_at(self, x: FloatArray) -> list[Doubles]:
        """Unknown outside the table."""
        node = np.clip(np.searchsorted(self._nodes, x) - 1, 0, len(self._nodes) - 2)
        inside = (self._nodes[node] <= x) & (x <= self._nodes[node + 1])
        distance = DOUBLES.exact(np.where(inside, x, np.nan)) - DOUBLES.exact(self._nodes[node])
        return [values[node] + distance * slopes[node] for values, slopes in self._tails]


_table = lru_cache(maxsize=8)(_Table)


def _ln_tails_within(n: int | Fraction, x: FloatArray, tolerance: FloatArray) -> tuple[Doubles, Doubles]:
    """From the table where that is narrow enough, and from the series elsewhere."""
    if len(x) < _TABLE_POINTS or not _TABLE_SHAPES[0] <= n <= _TABLE_SHAPES[1]:
        return _ln_tails_at(n, x, tolerance)
    lower, upper = _table(n).ln_tails_at(x)
    rest = np.flatnonzero(~(np.maximum(lower.hi - lower.lo, upper.hi - upper.lo) <= tolerance))
    if len(rest):
        lower[rest], upper[rest] = _ln_tails_at(n, x[rest], tolerance[rest])
    return lower, upper


def ln_gamma_tails(
    n: int | Fraction, x: Doubles, tolerance: FloatArray | float = 2.0**-50
) -> tuple[Doubles, Doubles]:
    """Enclose the logarithms of the lower and the upper tail, on a flat array of x ≥ 0.

    The shape n is a multiple of 1/2, and at least 1.

    The series stop at a relative `tolerance`. An infinite one sums nothing: cheap, and good far out.
    """
    x = x.known()
    # The tails are monotone, so points suffice. They are kept positive and finite; the clipped ends follow.
    points = np.clip(np.concatenate([x.lo, x.hi]), 1e-200, 1e200)
    lower, upper = _ln_tails_within(n, points, np.tile(np.broadcast_to(tolerance, len(x)), 2))
    left, right = slice(len(x)), slice(len(x), None)
    from_zero, to_infinity = x.lo < 1e-200, x.hi > 1e200
    lower = Doubles(np.where(from_zero, -np.inf, lower.lo[left]), np.where(to_infinity, 0, lower.hi[right]))
    upper = Doubles(np.where(to_infinity, -np.inf, upper.lo[right]), np.where(from_zero, 0, upper.hi[left]))
    probability = Doubles(-np.inf, 0.0)
    return lower.intersection(probability), upper.intersection(probability)
