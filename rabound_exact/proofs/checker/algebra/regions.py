"""Where something is claimed: a range for each symbol, and facts on top."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.intervals import Box, between
from rabound_exact.proofs.checker.algebra.nodes import Rational, Term, rational
from rabound_exact.proofs.checker.algebra.points import ANY_SIGN, Signs
from rabound_exact.proofs.checker.budget import remembered


class Fact(NamedTuple):
    """The term is defined, and has one of these signs."""

    term: Term
    signs: Signs


@dataclass(frozen=True)
class Range:
    """An end that is None is infinite."""

    low: Rational | None = None
    high: Rational | None = None
    low_closed: bool = False
    high_closed: bool = False
    is_integer: bool = False

    def __contains__(self, x: Rational) -> bool:
        above = self.low is None or x > self.low or (x == self.low and self.low_closed)
        below = self.high is None or x < self.high or (x == self.high and self.high_closed)
        return bool(above and below and (x.q == 1 or not self.is_integer))

    def above(self, end: Rational, closed: bool) -> "Range":
        if self.is_integer:
            end, closed = rational(end.ceil() if closed else end.floor() + 1), True
        is_tighter = self.low is None or end > self.low or (end == self.low and not closed)
        return replace(self, low=end, low_closed=closed) if is_tighter else self

    def below(self, end: Rational, closed: bool) -> "Range":
        return self.mirrored().above(-end, closed).mirrored()

    def mirrored(self) -> "Range":
        low, high = (None if end is None else -end for end in (self.high, self.low))
        return Range(low, high, self.high_closed, self.low_closed, self.is_integer)

    @property
    def is_bounded(self) -> bool:
        return self.low is not None and self.high is not None

    @property
    def width(self) -> Rational:
        assert self.low is not None and self.high is not None
        return self.high - self.low

    def values(self) -> list[Rational]:
        """Of a single point, or of finitely many integers."""
        assert self.low is not None
        return [self.low + each for each in range(int(self.width) + 1)]

    @property
    def is_point(self) -> bool:
        return self.is_bounded and self.low == self.high

    @property
    def is_empty(self) -> bool:
        return self.is_bounded and (self.width < 0 or (self.width == 0 and self.low not in self))

    @property
    def signs(self) -> Signs:
        ruled_out = {
            -1: self.low is not None and self.low >= 0,
            0: rational(0) not in self,
            1: self.high is not None and self.high <= 0,
        }
        return frozenset(sign for sign in ANY_SIGN if not ruled_out[sign])


class Region:
    """The points of a box at which every fact holds."""

    def __init__(
        self, ranges: Mapping[Term, Range], facts: Iterable[Fact] = (), is_empty: bool = False
    ) -> None:
        self.ranges = dict(sorted(ranges.items(), key=lambda item: str(item[0].value)))
        self.facts = tuple(dict.fromkeys(facts))
        self.is_empty = is_empty or any(each.is_empty for each in ranges.values())
        self._key = (tuple(self.ranges), tuple(self.ranges.values()), self.facts, self.is_empty)
        # FLINT's rationals are slow to hash.
        ends = [end for span in self.ranges.values() for end in (span.low, span.high) if end is not None]
        self._hash = hash((self._key[0], self.facts, *(int(end.p) for end in ends)))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and self._key == other._key

    @property
    def is_finite(self) -> bool:
        return all(span.is_bounded and (span.is_integer or span.is_point) for span in self.ranges.values())

    def with_range(self, x: Term, span: Range) -> "Region":
        return Region({**self.ranges, x: span}, self.facts, self.is_empty)

    def with_facts(self, facts: Iterable[Fact]) -> "Region":
        return Region(self.ranges, facts, self.is_empty)

    def without(self, x: Term) -> "Region":
        ranges = {other: span for other, span in self.ranges.items() if other is not x}
        return Region(ranges, (fact for fact in self.facts if x not in fact.term.symbols), self.is_empty)

    def around(self, symbols: frozenset[Term]) -> "Region":
        """Only those symbols, and the ones that facts tie to them."""
        for _ in self.facts:
            symbols = symbols.union(
                *(fact.term.symbols for fact in self.facts if fact.term.symbols & symbols)
            )
        if symbols >= self.ranges.keys():
            return self
        ranges = {x: span for x, span in self.ranges.items() if x in symbols}
        return Region(ranges, (fact for fact in self.facts if fact.term.symbols & symbols), self.is_empty)

    def is_whole(self, term: Term) -> bool:
        """Whether the term is evidently an integer throughout."""
        if term.op == "symbol":
            return term in self.ranges and self.ranges[term].is_integer
        if term.op == "pow":
            base, exponent = term.args
            return self.is_whole(base) and self.is_whole(exponent) and box_of(self).range_of(exponent)[0] >= 0
        if term.op in ("add", "mul", "min", "max", "abs", "binomial", "gamma"):
            return all(map(self.is_whole, term.args))
        return term.is_whole_number or term.op == "floor"


@remembered
def box_of(region: Region) -> Box:
    return Box({x: between(span.low, span.high) for x, span in region.ranges.items()})
