"""Where the gate looks: at seeded points, and beside the jumps, corners and poles of a term as written."""

import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

from rabound_exact.proofs.checker.algebra.nodes import MINUS_ONE, Term, node
from rabound_exact.proofs.checker.algebra.regions import Range
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.gate.evaluation import Evaluator, Place, UnknownError, Value, exact

_DRAWS = 30
_MOST_BREAKS = 10
# These jump, bend or have a pole where their first argument is 0.
_BREAKING = ("pow", "log", "log2", "log10", "log to a base", "abs", "sign", "cases", "gamma", "xlogy")


def _drawn(span: Range, source: random.Random) -> Value:
    size = exact(source.randint(1, 12), source.choice([1, 2, 4, 8]))
    if source.random() < 0.3:
        size *= exact(2) ** source.choice([-30, -10, -4, 4, 10, 30])
    size = source.choice([exact(0), size, size, size, size])
    ends = [(end, side) for end, side in ((span.low, 1), (span.high, -1)) if end is not None]
    start, side = source.choice(ends or [(exact(0), 1), (exact(0), -1)])
    value = start + side * (span.width * size / (1 + size) if span.is_bounded else size)
    return exact(value.floor()) if span.is_integer else value


def sampled(domain: Domain) -> Iterator[Place]:
    """Proposals, which may lie outside. The checker's own are added, since they can meet an equation."""
    source, ranges = random.Random(18), domain.given.ranges
    theirs = domain.samples(_DRAWS)
    for _ in range(_DRAWS if ranges else 1):
        yield {x: _drawn(span, source) for x, span in ranges.items()}
        if point := next(theirs, None):
            yield point.coordinates


def breaks(*terms: Term) -> list[Term]:
    """Terms with whole values that change where one of these may jump, bend or have a pole."""
    found: dict[Term, None] = {}
    pending, seen = list(terms), set(terms)
    while pending:
        part = pending.pop()
        if part.op in ("floor", "ceiling"):
            found[part] = None
        elif part.op in ("min", "max"):
            found[node("sign", node("add", part.args[0], node("mul", MINUS_ONE, part.args[1])))] = None
        elif part.op in _BREAKING:
            found[node("sign", part.args[0])] = None
        pending += [each for each in part.args if each not in seen]
        seen.update(part.args)
    return [each for each in found if each.symbols][:_MOST_BREAKS]


def change(level: Callable[[Value], Value], low: Value, high: Value) -> tuple[Value, Value, Value] | None:
    """A short bracket in which the level changes, around the simplest number in it if there is one."""
    with suppress(UnknownError):
        first = level(low)
        if first == level(high):
            return None
        while high - low > exact(1, 2**26):
            middle = (low + high) / 2
            low, high = (middle, high) if level(middle) == first else (low, middle)
        simple = Fraction(int(high.p), int(high.q)).limit_denominator(5000)
        inside = exact(simple.numerator, simple.denominator)
        return low, inside if low <= inside <= high else high, high
    return None


def _grid(span: Range) -> list[Value]:
    if span.is_bounded:
        return [span.low + span.width * exact(count, 97) for count in (0, 1, 23, 47, 73, 96, 97)]
    offsets = [exact(count, 7) for count in (0, 1, 9, 25, 400, 2**30)]
    above = [(span.low or 0) + each for each in offsets] if span.high is None else []
    below = [(span.high or 0) - each for each in offsets] if span.low is None else []
    return sorted({*above, *below})


def beside_breaks(
    terms: Sequence[Term], domain: Domain, base: Place, evaluator: Evaluator
) -> Iterator[Place]:
    """The base, with one symbol at a time moved onto each break and to both sides of it."""

    def level(mark: Term, x: Term, value: Value) -> Value:
        return evaluator.value(mark, {**base, x: value})

    # The edge of a condition is a break too.
    marks = breaks(*terms, *(node("sign", fact.term) for fact in domain.given.facts))
    for mark, (x, span) in itertools.product(marks, domain.given.ranges.items()):
        if x not in mark.symbols or not mark.symbols <= base.keys():
            continue
        for low, high in itertools.pairwise(_grid(span)):
            if found := change(partial(level, mark, x), low, high):
                near = [found[1] + exact(side, 2**exponent) for side in (-1, 1) for exponent in (8, 100)]
                if span.is_integer:
                    yield from ({**base, x: exact(found[1].floor() + step)} for step in (-1, 0, 1))
                else:
                    yield from ({**base, x: value} for value in (*found, *near))
