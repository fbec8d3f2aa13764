"""The accurate route for d' = 0: F(u) as an integral over the noise energy, on cells that adapt.

Given the noise, disjoint subsets are independent. That gives F itself for t = 1 and for t = N, and a lower
bound otherwise. Terms with the same d and t share their cells and their table of conditional chances.
"""

from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, Doubles, FloatArray, IntArray
from rabound_exact.arithmetic.doubles.sums import LN_PROBABILITY, ln_add, row_sums
from rabound_exact.bounds.dt import one_subset
from rabound_exact.bounds.dt.batch import Progress, Terms
from rabound_exact.bounds.dt.cells import Cells, at_mean, cells_between, ln_chances_at_edges, ln_mean_chances
from rabound_exact.bounds.dt.infimum import Chords, bound_above, bound_below, grid
from rabound_exact.bounds.dt.unions import ln_any

_CELL_COUNTS = (32, 64, 192, 768, 3072)
_LEVELS_FOR_INEXACT = 2
_LONGEST = 10**9
_BLOCK = 16_384
# Effort is counted in visits to a cell, each about half a microsecond.
_COST_OF_CHANCE = 32
_COST_OF_LEVEL = 30_000
_BUDGET = 12_000_000


@dataclass
class _Family:
    """The unfinished terms with one d and t."""

    index: IntArray
    edges: FloatArray
    level: int = 0


def _first_edges(progress: Progress, index: IntArray) -> FloatArray:
    """Cells evenly spaced in ln G, which leave outside a negligible part of the least q."""
    n, bounds = progress.terms.n, progress.bounds[index]
    rate = (25 - np.min(np.maximum(bounds.lo, 2 * bounds.hi - 50))) / n
    # Chernoff's exponent at G = n e^s is n (e^s - 1 - s).
    left, right = max(-np.sqrt(2 * rate) - rate, -400), np.log1p(np.sqrt(2 * rate) + rate)
    edges: FloatArray = n * np.exp(np.linspace(left, right, _CELL_COUNTS[0] + 1))
    return edges


def _respaced(edges: FloatArray, gaps: FloatArray, count: int) -> FloatArray:
    """A cell's error goes with the cube of its width, so spread the cube roots evenly."""
    need = np.cbrt(gaps)
    need += need.mean() / 10 + 1e-12
    position = np.concatenate([[0], np.cumsum(need)])
    return np.unique(np.exp(np.interp(np.linspace(0, position[-1], count + 1), position, np.log(edges))))


def _ln_given_noise(terms: Terms, cells: Cells, at_edges: FloatArray, means: FloatArray) -> Doubles:
    """Each cell's mean of the chance φ(H) that some subset is at most u.

    For φ(H) = 1 - (1 - H)^m, ln φ is concave in ln H, so it too lies above its chord, and the mean of φ is at
    least exp of the chord's mean. φ is concave in H, so its mean is at most φ of the mean.
    """
    disjoint = (terms.kept // terms.t)[:, None, None]
    lower = at_mean(DOUBLES.exact(ln_any(DOUBLES.exact(at_edges), disjoint).lo), cells).lo
    union = (terms.ln_subsets[:, None, None] + DOUBLES.exact(means)).hi
    upper = np.where((terms.t == 1)[:, None, None], ln_any(DOUBLES.exact(means), disjoint).hi, union)
    return Doubles(lower, upper).intersection(LN_PROBABILITY)


def _integrate_block(
    progress: Progress, index: IntArray, u: FloatArray, cells: Cells, given: Doubles
) -> FloatArray:
    """Narrow these terms, and return each cell's weight in the width that is left."""
    logs = given + cells.ln_mass
    # The ends are scaled apart, as on coarse cells they can differ by more than a double can span.
    low_scale, high_scale = (np.max(end, axis=2, initial=LN_NOTHING) for end in (logs.lo, logs.hi))
    scaled = logs - Doubles(high_scale[..., None], low_scale[..., None])
    parts = DOUBLES.exp(scaled)
    totals = DOUBLES.nonnegative(row_sums(parts))
    ln_cdf = DOUBLES.log(totals) + Doubles(low_scale, high_scale)
    bound_above(progress, index, u, ln_add(ln_cdf, cells.ln_outside).hi)

    # Each cell's part is log-concave in u, and by Jensen their sum grows at least at their mean rate.
    weights = DOUBLES.exact(parts.lo[:, :-1])
    rates = np.fmax((DOUBLES.exact(given.lo[:, 1:]) - DOUBLES.exact(given.lo[:, :-1])).lo, 0)
    rise = row_sums(weights * DOUBLES.exact(rates)) / row_sums(weights)
    chords = Chords(ln_cdf.lo[:, :-1], (ln_cdf[:, :-1] + rise).lo)
    progress.centre[index] = centre = bound_below(progress, index, u, chords)

    nearest = np.arange(len(u)), np.argmin(np.abs(u - centre[:, None]), axis=1)
    # Where the two ends bound different integrals, the lower one's mass is the guide.
    lower, upper = logs.lo[nearest], logs.hi[nearest]
    ln_gaps = upper + np.log(-np.expm1(np.fmin(lower - upper, 0))) - progress.bounds.lo[index, None]
    gaps: FloatArray = np.exp(np.minimum(np.nan_to_num(ln_gaps, nan=-np.inf), 0)).max(axis=0)
    return gaps


def _refine(progress: Progress, family: _Family) -> int:
    """Integrate on the family's cells and prepare finer ones. Returns the effort spent."""
    index, count, term = family.index, len(family.edges) - 1, progress.terms[family.index[0]]
    # The wider the density, the straighter ln F, and the sparser the grid in u may be.
    spread = float(np.sqrt(term.n) * one_subset.scales(term)[1].lo)
    u = grid(progress, index, min(16 / count * np.clip(spread / 2, 1, 8), 1), np.clip(spread, 3, 10))
    points, position = np.unique(u, return_inverse=True)
    position = position.reshape(u.shape)

    cells = cells_between(progress, family.edges)
    at_edges, means = np.empty((len(points), count + 1)), np.empty((len(points), count))
    for block in progress.blocks(np.arange(len(points)), _BLOCK // count):
        at_edges[block] = ln_chances_at_edges(term, cells, points[block])
        means[block] = ln_mean_chances(term, cells, points[block])
    gaps = np.zeros(count)
    for rows in progress.blocks(np.arange(len(index)), _BLOCK // (count * u.shape[1])):
        given = _ln_given_noise(
            progress.terms[index[rows]], cells, at_edges[position[rows]], means[position[rows]]
        )
        gaps = np.maximum(gaps, _integrate_block(progress, index[rows], u[rows], cells, given))

    family.level += 1
    exact = (term.t == 1) | (term.t == progress.terms.kept[index])
    family.index = progress.pending(
        index, family.level < np.where(exact, len(_CELL_COUNTS), _LEVELS_FOR_INEXACT)
    )
    if len(family.index):
        family.edges = _respaced(family.edges, gaps, _CELL_COUNTS[family.level])
    return _COST_OF_LEVEL + count * (_COST_OF_CHANCE * len(points) + u.size + int(np.sqrt(term.n)) // 8)


def _could_gain(progress: Progress, index: IntArray) -> IntArray:
    """Drop the terms with 1 < t < N whose lower end is already past what disjoint subsets could give."""
    keep = [np.zeros(0, dtype=np.int64)]
    for block in progress.blocks(index, 4096):
        terms, lower = progress.terms[block], progress.bounds.lo[block]
        ln_one = one_subset.ln_cdf(terms, (terms.offset.lo - lower + 2)[:, None]).hi[:, 0]
        promising = (terms.kept >= 2 * terms.t) & (ln_one + np.log(terms.kept // terms.t) > lower)
        keep.append(block[(terms.t == 1) | (terms.t == terms.kept) | promising])
    return np.concatenate(keep)


def integrate(progress: Progress, index: IntArray) -> None:
    """Refine whichever family promises most for its cost, until all are done or the budget is spent."""
    terms = progress.terms
    # Over a wide interval of P' no integral can be narrow.
    if terms.n > _LONGEST or not np.all(terms.p_prime.hi < 1.05 * terms.p_prime.lo):
        return
    index = _could_gain(progress, index[(terms.d_prime[index] == 0) & np.isfinite(terms.offset.lo[index])])
    members: dict[tuple[int, int], list[int]] = {}
    for i in index.tolist():
        members.setdefault((terms.d[i], terms.t[i]), []).append(i)
    families = [_Family(group, _first_edges(progress, group)) for group in map(np.array, members.values())]

    def promise(family: _Family) -> float:
        if not len(family.index):
            return 0.0
        cost = _COST_OF_LEVEL + len(family.edges) * 8 * (len(family.index) + 2 * _COST_OF_CHANCE)
        return float(progress.urgency(family.index).sum()) / cost

    promises, spent = np.array([promise(family) for family in families]), 0
    while spent < _BUDGET and np.any(promises > 0):
        best = int(np.argmax(promises))
        spent += _refine(progress, families[best])
        promises[best] = promise(families[best])
