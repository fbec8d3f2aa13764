"""Index work on arrays, and the estimates that steer the pruning."""

import math

import numpy as np

from rabound_exact.arithmetic.doubles import BoolArray, Doubles, FloatArray, IntArray


def distinct(*columns: IntArray) -> tuple[IntArray, IntArray]:
    """The first index of each distinct tuple of the columns, and which of them each index has."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    if not len(key):
        return key, key
    for column in columns:
        column = column - column.min()
        if int(key.max()) * (int(column.max()) + 1) >= 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key = key * (column.max() + 1) + column
    _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
    return first, inverse


def run_starts(*columns: IntArray) -> IntArray:
    """Where each run of equal tuples begins."""
    begins = np.arange(len(columns[0])) == 0
    for column in columns:
        begins[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(begins)


def spread(first: IntArray, stop: IntArray) -> tuple[IntArray, IntArray]:
    """The ranges first..stop - 1 end to end: each member's range, and the member."""
    sizes = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) - (np.cumsum(sizes) - sizes - first)[owner]


def pieces(sizes: IntArray, most: int, first: int = 0) -> list[slice]:
    """Cut a list of items into stretches whose sizes add up to about `most`, or for the first to `first`."""
    before = np.cumsum(sizes) - sizes
    starts = run_starts((before - first) // most).tolist()
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(sizes)], strict=False)]


def rough_ln_sum(logs: FloatArray) -> float:
    peak = float(np.max(logs, initial=-np.inf))
    return peak + math.log(np.sum(np.exp(logs - peak))) if math.isfinite(peak) else peak


def rough_ln_widths(logs: Doubles) -> FloatArray:
    return np.asarray(np.fmax(logs.hi + np.log(-np.expm1(np.fmin(logs.lo - logs.hi, 0))), -np.inf))


def shared_tolerances(ln_sizes: FloatArray, ln_allowance: float) -> FloatArray:
    """Relative widths that add up to the allowance. Going by the root of the size costs least."""
    return np.asarray(np.fmin(np.exp(ln_allowance - rough_ln_sum(ln_sizes / 2) - ln_sizes / 2), 1.0))


def lightest(ln_sizes: FloatArray, ln_allowance: float) -> BoolArray:
    """Choose as many items as fit in the allowance together. This steers work and proves nothing."""
    if ln_allowance == math.inf:
        return np.ones(len(ln_sizes), dtype=bool)
    ordered = np.sort(ln_sizes[ln_sizes <= ln_allowance])
    fitting = int(np.searchsorted(np.cumsum(np.exp(ordered - ln_allowance)), 1.0))
    return ln_sizes < ordered[fitting] if fitting < len(ordered) else ln_sizes <= ln_allowance
