"""Deciding whether a candidate maximises or minimises an objective."""

from dataclasses import replace

from rabound_exact.proofs.checker.algebra.assuming import range_facts
from rabound_exact.proofs.checker.algebra.nodes import INFINITIES, ZERO, Term, plugged, tidied
from rabound_exact.proofs.checker.algebra.printing import RELATION_TO_ZERO, TEXT
from rabound_exact.proofs.checker.decision import Decision
from rabound_exact.proofs.checker.domain import Domain
from rabound_exact.proofs.checker.functions import as_end, spelled_out
from rabound_exact.proofs.checker.gate.conflicts import Optimum
from rabound_exact.proofs.checker.methods import aimed_at
from rabound_exact.proofs.checker.outcome import REFUTED, UNDECIDED, Outcome, together


def decide_maximiser(objective: Term, candidate: Term, x: Term, domain: Domain) -> Outcome:
    claim = Optimum(objective, "<=", candidate, x, domain)
    return claim.held(_decided(*claim))


def decide_minimiser(objective: Term, candidate: Term, x: Term, domain: Domain) -> Outcome:
    claim = Optimum(objective, ">=", candidate, x, domain)
    return claim.held(_decided(*claim))


def _decided(objective: Term, relation: str, candidate: Term, x: Term, domain: Domain) -> Outcome:
    """The candidate must be a value that x can take, and no other may do better."""
    conditions = [each for each in domain.given.facts if x in each.term.symbols]
    # With conditions on x, only those values of the others count that leave it some room.
    others = domain if conditions else domain.without(x)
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
