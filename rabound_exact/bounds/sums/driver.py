"""Passes over a sum, until it has its digits or the budget ends."""

import math
from dataclasses import replace
from functools import reduce

from rabound_exact.arithmetic import bits_for, working
from rabound_exact.arithmetic.doubles import quiet
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.sums.ledger import Total
from rabound_exact.bounds.sums.passes import Pass
from rabound_exact.bounds.sums.problem import SumProblem

_RETRIES = 3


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
    coarse = [digits for digits in (1, 6, 30, 150) if digits < effort.digits and effort.deadline.is_set]
    plan = [(digits, bits_for(digits)) for digits in coarse]
    plan += [(effort.digits + retry, bits_for(effort.digits) << retry) for retry in range(_RETRIES + 1)]
    totals: dict[int, Total] = {}
    for digits, bits in plan:
        with quiet(), working(effort.engine, max(bits, 96)) as ctx:
            ledger = Pass(ctx, problem.to_sum(), effort, digits).run()
        for side in problem.sides:
            totals[side] = ledger.total(side).intersection(totals.get(side) or ledger.total(side))
        met = all(effort.is_met_by(total.enclosure) for total in totals.values())
        if met or effort.expired() or (ledger.limited_by_q and digits >= effort.digits):
            break
    effort.report(1.0, 1.0)
    return totals
