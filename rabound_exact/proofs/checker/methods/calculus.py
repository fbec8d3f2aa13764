"""Arguments along one symbol: monotonicity from an anchor, a single hump, Taylor's theorem and induction.

A path may leave the goal's region, so the term is shown to be smooth, or defined, all along it.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress

from rabound_exact.proofs.checker.algebra.assuming import End, Fibre, assume, fibre
from rabound_exact.proofs.checker.algebra.derivatives import derivative
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITIES,
    ZERO,
    Term,
    UnableError,
    in_order,
    substituted,
)
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, NONZERO, POSITIVE, Signs
from rabound_exact.proofs.checker.algebra.polynomials import collected
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.rewriting import is_zero, rewritten
from rabound_exact.proofs.checker.algebra.sampling import is_plausible, seen_signs
from rabound_exact.proofs.checker.algebra.signs import signs_of
from rabound_exact.proofs.checker.analysis.limits import limit
from rabound_exact.proofs.checker.goals import Goal, Oracle, Phrase, Plan, Role
from rabound_exact.proofs.checker.methods.algebraic import core
from rabound_exact.proofs.checker.methods.cases import split_at
from rabound_exact.proofs.checker.methods.roots import roots
from rabound_exact.proofs.checker.outcome import INDUCTION
from rabound_exact.proofs.checker.preconditions import Level, continuous_value, is_regular

_HIGHEST_ORDER = 10
_RISE, _FALL = Role.change("its derivative"), Role.change("its derivative", -1)
_Along = Callable[[Goal, Fibre, Oracle], Iterator[Plan]]


def along_each_symbol(argument: _Along) -> Callable[[Goal, Oracle], Iterator[Plan]]:
    @functools.wraps(argument)
    def method(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
        for x in in_order(goal.term.symbols):
            with suppress(UnableError):
                yield from argument(goal, fibre(goal.region, x), oracle)

    return method


def _tidy_goal(term: Term, region: Region, signs: Signs) -> Goal:
    return Goal.of(term if region.is_empty else collected(rewritten(term, region)), region, signs)


def _is_smooth(term: Term, x: Term, path: Region, oracle: Oracle) -> bool:
    return is_regular(term, path, oracle, x, Level.SMOOTH)


def _path(along: Fibre, start: End, side: int, oracle: Oracle, *, whole: bool = False) -> Region:
    """It holds the way from the start, upward (side 1) or downward (side -1), to any point of the region."""
    ends = ([start], along.upper) if side > 0 else (along.lower, [start])
    straight = along.between(*ends)
    path = along.between(*ends, whole=True) if whole else straight
    for term, signs in along.curved:
        # A fact that only gets harder to meet on the way has held all along.
        is_smooth = _is_smooth(term, along.x, straight, oracle)
        if is_smooth and signs_of(-side * derivative(term, along.x), straight) <= NONNEGATIVE:
            path = assume(path, term, signs)
    return path


def _value_at(term: Term, along: Fibre, end: End, side: int, oracle: Oracle) -> Term:
    """The value at a closed end, or the limit from this side at an open one. It is finite."""
    value = None if end.at in INFINITIES else continuous_value(term, along.x, end.at, along.base, oracle)
    if value is None and not end.closed:
        value = limit(term, along.x, end.at, side, along.base, oracle)
    if value is None or value in INFINITIES:
        raise UnableError
    return value


def _anchors(along: Fibre) -> Iterator[tuple[End, int]]:
    yield from ((end, 1) for end in along.lower)
    yield from ((end, -1) for end in along.upper)
    if any(end.at.is_number and end.at.value > 0 for end in along.lower):
        yield End(ZERO, closed=False), 1


def _shares_of_strictness(goal: Goal, *ends: End) -> list[tuple[Signs, Signs]]:
    """What is asked of the values at the anchors, and of the change away from them."""
    if not goal.is_strict:
        return [(NONNEGATIVE, NONNEGATIVE)]
    if any(end.closed for end in ends):
        return [(POSITIVE, NONNEGATIVE)]
    return [(POSITIVE, NONNEGATIVE), (NONNEGATIVE, POSITIVE)]


@along_each_symbol
def monotonicity(goal: Goal, along: Fibre, oracle: Oracle) -> Iterator[Plan]:
    x, slope = along.x, derivative(goal.term, along.x)
    for end, side in _anchors(along):
        with suppress(UnableError):
            path = _path(along, End(end.at, closed=False), side, oracle)
            if not is_plausible(side * slope, NONNEGATIVE, path) or not _is_smooth(
                goal.term, x, path, oracle
            ):
                continue
            value = _value_at(goal.term, along, end, side, oracle)
            because = Phrase(f"the margin {'rises' if side > 0 else 'falls'} with {{}}", x)
            for of_value, of_slope in _shares_of_strictness(goal, end):
                yield Plan(
                    because,
                    [_tidy_goal(value, along.base, of_value), _tidy_goal(side * slope, path, of_slope)],
                    roles=[Role.at(x, end.at, closed=end.closed), _RISE if side > 0 else _FALL],
                )


def turning_points(goal: Goal, x: Term) -> list[Term]:
    return roots(collected(rewritten(derivative(goal.term, x), goal.region)), x, goal.region)


def least_at(goal: Goal, along: Fibre, at: Term, oracle: Oracle) -> Iterator[Plan]:
    x, slope = along.x, derivative(goal.term, along.x)
    if not is_regular(at, along.base, oracle):
        return
    paths = {side: _path(along, End(at, closed=False), side, oracle) for side in (-1, 1)}
    if all(
        is_plausible(side * slope, NONNEGATIVE, path) and _is_smooth(goal.term, x, path, oracle)
        for side, path in paths.items()
    ):
        value = _value_at(goal.term, along, End(at, closed=True), 1, oracle)
        slopes = [_tidy_goal(side * slope, path, NONNEGATIVE) for side, path in paths.items()]
        because = Phrase("the margin falls until {} is {}, and then rises", x, at)
        goals = [_tidy_goal(value, along.base, goal.signs), *slopes]
        yield Plan(because, goals, roles=[Role.at(x, at), _FALL, _RISE])


@along_each_symbol
def least_value(goal: Goal, along: Fibre, oracle: Oracle) -> Iterator[Plan]:
    for at in turning_points(goal, along.x):
        with suppress(UnableError):
            yield from least_at(goal, along, at, oracle)


@along_each_symbol
def clipping(goal: Goal, along: Fibre, oracle: Oracle) -> Iterator[Plan]:
    """Cases on whether a stationary point is in range, as for the free parameter of Chernoff's bound."""
    ends = [end.at for end in (*along.lower, *along.upper) if end.at not in INFINITIES]
    for at, end in itertools.product(turning_points(goal, along.x), ends):
        room = at - end
        if seen_signs(room, goal.region) >= NONZERO and is_regular(room, goal.region, oracle):
            goals = [goal.on(assume(goal.region, side * room, NONNEGATIVE)) for side in (1, -1)]
            yield Plan(Phrase("by cases on which side of {} the turning point {} lies", end, at), goals)


@along_each_symbol
def cutting_at_turns(goal: Goal, along: Fibre, oracle: Oracle) -> Iterator[Plan]:
    x = along.x
    for at in dict.fromkeys([*roots(goal.term, x, goal.region), *turning_points(goal, x)]):
        with suppress(UnableError):
            yield from split_at(goal, x, at, oracle)


@along_each_symbol
def single_hump(goal: Goal, along: Fibre, oracle: Oracle) -> Iterator[Plan]:
    """If the slope has the sign of something that falls, the least value is at an end."""
    x = along.x
    for low, high in itertools.product(along.lower, along.upper):
        path = along.between([End(low.at, closed=False)], [End(high.at, closed=False)])
        if path.is_empty or not _is_smooth(goal.term, x, path, oracle):
            continue
        slope = _tidy_goal(derivative(goal.term, x), path, POSITIVE)
        for shape in dict.fromkeys([slope.term, core(slope)]):
            bend = -derivative(shape, x)
            if (
                bend is ZERO
                or not is_plausible(bend, NONNEGATIVE, path)
                or not _is_smooth(shape, x, path, oracle)
            ):
                continue
            values = [_value_at(goal.term, along, end, side, oracle) for end, side in ((low, 1), (high, -1))]
            if shape is slope.term:
                because = Phrase(
                    "the margin is concave in {}, so it is least at {} or {}", x, low.at, high.at
                )
            else:
                turning = Phrase("the margin's derivative in {} has the sign of {}, which falls", x, shape)
                because = Phrase("{}, so the margin is least at {} or {}", turning, low.at, high.at)
            roles = [Role.at(x, end.at, closed=end.closed) for end in (low, high)]
            bending = "its second derivative" if shape is slope.term else "the derivative of that"
            roles.append(Role.change(bending, -1))
            for of_value, of_bend in _shares_of_strictness(goal, low, high):
                ends = [_tidy_goal(each, along.base, of_value) for each in values]
                yield Plan(because, [*ends, _tidy_goal(bend, path, of_bend)], roles=roles)


@along_each_symbol
def tangency(goal: Goal, along: Fibre, oracle: Oracle) -> Iterator[Plan]:
    """Taylor's theorem with Lagrange's remainder, at an end where several derivatives vanish."""
    x = along.x
    for end, side in _anchors(along):
        if end.at in INFINITIES or (goal.is_strict and end.closed):
            continue
        path, term, order = _path(along, End(end.at, closed=True), side, oracle), goal.term, 0
        if path.is_empty or not _is_smooth(term, x, path, oracle):
            continue
        while (
            order < _HIGHEST_ORDER
            and term is not ZERO
            and is_zero(substituted(term, {x: end.at}), along.base)
        ):
            term, order = collected(rewritten(side * derivative(term, x), path)), order + 1
        if order > 1:
            because = Phrase(
                "by Taylor's theorem: the margin vanishes to order {} where {} is {}", order, x, end.at
            )
            rest = Goal.of(term, _path(along, End(end.at, closed=False), side, oracle), goal.signs)
            yield Plan(
                because,
                [rest],
                roles=[Role.change(f"its derivative of order {order}", side**order)],
            )


@along_each_symbol
def induction(goal: Goal, along: Fibre, oracle: Oracle) -> Iterator[Plan]:
    x = along.x
    if not goal.region.ranges[x].is_integer:
        return
    for end, side in _anchors(along):
        with suppress(UnableError):
            is_infinite = end.at in INFINITIES
            if not (is_infinite or (end.closed and along.base.is_whole(end.at))):
                continue
            lower, upper = ([end], along.upper) if side > 0 else (along.lower, [end])
            shorter = [each if each.at in INFINITIES else End(each.at - 1, each.closed) for each in upper]
            steps = along.between(lower, shorter, whole=True)
            change = side * (substituted(goal.term, {x: x + 1}) - goal.term)
            if not is_plausible(change, NONNEGATIVE, steps):
                continue
            if not is_regular(goal.term, _path(along, end, side, oracle, whole=True), oracle, x):
                continue
            value = (
                _value_at(goal.term, along, end, side, oracle)
                if is_infinite
                else substituted(goal.term, {x: end.at})
            )
            because = Phrase(f"by induction on {{}}, {'up' if side > 0 else 'down'} from {{}}", x, end.at)
            for of_value, of_change in _shares_of_strictness(goal, end):
                goals = [_tidy_goal(value, along.base, of_value), _tidy_goal(change, steps, of_change)]
                roles = [Role.at(x, end.at, closed=not is_infinite), Role.change("the gain at each step")]
                yield Plan(because, goals, kind=INDUCTION, roles=roles)
