"""Last stage: the heaviest cells in the engine's own precision, each term only as accurate as it must be."""

import math
from fractions import Fraction

from rabound_exact.arithmetic import Enclosure, Number
from rabound_exact.arithmetic.doubles import Doubles
from rabound_exact.bounds.sums.pairs import Pairs
from rabound_exact.bounds.sums.problem import Tables
from rabound_exact.bounds.sums.rows import Terms
from rabound_exact.bounds.terms import enclose_exponent, probability, union_factor
from rabound_exact.model.index_sets import Lists
from rabound_exact.model.term import Term
from rabound_exact.search.newton import Point


class Refiner:
    def __init__(self, tables: Tables, pairs: Pairs, terms: Terms) -> None:
        self._tables, self._ctx, self._pairs, self._terms = tables, tables.ctx, pairs, terms
        self._xi: dict[int, Number] = {}
        self._p: dict[tuple[int, ...], tuple[int, Number]] = {}

    def cell(self, members: range, fraction: tuple[int, int], ln_p: Doubles, ln_slack: float) -> Enclosure:
        """Enclose a cell whose minimum may be off by exp(ln_slack). `ln_p` encloses ln of its p."""
        ctx, pair = self._ctx, int(self._terms.pair[members[0]])
        every = self._pairs.lists
        lists = Lists(int(every.ka[pair]), int(every.shortest[pair]), int(every.longest[pair]))
        ln_xi = self._pairs.ln_xi[pair]
        if ln_xi.hi <= ln_p.lo:
            least = self._xi_of(pair)
        else:
            factor = ctx.exact(1)
            if self._tables.has_union_factor:
                factor = union_factor(ctx, self._tables.scenario.k, lists)
                ln_slack -= ctx.estimate(ctx.log(factor))
            ln_slack -= math.log(len(members))
            least = factor * sum(self._p_of(index, lists, ln_slack) for index in members)
            if not ln_p.hi <= ln_xi.lo:
                least = ctx.minimum(least, self._xi_of(pair))
        value = ctx.enclosure(self._tables.weights[lists.ka] * ctx.exact(Fraction(*fraction)) * least)
        return value.intersection(Enclosure.between(0, math.inf))

    def _xi_of(self, pair: int) -> Number:
        if pair not in self._xi:
            self._xi[pair] = self._tables.xi(int(self._pairs.lists.ka[pair]), int(self._pairs.ka_est[pair]))
        return self._xi[pair]

    def _p_of(self, index: int, lists: Lists, ln_slack: float) -> Number:
        ctx, terms, scenario = self._ctx, self._terms, self._tables.scenario
        p_prime = self._tables.problem.p_prime
        if p_prime is None:
            return ctx.exact(1)
        lower, upper = float(terms.ln_p.lo[index]), float(terms.ln_p.hi[index])
        if upper <= ln_slack:
            return ctx.hull(
                ctx.exp(ctx.exact(lower)) if lower > -math.inf else ctx.exact(0), ctx.exp(ctx.exact(upper))
            )
        digits = math.ceil(min((upper - ln_slack) / math.log(10), ctx.bits * 0.3 - 6))
        key = lists.kept, lists.taken, int(terms.t[index]), int(terms.t_prime[index])
        if key not in self._p or self._p[key][0] < digits:
            term = Term(scenario.k, scenario.n, p_prime, *key, scenario.conventions.rate)
            proposal = Point(*(float(coordinate[index]) for coordinate in terms.points))
            # One digit to spare, so that the other sum can use the term as it is.
            exponent = enclose_exponent(ctx, term, digits + 1, proposal)
            self._p[key] = digits + 1, probability(ctx, term, exponent.enclosure)
        return self._p[key][1]
