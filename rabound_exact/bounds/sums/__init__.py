"""The sums over error events, for any analysis and either rule. See docs/mathematics/method.md.

A *pair* is (Ka, Ka'), a *row* adds t, a *term* adds t'. A *cell* is one event: a row for MD, a term for FA.
Each stage settles what it can and books a proved bound for whatever it skips. A name with `rough` in it is an
estimate: it steers the work and reaches no endpoint.
"""

from rabound_exact.bounds.analyses import FA, MD
from rabound_exact.bounds.sums.driver import enclose_sums
from rabound_exact.bounds.sums.ledger import Total
from rabound_exact.bounds.sums.problem import SumProblem

__all__ = ["FA", "MD", "SumProblem", "Total", "enclose_sums"]
