"""From one subset to the least of all: bounds on the probability of a union."""

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, Doubles, FloatArray, IntArray
from rabound_exact.arithmetic.doubles.sums import LN_PROBABILITY, ln_binomials, ln_complement, ln_row_sums
from rabound_exact.arithmetic.doubles.trigonometry import PI
from rabound_exact.bounds.dt.batch import Terms
from rabound_exact.bounds.dt.one_subset import scales_from


def ln_any(ln_chance: Doubles, count: IntArray) -> Doubles:
    """ln(1 - (1 - p)^count) from ln p: that one of so many independent events happens."""
    p, trials = DOUBLES.exp(ln_chance).intersection(Doubles(0.0, 1.0)), DOUBLES.exact(count)
    # Bonferroni's inequalities serve where the direct formula cancels or underflows.
    pairs = p * ((trials - 1) / 2)
    ratio = (1 - pairs + pairs * pairs * Doubles(0.0, 1.0)).intersection(Doubles(0.0, 1.0))
    rare = (p.hi * count < 1e-5) | (count == 1)
    if not np.all(rare):
        direct = 1 - DOUBLES.exp(trials * DOUBLES.log1p(-p))
        ratio = DOUBLES.where(rare, ratio, DOUBLES.nonnegative(direct))
    factor = DOUBLES.where(rare, ln_chance + DOUBLES.log(trials), DOUBLES.exact(0))
    return (factor + DOUBLES.log(ratio)).intersection(Doubles(ln_chance.lo, 0.0))


def ln_union_above(terms: Terms, ln_one: Doubles) -> FloatArray:
    """The union bound. For t = 1 the events are conditionally independent, and Jensen improves on it."""
    upper = (terms.ln_subsets[:, None] + ln_one).intersection(LN_PROBABILITY).hi
    single = terms.t == 1
    upper[single] = np.fmin(upper[single], ln_any(ln_one[single], terms.kept[single, None]).hi)
    return upper


def overlap_classes(terms: Terms) -> IntArray:
    """Two subsets differ in 1 to this many codewords."""
    classes: IntArray = np.minimum(terms.t, terms.kept - terms.t)
    return classes


def _propose_tilt(n: int, scales: list[Doubles], y: FloatArray) -> FloatArray:
    high = np.minimum(1 / scales[0].hi, 8.0)
    low = np.zeros_like(high)
    for _ in range(18):
        tilt = (low + high) / 2
        short = n * sum(scale.lo / (1 - tilt * scale.lo) for scale in scales) < y
        low, high = np.where(short, tilt, low), np.where(short, high, tilt)
    return low


def _ln_neighbours_above(terms: Terms, centre: FloatArray, u: FloatArray) -> FloatArray:
    """Bound ln Σ P[U ≤ u and U' ≤ u] over the other subsets, by a function convex in u and best at `centre`.

    Both events imply (U + U')/2 ≤ u, and that mean is a weighted sum of three Gamma(n) variables.
    """
    n, classes, column = terms.n, overlap_classes(terms)[:, None], terms[:, None]
    every = np.arange(1, classes.max() + 1)
    swapped = np.minimum(every, classes)
    ln_counts = ln_binomials(column.t, swapped) + ln_binomials(column.kept - column.t, swapped)

    apart = column.power(swapped / 2) / column.output
    together = column.noise * column.power(column.t - swapped / 2) / column.output
    a, b = scales_from(
        column.power(column.d + column.d_prime) + apart, (1 - apart) * column.power(column.d_prime) + together
    )
    scales = [b, -a, -apart]
    tilt = DOUBLES.exact(_propose_tilt(n, scales, -centre[:, None]))
    intercept, variance = ln_counts, DOUBLES.exact(0)
    for scale in scales:
        intercept = intercept - n * DOUBLES.log1p(-tilt * scale)
        tilted = scale / (1 - tilt * scale)
        variance = variance + tilted * tilted
    if n > 2:
        # Chernoff's bound gains the factor (peak of the tilted density) / tilt.
        ln_gain = -DOUBLES.log(2 * (n - 2) * PI * variance * tilt * tilt) / 2
        intercept = intercept + DOUBLES.exact(np.fmin(ln_gain.hi, 0))
    lines = intercept[:, None, :] + tilt[:, None, :] * DOUBLES.exact(u[:, :, None])
    return ln_row_sums(Doubles(-np.inf, np.where((every <= classes)[:, None, :], lines.hi, LN_NOTHING))).hi


def ln_union_below(terms: Terms, centre: FloatArray, u: FloatArray, ln_one: FloatArray) -> list[FloatArray]:
    """The bounds of Chung-Erdős and of Bonferroni on ln F, given lower bounds for one subset.

    Each stays valid along its chords between grid points. There must be at least two subsets.
    """
    one = DOUBLES.exact(ln_one)
    expected = terms.ln_subsets[:, None] + one
    crowding = DOUBLES.exact(_ln_neighbours_above(terms, centre, u)) - one
    size = DOUBLES.maximum(crowding, -crowding)
    ln_cluster = DOUBLES.maximum(crowding, DOUBLES.exact(0)) + DOUBLES.log1p(DOUBLES.exp(-size))
    bonferroni = expected + ln_complement(crowding - DOUBLES.log(DOUBLES.exact(2)))
    return [(expected - ln_cluster).lo, bonferroni.lo]
