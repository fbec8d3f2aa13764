"""Second stage: screen the terms of the heavy pairs, and enclose the survivors in the double tier."""

import math
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, IntArray, up
from rabound_exact.bounds.sums.ledger import Ledger
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.problem import Tables
from rabound_exact.bounds.term_arrays import TermArrays, ln_ceilings, ln_probabilities, maximisers, pick
from rabound_exact.search.newton import Point


@dataclass(frozen=True)
class Terms:
    """Whole rows of terms, each row's in a run that begins at one of `starts`."""

    starts: IntArray
    pair: IntArray
    t: IntArray
    t_prime: IntArray
    ln_p: Doubles
    # n (t' R1 + R2), for the q terms.
    ln_count: Doubles
    points: Point


def distinct(*columns: IntArray) -> tuple[IntArray, IntArray]:
    """The first index of each distinct tuple of the columns, and which of them each index has."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns if len(key) else ():
        column = column - column.min()
        if int(key.max()) * (int(column.max()) + 1) >= 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key = key * (column.max() + 1) + column
    _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
    return first, inverse


def _starts(sizes: IntArray) -> IntArray:
    return np.cumsum(sizes) - sizes


def _term_arrays(
    tables: Tables, kept: IntArray, taken: IntArray, t: IntArray, t_prime: IntArray
) -> TermArrays:
    assert tables.p_prime is not None
    n = np.broadcast_to(tables.scenario.n, t.shape)
    p_prime = Doubles(
        np.broadcast_to(tables.p_prime.lo, t.shape), np.broadcast_to(tables.p_prime.hi, t.shape)
    )
    # Terms far outnumber the distinct binomials, so these are worked out on a small grid and looked up.
    ln_ways = []
    for top, bottom, is_unsent in (taken, t_prime, True), (kept, t, False):
        span = int(bottom.max()) + 1
        key = (top - top.min()) * span + bottom
        if key.max() < 8 * len(key):
            present = np.bincount(key) > 0
            keys, index = np.flatnonzero(present), (np.cumsum(present) - 1)[key]
        else:
            keys, index = key, np.arange(len(key))
        grid = keys // span + top.min(), keys % span
        rate = tables.scenario.conventions.rate
        ln_ways.append(
            (tables.ln_choose_unsent(*grid, rate) if is_unsent else tables.ln_choose(*grid))[index]
        )
    return TermArrays(n, p_prime, t, t_prime, taken - kept, *ln_ways)


def heavy_terms(tables: Tables, ledger: Ledger, pairs: Pairs, rows: range, ln_allowance: float) -> Terms:
    """Enclose the terms of the numbered `rows` of `pairs`, and book the rows that are too light to matter."""
    first_rows, numbers = _starts(pairs.rows), np.arange(rows.start, rows.stop)
    row_pair = np.searchsorted(first_rows, numbers, side="right") - 1
    row_t = numbers - first_rows[row_pair]
    if tables.p_prime is None:
        zeros = np.zeros(len(row_t))
        return Terms(
            np.arange(len(row_t)),
            row_pair,
            row_t,
            row_t,
            DOUBLES.exact(zeros),
            DOUBLES.exact(zeros),
            Point(zeros, zeros, zeros),
        )

    first, last = pairs.lists[row_pair].t_prime_range(row_t, tables.messages)
    sizes = last - first + 1
    starts = _starts(sizes)
    pair, t = np.repeat(row_pair, sizes), np.repeat(row_t, sizes)
    t_prime = np.arange(len(t)) - np.repeat(starts - first, sizes)
    kept, taken = pairs.lists.kept[pair], pairs.lists.taken[pair]
    terms = _term_arrays(tables, kept, taken, t, t_prime)

    samples, sample_of = distinct(terms.initial_errors, t, t_prime)
    sample_points = maximisers(terms[samples])
    ln_p = Doubles(np.full(len(t), -np.inf), ln_ceilings(terms, samples, sample_of, sample_points))
    inflated = (
        up(ln_p.hi + tables.ln_union_factor(pairs.lists).hi[pair]) if tables.has_union_factor else ln_p.hi
    )
    # A cell's error fraction is at most 1, and min(Σ p, ξ) ≤ Σ min(p, ξ): these bound both sides.
    ceilings = up(pairs.ln_weight.hi[pair] + np.minimum(inflated, pairs.ln_xi.hi[pair]))
    matters = ~(ceilings <= ln_allowance - math.log(len(t)))

    row_matters = np.logical_or.reduceat(matters, starts)
    stays = np.repeat(row_matters, sizes)
    if not stays.all():
        count = DOUBLES.log(DOUBLES.exact(int(np.count_nonzero(~stays))))
        ledger.skip((DOUBLES.exact(ceilings[~stays].max()) + count).hi.item())

    points, wanted = pick(sample_points, sample_of), np.flatnonzero(matters)
    unique, copy_of = distinct(kept[wanted], taken[wanted], t[wanted], t_prime[wanted])
    solved = terms[wanted[unique]]
    found = maximisers(solved, pick(points, wanted[unique]))
    ln_p[wanted] = ln_p[wanted].intersection(ln_probabilities(solved, found)[copy_of])
    for coordinate, better in zip(points, found, strict=True):
        coordinate[wanted] = better[copy_of]
    ln_count = terms.ln_false_sets[stays] + terms.ln_missed_sets[stays]
    starts = _starts(sizes[row_matters])
    return Terms(starts, pair[stays], t[stays], t_prime[stays], ln_p[stays], ln_count, pick(points, stays))
