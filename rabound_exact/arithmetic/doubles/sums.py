"""Sums along an axis, complements and binomial coefficients in the vectorised tier."""

from collections.abc import Callable
from functools import cache

import numpy as np

from rabound_exact.arithmetic.doubles.functions import (
    EXP_REACH,
    RELATIVE_ERROR,
    FloatArray,
    exp_near,
    log_near,
)
from rabound_exact.arithmetic.doubles.intervals import (
    DOUBLES,
    LN_NOTHING,
    Doubles,
    IntArray,
    down,
    up,
)
from rabound_exact.arithmetic.doubles.trigonometry import PI

LN_PROBABILITY = Doubles(-np.inf, 0.0)

_TABULATED = 64


def _sum_error(terms: FloatArray) -> FloatArray:
    """Adding m numbers, in any order, errs by less than m · 2^-52 of the sum of their sizes."""
    error: FloatArray = np.abs(terms).sum(axis=-1) * (terms.shape[-1] * 2.0**-52)
    return error


def row_sums(x: Doubles) -> Doubles:
    """Add up along the last axis."""
    return Doubles(down(x.lo.sum(axis=-1) - _sum_error(x.lo)), up(x.hi.sum(axis=-1) + _sum_error(x.hi)))


def ln_row_sums(logs: Doubles) -> Doubles:
    """ln Σ exp(logs) along the last axis."""
    shift = np.max(logs.hi, axis=-1, initial=LN_NOTHING)
    total = row_sums(DOUBLES.exp(logs - DOUBLES.exact(shift[..., None])))
    ln_total = DOUBLES.log(DOUBLES.nonnegative(total)) + DOUBLES.exact(shift)
    return ln_total.intersection(Doubles(np.max(logs.lo, axis=-1, initial=-np.inf), np.inf))


def _ln_sum_end(logs: FloatArray, outward: Callable[..., FloatArray]) -> float:
    """One end of ln Σ exp(logs), for less work and a few digits less than `DOUBLES.ln_sum`."""
    shift = np.max(logs, initial=LN_NOTHING)
    if not np.isfinite(shift):
        return np.inf if outward is up else -np.inf
    shifted = outward(logs - shift)
    shifted = np.maximum(shifted, -EXP_REACH) if outward is up else shifted[shifted >= -EXP_REACH]
    total = outward(exp_near(shifted).sum(), RELATIVE_ERROR + (len(logs) + 1) * 2.0**-52)
    return float(outward(outward(log_near(total), RELATIVE_ERROR) + shift)) if total > 0 else -np.inf


def ln_sum_above(logs: FloatArray) -> float:
    """An upper bound on ln Σ exp(logs), for logs no less than LN_NOTHING."""
    return _ln_sum_end(logs, up)


def ln_sum_below(logs: FloatArray) -> float:
    """A lower bound on ln Σ exp(logs)."""
    return _ln_sum_end(logs, down)


def ln_add(a: Doubles, b: Doubles) -> Doubles:
    """ln(e^a + e^b)."""
    shift = DOUBLES.exact(np.maximum(np.maximum(a.hi, b.hi), LN_NOTHING))
    total = DOUBLES.log(DOUBLES.nonnegative(DOUBLES.exp(a - shift) + DOUBLES.exp(b - shift))) + shift
    return total.intersection(Doubles(np.fmax(a.lo, b.lo), np.inf)).known()


def ln_complement(ln_probability: Doubles) -> Doubles:
    """ln(1 - p) from ln p."""
    p = DOUBLES.exp(ln_probability.intersection(LN_PROBABILITY))
    return DOUBLES.log1p(-p.intersection(Doubles(0.0, 1.0))).intersection(LN_PROBABILITY)


@cache
def _small_ln_factorials() -> Doubles:
    logs = DOUBLES.log(DOUBLES.exact(np.maximum(np.arange(_TABULATED), 1)))
    return row_sums(DOUBLES.where(np.tri(_TABULATED, dtype=bool), logs, DOUBLES.exact(0)))


def _ln_factorials(counts: IntArray) -> Doubles:
    distinct, position = np.unique(counts, return_inverse=True)
    k = DOUBLES.exact(np.maximum(distinct, 1))
    # Stirling's series alternates around the truth, so the next term bounds what is left.
    series = 1 / (12 * k) - 1 / (360 * k * k * k) + Doubles(0.0, 1.0) / (1260 * k * k * k * k * k)
    stirling = k * (DOUBLES.log(k) - 1) + DOUBLES.log(2 * PI * k) / 2 + series
    tabulated = _small_ln_factorials()[np.minimum(distinct, _TABULATED - 1)]
    return DOUBLES.where(distinct < _TABULATED, tabulated, stirling)[position.reshape(counts.shape)]


def ln_binomials(top: IntArray, bottom: IntArray) -> Doubles:
    """ln C(top, bottom) for 0 ≤ bottom ≤ top < 2^53, elementwise."""
    bottom = np.minimum(bottom, top - bottom)
    falling = _ln_factorials(top) - _ln_factorials(top - bottom)
    # Under a large top that difference cancels, and the extreme factors of the product say more.
    factors = DOUBLES.log(Doubles(top - bottom + 1, np.maximum(top, 1)))
    falling = falling.intersection(DOUBLES.exact(bottom) * factors)
    return DOUBLES.nonnegative(falling - _ln_factorials(bottom))
