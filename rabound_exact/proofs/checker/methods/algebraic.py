"""Moves that keep a sign: clearing and dividing by factors, logarithms, squaring, and changes of variable."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress

from rabound_exact.proofs.checker.algebra.assuming import after_substituting, assume, assume_all
from rabound_exact.proofs.checker.algebra.nodes import (
    ONE,
    ZERO,
    Term,
    UnableError,
    add,
    base_and_exponent,
    coefficient_and_rest,
    exp,
    factors,
    fresh_symbol,
    in_order,
    log,
    mul,
    node,
    number,
    parts,
    rational,
    sqrt,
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
)
from rabound_exact.proofs.checker.algebra.polynomials import (
    collected,
    factored,
    grouped,
    is_transcendental,
    linear_parts,
)
from rabound_exact.proofs.checker.algebra.regions import Fact, Range
from rabound_exact.proofs.checker.algebra.sampling import seen_signs
from rabound_exact.proofs.checker.algebra.signs import signs_of, strict_sign
from rabound_exact.proofs.checker.budget import remembered
from rabound_exact.proofs.checker.goals import Factorisation, Goal, Oracle, Phrase, Plan
from rabound_exact.proofs.checker.methods.cases import split_at
from rabound_exact.proofs.checker.methods.roots import roots

_MOST_DIVISORS = 5
_ALGEBRAIC = frozenset({"number", "symbol", "add", "mul", "pow", "pi"})


@remembered
def _open_factors(goal: Goal) -> tuple[int, list[tuple[Term, int]]]:
    """The sign of the factors whose sign is evident and good enough, and the other factors."""
    coefficient, powers = factored(goal.term)
    sign, remaining = int(coefficient > 0) - int(coefficient < 0), []
    for each, count in powers:
        signs = signs_of(each, goal.region)
        if count < 0 or not goal.is_strict:
            signs = POSITIVE if count % 2 == 0 else signs - NULL
        if signs <= POSITIVE or signs <= NEGATIVE:
            sign *= 1 if signs <= POSITIVE or count % 2 == 0 else -1
        else:
            remaining.append((each, count))
    return sign, remaining


def core(goal: Goal) -> Term:
    """What is left of the term without its evident factors. The goal follows from the same for this."""
    sign, remaining = _open_factors(goal)
    return mul(number(sign), *(each ** (2 - count % 2) for each, count in remaining))


def is_cleared(goal: Goal) -> bool:
    return goal.term.op == "add" and core(goal) is goal.term


def _is_exponential(factor: Term) -> bool:
    base, exponent = base_and_exponent(factor)
    return bool(base.symbols) and (base.op == "exp" or exponent.q != 1)


def _factoring(goal: Goal, then: Phrase) -> Phrase:
    return Phrase("{}{}", Factorisation(goal.term, "the margin factors as {}; ", ""), then)


def clearing(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    if core(goal) is not goal.term:
        yield Plan(
            _factoring(goal, Phrase("clear the factors whose sign is evident")), [goal.about(core(goal))]
        )


def factor_by_factor(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    sign, remaining = _open_factors(goal)
    if len(remaining) == 1 and remaining[0][1] % 2 == 0:
        yield Plan(
            _factoring(goal, Phrase("it is a square")), [Goal.of(remaining[0][0], goal.region, NONZERO)]
        )
    if len(remaining) < 2:
        return
    factor, count = min(remaining, key=lambda each: each[0].key)
    others = mul(number(sign), *(each ** (2 - own % 2) for each, own in remaining if each is not factor))
    seen, one_by_one = seen_signs(factor, goal.region), _factoring(goal, Phrase("factor by factor"))
    if count % 2 == 0:
        yield Plan(one_by_one, [Goal.of(factor, goal.region, NONZERO), goal.about(others)])
    elif not seen >= NONZERO:
        side = -1 if -1 in seen else 1
        yield Plan(one_by_one, [goal.about(side * factor), goal.about(side * others)])
    elif count < 0 or not goal.is_strict:
        goals = [
            Goal.of(side * others, assume(goal.region, side * factor, POSITIVE), goal.signs)
            for side in (1, -1)
        ]
        yield Plan(_factoring(goal, Phrase("by cases on the sign of the factor {}", factor)), goals)


def not_zero(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    coefficient, powers = factored(goal.term)
    if coefficient != 0 and len(powers) > 1:
        goals = [Goal.of(each, goal.region, NONZERO) for each, count in powers if count > 0]
        yield Plan(_factoring(goal, Phrase("no factor vanishes")), goals)
    for side in (1, -1):
        yield Plan(Phrase("it keeps one sign"), [Goal.of(side * goal.term, goal.region, POSITIVE)])


def both_ways(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    yield Plan(
        Phrase("each side is at most the other"), [Goal.of(side * goal.term, goal.region) for side in (1, -1)]
    )


def division(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """Leave one function with a constant coefficient, so that a derivative is rid of it."""
    if not is_cleared(goal):
        return
    divisors = {}
    for x in in_order(goal.term.symbols):
        groups = grouped(goal.term, lambda each, x=x: x in each.symbols and is_transcendental(each))  # type: ignore[misc]
        if len(groups) < 2:
            continue
        for product, coefficient in groups.items():
            if product is ONE and not any(
                _is_exponential(each) for other in groups for each in factors(other)
            ):
                continue
            varying = [each**count for each, count in factored(coefficient).powers if x in each.symbols]
            divisors[mul(*varying, *filter(_is_exponential, factors(product)))] = x
    for divisor, x in list(divisors.items())[: _MOST_DIVISORS * len(goal.term.symbols)]:
        with suppress(UnableError):
            if divisor is not ONE and (sign := strict_sign(divisor, goal.region)):
                yield Plan(
                    Phrase("divide by {}", sign * divisor),
                    [goal.about(collected(goal.term / divisor * sign))],
                )
            elif divisor is not ONE:
                for root in roots(divisor, x, goal.region)[:1]:
                    yield from split_at(goal, x, root, oracle)


def comparing_products(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """Two positive products of powers and exponentials: their logarithms say the same, more simply."""
    groups = grouped(core(goal), _is_exponential)
    if (
        len(groups) == 2
        and any("exp" in each.ops for each in groups)
        and not any(map(is_transcendental, groups.values()))
    ):
        sides = {strict_sign(each * weight, goal.region): each * weight for each, weight in groups.items()}
        if sides.keys() == {1, -1}:
            yield Plan(Phrase("take logarithms of both sides"), [goal.about(log(sides[1]) - log(-sides[-1]))])


def logarithms(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    if not is_cleared(goal):
        return
    region, groups = goal.region, grouped(goal.term, _is_exponential)
    if len(groups) < 2 or not all(strict_sign(each, region) > 0 for each in groups):
        return
    because = Phrase("take logarithms of both sides")
    if len(groups) == 2:
        for (large, a), (small, b) in itertools.permutations(groups.items()):
            if seen_signs(a, region) <= POSITIVE:
                # Where the smaller side is not positive there is nothing to show.
                rest = assume_all(region, [Fact(a, POSITIVE), Fact(b, NEGATIVE)])
                gap = ZERO if rest.is_empty else log(a * large) - log(-b * small)
                yield Plan(because, [Goal.of(a, region, POSITIVE), Goal.of(gap, rest, goal.signs)])
    elif all(strict_sign(each, region) for each in groups.values()):
        large, small = (
            add(*(side * each * own for each, own in groups.items() if strict_sign(own, region) == side))
            for side in (1, -1)
        )
        yield Plan(because, [goal.about(log(large) - log(small))], surcharge=1)


def exponentials(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    if not is_cleared(goal):
        return
    pieces = [coefficient_and_rest(each) for each in summands(goal.term)]
    logs = [(weight, each.args[0]) for weight, each in pieces if each.op == "log"]
    rest = add(*(weight * each for weight, each in pieces if each.op != "log"))
    varying = [(weight, each) for weight, each in logs if each.symbols]
    if varying and (
        not rest.symbols or (rest.ops <= _ALGEBRAIC and any("exp" in each.ops for _, each in varying))
    ):
        scale = math.gcd(*(int(weight.p) for weight, _ in varying))
        large, small = (
            mul(*(each ** (side * weight / scale) for weight, each in logs if side * weight > 0))
            for side in (1, -1)
        )
        yield Plan(Phrase("exponentiate both sides"), [goal.about(large * exp(rest / scale) - small)])


def squaring(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    if not is_cleared(goal):
        return
    powers = [base_and_exponent(each) for summand in goal.term.args for each in factors(summand)]
    bases = in_order(
        {
            base
            for base, exponent in powers
            if exponent.q == 2 and (base.symbols or not goal.term.symbols) and base.op != "exp"
        }
    )
    for under in bases[::-1][:2]:

        def has_root(summand: Term, under: Term = under) -> bool:
            return any(
                base is under and exponent.q == 2
                for base, exponent in map(base_and_exponent, factors(summand))
            )

        a = add(*(each for each in goal.term.args if not has_root(each)))
        b = add(*(each / sqrt(under) for each in goal.term.args if has_root(each)))
        surcharge = 0 if all(each.ops <= _ALGEBRAIC or not each.symbols for each in (a, b)) else 3
        for large, small, gap in ((a, b, a**2 - b**2 * under), (b, a, b**2 * under - a**2)):
            squared = Goal.of(gap, assume(goal.region, small, NONPOSITIVE), goal.signs)
            signs = goal.signs if large is a else NONNEGATIVE
            yield Plan(Phrase("square both sides"), [Goal.of(large, goal.region, signs), squared], surcharge)


def _changed(goal: Goal, x: Term, t: Term, value: Term, span: Range) -> Goal:
    """Every x of the region must be `value` for some t in the span."""
    region = after_substituting(goal.region.with_range(t, span), {x: value})
    inner = Goal.of(substituted(goal.term, {x: value}), region, goal.signs)
    return inner.about(collected(inner.term))


def substitution(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    if not is_cleared(goal):
        return
    region, t, orders = goal.region, fresh_symbol(goal.region.ranges), dict[Term, int]()
    for base, exponent in map(base_and_exponent, parts(goal.term)):
        if exponent.q != 1 and base.symbols:
            orders[base] = math.lcm(orders.get(base, 1), int(exponent.q))
    for base, order in orders.items():
        for x in in_order(base.symbols):
            if order <= 12 and (line := linear_parts(base, x)) and strict_sign(line[0], region):
                span = Range(low=rational(0), low_closed=strict_sign(base, region) == 0)
                inner = _changed(goal, x, t, (t**order - line[1]) / line[0], span)
                yield Plan(Phrase("write {} for {}", t, base ** rational(1, order)), [inner], surcharge=1)
                break
    if len(goal.term.symbols) > 4:
        return
    for x, y in itertools.permutations(in_order(goal.term.symbols), 2):
        changes = [(t + y, x - y), (t - y, x + y)]
        changes += [(t * y, x / y), (t / y, x * y)] if strict_sign(y, region) else []
        for value, meaning in changes:
            with suppress(UnableError):
                inner = _changed(goal, x, t, value, Range())
                if len(core(inner).symbols) < len(goal.term.symbols):
                    yield Plan(Phrase("write {} for {}", t, meaning), [inner])


def quantiles(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """A probability becomes the tail at its quantile."""
    for part in (each for each in parts(goal.term) if each.op == "erfcinv"):
        z, t = part.args[0], fresh_symbol(goal.region.ranges)
        for x in in_order(z.symbols):
            if (line := linear_parts(z, x)) and line[0].is_number:
                # Where the term is defined, z is a value of erfc.
                inner = _changed(goal, x, t, (node("erfc", t) - line[1]) / line[0], Range())
                yield Plan(Phrase("write {} for {}", t, part), [inner])
                return


def reciprocal(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """An unbounded range becomes a bounded one."""
    if len(goal.region.ranges) > 2 or not is_cleared(goal):
        return
    for x, span in goal.region.ranges.items():
        if not span.is_bounded and (sign := strict_sign(x, goal.region)) and 0 not in (span.low, span.high):
            t = fresh_symbol(goal.region.ranges)
            yield Plan(
                Phrase("write {} for {}", t, sign / x),
                [_changed(goal, x, t, sign / t, Range(low=rational(0)))],
            )
