"""Deciding a limit, for every value of the other symbols and from within the domain."""

import itertools
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from rabound_exact.proofs.checker import outcome as kinds
from rabound_exact.proofs.checker.algebra.assuming import after_substituting, assume, assume_all, range_facts
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITIES,
    INFINITY,
    ONE,
    Term,
    UnableError,
    number,
    parts,
    require,
    substituted,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import NEGATIVE, NONZERO, NULL, POSITIVE, Point
from rabound_exact.proofs.checker.algebra.printing import TEXT, notation_of
from rabound_exact.proofs.checker.algebra.regions import Fact, Region
from rabound_exact.proofs.checker.algebra.rewriting import rewritten
from rabound_exact.proofs.checker.algebra.signs import signs_of
from rabound_exact.proofs.checker.analysis.closed_forms import with_closed_forms
from rabound_exact.proofs.checker.analysis.limits import asymptotics, limit, limits_beside_jumps
from rabound_exact.proofs.checker.analysis.series import UnknownSignError
from rabound_exact.proofs.checker.budget import is_sampling
from rabound_exact.proofs.checker.decision import unmet_precondition
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.gate.conflicts import Approach
from rabound_exact.proofs.checker.goals import Goal, Phrase, Plan, Proof, where
from rabound_exact.proofs.checker.methods.cases import fixed_value
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome, Reason, together
from rabound_exact.proofs.checker.preconditions import is_met, preconditions
from rabound_exact.proofs.checker.reports import NO_POINT, coordinates, proved, why_undefined
from rabound_exact.proofs.checker.search import Effort, Search

_DEEPEST_CASES = 5
_FAR = 1024
_NOWHERE = Region({})
_NO_VALUES = "the expression is not defined at the end of the approach"
_FOR_EQUALITY = Effort(6, 30_000)
# Each entry is a choice of lists of facts, one of which must hold all along the end of the approach.
_Needs = Sequence[Sequence[Sequence[Fact]]]


class _Claim(NamedTuple):
    term: Term
    value: Term
    to: Term
    needs: _Needs

    def at(self, values: Mapping[Term, Term]) -> "_Claim":
        needs = [
            [[Fact(substituted(term, values), signs) for term, signs in option] for option in options]
            for options in self.needs
        ]
        term, value, to = (substituted(each, values) for each in (self.term, self.value, self.to))
        return _Claim(term, value, to, needs)


class _NotEventuallyError(UnableError):
    """The approach is not shown to stay where the term is defined."""


def _differ(a: Term, b: Term) -> bool:
    """Whether two constants or infinities are shown to."""
    if a in INFINITIES or b in INFINITIES:
        return a is not b
    return signs_of(rewritten(a - b, _NOWHERE), _NOWHERE) in (POSITIVE, NEGATIVE, NONZERO)


class Convergence:
    """Of the `sides`, where 1 is from above, the first that the domain allows is taken, or else each one."""

    def __init__(
        self,
        left: Term,
        right: Term,
        x: Term,
        to: Term,
        sides: Sequence[int],
        domain: Domain,
        *,
        each_side: bool = False,
    ) -> None:
        self._is_two_sided = each_side and to not in INFINITIES
        self._left, self._right, self._to = map(spelled_out, (left, right, to))
        self._x, self._domain = x, domain
        self._as_written, self._value_as_written = Approach(left, x, to, sides[0], domain), right
        self._sides, self._side = sides, sides[0]
        self._others, self._search = domain.without(x), Search()

    def outcome(self) -> Outcome:
        with notation_of(self._as_written.term, self._value_as_written):
            return self._decided()

    def _decided(self) -> Outcome:
        if not any(self._others.samples(600)):
            return Outcome(UNDECIDED, detail=NO_POINT)
        finite = [each for each in (self._to, self._right) if each not in INFINITIES]
        if unmet := unmet_precondition(finite, self._others, self._search):
            return Outcome(UNDECIDED, detail=why_undefined(unmet))
        is_inside = {side: self._stays_inside(side) for side in self._sides}
        sides = [side for side in self._sides if is_inside[side]]
        if not sides or (self._is_two_sided and None in is_inside.values()):
            place = f"{TEXT.term(self._x)} is not shown to approach {TEXT.term(self._to)}"
            return Outcome(UNDECIDED, detail=f"{place} like that from within its range and conditions")
        outcomes = [self._from(side) for side in (sides if self._is_two_sided else sides[:1])]
        # A side on which the expression has no values takes no part, as in x ln x at 0.
        return self._together([each for each in outcomes if each.detail != _NO_VALUES] or outcomes[:1])

    def _together(self, outcomes: Sequence[Outcome]) -> Outcome:
        joined = together(outcomes)
        return replace(joined, detail="from both sides") if joined and len(outcomes) > 1 else joined

    def _from(self, side: int) -> Outcome:
        self._side, closed_forms = side, list[Proof]()
        as_written = self._as_written._replace(side=side)
        left = with_closed_forms(
            self._left, self._near_the_end(), self._search, closed_forms, writes_out=True
        )
        needed = preconditions(left, self._domain.region)
        needs = [each.options for each in needed if not is_met(each, self._search)]
        claim = _Claim(tidied(left), tidied(self._right), tidied(self._to), needs)
        detail = "the limit was not established for every value of the other symbols"
        try:
            proof = self._proof(claim, self._others.region, _DEEPEST_CASES)
        except _NotEventuallyError:
            detail = f"the expression is not shown to be defined all along the approach{self._direction}"
            if self._has_no_values(left):
                return Outcome(UNDECIDED, detail=_NO_VALUES)
        except UnableError:
            pass
        else:
            shown = claim._replace(term=as_written.term, to=as_written.to)
            statement = self._statement(shown, self._value_as_written, self._others.given)
            reason = replace(proof, statement=statement).reason()
            reason = replace(reason, premises=(*(each.reason() for each in closed_forms), *reason.premises))
            outcome = proved([*closed_forms, proof], [reason], self._search.noted, has_symbols=True)
            return as_written.held(replace(outcome, detail=self._direction.strip()), self._value_as_written)
        points = list(itertools.islice(self._others.samples(100), 24 if is_sampling() else 0))
        for point in points:
            with suppress(UnableError):
                return self._refuted(claim, point, closed_forms)
        tried = [Reason("tried: series in the fastest varying part, with cases on the signs of coefficients")]
        tried += [Reason(f"sampling found no counterexample at {len(points)} points, which proves nothing")]
        return Outcome(UNDECIDED, detail=detail, reasons=tuple(tried))

    def _near_the_end(self) -> Region:
        """A limit depends on nothing else, so closed forms need only hold there."""
        x, to, region = self._x, tidied(self._to), self._domain.region
        if to in INFINITIES:
            return assume(region, (x if to is INFINITY else -x) - _FAR, POSITIVE)
        distance = self._side * (x - to)
        return assume_all(region, [Fact(distance, POSITIVE), Fact(1 - _FAR * distance, POSITIVE)])

    def _eventually(self, fact: Fact, to: Term, side: int, region: Region) -> bool:
        if not fact.term.symbols <= {self._x, *region.ranges}:
            return False
        if self._x not in fact.term.symbols:
            return self._search.holds(*fact, region)
        large = asymptotics(region, self._search)
        return large.sign(large.approaching(fact.term, self._x, to, side)) in fact.signs

    def _has_no_values(self, left: Term) -> bool:
        """Whether a logarithm or a root is evidently of something negative at the end of the approach."""
        with suppress(UnableError):
            for part in parts(left):
                raised = tidied(part.args[1]) if part.op == "pow" else ONE
                is_root = raised.is_number and not raised.is_whole_number
                if (part.op == "log" or is_root) and self._eventually(
                    Fact(tidied(part.args[0]), NEGATIVE), tidied(self._to), self._side, self._others.region
                ):
                    return True
        return False

    def _stays_inside(self, side: int) -> bool | None:
        """None if it may turn on the other symbols."""
        x, given = self._x, self._domain.spelled
        if given.ranges[x].is_integer and self._to not in INFINITIES:
            return False
        conditions = [each for each in given.facts if x in each.term.symbols]
        try:
            needs = [
                each.options for term, _ in conditions for each in preconditions(term, given.with_facts(()))
            ]
            needs += [
                [[Fact(tidied(term), signs)]] for term, signs in conditions + range_facts(x, given.ranges[x])
            ]
            return self._are_met(needs, tidied(self._to), side, self._others.region)
        except UnableError:
            return None

    def _are_met(self, needs: _Needs, to: Term, side: int, region: Region) -> bool:
        return all(
            any(all(self._eventually(fact, to, side, region) for fact in option) for option in options)
            for options in needs
        )

    def _limit(self, claim: _Claim, region: Region) -> Term:
        if not self._are_met(claim.needs, claim.to, self._side, region):
            raise _NotEventuallyError
        return limit(claim.term, self._x, claim.to, self._side, region, self._search)

    @property
    def _direction(self) -> str:
        return "" if self._to in INFINITIES else " from above" if self._side > 0 else " from below"

    def _statement(self, claim: _Claim, value: Term, region: Region) -> Phrase:
        words = f"{{}} tends to {{}} as {{}} tends to {{}}{self._direction}"
        return where(Phrase(words, claim.term, value, self._x, claim.to), region)

    def _proof(self, claim: _Claim, region: Region, depth: int) -> Proof:
        statement = self._statement(claim, claim.value, region)
        if fixed := fixed_value(region):
            values = dict([fixed])
            inner = self._proof(claim.at(values), after_substituting(region, values), depth)
            return Proof(
                statement, Plan(Phrase("put {} for {}", *fixed[::-1]), kind=kinds.REDUCTION), (inner,)
            )
        try:
            found = self._limit(claim, region)
        except UnknownSignError as error:
            if depth == 0 or not error.term.symbols <= region.ranges.keys():
                raise
            cases = [assume(region, error.term, signs) for signs in (POSITIVE, NEGATIVE, NULL)]
            proofs = tuple(self._proof(claim, each, depth - 1) for each in cases if not each.is_empty)
            return Proof(
                statement,
                Plan(Phrase("by cases on the sign of {}", error.term), kind=kinds.REDUCTION),
                proofs,
            )
        plan = Plan(
            Phrase("its series, whose leading terms are proved not to vanish, gives {}", found),
            kind=kinds.REDUCTION,
        )
        if found is claim.value:
            return Proof(statement, plan)
        if found in INFINITIES or claim.value in INFINITIES:
            raise UnableError
        if not (equality := self._search.prove(Goal.of(found - claim.value, region, NULL), _FOR_EQUALITY)):
            raise UnableError
        return Proof(statement, plan, (equality,) if equality.premises else ())

    def _refuted(self, claim: _Claim, point: Point, closed_forms: list[Proof]) -> Outcome:
        claim = claim.at({x: number(each) for x, each in point.coordinates.items()})
        as_written = self._as_written._replace(side=self._side)
        try:
            found = self._limit(claim, _NOWHERE)
        except UnableError:
            found = self._beside_jumps(claim)
            detail = f"beside its jumps it approaches {TEXT.term(found)}"
            statement = Phrase("{} approaches {} beside the jumps on the way", claim.term, found)
            held = as_written.held_beside_jumps
        else:
            require(_differ(found, claim.value))
            detail = f"the limit{self._direction} is {TEXT.term(found)}"
            statement, held = self._statement(claim, found, _NOWHERE), as_written.held
        proofs = [*closed_forms, Proof(statement, Plan(Phrase("by its series")))]
        used = proved(proofs, [each.reason() for each in proofs], self._search.noted, has_symbols=True)
        outcome = Outcome(REFUTED, kinds.EXACT, detail, coordinates(point), used.reasons, used.lemmas)
        return held(outcome, found, point.coordinates)

    def _beside_jumps(self, claim: _Claim) -> Term:
        """A value that the term comes near all along the approach, and that is not the one claimed."""
        # Only a variable that takes every real value is sure to come near a jump.
        require(not self._domain.given.ranges[self._x].is_integer and self._x not in self._domain.further)
        require(self._are_met(claim.needs, claim.to, self._side, _NOWHERE))
        for found in limits_beside_jumps(claim.term, self._x, claim.to, self._side, self._search):
            if _differ(found, claim.value):
                return found
        raise UnableError
