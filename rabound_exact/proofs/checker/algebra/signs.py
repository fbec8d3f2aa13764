"""Evident signs: those that need no search. Each holds wherever the term is defined in the region."""

from collections.abc import Sequence

from rabound_exact.proofs.checker.algebra.intervals import Interval, rational_end
from rabound_exact.proofs.checker.algebra.nodes import PI, Term, UnableError, base_and_exponent, rational
from rabound_exact.proofs.checker.algebra.points import (
    ANY_SIGN,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    NULL,
    POSITIVE,
    Point,
    Signs,
    negated,
    signs_of_value,
)
from rabound_exact.proofs.checker.algebra.polynomials import Factored, Ring, factored
from rabound_exact.proofs.checker.algebra.positivity import signs_given, signs_over_box
from rabound_exact.proofs.checker.algebra.regions import Range, Region, box_of
from rabound_exact.proofs.checker.algebra.sampling import is_plausible
from rabound_exact.proofs.checker.budget import remembered

# A constant's sign is sought with up to this many bits.
CONSTANT_BITS = 25_000


def _of_interval(interval: Interval) -> Signs:
    lowest, highest = (int(end > 0) - int(end < 0) for end in interval)
    return frozenset(range(lowest, highest + 1))


def _times(a: Signs, b: Signs) -> Signs:
    return frozenset(x * y for x in a for y in b)


def _raised(signs: Signs, exponent: int) -> Signs:
    return frozenset(each ** (2 + exponent % 2) for each in signs if each or exponent > 0)


def _of_product(product: Factored, region: Region) -> Signs:
    found = signs_of_value(product.coefficient)
    for each, count in product.powers:
        found = _times(found, _raised(signs_of(each, region), count))
    return found


def _of_power(base: Signs, exponent: Term) -> Signs:
    if exponent.is_whole_number:
        return _raised(base, int(exponent.value))
    if exponent.is_number:
        return _raised(base & NONNEGATIVE, 1 if exponent.value > 0 else -1)
    return POSITIVE if base <= POSITIVE else NONNEGATIVE if base <= NONNEGATIVE else ANY_SIGN


def _of_sum(summands: Sequence[Signs]) -> Signs:
    for weak in (NONNEGATIVE, NONPOSITIVE):
        if all(each <= weak for each in summands):
            return weak - NULL if any(0 not in each for each in summands) else weak
    return ANY_SIGN


def _of_function(op: str, args: Sequence[Term], region: Region) -> Signs:
    if op in ("exp", "erfc", "gamma", "uppergamma", "scaled tail"):
        return POSITIVE
    if op == "log":
        return signs_of(args[0] - 1, region)
    if op == "erfcinv":
        return signs_of(1 - args[0], region)
    if op in ("sin", "cos"):
        angle = args[0] if op == "sin" else args[0] + PI / 2
        room = signs_of(angle, region) | signs_of(PI - angle, region)
        return room | POSITIVE if room <= NONNEGATIVE else ANY_SIGN
    if op == "polygamma" and args[0].value > 0:
        return POSITIVE if args[0].value.p % 2 else NEGATIVE
    if op == "atan":
        return signs_of(args[0], region)
    if op in ("abs", "lowergamma"):
        return _raised(signs_of(args[-1], region), 2)
    return ANY_SIGN


def _by_structure(term: Term, region: Region) -> Signs:
    op, args = term.op, term.args
    if op == "symbol":
        return region.ranges[term].signs if term in region.ranges else ANY_SIGN
    if op == "add":
        return _of_sum([signs_of(each, region) for each in args])
    if op == "mul":
        return _of_product(Factored(rational(1), tuple((each, 1) for each in args)), region)
    if op == "pow":
        return _of_power(signs_of(args[0], region), args[1])
    if op in ("min", "max"):
        pick = min if op == "min" else max
        return frozenset(pick(a, b) for a in signs_of(args[0], region) for b in signs_of(args[1], region))
    return _of_function(op, args, region)


def _range_of(generator: Term, region: Region) -> Range:
    if generator in region.ranges:
        return region.ranges[generator]
    low, high = box_of(region).range_of(generator)
    span = Range()
    if (end := rational_end(low, upward=False)) is not None:
        span = span.above(end, closed=True)
    if (end := rational_end(high, upward=True)) is not None:
        span = span.below(end, closed=True)
    pivots = [(rational(0), signs_of(generator, region))]
    base, exponent = base_and_exponent(generator)
    if exponent > 0 and (base.op == "exp" or exponent.q != 1):
        pivots.append((rational(1), signs_of(base.args[0] if base.op == "exp" else base - 1, region)))
    for pivot, signs in pivots:
        span = span.above(pivot, 0 in signs) if signs <= NONNEGATIVE else span
        span = span.below(pivot, 0 in signs) if signs <= NONPOSITIVE else span
    return span


def _of_polynomial(term: Term, region: Region) -> Signs:
    """Take each root and function value for one more variable, with a range."""
    facts = [fact for fact in region.facts if fact.signs <= NONNEGATIVE]
    ring = Ring([term, *(fact.term for fact in facts)])
    polynomial, scale = ring.ratio(term)
    if not scale.is_constant():
        return ANY_SIGN
    polynomial /= scale.leading_coefficient()
    own = {each for each, degree in zip(ring.generators, polynomial.degrees(), strict=False) if degree > 0}
    spans = [
        _range_of(each, region) if each in own else region.ranges.get(each, Range())
        for each in ring.generators
    ]
    found, known = signs_over_box(polynomial, spans), []
    for fact in facts:
        top, bottom = ring.ratio(fact.term)
        if bottom.is_constant():
            known.append((top / bottom.leading_coefficient(), 0 not in fact.signs))
    for depth in (1, 2):
        if known and len(found) > 1:
            found &= signs_given(polynomial, spans, known, depth)
    return found


def _by_facts(term: Term, region: Region) -> Signs:
    found = ANY_SIGN
    for fact in region.facts:
        if fact.term.symbols == term.symbols:
            found &= fact.signs if fact.term is term else negated(fact.signs) if fact.term is -term else found
    return found


def _is_worth_refining(found: Signs, term: Term, region: Region) -> bool:
    better = [signs for signs in (NONNEGATIVE, NONPOSITIVE, POSITIVE, NEGATIVE) if not found <= signs]
    return len(found) > 1 and any(is_plausible(term, signs, region) for signs in better)


def _worked_out(term: Term, region: Region) -> Signs:
    if not term.symbols and len(found := Point({}).signs(term, CONSTANT_BITS) or ANY_SIGN) == 1:
        return found
    found = _by_facts(term, region) & _by_structure(term, region)
    if len(found) > 1:
        found &= _of_interval(box_of(region).range_of(term))
    if term.op in ("add", "mul") and term.symbols and _is_worth_refining(found, term, region):
        try:
            product = factored(term)
            if product.powers == ((term, 1),) and product.coefficient == 1:
                found &= _of_polynomial(term, region)
            elif all(each.op != "mul" for each, _ in product.powers):
                found &= _of_product(product, region)
        except UnableError:
            pass
    return found


@remembered
def _known_signs(region: Region) -> dict[Term, Signs]:
    return {}


def signs_of(term: Term, region: Region) -> Signs:
    """The signs that a tidy term may have. None at all means that it is defined nowhere in the region."""
    if term.is_number:
        return signs_of_value(term.value)
    region = region.around(term.symbols)
    known = _known_signs(region)
    if term not in known:
        # Facts can lead back to the term, and then nothing is known of it yet.
        known[term] = ANY_SIGN
        known[term] = _worked_out(term, region)
    return known[term]


def strict_sign(term: Term, region: Region) -> int:
    """1 or -1 if that sign is evident, else 0."""
    found = signs_of(term, region)
    return next(iter(found)) if len(found) == 1 and found <= NONZERO else 0
