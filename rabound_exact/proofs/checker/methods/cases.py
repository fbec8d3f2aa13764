"""Cases: branches of Min, Max and Abs, faces of the region, and single values."""

from collections.abc import Iterator
from dataclasses import replace

from rabound_exact.proofs.checker.algebra.assuming import after_substituting, assume, assume_all, fibre
from rabound_exact.proofs.checker.algebra.nodes import (
    BRANCHING,
    INFINITIES,
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    branches,
    exp,
    fresh_symbol,
    in_order,
    log,
    number,
    parts,
    substituted,
)
from rabound_exact.proofs.checker.algebra.points import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    NULL,
    POSITIVE,
    negated,
)
from rabound_exact.proofs.checker.algebra.regions import Fact, Range, Region
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.sampling import probes
from rabound_exact.proofs.checker.goals import Goal, Oracle, Phrase, Plan, Role
from rabound_exact.proofs.checker.outcome import ENUMERATION
from rabound_exact.proofs.checker.preconditions import Level, is_regular

_FEW_VALUES = 40


def replaced(goal: Goal, part: Term, value: Term, region: Region | None = None) -> Goal:
    """The goal where a symbol, or another part, has this value."""
    region = region or goal.region
    if region.is_empty:
        return goal.on(region)
    narrowed = after_substituting(region, {part: value})
    return Goal.of(
        goal.term if narrowed.is_empty else substituted(goal.term, {part: value}), narrowed, goal.signs
    )


def split_at(goal: Goal, x: Term, at: Term, oracle: Oracle) -> Iterator[Plan]:
    if is_regular(at, goal.region, oracle):
        sides = [goal.on(assume(goal.region, x - at, signs)) for signs in (POSITIVE, NEGATIVE)]
        because = Phrase("with {} at, above and below {}", x, at)
        yield Plan(because, [replaced(goal, x, at), *sides], roles=[Role.at(x, at)])


def fixed_value(region: Region) -> tuple[Term, Term] | None:
    """A symbol that the region leaves only one value, and that value."""
    for x, span in region.ranges.items():
        if span.is_point:
            return x, number(span.low)
    if not region.facts:
        return None
    for x in region.ranges:
        along = fibre(region, x)
        for at in (low.at for low in along.lower for high in along.upper if low.at is high.at):
            return x, at
    return None


def fixing(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    if fixed := fixed_value(goal.region):
        x, at = fixed
        yield Plan(Phrase("put {} for {}", at, x), [replaced(goal, x, at)])


def no_points(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    region = goal.region
    if probes(region):
        return
    for fact in region.facts:
        others = region.with_facts(each for each in region.facts if each is not fact)
        opposite = {NONNEGATIVE: POSITIVE, POSITIVE: NONNEGATIVE, NONZERO: NULL}[fact.signs]
        yield Plan(Phrase("no point has {}", fact), [Goal.of(-fact.term, others, opposite)])


def _of_power(goal: Goal, part: Term) -> Plan:
    (base, exponent), region = part.args, goal.region
    at_zero = assume(region, base, NULL)
    goals = [
        replaced(goal, part, ZERO, assume(at_zero, exponent, POSITIVE)),
        replaced(goal, part, ONE, assume(at_zero, exponent, NULL)),
    ]
    # Under a negative base the exponent is even or odd.
    for side, signs in ((1, (1,)), (-1, (1, -1))):
        if not (own := assume(region, side * base, POSITIVE)).is_empty:
            goals += [replaced(goal, part, sign * exp(exponent * log(side * base)), own) for sign in signs]
    return Plan(Phrase("by cases on the sign of {}", base), goals)


def _of_binomial(goal: Goal, part: Term) -> Plan:
    (top, bottom), region = part.args, goal.region
    inside = assume_all(region, [Fact(bottom, NONNEGATIVE), Fact(top - bottom, NONNEGATIVE)])
    outside = [assume(region, each, NEGATIVE) for each in (bottom, top - bottom)]
    goals = [Goal.of(top, region), goal.on(inside), *(replaced(goal, part, ZERO, each) for each in outside)]
    return Plan(Phrase("{} vanishes outside its range", part), goals)


def _of_floor(goal: Goal, part: Term) -> Plan:
    whole, z = fresh_symbol(goal.region.ranges, "mil"), part.args[0]
    facts = [Fact(z - whole, NONNEGATIVE), Fact(whole + 1 - z, POSITIVE)]
    region = after_substituting(goal.region.with_range(whole, Range(is_integer=True)), {part: whole})
    inner = Goal.of(substituted(goal.term, {part: whole}), assume_all(region, facts), goal.signs)
    return Plan(Phrase("write {} for {}", whole, part), [inner])


def branching(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    region = goal.region
    for part in (each for term in (goal.term, *(fact.term for fact in region.facts)) for each in parts(term)):
        if part.op in BRANCHING:
            test, first, second = branches(part)
            sides = ((first, NONNEGATIVE), (second, NEGATIVE if part.op == "cases" else NONPOSITIVE))
            goals = [replaced(goal, part, value, assume(region, test, signs)) for value, signs in sides]
            opposite = Fact(-test, negated(sides[1][1]))
            roles = [Role.margin(Phrase("if {}", each)) for each in (Fact(test, NONNEGATIVE), opposite)]
            yield Plan(Phrase("by cases on the sign of {}", test), goals, roles=roles)
        elif part.op == "pow" and not part.args[1].is_number:
            yield _of_power(goal, part)
        elif part.op == "binomial" and all(map(region.is_whole, part.args)):
            yield _of_binomial(goal, part)
        elif part.op == "floor":
            yield _of_floor(goal, part)
        else:
            continue
        return


def either_side(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    for fact in goal.region.facts:
        if fact.signs == NONZERO:
            others = goal.region.with_facts(each for each in goal.region.facts if each is not fact)
            goals = [goal.on(assume(others, fact.term, signs)) for signs in (POSITIVE, NEGATIVE)]
            yield Plan(Phrase("by cases on the sign of {}", fact.term), goals)
            return


def _gains_inside(goal: Goal, inside: Region, x: Term, oracle: Oracle) -> bool:
    if rewritten(goal.term, inside) is not goal.term:
        return True
    return not is_regular(goal.term, goal.region, oracle, x, Level.SMOOTH) and is_regular(
        goal.term, inside, oracle, x, Level.SMOOTH
    )


def interior(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """What is continuous and not negative inside a range is not negative at its ends."""
    if goal.is_strict:
        return
    for x, span in goal.region.ranges.items():
        is_tied = any(x in fact.term.symbols for fact in goal.region.facts)
        if (span.low_closed or span.high_closed) and not (span.is_integer or span.is_point or is_tied):
            inside = goal.region.with_range(x, replace(span, low_closed=False, high_closed=False))
            if _gains_inside(goal, inside, x, oracle) and is_regular(
                goal.term, goal.region, oracle, x, Level.CONTINUOUS
            ):
                yield Plan(Phrase("by continuity in {}", x), [goal.on(inside)])
                return


def faces(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """A closed end apart from the rest."""
    for x in in_order(goal.term.symbols):
        along = fibre(goal.region, x)
        for end, side in [
            *((each, ONE) for each in along.lower),
            *((each, MINUS_ONE) for each in along.upper),
        ]:
            if end.closed and end.at not in INFINITIES:
                inside = assume(goal.region, side * (x - end.at), POSITIVE)
                gains = _gains_inside(goal, inside, x, oracle)
                if gains or goal.region.ranges[x].is_integer:
                    because = Phrase("with {} at {} taken apart", x, end.at)
                    goals = [replaced(goal, x, end.at), goal.on(inside)]
                    yield Plan(because, goals, surcharge=0 if gains else 2, roles=[Role.at(x, end.at)])


def both_ends(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """As for the k of a binomial, at 0 and at n."""
    for x in in_order(goal.term.symbols):
        along = fibre(goal.region, x)
        low, high = along.lower[0], along.upper[0]
        if goal.region.ranges[x].is_integer and low.closed and high.closed:
            inside = assume_all(goal.region, [Fact(x - low.at, POSITIVE), Fact(high.at - x, POSITIVE)])
            goals = [replaced(goal, x, low.at), replaced(goal, x, high.at), goal.on(inside)]
            because = Phrase("with {} at {} and at {} taken apart", x, low.at, high.at)
            yield Plan(because, goals, roles=[Role.at(x, low.at), Role.at(x, high.at)])


def each_value(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """All values of an integer with few of them, or the first values of the only symbol."""
    for x, span in goal.region.ranges.items():
        if not span.is_integer or span.low is None:
            continue
        if span.high is not None and span.width < _FEW_VALUES:
            goals = [replaced(goal, x, number(each)) for each in span.values()]
            roles = [Role.at(x, number(each)) for each in span.values()]
            yield Plan(Phrase("for each value of {}", x), goals, kind=ENUMERATION, roles=roles)
        elif len(goal.region.ranges) == 1:
            for count, surcharge in ((3, 1), (10, 2), (_FEW_VALUES, 4)):
                goals = [replaced(goal, x, number(span.low + each)) for each in range(count)]
                goals.append(goal.on(goal.region.with_range(x, span.above(span.low + count, closed=True))))
                because = Phrase("with the first {} values of {} taken apart", count, x)
                roles = [Role.at(x, number(span.low + each)) for each in range(count)]
                yield Plan(because, goals, surcharge, roles=roles)
