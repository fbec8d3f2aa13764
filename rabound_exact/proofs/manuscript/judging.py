"""The verdict on one link. A manuscript also displays definitions, assumptions and equations to be solved,
so a link is called false only if it fails and nothing suggests that it is one of those."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.nodes import BINDERS, Term, parts, rational
from rabound_exact.proofs.checker.algebra.points import NEGATIVE, POSITIVE, Point
from rabound_exact.proofs.checker.budget import within
from rabound_exact.proofs.checker.functions import difference, spelled_out
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.reading.claims import Relation, Tendency
from rabound_exact.proofs.checker.reading.latex import tokens_of
from rabound_exact.proofs.checker.reading.readings import (
    Reading,
    Source,
    confirmed,
    point_of,
    readings_of,
)
from rabound_exact.proofs.checker.reading.tokens import NUMBER, Syntax
from rabound_exact.proofs.checker.reports import coordinates
from rabound_exact.proofs.checker.steps import guarded
from rabound_exact.proofs.manuscript.links import Link

DEFINITION, NEEDS_CONDITIONS, NOT_READ = "definition", "needs conditions", "not read"
_NEGATIONS = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}
_SAMPLES = 60
# Of a link's time, what a check gets that only sorts out why the link fails.
SHARE = 0.25


def _occurrences(term: Term, x: Term) -> int:
    return 1 if term is x else sum(_occurrences(each, x) for each in term.args if x in each.symbols)


def _approaching(reading: Reading) -> set[str]:
    claim = reading.claims[0]
    return {claim.approach.x.value} if isinstance(claim, Tendency) else set()


def _free(reading: Reading) -> list[str]:
    return [each for each in reading.unconditioned if each not in _approaching(reading)]


def is_vouched(link: Link, reading: Reading) -> bool:
    """With a comment on each of its unknowns, the author has said where it holds."""
    commented = readings_of(Source(tokens_of("0 = 0", Syntax.LATEX), shared=link.commented))[0].stated
    return bool(link.commented) and all(
        x in commented.symbols or x.value in _approaching(reading) for x in reading.unknowns
    )


def fails_everywhere(reading: Reading, seconds: float) -> bool:
    """Then no condition could mend it."""
    claim = reading.claims[0]
    if not isinstance(claim, Relation) or (_free(reading) and claim.left.symbols != claim.right.symbols):
        return False
    denial = replace(claim, relation=_NEGATIONS[claim.relation])
    return bool(within(seconds * SHARE, partial(guarded, partial(denial.decide, replace(reading.domain)))))


class _Failure:
    """The reasons not to call a link false, though the checker refutes it."""

    def __init__(self, link: Link, reading: Reading, point: Point, seconds: float) -> None:
        self._point = point
        self._link, self._reading, self._seconds = link, reading, seconds
        self._claim = reading.claims[0]
        self._free, self._is_vouched = _free(reading), is_vouched(link, reading)

    def excuse(self) -> str:
        link = self._link
        if link.doubts or link.hints.denied:
            return link.doubts[0] if link.doubts else f"{link.hints.denied}, so it may not be asserted"
        if excuse := self._from_names():
            return excuse
        excuse = f"no condition is stated on {', '.join(self._free)}" if self._free else ""
        excuse = excuse or self._from_words() or self._from_shape()
        if excuse and not fails_everywhere(self._reading, self._seconds):
            return excuse
        return self._from_rounding() or self._from_binomials()

    def _from_words(self) -> str:
        hints, claim = self._link.hints, self._claim
        is_equation = isinstance(claim, Relation) and claim.relation == "==" and claim.unknowns
        if hints.solved and is_equation and self._link.is_alone:
            return f"{hints.solved}, so it may be an equation to be solved"
        if hints.not_asserted and (self._link.is_alone or not self._is_vouched):
            return f"{hints.not_asserted}, so it may not be asserted in general"
        if hints.restricted and self._reading.unknowns and not self._is_vouched:
            return f"{hints.restricted}, so it may be meant for some values alone"
        return ""

    def _from_names(self) -> str:
        scope, claim = self._reading.scope, self._claim
        if self._link.sets and isinstance(claim, Relation) and not claim.left.symbols & claim.right.symbols:
            return f"it may give {self._link.sets} in a special case"
        for each in self._link.definitions:
            if each.name in scope.expanded and not each.is_sure:
                return f"that rests on {each.name} as at {each.place}, which a comment would confirm"
        for name in scope.conventions:
            if name != "Q" or self._link.has_own_q:
                return f"that takes {name} for the usual function, and a comment may define it"
        if isinstance(claim, Relation):
            for side, other in ((claim.left, claim.right), (claim.right, claim.left)):
                is_assigned = side is claim.left and claim.relation == "==" and self._link.is_alone
                if side.op == "symbol" and (side not in other.symbols or is_assigned):
                    return f"it may say something of {side.value} that no condition states"
        return ""

    def _from_shape(self) -> str:
        claim = self._claim
        if not isinstance(claim, Relation):
            return ""
        left, right = claim.left.symbols, claim.right.symbols
        if (left - right and right - left) or (claim.relation == "==" and left != right):
            return "its sides have different unknowns, so it may rest on a relation between them"
        gap = difference(claim.left, claim.right)
        # A sum, an integral or a derivative beside its value is a claim.
        is_evaluated = left == right and not gap.ops.isdisjoint((*BINDERS, "derivative"))
        if self._is_vouched or not self._link.is_alone or is_evaluated:
            return ""
        if claim.relation == "==":
            seen = {
                point.signs(spelled_out(gap)) for point in islice(self._reading.domain.samples(600), _SAMPLES)
            }
            return (
                "it holds at some points, so it may be an equation to be solved"
                if {POSITIVE, NEGATIVE} <= seen
                else ""
            )
        once = sorted(x.value for x in claim.unknowns if _occurrences(gap, x) == 1)
        return f"it may be a constraint on {once[0]}" if once else ""

    def _from_rounding(self) -> str:
        claim, decimals = (
            self._claim,
            [each.text for each in self._link.tokens if each.kind == NUMBER and "." in each.text],
        )
        if not decimals or (isinstance(claim, Relation) and claim.relation != "=="):
            return ""
        if isinstance(claim, Relation) and not claim.unknowns and len(decimals) == 1:
            left, right = (Point({}).value(spelled_out(each)) for each in (claim.left, claim.right))
            share = rational(1, max(int(decimals[0].replace(".", "")), 1))
            if left is not None and right is not None and abs(left - right) > share * abs(right):
                return ""
        return f"{decimals[0]} may be rounded"

    def _from_binomials(self) -> str:
        if not isinstance(self._claim, Relation):
            return ""
        for part in parts(difference(self._claim.left, self._claim.right)):
            top = self._point.value(spelled_out(part.args[0])) if part.op == "binomial" else None
            if top is not None and top < 0:
                return "a binomial there chooses from a negative number"
        return ""


def _undefined_point(reading: Reading) -> dict[str, Fraction] | None:
    claim = reading.claims[0]
    if not reading.unconditioned or not isinstance(claim, Relation):
        return None
    gap = spelled_out(difference(claim.left, claim.right))
    points = list(islice(replace(reading.domain).samples(600), _SAMPLES))
    undefined = [each for each in points if each.value(gap) is None]
    # Some value shows that it is not merely too hard to evaluate.
    return coordinates(undefined[0]) if undefined and len(undefined) < len(points) else None


def _checked(link: Link, readings: list[Reading], seconds: float) -> Outcome:
    reading = readings[0]
    undefined = _undefined_point(reading)
    first = within(seconds * SHARE, reading.decide) if undefined else reading.decide()
    excuse = _Failure(link, reading, point_of(first), seconds).excuse() if first.status == REFUTED else ""
    outcome = first if excuse else confirmed(first, readings)
    if first.status == REFUTED and (excuse or outcome.question):
        fails = "it fails there" if first.counterexample else "it fails as it stands"
        detail = f"{fails}, but {excuse}" if excuse else f"{fails}. {outcome.question}"
        return Outcome(NEEDS_CONDITIONS, "", detail, first.counterexample, question=outcome.question)
    if outcome.status == UNDECIDED and undefined:
        detail = (
            f"a side has no value there, and no condition is stated on {', '.join(reading.unconditioned)}"
        )
        return Outcome(NEEDS_CONDITIONS, detail=detail, counterexample=undefined)
    return outcome


def judge(link: Link, seconds: float) -> Outcome:
    """Its status may also be that of a definition, or of a link that needs conditions or is not read."""
    definition = Outcome(DEFINITION, detail=f"it defines or sets {link.sets or 'one side'}")
    if link.unread or link.is_definition:
        return Outcome(NOT_READ, detail=link.unread) if link.unread else definition
    try:
        readings = readings_of(link.source())
    except InputError as error:
        return definition if link.sets else Outcome(NOT_READ, detail=str(error))
    if any(x.value == link.sets for x in readings[0].unknowns):
        return definition
    outcome = within(seconds, partial(guarded, partial(_checked, link, readings, seconds)))
    # What sets a name anew is proved if it agrees with the name's meaning so far. Else it is a new meaning.
    is_commented = link.sets in readings[0].scope.expanded.keys() - {each.name for each in link.definitions}
    if link.sets and not outcome and not is_commented:
        return definition
    return replace(outcome, reading=str(readings[0]))
