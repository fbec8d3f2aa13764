"""Deciding an identity or an inequality: look for a counterexample, show that it is defined, and prove it."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress

from rabound_exact.deadline import Overrun
from rabound_exact.proofs.checker import outcome as kinds
from rabound_exact.proofs.checker.algebra.nodes import Term, UnableError, parts, tidied
from rabound_exact.proofs.checker.algebra.points import NULL, Point, is_exact
from rabound_exact.proofs.checker.algebra.polynomials import collected
from rabound_exact.proofs.checker.algebra.printing import TEXT, notation_of
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.signs import CONSTANT_BITS
from rabound_exact.proofs.checker.analysis.closed_forms import with_closed_forms
from rabound_exact.proofs.checker.budget import budget_ended, is_sampling
from rabound_exact.proofs.checker.domain import Domain, condition
from rabound_exact.proofs.checker.functions import difference, spelled_out, spelled_sides
from rabound_exact.proofs.checker.gate.conflicts import Relation
from rabound_exact.proofs.checker.goals import Comparison, Goal, Phrase, Proof, where
from rabound_exact.proofs.checker.methods import METHODS, Method
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome, Reason
from rabound_exact.proofs.checker.preconditions import Precondition, is_met, preconditions
from rabound_exact.proofs.checker.refutation import Hunt
from rabound_exact.proofs.checker.reports import (
    NO_POINT,
    coordinates,
    place,
    proved,
    side_values,
    why_undefined,
)
from rabound_exact.proofs.checker.search import Effort, Search

_FEW_POINTS, _MOST_POINTS = 4000, 300_000
# A short search comes before the longer hunt for a counterexample, and a long one after it.
SHORT_SEARCH, LONG_SEARCH = Effort(4, 25_000), Effort(22, math.inf)
_FOR_DEFINEDNESS = Effort(8, 60_000)


def unmet_precondition(terms: Sequence[Term], domain: Domain, search: Search) -> Precondition | None:
    for each in (each for term in terms for each in preconditions(term, domain.region)):
        if not is_met(each, search) and not any(
            all(search.holds(term, signs, each.region, _FOR_DEFINEDNESS) for term, signs in option)
            for option in each.options
        ):
            return each
    return None


class Decision:
    """Whether `left relation right` holds, with both sides defined, on a domain that is not empty."""

    def __init__(
        self, left: Term, relation: str, right: Term, domain: Domain, methods: Sequence[Method] = METHODS
    ) -> None:
        self._relation, self._domain = relation, domain
        self._as_written = Relation(left, relation, right, domain)
        self._left, self._right = spelled_sides(left, relation, right)
        self._statement = where(Phrase("{}", Comparison(left, relation, right)), domain.given)
        self._search = Search(methods)
        self._closed_forms: list[Proof] = []
        self._hunt = Hunt(condition(self._left, relation, self._right), domain)

    def outcome(self) -> Outcome:
        with notation_of(self._as_written.left, self._as_written.right):
            try:
                outcome = self._decided()
                return self._as_written.held_proved(outcome) if outcome else outcome
            except Overrun:
                return self._undecided(budget_ended())

    def _worked_out(self) -> list[Reason]:
        """What each derivative, sum and integral in the step comes to."""
        found = []
        for part in parts(difference(self._as_written.left, self._as_written.right)):
            if part.op == "derivative":
                with suppress(UnableError):
                    value = collected(rewritten(tidied(spelled_out(part)), self._domain.region))
                    found.append(Phrase("the derivative {} equals {}", part, value).reason())
        return found + [each.reason() for each in self._closed_forms]

    def _decided(self) -> Outcome:
        self._left, self._right = (
            with_closed_forms(side, self._domain.region, self._search, self._closed_forms)
            for side in (self._left, self._right)
        )
        self._hunt = hunt = Hunt(condition(self._left, self._relation, self._right), self._domain)
        if (outcome := self._enumerated(_FEW_POINTS)) is not None:
            return outcome
        if is_sampling() and (point := hunt.glance()):
            return self._refuted(point)
        obstacle = self._obstacle()
        if not obstacle and (outcome := self._proved(SHORT_SEARCH)) is not None:
            return outcome
        if is_sampling() and (point := hunt.search()):
            return self._refuted(point)
        if (outcome := self._enumerated(_MOST_POINTS)) is not None:
            return outcome
        if not obstacle and (outcome := self._proved(LONG_SEARCH)) is not None:
            return outcome
        return self._undecided(obstacle or "no proof was found")

    def _obstacle(self) -> str:
        if not any(self._domain.samples(600)):
            return NO_POINT
        try:
            unmet = unmet_precondition([self._left, self._right], self._domain, self._search)
        except UnableError:
            return "a part of it is not a real number"
        return why_undefined(unmet) if unmet else ""

    def _proved(self, effort: Effort) -> Outcome | None:
        try:
            goal = Goal.of(tidied(self._hunt.gap), self._domain.region, self._hunt.signs)
        except UnableError:
            return None
        if not (proof := self._search.prove(goal, effort)):
            return None
        proofs = [*self._closed_forms, proof]
        if worked_out := self._worked_out():
            words = "{}: put in the closed forms" if self._closed_forms else "{}: work out the derivatives"
            reason = Phrase(words, self._statement).reason([*worked_out, proof.reason()])
        else:
            reason = Proof(self._statement, proof.plan, proof.premises).reason()
        return proved(proofs, [reason], self._search.noted, bool(self._domain.symbols))

    def _lemmas(self) -> tuple[str, ...]:
        return proved(self._closed_forms, (), self._search.noted, has_symbols=True).lemmas

    def _arithmetic(self, point: Point) -> str:
        value = point.value(self._hunt.gap)
        return kinds.EXACT if value is not None and is_exact(value) else kinds.INTERVALS

    def _refuted(self, point: Point) -> Outcome:
        detail = f"the sides are {side_values(point, self._left, self._right)}"
        reasons = tuple(self._worked_out())
        outcome = Outcome(
            REFUTED, self._arithmetic(point), detail, coordinates(point), reasons, self._lemmas()
        )
        sides = [point.value(side) for side in (self._left, self._right)]
        return self._as_written.held_refuted(outcome, point.coordinates, sides)

    def _enumerated(self, most: int) -> Outcome | None:
        """Every point of a finite domain, if there are at most so many."""
        ranges = self._domain.region.ranges
        if not self._domain.region.is_finite or self._domain.region.is_empty:
            return None
        size = math.prod(span.width + 1 for span in ranges.values())
        if size > most or (most > _FEW_POINTS >= size):
            return None
        count, is_settled = 0, True
        for values in itertools.product(*(span.values() for span in ranges.values())):
            point = Point(dict(zip(ranges, values, strict=True)))
            if self._domain.excludes(point):
                continue
            found = self._hunt.signs_at(point, 400 if ranges else CONSTANT_BITS)
            is_inside = self._domain.admits(point)
            if is_inside and found is not None and not found & self._hunt.signs:
                return self._refuted(point)
            is_settled &= found is not None and found <= self._hunt.signs
            count += is_inside
        return self._checked_at_each(count) if is_settled and count else None

    def _checked_at_each(self, count: int) -> Outcome:
        only, detail = Point({}), ""
        if self._domain.symbols:
            method, because = kinds.ENUMERATION, "at each point"
            detail = f"{kinds.counted(count, 'point')} with {TEXT.region(self._domain.given)}"
        elif self._hunt.signs_at(only, CONSTANT_BITS) == NULL != only.signs(self._hunt.gap):
            method, because = kinds.REDUCTION, "the difference reduces to 0"
        else:
            method, because = (
                self._arithmetic(only),
                f"the sides are {side_values(only, self._left, self._right)}",
            )
        reason = Phrase("{}: " + because, self._statement).reason(self._worked_out())
        return Outcome(PROVED, method, detail, reasons=(reason,), lemmas=self._lemmas())

    def _undecided(self, detail: str) -> Outcome:
        tried = dict.fromkeys(["evident signs", "reduction to zero", *self._search.tried])
        reasons = [each.reason() for each in self._closed_forms] + [Reason(f"tried: {', '.join(tried)}")]
        if (least := self._hunt.least_margin) and least[1].coordinates:
            reasons.append(
                Reason(f"the margin was least at {place(least[1])}: {least[0]:.2g} of the size of the terms")
            )
        if self._hunt.count:
            reasons.append(
                Reason(f"sampling found no counterexample at {self._hunt.count} points, which proves nothing")
            )
        return Outcome(UNDECIDED, detail=detail, reasons=tuple(reasons))
