"""Replacing a function by a bound on it, and comparing sums and integrals term by term."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from rabound_exact.proofs.checker import lemmas
from rabound_exact.proofs.checker.algebra.derivatives import derivative
from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    HALF,
    INFINITY,
    ONE,
    PI,
    TWO,
    ZERO,
    Term,
    UnableError,
    add,
    exp,
    log,
    node,
    parts,
    rational,
    require,
    substituted,
    summands,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, NONPOSITIVE, POSITIVE
from rabound_exact.proofs.checker.algebra.polynomials import collected, grouped
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.signs import signs_of, strict_sign
from rabound_exact.proofs.checker.analysis.closed_forms import with_closed_forms
from rabound_exact.proofs.checker.analysis.expansions import gamma_tail_bound, stirling_for
from rabound_exact.proofs.checker.analysis.sums import Summation
from rabound_exact.proofs.checker.goals import Goal, Oracle, Phrase, Plan, Proof
from rabound_exact.proofs.checker.preconditions import Level, inner_region, is_regular

# A bound on a function's value from below (side 1) or from above (side -1), and whether it is strict.
_Bound = Callable[[Term, int], tuple[Term, bool]]


def _bounded(goal: Goal, ops: Sequence[str], bound: _Bound) -> Goal:
    """The goal with each value of these functions replaced by a bound on the safe side."""
    groups = grouped(goal.term, lambda each: each.op in ops and bool(each.symbols))
    pieces, is_strict = [groups.pop(ONE, ZERO)], False
    for function, weight in groups.items():
        signs = signs_of(weight, goal.region)
        if function.op not in ops or not (signs <= NONNEGATIVE or signs <= NONPOSITIVE):
            raise UnableError
        value, has_room = bound(function, 1 if signs <= NONNEGATIVE else -1)
        pieces.append(weight * value)
        is_strict |= has_room and 0 not in signs
    if not groups:
        raise UnableError
    term = collected(rewritten(add(*pieces), goal.region))
    return Goal.of(term, goal.region, NONNEGATIVE if is_strict else goal.signs)


def _stirling_bound(
    function: Term, side: int, length: int, region: Region, *, shifts: bool
) -> tuple[Term, bool]:
    """What the series leaves out has the sign of its next term, and so have its derivatives."""
    z = function.args[-1]
    order = 0 if function.op == "lgamma" else int(function.args[0].value) + 1
    corrections = length + ((length + order) % 2 != (side < 0))
    if not (shifts and strict_sign(z - 1, region) > 0):
        return stirling_for(function, corrections, z), True
    step = log(z - 1) if order == 0 else (-1) ** (order - 1) * node("gamma", ZERO + order) / (z - 1) ** order
    return stirling_for(function, corrections, z - 1) + step, True


def stirling(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    for length, shifts, surcharge in ((0, True, 0), (1, True, 1), (2, True, 2), (0, False, 2), (3, True, 4)):
        with suppress(UnableError):
            inner = _bounded(
                goal,
                ("lgamma", "polygamma"),
                lambda f, side, n=length, s=shifts: _stirling_bound(f, side, n, goal.region, shifts=s),  # type: ignore[misc]
            )
            yield Plan(Phrase(f"by {lemmas.STIRLING}"), [inner], surcharge, lemmas=(lemmas.STIRLING,))


def tails(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    def by_whole(tail: Term, side: int) -> tuple[Term, bool]:
        if side < 0 and not oracle.holds(tail.args[0], POSITIVE, goal.region):
            raise UnableError
        if side > 0:
            return ZERO, True
        return node("gamma", tail.args[0]), strict_sign(tail.args[1], goal.region) > 0

    def by_mean(tail: Term, side: int) -> tuple[Term, bool]:
        shape, z = tail.args
        if side > 0 or not all(oracle.holds(each, POSITIVE, goal.region) for each in (shape, z)):
            raise UnableError
        return node("gamma", shape + 1) / z, True

    def by_median(tail: Term, side: int) -> tuple[Term, bool]:
        shape, z = tail.args
        room = z - shape if side < 0 else shape - rational(1, 3) - z
        if not oracle.holds(shape, POSITIVE, goal.region):
            raise UnableError
        if oracle.holds(room, NONNEGATIVE, goal.region):
            return node("gamma", shape) / 2, True
        # The normal form may have lowered the shape: Γ(a + 1, z) = a Γ(a, z) + z^a e^-z.
        if side < 0 or not oracle.holds(room + 1, NONNEGATIVE, goal.region):
            raise UnableError
        return node("gamma", shape) / 2 - z**shape * exp(-z) / shape, True

    def by_chernoff(tail: Term, side: int) -> tuple[Term, bool]:
        shape, z = tail.args
        if not oracle.holds(shape, POSITIVE, goal.region):
            raise UnableError
        bound = gamma_tail_bound(shape, node("max" if side < 0 else "min", shape, z))
        return node("gamma", shape) * (bound if side < 0 else 1 - bound), False

    for words, bound in (
        ("a tail is a part of the whole integral", by_whole),
        ("a tail beyond z is at most the mean over z", by_mean),
    ):
        with suppress(UnableError):
            yield Plan(Phrase(words), [_bounded(goal, ("uppergamma",), bound)])
    for lemma, bound, surcharge in ((lemmas.GAMMA_MEDIAN, by_median, 0), (lemmas.CHERNOFF, by_chernoff, 1)):
        with suppress(UnableError):
            yield Plan(
                Phrase(f"by {lemma}"), [_bounded(goal, ("uppergamma",), bound)], surcharge, lemmas=(lemma,)
            )


def binomial_tails(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    def bound(most: Callable[[Summation], Term], total: Term, side: int) -> tuple[Term, bool]:
        if side > 0:
            raise UnableError
        return most(Summation(total, goal.region, oracle)), False

    for lemma, most in (
        (lemmas.BINOMIAL_THEOREM, Summation.binomial_total),
        (lemmas.CHERNOFF, Summation.binomial_tail_bound),
        (lemmas.CHERNOFF, Summation.loose_tail_bound),
    ):
        with suppress(UnableError):
            inner = _bounded(goal, ("sum",), partial(bound, most))
            yield Plan(Phrase(f"bound the sum by {lemma}"), [inner], lemmas=(lemma,))


def integral_test(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    """A sum of monotone terms lies between their integral plus the least, and that plus the greatest."""

    def bound(total: Term, side: int) -> tuple[Term, bool]:
        body, index, first, last = total.args
        require(last is not INFINITY and oracle.holds(last - first, NONNEGATIVE, goal.region))
        integral = node("integral", *total.args)
        between = inner_region(integral, goal.region)
        require(is_regular(body, between, oracle, index, Level.SMOOTH))
        slope = derivative(body, index)
        is_falling = oracle.holds(slope, NONPOSITIVE, between)
        require(is_falling or oracle.holds(slope, NONNEGATIVE, between))
        area = tidied(with_closed_forms(integral, goal.region, oracle, proofs))
        require("integral" not in area.ops)
        return area + substituted(body, {index: last if is_falling == (side > 0) else first}), False

    proofs: list[Proof] = []
    inner = _bounded(goal, ("sum",), bound)
    used = tuple(lemma for each in proofs for lemma in each.plan.lemmas)
    yield Plan(Phrase("the terms are monotone, so compare the sum with their integral"), [inner], lemmas=used)


def duplication(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    values = [each for each in parts(goal.term) if each.op == "lgamma" and each.symbols]
    for half, double in itertools.permutations(values, 2):
        z = double.args[0] / 2
        if (2 * (half.args[0] - z)).is_whole_number:
            halves = node("lgamma", z) + node("lgamma", z + HALF) + (2 * z - 1) * log(TWO) - log(PI) / 2
            inner = goal.about(substituted(goal.term, {double: halves}))
            yield Plan(Phrase(f"by {lemmas.DUPLICATION}"), [inner], lemmas=(lemmas.DUPLICATION,))
            return


def tangents(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    def bound(logarithm: Term, side: int) -> tuple[Term, bool]:
        z = logarithm.args[0]
        return 1 - 1 / z if side > 0 else z - 1, False

    if len(goal.term.symbols) > 1:
        yield Plan(
            Phrase("the logarithm of z lies between 1 - 1/z and z - 1"), [_bounded(goal, ("log",), bound)]
        )


def dropping(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    for product, weight in grouped(
        goal.term, lambda each: not each.ops <= {"symbol", "number", "pow"}
    ).items():
        part = product * weight
        if len(summands(goal.term)) > 2 and signs_of(part, goal.region) <= NONNEGATIVE:
            rest = collected(goal.term - part)
            signs = NONNEGATIVE if strict_sign(part, goal.region) else goal.signs
            yield Plan(
                Phrase("leave out {}, which is not negative", part), [Goal.of(rest, goal.region, signs)]
            )


def term_by_term(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
    groups = grouped(goal.term, lambda each: each.op in BINDERS)
    rest = groups.pop(ONE, ZERO)
    if not groups or goal.is_strict:
        return
    first = next(iter(groups))
    if not all(each.op == first.op in BINDERS and each.args[2:] == first.args[2:] for each in groups):
        return
    index, region = first.args[1], inner_region(first, goal.region)
    if index in goal.region.ranges or any(not weight.ops.isdisjoint(BINDERS) for weight in groups.values()):
        return
    body = add(
        *(weight * substituted(each.args[0], {each.args[1]: index}) for each, weight in groups.items())
    )
    yield Plan(Phrase("term by term"), [Goal.of(rest, goal.region), Goal.of(body, region)])
    length = first.args[3] - first.args[2] + int(first.op == "sum")
    goals = [Goal.of(length, goal.region, POSITIVE), Goal.of(body + rest / length, region)]
    yield Plan(Phrase("term by term, with the rest shared out evenly"), goals)
