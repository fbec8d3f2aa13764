"""Looking for a point of the domain at which a claim is proved to fail."""

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from rabound_exact.proofs.checker.algebra.nodes import (
    Rational,
    Term,
    UnableError,
    number,
    rational,
    substituted,
    summands,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import NULL, Point, Signs, ball, is_exact
from rabound_exact.proofs.checker.algebra.regions import Fact, Range, Region
from rabound_exact.proofs.checker.algebra.rewriting import is_zero
from rabound_exact.proofs.checker.algebra.sampling import narrowed
from rabound_exact.proofs.checker.algebra.signs import CONSTANT_BITS
from rabound_exact.proofs.checker.budget import work_done
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.goals import Goal
from rabound_exact.proofs.checker.methods.calculus import turning_points
from rabound_exact.proofs.checker.methods.roots import roots

_SAMPLE_BITS = 1600
_FAR_EXPONENTS = (4, 8, 12, 16, 24, 32, 48, 64, 100, 200, 400)
_SCALES = (5, 14, 40)
_DENOMINATORS = (1, 4, 10, 100, 1000, 10**5, 10**8, 10**12, 10**20)
_MORE_SAMPLES = 1200
_STARTS, _STEPS = 10, 220
# The most work for a glance, and for the longer hunt.
_GLANCE_WORK, _HUNT_WORK = 40_000, 120_000


def as_fraction(value: Rational) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _shortened(value: Rational, denominator: int) -> Rational:
    """A near number with a small denominator, or with few digits if it is very large or very small."""
    exact = as_fraction(value)
    if exact and not 1e-3 < abs(exact) < 1e3:
        unit = Fraction(10) ** (len(str(abs(exact.numerator))) - len(str(exact.denominator)))
        exact = round(exact / unit * denominator) * unit / denominator
    else:
        exact = exact.limit_denominator(denominator)
    return rational(exact.numerator, exact.denominator)


def _near_ends(span: Range, exponent: int) -> list[Rational]:
    far = rational(2) ** exponent
    return [
        -far if span.low is None else span.low + 1 / far,
        far if span.high is None else span.high - 1 / far,
    ]


class Hunt:
    """For a point where the claim's term is defined and has none of its signs."""

    def __init__(self, claim: Fact, domain: Domain) -> None:
        self.gap, self.signs = claim
        self._domain = domain
        self.count = 0
        # The margin, as a share of the size of the terms, and where.
        self._margins: list[tuple[float, Point]] = []

    def signs_at(self, point: Point, bits: int = _SAMPLE_BITS) -> Signs | None:
        """None unless the term is proved to be defined."""
        if self.signs == NULL and point.coordinates:
            bits = min(bits, 400)
        found = point.signs(self.gap, bits)
        is_tie = found is not None and len(found) > 1
        if is_tie and (0 not in self.signs or bits == CONSTANT_BITS or self._domain.given.is_finite):
            with suppress(UnableError):
                values = {x: number(each) for x, each in point.coordinates.items()}
                return NULL if is_zero(substituted(tidied(self.gap), values), Region({})) else found
        return found

    def _fails_at(self, point: Point) -> bool:
        found = self.signs_at(point)
        return found is not None and not found & self.signs

    def _margin(self, point: Point, pieces: tuple[Term, ...]) -> float:
        for bits in (96, 384, 1536):
            value, sizes = point.value(self.gap, bits), [point.value(each, bits) for each in pieces]
            if value is None or any(each is None for each in sizes):
                continue
            if value == 0 or is_exact(value) or value.rel_accuracy_bits() > 40:
                scale = sum(abs(ball(each)) for each in sizes) + (len(sizes) == 1)
                return float(ball(value) / scale) if scale > 0 else 0.0
        return math.inf

    def _first_failure(self, points: Iterable[Point], until: int) -> Point | None:
        pieces = self._pieces()
        for point in points:
            self.count += 1
            if self._fails_at(point):
                return self._simplest(point)
            if self.signs != NULL:
                self._margins.append((self._margin(point, pieces), point))
            if work_done() > until:
                break
        return None

    def _pieces(self) -> tuple[Term, ...]:
        with suppress(UnableError):
            return summands(tidied(self.gap))
        return (self.gap,)

    def _simplest(self, point: Point) -> Point:
        for x, value in list(point.coordinates.items()):
            short_values = [_shortened(value, each) for each in _DENOMINATORS]
            for candidate in [rational(1), rational(2), rational(value.ceil()), *short_values]:
                if candidate.height_bits() + candidate.q >= value.height_bits() + value.q:
                    continue
                short = Point({**point.coordinates, x: candidate})
                if self._domain.admits(short) and self._fails_at(short):
                    point = short
                    break
        return point

    def glance(self) -> Point | None:
        chosen = filter(self._domain.admits, itertools.chain(self._symmetric_points(), self._far_points()))
        until = work_done() + _GLANCE_WORK
        return self._first_failure(itertools.chain(self._domain.samples(120), chosen), until)

    def search(self) -> Point | None:
        until = work_done() + _HUNT_WORK
        for stage in (
            self._special_points,
            self._mixed_scales,
            self._descents,
            self._more_samples,
            self._descents,
        ):
            if point := self._first_failure(filter(self._domain.admits, stage()), until):
                return point
            if work_done() > until:
                break
        return None

    @property
    def least_margin(self) -> tuple[float, Point] | None:
        found = min(self._margins, key=lambda each: each[0], default=None)
        return found if found and found[0] < math.inf else None

    def _more_samples(self) -> Iterator[Point]:
        return itertools.islice(self._domain.samples(_MORE_SAMPLES), 60, None)

    def _bases(self) -> list[Point]:
        return list(itertools.islice(self._domain.samples(60), 6 if len(self._domain.symbols) > 1 else 1))

    def _room(self, x: Term, point: Point) -> Range:
        others = {other: value for other, value in point.coordinates.items() if other is not x}
        return narrowed(self._domain.region, x, others)

    def _moved(self, point: Point, values: Mapping[Term, Rational]) -> Point:
        ranges = self._domain.region.ranges
        whole = {x: rational(at.floor()) if ranges[x].is_integer else at for x, at in values.items()}
        return Point({**point.coordinates, **whole})

    def _symmetric_points(self) -> Iterator[Point]:
        """Where all symbols are equal, and just beside: the usual places of equality."""
        symbols = self._domain.symbols
        for at in map(rational, ("0", "1/2", "1", "2")):
            point = Point(dict.fromkeys(symbols, at))
            yield point
            for x, exponent, side in itertools.product(symbols[:2], (7, 14, 40), (1, -1)):
                if not self._domain.region.ranges[x].is_integer:
                    yield self._moved(point, {x: at + rational(side, 2**exponent)})

    def _special_points(self) -> Iterator[Point]:
        """At and beside the zeros and turning points that algebra finds, and on a grid."""
        for x in self._domain.region.ranges:
            places: list[Term] = []
            with suppress(UnableError):
                goal = Goal.of(tidied(self.gap), self._domain.region)
                if x in goal.term.symbols:
                    places += roots(goal.term, x, goal.region)
                    places += turning_points(goal, x)
            for point, place in itertools.product(self._bases(), places):
                if (
                    (at := point.value(place, 1536)) is not None
                    and abs(at) < 2**400
                    and not 0 < abs(at) < rational(1, 2**400)
                ):
                    at = at if is_exact(at) else at.mid().fmpq()
                    offsets = [
                        0,
                        *(side * rational(1, 4**count) for count in (2, 4, 8, 24) for side in (1, -1)),
                    ]
                    yield from (self._moved(point, {x: at + offset}) for offset in offsets)
            for point in self._bases()[:2]:
                low, high = (room := self._room(x, point)).low, room.high
                low = low if low is not None else rational(-8) if high is None else high - 16
                width = (low + (48 if room.is_integer else 16) if high is None else high) - low
                yield from (self._moved(point, {x: low + width * each / 48}) for each in range(49))

    def _far_points(self) -> Iterator[Point]:
        """Close to each end, one symbol at a time and then all together."""
        symbols = list(self._domain.region.ranges)
        for exponent, point in itertools.product(_FAR_EXPONENTS, self._bases()[:3]):
            near = {}
            for x in symbols:
                near[x] = _near_ends(self._room(x, point), exponent)
                yield from (self._moved(point, {x: at}) for at in near[x])
            if 1 < len(symbols) <= 3:
                for corner in itertools.product(*near.values()):
                    yield self._moved(point, dict(zip(symbols, corner, strict=True)))

    def _mixed_scales(self) -> Iterator[Point]:
        """Each symbol near an end at its own scale, as when k is large and n is larger than k²."""
        ranges = self._domain.region.ranges
        choices = [
            [at for exponent in _SCALES for at in _near_ends(span, exponent)] for span in ranges.values()
        ]
        if 1 < len(ranges) <= 3:
            for values in itertools.product(*choices):
                yield self._moved(Point({}), dict(zip(ranges, values, strict=True)))

    def _starts(self) -> list[Point]:
        """The lowest margins are often at a harmless tangency, so starts come from all along the ranking."""
        ranked = [
            point
            for margin, point in sorted(self._margins, key=lambda each: each[0])
            if 0 < margin < math.inf
        ]
        if len(self._domain.symbols) == 1:
            by_place = sorted(self._margins, key=lambda each: next(iter(each[1].coordinates.values())))
            triples = zip(by_place, by_place[1:], by_place[2:], strict=False)
            dips = [middle for before, middle, after in triples if before[0] > middle[0] <= after[0]]
            return [point for _, point in sorted(dips, key=lambda each: each[0])][:_STARTS] or ranked[:2]
        return [
            ranked[len(ranked) * place**2 // (2 * _STARTS**2)] for place in range(_STARTS if ranked else 0)
        ]

    def _stride(self, x: Term, point: Point) -> Rational:
        span, at = self._domain.region.ranges[x], point.coordinates[x]
        gaps = [abs(at - end) for end in (span.low, span.high) if end is not None and end != at]
        return min([*gaps, abs(at) + 1]) + span.is_integer

    def _descents(self) -> Iterator[Point]:
        """Random downhill steps, which grow when they succeed. Only the points reached are yielded."""
        source, pieces = random.Random(self.count), self._pieces()
        for point in self._starts():
            best, reach, direction = self._margin(point, pieces), 0.25, None
            for _ in range(_STEPS):
                direction = direction or {
                    x: source.gauss(0, 1) * source.choice([0, 1, 1]) for x in point.coordinates
                }
                steps = {
                    x: ball(self._stride(x, point) * ball(reach * each)).mid().fmpq()
                    for x, each in direction.items()
                }
                moved = self._moved(point, {x: point.coordinates[x] + step for x, step in steps.items()})
                is_inside = any(steps.values()) and self._domain.admits(moved)
                if is_inside and (margin := self._margin(moved, pieces)) < best:
                    point, best, reach = moved, margin, min(2 * reach, 2.0)
                    yield point
                else:
                    reach, direction = reach * (0.75 if len(direction) == 1 else 0.9), None
            yield from (
                self._moved(point, {x: _shortened(at, denominator) for x, at in point.coordinates.items()})
                for denominator in (10, 1000, 10**8)
            )
