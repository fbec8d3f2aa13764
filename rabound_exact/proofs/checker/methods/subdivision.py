"""Interval arithmetic over a cover of the region, and cuts that keep its hard points apart."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from typing import Any

from rabound_exact.arithmetic.arb_engine import arb_context
from rabound_exact.proofs.checker.algebra.derivatives import derivative
from rabound_exact.proofs.checker.algebra.intervals import Box, Interval, between, plus, times
from rabound_exact.proofs.checker.algebra.nodes import Rational, Term, UnableError, rational
from rabound_exact.proofs.checker.algebra.points import BITS, NONZERO, POSITIVE, Point
from rabound_exact.proofs.checker.algebra.regions import Range, Region
from rabound_exact.proofs.checker.budget import tick
from rabound_exact.proofs.checker.goals import Goal, Oracle, Phrase, Plan
from rabound_exact.proofs.checker.methods.roots import roots
from rabound_exact.proofs.checker.outcome import SUBDIVISION, counted

_Sides = Mapping[Term, tuple[Rational | None, Rational | None]]
_MOST_SYMBOLS = 4
# The order of the Taylor forms, by the number of symbols.
_ORDERS = {1: 3, 2: 2}


def _middle(low: Rational | None, high: Rational | None) -> Rational:
    if low is None:
        return rational(0) if high is None else -_middle(-high, None)
    if high is None:
        return max(2 * low, low + 1) if low >= 0 else rational(0)
    if low > 0 and high > 64 * low:
        return low * 2 ** ((high / low).floor().bit_length() // 2)
    return (low + high) / 2


class _TaylorForms:
    """Enclosures over a bounded box on which the term is smooth, by repeated mean value theorems."""

    def __init__(self, sides: _Sides) -> None:
        self._sides = {
            x: (low, high) for x, (low, high) in sides.items() if low is not None and high is not None
        }
        if len(self._sides) < len(sides):
            raise UnableError
        self._whole = Box({x: between(*side) for x, side in sides.items()}, smooth=True)
        self._centre = {x: (low + high) / 2 for x, (low, high) in self._sides.items()}
        self._at_centre = Box({x: between(at, at) for x, at in self._centre.items()}, smooth=True)

    def _offsets(self, x: Term, centre: Rational) -> Interval:
        return between(self._sides[x][0] - centre, self._sides[x][1] - centre)

    def _enclosure(self, term: Term, order: int) -> Interval:
        plain = self._whole.range_of(term)
        if order == 0 or plain[0] > 0 or plain[1] < 0:
            return plain
        total = self._at_centre.range_of(term)
        for x, centre in self._centre.items():
            total = plus(
                total, times(self._enclosure(derivative(term, x), order - 1), self._offsets(x, centre))
            )
        return max(plain[0], total[0]), min(plain[1], total[1])

    def lower_bound(self, term: Term) -> object:
        self._whole.range_of(term)
        order = _ORDERS.get(len(self._sides), 1)
        slopes = {x: self._enclosure(derivative(term, x), order - 1) for x in self._sides}
        # Where a slope keeps its sign, the least value is at an end.
        start = {
            x: self._sides[x][0] if low >= 0 else self._sides[x][1] if high <= 0 else self._centre[x]
            for x, (low, high) in slopes.items()
        }
        total = Box({x: between(at, at) for x, at in start.items()}, smooth=True).range_of(term)
        for x, slope in slopes.items():
            total = plus(total, times(slope, self._offsets(x, start[x])))
        return total[0]


class _Settled(Enum):
    # At a tangency the margin is exactly 0 at a corner, and intervals bound only its derivatives.
    NO, YES, AT_TANGENCY = range(3)


def _settled(goal: Goal, sides: _Sides) -> _Settled:
    box = Box({x: between(*side) for x, side in sides.items()})
    for term, signs in goal.region.facts:
        highest = box.range_of(term)[1]
        if signs != NONZERO and (highest < 0 or (highest == 0 and signs == POSITIVE)):
            return _Settled.YES

    def is_enough(lowest: object) -> bool:
        return bool(lowest > 0 if goal.is_strict else lowest >= 0)  # type: ignore[operator]

    if is_enough(box.range_of(goal.term)[0]):
        return _Settled.YES
    with suppress(UnableError), arb_context(BITS):
        if is_enough(lowest := _TaylorForms(sides).lower_bound(goal.term)):
            return _Settled.AT_TANGENCY if lowest == 0 else _Settled.YES
    return _Settled.NO


def _cover(goal: Goal, most_boxes: int, most_cuts: int) -> list[_Settled] | None:
    """How each box of a cover is settled. It goes depth first, to give up soon at a point with no margin."""
    ranges = goal.region.ranges
    pending = [({x: (span.low, span.high) for x, span in ranges.items()}, 0)]
    symbols, settled = list(ranges), list[_Settled]()
    for _ in range(most_boxes):
        tick()
        sides, cuts = pending.pop()
        if (how := _settled(goal, sides)) is not _Settled.NO:
            settled.append(how)
            if not pending:
                return settled
            continue
        wide = [x for x in symbols if sides[x][0] is None or sides[x][0] != sides[x][1]]
        if not wide or cuts >= most_cuts * len(symbols):
            return None
        x = wide[cuts % len(wide)]
        (low, high), middle = sides[x], _middle(*sides[x])
        below, above = middle, middle
        if ranges[x].is_integer:
            below = rational(middle.floor()) if high is None or middle < high else high - 1
            above = below + 1
        halves = [sides | {x: (low, below)}, sides | {x: (above, high)}]
        # An end of the whole range is the likeliest place to fail.
        pending += [
            (each, cuts + 1)
            for each in (halves if high == ranges[x].high and low != ranges[x].low else halves[::-1])
        ]
    return None


def subdivision(most_boxes: int, most_cuts: int) -> Callable[[Goal, Oracle], Iterator[Plan]]:
    def covering(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
        if 0 < len(goal.region.ranges) <= _MOST_SYMBOLS and (boxes := _cover(goal, most_boxes, most_cuts)):
            words = f"by interval arithmetic on {counted(len(boxes), 'box', 'boxes')}"
            if is_tangent := _Settled.AT_TANGENCY in boxes:
                words += "; where the margin is 0, intervals show that its derivative leads up from there"
            # Calculus explains a tangency better, so it gets its turn first.
            yield Plan(Phrase(words), surcharge=2 if is_tangent else 0, kind=SUBDIVISION)

    return covering


def _has_margin(goal: Goal, x: Term, at: Rational | None) -> bool:
    return at is not None and Point({x: at}).signs(goal.term) == POSITIVE


def _pieces(span: Range, cuts: list[Rational]) -> list[Range]:
    """Ranges that together cover the span."""
    pieces = []
    for low, high in itertools.pairwise([None, *sorted(cuts), None]):
        piece = span if low is None else span.above(low, closed=True)
        pieces.append(piece if high is None else piece.below(high, closed=True))
    return [each for each in pieces if not each.is_empty]


def ends_apart(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """Calculus near each end or zero that has no margin, and intervals between."""
    if len(goal.region.ranges) != 1:
        return
    ((x, span),) = goal.region.ranges.items()
    zeros = sorted(
        each.value for each in roots(goal.term, x, goal.region) if each.is_number and each.value in span
    )
    if not zeros and span.low is None and span.high is None:
        zeros = [rational(0)]
    marks: list[Any] = [span.low, *zeros, span.high]
    for nearness, surcharge in ((4, 0), (32, 1), (1024, 3), (2**20, 6)):
        cuts = list(marks[1:-1])
        for low, high in itertools.pairwise(marks):
            reach = (rational(2) if low is None or high is None else min(high - low, rational(2))) / nearness
            if not _has_margin(goal, x, low):
                cuts.append(low + reach if low is not None else min(high, -1) * rational(nearness))
            if not _has_margin(goal, x, high):
                cuts.append(high - reach if high is not None else max(low, 1) * rational(nearness))
        if cuts:
            regions = [Region({x: each}, goal.region.facts) for each in _pieces(span, cuts)]
            yield Plan(Phrase("piece by piece"), [goal.on(each) for each in regions], surcharge)
