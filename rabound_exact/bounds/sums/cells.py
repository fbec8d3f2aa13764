"""The events of one side: for MD a row of terms, for FA a single term."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, BoolArray, Doubles, IntArray
from rabound_exact.bounds.analyses import MD
from rabound_exact.bounds.sums.arrays import run_starts
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.problem import SumProblem
from rabound_exact.bounds.sums.solving import Terms


@dataclass(frozen=True)
class Cells:
    """Events with the error fraction errors / out_of. The terms first..stop - 1 add up to a cell's p."""

    pair: IntArray
    first: IntArray
    stop: IntArray
    errors: IntArray
    out_of: IntArray
    # ln p, or ln min(p, q).
    ln_chance: Doubles
    # Where q may be the minimum, so that a sharper p would not narrow the cell.
    by_q: BoolArray

    def __len__(self) -> int:
        return len(self.pair)

    def __getitem__(self, index: Any) -> "Cells":
        return Cells(*(field[index] for field in vars(self).values()))


def ln_fraction(errors: IntArray, out_of: IntArray) -> Doubles:
    # Cells far outnumber the counts, so the logarithms are looked up where the table is the smaller.
    top = int(max(errors.max(initial=0), out_of.max(initial=0)))
    if top > len(errors):
        return DOUBLES.log(DOUBLES.exact(errors) / DOUBLES.exact(out_of))
    logs = DOUBLES.log(DOUBLES.exact(np.arange(top + 1)))
    return logs[errors] - logs[out_of]


def cells_of(problem: SumProblem, side: int, pairs: Pairs, terms: Terms) -> Cells:
    """`terms` must be in rows."""
    first = run_starts(terms.pair, terms.t) if side == MD else np.arange(len(terms))
    stop, pair = np.append(first[1:], len(terms))[: len(first)], terms.pair[first]
    errors, out_of = problem.error_fraction(side, pairs.errors(pair, terms.t[first], terms.t_prime[first]))
    ln_p = DOUBLES.ln_group_sums(terms.ln_p, first)
    # Leaving out the cells with no errors also leaves out Ka = 0 for MD, and the empty list for FA.
    return Cells(pair, first, stop, errors, out_of, ln_p, np.zeros(len(first), dtype=bool))[errors > 0]
