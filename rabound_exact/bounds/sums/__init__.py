"""The sums of Theorem 1 and Proposition 2. docs/method.md explains the stages.

A *pair* is (Ka, Ka'), a *row* adds t, a *term* adds t'. A *cell* is one summand: a row's for MD, a term's
for FA. Each stage settles what it can and books a proved bound for whatever it skips.
"""

from rabound_exact.bounds.sums.driver import enclose_sums
from rabound_exact.bounds.sums.ledger import Total
from rabound_exact.bounds.sums.problem import FA, MD, SumProblem

__all__ = ["FA", "MD", "SumProblem", "Total", "enclose_sums"]
