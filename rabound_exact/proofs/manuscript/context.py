"""What the rest of a manuscript says of a refuted link's unknowns. It can only turn that into a question."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

from rabound_exact.deadline import check_time
from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.points import NULL
from rabound_exact.proofs.checker.budget import within
from rabound_exact.proofs.checker.domain import condition
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.reading.claims import Relation
from rabound_exact.proofs.checker.reading.latex import tokens_of
from rabound_exact.proofs.checker.reading.layout import LINKS
from rabound_exact.proofs.checker.reading.names import Doubts, Names
from rabound_exact.proofs.checker.reading.parser import Parser
from rabound_exact.proofs.checker.reading.readings import Reading, Source, readings_of
from rabound_exact.proofs.checker.reading.statements import condition_tokens
from rabound_exact.proofs.checker.reading.tokens import NAME, NUMBER, UNREAD, Syntax, Tokens, split
from rabound_exact.proofs.checker.steps import guarded
from rabound_exact.proofs.manuscript.judging import (
    DEFINITION,
    NEEDS_CONDITIONS,
    NOT_READ,
    SHARE,
    fails_everywhere,
    is_vouched,
)
from rabound_exact.proofs.manuscript.links import Link
from rabound_exact.proofs.manuscript.prose import Statement

_SAMPLES = 60
_EQUATES = re.compile(r"(?<![<>!])=|\\(triangleq|coloneqq)")


def statements_for(at: int, links: Sequence[Link], outcomes: Sequence[Outcome]) -> list[Statement]:
    """The nearest first. A display counts unless it is a claim that needs nothing, true or false."""
    own = links[at]
    found = list(own.hints.close)
    for place in sorted(range(len(links)), key=lambda each: (each > at, abs(each - at))):
        link = links[place]
        is_assumed = place < at or link.sets or link.hints.not_asserted or link.hints.explains
        is_open = outcomes[place].status in (NEEDS_CONDITIONS, DEFINITION, NOT_READ)
        if is_assumed and is_open and link.chain != own.chain:
            found.append(Statement(link.text))
        found += link.hints.lasting
    return list(dict.fromkeys(found))


class _Read(NamedTuple):
    names: frozenset[str]
    # As a condition, if it can be read as one.
    tokens: Tokens = ()
    # If it cannot, the groups of names that it says something of.
    subjects: Sequence[frozenset[str]] = ()


def _names(tokens: Tokens) -> frozenset[str]:
    names = Names(tokens, (), Doubts({}))
    return frozenset(names.spelling(each) for each in names.claim if each.kind == NAME)


def _tokens(text: str) -> Tokens:
    try:
        return tokens_of(text + r"\,", Syntax.LATEX)
    except InputError:
        return ()


def _subjects(tokens: Tokens) -> Iterator[frozenset[str]]:
    """The q of q = Pr[A] or of Pr[A] = q, the p and q of (p, q) ∈ S, and the p and q of g(p, q) = 0."""
    is_equation = any(each.text in ("=", ":=", "=:") for each in tokens)
    first, *rest = split(tokens, (*LINKS, "in"))
    lone = [each for each in rest if len(each) == 1 and (is_equation or len(rest) > 1)]
    for side in [first, *lone] if rest else []:
        if not any(each.kind == UNREAD or each.text == "‖" for each in side):
            yield _names(side)
    if is_equation and rest and [each.kind for each in rest[-1]] == [NUMBER]:
        names = _names(first)
        yield from (frozenset((x, y)) for x in names for y in names if x < y)


@lru_cache(maxsize=20_000)
def _read(statement: Statement) -> _Read:
    check_time()
    if statement.formulas:
        names = frozenset().union(*(_names(_tokens(each)) for each in statement.formulas))
        pairs = [frozenset((x, y)) for x in names for y in names if x < y]
        return _Read(names, subjects=pairs or [names])
    tokens = _tokens(statement.text)
    with suppress(InputError):
        own = condition_tokens(statement.text + r"\,")
        scope = readings_of(Source(_tokens("0 = 0"), shared=[own]))[0].scope
        # A definition is otherwise read only where it is used.
        for each in scope.definitions.values():
            Parser(each.body, scope).whole()
        if not any(each.parameters for each in scope.definitions.values()):
            return _Read(_names(tokens), own)
    return _Read(_names(tokens), subjects=[each for each in _subjects(tokens) if each])


def _equations(reading: Reading) -> int:
    return sum(signs == NULL for _, signs in reading.domain.given.facts)


def _differ(old: Reading, new: Reading) -> bool:
    return new.claims != old.claims or new.domain.given != old.domain.given


class _Inquiry:
    """A link stays refuted only if it is refuted under each statement, and under all that fit together."""

    def __init__(self, link: Link, seconds: float) -> None:
        self._link, self._seconds = link, seconds
        self._reading = self._joint = readings_of(link.source())[0]
        self._kept: list[Tokens] = []
        self._own = frozenset(x.value for x in self._reading.unknowns)
        # The display's own comment gives each range, but does not deny a relation between the unknowns.
        self._is_vouched = is_vouched(link, self._reading)

    def culprit(self, statements: Sequence[Statement]) -> str:
        read = {each: _read(each) for each in statements}
        subjects = [(each.text, subject) for each in statements for subject in read[each].subjects]
        for text, subject in subjects:
            if len(subject) == 1 and subject <= self._reading.scope.names.constants.keys():
                return text
        if fails_everywhere(self._reading, self._seconds):
            return ""
        for statement in self._related(read):
            if self._may_mend(statement, read[statement]):
                return statement.text
        names = self._own | {x.value for x in self._joint.unknowns}
        touching = {subject for _, subject in subjects if subject <= names}
        if not touching or self._is_beyond(frozenset().union(*touching)):
            return ""
        return next(text for text, subject in subjects if subject in touching)

    def _related(self, read: Mapping[Statement, _Read]) -> Iterator[Statement]:
        """Those of its unknowns, and then those of the names that these have brought in."""
        waiting = {statement: each.names for statement, each in read.items() if each.tokens}
        if self._is_vouched:
            waiting = {each: names for each, names in waiting.items() if len(names) > 1 or names - self._own}
        while True:
            known = self._own | {x.value for x in self._joint.domain.symbols}
            direct = [each for each, names in waiting.items() if names & known]
            if not direct:
                return
            near = known.union(*(waiting[each] for each in direct))
            # Ranges come first, so that a relation with another name finds what is known of that name.
            ranges = [each for each, names in waiting.items() if len(names) == 1 and names <= near]
            for each in dict.fromkeys([*ranges, *direct]):
                del waiting[each]
                yield each

    def _is_beyond(self, names: frozenset[str]) -> bool:
        """Whether it is one name, whose range is given by a comment or holds no sample that mends it."""
        claim = self._reading.claims[0]
        if len(names) > 1 or self._is_vouched or not isinstance(claim, Relation):
            return len(names) <= 1 and self._is_vouched
        gap, signs = condition(claim.left, claim.relation, claim.right)
        points = islice(replace(self._reading.domain).samples(600), _SAMPLES)
        seen = [found for point in points if (found := point.signs(spelled_out(gap)))]
        return bool(seen) and not any(each & signs for each in seen)

    def _status(self, reading: Reading) -> str:
        return within(self._seconds * SHARE, reading.decide).status

    def _under(self, conditions: Sequence[Tokens], old: Reading) -> Reading | None:
        """None if they conflict, or bring in an unknown that is free to meet them."""
        check_time()
        try:
            new = readings_of(self._link.source(*conditions))[0]
        except InputError:
            return None
        is_bound = {*new.domain.symbols} <= {*old.domain.symbols} | old.stated.symbols
        # Samples seldom meet an equation.
        is_met = _equations(new) or any(replace(new.domain).samples(200))
        return new if is_met and (is_bound or new.claims != old.claims) else None

    def _may_mend(self, statement: Statement, read: _Read) -> bool:
        alone = self._under([read.tokens], self._reading)
        joint = self._under([*self._kept, read.tokens], self._joint) if self._kept else alone
        # A second definition of a name is another use of its letter.
        is_definition = alone is not None and alone.claims != self._reading.claims
        if joint and is_definition and _equations(joint) > _equations(self._joint):
            joint = None
        trials = {
            new for old, new in ((self._reading, alone), (self._joint, joint)) if new and _differ(old, new)
        }
        if trials and _EQUATES.search(statement.text) and self._is_identity(statement):
            return False
        statuses = set(map(self._status, trials))
        if joint and statuses <= {REFUTED} and (joint in trials or len(read.names) == 1):
            self._kept, self._joint = [*self._kept, read.tokens], joint
        return PROVED in statuses or (UNDECIDED in statuses and not self._is_beyond(read.names & self._own))

    def _is_identity(self, statement: Statement) -> bool:
        with suppress(InputError):
            source = Source(_tokens(statement.text), shared=self._link.stated)
            return self._status(readings_of(source)[0]) == PROVED
        return False


def _reconsidered(
    link: Link, refutation: Outcome, statements: Sequence[Statement], seconds: float
) -> Outcome:
    if not (culprit := _Inquiry(link, seconds).culprit(statements)):
        return refutation
    question = f"Does it rest on '{' '.join(culprit.split())[:120]}'? Then say so in a comment."
    fails = "it fails there" if refutation.counterexample else "it fails as it stands"
    return Outcome(NEEDS_CONDITIONS, "", f"{fails}. {question}", refutation.counterexample, question=question)


def reconsider(link: Link, refutation: Outcome, statements: Sequence[Statement], seconds: float) -> Outcome:
    outcome = within(seconds, partial(guarded, partial(_reconsidered, link, refutation, statements, seconds)))
    return replace(outcome, reading=refutation.reading)
