"""How a pair's cells share its budget ξ: what every rule offers, and the printed rule."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from rabound_exact.arithmetic import Number
from rabound_exact.arithmetic.doubles import DOUBLES, BoolArray, Doubles, IntArray
from rabound_exact.bounds.sums.cells import Cells, ln_fraction
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.refinement import Refiner
from rabound_exact.bounds.sums.screening import Candidates
from rabound_exact.bounds.sums.solving import Terms
from rabound_exact.bounds.sums.tables import Tables


class Summands(Protocol):
    """Parts of a sum, enclosed in the double tier, each of which the engine can redo."""

    @property
    def ln_values(self) -> Doubles: ...

    @property
    def is_final(self) -> BoolArray:
        """Where a q term sets the width, so that the engine would gain nothing."""

    def refined(self, refiner: Refiner, index: int, ln_slack: float) -> Number: ...


class InitialErrors:
    """The event t = t' = 0 has p = 1, so under any rule it adds its error fraction times ξ."""

    def __init__(self, tables: Tables, side: int, pairs: Pairs) -> None:
        errors, out_of = tables.problem.error_fraction(side, pairs.initial)
        self._pair = np.flatnonzero(errors > 0)
        self._errors, self._out_of, erring = errors[self._pair], out_of[self._pair], pairs[self._pair]
        self.ln_values = (erring.ln_weight + ln_fraction(self._errors, self._out_of) + erring.ln_xi).known()
        self.is_final = np.zeros(len(erring), dtype=bool)

    def refined(self, refiner: Refiner, index: int, ln_slack: float) -> Number:
        pair, fraction = int(self._pair[index]), Fraction(int(self._errors[index]), int(self._out_of[index]))
        return refiner.weight(pair) * refiner.ctx.exact(fraction) * refiner.xi(pair)


@dataclass
class Rule(ABC):
    """A rule at work on some pairs. What it adds, beyond their initial errors, grows with every p and ξ."""

    tables: Tables
    pairs: Pairs

    # If so, `summands` needs all of a pair's cells at once. If not, whole rows will do.
    needs_whole_pairs = False

    @abstractmethod
    def summands(self, side: int, cells: Cells) -> Summands: ...

    def matters(self, pair: IntArray, t: IntArray, t_prime: IntArray) -> BoolArray:
        """Which terms `summands` must be given."""
        return np.ones(len(pair), dtype=bool)

    def rounds(self, candidates: Candidates) -> list[Candidates]:
        """The order in which to enclose terms, for a rule that can `learn` to do without some."""
        return [candidates]

    def learn(self, terms: Terms) -> None:
        return None


class _Minima:
    def __init__(self, pairs: Pairs, cells: Cells) -> None:
        self._cells, self._ln_xi = cells, pairs.ln_xi[cells.pair]
        self._ln_weight = pairs.ln_weight[cells.pair] + ln_fraction(cells.errors, cells.out_of)
        self.ln_values = (self._ln_weight + DOUBLES.minimum(cells.ln_chance, self._ln_xi)).known()
        self.is_final = cells.by_q

    def refined(self, refiner: Refiner, index: int, ln_slack: float) -> Number:
        cells, ctx, pair = self._cells, refiner.ctx, int(self._cells.pair[index])
        if self._ln_xi.hi[index] <= cells.ln_chance.lo[index]:
            least = refiner.xi(pair)
        else:
            least = refiner.chance(cells, index, ln_slack - self._ln_weight.hi[index])
            if not cells.ln_chance.hi[index] <= self._ln_xi.lo[index]:
                least = ctx.minimum(least, refiner.xi(pair))
        return (
            refiner.weight(pair)
            * ctx.exact(Fraction(int(cells.errors[index]), int(cells.out_of[index])))
            * least
        )


class PrintedRule(Rule):
    """Each cell gets min(p, q, ξ)."""

    def summands(self, side: int, cells: Cells) -> Summands:
        return _Minima(self.pairs, cells)
