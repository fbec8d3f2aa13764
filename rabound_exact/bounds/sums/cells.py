"""Third stage: form the summands, settle those that the double tier has narrow enough, refine the rest."""

import math
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, BoolArray, Doubles, FloatArray, IntArray
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.sums.ledger import DECODING, INITIAL, Ledger, lightest, rough_ln_sum
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.problem import MD, SumProblem, Tables
from rabound_exact.bounds.sums.refinement import Refiner
from rabound_exact.bounds.sums.rows import Terms, distinct


@dataclass(frozen=True)
class Cells:
    """Summands weight · errors / out_of · min(p, q, ξ), where p adds up the terms first..stop - 1."""

    first: IntArray
    stop: IntArray
    errors: IntArray
    out_of: IntArray
    is_initial: BoolArray
    ln_p: Doubles
    ln_count: Doubles


def _cells(problem: SumProblem, side: int, pairs: Pairs, terms: Terms, *, with_counts: bool) -> Cells:
    if side == MD:
        first, stop = terms.starts, np.append(terms.starts[1:], len(terms.t))
        ln_p, is_initial = DOUBLES.ln_group_sums(terms.ln_p, first), terms.t[first] == 0
        ln_count = DOUBLES.ln_group_sums(terms.ln_count, first) if with_counts else terms.ln_count[first]
    else:
        first = np.arange(len(terms.t))
        stop, ln_p, ln_count = first + 1, terms.ln_p, terms.ln_count
        is_initial = terms.t + terms.t_prime == 0
    lists = pairs.lists[terms.pair[first]]
    errors, out_of = problem.error_fraction(side, lists, terms.t[first], terms.t_prime[first])
    # Leaving out the cells with no errors also leaves out Ka = 0 for MD, and the empty list for FA.
    erring = errors > 0
    counts = first[erring], stop[erring], errors[erring], out_of[erring]
    return Cells(*counts, is_initial[erring], ln_p[erring], ln_count[erring])


def _ln_widths(logs: Doubles) -> FloatArray:
    return logs.hi + np.log(-np.expm1(logs.lo - logs.hi))


class Settler:
    """Books the cells of one run of rows."""

    def __init__(self, tables: Tables, ledger: Ledger, effort: Effort, pairs: Pairs, terms: Terms) -> None:
        self.tables, self.ledger, self.effort, self.pairs, self.terms = tables, ledger, effort, pairs, terms
        self.refiner = Refiner(tables, pairs, terms)
        self.uses_q = tables.p_prime is not None and tables.scenario.conventions.dt != "none"

    def settle(self, side: int, ln_share: float) -> None:
        tables, ledger = self.tables, self.ledger
        cells = _cells(tables.problem, side, self.pairs, self.terms, with_counts=self.uses_q)
        if not len(cells.first):
            return
        pair = self.terms.pair[cells.first]
        ln_weight = self.pairs.ln_weight[pair] + DOUBLES.log(
            DOUBLES.exact(cells.errors) / DOUBLES.exact(cells.out_of)
        )
        ln_factor = tables.ln_union_factor(self.pairs.lists)[pair] if tables.has_union_factor else None
        ln_p = cells.ln_p if ln_factor is None else (cells.ln_p + ln_factor).known()
        ln_least = DOUBLES.minimum(ln_p, self.pairs.ln_xi[pair])
        values = (ln_weight + ln_least).known()

        ln_scale = max(ledger.ln_scale(side), self.pairs.ln_scale)
        ln_allowance = ledger.ln_tolerance + np.logaddexp(rough_ln_sum(values.lo), ln_scale + ln_share)
        unsettled = ~lightest(values.hi if tables.ctx.is_reference else _ln_widths(values), ln_allowance)
        if self.uses_q:
            ln_q = self._ln_q(cells, ln_least, ln_factor, values, ln_allowance)
            # Where q may be the minimum, a sharper p or ξ would not narrow the cell.
            q_counts = ln_q.lo < ln_least.hi
            unsettled &= ~q_counts
            values = (ln_weight + DOUBLES.minimum(ln_least, ln_q)).known()
            ledger.limited_by_q |= rough_ln_sum(_ln_widths(values[q_counts])) > ln_allowance

        ln_each = ln_allowance - math.log(max(1, int(unsettled.sum())))
        for index in np.flatnonzero(unsettled).tolist():
            if self.effort.expired():
                unsettled[index:] = False
                break
            fraction = int(cells.errors[index]), int(cells.out_of[index])
            members = range(cells.first[index], cells.stop[index])
            value = self.refiner.cell(members, fraction, ln_p[index], ln_each - ln_weight.hi[index])
            if not value.has_digits(6):
                value = value.intersection(*DOUBLES.exp_enclosures(values[index]))
            ledger.add(side, INITIAL if cells.is_initial[index] else DECODING, value)
        for part, members_of_part in (INITIAL, cells.is_initial), (DECODING, ~cells.is_initial):
            if (settled := members_of_part & ~unsettled).any():
                ledger.add(side, part, *DOUBLES.exp_enclosures(DOUBLES.ln_sum(values[settled])))

    def _ln_q(
        self, cells: Cells, ln_least: Doubles, ln_factor: Doubles | None, values: Doubles, ln_allowance: float
    ) -> Doubles:
        """Enclose each cell's q term: infinite where the conventions leave it out, unknown in light cells."""
        from rabound_exact.bounds.dt import ln_q

        conventions, p_prime = self.tables.scenario.conventions, self.tables.p_prime
        assert p_prime is not None
        t, lists = self.terms.t[cells.first], self.pairs.lists[self.terms.pair[cells.first]]
        applies = (t == 1) | (conventions.dt == "all")
        if conventions.dt_max_ka is not None:
            applies &= lists.ka <= conventions.dt_max_ka
        result = Doubles(np.where(applies, -np.inf, np.inf), np.full(len(t), np.inf))
        wanted = np.flatnonzero(applies)
        wanted = wanted[~lightest(values.hi[wanted], ln_allowance)]
        if not len(wanted):
            return result

        # Width shared out by the root of the weight costs least when effort grows as width falls.
        ln_sizes = values.hi[wanted]
        rtol = np.minimum(np.exp(ln_allowance - rough_ln_sum(ln_sizes / 2) - ln_sizes / 2), 1.0)
        ceiling = ln_least.hi[wanted] - (0 if ln_factor is None else ln_factor.lo[wanted])
        counts = lists.kept[wanted], lists.initial_md[wanted], lists.initial_fa[wanted], t[wanted]
        ln_count = cells.ln_count[wanted]
        ranks = (np.unique(end, return_inverse=True)[1] for end in (ln_count.lo, ln_count.hi))
        unique, copy_of = distinct(*counts, *ranks)
        highest, tightest = np.full(len(unique), -np.inf), np.ones(len(unique))
        np.maximum.at(highest, copy_of, ceiling)
        np.minimum.at(tightest, copy_of, rtol)
        kept, d, d_prime, t = (count[unique] for count in counts)
        n, expired = self.tables.scenario.n, self.effort.expired
        found = ln_q(n, p_prime, kept, d, d_prime, t, ln_count[unique], highest, tightest, expired)[copy_of]
        result[wanted] = (found if ln_factor is None else found + ln_factor[wanted]).known()
        return result
