"""Making regions from regions: adding a fact, substituting, and looking along one symbol."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.intervals import rational_end
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Term,
    base_and_exponent,
    coefficient_and_rest,
    exp,
    factors,
    in_order,
    mul,
    node,
    number,
    rational,
    substituted,
    summands,
)
from rabound_exact.proofs.checker.algebra.points import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    NULL,
    POSITIVE,
    Signs,
    negated,
)
from rabound_exact.proofs.checker.algebra.polynomials import expanded, factored, linear_parts
from rabound_exact.proofs.checker.algebra.regions import Fact, Range, Region, box_of
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.signs import signs_of, strict_sign
from rabound_exact.proofs.checker.budget import remembered


def _without_evident_factors(term: Term, region: Region) -> Term:
    """A term with the same sign."""
    coefficient, powers = factored(term)
    kept = [number(int(coefficient > 0) - int(coefficient < 0))]
    for each, count in powers:
        sign = strict_sign(each, region)
        kept.append((number(sign) if sign else each) ** (2 - count % 2))
    return mul(*kept)


def _unwrapped(term: Term) -> Term | None:
    """A simpler term with the same sign, for f(u) - f(v) or a f(u) + b with f ln, exp, erfc or a root."""
    if len(pair := sorted(map(coefficient_and_rest, summands(term)), key=lambda each: each[0])) == 2:
        (low, v), (high, u) = pair
        if high == -low > 0 and u.op == v.op and u.op in ("log", "exp"):
            return u.args[0] - v.args[0]
        if high == -low > 0 and u.op == v.op == "erfc":
            return v.args[0] - u.args[0]
    constant = next((each for each in summands(term) if each.is_number), ZERO)
    scale, rest = coefficient_and_rest(term - constant)
    level: Term = -constant / scale
    side = 1 if scale > 0 else -1
    base, exponent = base_and_exponent(rest)
    if rest.op == "log":
        return side * (rest.args[0] - exp(level))
    if rest.op == "erfc" and 0 < level.value < 2:
        return side * (node("erfcinv", level) - rest.args[0])
    if base.op == "exp" and level is ONE:
        return mul(number(side * exponent), base.args[0])
    if exponent.p == 1 and 1 < exponent.q <= 8 and level.value > 0:
        return side * (base - level ** int(exponent.q))
    return None


def _rounded(term: Term, signs: Signs, region: Region) -> Fact:
    """Between integers, a > b is a ≥ b + 1."""
    pieces = [coefficient_and_rest(each) for each in summands(term) if not each.is_number]
    if signs == NONZERO or not all(region.is_whole(rest) for _, rest in pieces):
        return Fact(term, signs)
    scale = rational(
        math.lcm(*(int(each.q) for each, _ in pieces)), math.gcd(*(int(each.p) for each, _ in pieces))
    )
    constant = next((each.value for each in summands(term) if each.is_number), rational(0)) * scale
    whole = constant.floor() if 0 in signs else constant.ceil() - 1
    return Fact(term * scale - constant + whole, NONNEGATIVE)


def _tightened(region: Region, fact: Fact) -> Region:
    """Give a symbol an end where it has none and the fact implies one."""
    for x in in_order(fact.term.symbols):
        if (line := linear_parts(fact.term, x)) and (side := strict_sign(line[0], region)):
            span = region.ranges[x] if side > 0 else region.ranges[x].mirrored()
            bound = -side * line[1] / line[0]
            end = rational_end(box_of(region).range_of(bound)[0], upward=False)
            if end is not None and (span.low is None or end >= span.low + 1):
                end = rational(end.floor())
                is_open = 0 not in fact.signs or strict_sign(bound - end, region) > 0
                span = span.above(end, not is_open)
                region = region.with_range(x, span if side > 0 else span.mirrored())
    return region


@remembered
def assume(region: Region, term: Term, signs: Signs) -> Region:
    """A region with every point of this one at which the term is defined and has one of the signs."""
    if region.is_empty:
        return region
    if signs == NULL:
        return assume(assume(region, term, NONNEGATIVE), -term, NONNEGATIVE)
    if signs <= NONPOSITIVE:
        return assume(region, -term, negated(signs))
    term = _without_evident_factors(rewritten(term, region), region)
    found = signs_of(term, region)
    if not found & signs:
        return Region(region.ranges, is_empty=True)
    if found <= signs:
        return region
    if signs == NONZERO and not found >= NONZERO:
        return assume(region, term, POSITIVE if found <= NONNEGATIVE else NEGATIVE)
    if signs == NONZERO and term.op == "mul":
        return assume_all(region, [Fact(each, NONZERO) for each in factors(term)])
    if term.symbols and (simpler := _unwrapped(term)) is not None:
        return assume(region, simpler, signs)
    if signs != NONZERO and len(term.symbols) == 1:
        (x,) = term.symbols
        if (line := linear_parts(term, x)) and line[0].is_number and line[1].is_number:
            narrow = region.ranges[x].above if line[0].value > 0 else region.ranges[x].below
            return region.with_range(x, narrow(-line[1].value / line[0].value, 0 in signs))
    fact = _rounded(term, signs, region) if term.symbols else Fact(term, signs)
    region = region.with_facts([*region.facts, fact])
    return region if signs == NONZERO else _tightened(region, fact)


def assume_all(region: Region, facts: Iterable[Fact]) -> Region:
    for term, signs in facts:
        region = assume(region, term, signs)
    return region


def range_facts(x: Term, span: Range) -> list[Fact]:
    facts = [] if span.low is None else [Fact(x - span.low, NONNEGATIVE if span.low_closed else POSITIVE)]
    return facts + (
        [] if span.high is None else [Fact(span.high - x, NONNEGATIVE if span.high_closed else POSITIVE)]
    )


def after_substituting(region: Region, values: Mapping[Term, Term]) -> Region:
    """What the region says once symbols, or other parts of its facts, have these values."""
    facts = [fact for x in values if x in region.ranges for fact in range_facts(x, region.ranges[x])]
    box = Region({x: span for x, span in region.ranges.items() if x not in values}, (), region.is_empty)
    return assume_all(
        box, (Fact(substituted(term, values), signs) for term, signs in [*facts, *region.facts])
    )


class End(NamedTuple):
    at: Term
    closed: bool

    def fact(self, x: Term, side: int) -> Fact:
        """That x is above this end (side 1), or below it (side -1)."""
        return Fact(side * (x - self.at), NONNEGATIVE if self.closed else POSITIVE)


class Fibre(NamedTuple):
    """At every point of a region the other symbols lie in `base`, and x is within each of these ends."""

    x: Term
    base: Region
    lower: tuple[End, ...]
    upper: tuple[End, ...]
    # The facts about x that give no end.
    curved: tuple[Fact, ...]

    def between(self, lower: Iterable[End], upper: Iterable[End], *, whole: bool = False) -> Region:
        facts = [end.fact(self.x, 1) for end in lower if end.at is not MINUS_INFINITY]
        facts += [end.fact(self.x, -1) for end in upper if end.at is not INFINITY]
        # Plain ends first, so that the others can be seen to follow from them.
        facts.sort(key=lambda fact: len(fact.term.symbols))
        return assume_all(self.base.with_range(self.x, Range(is_integer=whole)), facts)


@remembered
def fibre(region: Region, x: Term) -> Fibre:
    ends: dict[int, list[End]] = {1: [], -1: []}
    curved = []
    for term, signs in [*region.facts, *range_facts(x, region.ranges[x])]:
        line = linear_parts(term, x) if signs != NONZERO else None
        if line and (side := strict_sign(line[0], region)):
            at = -line[1] / line[0]
            ends[side].append(End(expanded(at) if line[0].is_number else factored(at).term, 0 in signs))
        elif x in term.symbols and signs != NONZERO:
            curved.append(Fact(term, signs))
    gaps = [
        Fact(high.at - low.at, NONNEGATIVE if low.closed and high.closed else POSITIVE)
        for low in ends[1]
        for high in ends[-1]
    ]
    base = assume_all(region.without(x), gaps)

    def needed(side: int) -> tuple[End, ...]:
        kept = list(ends[side])
        for end in reversed(ends[side]):
            for other in kept:
                wanted = NONNEGATIVE if end.closed or not other.closed else POSITIVE
                if other is not end and signs_of(side * (other.at - end.at), base) <= wanted:
                    kept.remove(end)
                    break
        return tuple(kept) or (End(MINUS_INFINITY if side > 0 else INFINITY, closed=False),)

    return Fibre(x, base, needed(1), needed(-1), tuple(curved))
