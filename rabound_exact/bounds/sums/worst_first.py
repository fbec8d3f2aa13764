"""The rule that spends each probability once: the largest Σ w m with 0 ≤ m ≤ p and Σ m ≤ ξ.

Take any level u, at least the fraction w0 of the initial errors. With G = Σ (w - u) p over the cells with
w > u, A the sum of their p, and B the sum of p over w ≥ u, the value lies between

    w0 ξ + G · min(1, ξ / A) + (u - w0) · min(ξ, B)    and    w0 ξ + G + (u - w0) · ξ.

The two meet at the level where the budget runs out. Floats estimate that level: a wrong one costs width.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rabound_exact.arithmetic import Number
from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, BoolArray, Doubles, FloatArray, IntArray
from rabound_exact.arithmetic.doubles.sums import ln_add
from rabound_exact.bounds.sums.arrays import run_starts
from rabound_exact.bounds.sums.cells import Cells, cells_of, ln_fraction
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.q_cells import has_q
from rabound_exact.bounds.sums.refinement import Refiner
from rabound_exact.bounds.sums.rules import Rule, Summands
from rabound_exact.bounds.sums.screening import Candidates
from rabound_exact.bounds.sums.solving import Terms

# Rounds end at these distances of t from its largest value, once there are enough terms to pay for them.
_DEPTHS = (2, 8, 32, 128)
_WORTH_ROUNDS = 3000


class Levels(NamedTuple):
    """An error fraction for each pair."""

    errors: IntArray
    out_of: IntArray

    def excess(self, pair: IntArray, errors: IntArray, out_of: IntArray) -> IntArray:
        """The numerator of errors / out_of - level, over the product of the denominators."""
        return errors * self.out_of[pair] - self.errors[pair] * out_of

    def raised(self, cells: Cells, rough_ln_shares: FloatArray) -> "Levels":
        """Raised to where the cells, worst first, add up to their pair's budget."""
        order = np.lexsort((-cells.errors / cells.out_of, cells.pair))
        pair, shares = cells.pair[order], np.exp(np.fmin(rough_ln_shares[order], 1.0))
        starts, spent = run_starts(pair), np.cumsum(shares)
        spent -= np.repeat((spent - shares)[starts], np.diff(starts, append=len(pair)))
        # The margin keeps an exact tie, such as p = ξ = 1, from turning on rounding.
        full = order[spent >= 1 - 1e-10]
        full = full[run_starts(cells.pair[full])]
        full = full[self.excess(cells.pair[full], cells.errors[full], cells.out_of[full]) > 0]
        errors, out_of = self.errors.copy(), self.out_of.copy()
        errors[cells.pair[full]], out_of[cells.pair[full]] = cells.errors[full], cells.out_of[full]
        return Levels(errors, out_of)


def _ln_sums_by_pair(pair: IntArray, logs: Doubles, count: int) -> Doubles:
    sums, starts = Doubles(np.full(count, -np.inf), np.full(count, LN_NOTHING)), run_starts(pair)
    sums[pair[starts]] = DOUBLES.ln_group_sums(logs, starts)
    return sums


class _Fillings:
    """One summand for each pair."""

    def __init__(self, pairs: Pairs, cells: Cells, initial: Levels, levels: Levels) -> None:
        excess = levels.excess(cells.pair, cells.errors, cells.out_of)
        self._pairs, self._cells, self._excess = pairs, cells[excess >= 0], excess[excess >= 0]
        cells, excess, every, ln_xi = self._cells, self._excess, np.arange(len(pairs)), pairs.ln_xi
        self._scale, above = cells.out_of * levels.out_of[cells.pair], excess > 0
        self._rise = initial.excess(every, *levels), levels.out_of * initial.out_of

        ln_gains = (ln_fraction(excess[above], self._scale[above]) + cells.ln_chance[above]).known()
        ln_gain = _ln_sums_by_pair(cells.pair[above], ln_gains, len(pairs))
        self._ln_above = _ln_sums_by_pair(cells.pair[above], cells.ln_chance[above], len(pairs))
        self._ln_reached = ln_add(
            self._ln_above, _ln_sums_by_pair(cells.pair[~above], cells.ln_chance[~above], len(pairs))
        )
        ln_kept = Doubles(np.minimum((ln_xi - self._ln_above).known().lo, 0.0), 0.0)
        ln_spent = Doubles(np.minimum(ln_xi.lo, self._ln_reached.lo), ln_xi.hi)
        ln_rise = DOUBLES.where(self._rise[0] > 0, ln_fraction(*self._rise), Doubles(-np.inf, LN_NOTHING))
        values = pairs.ln_weight + ln_add((ln_gain + ln_kept).known(), (ln_rise + ln_spent).known())
        self._pair = np.flatnonzero((self._rise[0] > 0) | np.isin(every, cells.pair[above]))
        self.ln_values = values.known()[self._pair]
        self.is_final = np.isin(self._pair, cells.pair[cells.by_q])

    def refined(self, refiner: Refiner, index: int, ln_slack: float) -> Number:
        ctx, pair = refiner.ctx, int(self._pair[index])
        own = slice(*np.searchsorted(self._cells.pair, [pair, pair + 1]))
        cells, excess, scale = self._cells[own], self._excess[own], self._scale[own]
        ln_xi, ones, above = self._pairs.ln_xi[pair], np.ones_like(excess), excess > 0
        ln_slack -= self._pairs.ln_weight.hi[pair] + 1

        gain = refiner.weighted(cells[above], excess[above], scale[above], ln_slack)
        if not self._ln_above.hi[pair] <= ln_xi.lo:
            total = refiner.weighted(cells[above], ones[above], ones[above], ln_slack)
            gain = ctx.hull(gain, gain * refiner.xi(pair) / ctx.maximum(total, refiner.xi(pair)))
        if not self._rise[0][pair]:
            return refiner.weight(pair) * gain
        spent = refiner.xi(pair)
        if not ln_xi.hi <= self._ln_reached.lo[pair]:
            spent = ctx.hull(spent, ctx.minimum(spent, refiner.weighted(cells, ones, ones, ln_slack)))
        rise = Fraction(int(self._rise[0][pair]), int(self._rise[1][pair]))
        return refiner.weight(pair) * (gain + ctx.exact(rise) * spent)


@dataclass
class WorstFirst(Rule):
    """A term at or under the level on every side is dropped: the upper end above holds without it."""

    _levels: dict[int, Levels] = field(init=False)

    needs_whole_pairs = True

    def __post_init__(self) -> None:
        self._levels = {side: self._initial(side) for side in self.tables.problem.sides}

    def _initial(self, side: int) -> Levels:
        errors, out_of = self.tables.problem.error_fraction(side, self.pairs.initial)
        return Levels(errors, np.maximum(out_of, 1))

    def summands(self, side: int, cells: Cells) -> Summands:
        levels = self._levels[side].raised(cells, cells.ln_chance.hi - self.pairs.ln_xi.hi[cells.pair])
        return _Fillings(self.pairs, cells, self._initial(side), levels)

    def matters(self, pair: IntArray, t: IntArray, t_prime: IntArray) -> BoolArray:
        errors, found = self.pairs.errors(pair, t, t_prime), np.zeros(len(pair), dtype=bool)
        for side, levels in self._levels.items():
            found |= levels.excess(pair, *self.tables.problem.error_fraction(side, errors)) > 0
        return found

    def rounds(self, candidates: Candidates) -> list[Candidates]:
        if (
            np.count_nonzero(candidates.ln_p_ceiling > self.pairs.ln_xi.hi[candidates.pair] - 1)
            < _WORTH_ROUNDS
        ):
            return [candidates]
        depth = self.pairs.lists.kept[candidates.pair] - candidates.t
        label = np.searchsorted(_DEPTHS, depth, side="right")
        return [candidates[label == each] for each in np.unique(label)]

    def learn(self, terms: Terms) -> None:
        # A q term may lower a chance later, so those terms are not counted on.
        terms = terms[terms.ln_p.lo > self.pairs.ln_xi.hi[terms.pair] - 8]
        terms = terms[~has_q(self.tables, self.pairs.errors(terms.pair, terms.t, terms.t_prime))]
        if not len(terms):
            return
        for side in self._levels:
            cells = cells_of(self.tables.problem, side, self.pairs, terms)
            rough_ln_shares = cells.ln_chance.lo - self.pairs.ln_xi.hi[cells.pair] - 1e-3
            self._levels[side] = self._levels[side].raised(cells, rough_ln_shares)
