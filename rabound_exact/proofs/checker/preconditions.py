"""What must hold for a term to be a real number, or a continuous or smooth function of one symbol."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.assuming import assume, assume_all
from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    Term,
    UnableError,
    substituted,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE
from rabound_exact.proofs.checker.algebra.regions import Fact, Range, Region
from rabound_exact.proofs.checker.goals import Oracle

_JUMPING = ("floor", "cases", "binomial", *BINDERS)
_CORNERED = ("abs", "min", "max")


class Level(Enum):
    DEFINED, CONTINUOUS, SMOOTH = range(3)


class Precondition(NamedTuple):
    """For this part, all the facts of one option must hold throughout the region."""

    part: Term
    region: Region
    options: Sequence[Sequence[Fact]]


def inner_region(binder: Term, region: Region, *, closed: bool = True) -> Region:
    """The region of the body of a sum or an integral."""
    index, first, last = binder.args[1], tidied(binder.args[2]), tidied(binder.args[3])
    gaps = [index - first] if first is not MINUS_INFINITY else []
    if last is not INFINITY:
        gaps.append(last - index)
    # What the region says of an outer index of the same name is not true of this one.
    widened = region.without(index).with_range(index, Range(is_integer=binder.op == "sum"))
    return assume_all(widened, (Fact(gap, NONNEGATIVE if closed else POSITIVE) for gap in gaps))


def _of_power(base: Term, exponent: Term, region: Region, x: Term | None, level: Level) -> list[list[Fact]]:
    if exponent.is_whole_number:
        return [[] if exponent.value >= 0 else [Fact(base, NONZERO)]]
    if exponent.is_number:
        return [[Fact(base, POSITIVE if level is Level.SMOOTH or exponent.value < 0 else NONNEGATIVE)]]
    if level is Level.SMOOTH:
        # The normal form has no such powers where the base is evidently positive.
        return []
    options = [[Fact(base, POSITIVE)]]
    if level is Level.DEFINED or x not in exponent.symbols:
        options.append([Fact(base, NONNEGATIVE), Fact(exponent, NONNEGATIVE)])
        if region.is_whole(exponent):
            options += [[Fact(exponent, NONNEGATIVE)], [Fact(base, NONZERO)]]
    return options


def _options(part: Term, region: Region, x: Term | None, level: Level) -> list[list[Fact]]:
    op = part.op
    if part in INFINITIES or (level is not Level.DEFINED and op in _JUMPING):
        return []
    if level is Level.SMOOTH and op in _CORNERED:
        return []
    if op in ("log", "gamma", "lgamma", "polygamma"):
        return [[Fact(tidied(part.args[-1]), POSITIVE)]]
    if op == "erfcinv":
        return [[Fact(tidied(part.args[0]), POSITIVE), Fact(2 - tidied(part.args[0]), POSITIVE)]]
    if op == "pow":
        return _of_power(tidied(part.args[0]), tidied(part.args[1]), region, x, level)
    if op in ("uppergamma", "lowergamma"):
        shape, z = map(tidied, part.args)
        usual = [Fact(shape, POSITIVE), Fact(z, POSITIVE if level is Level.SMOOTH else NONNEGATIVE)]
        return [usual, [Fact(z, POSITIVE)]] if op == "uppergamma" else [usual]
    if op == "binomial":
        top, bottom = map(tidied, part.args)
        sizes = [] if region.is_whole(bottom) else [top, bottom, top - bottom]
        return [[Fact(each + 1, POSITIVE) for each in sizes]]
    if op in BINDERS:
        first, last = map(tidied, part.args[2:])
        if op == "integral":
            return [[Fact(last - first, NONNEGATIVE)]]
        return (
            [[Fact(last - first + 1, NONNEGATIVE)]]
            if region.is_whole(first) and region.is_whole(last)
            else []
        )
    return [[]]


def preconditions(
    term: Term, region: Region, x: Term | None = None, level: Level = Level.DEFINED
) -> Iterator[Precondition]:
    """Inner parts first, so that each speaks of what is defined. With x, only the parts that hold x."""
    seen: set[Term] = set()

    def visit(part: Term) -> Iterator[Precondition]:
        if part in seen or (x is not None and x not in part.symbols):
            return
        seen.add(part)
        if part.op in BINDERS and any(end in INFINITIES for end in part.args[2:]):
            # Only a closed form shows that it converges.
            yield Precondition(part, region, [])
            return
        for each in (
            part.args[2:] if part.op in BINDERS else part.args[:1] if part.op == "cases" else part.args
        ):
            yield from visit(each)
        if [] not in (options := _options(part, region, x, level)):
            yield Precondition(part, region, options)
        if part.op == "cases":
            for branch, signs in zip(part.args[1:], (NONNEGATIVE, NEGATIVE), strict=True):
                if not (own := assume(region, tidied(part.args[0]), signs)).is_empty:
                    yield from preconditions(branch, own)
        elif part.op in BINDERS:
            body, index = part.args[:2]
            yield from preconditions(body, inner_region(part, region))
            if part.op == "integral":
                yield from preconditions(body, inner_region(part, region), index, Level.CONTINUOUS)

    return visit(term)


def is_met(precondition: Precondition, oracle: Oracle) -> bool:
    return any(
        all(oracle.holds(term, signs, precondition.region) for term, signs in option)
        for option in precondition.options
    )


def is_regular(
    term: Term, region: Region, oracle: Oracle, x: Term | None = None, level: Level = Level.DEFINED
) -> bool:
    """Whether a short search shows all of its preconditions to hold."""
    try:
        return all(is_met(each, oracle) for each in preconditions(term, region, x, level))
    except UnableError:
        return False


def continuous_value(term: Term, x: Term, at: Term, base: Region, oracle: Oracle) -> Term | None:
    """The term at x = at, if it is shown to be defined there and continuous on its domain."""
    try:
        for each in preconditions(term, base.with_range(x, Range()), x, Level.CONTINUOUS):
            options = [
                [Fact(substituted(need, {x: at}), signs) for need, signs in one] for one in each.options
            ]
            if not is_met(Precondition(each.part, base, options), oracle):
                return None
        return substituted(term, {x: at})
    except UnableError:
        return None
