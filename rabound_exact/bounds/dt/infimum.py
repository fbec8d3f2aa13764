"""Bounds on the infimum over u, from bounds on F along a grid."""

from typing import NamedTuple

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, FloatArray, IntArray
from rabound_exact.arithmetic.doubles.sums import ln_add
from rabound_exact.bounds.dt.batch import Progress

# Past this distance from the centre, exp(offset - u) has lost nine digits.
_FAR = 20.0


class Chords(NamedTuple):
    """Between grid points j and j + 1, ln F lies above the line from start[:, j] to end[:, j]."""

    start: FloatArray
    end: FloatArray

    @classmethod
    def of_concave(cls, values: FloatArray) -> "Chords":
        return cls(values[:, :-1], values[:, 1:])


def _snapped(points: FloatArray, distance: FloatArray | float) -> FloatArray:
    """Move points onto a binary lattice finer than `distance`, so that neighbouring terms share them."""
    spacing = 2.0 ** np.floor(np.log2(distance))
    snapped: FloatArray = np.rint(points / spacing) * spacing
    return snapped


def grid(progress: Progress, index: IntArray, step: float, ratio: float) -> FloatArray:
    """A row of increasing u for each term, with gaps that grow by `ratio` away from its centre."""
    bounds = progress.bounds[index]
    # Left of `first`, the exponential alone exceeds the upper bound or the ceiling.
    target = np.minimum(bounds.hi, progress.ln_ceiling[index])
    first = np.floor(2 * (progress.terms.offset.lo[index] - target - 0.01))[:, None] / 2
    centre = np.fmax(progress.centre[index, None], first)
    distances = step * ratio ** np.arange(max(np.ceil(np.log(_FAR / step) / np.log(ratio)), 1))
    near = distances[distances < 1.5]
    columns = [
        first,
        _snapped(centre - near, near),
        _snapped(centre, min(step, 1) / 8),
        _snapped(centre + distances, distances),
        _snapped(centre + _FAR + 4, 8),
    ]
    return np.sort(np.maximum(np.concatenate(columns, axis=1), first), axis=1)


def bound_above(progress: Progress, index: IntArray, u: FloatArray, ln_cdf: FloatArray) -> None:
    """Use upper bounds on ln F at the grid points: any u will do."""
    exponent = progress.terms.offset[index, None] - DOUBLES.exact(u)
    estimate = np.logaddexp(ln_cdf, exponent.hi)
    best = np.arange(len(u)), np.argmin(np.fmin(estimate, np.inf), axis=1)
    progress.narrow(index, Doubles(-np.inf, ln_add(Doubles(-np.inf, ln_cdf[best]), exponent[best]).hi))


def bound_below(progress: Progress, index: IntArray, u: FloatArray, chords: Chords) -> FloatArray:
    """Use lower bounds on ln F across the grid. Returns the u at which they are weakest."""
    exponent = (progress.terms.offset[index, None] - DOUBLES.exact(u)).lo
    # F increases, so a line may be levelled.
    start = np.fmax(chords.start, -np.inf)
    end = np.fmax(chords.end, start)
    before, after = exponent[:, :-1], exponent[:, 1:]

    rise, fall = end - start, before - after
    position = np.clip(np.nan_to_num((np.log(fall / rise) + before - start) / (rise + fall), nan=1), 0, 1)
    share = 1 / (1 + np.exp(before - start - position * (rise + fall)))
    # For any share w, ln(e^a + e^b) ≥ w (a - ln w) + (1 - w)(b - ln(1 - w)), which is linear across a gap.
    w = DOUBLES.exact(np.clip(share, 2.0**-52, 1 - 2.0**-52))
    entropy = -(w * DOUBLES.log(w) + (1 - w) * DOUBLES.log1p(-w))
    left = w * DOUBLES.exact(start) + (1 - w) * DOUBLES.exact(before)
    right = w * DOUBLES.exact(end) + (1 - w) * DOUBLES.exact(after)
    in_gaps = np.fmax((DOUBLES.minimum(left, right) + entropy).lo, np.maximum(start, after))

    # Left of the grid the exponential suffices, and right of it F does.
    lower = np.minimum(in_gaps.min(axis=1), np.minimum(exponent[:, 0], end.max(axis=1)))
    progress.narrow(index, Doubles(lower, np.inf))
    weakest = np.arange(len(u)), np.argmin(in_gaps, axis=1)
    centre: FloatArray = (u[:, :-1] + position * np.diff(u, axis=1))[weakest]
    return centre
