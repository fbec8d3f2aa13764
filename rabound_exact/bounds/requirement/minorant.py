"""Lower bounds on a sum over stretches of P', from the cells that were heavy at one P' nearby.

No cell is negative, so any choice of cells gives a lower bound, and a stale choice only a weaker one.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import (
    DOUBLES,
    LN_NOTHING,
    BoolArray,
    Doubles,
    FloatArray,
    IntArray,
    quiet,
)
from rabound_exact.arithmetic.doubles.sums import ln_sum_below
from rabound_exact.bounds.analyses import Analysis, PerUser
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.estimation import NO_POWER, Powers
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.sums.arrays import lightest, shared_tolerances
from rabound_exact.bounds.sums.cells import cells_of
from rabound_exact.bounds.sums.pairs import Pairs, ln_budgets
from rabound_exact.bounds.sums.passes import RULES, Pass
from rabound_exact.bounds.sums.per_user import ln_least_sums
from rabound_exact.bounds.sums.problem import SumProblem
from rabound_exact.bounds.sums.q_cells import with_q_terms
from rabound_exact.bounds.sums.rules import InitialErrors
from rabound_exact.bounds.sums.solving import Terms, enclose_terms
from rabound_exact.bounds.sums.tables import Tables, as_doubles
from rabound_exact.bounds.term_arrays import pick

_BITS = 96
# The terms are what a stretch costs, and their sizes leave out the error fractions, so they may spare more.
_LN_TERMS_SHARE = math.log(8)


class LowerBounds:
    """Lower bounds on logarithms. They enclose nothing, and so have no `hi`."""

    def __init__(self, logs: Doubles) -> None:
        self.lo: FloatArray = np.fmax(logs.lo, LN_NOTHING)

    def in_place_of_the_values(self) -> Doubles:
        """For a formula that grows with them. Of its result too, only `LowerBounds` may be kept."""
        return DOUBLES.exact(self.lo)


def _rough_sizes(pairs: Pairs, pair: IntArray, ln_p: Doubles) -> tuple[FloatArray, BoolArray]:
    """ln of what each term may add, and whether ξ caps it."""
    ln_xi = pairs.ln_xi.hi[pair]
    return pairs.ln_weight.hi[pair] + np.minimum(ln_p.hi, ln_xi), ln_p.lo > ln_xi + 0.1


class _Remembered:
    """Terms with lower ends that hold at or under the P' where each was last worked out."""

    def __init__(self, analysis: Analysis, pairs: Pairs, terms: Terms, p_prime: Doubles) -> None:
        self.terms, self._errors = terms, pairs.errors(terms.pair, terms.t, terms.t_prime)
        self._falls = analysis.falls_with_power(self._errors)
        self._valid_to = np.full(len(terms), p_prime.hi)
        self._rough_ln_sizes, self._is_capped = _rough_sizes(pairs, terms.pair, terms.ln_p)

    def at(self, tables: Tables, pairs: Pairs, ln_allowance: float, *, to_zero: bool) -> Terms:
        """The terms with lower ends at the tables' P', but for the lightest."""
        usable = self._falls | (not to_zero)
        if len(redo := np.flatnonzero(usable & self._to_redo(tables, ln_allowance))):
            self._redo(tables, pairs, redo, ln_allowance)
        terms = self.terms[np.flatnonzero(usable & ~lightest(self._rough_ln_sizes, ln_allowance))]
        return replace(terms, ln_p=LowerBounds(terms.ln_p).in_place_of_the_values())

    def _to_redo(self, tables: Tables, ln_allowance: float) -> BoolArray:
        """The terms whose lower ends do not hold here, and those for which new ones would pay."""
        assert tables.p_prime is not None
        redo: BoolArray = ~(self._falls & (tables.p_prime.hi <= self._valid_to))
        # A term that is over ξ has nothing to gain. Otherwise ln p moves by a few √n for each unit of ln P'.
        stale = np.flatnonzero(~redo & ~self._is_capped)
        rise = np.minimum(3 * np.sqrt(tables.n.lo) * np.log(self._valid_to[stale] / tables.p_prime.hi), 50)
        redo[stale] = ~lightest(self._rough_ln_sizes[stale] + np.log(np.expm1(rise)), ln_allowance)
        return redo

    def _redo(self, tables: Tables, pairs: Pairs, redo: IntArray, ln_allowance: float) -> None:
        assert tables.p_prime is not None
        terms, rtol = self.terms, shared_tolerances(self._rough_ln_sizes[redo], ln_allowance)
        ln_p, points = enclose_terms(tables, self._errors.pick(redo), pick(terms.points, redo), rtol)
        terms.ln_p[redo], self._valid_to[redo] = ln_p, tables.p_prime.hi
        for whole, part in zip(terms.points, points, strict=True):
            whole[redo] = part
        self._rough_ln_sizes[redo], self._is_capped[redo] = _rough_sizes(pairs, terms.pair[redo], ln_p)


class _Part(NamedTuple):
    pairs: Pairs
    terms: _Remembered | None


def _trimmed(
    analysis: Analysis, pairs: Pairs, found: list[Terms], p_prime: Doubles, ln_allowance: float
) -> _Part:
    stays = ~lightest(pairs.ln_weight.hi + pairs.ln_xi.hi, ln_allowance)
    if not found:
        return _Part(pairs[stays], None)
    terms = Terms.joined(found).in_rows()
    terms = terms[~lightest(_rough_sizes(pairs, terms.pair, terms.ln_p)[0], ln_allowance + _LN_TERMS_SHARE)]
    # Under the printed rule a light pair's many cells may each take all of its ξ.
    stays[terms.pair] = True
    pairs, terms = pairs[stays], replace(terms, pair=(np.cumsum(stays) - 1)[terms.pair])
    return _Part(pairs, _Remembered(analysis, pairs, terms, p_prime))


class Minorant:
    """The cells that make up all but 10^-digits of exp(rough_ln_size) at P' = `p_prime`."""

    def __init__(
        self, problem: SumProblem, p_prime: Level, digits: int, rough_ln_size: float, effort: Effort
    ) -> None:
        self.problem, self.p_prime = replace(problem, p_prime=p_prime, headroom=None), p_prime
        self.digits, self._expired = digits, effort.expired
        self._ln_allowance = rough_ln_size - digits * math.log(10) - math.log(8)
        # The q terms reach few digits, at any price.
        self._ln_q_width = rough_ln_size - math.log(2e4)
        collected: list[tuple[Pairs, list[Terms]]] = []
        with quiet(), working("arb", _BITS) as ctx:
            # The cells are the same without the q terms, which cost most.
            plain, quiet_effort = self.problem.without_q(), replace(effort, progress=None)
            # A pass keeps far inside its digits, and what it adds to the upper end does not matter here.
            Pass(
                ctx, plain, quiet_effort, digits - 1, rough_ln_size, lambda *found: collected.append(found)
            ).run()
            made_at = as_doubles(ctx, p_prime)
            ln_allowance = self._ln_allowance - math.log(max(len(collected), 1))
            self._parts = [_trimmed(problem.analysis, *each, made_at, ln_allowance) for each in collected]

    def ln_cells(
        self,
        p_prime: Level,
        ratio: Fraction = Fraction(1),
        ln_slack: float = -math.inf,
        only: int | None = None,
    ) -> list[float]:
        """For each side, a proved lower bound on ln of the sum without p0, from ratio · P' up to P'.

        It may fall short by about exp(ln_slack) more than its digits allow. With `only`, the other side's
        bound is nothing.
        """
        found = {side: [np.array([LN_NOTHING])] for side in self.problem.sides}
        with quiet(), working("arb", _BITS) as ctx:
            tables = Tables(ctx, replace(self.problem, p_prime=p_prime))
            assert tables.p_prime is not None
            if isinstance(self.problem.declaration, PerUser):
                return ln_least_sums(tables, ratio, self.digits, max(self._ln_allowance, ln_slack))
            powers: Powers = (tables.p_prime,)
            if ratio < 1:
                powers = as_doubles(ctx, p_prime / Level(1 / ratio)) if ratio else NO_POWER, tables.p_prime
            if 0 < ratio < 1:
                tables.analysis = tables.analysis.down_to(ratio)
            ln_allowance = max(self._ln_allowance, ln_slack) - math.log(max(len(self._parts), 1))
            sides = self.problem.sides if only is None else (only,)
            for part in self._parts:
                for side, logs in self._summands(tables, part, sides, powers, ln_allowance):
                    found[side].append(logs.lo)
            return [ln_sum_below(np.concatenate(logs)) for logs in found.values()]

    def _summands(
        self, tables: Tables, part: _Part, sides: tuple[int, ...], powers: Powers, ln_allowance: float
    ) -> Iterator[tuple[int, LowerBounds]]:
        """They grow with every p and ξ, so lower bounds go in."""
        if not len(pairs := part.pairs):
            return
        ln_sizes = pairs.ln_weight.hi + pairs.ln_xi.hi + np.log1p(pairs.lists.ka)
        rtol = np.clip(shared_tolerances(ln_sizes, ln_allowance), 10.0**-self.digits, 1e-2)
        ln_xi = LowerBounds(ln_budgets(tables, powers, pairs.lists.ka, pairs.ka_est, rtol))
        pairs = replace(pairs, ln_xi=ln_xi.in_place_of_the_values())
        for side in sides:
            yield side, LowerBounds(InitialErrors(tables, side, pairs).ln_values)
        terms = part.terms and part.terms.at(tables, pairs, ln_allowance, to_zero=powers[0] is NO_POWER)
        if not terms:
            return
        rule = RULES[tables.scenario.conventions.sum_rule](tables, pairs)
        lowest, ln_q_width = powers[0] if len(powers) > 1 else None, max(ln_allowance, self._ln_q_width)
        for side in sides:
            cells = cells_of(self.problem, side, pairs, terms)
            if self.problem.uses_q:
                cells = with_q_terms(tables, side, pairs, terms, cells, ln_q_width, self._expired, lowest)
                cells = replace(cells, ln_chance=LowerBounds(cells.ln_chance).in_place_of_the_values())
            yield side, LowerBounds(rule.summands(side, cells).ln_values)
