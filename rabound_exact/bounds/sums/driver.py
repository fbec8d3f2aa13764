"""Passes over a sum, until it has its digits or the budget ends."""

import math
from dataclasses import replace
from functools import reduce

from rabound_exact.arithmetic import Context, bits_for, working
from rabound_exact.arithmetic.doubles import quiet
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.sums.cells import Settler
from rabound_exact.bounds.sums.ledger import Ledger, Total
from rabound_exact.bounds.sums.pairs import blocks, heavy_pairs
from rabound_exact.bounds.sums.problem import SumProblem, Tables
from rabound_exact.bounds.sums.rows import heavy_terms

# This, not the size of the sum, sets the memory in use.
_TERMS_PER_RUN = 1 << 17
_RETRIES = 3


def _one_pass(ctx: Context, problem: SumProblem, effort: Effort, digits: int) -> Ledger:
    tables = Tables(ctx, problem)
    ledger = Ledger({side: ctx.enclosure(problem.base(ctx, side)) for side in problem.sides}, digits)
    done = 0.0
    for block in blocks(tables):
        if ledger.is_capped or effort.expired():
            ledger.skip(math.inf)
            return ledger
        share = len(block) / len(tables.active)
        pairs = heavy_pairs(tables, ledger, block, math.log(share))
        rows, run = int(pairs.rows.sum()), max(1, _TERMS_PER_RUN // pairs.most_terms_in_a_row)
        for first in range(0, rows, run):
            if ledger.is_capped or effort.expired():
                ledger.skip(math.inf)
                return ledger
            numbers = range(first, min(first + run, rows))
            ln_share = math.log(share * len(numbers) / rows)
            ln_scale = max(pairs.ln_scale, min(map(ledger.ln_scale, ledger.sides)))
            terms = heavy_terms(tables, ledger, pairs, numbers, ln_scale + ledger.ln_tolerance + ln_share)
            settler = Settler(tables, ledger, effort, pairs, terms)
            for side in ledger.sides if len(terms.t) else ():
                settler.settle(side, ln_share)
            effort.report(done + share * numbers.stop / rows, 1.0)
        done += share
    return ledger


def _in_processes(problem: SumProblem, effort: Effort) -> dict[int, Total]:
    from rabound_exact.parallel import executor_for

    # Every share measures its width against a total that includes p0, so each must be narrower.
    each = Effort(effort.digits + math.ceil(math.log10(effort.jobs)), effort.engine, effort.deadline)
    shares = [replace(problem, residue=(index, effort.jobs)) for index in range(effort.jobs)]
    found = []
    with executor_for(effort.jobs, None) as executor:
        assert executor is not None
        for future in [executor.submit(enclose_sums, share, each) for share in shares]:
            found.append(future.result())
            effort.report(len(found), len(shares))
    return {side: reduce(Total.joined, (totals[side] for totals in found)) for side in problem.sides}


def enclose_sums(problem: SumProblem, effort: Effort) -> dict[int, Total]:
    """Enclose the problem's sums, by side."""
    if effort.jobs > 1:
        return _in_processes(problem, effort)
    # Under a deadline, coarse passes come first, so that there is something to return.
    coarse = [digits for digits in (1, 6, 30, 150) if digits < effort.digits and effort.deadline is not None]
    plan = [(digits, bits_for(digits)) for digits in coarse]
    plan += [(effort.digits + retry, bits_for(effort.digits) << retry) for retry in range(_RETRIES + 1)]
    totals: dict[int, Total] = {}
    for digits, bits in plan:
        with quiet(), working(effort.engine, max(bits, 96)) as ctx:
            ledger = _one_pass(ctx, problem, effort, digits)
        for side in problem.sides:
            totals[side] = ledger.total(side).intersection(totals.get(side) or ledger.total(side))
        met = all(effort.is_met_by(total.enclosure) for total in totals.values())
        if met or effort.expired() or (ledger.limited_by_q and digits >= effort.digits):
            break
    effort.report(1.0, 1.0)
    return totals
