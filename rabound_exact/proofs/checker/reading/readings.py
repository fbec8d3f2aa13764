"""Every way to read one step, and the verdict that holds for them all."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.nodes import ZERO, Term, rational, symbol
from rabound_exact.proofs.checker.algebra.points import Point, is_exact
from rabound_exact.proofs.checker.algebra.printing import TEXT
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome, counted, together
from rabound_exact.proofs.checker.reading.claims import claims_of
from rabound_exact.proofs.checker.reading.conditions import Conditions
from rabound_exact.proofs.checker.reading.names import Doubts, likeness, may_be_formula
from rabound_exact.proofs.checker.reading.operators import is_indexed_by
from rabound_exact.proofs.checker.reading.parser import Parser
from rabound_exact.proofs.checker.reading.scope import NoDefinitionError, Scope
from rabound_exact.proofs.checker.reading.tokens import SIGN, Syntax, Token, Tokens, split
from rabound_exact.proofs.checker.refutation import as_fraction
from rabound_exact.proofs.checker.steps import guarded

_MOST_READINGS = 48
_USUALLY_WHOLE = re.compile(r"([j-nK-N]|ell)([_'].*)?")
# No text holds it, so it can stand between the chains of a step.
BETWEEN_CHAINS = Token(SIGN, "\0")


@dataclass(frozen=True)
class Source:
    claim: Tokens
    conditions: Sequence[Tokens] = ()
    # Conditions of many steps, of which this one need use none.
    shared: Sequence[Tokens] = ()
    # What the layout leaves in doubt.
    guesses: Sequence[str] = ()


def point_of(refutation: Outcome) -> Point:
    values = refutation.counterexample or {}
    return Point({symbol(name): rational(x.numerator, x.denominator) for name, x in values.items()})


class Reading:
    def __init__(self, source: Source, picks: Mapping[str, int], undefined: Sequence[str] = ()) -> None:
        self.doubts = Doubts(picks)
        self.scope = scope = Scope(source.claim, [*source.conditions, *source.shared], self.doubts, undefined)
        self.doubts.guesses += source.guesses
        self.stated = Conditions()
        self.claims = [
            claim
            for tokens in split(scope.names.claim, [BETWEEN_CHAINS.text])
            for claim in claims_of(Parser(tokens, scope), self.stated)
        ]
        self.unknowns = frozenset().union(*(each.unknowns for each in self.claims))
        counts = dict(scope.counts)
        groups = [self._conditions(parts) for parts in scope.conditions]
        for each in groups:
            self.stated.add(each)
        self._refuse_what_is_unclear()
        self.domain = Domain(self._with_counts(counts).region(self.unknowns))
        own = set().union(*(each.symbols for each in groups[: len(source.conditions)]))
        spare = {x.value for x in self.stated.symbols} | scope.definitions.keys()
        self._unused = sorted(spare - {x.value for x in self.domain.symbols} - scope.expanded.keys())
        self._own = {x.value for x in own} | {
            name
            for name, each in scope.definitions.items()
            if any(each.head in tokens for tokens in scope.names.conditions[: len(source.conditions)])
        }

    def _conditions(self, parts: Sequence[Tokens]) -> Conditions:
        found, comma = Conditions(), Token(SIGN, ",", near=",")
        try:
            found.read(Parser([token for part in parts for token in (*part, comma)][:-1], self.scope))
        except InputError as error:
            raise InputError(f"in the conditions: {error}") from None
        return found

    def _refuse_what_is_unclear(self) -> None:
        if self.scope.names.has_bounded_e:
            raise InputError(
                "E is Euler's number, yet a condition bounds it: is it an unknown? "
                "Then add the condition E real; for the constant write e"
            )
        for x in sorted(self.scope.indices & self.unknowns, key=lambda each: each.key):
            if x not in self.stated.symbols:
                raise InputError(
                    f"{x.value} stands outside its sum too: where does the sum end? Use brackets"
                )
        for x in self.scope.ranged:
            # Its range would narrow the other links too.
            if sum(x in each.unknowns for each in self.claims) > 1:
                raise InputError(f"{x.value} stands outside its maximum or minimum too: rename it")

    def _with_counts(self, counts: Mapping[Term, Term | None]) -> Conditions:
        """The end of a sum, or the argument of a binomial, is an integer unless it is said to be real."""
        conditions = Conditions()
        conditions.add(self.stated)
        for x in (counts.keys() & self.unknowns) - self.stated.reals:
            conditions.integers.add(x)
            if x not in self.stated.symbols:
                conditions.comparisons.append((counts[x] or ZERO, "<=", x))
        if self.scope.names.syntax is Syntax.LATEX:
            open_names = self.unknowns - self.stated.reals - conditions.integers
            usual = {x for x in open_names if _USUALLY_WHOLE.fullmatch(x.value)}
            names = ", ".join(sorted(x.value for x in usual))
            advice = f"Add the condition {names} integer, or {names} real"
            subject = names if len(usual) == 1 else f"each of {names}"
            if usual and self.doubts.choose(subject, ("real", "an integer"), 1, advice):
                conditions.integers |= usual
        return conditions

    @property
    def unconditioned(self) -> list[str]:
        return sorted(x.value for x in self.unknowns - self.stated.symbols)

    def to_json(self) -> dict[str, Any]:
        region, scope = self.domain.given, self.scope
        return {
            "claim": "; ".join(map(str, self.claims)),
            "syntax": scope.names.syntax.value,
            "unknowns": {x.value: TEXT.region(Region({x: span})) for x, span in region.ranges.items()},
            "integers": [x.value for x, span in region.ranges.items() if span.is_integer],
            "constants": sorted(scope.names.constants.keys() - {"oo"}),
            "conditions": [TEXT.fact(*each) for each in region.facts],
            "definitions": [self._definition(name, term) for name, term in scope.expanded.items()],
            "unused": [name for name in self._unused if name in self._own],
            "notes": [*dict.fromkeys(scope.notes), *map(self.doubts.taken, self.doubts.met)],
        }

    def _definition(self, name: str, term: Term) -> str:
        parameters = ", ".join(self.scope.parameters_of(name))
        return f"{name}({parameters}) = {TEXT.term(term)}" if parameters else f"{name} = {TEXT.term(term)}"

    def __str__(self) -> str:
        found = self.to_json()
        ranges = [
            each if each.startswith(("real", "integer")) else f"real {each}"
            for each in found["unknowns"].values()
        ]
        parts = [found["claim"], f"unknowns: {', '.join(ranges) or 'none'}"]
        for key, words in (("conditions", "with"), ("constants", "constants:"), ("definitions", "put in:")):
            if found[key]:
                parts.append(f"{words} {', '.join(found[key])}")
        if found["unused"]:
            parts.append(f"not used: what is said of {', '.join(found['unused'])}")
        return "; ".join([*parts, *found["notes"]])

    def suspicion(self) -> str:
        """A question, if a refutation of this reading may rest on a misreading."""
        for name in self._unused:
            candidates = [x.value for x in self.domain.symbols] if name in self._own else self.unconditioned
            alike = [each for each in candidates if likeness(each) == likeness(name)]
            if alike:
                return f"Is {name}, whose condition went unused, the same as {alike[0]}?"
            if name in self._own:
                return f"What is said of {name} went unused: is a name misspelt? If not, leave it out."
        names = {x.value for x in self.unknowns}
        for name in sorted(names):
            if f"{name}2" in names and f"{name}1" not in names:
                return f"Is {name}2 the square of {name}? Then write {name}^2; if not, write {name}_2."
        for name in self.unconditioned:
            if indices := [x.value for x in self.unknowns if is_indexed_by(symbol(name), x)]:
                return f"Does {name} depend on {indices[0]}? Define it, or add the condition {name} real."
            if may_be_formula(name, names):
                return f"Is {name} an unknown of its own? Then give it a condition; if not, write it out."
            is_bare = self.scope.names.has_exponential or len(names) == 1
            if (name in ("i", "j") and not {"i", "j"} <= names) or (name in ("i", "j", "I") and is_bare):
                return (
                    f"Is {name} imaginary? Only real numbers are read. If not, add the condition {name} real."
                )
            if name.endswith("'") and self.scope.names.syntax is Syntax.MATLAB:
                return f"Is {name} a transpose? Only numbers are read. If not, add the condition {name} real."
            if name in ("eps", "realmin", "realmax", "nan", "NaN"):
                return f"Is {name} a constant of floating point? Write its value, or give it a condition."
        return f"Is it read rightly, though {self.doubts.guesses[0]}?" if self.doubts.guesses else ""

    def decide(self, *, sampling: bool = True) -> Outcome:
        return guarded(self._every_link, sampling=sampling)

    def _every_link(self) -> Outcome:
        outcomes = []
        for place, claim in enumerate(self.claims, 1):
            # A domain remembers its normal form, which belongs to one check.
            outcome = claim.decide(replace(self.domain))
            if not outcome and len(self.claims) > 1:
                outcome = replace(outcome, detail=f"in link {place}, {outcome.detail}")
            outcomes.append(outcome)
            if outcome.status == REFUTED:
                return self._with_defined_values(outcome)
        return outcomes[0] if len(outcomes) == 1 else together(outcomes)

    def _with_defined_values(self, outcome: Outcome) -> Outcome:
        values, point = dict(outcome.counterexample or {}), point_of(outcome)
        for name, term in self.scope.expanded.items():
            value = point.value(spelled_out(term)) if term.symbols <= point.coordinates.keys() else None
            if value is not None and is_exact(value) and value.height_bits() < 400:
                values[name] = as_fraction(value)
        return replace(outcome, counterexample=values) if values else outcome


def _reading(source: Source, picks: Mapping[str, int]) -> Reading:
    undefined: list[str] = []
    while True:
        try:
            return Reading(source, picks, undefined)
        except NoDefinitionError as error:
            undefined.append(str(error))


def _alternatives(reading: Reading) -> list[dict[str, int]]:
    """The picks that first differ from its own at a doubt which they had left open."""
    picks, found = dict(reading.doubts.picks), []
    for doubt in reading.doubts.met.values():
        if doubt.subject not in picks:
            found += [picks | {doubt.subject: each} for each in range(1, len(doubt.options))]
            picks[doubt.subject] = 0
    return found


def readings_of(source: Source) -> list[Reading]:
    """The likeliest comes first. Another that makes no sense is no reading."""
    found = [_reading(source, {})]
    waiting = _alternatives(found[0])
    while waiting:
        if len(found) + len(waiting) > _MOST_READINGS:
            doubt = next(iter(found[0].doubts.met.values()))
            raise InputError(f"it can be read in too many ways, first at {doubt.subject}. {doubt.advice}")
        with suppress(InputError):
            found.append(_reading(source, waiting.pop(0)))
            waiting += _alternatives(found[-1])
    return found


def _question(other: Reading, outcome: Outcome, other_outcome: Outcome) -> str:
    doubt = next(each for each in other.doubts.met.values() if other.doubts.picks.get(each.subject))
    likeliest, taken = doubt.options[0], doubt.options[other.doubts.picks[doubt.subject]]
    return (
        f"Is {doubt.subject} {likeliest} (then the step is {outcome.status}), "
        f"or {taken} (then it is {other_outcome.status})? {doubt.advice}."
    )


def _asking(question: str, outcome: Outcome) -> Outcome:
    detail = f"{question} As read, it is {outcome.summary}"
    return Outcome(UNDECIDED, detail=detail, question=question)


def decide_all(readings: Sequence[Reading], *, sampling: bool = True) -> Outcome:
    """A proof must cover each likely reading, and a refutation every one."""
    return confirmed(readings[0].decide(sampling=sampling), readings, sampling=sampling)


def confirmed(outcome: Outcome, readings: Sequence[Reading], *, sampling: bool = True) -> Outcome:
    """The first reading's outcome, unless another reading or a suspicion turns it into a question."""
    first = readings[0]
    if outcome.status == UNDECIDED:
        return outcome
    others = [each for each in readings[1:] if outcome.status == REFUTED or each.doubts.is_likely]
    for other in others:
        if (found := other.decide(sampling=sampling)).status != outcome.status:
            return _asking(_question(other, outcome, found), outcome)
    if outcome.status == REFUTED and (question := first.suspicion()):
        return _asking(question, outcome)
    if not others:
        return outcome
    also = f"likewise in {counted(len(others), 'other reading')}"
    return replace(outcome, detail=f"{outcome.detail}; {also}" if outcome.detail else also)
