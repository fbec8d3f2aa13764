"""Last stage: the heaviest summands in the engine's own precision, each term as accurate as it must be."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import Context, Number
from rabound_exact.arithmetic.doubles import DOUBLES, BoolArray, Doubles, IntArray
from rabound_exact.bounds.estimation import xi
from rabound_exact.bounds.exponents import enclose_exponent, ln_sets, probability
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.model.term import Term
from rabound_exact.bounds.search.maximisers import Point
from rabound_exact.bounds.sums.arrays import lightest, rough_ln_widths
from rabound_exact.bounds.sums.cells import Cells, ln_fraction
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.solving import Terms
from rabound_exact.bounds.sums.tables import Tables


def unsettled(ctx: Context, logs: Doubles, ln_allowance: float) -> BoolArray:
    """Which summands the engine must redo. The reference engine takes only negligible ones from doubles."""
    return ~lightest(logs.hi if ctx.is_reference else rough_ln_widths(logs), ln_allowance)


class Refiner:
    """A slack is the absolute width that the answer may have."""

    def __init__(
        self, tables: Tables, pairs: Pairs, terms: Terms | None, expired: Callable[[], bool]
    ) -> None:
        self.tables, self.ctx, self._pairs, self._terms = tables, tables.ctx, pairs, terms
        self._expired = expired
        self._xi: dict[int, Number] = {}
        self._p: dict[tuple[int, ...], tuple[int, Number]] = {}

    def weight(self, pair: int) -> Number:
        return self.tables.weight(int(self._pairs.lists.ka[pair]))

    def xi(self, pair: int) -> Number:
        if not self.tables.problem.estimates_ka:
            return self.ctx.exact(1)
        if pair not in self._xi:
            counts = int(self._pairs.lists.ka[pair]), int(self._pairs.ka_est[pair])
            self._xi[pair] = xi(self.ctx, self.tables.estimation, *counts)
        return self._xi[pair]

    def chance(self, cells: Cells, index: int, ln_slack: float) -> Number:
        """One cell's p, or min(p, q)."""
        assert self._terms is not None
        first, stop = int(cells.first[index]), int(cells.stop[index])
        if cells.by_q[index]:
            return self._from_doubles(cells.ln_chance[index])
        if stop - first == 1:
            return self._term(first, ln_slack)
        return self._sum(
            self._terms.ln_p[first:stop], lambda at, slack: self._term(first + at, slack), ln_slack
        )

    def weighted(self, cells: Cells, numerators: IntArray, denominators: IntArray, ln_slack: float) -> Number:
        """Σ numerator / denominator · chance, over these cells."""
        ln_factors = ln_fraction(numerators, denominators)

        def summand(at: int, ln_each: float) -> Number:
            factor = self.ctx.exact(Fraction(int(numerators[at]), int(denominators[at])))
            return factor * self.chance(cells, at, ln_each - ln_factors.hi[at])

        return self._sum((ln_factors + cells.ln_chance).known(), summand, ln_slack)

    def _from_doubles(self, logs: Doubles) -> Number:
        ctx, lower, upper = self.ctx, float(logs.lo), max(float(logs.hi), -(2.0**48))
        return ctx.hull(
            ctx.exp(ctx.exact(lower)) if lower > -(2.0**48) else ctx.exact(0), ctx.exp(ctx.exact(upper))
        )

    def _sum(self, logs: Doubles, refined: Callable[[int, float], Number], ln_slack: float) -> Number:
        redo = unsettled(self.ctx, logs, ln_slack - math.log(2))
        ln_each, total = ln_slack - math.log(2 * max(1, int(redo.sum()))), self.ctx.exact(0)
        for at in np.flatnonzero(redo).tolist():
            if self._expired():
                redo[at:] = False
                break
            total += refined(at, ln_each)
        return total if redo.all() else total + self._from_doubles(DOUBLES.ln_sum(logs[~redo]))

    def _term(self, index: int, ln_slack: float) -> Number:
        ctx, terms, tables = self.ctx, self._terms, self.tables
        assert terms is not None and tables.problem.p_prime is not None
        upper = float(terms.ln_p.hi[index])
        if upper <= ln_slack:
            return self._from_doubles(terms.ln_p[index])
        digits = math.ceil(min((upper - ln_slack) / math.log(10), ctx.bits * 0.3 - 6))
        errors = Errors(
            *map(int, self._pairs.errors(terms.pair[index], terms.t[index], terms.t_prime[index]))
        )
        scenario, key = tables.scenario, (*tables.analysis.ways(errors), *tables.analysis.shape(errors))
        if key not in self._p or self._p[key][0] < digits:
            term = Term(scenario.k, scenario.n, tables.problem.p_prime, errors, scenario.conventions)
            proposal = Point(*(float(coordinate[index]) for coordinate in terms.points))
            # One digit to spare, so that the other sum can use the term as it is.
            exponent = enclose_exponent(ctx, term, digits + 1, proposal)
            self._p[key] = digits + 1, probability(ctx, term, exponent.enclosure)
        repeats = tables.analysis.repeats(errors)
        if repeats is None:
            return self._p[key][1]
        return self._p[key][1] * ctx.exp(ctx.sum(ln_sets(ctx, scenario.k, repeats)))
