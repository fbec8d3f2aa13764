"""Points of a region. They refute, show that a region is not empty and steer the search. They never prove."""

import itertools
import random
from collections.abc import Iterator

from rabound_exact.proofs.checker.algebra.intervals import around, rational_end
from rabound_exact.proofs.checker.algebra.nodes import Rational, Term, rational
from rabound_exact.proofs.checker.algebra.points import NONZERO, NULL, POSITIVE, Point, Signs, is_exact
from rabound_exact.proofs.checker.algebra.polynomials import linear_parts
from rabound_exact.proofs.checker.algebra.regions import Range, Region
from rabound_exact.proofs.checker.budget import is_sampling, remembered, tick

_PROBES = 28
# Draws are within a factor of 2 to this power from 1. Short numbers come first, to be easy to read.
_REACHES = (0,) * 6 + (3, 3, 6, 3, 12, 2, 5, 24)


def _drawn(span: Range, source: random.Random, reach: int) -> Rational:
    ends = [end for end in (span.low, span.high) if end is not None and end in span]
    if ends and source.random() < 0.15:
        return source.choice(ends)
    if reach:
        exponent = source.randint(-1, reach) if span.is_integer else source.randint(-reach, reach)
        spread = rational(source.randint(8, 15), 8) * rational(2) ** exponent
    else:
        spread = rational(source.choice([1, 2, 2, 4, 6, 8]), 2)
    if span.is_bounded:
        share = rational(source.randint(1, 63), 64) if 0 < reach <= 3 else spread / (1 + spread)
        inside = span.low + span.width * (share if source.random() < 0.5 else 1 - share)
    elif span.low is not None:
        inside = span.low + spread
    elif span.high is not None:
        inside = span.high - spread
    else:
        inside = spread * source.choice([-1, -1, -1, 0, 1, 1, 1, 1])
    return rational(inside.floor()) if span.is_integer else inside


def narrowed(region: Region, x: Term, others: dict[Term, Rational]) -> Range:
    """About the range that linear facts leave to x, once the others are chosen."""
    span = region.ranges[x]
    for term, signs in region.facts:
        if signs != NONZERO and term.symbols - others.keys() == {x} and (line := linear_parts(term, x)):
            slope, offset = map(Point(others).value, line)
            if slope is None or offset is None or not (slope > 0 or slope < 0):
                continue
            end = -offset / slope
            end = end if is_exact(end) else rational_end(around(end)[int(slope > 0)], upward=slope > 0)
            if end is not None and (slope > 0 or signs == NULL):
                span = span.above(end, signs != POSITIVE)
            if end is not None and (slope < 0 or signs == NULL):
                span = span.below(end, signs != POSITIVE)
    return span


def contains(region: Region, point: Point) -> bool:
    return all(point.coordinates[x] in span for x, span in region.ranges.items()) and all(
        (found := point.signs(term, 400)) is not None and found <= signs for term, signs in region.facts
    )


def samples(region: Region, attempts: int) -> Iterator[Point]:
    """Distinct points, each proved to lie in the region."""
    source, order, seen = random.Random(0), list(region.ranges), set()
    for attempt in range(0 if region.is_empty else attempts):
        tick()
        reach = _REACHES[attempt] if attempt < len(_REACHES) else source.choice(_REACHES[5:])
        source.shuffle(order)
        chosen: dict[Term, Rational] = {}
        for x in order:
            chosen[x] = _drawn(narrowed(region, x, chosen), source, source.choice([reach, min(reach, 3)]))
        point = Point({x: chosen[x] for x in region.ranges})
        label = tuple((int(each.p), int(each.q)) for each in point.coordinates.values())
        if label not in seen and contains(region, point):
            yield point
        seen.add(label)


@remembered
def probes(region: Region) -> list[Point]:
    return list(itertools.islice(samples(region, 4 * _PROBES if region.ranges else 1), _PROBES))


@remembered
def seen_signs(term: Term, region: Region) -> Signs:
    """Signs that the term certainly takes somewhere in the region."""
    seen: set[int] = set()
    for point in probes(region.around(term.symbols)):
        if (found := point.signs(term)) is not None and len(found) == 1:
            seen |= found
            if seen >= NONZERO:
                break
    return frozenset(seen)


def is_plausible(term: Term, signs: Signs, region: Region) -> bool:
    """False spares the work of trying to prove what a sample contradicts."""
    return not is_sampling() or seen_signs(term, region) <= signs
