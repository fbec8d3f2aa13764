"""One pass over a sum, through every stage."""

import math
from collections.abc import Callable

import numpy as np

from rabound_exact.arithmetic import Context, Enclosure
from rabound_exact.arithmetic.doubles import DOUBLES, IntArray
from rabound_exact.bounds.analyses import PerUser
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.sums.arrays import pieces, rough_ln_sum, rough_ln_widths
from rabound_exact.bounds.sums.cells import cells_of
from rabound_exact.bounds.sums.ledger import DECODING, INITIAL, Ledger
from rabound_exact.bounds.sums.pairs import Pairs, heavy_pairs, still_heavy
from rabound_exact.bounds.sums.per_user import book_users
from rabound_exact.bounds.sums.problem import SumProblem
from rabound_exact.bounds.sums.q_cells import LN_Q_SHARES, with_q_terms
from rabound_exact.bounds.sums.refinement import Refiner, unsettled
from rabound_exact.bounds.sums.rules import InitialErrors, PrintedRule, Rule, Summands
from rabound_exact.bounds.sums.screening import RUN_SIZE, Screen
from rabound_exact.bounds.sums.solving import Terms, solved
from rabound_exact.bounds.sums.tables import Tables
from rabound_exact.bounds.sums.worst_first import WorstFirst

RULES: dict[str, type[Rule]] = {"printed": PrintedRule, "worst-first": WorstFirst}

_PAIRS_IN_BLOCK = 1 << 16
_NOT_NEGATIVE = Enclosure.between(0, math.inf)

# Once it has freed so large a block, glibc keeps the memory of temporary arrays, which saves page faults.
np.empty(30 << 20, dtype=np.uint8)


class _Stopped(Exception):
    """The sums are capped, or the time is up."""


class Pass:
    """With `rough_ln_size`, widths are measured against that size, even where the sum is smaller.

    `collect` is handed the pairs and the terms that were enclosed.
    """

    def __init__(
        self,
        ctx: Context,
        problem: SumProblem,
        effort: Effort,
        digits: int,
        rough_ln_size: float = -math.inf,
        collect: Callable[[Pairs, list[Terms]], None] | None = None,
    ) -> None:
        self._tables, self._problem, self._effort, self._collect = (
            Tables(ctx, problem),
            problem,
            effort,
            collect,
        )
        bases = {side: ctx.enclosure(problem.base(ctx, side)) for side in problem.sides}
        self._ledger = Ledger(bases, digits, problem.declaration.largest_fraction, rough_ln_size)
        self._scout, self._done = rough_ln_size == -math.inf, 0.0

    def run(self) -> Ledger:
        try:
            if isinstance(self._problem.declaration, PerUser):
                book_users(self._tables, self._ledger, self._poll)
            else:
                for block in self._tables.ka_blocks(_PAIRS_IN_BLOCK, scout=self._scout):
                    self._block(block, math.log(len(block) / len(self._tables.active)))
        except _Stopped:
            self._ledger.skip(math.inf)
        return self._ledger

    def _poll(self) -> None:
        if self._ledger.is_capped or self._effort.expired():
            raise _Stopped

    def _block(self, block: IntArray, ln_share: float) -> None:
        tables, ledger = self._tables, self._ledger
        self._poll()
        pairs = heavy_pairs(tables, ledger, block, ln_share)
        refiner = Refiner(tables, pairs, None, self._effort.expired)
        for side in ledger.sides:
            self._book(side, INITIAL, InitialErrors(tables, side, pairs), refiner, ln_share)
        if tables.p_prime is not None:
            # A pair that goes now has its initial errors in the upper end twice, and they are light.
            pairs = pairs if ledger.is_capped else still_heavy(tables, ledger, pairs, ln_share)
            for part in pieces(pairs.lists.longest - pairs.lists.shortest + 1, RUN_SIZE):
                self._decoding_errors(pairs[part], ln_share + math.log((part.stop - part.start) / len(pairs)))

    def _decoding_errors(self, pairs: Pairs, ln_share: float) -> None:
        tables, ledger = self._tables, self._ledger
        found: list[Terms] = []
        rule = RULES[tables.scenario.conventions.sum_rule](tables, pairs)
        if self._collect is not None:
            self._collect(pairs, found)
        for candidates, ln_run in Screen(tables, ledger, pairs).candidates(
            ln_share, rule.matters, self._poll
        ):
            for some in rule.rounds(candidates):
                self._poll()
                some = some[rule.matters(some.pair, some.t, some.t_prime)]
                if not len(some):
                    continue
                terms = solved(tables, pairs, some, ledger.ln_allowance(ln_run)).in_rows()
                rule.learn(terms)
                if rule.needs_whole_pairs or self._collect is not None:
                    found.append(terms)
                if not rule.needs_whole_pairs:
                    self._settle(rule, terms, ln_run)
            self._done += math.exp(ln_run)
            self._effort.report(self._done, 1.0)
        if rule.needs_whole_pairs and found:
            self._settle(rule, Terms.joined(found).in_rows(), ln_share)

    def _ln_allowance(self, side: int, summands: Summands, ln_share: float) -> float:
        ln_own, ln_scale = rough_ln_sum(summands.ln_values.lo), self._ledger.rough_ln_scale(side)
        if np.logaddexp(ln_own, ln_scale) > 1e-3:
            # Surely capped, so no width matters.
            return math.inf
        return self._ledger.ln_tolerance + float(np.logaddexp(ln_own, ln_scale + ln_share))

    def _settle(self, rule: Rule, terms: Terms, ln_share: float) -> None:
        tables, pairs, expired = self._tables, rule.pairs, self._effort.expired
        refiner = Refiner(tables, pairs, terms, expired)
        for side in self._ledger.sides:
            cells = cells_of(self._problem, side, pairs, terms)
            summands = rule.summands(side, cells)
            if self._problem.uses_q:
                ln_allowance = min(self._ln_allowance(side, summands, ln_share), self._ledger.ln_tolerance)
                cells = with_q_terms(tables, side, pairs, terms, cells, ln_allowance, expired)
                summands = rule.summands(side, cells)
                ln_widths = rough_ln_widths(
                    PrintedRule(tables, pairs).summands(side, cells[cells.by_q]).ln_values
                )
                self._ledger.limited_by_q |= rough_ln_sum(ln_widths) > ln_allowance + LN_Q_SHARES
            self._book(side, DECODING, summands, refiner, ln_share)

    def _book(self, side: int, part: str, summands: Summands, refiner: Refiner, ln_share: float) -> None:
        """Book the summands that the double tier has narrow enough, and the engine's values of the rest."""
        ctx, values = self._tables.ctx, summands.ln_values
        ln_allowance = self._ln_allowance(side, summands, ln_share)
        redo = unsettled(ctx, values, ln_allowance) & ~summands.is_final
        ln_each = ln_allowance - math.log(max(1, int(redo.sum())))
        for index in np.flatnonzero(redo).tolist():
            if self._effort.expired():
                redo[index:] = False
                break
            value = ctx.enclosure(summands.refined(refiner, index, ln_each)).intersection(_NOT_NEGATIVE)
            if not value.has_digits(6):
                value = value.intersection(*DOUBLES.exp_enclosures(values[index]))
            self._ledger.add(side, part, value)
        if not redo.all():
            self._ledger.add(side, part, *DOUBLES.exp_enclosures(DOUBLES.ln_sum(values[~redo])))
