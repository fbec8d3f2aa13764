"""Deciding where an objective is greatest or least, and what its value is there."""

from contextlib import suppress
from dataclasses import replace

from rabound_exact.proofs.checker.algebra.assuming import range_facts
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITIES,
    ZERO,
    Term,
    UnableError,
    number,
    plugged,
    tidied,
)
from rabound_exact.proofs.checker.algebra.printing import RELATION_TO_ZERO, TEXT
from rabound_exact.proofs.checker.analysis.proposals import stationary_points
from rabound_exact.proofs.checker.decision import Decision
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.functions import as_end, spelled_out
from rabound_exact.proofs.checker.gate.conflicts import Optimum
from rabound_exact.proofs.checker.methods import aimed_at
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome, together


def decide_optimiser(objective: Term, relation: str, candidate: Term, x: Term, domain: Domain) -> Outcome:
    """The relation is <= for a maximiser, and >= for a minimiser."""
    claim = Optimum(objective, relation, candidate, x, domain)
    return claim.held(_decided(*claim))


def decide_extreme(objective: Term, relation: str, value: Term, x: Term, domain: Domain) -> Outcome:
    """Once a stationary point or an end is proved the best, the objective's value there decides."""
    span, candidates = domain.given.ranges[x], list[Term]()
    with suppress(UnableError):
        candidates += stationary_points(tidied(spelled_out(objective)), x, domain.region)
    candidates += [number(each) for each in (span.low, span.high) if each is not None]
    for candidate in candidates:
        if best := decide_optimiser(objective, relation, candidate, x, domain):
            there = Decision(plugged(objective, {x: candidate}), "==", value, _others(x, domain)).outcome()
            return together([best, there])
    bounded = Decision(objective, relation, value, domain).outcome()
    return Outcome(UNDECIDED, detail="it is a bound, but is not shown to be the best") if bounded else bounded


def _others(x: Term, domain: Domain) -> Domain:
    """With conditions on x, only those values of the others count that leave it some room."""
    return domain if any(x in each.term.symbols for each in domain.given.facts) else domain.without(x)


def _decided(objective: Term, relation: str, candidate: Term, x: Term, domain: Domain) -> Outcome:
    """The candidate must be a value that x can take, and no other may do better."""
    conditions = [each for each in domain.given.facts if x in each.term.symbols]
    others = _others(x, domain)
    if as_end(candidate) in INFINITIES:
        return Outcome(UNDECIDED, detail="the candidate must be a finite number")
    outcomes = []
    for term, signs in [*range_facts(x, domain.given.ranges[x]), *conditions]:
        inside = Decision(plugged(term, {x: candidate}), RELATION_TO_ZERO[signs], ZERO, others).outcome()
        if not inside:
            if inside.status == REFUTED:
                return replace(inside, detail="the candidate lies outside the range")
            return replace(inside, detail=f"the candidate is not shown to lie in the range: {inside.detail}")
        reasons = tuple(each.after("the candidate is in range, as ") for each in inside.reasons)
        outcomes.append(replace(inside, reasons=reasons))
    at = tidied(spelled_out(candidate))
    is_allowed = domain.allows(x, at.value) if at.is_number else x not in domain.further
    if not is_allowed or (domain.given.ranges[x].is_integer and not domain.region.is_whole(at)):
        detail = f"the candidate is not shown to be a value that {TEXT.term(x)} can take"
        return Outcome(UNDECIDED, detail=detail)
    best = Decision(
        objective, relation, plugged(objective, {x: candidate}), domain, aimed_at(x, at)
    ).outcome()
    return replace(together([*outcomes, best]), method=best.method, detail=best.detail)
