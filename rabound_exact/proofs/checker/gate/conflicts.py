"""Conflicts between a verdict and the values of the step as written. Each makes the verdict undecided.

A conflict must be certain within the balls, and must be seen again with more care. Doubt is no conflict.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from rabound_exact.arithmetic.arb_engine import arb_context
from rabound_exact.proofs.checker.algebra.nodes import INFINITIES, INFINITY, MINUS_INFINITY, Term
from rabound_exact.proofs.checker.budget import is_sampling, tick
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.gate import places
from rabound_exact.proofs.checker.gate.evaluation import (
    Evaluator,
    NoValueError,
    Place,
    UnknownError,
    Value,
    ball,
    exact,
    settled,
)
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome

# Values of parts, for each look; and for all the second looks together.
_WORK, _CAREFUL_WORK = 12_000, 300_000
_BITS, _CAREFUL_BITS, _FAR_BITS = 256, 1200, 5000
_SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
_ESTIMATED = ("sum", "product", "integral")
# What is wrong at a place, or "".
_Test = Callable[[Evaluator, Place], str]
_Look = Callable[[Evaluator], Iterable[Place]]


def _signs(value: Value) -> set[int]:
    """Those that it may have."""
    ruled_out = {-1: value >= 0, 0: value > 0 or value < 0, 1: value <= 0}
    return {sign for sign, is_out in ruled_out.items() if not is_out}


def _is_inside(domain: Domain, evaluator: Evaluator, place: Place) -> bool:
    """Raises UnknownError unless it is certain either way."""
    answers = []
    for x, span in domain.given.ranges.items():
        value = place[x]
        for end, side, closed in ((span.low, 1, span.low_closed), (span.high, -1, span.high_closed)):
            if end is not None:
                answers.append((_signs(side * (value - end)), {0, 1} if closed else {1}))
        if span.is_integer:
            answers.append((_signs(value - value.floor()), {0}))
        if x in domain.further and not (isinstance(value, exact) and domain.allows(x, value)):
            raise UnknownError
    if all(found & wanted for found, wanted in answers):
        try:
            answers += [(_signs(evaluator.value(term, place)), set(own)) for term, own in domain.given.facts]
        except NoValueError:
            return False
    if any(not found & wanted for found, wanted in answers):
        return False
    if not all(found <= wanted for found, wanted in answers):
        raise UnknownError
    return True


def _held(outcome: Outcome, test: _Test, *looks: _Look, careful_bits: int = _CAREFUL_BITS) -> Outcome:
    """The outcome, unless the test fails twice at a place that one of the looks gives."""
    # Tests of the rules switch sampling off, so that no false proof hides behind a sample or this gate.
    if not is_sampling():
        return outcome
    careful = Evaluator(_CAREFUL_WORK, is_careful=True)
    for look in looks:
        quick = Evaluator(_WORK)
        with arb_context(_BITS):
            for place in look(quick):
                tick()
                with suppress(UnknownError):
                    if test(quick, place):
                        with arb_context(careful_bits):
                            if conflict := test(careful, place):
                                return _our_fault(outcome, conflict, place)
                if quick.work <= 0:
                    break
    return outcome


def _our_fault(outcome: Outcome, conflict: str, place: Place) -> Outcome:
    at = ", ".join(
        f"{x.value} = {value if value.height_bits() < 120 else ball(value).str(40, radius=False)}"
        for x, value in place.items()
    )
    return Outcome(
        UNDECIDED,
        detail=f"a fault of the checker, which says nothing of the step: its rules {outcome.status} it, "
        f"but evaluated as written {conflict}{at and ' at ' + at}. Please report it",
    )


def _everywhere(terms: Sequence[Term], domain: Domain) -> list[_Look]:
    def beside_breaks(evaluator: Evaluator) -> Iterator[Place]:
        for base in itertools.islice(_inside(domain, evaluator), 2 if len(domain.symbols) > 1 else 1):
            yield from places.beside_breaks(terms, domain, base, evaluator)

    return [lambda _: places.sampled(domain), beside_breaks]


def _inside(domain: Domain, evaluator: Evaluator) -> Iterator[Place]:
    for place in places.sampled(domain):
        with suppress(UnknownError):
            if _is_inside(domain, evaluator, place):
                yield place


class Relation(NamedTuple):
    """`left relation right` throughout the domain."""

    left: Term
    relation: str
    right: Term
    domain: Domain

    def held_proved(self, outcome: Outcome) -> Outcome:
        def test(evaluator: Evaluator, place: Place) -> str:
            if not _is_inside(self.domain, evaluator, place):
                return ""
            try:
                gap = evaluator.value(self.left, place) - evaluator.value(self.right, place)
            except NoValueError:
                return "it is not defined"
            return "" if _signs(gap) & _SIGNS[self.relation] else "it fails"

        return _held(outcome, test, *_everywhere([self.left, self.right], self.domain))

    def held_refuted(self, outcome: Outcome, point: Place, found: Sequence[Value | None]) -> Outcome:
        """`found` has the checker's values of the sides at the point."""

        def test(evaluator: Evaluator, place: Place) -> str:
            if not _is_inside(self.domain, evaluator, place):
                return "the conditions fail"
            try:
                sides = [evaluator.value(side, place) for side in (self.left, self.right)]
            except NoValueError:
                return "it is not defined"
            if _signs(sides[0] - sides[1]) <= _SIGNS[self.relation]:
                return "it holds"
            pairs = zip(sides, found, strict=True)
            differs = any(theirs is not None and 0 not in _signs(own - theirs) for own, theirs in pairs)
            return "a side has another value" if differs else ""

        return _held(outcome, test, lambda _: [point])


class Optimum(NamedTuple):
    """The candidate is in the domain, and the objective at any x is in this relation to that at it."""

    objective: Term
    relation: str
    candidate: Term
    x: Term
    domain: Domain

    def held(self, outcome: Outcome) -> Outcome:
        if outcome:
            looks = _everywhere([self.objective], self.domain)
            return _held(outcome, self._against_proof, self._beside_candidate, *looks)
        if outcome.status != REFUTED:
            return outcome
        values = outcome.counterexample or {}
        point = {
            x: exact(*values[x.value].as_integer_ratio()) for x in self.domain.symbols if x.value in values
        }
        return _held(outcome, self._against_refutation, lambda _: [point])

    def _best(self, evaluator: Evaluator, place: Place) -> Place:
        return {**place, self.x: evaluator.value(self.candidate, place)}

    def _gap(self, evaluator: Evaluator, place: Place) -> set[int]:
        best = evaluator.value(self.objective, self._best(evaluator, place))
        return _signs(evaluator.value(self.objective, place) - best)

    def _against_proof(self, evaluator: Evaluator, place: Place) -> str:
        if not _is_inside(self.domain, evaluator, place):
            return ""
        with suppress(UnknownError):
            if not _is_inside(self.domain, evaluator, self._best(evaluator, place)):
                return "the candidate is outside the range"
        return "" if self._gap(evaluator, place) & _SIGNS[self.relation] else "the candidate is beaten"

    def _against_refutation(self, evaluator: Evaluator, place: Place) -> str:
        if not _is_inside(self.domain, evaluator, self._best(evaluator, place)):
            return ""
        is_beaten = self.x in place and self._gap(evaluator, place) - _SIGNS[self.relation]
        return "" if is_beaten else "the candidate is in range and not beaten"

    def _beside_candidate(self, evaluator: Evaluator) -> Iterator[Place]:
        is_integer = self.domain.given.ranges[self.x].is_integer
        steps = [exact(1)] if is_integer else [exact(1, 2**exponent) for exponent in (4, 16, 64)]
        for place in itertools.islice(_inside(self.domain, evaluator), 6):
            with suppress(UnknownError):
                best = ball(self._best(evaluator, place)[self.x])
                if best.is_zero() or 2.0**-200 < abs(best) < 2.0**200:
                    centre = (
                        exact((best.mid().fmpq() + exact(1, 2)).floor()) if is_integer else best.mid().fmpq()
                    )
                    yield from ({**place, self.x: centre + side * step} for step in steps for side in (-1, 1))


def _trend(values: Sequence[Value]) -> Value:
    """An estimate of where values head, at places whose logarithms double. It may be one of INFINITIES."""
    if any(isinstance(each, Term) for each in values):
        if not all(each is values[0] for each in values):
            raise UnknownError
        return values[0]
    for end, side in ((INFINITY, 1), (MINUS_INFINITY, -1)):
        changes = [side * ball(b - a) for a, b in itertools.pairwise(values)]
        # A logarithm's changes double.
        is_growing = all(later > 1.99 * earlier > 0 for earlier, later in itertools.pairwise(changes))
        if is_growing and side * values[-1] > abs(values[0]):
            return end
    return settled(values)


def _differ(a: Value, b: Value) -> bool:
    return a is not b if isinstance(a, Term) or isinstance(b, Term) else 0 not in _signs(a - b)


class Approach(NamedTuple):
    """The term as x tends to `to`, from above (side 1) or below (side -1)."""

    term: Term
    x: Term
    to: Term
    side: int
    domain: Domain

    def held(self, outcome: Outcome, value: Term, point: Place | None = None) -> Outcome:
        """The outcome rests on the limit being `value`: at this point of the other symbols, or at all."""

        def conflict(evaluator: Evaluator, place: Place, claimed: Value) -> str:
            if any(_differ(each, claimed) for each in self._on_the_way(evaluator, place)):
                return "it tends to something else"
            differs = any(_differ(each, claimed) for each in self._beside_jumps(evaluator, place))
            return "it tends to something else beside its jumps" if differs else ""

        return self._held(outcome, conflict, value, point)

    def held_beside_jumps(self, outcome: Outcome, value: Term, point: Place | None = None) -> Outcome:
        """The outcome rests on the term approaching `value` on one side of some jumps."""

        def conflict(evaluator: Evaluator, place: Place, claimed: Value) -> str:
            trends = list(self._beside_jumps(evaluator, place))
            differs = len(trends) > 1 and all(_differ(each, claimed) for each in trends)
            return "it tends to something else beside its jumps" if differs else ""

        return self._held(outcome, conflict, value, point)

    def _held(
        self,
        outcome: Outcome,
        conflict: Callable[[Evaluator, Place, Value], str],
        value: Term,
        point: Place | None,
    ) -> Outcome:
        others = self.domain.without(self.x)

        def test(evaluator: Evaluator, place: Place) -> str:
            if not _is_inside(others, evaluator, place):
                return "" if point is None else "the conditions fail"
            # A very small or large parameter would need a longer approach.
            if any(each.height_bits() > 5 for each in place.values()):
                return ""
            return conflict(evaluator, place, value if value in INFINITIES else evaluator.value(value, place))

        return _held(
            outcome,
            test,
            lambda _: places.sampled(others) if point is None else [point],
            careful_bits=_FAR_BITS,
        )

    def _at(self, term: Term, evaluator: Evaluator, place: Place, far: Value) -> Value:
        if self.to in INFINITIES:
            position = far if self.to is INFINITY else -far
        else:
            position = evaluator.value(self.to, place) + self.side / far
        return evaluator.value(term, {**place, self.x: position})

    def _on_the_way(self, evaluator: Evaluator, place: Place) -> Iterator[Value]:
        at = partial(self._at, self.term, evaluator, place)
        is_integer = self.domain.given.ranges[self.x].is_integer
        scales = [each * (32 if evaluator.is_careful else 1) for each in (8, 16, 32, 64)]
        with suppress(UnknownError):
            if self.term.ops.isdisjoint(_ESTIMATED):
                yield _trend([at(2**each + exact(1, 1 if is_integer else 3)) for each in scales])
            else:
                yield settled([at(exact(each)) for each in scales])

    def _beside_jumps(self, evaluator: Evaluator, place: Place) -> Iterator[Value]:
        if self.domain.given.ranges[self.x].is_integer:
            return
        at = partial(self._at, self.term, evaluator, place)
        for mark in places.breaks(self.term):
            if self.x not in mark.symbols or not mark.symbols <= {self.x, *place}:
                continue
            level = partial(self._at, mark, evaluator, place)
            found = [places.change(level, exact(2**each), exact(2 ** (each + 1))) for each in (4, 8, 16, 32)]
            jumps = [each[1] for each in found if each]
            if len(jumps) < len(found):
                continue
            for side in (-1, 1):
                with suppress(UnknownError):
                    steps = [exact(side, 2**each) for each in (256, 512, 1024, 2048)]
                    yield _trend([_trend([at(x + h) for h in steps]) for x in jumps])
