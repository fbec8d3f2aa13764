"""Lower bounds on a sum over stretches of P', from the cells that were heavy at one P' nearby.

No cell is negative, so any choice of cells gives a lower bound, and a stale choice only a weaker one.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, Doubles, FloatArray, quiet
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.estimation import NO_POWER, Powers
from rabound_exact.bounds.sums.arrays import lightest
from rabound_exact.bounds.sums.cells import cells_of
from rabound_exact.bounds.sums.pairs import Pairs, ln_budgets
from rabound_exact.bounds.sums.passes import RULES, Pass
from rabound_exact.bounds.sums.problem import SumProblem
from rabound_exact.bounds.sums.q_cells import with_q_terms
from rabound_exact.bounds.sums.rules import InitialErrors
from rabound_exact.bounds.sums.tables import Tables, as_doubles
from rabound_exact.bounds.sums.terms import Terms, enclose_terms, shared_tolerances
from rabound_exact.model.power import Level

_BITS = 96


def _lower_ends(logs: Doubles) -> Doubles:
    return DOUBLES.exact(np.fmax(logs.lo, LN_NOTHING))


@dataclass
class _Part:
    pairs: Pairs
    terms: Terms | None


class Minorant:
    """The cells that make up all but 10^-digits of exp(rough_ln_size) at P' = `p_prime`."""

    def __init__(
        self, problem: SumProblem, p_prime: Level, digits: int, rough_ln_size: float, effort: Effort
    ) -> None:
        self.problem, self.p_prime = replace(problem, p_prime=p_prime, headroom=None), p_prime
        self.digits, self._expired = digits, effort.expired
        self._ln_allowance = rough_ln_size - digits * math.log(10) - math.log(8)
        collected: list[tuple[Pairs, list[Terms]]] = []
        with quiet(), working("arb", _BITS) as ctx:
            # The cells are the same without the q terms, which cost most.
            conventions = replace(problem.scenario.conventions, dt="none")
            plain = replace(self.problem, scenario=replace(problem.scenario, conventions=conventions))
            quiet_effort = replace(effort, progress=None)
            Pass(
                ctx, plain, quiet_effort, digits, rough_ln_size, lambda *found: collected.append(found)
            ).run()
            self._parts = [self._trimmed(pairs, terms, len(collected)) for pairs, terms in collected]

    def _trimmed(self, pairs: Pairs, found: list[Terms], parts: int) -> _Part:
        ln_allowance = self._ln_allowance - math.log(parts)
        stays = ~lightest(pairs.ln_weight.hi + pairs.ln_xi.hi, ln_allowance)
        if not found:
            return _Part(pairs[stays], None)
        terms = Terms.joined(found)
        terms = terms[
            stays[terms.pair] & ~lightest(self._rough_ln_sizes(pairs, terms), ln_allowance)
        ].in_rows()
        return _Part(pairs[stays], replace(terms, pair=(np.cumsum(stays) - 1)[terms.pair]))

    @staticmethod
    def _rough_ln_sizes(pairs: Pairs, terms: Terms) -> FloatArray:
        return pairs.ln_weight.hi[terms.pair] + np.minimum(terms.ln_p.hi, pairs.ln_xi.hi[terms.pair])

    def ln_cells(self, p_prime: Level, ratio: Fraction = Fraction(1)) -> list[float]:
        """For each side, a proved lower bound on ln of the sum without p0, from ratio · P' up to P'."""
        with quiet(), working("arb", _BITS) as ctx:
            tables = Tables(ctx, replace(self.problem, p_prime=p_prime))
            assert tables.p_prime is not None
            powers: Powers = (tables.p_prime,)
            if ratio < 1:
                powers = as_doubles(ctx, p_prime / Level(1 / ratio)) if ratio else NO_POWER, tables.p_prime
            if 0 < ratio < 1:
                tables.analysis = tables.analysis.down_to(ratio)
            found = [self._ln_part(tables, part, powers) for part in self._parts if len(part.pairs)]
            sides = [[part[index] for part in found] for index in range(len(self.problem.sides))]
            return [
                float(DOUBLES.ln_sum(DOUBLES.exact(np.concatenate([[LN_NOTHING], *side]))).lo)
                for side in sides
            ]

    def _ln_part(self, tables: Tables, part: _Part, powers: Powers) -> list[FloatArray]:
        """Lower ends of each side's summands. They grow with every p and ξ, so lower ends go in."""
        pairs, terms, sides = part.pairs, part.terms, self.problem.sides
        ln_xi = ln_budgets(tables, powers, pairs.lists.ka, pairs.ka_est, 10.0**-self.digits)
        pairs = replace(pairs, ln_xi=_lower_ends(ln_xi))
        found = [[InitialErrors(tables, side, pairs).ln_values] for side in sides]
        if terms is not None and powers[0] is NO_POWER:
            terms = terms[tables.analysis.falls_with_power(pairs.errors(terms.pair, terms.t, terms.t_prime))]
        if terms is not None and len(terms):
            rtol = shared_tolerances(self._rough_ln_sizes(part.pairs, terms), self._ln_allowance)
            ln_p, points = enclose_terms(
                tables, pairs.errors(terms.pair, terms.t, terms.t_prime), terms.points, rtol
            )
            if part.terms is terms:
                part.terms = replace(terms, points=points)
            terms = replace(terms, ln_p=_lower_ends(ln_p))
            rule = RULES[tables.scenario.conventions.sum_rule](tables, pairs)
            for side, summands in zip(sides, found, strict=True):
                cells = cells_of(self.problem, side, pairs, terms)
                if self.problem.uses_q:
                    # No q term is known to be monotone in P', so it is enclosed over the whole stretch.
                    stretch = DOUBLES.hull(*(end for end in (powers[0], powers[-1]) if end is not None))
                    arguments = pairs, terms, cells, stretch, self._ln_allowance, self._expired
                    cells = with_q_terms(tables, side, *arguments)
                    cells = replace(cells, ln_chance=_lower_ends(cells.ln_chance))
                summands.append(rule.summands(side, cells).ln_values)
        return [np.concatenate([_lower_ends(each).lo for each in summands]) for summands in found]
