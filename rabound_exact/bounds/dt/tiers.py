"""Enclose q terms by methods of rising cost, each applied only where the last left too much open."""

import hashlib
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, Doubles, FloatArray, IntArray, quiet
from rabound_exact.arithmetic.doubles.sums import LN_PROBABILITY, ln_binomials, ln_complement
from rabound_exact.bounds.dt import one_subset, unions
from rabound_exact.bounds.dt.batch import Progress, Terms
from rabound_exact.bounds.dt.infimum import Chords, bound_above, bound_below, grid
from rabound_exact.bounds.dt.quadrature import integrate
from rabound_exact.errors import OutOfTimeError

_BLOCK = 1024
# Effort is capped by counts and not by the clock, so that results repeat.
_MOST_FINE_GRIDS = 20_000
_MOST_OVERLAPS = 1_000_000
_OVERLAPS_IN_BLOCK = 16_384
# Both sides of a sum, and a search and its result, often ask the very same question. Only finished answers to
# identical questions are reused, so no value depends on what was asked before.
_RECENT: dict[tuple[int, bytes], Doubles] = {}
_MOST_REMEMBERED = 64


def _trivial_bounds(terms: Terms, ln_count: Doubles) -> Doubles:
    """q ≤ 1, and Markov's inequality with E[exp(density)] = (v/σ²)^2n. For t = 0 that leaves only q = 1."""
    ln_moment = 2 * terms.n * DOUBLES.log1p(terms.power(terms.t) / terms.noise)
    lower = np.minimum(np.where(terms.t == 0, ln_count.lo, (ln_count - ln_moment).lo), 0)
    # An empty sum over t' leaves the infimum of a distribution function, which is zero.
    upper = np.where(ln_count.hi <= LN_NOTHING / 2, LN_NOTHING / 2, 0.0)
    return Doubles(lower, upper).intersection(LN_PROBABILITY)


def _beat_ceiling(progress: Progress, index: IntArray) -> None:
    """At any one u, q ≥ min(F(u), exp(offset - u)). That often shows that q is not the minimum."""
    terms = progress.terms[index]
    u = terms.offset.lo - progress.ln_ceiling[index] - 1e-3
    ln_one = one_subset.ln_cdf(terms, u[:, None])[:, 0]
    progress.narrow(index, Doubles(DOUBLES.minimum(ln_one, terms.offset - DOUBLES.exact(u)).lo, 0.0))


def _use_one_subset(progress: Progress, index: IntArray, u: FloatArray) -> FloatArray:
    terms = progress.terms[index]
    ln_one = one_subset.ln_cdf(terms, u)
    bound_above(progress, index, u, unions.ln_union_above(terms, ln_one))
    bound_below(progress, index, u, Chords.of_concave(ln_one.lo))
    return ln_one.lo


def _use_pairs(progress: Progress, index: IntArray, step: float) -> None:
    u = grid(progress, index, step, 4)
    ln_one = _use_one_subset(progress, index, u)
    centre = np.fmax(progress.centre[index], u[:, 0])
    chung_erdos, bonferroni = unions.ln_union_below(progress.terms[index], centre, u, ln_one)
    bound_below(progress, index, u, Chords.of_concave(bonferroni))
    progress.centre[index] = bound_below(progress, index, u, Chords.of_concave(chung_erdos))


def _sweep_pairs(progress: Progress, index: IntArray, step: float, budget: int) -> None:
    classes = unions.overlap_classes(progress.terms)
    index = progress.pending(index, (classes[index] > 0) & (classes[index] <= _OVERLAPS_IN_BLOCK))
    index = index[np.cumsum(classes[index] + 8) <= budget]
    # Terms of like size go together, as a block is padded to its longest row.
    size = np.ceil(2 * np.log2(classes[index]))
    for label in np.unique(size):
        alike = index[size == label]
        for block in progress.blocks(alike, min(_BLOCK, _OVERLAPS_IN_BLOCK // classes[alike].max())):
            _use_pairs(progress, block, step)


def _run_tiers(progress: Progress) -> None:
    terms = progress.terms
    index = np.flatnonzero((terms.t > 0) & (progress.bounds.hi == 0))
    for block in progress.blocks(progress.pending(index, progress.ln_ceiling[index] < 0), 4 * _BLOCK):
        _beat_ceiling(progress, block)
    for block in progress.blocks(progress.pending(index), _BLOCK):
        progress.centre[block] = one_subset.propose_centre(terms[block])
        _use_one_subset(progress, block, grid(progress, block, 2, 16))
    _sweep_pairs(progress, index, 2, _MOST_OVERLAPS)
    _sweep_pairs(progress, index, 0.25, _MOST_OVERLAPS // 4)
    alone = progress.pending(index, terms.t[index] == terms.kept[index])
    for block in progress.blocks(alone[:_MOST_FINE_GRIDS], _BLOCK // 4):
        _use_one_subset(progress, block, grid(progress, block, 1 / 32, 2))
    integrate(progress, progress.pending(index))


def ln_q(
    n: int,
    p_prime: Doubles,
    kept: IntArray,
    d: IntArray,
    d_prime: IntArray,
    t: IntArray,
    ln_count: Doubles,
    ln_ceiling: FloatArray,
    rtol: FloatArray,
    expired: Callable[[], bool],
) -> Doubles:
    """Enclose ln q, where q = inf over γ of P[I_t ≤ γ] + exp(ln_count - γ), on flat arrays (Theorem 1).

    `kept` is min(Ka, hi), and 0 ≤ t ≤ kept. Work on a term stops once min(q, exp(ln_ceiling)) has relative
    width `rtol`, the effort allowed is spent, or `expired()` holds. The bounds are valid in any case.
    """
    arrays = p_prime.lo, p_prime.hi, kept, d, d_prime, t, ln_count.lo, ln_count.hi, ln_ceiling, rtol
    key = (
        n,
        hashlib.sha256(b"|".join(np.asarray(array, dtype=np.float64).tobytes() for array in arrays)).digest(),
    )
    if (known := _RECENT.get(key)) is not None:
        return known.copy()
    with quiet():
        offset = ln_count - n * DOUBLES.log1p(DOUBLES.exact(d + t) * p_prime)
        terms = Terms(n, p_prime, kept, d, d_prime, t, offset, ln_binomials(kept, t))
        bounds = _trivial_bounds(terms, ln_count)
        with suppress(OutOfTimeError):
            _run_tiers(Progress(terms, bounds, offset.lo.copy(), ln_ceiling, rtol, expired))
            if len(_RECENT) >= _MOST_REMEMBERED:
                _RECENT.clear()
            _RECENT[key] = bounds.copy()
        return bounds


def ln_q_at_lower_powers(
    n: int, p_prime: Doubles, ka: IntArray, t: IntArray, ln_count: Doubles, ln_q: Doubles
) -> FloatArray:
    """Bound ln q from below at every P' up to `p_prime`, from its enclosure there, for t ≥ 1.

    With g = t P' and η = ln(1 + g) √(1 + g) / g, it is never less by more than C(Ka, t) exp(-n η² / 5).
    """
    g = DOUBLES.exact(t) * p_prime
    eta = DOUBLES.log1p(g) * DOUBLES.sqrt(1 + g) / g
    ln_loss, there = ln_binomials(ka, t) - n * eta * eta / 5, DOUBLES.exact(ln_q.lo)
    lower = (there + ln_complement(ln_loss - there)).known().lo
    return np.where(ln_count.lo >= 0, lower, -np.inf)
